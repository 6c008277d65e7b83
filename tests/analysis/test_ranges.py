"""Under the defaults, an interval holds the truth wherever the data only bound it, or the plain estimate is biased."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import otdid
from otdid.analysis.options import DEFAULT_METHODS
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import FOR_USERS
from otdid.samples import Cells, Sample

OPTIONS = [{}, {"unit": None}, {"weights": "w"}, {"cluster": "c"}, {"adjust": "x"}, {"interval_form": "symmetric"}]
EVERY_OPTION = pytest.mark.parametrize("options", OPTIONS, ids=str)
BOTH = pytest.mark.parametrize("is_event_study", [False, True], ids=["two periods", "event study"])


def table(*cells):
    """From the controls before and after, and then the treated. Both groups have the same weights and values of x."""
    parts = []
    for k, cell in enumerate(cells):
        rows = pd.DataFrame(np.reshape(cell, (len(cell), -1)), dtype=float).add_prefix("y")
        place, group = np.arange(len(cell)), k // 2
        others = {"id": 2 * place + group, "c": 2 * (place % 25) + group, "w": 1 + place % 3, "x": place % 2}
        parts.append(rows.assign(d=group, start=2 * group, t=1 + k % 2, **others))
    return pd.concat(parts, ignore_index=True)


def fit(frame, is_event_study=False, **options):
    outcomes, options = list(frame.filter(like="y")), {"unit": "id", "draws": 20} | options
    if is_event_study:
        return otdid.event_study(frame, outcomes, "start", "t", **options)
    return otdid.estimate(frame, outcomes, "d", "t", **options)


def holds(rows, truth=0):
    return (rows["ci_low"] <= truth + 1e-9) & (truth - 1e-9 <= rows["ci_high"])


@BOTH
@EVERY_OPTION
def test_if_nobodys_outcomes_change_no_table_finds_an_effect(rng, is_event_study, options):
    controls, treated = rng.random((100, 2)), rng.random((100, 2)) + 0.5
    result = fit(table(controls, controls, treated, treated), is_event_study, combine={"gap": [1, -2]}, **options)
    assert result.effects["estimate"].iloc[0] > 0.1  # which is the paper's estimate, and its bias
    for rows in (result.effects, result.combined, result.tests, result.quantile_effects()):
        assert holds(rows).all()
    assert (result.joint_tests["p_value"] > 0.05).all()


@BOTH
@EVERY_OPTION
@pytest.mark.parametrize("kinds", ["b", "bb", "bc"])  # binary or continuous
def test_a_threshold_that_everyone_falls_toward_is_no_effect(rng, is_event_study, options, kinds):
    levels = [rng.normal(gap, 1, (400, len(kinds))) for gap in (0, 1)]
    latent = [level + 0.3 * rng.normal(size=level.shape) - fall for level in levels for fall in (0, 0.7)]
    frame = table(*(np.where([kind == "b" for kind in kinds], own > 0, own) for own in latent))
    effects = fit(frame, is_event_study, methods=DEFAULT_METHODS[:3], **options).effects.query("outcome == 'y0'")
    assert effects["estimate"].max() > 0.1  # so no point estimate could be trusted
    assert holds(effects).all()


@BOTH
def test_a_top_code_that_few_controls_reach_is_no_effect_beside_another_outcome(rng, is_event_study):
    levels = [rng.normal([gap, 0], 1, (400, 2)) for gap in (0, 1.2)]
    frame = table(*(np.minimum(level - [fall, 0], [1.1, np.inf]) for level in levels for fall in (0, 1.5)))
    effects = fit(frame, is_event_study, methods=DEFAULT_METHODS[:3]).effects.query("outcome == 'y0'")
    assert effects["estimate"].min() > 0.1
    assert holds(effects).all()


@BOTH
def test_a_few_treated_far_beyond_the_controls_are_warned_of(rng, is_event_study):
    controls, treated = rng.normal(size=200), rng.normal(size=200) + 7 * (np.arange(200) < 30)
    (warning,) = fit(table(controls, controls, treated, treated), is_event_study, draws=0).warnings
    assert warning.kind == "support"


@BOTH
@pytest.mark.parametrize("values", [2, 5])
def test_the_same_tied_data_in_both_groups_give_no_effect_on_any_mean_or_quantile(rng, is_event_study, values):
    before, after = rng.integers(values, size=(2, 120))
    result = fit(table(before, after, before, after), is_event_study, draws=0)
    np.testing.assert_allclose(result.effects["estimate"], 0, atol=1e-12)
    np.testing.assert_allclose(result.quantile_effects().query("method != 'did'")["estimate"], 0, atol=1e-12)


def effects_by(names, cells):
    observed, *laws = Fitter(names, cells.control_before.points.shape[1], others=FOR_USERS).laws(cells)
    return np.array([observed.mean() - law.mean() for law in laws])


def test_with_one_outcome_the_ranges_are_athey_and_imbens_bounds(rng):
    for _ in range(20):
        cells = Cells(*(Sample.of(rng.integers(4, size=n), rng.lognormal(size=n)) for n in rng.integers(40, 70, 4)))
        for names in (("ot_greatest", "ot", "ot_least"), ("cic_greatest", "cic", "cic_least")):
            np.testing.assert_allclose(effects_by(names, cells), bounds.cic_bounds(cells), atol=1e-12)


def test_ots_range_holds_every_equally_good_plan_and_no_other(rng):
    """No control is repeated, and the treated are just beside some. A linear program finds each one's destinations."""
    before, after = (np.argwhere(np.ones((7, 7)))[rng.choice(49, 16, replace=False)] for _ in range(2))
    treated = before[:9] + 0.01
    costs, marginals = cdist(before, after, "sqeuclidean").ravel(), np.eye(16)
    constraints = np.vstack([marginals.repeat(16, axis=1), np.tile(marginals, 16)]), np.ones(32)
    best = linprog(costs, None, None, *constraints).fun
    ends = np.empty((2, 9, 2))
    for (k, sign), i, j in ((end, i, j) for end in enumerate((-1, 1)) for i in range(9) for j in range(2)):
        destination = np.outer(marginals[i], after[:, j]).ravel()
        ends[k, i, j] = sign * linprog(sign * destination, [costs], [best + 1e-9], *constraints).fun
    assert np.ptp(ends, axis=0).max() > 0.5
    found = effects_by(("ot_greatest", "ot_least"), Cells(*map(Sample.of, (before, after, treated, treated))))
    np.testing.assert_allclose(found, treated.mean(axis=0) - ends.mean(axis=1), atol=1e-6)


def test_cics_estimate_keeps_tied_outcomes_as_independent_as_they_were(rng):
    before, after = rng.random((2, 2000, 2)) < [[[0.9]], [[0.5]]]
    (correlation, _) = fit(table(before, after, before, after), methods="cic", draws=0).functionals()["counterfactual"]
    assert abs(correlation) < 3 / np.sqrt(2000)


@BOTH
@pytest.mark.parametrize("size", [1, 5000])
@pytest.mark.parametrize("form", ["t", "symmetric"])
def test_no_event_among_thirty_leaves_a_risk_of_three_percent_open(is_event_study, size, form):
    events, none = size * (np.arange(300) < 9), np.zeros(30)
    result = fit(table(events, events, none, none), is_event_study, draws=200, interval_form=form)
    assert holds(result.effects, 0.03 * size).all()
    assert result.effects["std_error"].iloc[-1] == pytest.approx(size * np.sqrt(2 / 30**2 + 2 / 300**2))


@BOTH
@pytest.mark.parametrize("method", DEFAULT_METHODS)
def test_each_outcomes_own_unit_only_scales_its_effects(rng, is_event_study, method):
    frame = table(*rng.normal([[[0]], [[0]], [[1]], [[1]]], size=(4, 60, 2)))
    plain, scaled = (fit(own, is_event_study, methods=method).effects for own in (frame, frame.eval("y0 = 1e4 * y0")))
    amounts = ["estimate", "ci_low", "ci_high", "std_error"]
    np.testing.assert_allclose(scaled[amounts].div([1e4, 1], axis=0), plain[amounts], rtol=1e-7)


@pytest.mark.parametrize("options", [{}, {"adjust": "x"}], ids=str)
def test_did_has_a_thousand_draws_beside_any_method(rng, monkeypatch, options):
    monkeypatch.setattr("otdid.analysis.options.DRAWN_ROWS", 1)
    frame = table(*rng.normal(size=(4, 50, 2)))
    beside = fit(frame, draws=None, methods=["ot", "did"], **options)
    assert beside.sampling.draws == 40
    alone = fit(frame, draws=1000, methods="did", **options)
    pd.testing.assert_frame_equal(beside.effects[2:].reset_index(drop=True), alone.effects)


def test_a_table_for_a_paper_shows_no_standard_error_that_a_range_would_belie(rng):
    controls, treated = rng.random((100, 2)), rng.random((100, 2)) + 0.5
    result = fit(table(controls, controls + rng.normal(0, 0.01, (100, 2)), treated, treated), methods=["ot", "did"])
    under = result.as_table().splitlines()[3].split("|")[2:4]
    assert [cell.strip().lstrip("\\")[0] for cell in under] == ["[", "("]
