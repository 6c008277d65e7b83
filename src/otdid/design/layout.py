"""Which columns play which part, and the table as one record for each unit and period."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from otdid.design import coding, gaps, numeric
from otdid.errors import InputError
from otdid.readers import columns, frames

Names = str | Sequence[str]
Variables = str | Sequence[str] | Mapping[str, Sequence[str]]
MOST_PARTS = 8  # of an identifier. A longer list is more likely a column's values
# What to say of a column that the reader has listed under one of these facts.
NOTES = {
    "in_percent": numeric.IN_PERCENT,
    "in_doubt": "Some formulas in column {!r} store 0, and the workbook was never recalculated. If 0 may not be "
    "their value, open the workbook in a spreadsheet and save it.",
}


class Records(NamedTuple):
    """`keys` has the columns row (its position in the table), group, period, weight, and any unit and cluster.

    It has the columns that make those two as well, as "unit: NAME" and "cluster: NAME".

    `values` has a column for each of the layout's variables. That of a categorical one numbers its `categories`.
    `lacking` marks the gaps in each outcome, even in the records that are left out, whose values are not read.
    """

    keys: pd.DataFrame
    values: np.ndarray
    lacking: np.ndarray
    groups: tuple[str, ...]
    periods: tuple[str, ...]
    categories: Mapping[str, list[str]] = {}
    notes: Sequence[str] = ()


def parts_of(role: str, keys: pd.DataFrame) -> dict[str, str]:
    """The user's name for each column that makes the unit or the cluster, and its name in `keys`."""
    return {part.removeprefix(f"{role}: "): part for part in keys.columns if part.startswith(f"{role}: ")}


@dataclass
class Found:
    """The columns in use by the user's names, what the reader knew of them, and the rows that are mere remarks."""

    columns: dict[str, pd.Series]
    facts: dict[str, Any]
    remarks: np.ndarray
    notes: list[str] = field(default_factory=list)
    ids: dict[str, pd.Categorical] = field(default_factory=dict)  # each row's "unit" and "cluster", if they are named
    marked: np.ndarray | bool = False  # the rows whose group or cohort had one of the user's marks for a gap
    marks: gaps.Marks = field(default_factory=gaps.Marks)

    def value_labels(self, name: str) -> dict[Any, str]:
        return frames.value_labels(self.columns[name], self.facts)[0]

    def is_categorical(self, name: str) -> bool:
        """Whether it is labelled or mostly words. A few words among numbers are more likely slips."""
        column = self.columns[name][~self.remarks]
        labelled = bool(self.value_labels(name)) and bool(column.isin(list(self.value_labels(name))).any())
        return labelled or numeric.share_of_numbers(column) <= 0.5

    def categories(self, name: str, parts: list[str], rows: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """The codes of a variable's columns, of shape (parts, all rows) and NaN outside `rows`; and their names."""
        column = pd.concat([self.columns[part] for part in parts])
        levels = coding.levels_of(column, self.value_labels(parts[0]), np.tile(~rows, len(parts)))
        order = np.argsort([columns.key(each) for each in levels.shown], kind="stable")
        codes = np.append(order.argsort(kind="stable"), np.nan)[levels.rows]
        codes[self.marks.among_levels(levels, name)] = np.nan
        return codes.reshape(len(parts), -1), [levels.shown[k] for k in order]


def _not_a_name(option: str) -> InputError:
    return InputError(
        f"{option} takes the name of a column, not its values. Add them to the table first, as with "
        "frame.assign(name=values), and give that name."
    )


def _variables(given: Any, wide: bool, option: str) -> dict[str, list[str]]:
    """Each variable's column or, in a wide table, its columns before and after: "ft=ft1:ft2" or {"ft": (…, …)}."""
    if isinstance(given, Mapping):
        return {name: list(both) if is_list_like(both) else [both] for name, both in given.items()}
    if isinstance(given, pd.DataFrame):
        raise _not_a_name(option)
    found: dict[str, list[str]] = {}
    given = sorted(given, key=str) if isinstance(given, set | frozenset) else given  # its own order varies by chance
    for entry in given if is_list_like(given) else [given]:
        is_name = isinstance(entry, str if hasattr(given, "dtype") else str | int | tuple)
        if not is_name:
            raise _not_a_name(option)
        name, _, both = entry.rpartition("=") if wide and isinstance(entry, str) else ("", "", entry)
        parts = [part.strip() for part in both.split(":")] if wide and isinstance(both, str) else [both]
        name = name.strip() or parts[-1]
        if name in found:
            raise InputError(f"{name!r} is listed twice. Name each outcome and covariate once.")
        found[name] = parts
    return found


def _parts(given: Any, option: str, frame: pd.DataFrame | None) -> list[Any]:
    """The columns that together identify a unit or cluster. "state,county" is two, unless a column has that name."""
    if isinstance(given, list) and 0 < len(given) <= MOST_PARTS and all(isinstance(name, str | int) for name in given):
        return given
    if is_list_like(given) and not isinstance(given, tuple):
        raise _not_a_name(option)
    if frame is not None and columns.loose(given) in map(columns.loose, frame.columns):
        return [given]
    if isinstance(given, str) and "," in given:
        return [name.strip() for name in given.split(",")]
    return list(given) if isinstance(given, tuple) else [given]


@dataclass(frozen=True)
class Layout:
    """The names that the user gave. With no `time`, the table is wide: a row holds both periods of a unit."""

    outcomes: Variables
    group: str
    time: str | None = None
    unit: Names | None = None
    covariates: Variables | None = ()
    weights: str | None = None
    cluster: Names | None = None
    adjust: Variables | None = ()
    adjust_at: str | None = None
    categorical: Names | None = None
    missing: Any = None

    def _listed(self, option: str) -> dict[str, list[str]]:
        given = getattr(self, option)
        return {} if given is None else _variables(given, self.time is None, option)

    @property
    def outcome_names(self) -> list[str]:
        return list(self._listed("outcomes"))

    @property
    def adjust_names(self) -> list[str]:
        return list(self._listed("adjust"))

    @property
    def variables(self) -> dict[str, list[str]]:
        """The outcomes, then the covariates, then the columns to adjust for."""
        outcomes, covariates, adjust = map(self._listed, ("outcomes", "covariates", "adjust"))
        found = outcomes | covariates | adjust
        if not outcomes or len(found) < len(outcomes) + len(covariates) + len(adjust):
            raise InputError("Name at least one outcome, and no column under two of outcomes, covariates and adjust.")
        for name, parts in found.items():
            if len(parts) not in ((1,) if self.time is not None else (2,) if name in outcomes else (1, 2)):
                raise InputError(
                    f"{name!r} has {len(parts)} column(s). For a long table, give the time column and one column for "
                    "each outcome. For a wide table, give no time column, and each outcome as NAME=BEFORE:AFTER."
                )
        return found

    def _identifying(self, frame: pd.DataFrame | None = None) -> dict[str, list[Any]]:
        given = {"unit": self.unit, "cluster": self.cluster}
        return {role: _parts(names, role, frame) for role, names in given.items() if names is not None}

    def longer_unit(self, role: str) -> str:
        """The words for a unit that the group's or the cluster's columns help to identify."""
        parts = self._identifying() | {"group": [self.group]}
        names = [*parts[role], *parts["unit"]]
        return f"--unit {shlex.quote(','.join(map(str, names)))} (in Python, unit={names!r})"

    def _names_in(self, frame: pd.DataFrame | None) -> list[str]:
        roles = {option: getattr(self, option) for option in ("group", "time", "weights")}
        for option, name in roles.items():
            if is_list_like(name) and not isinstance(name, tuple):
                raise _not_a_name(option)
        names = chain(*self.variables.values(), roles.values(), *self._identifying(frame).values())
        return [name for name in names if name is not None]

    @property
    def column_names(self) -> list[str]:
        return self._names_in(None)

    @property
    def declared_categorical(self) -> list[str]:
        adjusted = {columns.loose(name): name for name in self.adjust_names}
        given = [] if self.categorical is None else _variables(self.categorical, False, "categorical")
        stray = [name for name in given if columns.loose(name) not in adjusted]
        if stray:
            raise InputError(
                f"categorical names {stray[0]!r}, which is not in adjust. List it there too, by the same name."
            )
        return [adjusted[columns.loose(name)] for name in given]

    def find(self, table: Any) -> Found:
        frame, facts = frames.plain(table)
        found = {name: frames.in_plain_type(columns.find(frame, name)) for name in self._names_in(frame)}
        if frame.empty:
            raise InputError("The table has column names but no rows. Add the data below them.")
        filled, notes = np.zeros(len(frame), dtype=int), []
        group_as_given, marks = found[self.group], gaps.Marks(self.missing)
        for name, column in found.items() if marks.counts else []:
            found[name] = marks.from_cells(column, name, frames.value_labels(column, facts)[0])
        marked = (group_as_given.notna() & found[self.group].isna()).to_numpy()
        for column in found.values():
            notes += columns.check_cells(column) + frames.value_labels(column, facts)[1]
            notes += [note.format(column.name) for fact, note in NOTES.items() if column.name in facts.get(fact, [])]
            given = ~columns.is_missing(column)
            if not given.any():
                raise InputError(f"Column {column.name!r} is empty: every value is missing. Is it the right column?")
            filled += given
        ids = {}
        for role, names in self._identifying(frame).items():
            parts = {f"{role}: {name}": columns.identifiers(found[name]) for name in names}
            ids[role] = columns.joined(list(parts.values()))
            ids |= parts
        # A remark under the table has text in its first cell and nothing else.
        return Found(found, facts, filled < 2, notes, ids, marked, marks)

    def _values(self, found: Found, rows: np.ndarray, decimal: str | None) -> tuple[dict, dict[str, list[str]]]:
        """Each variable's and the weights' columns as numbers, NaN outside `rows`; and any categories' names."""
        for name in chain(*self._listed("covariates").values()):
            if found.is_categorical(name):
                raise InputError(
                    f"The covariate {name!r} holds text or labelled codes, between which there is no distance. To "
                    "control for it, give it under adjust, which makes dummies of it."
                )
        values: dict[str, np.ndarray] = {}
        categories, declared = {}, self.declared_categorical
        for name in self.adjust_names:
            parts = self.variables[name]  # a wide table may have one for each period
            has_categories = name in declared or isinstance(found.columns[parts[0]].dtype, pd.CategoricalDtype)
            if has_categories or found.is_categorical(parts[0]):
                codes, categories[name] = found.categories(name, parts, rows)
                values |= dict(zip(parts, codes, strict=True))
                if not has_categories and not found.value_labels(parts[0]):
                    found.notes += numeric.on_numbers_as_levels(name, categories[name])
        used = [*chain(*self.variables.values()), self.weights]
        names = [name for name in used if name is not None and name not in values]
        for name in chain(*self._listed("outcomes").values()):
            found.notes += numeric.on_labelled_codes(found.columns[name], name, found.value_labels(name))
        chosen = [found.columns[name] if rows.all() else found.columns[name][rows] for name in names]
        read = np.full((len(rows), len(names)), np.nan)
        read[rows] = numeric.numbers(chosen, decimal, found.facts.get("delimiter"), found.notes)
        for name, as_read in zip(names, read.T, strict=True):
            values[name] = np.where(found.marks.among_numbers(as_read, name), np.nan, as_read)
        found.notes += found.marks.notes()
        return values, categories

    def coded_records(self, found: Found, groups: Any, periods: Any, decimal: str | None) -> Records:
        """The records, given the codes and names of each row's group and, in a long table, of its period."""
        rows = ~found.remarks & (groups.codes != coding.LEFT_OUT)
        if periods is not None:
            rows &= periods.codes != coding.LEFT_OUT
        values, categories = self._values(found, rows, decimal)
        keys = pd.DataFrame({"row": np.arange(len(rows)), "group": groups.codes})
        keys["weight"] = 1.0 if self.weights is None else values[self.weights]
        keys = keys.assign(**found.ids)

        def in_period(period: int) -> np.ndarray:
            return np.column_stack([values[parts[-period]] for parts in self.variables.values()])

        def lacking(period: int) -> np.ndarray:
            parts = [parts[-period] for parts in self._listed("outcomes").values()]
            is_gap = np.isnan([values[part] for part in parts]).T  # (rows, outcomes)
            if not rows.all():
                is_gap[~rows] = np.transpose([columns.is_missing(found.columns[part][~rows]) for part in parts])
            return is_gap & (groups.codes >= 0)[:, None]

        if periods is not None:
            keys["period"] = periods.codes
            return Records(keys, in_period(0), lacking(0), groups.names, periods.names, categories, found.notes)
        if self.unit is None:
            index = found.columns[self.group].index
            keys["unit"] = columns.identifiers(pd.Series(index.to_flat_index() if index.is_unique else keys["row"]))
        keys = pd.concat([keys.assign(period=0), keys.assign(period=1)], ignore_index=True)
        both, both_lacking = (np.vstack([of(0), of(1)]) for of in (in_period, lacking))
        return Records(keys, both, both_lacking, groups.names, ("before", "after"), categories, found.notes)

    def records(
        self, frame: Any, treated: Any, post: Any, decimal: str | None, *, control: Any = None, pre: Any = None
    ) -> Records:
        """The records of two groups in two periods."""
        found = self.find(frame)
        for option, value in {"treated": treated, "control": control, "post": post, "pre": pre}.items():
            if is_list_like(value):
                raise InputError(f"{option} takes one value of its column, not a list or array of them.")
        if self.time is None and (post is not None or pre is not None):
            raise InputError("pre and post need a time column. In a wide table, an outcome's second column is later.")

        def coded(name: str, role: coding.Role, one: Any, zero: Any) -> coding.Coded:
            column, labels = found.columns[name], found.value_labels(name)
            try:
                return coding.coded(column, role, one, labels, found.remarks, zero, found.marked)
            except InputError as error:
                raise InputError(" ".join([str(error), *found.marks.taken_from(name)])) from None

        groups = coded(self.group, coding.GROUP, treated, control)
        periods = None if self.time is None else coded(self.time, coding.PERIOD, post, pre)
        if periods and coding.PERIOD.second_is_one(*map(columns.key, periods.names)) is False:
            found.notes.append("Period {!r} is taken as before {!r}, though it looks the later.".format(*periods.names))
        return self.coded_records(found, groups, periods, decimal)
