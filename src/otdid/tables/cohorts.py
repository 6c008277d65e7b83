"""Many periods: when each row was seen, when its unit adopted the treatment, and whom to compare with whom."""

import re
from typing import Any, NamedTuple

import numpy as np

from otdid.errors import InputError
from otdid.tables import coding, periods
from otdid.tables.coding import ABSENT, LEFT_OUT, Coded, Levels
from otdid.tables.columns import key
from otdid.tables.layout import Found, Layout
from otdid.tables.selection import Comparison

NEVER = r"0|\+?inf(inity)?|never( ?treated)?|untreated|control|no"
NUMBER = r"-?\d+(\.\d+)?"
PLAIN = 10_000  # smaller numbers are a clock of their own; 201912 and 202001 are not 89 apart


class Timing(NamedTuple):
    """Group 0 is the never treated, and the cohorts follow in order. `times` and `starts` share one clock."""

    groups: Coded
    periods: Coded
    times: np.ndarray  # of each period
    starts: np.ndarray  # of each group's treatment; infinite for group 0

    def comparisons(self, controls: str) -> list[Comparison]:
        """Each cohort's last untreated period against every other, with the groups untreated in both."""
        found = []
        for cohort, start in enumerate(self.starts[1:], 1):
            base = int(self.times.searchsorted(start)) - 1
            for period in np.delete(np.arange(len(self.times)), base).tolist():
                untreated = np.flatnonzero(self.starts > self.times[max(base, period)]).tolist()
                others = [0] if controls == "never" else [group for group in untreated if group != cohort]
                found.append(Comparison(cohort, tuple(others), base, period))
        return found

    def event_time(self, comparison: Comparison) -> Any:
        gap = round(float(self.times[comparison.after] - self.starts[comparison.treated]), 6)
        return int(gap) if gap.is_integer() else gap


def _clock(found: Found, layout: Layout, seen: Levels, adopted: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The periods and adoption dates as numbers: their own or, for other labels, the count of periods before them."""
    labels = [key(name) for name in [*seen.shown, *adopted]]
    count, column = len(seen.shown), found.columns[str(layout.time)]
    if all(name.endswith("-01-01") for name in labels[:count]):  # Stata's years
        labels = [name.removesuffix("-01-01") for name in labels]
    if all(re.fullmatch(NUMBER, name) for name in labels) and periods.ranks(labels[:count]):
        places = np.array(labels, dtype=float)
        if np.abs(places[:count]).max() < PLAIN:
            return places[:count], places[count:]
    else:
        distinct = list(dict.fromkeys(labels))
        order = periods.ranks(distinct) or (len(distinct) == count and coding.deliberate_order(column, seen))
        if not order:
            raise InputError(
                f"The order of the periods in {layout.time!r} ({', '.join(seen.shown[:4])}, …) and the adoption dates "
                f"in {layout.group!r} ({', '.join(adopted[:4])}) is not certain. Write both in one form: four-digit "
                "years, dates such as 2019-12-31, or 1, 2, 3 and so on."
            )
        places = np.array([order[distinct.index(name)] for name in labels])
    counted = np.sort(places[:count]).searchsorted(places).astype(float)
    return counted[:count], counted[count:]


def timing(found: Found, layout: Layout) -> Timing:
    """`layout.group` holds each unit's first treated period: 0, infinite or missing for the never treated."""
    time, cohort = str(layout.time), layout.group
    seen = coding.levels_of(found.columns[time], found.value_labels(time), found.remarks)
    first = coding.levels_of(found.columns[cohort], found.value_labels(cohort), found.remarks)
    if len(seen.shown) < 2:
        raise InputError(f"Column {time!r} must hold at least two periods. Is it the right column?")
    never = np.array([bool(re.fullmatch(NEVER, key(name))) for name in first.shown], dtype=bool)
    if "0" in first.shown and any(name.startswith("-") for name in seen.shown):
        if never.sum() == 1 and not ((first.rows == ABSENT) & ~found.remarks).any():
            raise InputError(
                f"In column {cohort!r}, 0 may mean never treated or treated from period 0. Mark the never treated "
                "as missing or inf, or number the periods from 1."
            )
        never[first.shown.index("0")] = False
    adopted = [name for name, is_never in zip(first.shown, never, strict=True) if not is_never]
    times, dates = _clock(found, layout, seen, adopted)
    start = np.full(len(never) + 1, np.inf)  # the last entry serves the rows with no cohort
    start[np.flatnonzero(~never)] = dates
    if late := [name for name, date in zip(adopted, dates, strict=True) if date > times.max()]:
        found.notes.append(
            f"Cohort {', '.join(sorted(late))} adopts after the last period, so counts as never treated."
        )
    starts = np.unique(start[(times.min() < start) & (start <= times.max())])
    if not len(starts):
        raise InputError(
            f"No unit in {cohort!r} adopts the treatment after the first period and by the last. That column must "
            f"hold each unit's first treated period, written as in {time!r}, and not a dummy."
        )
    group = np.select([start > times.max(), start <= times.min()], [0, LEFT_OUT], starts.searchsorted(start) + 1)
    names = [min(name for name, date in zip(adopted, dates, strict=True) if date == each) for each in starts]
    order = times.argsort()
    return Timing(
        Coded(np.where(found.remarks, ABSENT, group[first.rows]), ("never treated", *names)),
        Coded(np.append(order.argsort(), ABSENT)[seen.rows], tuple(seen.shown[k] for k in order)),
        times[order],
        np.append(np.inf, starts),
    )
