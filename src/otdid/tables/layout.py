"""Which columns play which part, and the table as one record for each unit and period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.tables import coding, columns

Variables = str | Sequence[str] | Mapping[str, Sequence[str]]


class Records(NamedTuple):
    """`keys` has the columns row (its position in the table), group, period, unit, cluster and weight."""

    keys: pd.DataFrame
    values: np.ndarray
    groups: tuple[str, str]
    periods: tuple[str, str]


def _variables(given: Variables, wide: bool) -> dict[str, list[str]]:
    """Each variable's column or, in a wide table, its columns before and after: "ft=ft1:ft2" or {"ft": (…, …)}."""
    if isinstance(given, Mapping):
        return {name: [both] if isinstance(both, str) else list(both) for name, both in given.items()}
    found = {}
    for entry in [given] if isinstance(given, str) else given:
        name, _, both = entry.rpartition("=") if wide and isinstance(entry, str) else ("", "", entry)
        parts = [part.strip() for part in both.split(":")] if wide and isinstance(both, str) else [both]
        if (name := name.strip() or parts[-1]) in found:
            raise InputError(f"{name!r} is listed twice. Name each outcome and covariate once.")
        found[name] = parts
    return found


@dataclass(frozen=True)
class Layout:
    """The names that the user gave. With no `time`, the table is wide: a row holds both periods of a unit."""

    outcomes: Variables
    group: str
    time: str | None = None
    unit: str | None = None
    covariates: Variables = ()
    weights: str | None = None
    cluster: str | None = None

    @property
    def outcome_names(self) -> list[str]:
        return list(_variables(self.outcomes, self.time is None))

    @property
    def variables(self) -> dict[str, list[str]]:
        """The outcomes, then the covariates."""
        outcomes, covariates = (_variables(given, self.time is None) for given in (self.outcomes, self.covariates))
        if not outcomes or set(outcomes) & set(covariates):
            raise InputError("Name at least one outcome, and no column as both an outcome and a covariate.")
        for name, parts in (outcomes | covariates).items():
            if len(parts) not in ((1,) if self.time is not None else (2,) if name in outcomes else (1, 2)):
                raise InputError(
                    f"{name!r} has {len(parts)} column(s). For a long table, give the time column and one column for "
                    "each outcome. For a wide table, give no time column, and each outcome as NAME=BEFORE:AFTER."
                )
        return outcomes | covariates

    @property
    def column_names(self) -> list[str]:
        roles = [self.group, self.time, self.unit, self.weights, self.cluster]
        return [name for name in chain(*self.variables.values(), roles) if name is not None]

    def records(self, frame: pd.DataFrame, treated: Any, post: Any, decimal: str | None) -> Records:
        found = {name: columns.find(frame, name) for name in self.column_names}
        if frame.empty:
            raise InputError("The table has column names but no rows. Add the data below them.")
        if self.time is None and post is not None:
            raise InputError("post needs a time column. In a wide table, each outcome's second column is the later.")
        numeric = list(dict.fromkeys(name for parts in self.variables.values() for name in parts))
        numeric += [] if self.weights is None or self.weights in numeric else [self.weights]
        # A note under the table has text in its first cell and nothing else.
        filled = sum(~columns.is_missing(columns.labels(column)) for column in found.values())
        notes = np.asarray(filled < 2)
        values = np.full((len(frame), len(numeric)), np.nan)
        values[~notes] = columns.numbers([found[n][~notes] for n in numeric], decimal, frame.attrs.get("delimiter"))

        def coded(name: str, role: coding.Role, given: Any) -> coding.Coded:
            labels = frame.attrs.get("value_labels", {}).get(found[name].name, {})
            return coding.coded(found[name], role, given, labels, notes)

        def in_period(period: int) -> np.ndarray:
            return values[:, [numeric.index(parts[-period]) for parts in self.variables.values()]]

        groups = coded(self.group, coding.GROUP, treated)
        keys = pd.DataFrame({"row": np.arange(len(frame)), "group": groups.codes})
        keys["weight"] = 1.0 if self.weights is None else values[:, numeric.index(self.weights)]
        for role, name in (("unit", self.unit), ("cluster", self.cluster)):
            if name is not None:
                text = columns.labels(found[name])
                keys[role] = text.mask(columns.is_missing(text), "").to_numpy()
        if self.time is not None:
            periods = coded(self.time, coding.PERIOD, post)
            return Records(keys.assign(period=periods.codes), in_period(0), groups.names, periods.names)
        if self.unit is None:
            keys["unit"] = [str(name) for name in (frame.index if frame.index.is_unique else keys["row"])]
        stacked = pd.concat([keys.assign(period=0), keys.assign(period=1)], ignore_index=True)
        return Records(stacked, np.vstack([in_period(0), in_period(1)]), groups.names, ("before", "after"))
