"""`event_study`: several periods and adoption dates, as two-by-two comparisons that share their draws."""

from collections.abc import Sequence
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd
from pandas.api.types import is_bool, is_list_like

from otdid.analysis import steps
from otdid.analysis.event_study_result import EventStudy, Scope
from otdid.analysis.options import Options, is_whole, refuse_unknown, require
from otdid.analysis.weighted_sums import require_order
from otdid.checks import readings
from otdid.design import cohorts
from otdid.design.adoption import Start
from otdid.design.layout import Layout, Names, Variables
from otdid.design.selection import Excuses, Selection, select_many
from otdid.errors import InputError


def _scope(controls: str, window: Any, balanced: bool, anticipation: int) -> Scope:
    require("controls", controls, str(controls) in ("not_yet", "never"), "'not_yet' or 'never'")
    require("anticipation", anticipation, is_whole(anticipation, 0), "a whole number of periods, 0 or more")
    require("balanced", balanced, is_bool(balanced), "true or false")
    if window is None:
        if balanced:
            raise InputError("balanced needs a window, such as (-2, 3), over which the cohorts must be seen.")
        return Scope(controls, None, False, anticipation)
    ends = list(window) if is_list_like(window) else []
    are_numbers = len(ends) == 2 and all(isinstance(end, Real) for end in ends)
    expected = "the first and the last event time, such as (-2, 3), with the last 0 or more"
    require("window", window, are_numbers and ends[0] <= ends[1] and ends[1] >= 0, expected)
    return Scope(controls, (float(ends[0]), float(ends[1])), balanced, anticipation)


def _start(adopted: Any, treated: Any) -> Start | None:
    for name, value in {"adopted": adopted, "treated": treated}.items():
        require(name, value, not is_list_like(value), "a single value")
    if adopted is None and treated is not None:
        raise InputError("treated names a group, and so needs adopted, the period in which that group starts.")
    return None if adopted is None else Start(adopted, treated)


def _excuses(scope: Scope) -> Excuses:
    group = "treated from the first period on"
    if scope.anticipation:
        group = "treated, or anticipating it, from the first period on"
    unasked = "no cohort to compare it with"
    if scope.window:
        unasked = "outside the window of every balanced cohort" if scope.balanced else "outside the window"
    return Excuses(group, "no row of its period has all the outcomes", unasked)


def _select(
    layout: Layout, table: pd.DataFrame, scope: Scope, start: Start | None, chosen: Options
) -> tuple[Selection, cohorts.Timing]:
    found = layout.find(table)
    timing = cohorts.timing(found, layout, scope.anticipation, start)
    if scope.controls == "never" and not (timing.groups.codes == 0).any():
        raise InputError(f"No unit in {layout.group!r} is never treated (0, inf or missing). Set controls to not_yet.")
    wanted = timing.comparisons(scope.controls, scope.window)
    if not wanted and scope.window:
        raise InputError(
            "No cohort is seen at an event time in the window ({:g}, {:g}). Widen it.".format(*scope.window)
        )
    records = layout.coded_records(found, timing.groups, timing.periods, chosen.decimal)
    select = partial(select_many, records, layout, table.index, first_weight=chosen.panel_weights == "first")
    selection = select(wanted, _excuses(scope))
    if scope.window and scope.balanced:
        wanted = timing.balanced(list(selection.studies), scope.window[1])
        selection = select(wanted, _excuses(scope))
    if not any(timing.event_time(each.treated, each.after) >= 0 for each in selection.studies):
        raise InputError("No cohort has untreated controls in a period after its adoption. Add some, or periods.")
    lacking = len(wanted) - len(selection.studies)
    if lacking:
        selection.notes.append(
            f"{lacking} of {len(wanted)} cohort-period effects are left out, for lack of controls or of treated rows."
        )
    return selection, timing


def event_study(
    frame: Any,
    outcomes: Variables,
    cohort: str,
    time: str,
    *,
    unit: Names | None = None,
    adopted: Any = None,
    treated: Any = None,
    controls: str = "not_yet",
    window: Sequence[float] | None = None,
    balanced: bool = False,
    anticipation: int = 0,
    adjust: Variables | None = None,
    covariates: Variables | None = None,
    weights: str | None = None,
    cluster: Names | None = None,
    categorical: Names | None = None,
    missing: Any = None,
    **options: Any,
) -> EventStudy:
    """Estimate the effects of a lasting treatment that units adopt in one period or in several.

    cohort: the column with each unit's first treated period, and 0, infinite or missing for the never treated. It may
        be blank until adoption, or be 1 while a unit is treated and 0 before.
    adopted: the first treated period, if `cohort` only marks the treated group. `treated` then names that
        group's value, unless the coding is plain.
    controls: "not_yet" compares a cohort with all that are still untreated, "never" with the never treated alone.
    window: the first and the last event time to estimate. The overall effect and the test before treatment follow it.
    balanced: keep only the cohorts that are seen at every event time of the window, from 0 on.
    anticipation: for how many periods before its adoption a unit may react. It is no base and no control in those.

    The other arguments, and the `options` such as `methods`, `draws` and `combine`, are those of `estimate`.
    """
    refuse_unknown(options, event_study, Options)
    chosen, scope = Options(**options), _scope(controls, window, balanced, anticipation)
    require_order(outcomes, chosen.combine)
    require("time", time, time is not None, "the column of periods: an event study needs a long table")
    start = _start(adopted, treated)
    layout = Layout(
        outcomes, cohort, time, unit, covariates, weights, cluster, adjust, chosen.adjust_at, categorical, missing
    )
    table = steps.as_table(frame)
    select = partial(_select, table=table, scope=scope, start=start, chosen=chosen)
    selection, timing = select(layout)
    readings.settle(selection, layout, lambda other: select(other)[0])
    prepared = steps.prepared(selection, chosen)
    study = EventStudy(*prepared, timing=timing, scope=scope, cohort_column=cohort, combine=chosen.combine)
    return steps.answered(study)
