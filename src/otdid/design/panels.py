"""What only a panel allows and requires: each unit keeps its group, and one wave's record can stand for it."""

import numpy as np
import pandas as pd

from otdid.design.layout import Layout, Records, parts_of
from otdid.errors import InputError


def _first_of_unit(values: np.ndarray, units: np.ndarray, known: np.ndarray) -> np.ndarray:
    """For each record, its unit's value in the first record that is `known`; NaN if there is none."""
    first = np.full(units.max() + 2, np.nan)  # a record with no unit reads the spare last entry
    rows = np.flatnonzero(known & (units >= 0))[::-1]
    first[units[rows]] = values[rows]
    return first[units]


def shared_names(layout: Layout, units: np.ndarray, periods: np.ndarray, others: dict[str, np.ndarray]) -> str:
    """What to do if units may share a name. `others` has the codes of the same rows' "group", and of any "cluster".

    One of them is proposed only if it tells apart all rows that have one name in one period.
    """
    rows = pd.DataFrame({"unit": units, "period": periods})
    for role, codes in others.items() if rows.duplicated().any() else []:
        if not rows.assign(other=codes).duplicated().any():
            return f"If each {role} numbers its units anew, give {layout.longer_unit(role)}."
    return "If several units share that name, give unit all the columns that tell them apart, as in state,county."


def _if_it_switches(steps: np.ndarray, is_two_by_two: bool) -> str:
    """What to do if units that have one row in a period change their group. `steps` have the signs of the changes."""
    remedies = []
    if is_two_by_two:
        remedies.append(
            "If the column says whether a unit is treated at the time, drop the units that are already treated in the "
            "earlier period."
        )
    if (steps < 0).any() and (steps > 0).any():
        remedies.append("If a name means another unit in each period, leave out unit.")
    return " ".join(remedies)


def _check_units(keys: pd.DataFrame, layout: Layout, index: pd.Index, periods: tuple[str, ...]) -> None:
    units, period = keys["unit"].cat.codes.to_numpy(int), keys["period"].to_numpy()
    known = (units >= 0) & (keys["group"].to_numpy() >= 0) & (period >= 0)

    def where(records: np.ndarray) -> str:
        rows = index[keys["row"][known & records].unique()[:4]]
        return f"{'lines' if index.name == 'line' else 'rows'} {', '.join(map(str, rows))}"

    by_role = {"group": keys["group"].to_numpy()}
    if "cluster" in keys:
        by_role["cluster"] = keys["cluster"].cat.codes.to_numpy()

    def remedy() -> str:
        return shared_names(layout, units[known], period[known], {role: own[known] for role, own in by_role.items()})

    repeated = known & pd.Series(np.where(known, units * len(periods) + period, -1)).duplicated().to_numpy()
    for role, codes in by_role.items():
        first = _first_of_unit(codes, units, known & (codes >= 0))
        changes = known & (codes >= 0) & (codes != first)
        if changes.any():
            at, is_two_by_two = changes.argmax(), role == "group" and len(periods) == 2 and codes.max() == 1
            steps = (codes - first) * (period - _first_of_unit(period, units, known & (codes >= 0)))
            advice = remedy() if repeated.any() else _if_it_switches(steps[changes], is_two_by_two)
            own = np.flatnonzero(known & (codes >= 0) & (units == units[at]))
            one_of_each = np.isin(np.arange(len(keys)), own[np.unique(codes[own], return_index=True)[1]])
            column = ", ".join(parts_of(role, keys)) or layout.group
            raise InputError(
                f"Unit {keys['unit'][at]!r} is in more than one {role} ({where(one_of_each)}) by column {column!r}. "
                f"A unit keeps its {role}, so correct any slip. {advice}".strip()
            )
    if repeated.any():
        at = repeated.argmax()
        message = (
            f"Unit {keys['unit'][at]!r} has more than one row in period {periods[period[at]]!r} "
            f"({where((units == units[at]) & (period == period[at]))}). {remedy()} If the rows are different members "
            "of it, pass that column as the cluster instead. If they are copies, remove them."
        )
        if len(periods) == 2:
            message += (
                " If they are several periods that the time column lumps together, run an event study on those periods."
            )
        raise InputError(message)


def grouped_by_later_wave(records: Records, layout: Layout) -> Records:
    """A treatment dummy is 1 only for the treated after treatment. Their earlier rows belong to that group too."""
    keys = records.keys
    group, later = keys["group"].to_numpy(), keys["period"].to_numpy() == 1
    before = (keys["period"].to_numpy() == 0) & (group >= 0)
    joins = before & (_first_of_unit(group, keys["unit"].cat.codes.to_numpy(int), later) == 1)
    if (group[before] == 1).any() or not joins.any():
        return records
    note = (
        f"Column {layout.group!r} is {records.groups[1]!r} only after treatment, so it is read as a treatment dummy: "
        "the units that have it then are the treated group."
    )
    return records._replace(keys=keys.assign(group=np.where(joins, 1, group)), notes=[*records.notes, note])


def first_weights(keys: pd.DataFrame) -> np.ndarray:
    """For each record, its unit's earliest weight that is neither missing nor zero."""
    units, period = keys["unit"].cat.codes.to_numpy(int), keys["period"].to_numpy()
    weights, order = keys["weight"].to_numpy(copy=True), period.argsort(kind="stable")
    weights[order] = _first_of_unit(weights[order], units[order], ((period >= 0) & (weights > 0))[order])
    return weights


def completed(records: Records, layout: Layout, index: pd.Index, *, first_weight: bool) -> Records:
    """Checked records, in which a covariate or weight that no unit has twice stands for all the unit's periods."""
    _check_units(records.keys, layout, index, records.periods)
    units, period = records.keys["unit"].cat.codes.to_numpy(int), records.keys["period"].to_numpy()
    values, weights, notes = records.values.copy(), records.keys["weight"].to_numpy(copy=True), list(records.notes)
    others = list(zip(layout.variables, values.T, strict=True))[len(layout.outcome_names) :]
    for name, column in [*others, *([(layout.weights, weights)] if layout.weights is not None else [])]:
        known = ~np.isnan(column) & (units >= 0) & (period >= 0)
        if known.any() and np.bincount(units[known]).max() == 1:
            column[:] = _first_of_unit(column, units, known)
            waves = " or ".join(repr(records.periods[k]) for k in np.unique(period[known]))
            notes.append(f"Column {name!r} is recorded once for each unit, in period {waves}, and stands for the unit.")
    if first_weight and layout.weights is not None:
        first = first_weights(records.keys.assign(weight=weights))
        if (np.abs(weights - first) > 1e-6 * first)[(weights > 0) & (period >= 0)].any():
            notes.append(f"Column {layout.weights!r} changes within units, and each keeps its first weight.")
        weights = np.where((weights == 0) | np.isnan(first), weights, first)  # a zero still drops its row
    return records._replace(keys=records.keys.assign(weight=weights), values=values, notes=notes)
