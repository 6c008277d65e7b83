"""What a refusal proposes must give the right answer."""

import numpy as np
import pandas as pd
import pytest
from panels import effect, many, panel, two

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
