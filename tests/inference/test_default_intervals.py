"""The t form: its level, few clusters, ties, and what it costs."""

import numpy as np
import pandas as pd
import pytest
from conftest import fit
from pandas.testing import assert_frame_equal
from scipy import stats

import otdid
from otdid.analysis.options import Options
from otdid.inference import contrasts, refits
from otdid.inference.blocks import plain_draws
from otdid.inference.intervals import Subsamples
from otdid.inference.strata import stratified_draw


def did(frame, **options):
    return otdid.estimate(frame, "y", "g", "t", **{"methods": "did", "progress": False} | options)


def panel(rng, groups, **columns):
    waves = [{"id": range(len(groups)), "g": groups, "t": t, "y": rng.normal(size=len(groups))} for t in (0, 1)]
    return pd.concat(pd.DataFrame(wave | columns) for wave in waves)


def cells(*values):
    return pd.concat(pd.DataFrame({"g": k // 2, "t": k % 2, "y": y}) for k, y in enumerate(values))


@pytest.mark.parametrize("unit", ["id", None])
def test_the_standard_error_is_the_textbook_one_and_the_quantile_is_students(rng, unit):
    frame = panel(rng, np.arange(130) < 30)
    if unit:
        samples = frame.assign(y=frame["y"] * (2 * frame["t"] - 1)).groupby(["g", "id"])["y"].sum().groupby("g")
    else:
        samples = frame.groupby(["g", "t"])["y"]
    found = did(frame, unit=unit, draws=2000).effects.iloc[0]
    assert found.index[-1] == "std_error"
    assert found["std_error"] == pytest.approx(np.sqrt((samples.sem() ** 2).sum()), rel=0.05)
    law = stats.t(1 / (1 / 2000 + 1 / 29), found["estimate"], found["std_error"])
    assert (found["ci_low"], found["ci_high"]) == pytest.approx(law.interval(0.95))
    assert found["p_value"] == pytest.approx(2 * min(law.cdf(0), law.sf(0)))


def test_a_draw_keeps_half_of_each_stratum_and_each_block_half_the_time():
    strata = np.repeat([0, 1, 2], [10, 3, 1])
    kept = np.array([stratified_draw(strata, 0.5, 0, k) for k in range(1000)])
    assert [set(kept[:, strata == k].sum(axis=1)) for k in range(3)] == [{5}, {1, 2}, {0, 1}]
    np.testing.assert_allclose(kept.mean(axis=0), 0.5, atol=0.06)


def test_clusters_that_span_both_groups_cancel_their_common_shocks(rng):
    frame = panel(rng, np.arange(400) % 2, c=np.arange(400) // 10)
    shocked = frame.assign(y=frame["y"] + frame["t"] * rng.normal(0, 10, 40)[frame["c"]])
    assert_frame_equal(did(shocked, unit="id", cluster="c").effects, did(frame, unit="id", cluster="c").effects)


@pytest.mark.parametrize("treated", [2, 3, 5])
def test_few_treated_clusters_give_a_warning_and_an_interval_that_holds(rng, treated):
    clusters, covered = np.arange(100) // 2, []
    for seed in range(40):
        frame = panel(rng, clusters < treated, c=clusters)
        frame["y"] += frame["t"] * rng.normal(0, 2, 50)[frame["c"]]
        result = did(frame, unit="id", cluster="c", draws=20, seed=seed)
        covered.append(result.effects["p_value"].item() > 0.05)
    assert np.mean(covered) >= 0.95 - 2.5 * (0.0475 / 40) ** 0.5
    assert f"only {treated} clusters" in result.warnings[0]


@pytest.mark.parametrize("form", ["t", "equal_tailed"])
def test_one_treated_cluster_gives_the_estimate_and_the_reason(rng, form):
    frame = panel(rng, np.arange(100) < 10, c=np.arange(100) // 10)
    result = did(frame, unit="id", cluster="c", interval_form=form, methods=["did", "cic"])
    assert result.effects["estimate"][0] == pytest.approx(did(frame, draws=0).effects["estimate"].item())
    for table in (result.effects, result.tests, result.quantile_effects()):
        assert table.filter(regex="ci_|p_value|std_error|band").isna().all(axis=None)
    assert "only one cluster" in str(result)


@pytest.mark.parametrize("draws", [5, 40])
@pytest.mark.parametrize("correlation", [0, 0.9])
def test_the_band_holds_with_few_draws(rng, draws, correlation):
    normal = np.sqrt(1 - correlation) * rng.normal(size=(draws + 1, 300, 9))
    normal += np.sqrt(correlation) * rng.normal(size=(draws + 1, 300, 1))
    low, high = Subsamples(normal[0], normal[0] + normal[1:], 0.5).band(0.95, "t")
    assert 0.92 <= ((low < 0) & (high > 0)).all(axis=1).mean() < 1


@pytest.mark.parametrize("form", ["t", "equal_tailed"])
def test_a_binary_outcome_with_no_effect_is_not_significant(form):
    """Both groups go from 30% to 35%. The 70% at 0 could all have stayed there, or all have risen to 1."""
    frame = cells(*[1 * (np.arange(400) < ones) for ones in (120, 140)] * 2)
    result = did(frame, methods=["cic", "did"], draws=60, interval_form=form)
    assert result.cic_bounds().iloc[0, 1:].tolist() == pytest.approx([-0.65, 0, 0.05])
    cic = result.effects.iloc[0]
    assert cic["ci_low"] < -0.65 < cic["estimate"] == 0
    assert cic["ci_high"] > 0.05
    assert cic["p_value"] == result.tests["p_value"].item() == 1
    quantiles = result.quantile_effects().query("method == 'cic'")
    assert ((quantiles["ci_low"] <= 0) & (quantiles["ci_high"] >= 0) & (quantiles["p_value"] > 0.05)).all()
    assert "CiC under ties" in str(result)


def test_ties_are_judged_by_the_bounds_and_not_by_the_share_of_repeats(rng):
    u = (np.arange(1000) + 0.5) / 1000
    at_zero = did(cells(np.maximum(0, u - 0.18), u, np.maximum(0, 0.3 * u - 0.18), 0.3 * u), methods="cic", draws=40)
    assert at_zero.effects["p_value"].item() > 0.05
    assert "CiC under ties" in str(at_zero)
    repeated = did(cells(*np.tile(rng.normal(size=(4, 200)), 3)), methods="cic", draws=0)
    assert "ties" not in str(repeated)


@pytest.mark.parametrize(
    ("units", "methods", "outcomes", "draws"),
    [(200, "ot", 2, 400), (2000, "ot", 2, 100), (10_000, "ot", 2, 40), (10_000, "did", 2, 1000), (200, "cic", 1, 1000)],
)
def test_the_number_of_draws_follows_what_the_methods_cost(units, methods, outcomes, draws):
    selection = fit(otdid.example(units), outcomes=["ft", "pt"][:outcomes], methods="did").selection
    assert Options(methods=methods).sampling(selection).draws == draws


def test_dids_standard_error_on_a_large_table_is_the_textbooks_whatever_the_seed(rng):
    samples = rng.normal(size=(4, 3000))
    textbook = np.sqrt(samples.var(axis=1).sum() / 3000)
    errors = [did(cells(*samples), seed=seed).effects["std_error"].item() for seed in range(4)]
    np.testing.assert_allclose(errors, textbook, rtol=0.06)


def test_a_named_form_keeps_its_draws(stores):
    result = fit(stores, draws=None, methods="did", interval_form="symmetric", seed=3)
    assert (result.sampling.draws, result.sampling.size) == (1000, 45)
    study = result.selection.study
    drawn = map(study.part, plain_draws(study.size, 45, 3, range(1000)))
    direct = np.array([own.treated_after.mean() - otdid.estimators.did(own).sample.mean() for own in drawn])
    expected = Subsamples(result.effects["estimate"].to_numpy(), direct, 0.75).interval(0.95, "symmetric")
    np.testing.assert_allclose(result.effects[["ci_low", "ci_high"]].T, expected)


def test_later_questions_reuse_the_draws_or_without_memory_redo_the_same(stores, monkeypatch):
    fitted, batches = [], refits.batches
    monkeypatch.setattr(refits, "batches", lambda *given: fitted.extend(given[1].methods) or batches(*given))
    result = fit(stores, draws=20)
    answers = result.quantile_effects([0.25]), result.functionals()
    assert fitted.count("ot") == 1  # CiC and DiD are also fitted to the controls alone
    monkeypatch.setattr(contrasts, "KEPT_BYTES", 0)
    result = fit(stores, draws=20)
    for again, answer in zip((result.quantile_effects([0.25]), result.functionals()), answers, strict=True):
        assert_frame_equal(again, answer)
    assert fitted.count("ot") == 1 + 3


def test_methods_share_one_plan(stores, monkeypatch):
    solved, solve = [], otdid.transport.solve
    monkeypatch.setattr(otdid.transport, "solve", lambda *a, **k: solved.append(1) or solve(*a, **k))
    fit(stores, methods=["ot", "ot_local"], standardise="common")
    assert len(solved) == 1
