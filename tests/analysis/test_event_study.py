"""Many periods."""

import diff_diff
import numpy as np
import pandas as pd
import pytest
from conftest import fit
from lettering import faults
from pandas.testing import assert_frame_equal

import otdid
from otdid.examples import staggered
from otdid.inference import strata

STATISTICS = ["method", "outcome", "estimate", "ci_low", "ci_high", "p_value", "std_error"]


def study(frame, outcomes="ft", **options):
    defaults = {"unit": "store", "methods": "did", "draws": 0, "progress": False}
    return otdid.event_study(frame, outcomes, "adopted", "year", **defaults | options)


@pytest.fixture
def years():
    """Cohorts of unequal size."""
    return staggered(150).query("adopted != 2005 or store < 70").reset_index(drop=True)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("controls", ["never", "not_yet"])
@pytest.mark.parametrize("adjust", [None, ["x"]])
def test_did_is_diff_diffs_callaway_and_santanna(years, controls, adjust):
    years["x"] = np.sin(years["store"]) + (years["adopted"] > 0)
    model = diff_diff.CallawaySantAnna(
        control_group=f"{controls}_treated", base_period="universal", estimation_method="reg"
    )
    theirs = model.fit(years, "ft", "store", "year", "adopted", covariates=adjust, aggregate="event_study")
    ours = study(years, controls=controls, adjust=adjust, draws=300)
    assert len(ours.cohorts) == 10
    for row in ours.cohorts.itertuples():
        cell = theirs.group_time_effects[row.cohort, row.period]
        assert row.estimate == pytest.approx(cell["effect"])
        assert row.std_error == pytest.approx(cell["se"], rel=0.25)
    for row in ours.effects.itertuples():
        assert row.estimate == pytest.approx(theirs.event_study_effects[row.event_time]["effect"])
    assert ours.overall["estimate"].item() == pytest.approx(theirs.overall_att)


@pytest.mark.parametrize(
    "options",
    [{}, {"unit": None}, {"cluster": "c", "weights": "w", "adjust": "x"}, {"interval_form": "symmetric"}],
    ids=str,
)
def test_two_periods_give_exactly_the_result_of_estimate(stores, options):
    frame = stores.round().assign(c=stores["store"] % 15, w=1 + stores["store"] % 3, x=np.cos(stores.index))[3:]
    options = {"methods": ["ot", "cic", "did", "ot_debiased"], "draws": 39} | options
    expected = fit(frame, **options)
    found = study(frame.assign(adopted=2 * (frame["region"] == "north"), year=frame["wave"]), ["ft", "pt"], **options)
    for table in (found.effects, found.overall, found.cohorts):
        assert_frame_equal(table[STATISTICS], expected.effects, check_exact=True)
    assert_frame_equal(found.quantile_effects(), expected.quantile_effects())


def test_ot_finds_the_known_effects_in_means_and_quantiles():
    found = study(staggered(600), ["ft", "pt"], methods="ot", draws=20)
    by_time = np.maximum(found.effects["event_time"] + 1, 0) * (found.effects["outcome"] == "ft")
    overall = [(1 + 2 + 3 + 1 + 2) / 5, 0]
    for table, expected in (
        (found.effects, by_time),
        (found.overall, overall),
        (found.quantile_effects([0.5]), overall),
    ):
        assert ((table["estimate"] - expected).abs() < 3 * table["std_error"]).all()
        assert (table["std_error"] < 0.5).all()


def test_before_treatment_ots_test_keeps_its_size_and_dids_rejects():
    frames = (staggered(900, seed).query("year <= 2004 and adopted < 2005") for seed in range(30))
    tests = [study(frame, methods=["ot", "did"], draws=15).pre_tests["p_value"] for frame in frames]
    ot, did = (np.array(tests) < 0.05).mean(axis=0)
    assert ot <= 0.05 + 2.5 * (0.0475 / 30) ** 0.5
    assert did > 0.7


def test_the_band_is_wider_than_the_intervals_and_no_wider_than_bonferronis(years):
    found = study(years, draws=200).effects
    ratios = (found["band_high"] - found["estimate"]) / (found["ci_high"] - found["estimate"])
    assert ratios.between(1.05, 1.43).all()  # at 6 event times and 20 degrees of freedom, 2.93 / 2.09


def test_units_treated_from_the_start_are_dropped_and_reported(years):
    found = study(years.assign(adopted=years["adopted"].mask(years["store"] == 1, 1999)))
    assert "6 dropped: treated from the first period on" in str(found)
    assert_frame_equal(found.effects, study(years.query("store != 1")).effects)


def test_a_cohort_of_one_unit_has_no_interval_of_its_own_and_stops_nothing(years):
    frame = years.assign(adopted=years["adopted"].mask(years["store"] == 1, 2002))
    found = study(frame, methods=["ot", "cic", "did"], draws=20)
    assert (found.cohorts["ci_low"].isna() == (found.cohorts["cohort"] == 2002)).all()
    assert (found.effects["band_low"].isna() == (found.effects["event_time"] > 2)).all()
    assert found.overall.notna().all(axis=None)
    assert found.pre_tests.notna().all(axis=None)
    assert "only one unit in 5 of 15 comparisons" in " ".join(found.notes)


@pytest.mark.parametrize("unit", ["store", None])
def test_in_unbalanced_data_each_comparison_is_that_of_its_two_periods(years, unit):
    frame = years.sample(frac=0.8, random_state=0)
    options = {"unit": unit, "methods": ["ot", "did"], "draws": 0}
    found = study(frame, controls="never", **options).cohorts.query("cohort == 2004 and period == 2006")
    expected = otdid.estimate(frame, "ft", "adopted", "year", treated=2004, control=0, pre=2003, post=2006, **options)
    np.testing.assert_allclose(found["estimate"], expected.effects["estimate"])


def test_with_none_never_treated_the_later_cohort_serves_while_it_can(years):
    found = study(years.query("adopted > 0"))
    assert found.cohorts.query("event_time >= 0")[["cohort", "period"]].to_numpy().tolist() == [[2004, 2004]]
    assert "left out, for lack of controls" in found.notes[0]


def noise(cohorts, periods, seed=0):
    """A store for each entry of `cohorts`, in the years from 1."""
    store, year = np.indices((len(cohorts), periods)).reshape(2, -1)
    ft = np.random.default_rng(seed).normal(size=len(store))
    return pd.DataFrame({"store": store, "year": year + 1, "adopted": np.asarray(cohorts)[store], "ft": ft})


def by_diff_diff(frame, anticipation=0, **options):
    model = diff_diff.CallawaySantAnna(
        control_group="not_yet_treated", base_period="universal", estimation_method="reg", anticipation=anticipation
    )
    return model.fit(frame, "ft", "store", "year", "adopted", aggregate="event_study", **options)


@pytest.fixture
def unequal():
    """Cohorts whose effects differ, so that their chance sizes are most of the error."""
    frame = noise(np.random.default_rng(1).choice([0, 4, 5, 7], 900), 7)
    return frame.assign(ft=frame["ft"] + 2 * frame["adopted"] * (frame["year"] >= frame["adopted"]))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("anticipation", [0, 1])
def test_standard_errors_are_diff_diffs_analytic_ones(unequal, anticipation):
    ours, theirs = study(unequal, draws=1500, anticipation=anticipation), by_diff_diff(unequal, anticipation)
    for row in ours.effects.itertuples():
        expected = theirs.event_study_effects[row.event_time]
        assert row.estimate == pytest.approx(expected["effect"])
        assert row.std_error == pytest.approx(expected["se"], rel=0.1)
    if not anticipation:  # diff-diff's average takes in the anticipated periods
        assert ours.overall["std_error"].item() == pytest.approx(theirs.overall_se, rel=0.1)


@pytest.mark.filterwarnings("ignore")
def test_balanced_is_diff_diffs(unequal):
    ours, theirs = study(unequal, window=(-2, 2), balanced=True), by_diff_diff(unequal, balance_e=2)
    assert ours.effects["event_time"].tolist() == [-2, 0, 1, 2]
    assert set(ours.cohorts["cohort"]) == {4, 5}
    for row in ours.effects.itertuples():
        assert row.estimate == pytest.approx(theirs.event_study_effects[row.event_time]["effect"])


def test_a_window_changes_no_effect_and_the_average_and_the_test_follow_it(unequal):
    whole, part = study(unequal), study(unequal, window=(-2, 1))
    assert_frame_equal(part.effects, whole.effects.query("-2 <= event_time <= 1").reset_index(drop=True))
    after = part.effects.query("event_time >= 0")
    assert part.overall["estimate"].item() == pytest.approx(np.average(after["estimate"], weights=after["treated"]))
    assert part.pre_tests["effects"].item() == 1
    assert set(part.dropped["reason"]) == {"outside the window"}


def test_anticipated_periods_count_in_neither_the_average_nor_the_test():
    """The cohort of year 7 is never seen treated, but it reacts in year 6, and so is no control then."""
    frame = noise([0, 4, 5, 7] * 5, 6)
    since = (frame["year"] - frame["adopted"]).where(frame["adopted"] > 0)
    found = study(frame.assign(ft=2 * (since >= 0) + 9 * (since == -1)), anticipation=1)
    assert found.overall["estimate"].item() == pytest.approx(2)
    assert found.effects.set_index("event_time")["estimate"][-1] == pytest.approx(9)
    assert found.pre_tests["effects"].item() == (found.effects["event_time"] < -1).sum() > 0


def test_too_many_comparisons_are_refused_unless_a_window_limits_them():
    frame = noise([0, *range(100, 200)], 300)
    with pytest.raises(otdid.InputError, match=r"29,900 comparisons.*window"):
        study(frame)
    assert len(study(frame, window=(0, 1)).cohorts) == 200


def test_the_covariance_is_that_of_differences_from_one_base():
    """Each is a year's noise less the base year's, so any two correlate by a half."""
    found = study(noise([0, 3] * 400, 4), methods=["cic", "did"], draws=2000)
    covariance = found.covariance("did")
    assert covariance.index.tolist() == [("ft", -2), ("ft", 0), ("ft", 1)]
    np.testing.assert_allclose(covariance, (1 + np.eye(3)) * 2 / 400, rtol=0.25)
    np.testing.assert_allclose(np.diag(covariance), found.effects.query("method == 'did'")["std_error"] ** 2)
    with pytest.raises(otdid.InputError, match="draws"):
        study(noise([0, 3] * 4, 4)).covariance()


def test_an_effect_that_rests_on_two_controls_has_their_degrees_of_freedom():
    studies = study(noise([0] * 2 + [2, 3] * 50, 3)).selection.studies
    with_52, with_2, also_with_2 = (own for each, own in studies.items() if each.after > each.before)
    assert strata.degrees_of_freedom([with_52]) == pytest.approx(49)
    assert strata.degrees_of_freedom([with_2, also_with_2]) == pytest.approx(1)
    assert 1 < strata.degrees_of_freedom([with_52, also_with_2]) < 1.2


@pytest.mark.parametrize(
    ("cohorts", "lacking", "unit", "reasons"),
    [
        ([3, 5], "year == 0", "store", {"no untreated controls to compare it with": 8}),
        ([0, 3], "year == 4 and adopted == 3", "store", {"ft is missing": 2, "no cohort to compare it with": 2}),
        ([0, 3], "year == 2 and store == 1", "store", {"ft is missing": 1, "its unit lacks a complete row": 5}),
        ([0, 3, 5], "year == 2 and adopted == 3", None, {"ft is missing": 2, "its cohort has no rows in the": 10}),
        ([0, 3], "year == 6", "store", {"no row of its period has all the outcomes": 4}),
    ],
)
def test_a_dropped_row_has_its_true_reason(cohorts, lacking, unit, reasons):
    frame = noise(cohorts * 2, 6)
    found = study(frame.assign(ft=frame["ft"].mask(frame.eval(lacking))), unit=unit).dropped["reason"]
    assert {start: found.str.startswith(start).sum() for start in reasons} == reasons
    assert len(found) == sum(reasons.values())


@pytest.fixture(scope="module")
def long_study():
    """Forty years. The first and the last event times rest on two stores."""
    frame = noise([0, 15, 18, 20, 22, 25, 28] * 12 + [3, 3, 12, 39, 39], 40)
    return study(frame.assign(pt=frame["ft"][::-1].to_numpy()), ["ft", "pt"], methods=["cic", "did"], draws=30)


@pytest.mark.usefixtures("undrawn")
def test_a_long_studys_summary_fits_two_screens_and_its_files_keep_everything(long_study):
    text = str(long_study)
    assert len(text.splitlines()) <= 70
    assert max(map(len, text.splitlines())) <= 110
    assert text.index("Average effects") < text.index("Test that all") < text.index("9 of 75, near adoption")
    files = long_study.files()
    assert files["effects.csv"].count(b"\n") == 1 + 4 * 75
    assert files["covariance_did.csv"].count(b"\n") == 1 + 2 * 75


def test_the_plot_is_scaled_to_the_well_supported_times_and_marks_the_rest(long_study):
    figure, effects = long_study.plot(), long_study.effects.query("outcome == 'ft'")
    low, high = figure.axes[0].get_ylim()
    inside = (effects["band_low"] > low) & (effects["band_high"] < high)
    assert inside[effects["treated"] >= 10].all()
    assert not inside[effects["treated"] == 2].all()
    lines = {line.get_label(): line for line in figure.axes[0].lines}
    assert lines["Base period"].get_xdata().tolist() == [-1]
    assert len(lines["Runs off the scale"].get_xdata())
    assert faults(figure) == []


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.query("adopted > 0"), {"controls": "never"}, "is never treated"),
        (lambda f: f.query("adopted == 2004"), {}, "No cohort can be compared"),
        (lambda f: f.assign(adopted=f["adopted"].clip(0, 1)), {}, "No unit in .adopted. adopts"),
        (lambda f: f.assign(adopted=f["adopted"].mask(f.index == 7, 2005)), {}, "more than one group"),
        (lambda f: f.assign(year=(f["year"] - 3) % 100, adopted=(f["adopted"] > 0) * 1), {}, "is not certain"),
        (lambda f: f.assign(year=f["year"] - 2004, adopted=(f["adopted"] == 2005) * 1), {}, "0 may mean"),
        (lambda f: f, {"controls": "all"}, "controls must be"),
        (lambda f: f.assign(adopted=(f["year"] - 2003).clip(0, 2) / 2), {}, "looks like a dose"),
        (lambda f: f, {"window": 3}, "window must be"),
        (lambda f: f, {"window": (-3, -1)}, "window must be"),
        (lambda f: f, {"window": (7, 9)}, "No cohort is seen at an event time"),
        (lambda f: f, {"window": (0, 3), "balanced": True}, "End the window earlier"),
        (lambda f: f, {"balanced": True}, "needs a window"),
        (lambda f: f, {"anticipation": -1}, "anticipation must be"),
        (lambda f: f, {"anticipation": 4}, "With an anticipation of 4, no cohort"),
        (lambda f: f, {"windows": (0, 1)}, "no option 'windows'. Did you mean 'window'"),
        (lambda f: f, {"method": "did"}, "Did you mean 'methods'"),
    ],
)
def test_bad_input_is_named(years, change, options, message):
    with pytest.raises(otdid.InputError, match=message):
        study(change(years), **options)
