"""What a refusal proposes must give the right answer."""

import numpy as np
import pandas as pd
import pytest
from panels import effect, many, panel, said, two

from otdid import InputError


def refusal(fit, *arguments, **options):
    with pytest.raises(InputError) as raised:
        fit(*arguments, **options)
    return str(raised.value)


COUNTS = {
    "from 0": lambda since: since,
    "from 1": lambda since: since + 1,
    "0 before": lambda since: since.clip(lower=0).fillna(0),
    "blank before": lambda since: since.where(since >= 0),
    "a code before": lambda since: since.where(since >= 0, -99),
    "until": lambda since: -since,
    "binned": lambda since: since.clip(-2, 2),
    "in months": lambda since: 12 * since.clip(lower=0),
}


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("periods", [lambda t: t, lambda t: t + 2000, lambda t: pd.to_datetime((t + 2000).map(str))])
@pytest.mark.parametrize("whose", [{}, {"unit": None, "cluster": "unit"}], ids=str)
def test_time_since_adoption_is_no_dose(count, periods, whose):
    frame = panel([0, 4, 6], range(1, 9))
    since = (frame["t"] - frame["cohort"]).where(frame["cohort"] > 0)
    text = refusal(many, frame.assign(since=COUNTS[count](since), t=periods(frame["t"])), "since", **whose)
    assert "looks like the time since adoption" in text
    assert "dose" not in text


def test_no_value_of_a_count_is_proposed_as_the_treated():
    frame = panel([0, 4, 4, 4], range(1, 7)).eval("children = unit // 12")
    text = refusal(many, frame, "children", adopted=4)
    assert "as '0'" not in text
    assert "If several do, give a column that is 1 for the treated" in text


@pytest.mark.parametrize(
    ("fit", "periods", "options", "first"),
    [
        (two, [1, 2], {}, "group"),
        (many, [1, 2, 3], {}, "cohort"),
        (many, [1, 2, 3], {"cohort": "group", "adopted": 2}, "group"),
    ],
)
def test_numbers_that_restart_in_each_group_get_the_unit_that_works(fit, periods, options, first):
    frame = panel([0, 2], periods).eval("unit = unit % 12")
    assert f"--unit {first},unit (in Python, unit=['{first}', 'unit'])" in refusal(fit, frame, **options)
    assert effect(fit(frame, unit=[first, "unit"], **options)) == pytest.approx(2)


def test_so_do_numbers_that_restart_in_each_cluster():
    frame = panel([0, 2], [1, 2]).eval("state = unit // 4").eval("unit = unit % 4")
    assert "unit=['state', 'unit']" in refusal(two, frame, cluster="state")
    assert "all the columns that tell them apart" in refusal(two, frame)


def test_the_group_is_not_proposed_where_it_would_split_units():
    frame = panel([0, 2], [1, 2])
    switching = frame.assign(group=np.where((frame["unit"] < 3) & (frame["t"] == 2), 1, frame["group"]))
    assert "unit=[" not in refusal(two, switching)
    assert "unit=[" not in refusal(many, panel([0, 3], range(1, 5)).eval("unit = unit % 12"), "on")


@pytest.mark.parametrize(("unit", "size", "counted"), [("unit", 12, "units"), (None, 59, "rows")])
def test_the_summary_counts_a_cohort_as_it_counts_the_never_treated(unit, size, counted):
    frame = panel([0, 3], range(1, 6)).query("not (unit in (0, 12) and t == 5)")
    text = many(frame, unit=unit).describe_data()
    assert f"Cohorts ({counted}): 3 ({size})." in text
    assert f"Never treated: {size} {counted}" in text


@pytest.mark.parametrize("first", [1, 2001])
def test_numbers_that_restart_in_several_cohorts_are_no_dose(first):
    frame = panel([0, first + 2, first + 4], range(first, first + 6)).eval("unit = unit % 12")
    assert "unit=['cohort', 'unit']" in refusal(many, frame)


def test_a_dummy_with_units_that_are_already_treated_is_not_sent_to_cross_sections():
    frame = panel([0, 1, 2], [1, 2]).eval("group = on")
    text = refusal(two, frame)
    assert "leave out unit" not in text
    assert "drop the units that are already treated" in text
    assert effect(two(frame.query("cohort != 1"))) == pytest.approx(2)


def test_row_numbers_in_cross_sections_are_sent_there():
    frame = panel([0, 2], [1, 2]).eval("unit = (unit + 5 * t) % 24")
    assert "leave out unit" in refusal(two, frame)
    assert effect(two(frame, unit=None)) == pytest.approx(2)


@pytest.mark.parametrize("adopted", [2, 4])
def test_adopted_does_not_override_a_dummy(adopted):
    frame = panel([0, 3], range(1, 6))
    assert "leave out adopted" in refusal(many, frame, "on", adopted=adopted)
    assert effect(many(frame, "on")) == effect(many(frame, "on", adopted=3)) == pytest.approx(2)


def test_a_dose_is_refused_in_clustered_cross_sections_too():
    frame = panel([0, 4, 6], range(1, 9)).eval("dose = on * (cohort + 1)").eval("state = unit // 3")
    assert "looks like a dose" in refusal(many, frame, "dose", unit=None, cluster="state")
    undated = frame.assign(t=frame["t"].mask((frame["unit"] == 12) & frame["t"].isin([1, 8])))
    assert "looks like a dose" in refusal(many, undated, "dose")
    assert effect(many(frame.eval("state = unit % 3"), unit=None, cluster="state")) == pytest.approx(2)


@pytest.mark.parametrize(("fit", "periods", "options"), [(two, [1, 2], {}), (many, [1, 2, 3], {"adopted": 2})])
def test_a_unit_that_was_not_given_is_not_to_be_left_out(fit, periods, options):
    frame = panel([0, 2], periods).eval("group = on").eval("cohort = on")
    text = refusal(fit, frame, unit=None, **options)
    assert "name the unit" in text
    assert "leave out" not in text


def test_two_cohorts_are_not_offered_as_two_groups():
    frame = panel([2003, 2005], range(2000, 2008))
    text = refusal(many, frame, adopted=2003)
    assert "leave out adopted" in text
    assert "--treated" not in text
    assert "leave out adopted" in said(many(frame, adopted=2003, treated=2003))
    assert effect(many(frame)) == pytest.approx(2)


def test_a_group_in_periods_that_pass_through_zero_is_sent_to_adopted_first():
    frame = panel([0, 4], range(1, 9)).eval("t = t - 4")
    text = refusal(many, frame, "group")
    assert text.index("--adopted") < text.index("never treated as missing")
    assert effect(many(frame, "group", adopted=0)) == pytest.approx(2)


def test_a_dummy_that_switches_on_in_whole_clusters_is_sent_to_an_event_study():
    frame = panel([0, 1, 2], [1, 2]).eval("state = unit // 3").eval("group = on")
    options = {"unit": None, "cluster": "state"}
    with pytest.raises(InputError, match=r"4 whole cluster\(s\) of state change their group.*event study"):
        two(frame, **options)
    assert effect(many(frame, "group", **options)) == pytest.approx(2)
    for sound in (panel([0, 2], [1, 2]).eval("state = unit // 3"), panel([0, 2], [1, 2]).eval("state = unit % 3")):
        assert effect(two(sound, **options)) == pytest.approx(2)
