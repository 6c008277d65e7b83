"""Check a table's records, drop those that cannot be used, and form the studies."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.inference.blocks import Study
from otdid.samples import Cells, Sample
from otdid.tables import panels
from otdid.tables.coding import ABSENT, LEFT_OUT
from otdid.tables.layout import Layout, Records

LEAST_WEIGHT = 1e-13  # as a share of all; the solver loses a smaller one in rounding
MOST_DUMMIES = 1000
UNPAIRED = "its unit lacks a complete row in the other period"


class Comparison(NamedTuple):
    """One two-by-two design, by the codes of its groups and periods."""

    treated: int
    controls: Sequence[int]
    before: int
    after: int


@dataclass(frozen=True)
class Selection:
    """A study, what its parts are called, and what became of each row of the table.

    An event study has several: `studies` holds them all, and `study` is the first.
    """

    study: Study
    outcomes: list[str]
    covariates: list[str]
    groups: tuple[str, ...]
    periods: tuple[str, ...]
    blocks_are: str  # "rows", "units" or "clusters"
    treated_units: list[str] | None  # in the order of the treated cells, for a panel
    rows: int
    dropped: pd.DataFrame  # columns row (as the table's index has it) and reason
    adjust: list[str] = field(default_factory=list)
    regressors: list[str] = field(default_factory=list)  # the same, with a dummy for each category
    notes: list[str] = field(default_factory=list)
    studies: dict[Comparison, Study] = field(default_factory=dict)

    @property
    def all_studies(self) -> list[Study]:
        return list(self.studies.values()) or [self.study]

    @property
    def rows_used(self) -> int:
        return self.rows - len(self.dropped)


def _check_weights(keys: pd.DataFrame, index: pd.Index) -> None:
    weights = keys["weight"]
    unusable = (weights < 0) | weights.between(0, LEAST_WEIGHT * weights.sum(), "neither")
    if unusable.any():
        row, weight = keys.loc[unusable.idxmax(), ["row", "weight"]]
        raise InputError(
            f"The weight {weight:g} on {index.name or 'row'} {index[int(row)]} is negative, or too small to count. "
            "Correct it, or set it to 0 to drop the row."
        )


def _faults(records: Records, names: list[str], left_out: str) -> dict[str, np.ndarray]:
    """For each reason to drop a record, the records that have it."""
    keys = records.keys
    faults = {left_out: keys["group"] == LEFT_OUT, "in another period": keys["period"] == LEFT_OUT}
    faults |= {f"no {role}": keys[role] == ABSENT for role in ("group", "period")}
    faults |= {f"no {role}": keys[role].isna() for role in ("unit", "cluster") if role in keys}
    faults |= {f"{name} is missing": np.isnan(column) for name, column in zip(names, records.values.T, strict=False)}
    faults["the weight is missing or zero"] = ~(keys["weight"] > 0)
    return {reason: np.asarray(has) for reason, has in faults.items()}


def _in_order(records: Records, usable: np.ndarray) -> dict[tuple[int, int], np.ndarray]:
    """The usable records of each group and period, in an order that is not the table's: a seed fixes the draws."""
    keys, found = records.keys, {}
    names = [keys[role].cat.codes.to_numpy() for role in ("cluster", "unit") if role in keys]
    columns = [keys["weight"].to_numpy(), *records.values.T, *names]
    cell = np.where(usable, keys["group"] * len(records.periods) + keys["period"], -1)
    for number, rows in sorted(pd.Series(cell).groupby(cell).indices.items()):
        order = columns[-1][rows].argsort()
        if not (np.diff(columns[-1][rows][order]) > 0).all():
            order = np.lexsort([column[rows] for column in columns])
        found[divmod(number, len(records.periods))] = rows[order]
    return {cell: rows for cell, rows in found.items() if cell[0] >= 0}


def _cells(by_cell: dict, comparison: Comparison, units: np.ndarray | None, can_start: np.ndarray) -> list[np.ndarray]:
    """The records of a comparison's four cells. A panel's units need both periods."""
    found, none = [], np.empty(0, dtype=int)
    for groups in (comparison.controls, [comparison.treated]):
        before, after = (
            np.concatenate([none, *(by_cell.get((group, period), none) for group in groups)])
            for period in (comparison.before, comparison.after)
        )
        if units is not None:
            before = before[can_start[before]]
            _, first, second = np.intersect1d(units[before], units[after], assume_unique=True, return_indices=True)
            before, after = before[first], after[second]
        found += [before, after]
    return found


def _with_dummies(records: Records, layout: Layout, used: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The values with each categorical column spread into dummies; and the names of all the regressors."""
    first = len(layout.variables) - len(layout.adjust_names)
    parts, names = [records.values[:, :first]], []
    for name, column in zip(layout.adjust_names, records.values.T[first:], strict=True):
        if name not in records.categories:
            parts.append(column[:, None])
            names.append(str(name))
            continue
        present = np.unique(column[used & ~np.isnan(column)]).astype(int)
        if len(present) > MOST_DUMMIES:
            raise InputError(
                f"Column {name!r} has {len(present):,} categories, past the limit of {MOST_DUMMIES:,}. Group them."
            )
        parts.append(column[:, None] == present)
        names += [f"{name} = {records.categories[name][k]}" for k in present]
    return np.hstack(parts) if names else records.values, names


def _no_comparison(records: Records, cells: list[np.ndarray], reasons: pd.Series) -> InputError:
    if len(records.groups) != 2 or len(records.periods) != 2:
        return InputError(
            "No cohort can be compared: each needs usable rows before and after its adoption, and untreated controls "
            "in the same periods. Add controls or, if the periods hold different units, leave out the unit column."
        )
    group, period = divmod([len(rows) for rows in cells].index(0), 2)
    own = reasons[(records.keys["group"] == group) & (records.keys["period"] == period)]
    why = "; ".join(f"{reason} ({count})" for reason, count in own.value_counts().items())
    return InputError(
        f"Group {records.groups[group]!r} has no usable rows in period {records.periods[period]!r}"
        f"{f'. All were dropped: {why}' if why else ''}. The design needs both groups in both periods. "
        "Add the rows or, if the periods hold different units, leave out the unit column. A dummy that is 1 only "
        "after treatment names the group only in a panel."
    )


def select_many(
    records: Records, layout: Layout, index: pd.Index, comparisons: list[Comparison], *, first_weight: bool
) -> Selection:
    """A study for each comparison that has rows in all four cells. They share one numbering of the blocks."""
    panel, names, adjust = "unit" in records.keys, list(layout.variables), layout.adjust_names
    if panel:
        records = panels.completed(records, layout, index, first_weight=first_weight)
    keys, moved = records.keys, len(names) - len(adjust)
    _check_weights(keys, index)
    left_out = "treated from the first period on" if records.groups[0] == "never treated" else "in another group"
    faults = _faults(records, names[:moved] if panel else names, left_out)
    by_cell = _in_order(records, ~np.any(list(faults.values()), axis=0))
    units = keys["unit"].cat.codes.to_numpy() if panel else None
    can_start = ~np.isnan(records.values[:, moved:]).any(axis=1)  # a panel needs its regressors only before
    tried = {comparison: _cells(by_cell, comparison, units, can_start) for comparison in comparisons}
    cells = {comparison: rows for comparison, rows in tried.items() if all(map(len, rows))}
    used = np.zeros(len(keys), dtype=bool)
    for rows in (rows for four in (cells or tried).values() for rows in four):
        used[rows] = True
    faults = faults | _faults(records, names, left_out) | {UNPAIRED if panel else "in no comparison": ~used}
    lost = np.flatnonzero(~used)
    first_fault = np.argmax([has[lost] for has in faults.values()], axis=0)
    reasons = pd.Series(np.array(list(faults), dtype=object)[first_fault], lost)
    if not cells:
        raise _no_comparison(records, next(iter(tried.values()), []), reasons)

    role = next((role for role in ("cluster", "unit") if role in keys), None)
    order, blocks = np.concatenate(list(by_cell.values())), np.zeros(len(keys), dtype=int)
    if role:
        blocks[used] = np.unique(keys[role].cat.codes.to_numpy()[used], return_inverse=True)[1]
    else:
        blocks[order[used[order]]] = np.arange(used.sum())
    values, regressors = _with_dummies(records, layout, used)
    weights, studies = keys["weight"].to_numpy(), {}
    for comparison, four in cells.items():
        samples = [Sample(values[rows], weights[rows]) for rows in four]
        for before, after in (samples[:2], samples[2:]) if panel else ():
            after.points[:, moved:] = before.points[:, moved:]
        studies[comparison] = Study(Cells(*samples), tuple(blocks[rows] for rows in four), int(blocks.max()) + 1)

    # In a wide table a row has two records; the one with a fault of its own says why the row went.
    dropped = pd.DataFrame({"row": keys["row"].to_numpy()[lost], "reason": reasons, "last": reasons == UNPAIRED})
    dropped = dropped.sort_values(["row", "last"], kind="stable").drop_duplicates("row")
    outcomes = len(layout.outcome_names)
    return Selection(
        study=next(iter(studies.values())),
        outcomes=names[:outcomes],
        covariates=names[outcomes:moved],
        groups=records.groups,
        periods=records.periods,
        blocks_are=f"{role or 'row'}s",
        treated_units=keys["unit"].iloc[next(iter(cells.values()))[2]].tolist() if panel else None,
        rows=len(index),
        dropped=pd.DataFrame({"row": index[dropped["row"]].to_flat_index(), "reason": dropped["reason"].to_numpy()}),
        adjust=adjust,
        regressors=regressors,
        notes=list(records.notes),
        studies=studies,
    )


def select(records: Records, layout: Layout, index: pd.Index, *, first_weight: bool = False) -> Selection:
    """The study of two groups in two periods."""
    if "unit" in records.keys:
        records = panels.grouped_by_later_wave(records, layout)
    return select_many(records, layout, index, [Comparison(1, (0,), 0, 1)], first_weight=first_weight)
