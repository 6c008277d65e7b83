"""Check a table's records, drop those that cannot be used, and form the studies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from otdid.design import clusters, flat_columns, panels, regressors
from otdid.design.coding import ABSENT, LEFT_OUT
from otdid.design.layout import Layout, Records, parts_of
from otdid.errors import InputError
from otdid.inference.blocks import Cohort, Study
from otdid.samples import Cells, Sample

LEAST_WEIGHT = 1e-13  # as a share of all; the solver loses a smaller one in rounding
UNEVEN = 1e-6  # of a column's range: changes that differ by less are the same but for rounding
UNPAIRED = "its unit lacks a complete row in the other period"


class Excuses(NamedTuple):
    """Why sound rows go unused: their group or period is left out, or no comparison asks for them."""

    group: str = "in another group"
    period: str = "in another period"
    unasked: str = "in no comparison"


class Comparison(NamedTuple):
    """One two-by-two design, by the codes of its groups and periods."""

    treated: int
    controls: Sequence[int]
    before: int
    after: int


CellRecords = dict[Comparison, list[np.ndarray]]  # the records' numbers in each of a comparison's four cells


class Columns(NamedTuple):
    """The names of the columns that play these parts. A cell holds the outcomes first, and then the covariates."""

    outcomes: list[str]
    covariates: list[str]
    weights: str | None


class Adjustment(NamedTuple):
    """The control variables. A cell holds the `regressors` last."""

    columns: list[str]
    regressors: list[str]  # the same, with a dummy for each category; and last any changes that are adjusted for
    at: str | None  # as the user gave `adjust_at`
    changing: list[str]  # the columns that change within a panel's units
    lost: list[str]  # those of which rounding leaves nothing new
    redundant: list[str]  # those that are constant, or follow from the others


class Rows(NamedTuple):
    """What became of the table's rows."""

    used: int
    dropped: pd.DataFrame  # with the columns row (as the table's index has it), reason and group
    records: Records  # all of them, used or not
    lost_cohorts: dict[int, int]  # those with no usable rows for any comparison after their base; and that base
    faults: dict[str, np.ndarray]  # for each kind of gap in a record, which records have it


@dataclass(frozen=True)
class Selection:
    """A study for each comparison, and what their parts are called. Two periods have one comparison."""

    studies: dict[Comparison, Study]
    groups: tuple[str, ...]
    periods: tuple[str, ...]
    sizes: list[int]  # of each group: its units in use or, without units, its rows
    blocks_are: str  # "rows", "units" or "clusters"
    block_labels: np.ndarray  # for each block, a number that any selection from the same table gives it too
    treated_units: list[str] | None  # for a panel, in the order of the first study's treated cells
    columns: Columns
    adjust: Adjustment
    rows: Rows
    notes: list[str]

    @property
    def study(self) -> Study:
        return next(iter(self.studies.values()))

    @property
    def all_studies(self) -> list[Study]:
        return list(self.studies.values())

    @property
    def after_the_base(self) -> dict[Comparison, Study]:
        """The studies behind the overall effect."""
        return {each: study for each, study in self.studies.items() if each.after > each.before}

    @property
    def outcomes(self) -> list[str]:
        return self.columns.outcomes

    @property
    def is_panel(self) -> bool:
        return self.treated_units is not None


def _check_weights(keys: pd.DataFrame, name: str | None, index: pd.Index) -> None:
    weights = keys["weight"]
    unusable = (weights < 0) | weights.between(0, LEAST_WEIGHT * weights.sum(), "neither")
    if unusable.any():
        row, weight = keys.loc[unusable.idxmax(), ["row", "weight"]]
        raise InputError(
            f"The weight {weight:g} on {index.name or 'row'} {index[int(row)]} of {name!r} is negative, or too small "
            "to count. Correct it, or set it to 0 to drop the row."
        )


def _faults(records: Records, layout: Layout, variables: int) -> dict[str, np.ndarray]:
    """For each gap in a record's keys, its weight or its first so many `variables`, the records that have it."""
    keys = records.keys
    gaps = [(layout.group, keys["group"] == ABSENT), (layout.time, keys["period"] == ABSENT)]
    gaps += [(name, keys[part].isna()) for role in ("unit", "cluster") for name, part in parts_of(role, keys).items()]
    is_later = keys["period"].to_numpy() == 1
    for parts, values in zip(layout.variables.values(), records.values.T[:variables], strict=False):
        gaps += [(parts[0], np.isnan(values) & ~is_later), (parts[-1], np.isnan(values) & is_later)]  # if it is wide
    gaps.append((layout.weights, keys["weight"].isna()))
    faults: dict[str, np.ndarray] = {}
    for name, has in gaps:
        faults[f"{name} is missing"] = faults.get(f"{name} is missing", False) | np.asarray(has)
    return faults | {f"the weight {layout.weights} is zero": keys["weight"].to_numpy() == 0}


def _in_order(records: Records, usable: np.ndarray, variables: list[str]) -> np.ndarray:
    """The usable records by group and period, and within those not in the table's order: a seed fixes the draws."""
    keys, found = records.keys, [np.empty(0, dtype=int)]
    names = [keys[role].cat.codes.to_numpy() for role in ("cluster", "unit") if role in keys]
    by_name = np.argsort([str(name) for name in variables], kind="stable")  # so that their order changes no draw
    columns = [keys["weight"].to_numpy(), *(records.values[:, j] for j in by_name), *names]  # the last sorts first
    cell = np.where(usable, keys["group"] * len(records.periods) + keys["period"], -1)
    for number, rows in sorted(pd.Series(cell).groupby(cell).indices.items()):
        if number < 0:
            continue
        order = columns[-1][rows].argsort()  # used only if there are no ties
        has_ties = not (np.diff(columns[-1][rows][order]) > 0).all()
        if has_ties:
            order = np.lexsort([column[rows] for column in columns])
        found.append(rows[order])
    return np.concatenate(found)


def _cells(records: Records, order: np.ndarray, comparisons: list[Comparison], can_start: np.ndarray) -> CellRecords:
    """The records of each comparison's four cells. A panel's units need both periods, and `can_start` in the first."""
    keys = records.keys
    groups, periods = keys["group"].to_numpy(), keys["period"].to_numpy()
    units = keys["unit"].cat.codes.to_numpy() if "unit" in keys else None
    if units is not None:
        order = order[units[order].argsort(kind="stable")]
    in_period = [np.empty(0, dtype=int)] * len(records.periods)
    for period, places in pd.Series(order).groupby(periods[order]).indices.items():
        in_period[period] = order[places]

    found, unit_count = {}, 0 if units is None else int(units.max()) + 1
    for comparison in comparisons:
        before, after = in_period[comparison.before], in_period[comparison.after]
        if units is not None:
            record_after = np.full(unit_count, -1)  # of each unit
            record_after[units[after]] = after
            before = before[can_start[before] & (record_after[units[before]] >= 0)]
            after = record_after[units[before]]
        is_control = np.zeros(len(records.groups), dtype=bool)
        is_control[list(comparison.controls)] = True
        is_treated = np.arange(len(records.groups)) == comparison.treated
        found[comparison] = [rows[side[groups[rows]]] for side in (is_control, is_treated) for rows in (before, after)]
    return found


def _no_comparison(records: Records, cells: list[np.ndarray], reasons: pd.Series) -> InputError:
    remedy = "If the periods hold different units, leave out the unit column."
    if "unit" not in records.keys:
        remedy = (
            "A dummy that is 1 only during treatment names the group only in a panel. For such a dummy, name the unit, "
            "or mark the treated in their earlier rows too."
        )
    if len(records.groups) != 2 or len(records.periods) != 2:
        return InputError(
            "No cohort can be compared: each needs usable rows in the period just before its adoption and after it, "
            f"and untreated controls in the same periods. Add them. {remedy}"
        )
    group, period = divmod([len(rows) for rows in cells].index(0), 2)
    own = reasons[(records.keys["group"] == group) & (records.keys["period"] == period)]
    counts = own.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    why = "; ".join(f"{reason} ({count})" for reason, count in counts.items())
    return InputError(
        f"Group {records.groups[group]!r} has no usable rows in period {records.periods[period]!r}"
        f"{f'. All were dropped: {why}' if why else ''}. The design needs both groups in both periods. "
        f"Add the rows. {remedy}"
    )


def _unmatched(records: Records, tried: CellRecords, excuses: Excuses) -> dict[str, np.ndarray]:
    """For each reason why a comparison cannot use a sound record, the records that may have it; the truest first."""
    shape = (len(records.groups), len(records.periods))
    made, without_controls, without_treated, idle = np.zeros((4, *shape), dtype=bool)
    for (treated, controls, before, after), four in tried.items():
        has_controls, has_treated = all(map(len, four[:2])), all(map(len, four[2:]))
        for period in (before, after):
            if (has_controls and has_treated) or len(tried) == 1:
                made[[treated, *controls], period] = True
            else:
                (without_controls if has_treated else without_treated)[treated, period] = True
                idle[list(controls), period] = True
    tables = {
        UNPAIRED: made | without_treated if "unit" in records.keys else made,
        "no untreated controls to compare it with": without_controls,
        "its cohort has no rows in the other period": without_treated,
        "no cohort to compare it with": idle,
        excuses.unasked: np.ones(shape, dtype=bool),
    }
    groups, periods = (records.keys[role].to_numpy().clip(0) for role in ("group", "period"))
    return {reason: table[groups, periods] for reason, table in tables.items()}


def _reasons(faults: dict[str, np.ndarray], used: np.ndarray) -> pd.Series:
    """Why each record that is not `used` was dropped: its first fault."""
    lost = np.flatnonzero(~used)
    first_fault = np.argmax([has[lost] for has in faults.values()], axis=0)
    return pd.Series(np.array(list(faults), dtype=object)[first_fault], lost)


def _dropped_rows(records: Records, reasons: pd.Series, index: pd.Index) -> pd.DataFrame:
    """In a wide table a row has two records; the one with a fault of its own says why the row went."""
    rows = records.keys["row"].to_numpy()[reasons.index]
    groups = records.keys["group"].to_numpy()[reasons.index]
    order = np.lexsort((reasons == UNPAIRED, rows))
    kept = order[np.unique(rows[order], return_index=True)[1]]  # each row's first record in that order
    described = {"reason": reasons.to_numpy()[kept], "group": groups[kept]}
    return pd.DataFrame({"row": index[rows[kept]].to_flat_index(), **described})


def _blocks(keys: pd.DataFrame, order: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray, str]:
    """Each used record's block, numbered from 0; each block's label; and what the blocks are."""
    blocks = np.zeros(len(keys), dtype=int)
    for role in ("cluster", "unit"):
        if role in keys:
            labels, blocks[used] = np.unique(keys[role].cat.codes.to_numpy()[used], return_inverse=True)
            return blocks, labels, f"{role}s"
    labels = order[used[order]]
    blocks[labels] = np.arange(len(labels))
    return blocks, labels, "rows"


def _rounding(columns: np.ndarray) -> np.ndarray:
    """For each column, the gap below which two changes in it are the same."""
    return UNEVEN * np.ptp(columns, axis=0) + 2 * flat_columns.ROUNDING * np.abs(columns).max(axis=0)


def _within_units(cells: Cells, first: int, changing: list[int]) -> Cells:
    """In both periods, a panel's regressors, from column `first` on, are the earlier values and some columns' changes.

    So a slope across units cannot pass for the effect of a change. A change counts from the controls' usual one.
    """
    changes = [after.points[:, changing] - before.points[:, changing] for before, after in (cells[:2], cells[2:])]
    usual = np.sort(changes[0], axis=0)[len(changes[0]) // 2]
    rounding = _rounding(cells.control_before.points[:, changing])
    found = []
    for (before, after), change in zip((cells[:2], cells[2:]), changes, strict=True):
        fixed = [before.points[:, first:], np.where(np.abs(change - usual) > rounding, change - usual, 0)]
        found += [Sample(np.hstack([cell.points[:, :first], *fixed]), cell.weights) for cell in (before, after)]
    return Cells(*found)


def _cohorts(cells: CellRecords, keys: pd.DataFrame, usable: np.ndarray, blocks: np.ndarray) -> dict[int, Cohort]:
    """A panel's cohort weighs as its units do at first. Any other weighs as its mean share of a period's weight."""
    members: dict[int, list[np.ndarray]] = {}
    for comparison, four in cells.items():
        members.setdefault(comparison.treated, []).extend(four[2:])
    periods, weights = keys["period"].to_numpy(), keys["weight"].to_numpy()
    totals = np.bincount(periods[usable], weights[usable])  # (periods,)
    firsts = panels.first_weights(keys) if "unit" in keys else None
    found = {}
    for cohort, own in members.items():
        rows = np.unique(np.concatenate(own))
        if firsts is None:
            shares = weights[rows] / totals[periods[rows]] / len(np.unique(periods[rows]))
        else:
            rows = rows[np.unique(keys["unit"].cat.codes.to_numpy()[rows], return_index=True)[1]]
            shares = firsts[rows]
        order = np.lexsort((shares, blocks[rows]))  # so that the order of the rows changes no sum
        distinct, places = np.unique(blocks[rows][order], return_inverse=True)
        found[cohort] = Cohort(distinct, np.bincount(places, shares[order]))
    return found


def _changing(records: Records, names: list[str], cells: CellRecords) -> list[str]:
    """Those of a panel's last columns that change unevenly between periods. Age, say, changes alike for all."""
    values, changes = records.values[:, records.values.shape[1] - len(names) :], np.zeros(len(names), dtype=bool)
    for four in cells.values() if names else []:
        before, after = values[np.concatenate(four[::2])], values[np.concatenate(four[1::2])]
        unevenness = np.fmax.reduce(after - before) - np.fmin.reduce(after - before)  # missing values aside
        changes |= unevenness > _rounding(before)
    return [name for name, does in zip(names, changes, strict=True) if does]


def _lost_cohorts(tried: CellRecords) -> dict[int, int]:
    later = {each: four for each, four in tried.items() if each.after > each.before}
    seen = {each.treated for each, four in later.items() if all(map(len, four[2:]))}
    return {each.treated: each.before for each in later if each.treated not in seen}


def _sizes(keys: pd.DataFrame, groups: int) -> list[int]:
    counted = keys.drop_duplicates("unit") if "unit" in keys else keys
    return np.bincount(counted["group"], minlength=groups).tolist()


def select_many(
    records: Records,
    layout: Layout,
    index: pd.Index,
    comparisons: list[Comparison],
    excuses: Excuses,
    *,
    first_weight: bool,
) -> Selection:
    """A study for each comparison that has rows in all four cells. They share one numbering of the blocks."""
    is_panel = "unit" in records.keys
    _check_weights(records.keys, layout.weights, index)
    records = clusters.deciding(records)
    if is_panel:
        records = panels.completed(records, layout, index, first_weight=first_weight)
    keys = records.keys
    names = list(layout.variables)  # the outcomes, the covariates, and then the columns to adjust for
    outcomes = len(layout.outcome_names)
    moved = len(names) - len(layout.adjust_names)

    # Which records can be used. By default a panel needs its regressors only in a comparison's first period.
    is_fixed = is_panel and layout.adjust_at != "each"
    faults = {excuses.group: keys["group"].to_numpy() == LEFT_OUT}
    faults |= {excuses.period: keys["period"].to_numpy() == LEFT_OUT}
    faults |= _faults(records, layout, moved if is_fixed else len(names))
    gaps = _faults(records, layout, len(names))
    usable = ~np.any(list(faults.values()), axis=0)
    has_regressors = ~np.isnan(records.values[:, moved:]).any(axis=1)

    # Which of them each comparison uses.
    order = _in_order(records, usable, names)
    tried = _cells(records, order, comparisons, can_start=has_regressors)
    cells = {comparison: four for comparison, four in tried.items() if all(map(len, four))}
    used = np.zeros(len(keys), dtype=bool)
    for four in (cells or tried).values():
        used[np.concatenate(four)] = True
    reasons = pd.Series([], np.empty(0, dtype=int), dtype=object)
    if not used.all():
        reasons = _reasons(faults | gaps | _unmatched(records, tried, excuses), used)
    if not cells:
        raise _no_comparison(records, next(iter(tried.values()), []), reasons)

    keys_in_use = keys[used]
    if "cluster" in keys and not is_panel:
        clusters.refuse_switches(keys_in_use, records, layout)

    # The studies.
    blocks, labels, blocks_are = _blocks(keys, order, used)
    terms = regressors.of(records, layout, used, order)
    changing = _changing(records, layout.adjust_names, cells) if is_panel else []
    followed = [] if is_fixed else [j for j, name in enumerate(terms.sources) if name in changing]
    term_names = terms.names + [f"a change in {terms.names[j]}" for j in followed]
    cohorts = _cohorts(cells, keys, usable, blocks) if len(cells) > 1 else {}
    sample, studies = Sample(terms.values, keys["weight"].to_numpy()), {}
    for comparison, four in cells.items():
        samples = Cells(*(sample.rows(rows) for rows in four))
        if is_panel and terms.names:
            samples = _within_units(samples, moved, [moved + j for j in followed])
        flat_columns.restore(samples)
        own_blocks = tuple(blocks[rows] for rows in four)
        studies[comparison] = Study(samples, own_blocks, len(labels), tuple(four), cohorts.get(comparison.treated))

    _, _, treated_before, _ = next(iter(cells.values()))
    dropped = _dropped_rows(records, reasons, index)
    return Selection(
        studies=studies,
        groups=records.groups,
        periods=records.periods,
        sizes=_sizes(keys_in_use, len(records.groups)),
        blocks_are=blocks_are,
        block_labels=labels,
        treated_units=keys["unit"].iloc[treated_before].tolist() if is_panel else None,
        columns=Columns(names[:outcomes], names[outcomes:moved], layout.weights),
        adjust=Adjustment(layout.adjust_names, term_names, layout.adjust_at, changing, terms.lost, terms.redundant),
        rows=Rows(len(index) - len(dropped), dropped, records, _lost_cohorts(tried), gaps),
        notes=list(records.notes),
    )


def select(records: Records, layout: Layout, index: pd.Index, *, first_weight: bool) -> Selection:
    """The study of two groups in two periods."""
    if "unit" in records.keys:
        records = panels.grouped_by_later_wave(records, layout)
    return select_many(records, layout, index, [Comparison(1, (0,), 0, 1)], Excuses(), first_weight=first_weight)
