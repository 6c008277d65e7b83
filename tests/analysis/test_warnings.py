"""What would be a wrong answer must be said, and what is sound must seldom be warned of."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from panels import effect, kinds, many, noisy, panel, said, two

import otdid
from otdid import InputError
from otdid.estimators.methods import METHODS
from otdid.inference import refits

BOTH = pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])


@BOTH
@pytest.mark.parametrize("scale", ["group", "cell"])
def test_a_groups_own_scale_is_warned_of_if_the_groups_differ(fit, periods, scale):
    alike = panel([0, 2], periods, size=200, gain=0)
    apart = alike.eval("y = y + group")
    found = fit(apart, methods="ot", standardise=scale)
    assert effect(found) == pytest.approx(1)
    assert "that gap is 1. Set standardise to 'before'" in found.warnings[0]
    assert "own scale" not in said(fit(alike, methods="ot", standardise=scale))
    assert "own scale" not in said(fit(apart, methods="ot", standardise="common"))
    assert "own scale" not in said(fit(apart, methods="did", standardise=scale))


def with_trends(periods, codes, trend):
    """The treated are mostly of the middle code, and each code has its trend."""
    frame = panel([0, 2], periods, size=600).assign(y=lambda rows: 2.0 * rows["on"])
    place = np.where((frame["group"] == 1) & (frame["unit"] % 7 > 0), len(codes) // 2, frame["unit"] % len(codes))
    return frame.assign(x=np.take(codes, place), y=frame["y"] + frame["t"] * trend(place - len(codes) // 2))


@BOTH
@pytest.mark.parametrize("unit", ["unit", None])
@pytest.mark.parametrize("codes", [[1, 2, 3], [11, 23, 42, 54, 72], list(range(1, 51))])
def test_codes_are_refused_and_categorical_gives_the_effect(fit, periods, codes, unit):
    frame = with_trends(periods, codes, lambda place: 3 * (place % 2 == 0))
    with pytest.raises(InputError, match=r"x in adjust holds whole numbers.*categorical"):
        fit(frame, adjust="x", unit=unit)
    declared = fit(frame, adjust="x", categorical="X", unit=unit)
    assert effect(declared) == pytest.approx(2)
    assert "codes" not in said(declared)
    assert "x (as dummies)" in declared.describe_data()


def test_the_change_that_is_stated_is_the_one_that_dummies_make():
    frame = noisy(with_trends([1, 2], [1, 2, 3], lambda place: 3 * (place == 0)))
    slope, dummies = (effect(two(frame, adjust="x", categorical=names)) for names in ([], "x"))
    with pytest.raises(InputError, match=rf"is {slope:.3g} \(.*but {dummies:.3g} \("):
        two(frame, adjust="x")


@pytest.mark.parametrize(
    ("name", "values"),
    [("age", range(20, 65)), ("x", range(0, 30)), ("year", range(2001, 2006)), ("AgeInYears", range(15, 19))],
)
def test_ages_and_years_are_no_codes_though_the_trend_is_a_curve(name, values):
    frame = with_trends([1, 2], list(values), lambda place: place**2 / len(values)).rename(columns={"x": name})
    assert "codes" not in said(two(noisy(frame), adjust=name))


def test_categorical_must_be_adjusted_for():
    with pytest.raises(InputError, match="'unit', which is not in adjust"):
        two(panel([0, 2], [1, 2]), categorical="unit")


@pytest.mark.parametrize(
    ("column", "never", "line"),
    [
        ("cohort", 0, "12 units, marked by '0' in 'cohort'."),
        ("cohort", np.nan, "12 units, marked by a missing value in 'cohort'. Drop any that were treated long before."),
        ("cohort", 50, "12 units, marked by '50' in 'cohort'."),
        ("on", 0, "12 units, marked by '0' in 'on'."),
        ("cohort", 4, "none in use."),
    ],
)
def test_the_summary_counts_the_never_treated_and_names_their_mark(column, never, line):
    frame = panel([0, 3], range(1, 5))
    frame["cohort"] = frame["cohort"].where(frame["cohort"] > 0, never)
    assert f"\nNever treated: {line}\n" in many(frame, column).describe_data()


def test_an_event_study_gives_cics_bounds_and_an_interval_that_holds_them():
    """With a share p of ones among the controls, and none changing, Athey and Imbens's bounds follow by hand."""
    frame = panel([0, 3], range(1, 5), size=100)
    rank = frame["unit"] % 100
    frame["y"] = 1 * (rank < np.where(frame["t"] < 3, 40, 50) + 10 * frame["on"])
    found = many(frame, methods=["cic", "did"], draws=20)
    after = found.cic_bounds().query("event_time >= 0")
    # The treated's zeros may all stay zeros, or all become ones. So their 0.6 is compared with 0.4, and with 1.
    np.testing.assert_allclose(after[["lower_bound", "upper_bound"]], [[-0.4, 0.2]] * 2)
    assert list(after) == ["outcome", "event_time", "lower_bound", "conditional_independence", "upper_bound"]
    cic = found.overall.iloc[0]
    assert cic["ci_low"] < -0.4 < 0.2 < cic["ci_high"]
    assert cic["estimate"] == pytest.approx(0.1)


def warned(frame, fit):
    return bool("support" in kinds(fit(frame, methods=["ot", "cic"])))


@pytest.mark.parametrize(("fit", "cohorts", "periods"), [(two, [0, 2], [1, 2]), (many, [0, 0, 2, 3], [1, 2, 3])])
def test_like_groups_are_seldom_warned_of_and_unlike_ones_are(fit, cohorts, periods):
    frame = panel(cohorts, periods, size=15).assign(y=0.0)
    assert sum(warned(noisy(frame, seed), fit) for seed in range(60)) <= 6
    assert all(warned(noisy(frame.eval("y = 3 * group"), seed), fit) for seed in range(10))


def test_groups_with_one_mean_and_other_spreads_are_warned_of():
    frame = noisy(panel([0, 2], [1, 2], size=100).assign(y=0.0)).eval("y = y * (1 + 3 * group)")
    frame["y"] -= frame.groupby(["group", "t"])["y"].transform("mean")
    assert "outside the controls' support" in said(two(frame, methods="cic"))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_progress_bar_is_drawn_only_on_a_terminal(monkeypatch, capsys, is_terminal):
    import tqdm

    usual = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: usual(**options | {"delay": 0}))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    two(noisy(panel([0, 2], [1, 2])), methods="cic", draws=5)
    assert ("Subsampling" in capsys.readouterr().err) == is_terminal


@pytest.mark.parametrize(
    "options", [{}, {"unit": None}, {"cluster": "c", "weights": "w"}, {"adjust": "x", "weights": "w"}], ids=str
)
def test_dids_draws_from_sums_are_those_from_refits(monkeypatch, options):
    frame = noisy(panel([0, 3, 4, 5], range(1, 7), size=4)).eval("c = unit % 7").eval("w = 1 + unit % 3 + t")
    frame = frame.sample(frac=0.9, random_state=0).eval("x = sin(unit)")
    by_sums = many(frame, draws=30, **options)
    monkeypatch.setitem(METHODS, "did", replace(METHODS["did"], from_means=False))
    refitted = many(frame, draws=30, **options)
    for name in ("cohorts", "effects", "by_cohort", "by_period", "overall"):
        pd.testing.assert_frame_equal(getattr(by_sums, name), getattr(refitted, name))


def test_quantiles_on_a_large_table_refit_only_what_they_can_afford(monkeypatch):
    monkeypatch.setattr("otdid.analysis.options.BUDGET", 10_000)
    result = otdid.estimate(otdid.example(4000), "ft", "region", "wave", treated="north", methods="did")
    refitted, usual = [], refits.laws
    monkeypatch.setattr(refits, "laws", lambda *given, **_: refitted.append(len(given[2])) or usual(*given))
    assert result.quantile_effects([0.5])["std_error"].item() > 0
    assert sum(refitted) == 2 * result.sampling.draws  # once for the treated, and once for the controls
    assert result.sampling.draws < result.sampling.mean_draws == 1000
    refitted.clear()
    result.quantile_effects([0.5])
    assert not refitted


def test_a_count_with_a_linear_trend_is_seldom_taken_for_codes():
    frame, alarms = panel([0, 2], [1, 2], size=200), 0
    for seed in range(60):
        counts = np.random.default_rng(seed).binomial(5, np.repeat([0.4, 0.6], 200))[frame["unit"]]
        sound = noisy(frame.assign(x=counts, y=counts * frame["t"]), seed + 100)
        alarms += "codes" in said(two(sound, adjust="x"))
    assert alarms <= 6


@pytest.mark.parametrize("first", [18, 2001])
def test_codes_that_look_like_ages_or_years_are_refused_too(first):
    frame = with_trends([1, 2], list(range(first, first + 40)), lambda place: 3 * (place % 2 == 0))
    with pytest.raises(InputError, match="x in adjust holds whole numbers"):
        two(frame, adjust="x")


@pytest.mark.parametrize("controls", ["never", "not_yet"])
def test_a_cohort_that_lacks_its_base_period_is_named(controls):
    frame = noisy(panel([0, 2, 4], range(1, 6), size=30))
    (warning,) = many(frame.query("cohort != 4 or t != 3"), controls=controls).warnings
    assert warning.kind == "missing"
    assert warning.startswith("Cohort 4 (base 3) has no usable rows")


def test_a_treatment_dummy_that_starts_after_a_gap_leaves_the_cohort_uncertain():
    frame = noisy(panel([0, 3], range(1, 6), size=30))
    assert "uncertain" not in said(many(frame, "on"))
    assert "4 units have no row just before their first 1" in said(many(frame.query("unit < 56 or t != 3"), "on"))
