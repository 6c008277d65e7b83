"""An interval that a method or a setting would make miss must be widened, or come with a warning."""

import warnings

import numpy as np
import pandas as pd
import pytest
from panels import effect, many, noisy, panel, said, two
from scipy.stats import norm

import otdid
from otdid import StretchWarning


def correlated(before, after, seed=0, treated=None, size=300):
    """Two standard normal outcomes, with these correlations in the two periods; and another under treatment."""
    frame = noisy(panel([0, 2], [1, 2], size=size).assign(y=0.0), seed)
    rho = np.where(frame["t"] == 1, before, np.where(frame["on"], after if treated is None else treated, after))
    frame["z"] = rho * frame["y"] + np.sqrt(1 - rho**2) * np.random.default_rng(seed + 999).normal(size=len(frame))
    return frame


def correlations(frame, methods):
    result = otdid.estimate(frame, ["y", "z"], "group", "t", unit="unit", methods=methods, draws=40)
    pearson = {"r": lambda points, weights: otdid.functionals.correlation(otdid.Sample(points, weights))}
    return result, result.functionals(pearson)


def test_dependence_that_changes_for_everyone_is_warned_of_and_covered():
    with pytest.warns(StretchWarning, match="CiC and DiD cannot follow how r changed among the controls") as issued:
        result, table = correlations(correlated(0.8, -0.8), ["ot", "cic", "did"])
    assert issued[-1].filename == __file__
    assert result.warnings[-1].endswith("Compare with ot.")
    np.testing.assert_allclose(table["estimate"], [0, -1.6, -1.6], atol=0.12)
    assert (table["ci_low"] < table["estimate"]).all()
    assert (table["ci_high"] > 0).all()


def test_a_change_too_small_to_find_is_covered_too():
    rows = [correlations(correlated(0, 0.3, seed, size=80), "cic")[1].iloc[0] for seed in range(50)]
    assert np.mean([row["ci_low"] <= 0 <= row["ci_high"] for row in rows]) >= 0.9


def test_an_effect_on_the_dependence_is_still_found_with_no_warning():
    with warnings.catch_warnings(action="error"):
        _, table = correlations(correlated(0.2, 0.2, treated=0.7), ["cic", "did"])
    assert ((table["ci_low"] > 0) & (table["ci_low"] < 0.5) & (table["ci_high"] > 0.5)).all()


@pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])
@pytest.mark.usefixtures("undrawn")
def test_dids_quantiles_are_warned_of_if_the_spread_changes_for_everyone(fit, periods):
    steady = noisy(panel([0, 2], periods, size=300).assign(y=0.0))
    spreading = steady.eval("y = y * t")
    with pytest.warns(StretchWarning, match="DiD cannot follow how the 0.9 quantile of y changed"):
        failed = fit(spreading, draws=40).quantile_effects([0.5, 0.9])
    assert failed.loc[:, "ci_low":].isna().all(axis=None)
    with warnings.catch_warnings(action="error"):
        fit(steady, draws=40).quantile_effects()
        fit(spreading, methods="cic", draws=40).quantile_effects()
        assert b"Note: DiD cannot follow" in fit(spreading, draws=40).files()["summary.txt"]


@pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])
def test_dids_quantiles_cover_a_change_in_spread_that_is_too_small_to_find(fit, periods):
    """Nobody is treated. DiD takes the spread's growth by 30% for an effect of 0.3 Φ⁻¹(0.9) on the top decile."""
    frame = panel([0, 2], periods, size=200).assign(y=0.0)
    results = [fit(noisy(frame, seed).eval("y = y * (1 + 0.3 * (t > 1))"), draws=40) for seed in range(40)]
    with warnings.catch_warnings(action="ignore"):
        top = pd.concat(result.quantile_effects([0.9]) for result in results)
    assert top["estimate"].mean() == pytest.approx(0.3 * norm.ppf(0.9), abs=0.1)
    assert 0 < top["ci_low"].isna().sum() < len(top)  # where the change is found, there is no interval
    assert ((top["ci_low"] > 0) | (top["ci_high"] < 0)).mean() <= 0.08


def test_an_effect_on_the_spread_is_still_found_with_no_warning():
    frame = noisy(panel([0, 2], [1, 2], size=600).assign(y=0.0)).eval("y = y * (1 + on)")
    with warnings.catch_warnings(action="error"):
        (top,) = two(frame, draws=40).quantile_effects([0.9]).itertuples()
    assert 0 < top.ci_low < norm.ppf(0.9) < top.ci_high


def test_sinkhorn_is_warned_of_if_the_groups_differ():
    alike = noisy(panel([0, 2], [1, 2], size=200).assign(y=0.0))
    assert "sinkhorn's smoothing" in said(two(alike.eval("y = y + 0.5 * group"), methods="sinkhorn"))
    assert not two(alike, methods="sinkhorn").warnings


def with_small_cohorts(seed, gap):
    """Cohorts 4 and 5 hold a sixth of the treated, and lie `gap` standard deviations out."""
    frame = panel(np.repeat([0, 3, 4, 5], [200, 200, 20, 20]), range(1, 7), size=1).assign(y=0.0)
    level = np.random.default_rng(seed).normal(size=440)[frame["unit"]] + gap * (frame["cohort"] > 3)
    return frame.assign(y=level * (1 + 0.1 * frame["t"]))


@pytest.mark.parametrize("method", ["ot", "cic"])
def test_each_cohort_is_checked_for_overlap_however_small(method):
    (text,) = many(with_small_cohorts(0, gap=3), methods=method).warnings
    assert text.startswith("Cohort 4 in 5: ")
    assert text.endswith("This concerns cohort 5 too.")


def test_small_cohorts_with_skewed_outcomes_are_seldom_warned_of():
    frame = panel([0] * 10 + list(range(2, 8)), range(1, 8), size=8).assign(y=0.0)
    results = [many(noisy(frame, seed).eval("y = exp(y)"), methods="cic") for seed in range(60)]
    assert sum(bool(result.warnings) for result in results) <= 3


@pytest.mark.parametrize("change", ["y + 2 * on", "y * (1 + 2 * on)"])
def test_an_effect_that_enters_the_treated_groups_scale_is_warned_of(change):
    frame = noisy(panel([0, 2], [1, 2], size=300).assign(y=0.0))
    assert "so the effect enters it" in said(two(frame.eval(f"y = {change}"), methods="ot", standardise="group"))
    assert not two(frame, methods="ot", standardise="group").warnings
    advised = two(frame.eval("y = y + 2 * on"), methods="ot", standardise="before")
    assert effect(advised) == pytest.approx(2, abs=0.3)


def crossing(periods, gain, gap):
    """The trend, a symmetric matrix, takes half of z from y and half of y from z. The treated's z is `gap` higher."""
    frame = panel([0, 2], periods, size=200)
    start = np.random.default_rng(0).normal(size=(400, 2))[frame["unit"]] + np.outer(frame["group"], [0, gap])
    y, z = np.where(frame[["t"]] > 1, start @ [[1, -0.5], [-0.5, 1]], start).T
    return frame.assign(y=y + gain * frame["on"], z=z)


def by_ot(frame, way, methods="ot"):
    options = {"unit": "unit", "methods": methods, "draws": 20, "standardise": way}
    if frame["t"].max() > 2:
        return otdid.event_study(frame, ["y", "z"], "cohort", "t", **options)
    return otdid.estimate(frame, ["y", "z"], "group", "t", **options)


@pytest.mark.parametrize("periods", [[1, 2], [1, 2, 3]])
@pytest.mark.parametrize("way", ["common", "period"])
def test_an_effect_that_enters_a_shared_scale_is_warned_of_where_it_matters(periods, way):
    assert by_ot(crossing(periods, gain=6, gap=0.6), way).warnings[0].kind == "later_scale"
    assert "later period" not in said(by_ot(crossing(periods, gain=0, gap=0.6), way))
    assert not by_ot(crossing(periods, gain=6, gap=0), way).warnings


@pytest.mark.parametrize("method", ["ot", "ot_debiased", "ot_local", "gaussian", "sinkhorn"])
def test_neither_an_effect_nor_a_shift_for_everyone_enters_the_scale_from_before(method):
    frame = crossing([1, 2], gain=0, gap=0.6)
    without, large = (by_ot(each, "before", method) for each in (frame, frame.eval("y = y + 6 * on + 9 * t")))
    np.testing.assert_allclose(large.effects["estimate"] - without.effects["estimate"], [6, 0], atol=1e-9)


@pytest.mark.parametrize("change", ["6 * on", "6 * t"])
def test_a_large_effect_or_shift_is_blamed_on_the_common_scale(change):
    frame = crossing([1, 2], gain=0, gap=0.6).eval(f"y = y + {change}")
    assert not by_ot(frame, "none").warnings
    assert "Set standardise to 'before'" in said(by_ot(frame, "common"))


def test_the_remedy_for_an_effect_in_a_periods_scale_works():
    frame = crossing([1, 2], gain=6, gap=0.6).eval("y = y * (1 + 4 * (t == 2))")  # so the effect is 30
    assert "divide each column by the controls' standard deviation" in said(by_ot(frame, "period"))
    spreads = frame.query("group == 0").groupby("t")[["y", "z"]].std()
    frame[["y", "z"]] /= spreads.loc[frame["t"]].to_numpy()
    row = by_ot(frame, "none").effects.iloc[0]
    assert row["ci_low"] < 30 / spreads.loc[2, "y"] < row["ci_high"]


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"rate": 1}, "rate"),
        ({"subsample_size": 99}, "subsample_size"),
        ({"rate": 1, "draws": 0}, ""),
        ({"rate": 0.4, "subsample_size": 77}, ""),
    ],
)
def test_settings_that_narrow_an_interval_are_warned_of(options, kind):
    found = two(noisy(panel([0, 2], [1, 2], size=50)), **{"draws": 10} | options).warnings
    assert [warning.kind for warning in found] == [kind] * bool(kind)
