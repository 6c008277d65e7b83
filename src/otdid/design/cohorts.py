"""Many periods: the cohorts, and whom to compare with whom."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from otdid.design import adoption
from otdid.design.coding import ABSENT, LEFT_OUT, Coded
from otdid.design.layout import Found, Layout
from otdid.design.selection import Comparison
from otdid.errors import InputError
from otdid.readers import columns

MOST_COMPARISONS = 20_000
GAP = "a missing value"  # how the summary names that mark
Window = tuple[float, float]


class Timing(NamedTuple):
    """Group 0 is the never treated, and the cohorts follow in order. `times` and `starts` share one clock."""

    groups: Coded
    periods: Coded
    times: np.ndarray  # of each period
    starts: np.ndarray  # of each group's treatment; infinite for group 0
    bases: np.ndarray  # each group's last period that is neither treated nor anticipated
    unit: str  # of the clock, if it has a name
    never_marks: Sequence[str] = ()  # what the never treated have in the cohort's column

    def comparisons(self, controls: str, window: Window | None) -> list[Comparison]:
        """Each cohort's base against every other period in the window, with the groups that are untouched in both."""
        low, high = window or (-np.inf, np.inf)
        event_times = (self.times - self.starts[1:, None]).round(6)  # (cohorts, periods)
        is_base = np.arange(len(self.times)) == self.bases[1:, None]
        cohorts, periods = ((low <= event_times) & (event_times <= high) & ~is_base).nonzero()
        if len(cohorts) > MOST_COMPARISONS:
            remedy = "a narrower window" if window else "a window"
            raise InputError(
                f"{len(event_times):,} cohorts in {len(self.times):,} periods make {len(cohorts):,} comparisons, past "
                f"the limit of {MOST_COMPARISONS:,}. Give {remedy} of event times, as in "
                "--window=-5,10 (in Python, window=(-5, 10)), or use longer periods."
            )
        found = []
        for cohort, period in zip((cohorts + 1).tolist(), periods.tolist(), strict=True):
            base = int(self.bases[cohort])
            untouched = np.flatnonzero(self.bases >= max(base, period)).tolist() if controls == "not_yet" else [0]
            found.append(Comparison(cohort, tuple(group for group in untouched if group != cohort), base, period))
        return found

    def event_time(self, cohort: int, period: int) -> Any:
        gap = round(float(self.times[period] - self.starts[cohort]), 6)
        return int(gap) if gap.is_integer() else gap

    def balanced(self, comparisons: list[Comparison], last: float) -> list[Comparison]:
        """The comparisons of the cohorts that have one at every event time from 0 to `last`."""
        seen: dict[int, set[float]] = {}
        for each in comparisons:
            time = self.event_time(each.treated, each.after)
            if time >= 0:
                seen.setdefault(each.treated, set()).add(time)
        needed = set().union(*seen.values())
        is_reached = max(needed, default=-np.inf) + np.diff(self.times).min() > last
        kept = [each for each in comparisons if is_reached and seen.get(each.treated) == needed]
        if not kept:
            raise InputError(
                f"No cohort is seen, with controls, at every event time from 0 to {last:g}. End the window earlier, "
                "or leave out balanced."
            )
        return kept


def _periods_in_use(found: Found, layout: Layout, own: adoption.Adoption) -> tuple[Coded, np.ndarray]:
    """The periods in order, and their times. One in which no row has all the outcomes is left out."""
    outcomes = [found.columns[layout.variables[name][0]] for name in layout.outcome_names]
    complete = ~np.any([columns.is_missing(column) for column in outcomes], axis=0)
    rows = own.periods.rows
    in_use = np.unique(rows[complete & (rows != ABSENT)])
    if len(in_use) < 2:
        raise InputError(f"Fewer than two periods of {layout.time!r} have a row with all the outcomes. Add the data.")
    in_order = in_use[own.times[in_use].argsort(kind="stable")]
    codes = np.append(np.full(len(own.times), LEFT_OUT), ABSENT)
    codes[in_order] = np.arange(len(in_order))
    return Coded(codes[rows], tuple(own.periods.shown[k] for k in in_order)), own.times[in_order]


def timing(found: Found, layout: Layout, anticipation: int = 0, start: adoption.Start | None = None) -> Timing:
    own = adoption.read(found, layout, start)
    periods, times = _periods_in_use(found, layout, own)
    unknown, undated = found.remarks | np.isnan(own.starts), np.isinf(own.starts)
    if ((own.starts > times[-1]) & ~unknown & ~found.marked).any():  # the never treated have another mark
        unknown |= undated & found.marked
    starts, start_of_row = np.unique(np.where(unknown, np.inf, own.starts), return_inverse=True)

    # Each start's first treated period, counting on past the last one; and from that its base.
    beyond = np.ceil((starts - times[-1]) / (times[-1] - times[-2]))
    first_treated = np.where(starts <= times[-1], times.searchsorted(starts), len(times) - 1 + beyond)
    bases = first_treated - 1 - anticipation
    is_never = bases >= len(times) - 1
    is_cohort = ~is_never & (bases >= 0)
    if not (is_cohort & (starts <= times[-1])).any():
        if anticipation and ((times[0] < starts) & (starts <= times[-1])).any():
            raise InputError(
                f"With an anticipation of {anticipation}, no cohort has an earlier period to compare with. Lower it, "
                "or add earlier periods."
            )
        raise adoption.none_adopts(layout)
    late = [own.names[each] for each in starts[is_never & np.isfinite(starts)]]
    if late:
        found.notes.append(f"Cohort {', '.join(late[:8])} adopts after the last period, so counts as never treated.")

    group_of_start = np.select([is_never, is_cohort], [0, is_cohort.cumsum()], LEFT_OUT)
    names = ("never treated", *(own.names[each] for each in starts[is_cohort]))
    groups = np.where(unknown, ABSENT, group_of_start[start_of_row])
    marks = [*map(repr, own.marks.shown), GAP]  # the last for `ABSENT`
    return Timing(
        groups=Coded(groups, names),
        periods=periods,
        times=times,
        starts=np.append(np.inf, starts[is_cohort]),
        bases=np.append(len(times) - 1, bases[is_cohort]).astype(int),
        unit=own.unit,
        never_marks=[marks[k] for k in np.unique(own.marks.rows[groups == 0])],
    )
