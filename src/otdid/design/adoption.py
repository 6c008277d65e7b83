"""When each row's unit adopts the treatment, however the column says it."""

import re
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from otdid.design import coding, doses, panels, periods
from otdid.design.coding import ABSENT, Levels
from otdid.design.layout import Found, Layout
from otdid.errors import InputError
from otdid.readers import columns
from otdid.readers.columns import key

NEVER = r"0|0000-01-01|\+?inf(inity)?|never( ?treated)?|untreated|control|no"
NO_MARKS = Levels(np.empty(0, dtype=int), [], [])
IF_A_GROUP = "If it only marks the treated group, give their first treated period as --adopted (in Python, adopted=)."
STATAS_ZERO = "1960-01-01"  # what 0 is under a date format


class Adoption(NamedTuple):
    """All on one clock. A row's start is infinite if it is never treated, and NaN if the row does not say."""

    periods: Levels
    times: np.ndarray  # of each of those periods
    starts: np.ndarray  # of each row
    names: dict[float, str]  # of each finite start
    unit: str
    marks: Levels = NO_MARKS  # the column as it was written


class Start(NamedTuple):
    """The one date on which a group is first treated, and its value in the column if the user named it."""

    adopted: Any
    treated: Any = None


def _row_times(seen: Levels, times: np.ndarray) -> np.ndarray:
    """The time of each row's period; NaN if it has none."""
    return np.append(times, np.nan)[seen.rows]


def none_adopts(layout: Layout) -> InputError:
    return InputError(
        f"No unit in {layout.group!r} adopts the treatment after an untreated period and by the last. That column must "
        f"hold each unit's first treated period, written as in {layout.time!r}. Or it may be 0 before adoption and 1 "
        f"from then on, if the unit or the cluster column says who adopts. It may hold no amount of treatment, and no "
        f"time since adoption. {IF_A_GROUP}"
    )


def _clock(found: Found, layout: Layout, seen: Levels, adopted: list[str]) -> periods.Clock:
    """By the labels or, failing that, by the order of an ordered categorical."""
    labels, dates = ([key(name) for name in names] for names in (seen.shown, adopted))
    try:
        return periods.clock(labels, dates)
    except periods.Unclear as unclear:
        cause = str(unclear)
    order = coding.deliberate_order(found.columns[cast(str, layout.time)], seen)
    if order and set(dates) <= set(labels):
        return periods.Clock(np.array(order, float), np.array([order[labels.index(date)] for date in dates], float))
    hint = f" {IF_A_GROUP}" if 0 < len(adopted) <= 2 and not cause else ""
    against = f" and the adoption dates in {layout.group!r} ({', '.join(adopted[:4])})" if adopted else ""
    raise InputError(
        f"The order of the periods in {layout.time!r} ({', '.join(seen.shown[:4])}, …){against} is not certain. "
        f"{cause + ' ' if cause else ''}Write them in one form, with each adoption as one of the periods: four-digit "
        f"years, dates such as 2019-12-31, or 1, 2, 3 and so on.{hint}"
    )


def _times_of_rows(found: Found, layout: Layout, seen: Levels) -> np.ndarray:
    return _row_times(seen, _clock(found, layout, seen, []).times)


def _stands_for_never(mark: str, marks: list[str], times: list[str]) -> bool:
    """Whether a mark such as -1 or 9999 is a code and no date: nothing else in either column is like it."""
    years = [int(match[0]) if (match := re.search(periods.YEAR, time)) else 0 for time in times]
    if re.fullmatch(r"-(1|9+)", mark):
        return sum(label.startswith("-") for label in marks + times) == 1
    if mark == STATAS_ZERO:
        return min(years) > 1960 and not any(re.match(r"1[5-8]|19[0-5]", other) for other in marks)
    return bool(re.fullmatch("9{2,}", mark)) and min(years) > 0


def _zero_is_a_period(found: Found, layout: Layout, times: list[str], is_zero: np.ndarray, has_rival: bool) -> bool:
    """0 usually means never. If the periods pass through 0, another mark for never (a rival) shows that it does not."""
    if any(time.startswith("-") for time in times):
        if not has_rival:
            raise InputError(
                f"In column {layout.group!r}, 0 may mean never treated or treated from period 0. {IF_A_GROUP} If it "
                "holds first treated periods, mark the never treated as missing or inf, or number the periods from 1."
            )
        return True
    if not any(re.fullmatch(r"\D*0", time) for time in times):
        return False
    is_period = has_rival
    if has_rival and layout.unit is not None:  # a unit that adopts in period 0 has a 0 in all its rows
        is_period = pd.Series(is_zero).groupby(found.ids["unit"], observed=True).nunique().max() == 1
    meanings = ["never treated", "treated from period 0"]
    found.notes.append(
        f"In column {layout.group!r}, 0 is read as {meanings[int(is_period)]}. If it means "
        f"{meanings[not is_period]}, count the periods and the adoptions from 1, with 0 for never."
    )
    return is_period


def _never(found: Found, layout: Layout, seen: Levels, marks: Levels) -> np.ndarray:
    """Which of the cohort column's values mean never treated."""
    labels, times = ([key(name) for name in levels.shown] for levels in (marks, seen))
    never = np.array([bool(re.fullmatch(NEVER, label)) for label in labels], dtype=bool)
    for k, label in enumerate(labels):
        if label.startswith(("-", "9", STATAS_ZERO)) and _stands_for_never(label, labels, times):
            never[k] = True
            found.notes.append(f"In column {layout.group!r}, {label} is read as never treated.")
    if "0" in labels:
        zero = labels.index("0")
        has_rival = bool(never.sum() > 1 or ((marks.rows == ABSENT) & ~found.remarks).any())
        never[zero] = not _zero_is_a_period(found, layout, times, marks.rows == zero, has_rival)
    return never


def _by_date(found: Found, layout: Layout, seen: Levels, marks: Levels) -> Adoption:
    dated = np.flatnonzero(~_never(found, layout, seen, marks))
    adopted = [marks.shown[k] for k in dated]
    clock = _clock(found, layout, seen, adopted)
    starts = np.full(len(marks.shown) + 1, np.inf)  # the last entry serves the rows with no cohort
    starts[dated] = clock.starts

    # Dates that fall in one period are one cohort, which then has the period's name.
    period_at = dict(zip(clock.times.tolist(), seen.shown, strict=True))
    dates = pd.Series(adopted, dtype=object).groupby(clock.starts).agg(sorted)
    names = {start: period_at.get(start, own[0]) if len(own) > 1 else own[0] for start, own in dates.items()}
    inside = [(own[0], period_at[start]) for start, own in dates.items() if period_at.get(start, own[0]) != own[0]]
    if inside:
        found.notes.append(
            "An adoption counts from the period that it falls in, as {} does from {}.".format(*inside[0])
        )
    return Adoption(seen, clock.times, starts[marks.rows], names, clock.unit)


def _by_dummy(found: Found, layout: Layout, seen: Levels, dummy: np.ndarray) -> Adoption:
    """Each treated row dates itself. `_from_the_first` then finds its unit's earliest."""
    clock = _clock(found, layout, seen, [])
    starts = np.select([dummy == 1, dummy == 0], [_row_times(seen, clock.times), np.inf], np.nan)
    return Adoption(seen, clock.times, starts, dict(zip(clock.times.tolist(), seen.shown, strict=True)), clock.unit)


def _dummy(marks: Levels) -> np.ndarray | None:
    """Each row's 0 or 1, if that is all that the column holds. A blank is 0 if nothing else is."""
    ones = [bool(re.fullmatch(coding.TREATED, key(name))) for name in marks.shown]
    zeros = [bool(re.fullmatch(coding.CONTROL, key(name))) for name in marks.shown]
    if not any(ones) or sum(ones) + sum(zeros) < len(marks.shown):
        return None
    return np.append(ones, np.nan if any(zeros) else 0)[marks.rows]


def _shared_names(found: Found, layout: Layout, own: Adoption) -> str:
    others = {"group": own.starts} | ({"cluster": found.ids["cluster"].codes} if "cluster" in found.ids else {})
    units, period = found.ids["unit"].codes, own.periods.rows
    known = (units >= 0) & (period >= 0)
    by_role = {role: codes[known] for role, codes in others.items()}
    return panels.shared_names(layout, units[known], period[known], by_role)


def _from_the_first(found: Found, layout: Layout, own: Adoption, adopters: pd.Categorical, is_dummy: bool) -> Adoption:
    """Give a unit's rows from before its adoption the date that its later rows show."""
    row_times = _row_times(own.periods, own.times)
    first = pd.Series(own.starts).groupby(adopters, observed=True).transform("min").to_numpy()
    blank = np.isinf(own.starts) & np.isfinite(first) & ~np.isnan(row_times)
    switched_off = blank & (row_times >= first)
    if not blank.any() or (switched_off.any() and layout.unit is None and not is_dummy):  # a cluster may hold both
        return own
    if switched_off.any():
        dated = pd.Series(np.isfinite(own.starts)).groupby([adopters, row_times], observed=True).transform("max")
        mixed = switched_off & (dated == 1).to_numpy()
        if mixed.any():
            at = mixed.argmax()
            period = own.periods.shown[own.periods.rows[at]]
            both = f"{adopters[at]!r} has both treated and untreated rows in {period}"
            if layout.unit is not None:
                raise InputError(f"Unit {both}. {_shared_names(found, layout, own)}")
            raise InputError(
                f"Cluster {both}, so column {layout.group!r} does not say which of its earlier rows will be treated. "
                "Keep the cluster, and give a column with the first treated period of each row's place, in all that "
                "place's rows."
            )
        at = np.flatnonzero(switched_off)[row_times[switched_off].argmin()]
        hint = "" if is_dummy else " If a name means another unit in each period, leave out unit."
        raise InputError(
            f"By column {layout.group!r}, {'cluster' if layout.unit is None else 'unit'} {adopters[at]!r} adopts in "
            f"{own.names[first[at]]} but is untreated in {own.periods.shown[own.periods.rows[at]]}. The methods need a "
            f"treatment that lasts. Correct the column, or drop such units' rows from where their treatment ends.{hint}"
        )
    how = "is 1 while a unit is treated" if is_dummy else "is blank until a unit adopts"
    means = "the first period with a 1" if is_dummy else "the date in its later rows"
    found.notes.append(f"Column {layout.group!r} {how}, so each one's cohort is {means}.")
    last_untreated = pd.Series(np.where(blank, row_times, np.nan)).groupby(adopters, observed=True).transform("max")
    steps = np.sort(own.times)
    is_unsure = is_dummy & (row_times == first) & (last_untreated < steps[steps.searchsorted(first).clip(1) - 1])
    if is_unsure.any() and layout.unit is not None:
        found.notes.append(
            f"{is_unsure.sum()} units have no row just before their first 1, so their cohort is uncertain. They do not "
            "count as treated, and can make the losses look uneven. Give their first treated periods if you know them."
        )
    return own._replace(starts=np.where(blank | (is_dummy & np.isfinite(own.starts)), first, own.starts))


def _is_treated(found: Found, layout: Layout, marks: Levels, treated: Any) -> np.ndarray:
    """For each row 1, 0 or NaN. All other values than the `treated` one are controls, as are gaps if there is none."""
    column, labels = found.columns[layout.group], found.value_labels(layout.group)
    if len(marks.shown) > 2:
        meant = marks.named(treated)
        if len(meant) != 1:
            listed = coding.first_few([repr(name) for name in marks.shown], 6)
            raise InputError(
                f"With adopted, column {layout.group!r} must mark the treated group, but it has {len(marks.shown)} "
                f"values ({listed}). If one value marks all the treated, name it "
                "with --treated (in Python, treated=). If several do, give a column that is 1 for the treated and 0 "
                "for the controls. If the column holds first treated periods, leave out adopted."
            )
        others = [name for k, name in enumerate(marks.shown) if k != meant[0]]
        found.notes.append(
            f"All {len(others)} other values of {layout.group!r}, such as {' and '.join(map(repr, others[:2]))}, count "
            "as controls. Drop or recode any that do not mark one."
        )
        return np.where(marks.rows == ABSENT, np.nan, marks.rows == meant[0])
    control = "missing" if len(marks.shown) < 2 else None
    codes = coding.coded(column, coding.GROUP, treated, labels, found.remarks, control).codes
    return np.where(codes < 0, np.nan, codes)


def _doubt_two_dates(found: Found, layout: Layout, seen: Levels, marks: Levels, start: Start) -> None:
    """Two values that are both periods, and of which `adopted` is one, may be two cohorts with no never treated."""
    are_periods = len(marks.shown) == 2 and set(marks.shown) <= set(seen.shown) and _dummy(marks) is None
    if not are_periods or not marks.named(start.adopted):
        return
    doubt = (
        f"The values of {layout.group!r}, {' and '.join(marks.shown)}, are periods too. If they are first treated "
        "periods, leave out adopted."
    )
    if start.treated is None:
        raise InputError(f"{doubt} If they name two groups, give a column that is 1 for the treated and 0 for others.")
    found.notes.append(doubt)


def _refuse_other_switches(found: Found, layout: Layout, own: Adoption, is_treated: np.ndarray, date: str) -> None:
    """With `adopted`, a column may switch on within a unit only in that period. Else it knows better than `adopted`."""
    rows = pd.DataFrame({"unit": found.ids["unit"].codes, "time": _row_times(own.periods, own.times), "on": is_treated})
    rows = rows[rows["unit"] >= 0].dropna()
    by_unit = rows.groupby("unit")["on"]
    switches = by_unit.transform("min") < by_unit.transform("max")
    is_at_odds = switches & (rows["on"] != (rows["time"] >= min(own.names)))
    if is_at_odds.any() and not rows.duplicated(["unit", "time"]).any():
        raise InputError(
            f"Column {layout.group!r} changes within units in another period than {date}, which adopted names. If it "
            "is 1 while a unit is treated, leave out adopted. If it marks a group, give each unit one value."
        )


def _by_group(found: Found, layout: Layout, seen: Levels, marks: Levels, start: Start) -> Adoption:
    """The column marks a group, all of which starts on one date."""
    _doubt_two_dates(found, layout, seen, marks, start)
    is_treated = _is_treated(found, layout, marks, start.treated)
    periods_meant = seen.named(start.adopted)
    date = seen.shown[periods_meant[0]] if len(periods_meant) == 1 else columns.label(start.adopted)
    try:
        if re.fullmatch(r"\d+,\d+", date) and not periods_meant:  # two dates, and no decimal comma
            raise InputError(date)
        clock = _clock(found, layout, seen, [date])
    except InputError as error:
        _clock(found, layout, seen, [])  # which raises if the periods themselves are at fault
        zone = " Their times may be midnight in another time zone." if "time zone" in str(error) else ""
        raise InputError(
            f"adopted is {date!r}, which has no certain place among the periods.{zone} Give one period, written as in "
            f"column {layout.time!r}, such as {seen.shown[-1]!r}."
        ) from None
    if not clock.times.min() < clock.starts[0] <= clock.times.max():
        first, last = (seen.shown[k] for k in (clock.times.argmin(), clock.times.argmax()))
        raise InputError(
            f"adopted is {date}, but it must lie after the first period, {first}, and by the last, {last}."
        )
    starts = np.select([is_treated == 1, is_treated == 0], [clock.starts[0], np.inf], np.nan)
    own = Adoption(seen, clock.times, starts, {clock.starts[0]: date}, clock.unit)
    if "unit" not in found.ids:
        return own
    if len(marks.shown) > 1:  # a lone mark may have been recorded in some waves only
        _refuse_other_switches(found, layout, own, is_treated, date)
    return _from_the_first(found, layout, own, found.ids["unit"], is_dummy=False)


def read(found: Found, layout: Layout, start: Start | None = None) -> Adoption:
    """`layout.group` holds each unit's first treated period, perhaps blank until then; or it is 1 while treated.

    With a `start`, it marks the treated group.
    """
    time, cohort = cast(str, layout.time), layout.group
    when, column = found.columns[time], found.columns[cohort]
    if isinstance(when.dtype, pd.PeriodDtype) and column.dtype.kind == "M":  # the type knows its fiscal year
        column = column.dt.tz_localize(None).dt.to_period(when.dtype.freq)
    seen = coding.levels_of(when, found.value_labels(time), found.remarks)
    marks = coding.levels_of(column, found.value_labels(cohort), found.remarks)
    if len(seen.shown) < 2:
        raise InputError(f"Column {time!r} must hold at least two periods. Is it the right column?")
    own = _by_group(found, layout, seen, marks, start) if start else _by_unit(found, layout, seen, marks)
    return own._replace(marks=marks)


def _by_unit(found: Found, layout: Layout, seen: Levels, marks: Levels) -> Adoption:
    cohort = layout.group
    adopters = found.ids.get("unit", found.ids.get("cluster"))
    dummy = _dummy(marks)
    if dummy is not None:
        if adopters is not None and (pd.Series(dummy).groupby(adopters, observed=True).nunique() > 1).any():
            return _from_the_first(found, layout, _by_dummy(found, layout, seen, dummy), adopters, is_dummy=True)
        if not set(seen.shown) & set(marks.shown):  # or the 1 may be a period
            raise none_adopts(layout)
        if len(seen.shown) > 2:
            found.notes.append(f"In column {cohort!r}, 1 is read as an adoption in period 1. {IF_A_GROUP}")
    else:
        doses.refuse_counts(layout, marks, adopters, partial(_times_of_rows, found, layout, seen))
        doses.refuse(found, layout, seen, marks)
    own = _by_date(found, layout, seen, marks)
    if not ((own.times.min() < own.starts) & (own.starts <= own.times.max())).any():
        raise none_adopts(layout)
    if adopters is not None:
        return _from_the_first(found, layout, own, adopters, is_dummy=False)
    if not (np.isfinite(own.starts) & (_row_times(seen, own.times) < own.starts)).any():
        raise InputError(
            f"Column {cohort!r} marks no row from before an adoption, so nothing says whose the earlier rows are. Name "
            "the unit or the cluster column, or give the first treated period in all of a cohort's rows."
        )
    return own
