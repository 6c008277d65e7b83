"""Which group is treated, which period is later, and which rows belong to the design."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from conftest import fit
from pandas.testing import assert_frame_equal

import otdid


def recoded(frame, column, first, second):
    return frame.assign(**{column: [second if value in (2, "north") else first for value in frame[column]]})


@pytest.mark.parametrize(
    "periods",
    [
        ("pre", "post"),
        ("Before", "After"),
        ("baseline", "follow-up"),
        (False, True),
        (-1, 0),
        ("9", "10"),
        ("wave 9", "wave 10"),
        ("2019Q4", "2020Q1"),
        ("Q42010", "Q32011"),
        ("2019m12", "2020m1"),
        ("2019-20", "2020-21"),
        ("FY1999", "FY2000"),
        (201912, 202001),
        (20191231, 20200101),
        (1950, 2010),
        (78, 85),
        ("31dec2019", "01jan2020"),
        ("11.1991", "02.1992"),
        ("1992-02-11", "1992-11-02"),
        ("25/12/1991", "05/03/1992"),
        ("Nov 1991", "Feb 1992"),
        (date(1991, 11, 2), date(1992, 2, 1)),
        (pd.Timestamp("1992-02-11"), pd.Timestamp("1992-11-02")),
    ],
    ids=str,
)
def test_plain_periods_are_ordered_whichever_comes_first(stores, periods):
    frame, expected = recoded(stores, "wave", *periods), fit(stores).effects
    for rows in (frame, frame[::-1]):
        assert_frame_equal(fit(rows).effects, expected)


@pytest.mark.parametrize(
    "periods",
    [
        ("02/11/1992", "11/02/1992"),
        ("spring", "autumn"),
        ("Nov", "Feb"),
        ("b", "a"),
        ("FY99", "FY00"),
        (98, 2),
        ("122019", "012020"),
        (122019, 12020),
        ("11/05/75", "11/05/76"),
        ("31122019", "01012020"),
        ("Q4", "Q1"),
        ("11.19", "02.20"),
        ("wave-1", "wave-2"),
        (1219, 120),
        ("month 12", "month 1"),
    ],
    ids=str,
)
def test_other_periods_are_asked_about(stores, periods):
    frame = recoded(stores, "wave", *periods)
    with pytest.raises(otdid.InputError, match="--post"):
        fit(frame)
    assert_frame_equal(fit(frame, post=periods[1]).effects, fit(stores).effects)


@pytest.mark.parametrize(
    ("groups", "plain"),
    [
        ((0, 1), True),
        ((0.0, 1.0), True),
        ((False, True), True),
        (("control", "Treated"), True),
        ((2, 1), False),
        (("EU", "NA"), False),
    ],
    ids=str,
)
def test_groups_are_plain_or_asked_about(stores, groups, plain):
    frame = recoded(stores, "region", *groups)
    assert_frame_equal(fit(frame, treated=groups[1]).effects, fit(stores).effects)
    if plain:
        assert_frame_equal(fit(frame, treated=None).effects, fit(stores).effects)
    else:
        with pytest.raises(otdid.InputError, match="--treated"):
            fit(frame, treated=None)


def test_an_ordered_categorical_counts_unless_its_order_is_the_alphabets(stores):
    frame = recoded(stores, "wave", "Spring", "Autumn")
    chosen, encoded = (
        pd.CategoricalDtype(names, ordered=True) for names in (["Spring", "Autumn"], ["Autumn", "Spring"])
    )
    assert_frame_equal(fit(frame.astype({"wave": chosen})).effects, fit(stores).effects)
    with pytest.raises(otdid.InputError, match="--post"):
        fit(frame.astype({"wave": encoded}))


@pytest.mark.parametrize("name", ["control", "isControl", "never_treated", "untreated", "not_treated", "CTRL"])
def test_a_flag_for_the_controls_is_asked_about(stores, name):
    frame = stores.assign(**{name: stores["region"] == "south"})
    with pytest.raises(otdid.InputError, match="--treated"):
        fit(frame, group=name, treated=None)
    assert_frame_equal(fit(frame, group=name, treated=0).effects, fit(stores).effects)


@pytest.mark.parametrize("name", ["pre", "is_before", "Baseline", "pre_treatment"])
def test_a_flag_for_the_earlier_period_is_asked_about(stores, name):
    with pytest.raises(otdid.InputError, match="--post"):
        fit(stores.assign(**{name: 2 - stores["wave"]}), time=name)


@pytest.mark.parametrize("name", ["prepost", "pre_post", "president"])
def test_other_names_are_not(stores, name):
    assert_frame_equal(fit(stores.assign(**{name: stores["wave"] - 1}), time=name).effects, fit(stores).effects)


def test_two_of_many_periods_and_groups(stores):
    others = [stores.assign(wave=3, ft="not yet known"), stores.assign(region="west", store=stores["store"] + 100)]
    result = fit(pd.concat([stores, *others]), pre=1, post=2, control="south", draws=9)
    assert_frame_equal(result.effects, fit(stores, draws=9).effects)
    assert result.dropped["reason"].value_counts().to_dict() == {"in another group": 120, "in another period": 120}


@pytest.mark.parametrize("control", ["missing", np.nan, ""])
def test_a_missing_cohort_can_be_the_control(stores, control):
    frame = recoded(stores, "region", np.nan, 2004)
    assert_frame_equal(fit(frame, treated=2004, control=control).effects, fit(stores).effects)
    with pytest.raises(otdid.InputError, match="--control missing"):
        fit(frame, treated=2004)


def test_periods_given_against_their_order_get_a_note(stores):
    assert "looks the later" in fit(stores, post=1).notes[0]


def test_a_treatment_dummy_names_the_group_in_a_panel_only(stores):
    frame = stores.assign(region=1 * (stores["region"] == "north") * (stores["wave"] - 1))
    result = fit(frame, treated=None)
    assert_frame_equal(result.effects, fit(stores).effects)
    assert "treatment dummy" in result.notes[0]
    with pytest.raises(otdid.InputError, match="only in a panel"):
        fit(frame, treated=None, unit=None)


@pytest.mark.parametrize("option", ["weights", "covariates", "adjust"])
@pytest.mark.parametrize("wave", [1, 2])
def test_a_column_recorded_in_one_wave_stands_for_the_unit(stores, option, wave):
    stores["x"] = 1 + stores["store"] % 7
    result = fit(stores.assign(x=stores["x"].where(stores["wave"] == wave)), **{option: "x"})
    assert_frame_equal(result.effects, fit(stores, **{option: "x"}).effects)
    assert f"in period '{wave}', and stands for the unit" in result.notes[0]


def test_of_weights_that_change_the_first_stands(stores):
    """No outcome changes, so the effect is zero."""
    ft = stores.groupby("store")["ft"].transform("first")
    frame = stores.assign(ft=ft, w=np.where((stores["wave"] == 2) & (stores["region"] == "north"), ft, 1))[::-1]
    options = {"outcomes": "ft", "weights": "w", "methods": "did"}
    first = fit(frame, **options)
    assert (first.effects["estimate"].item(), first.warnings) == (0, [])
    assert "each keeps its first weight" in first.notes[0]
    assert fit(frame, panel_weights="own", **options).effects["estimate"].item() > 0


def test_a_frames_own_attrs_are_ignored_and_names_may_come_in_an_array(stores):
    expected = fit(stores)
    stores.attrs = {"notes": "my own", "value_labels": 3, "delimiter": ";"}
    result = fit(stores, outcomes=stores.columns[-2:])
    assert_frame_equal(result.effects, expected.effects)
    assert result.notes == []
