"""Many periods."""

import diff_diff
import numpy as np
import pytest
from conftest import fit
from pandas.testing import assert_frame_equal

import otdid
from otdid.simulated import staggered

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


@pytest.mark.parametrize("never", [np.inf, np.nan, "never", 2030])
def test_ways_to_say_never(years, never):
    frame = years.assign(adopted=years["adopted"].astype(object).mask(years["adopted"] == 0, never))
    assert_frame_equal(study(frame.sample(frac=1, random_state=0), draws=9).effects, study(years, draws=9).effects)


@pytest.mark.parametrize("written", ["{}-01-01", "{}-06-30", "{}Q3", "{}12", "FY{}"])
def test_ways_to_write_periods(years, written):
    frame = years.assign(year=years["year"].map(written.format), adopted=years["adopted"].map(written.format))
    frame.loc[years["adopted"] == 0, "adopted"] = None
    assert_frame_equal(study(frame[::-1]).effects, study(years).effects)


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
    assert "only one unit in 5 of 15 comparisons" in " ".join(found.warnings)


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


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.query("adopted > 0"), {"controls": "never"}, "is never treated"),
        (lambda f: f.query("adopted == 2004"), {}, "No cohort can be compared"),
        (lambda f: f.assign(adopted=f["adopted"].clip(0, 1)), {}, "not a dummy"),
        (lambda f: f.assign(adopted=f["adopted"].mask(f.index == 1, 2004)), {}, "more than one group"),
        (lambda f: f.assign(year=(f["year"] - 3) % 100, adopted=(f["adopted"] > 0) * 1), {}, "is not certain"),
        (lambda f: f.assign(year=f["year"] - 2004, adopted=(f["adopted"] == 2005) * 1), {}, "0 may mean"),
        (lambda f: f, {"controls": "all"}, "controls must be"),
    ],
)
def test_bad_input_is_named(years, change, options, message):
    with pytest.raises(otdid.InputError, match=message):
        study(change(years), **options)
