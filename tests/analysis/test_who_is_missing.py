"""No row is lost in silence, and no interval is too narrow in silence."""

import pickle

import numpy as np
import pandas as pd
import pytest

import otdid
from otdid.estimators import tied_plans
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.paper.evidence.ties import effect_range


def noise(rng, units=600, periods=2):
    """Every other unit is treated, from the last period on. There is no effect."""
    t, unit = np.indices((periods, units)).reshape(2, -1)
    frame = pd.DataFrame({"id": unit, "t": t + 1, "g": periods * (unit % 2), "state": unit % 60})
    return frame.assign(y=rng.normal(size=len(t)), z=rng.normal(size=len(t)), on=(unit % 2) * (t == periods - 1))


def fit(frame, outcomes="y", **options):
    options = {"methods": "did", "draws": 40} | options
    if frame["t"].nunique() > 2:
        return otdid.event_study(frame, outcomes, "g", "t", **options)
    return otdid.estimate(frame, outcomes, "g", "t", treated=2, **options)


def only(result, kind):
    (text,) = (each for each in result.warnings if each.kind == kind)
    return text


@pytest.mark.parametrize("periods", [2, 3])
@pytest.mark.parametrize("unit", ["id", None])
class TestLosses:
    def test_an_outcome_that_only_some_can_have(self, rng, periods, unit):
        frame = noise(rng, periods=periods)
        frame["works"] = 1 * (frame["z"] > 0)
        with pytest.raises(otdid.InputError, match="Gaps in y drop rows that have works"):
            fit(frame.assign(y=frame["y"].where(frame["works"] == 1)), ["works", "y"], unit=unit)

    def test_uneven_gaps_name_their_column(self, rng, periods, unit):
        frame = noise(rng, periods=periods)
        result = fit(frame.assign(z=frame["z"].mask((frame["on"] == 1) & (frame["y"] < 0))), "z", unit=unit)
        assert "Most often, z is missing" in only(result, "missing")
        lost = ((frame["on"] == 1) & (frame["y"] < 0)).sum()
        assert f"{lost} dropped: z is missing ({lost} {'ever ' * (periods > 2)}treated, 0 " in str(result)

    @pytest.mark.parametrize("states", [2, 6, 60])
    @pytest.mark.parametrize("column", ["y", "state", "t", "w"])
    def test_any_blank_and_a_zero_weight_count_with_any_number_of_clusters(self, rng, periods, unit, states, column):
        frame = noise(rng, periods=periods).eval(f"state = id % {states}").assign(w=1.0)
        is_lost = (frame["on"] == 1) & (frame["z"] < 0)
        frame[column] = frame[column].mask(is_lost, 0 if column == "w" else np.nan)
        result = fit(frame, unit=unit, cluster="state", weights="w", draws=0)
        reason = "the weight w is zero" if column == "w" else f"{column} is missing"
        assert f"Most often, {reason}." in only(result, "missing")
        assert result.dropped.query("reason == @reason")["row"].tolist() == frame.index[is_lost].tolist()

    def test_even_losses_are_seldom_warned_of(self, rng, periods, unit):
        frames = (noise(rng, periods=periods).eval("y = y.mask((t > 1) & (z > 0.5))") for _ in range(20))
        assert sum(bool(fit(frame, unit=unit, draws=0).warnings) for frame in frames) <= 1


@pytest.mark.parametrize("periods", [2, 3])
def test_units_that_drop_out(rng, periods):
    assert "one period only" in only(fit(noise(rng, periods=periods).query("on == 0 or y > 0"), unit="id"), "missing")


def test_a_small_cohort_that_leaves_in_one_period_is_named(rng):
    frame = noise(rng, 2000, 6).eval("g = 3 * (g > 0) + 2 * (g > 0 and id < 200)")
    text = only(fit(frame.query("g != 5 or t < 6 or y > 0"), unit="id", draws=0), "missing")
    assert text.startswith("Cohort 5 in 6")


def test_clusters_that_join_late_are_warned_of_and_widen_the_interval(rng):
    """Of 30 treated states, 10 are 3 higher. Their share's standard error is √(⅓ × ⅔ / 30), or 0.26 in the outcome."""
    frame = noise(rng, 3000)
    is_late = (frame["g"] > 0) & (frame["state"] < 20)
    result = fit(frame.assign(y=frame["y"] + 3 * is_late)[~is_late | (frame["t"] == 2)], cluster="state", draws=400)
    assert "Keep only the clusters" in only(result, "missing")
    assert result.effects["std_error"].item() == pytest.approx(0.26, rel=0.2)


@pytest.mark.parametrize(("treated", "share"), [(40, 0.02), (100, 0.05), (250, 0.05), (60, 0.2)])
def test_a_rare_outcome_is_covered(rng, treated, share):
    frame, silent = noise(rng, 800 + treated).eval(f"g = 2 * (id < {treated})"), 0
    for _ in range(50):
        result = fit(frame.assign(y=(frame["t"] - 1) * (rng.random(len(frame)) < share)), unit="id")
        silent += result.effects["p_value"].item() < 0.05
    assert silent <= 7  # 8% of 50, and a little chance


def test_the_range_over_tied_plans_is_that_of_the_audits_integer_program(rng):
    """Every treated unit equals one control, so only the plan is open."""
    before = np.unique(rng.integers(0, 8, (45, 2)), axis=0).astype(float)
    after = rng.integers(0, 3, before.shape).astype(float)
    both = [np.vstack([wave, wave[::2]]) for wave in (before, after)]
    cells = Study.panel(*both, np.arange(len(both[0])) >= len(before)).cells
    observed, counterfactual = Fitter(("ot",), 2).laws(cells)
    ends = observed.mean() - counterfactual.mean() + tied_plans.reach(cells, "none", "shared")
    assert np.ptp(ends, axis=0).min() > 0
    np.testing.assert_allclose(ends.T, effect_range(cells), atol=1e-9)


def test_mutual_information_bins_a_column_in_every_law_or_in_none(rng):
    """One value more in the observed law must not change how it is measured."""
    frame = noise(rng, 2000).assign(y=lambda f: f["id"] // 2 % 10, z=lambda f: f["id"] // 2 % 10)
    frame.loc[frame.index[-1], ["y", "z"]] = 10
    assert abs(fit(frame, ["y", "z"], draws=0).functionals()["estimate"].iloc[1]) < 0.01


def test_a_set_of_outcomes_cannot_be_weighted(rng):
    with pytest.raises(otdid.InputError, match="Give them as a list"):
        fit(noise(rng, 20), {"y", "z"}, combine={"s": [1, 0.5]})


class TestAdvice:
    def test_year_dummies_in_pooled_cross_sections_are_sound(self, rng):
        frame = noise(rng, periods=4).eval("year = t").eval("t = 1 + (t > 2)").eval("g = 2 * (g > 0)")
        assert not fit(frame, adjust="year", categorical="year").warnings

    def test_no_remedy_drops_every_treated_row(self, rng):
        frame = noise(rng).eval("y = y + 20 * g").eval("kind = 7 * g + id % 3")
        assert "trimmed" not in only(fit(frame, methods="cic"), "support")
        with pytest.raises(otdid.InputError, match="so leave that column out of adjust"):
            fit(frame.eval("y = y + t * kind"), adjust="kind", categorical="kind")

    @pytest.mark.parametrize(("gap", "advice"), [(0, "Compare with ot."), (9, "These data strain ot too.")])
    def test_a_method_is_advised_only_if_the_data_do_not_strain_it(self, rng, gap, advice):
        result = fit(noise(rng).eval(f"y = (y + {gap} * g) * t ** 2"))
        result.quantile_effects()
        assert only(result, "cannot_follow").endswith(advice)

    def test_years_under_a_dummy_for_after_are_sent_to_an_event_study(self, rng):
        with pytest.raises(otdid.InputError, match="run an event study"):
            fit(noise(rng, 20, 4).eval("t = 1 + (t > 2)").eval("g = 2 * (g > 0)"), unit="id")


def test_a_warning_keeps_its_kind_in_a_copy_and_in_pythons_warnings(rng):
    with pytest.warns(otdid.StretchWarning) as issued:
        (warning,) = fit(noise(rng, 20), unit="id").warnings
    assert pickle.loads(pickle.dumps(warning)).kind == issued[0].message.args[0].kind == "few_blocks"
