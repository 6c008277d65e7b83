"""Check a table's records, drop those that cannot be used, and form the study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.inference.blocks import Study
from otdid.samples import Cells, Sample
from otdid.tables.layout import Layout, Records

LEAST_WEIGHT = 1e-13  # as a share of all; the solver loses a smaller one in rounding


@dataclass(frozen=True)
class Selection:
    """A study, what its parts are called, and what became of each row of the table."""

    study: Study
    outcomes: list[str]
    covariates: list[str]
    groups: tuple[str, str]
    periods: tuple[str, str]
    blocks_are: str  # "rows", "units" or "clusters"
    treated_units: list[str] | None  # in the order of the treated cells, for a panel
    rows: int
    dropped: pd.DataFrame  # columns row (as the table's index has it) and reason


def _check_units(keys: pd.DataFrame, index: pd.Index, periods: tuple[str, str]) -> None:
    known = keys[(keys["unit"] != "") & (keys["group"] >= 0) & (keys["period"] >= 0)]

    def where(rows: pd.DataFrame) -> str:
        return f"{'lines' if index.name == 'line' else 'rows'} {', '.join(map(str, index[rows['row'].unique()[:4]]))}"

    for role in ("group", "cluster"):
        if role in known:
            changes = known[known[role] != ""].groupby("unit", sort=False)[role].nunique() > 1
            if changes.any():
                unit = changes.idxmax()
                raise InputError(
                    f"Unit {unit!r} is in more than one {role} ({where(known[known['unit'] == unit])}). A unit keeps "
                    f"its {role}: correct it or, if two units share a name, give each its own."
                )
    repeated = known[known.duplicated(["unit", "period"])]
    if len(repeated):
        unit, period = repeated.iloc[0][["unit", "period"]]
        rows = known[(known["unit"] == unit) & (known["period"] == period)]
        raise InputError(
            f"Unit {unit!r} has more than one row in period {periods[period]!r} ({where(rows)}). Remove the "
            "repeats or, if the rows are different members of it, pass that column as the cluster instead."
        )


def _reasons(records: Records, names: list[str]) -> np.ndarray:
    """Why each record is dropped, or "". The first reason that applies is given."""
    keys = records.keys
    faults = {"no group": keys["group"] < 0, "no period": keys["period"] < 0}
    faults |= {f"no {role}": keys[role] == "" for role in ("unit", "cluster") if role in keys}
    faults |= {f"{name} is missing": np.isnan(column) for name, column in zip(names, records.values.T, strict=True)}
    faults["the weight is missing or zero"] = ~(keys["weight"] > 0)
    reasons = np.select(list(faults.values()), list(faults), "").astype(object)
    if "unit" in keys:
        usable = pd.Series(reasons == "").groupby(keys["unit"]).transform("sum")
        reasons[(reasons == "") & (usable < 2)] = "its unit lacks a complete row in the other period"
    return reasons


def _numbered(names: pd.Series) -> np.ndarray:
    """Ranks of the names, shorter first. They do not depend on the order of the rows, and put 9 before 10."""
    return pd.Index(sorted(names.unique(), key=lambda name: (len(name), name))).get_indexer(names)


def _check_cells(keys: pd.DataFrame, records: Records, reasons: np.ndarray) -> None:
    for group, period in np.ndindex(2, 2):
        if not ((keys["group"] == group) & (keys["period"] == period)).any():
            own = (records.keys["group"] == group) & (records.keys["period"] == period)
            why = "; ".join(f"{reason} ({count})" for reason, count in pd.Series(reasons[own]).value_counts().items())
            raise InputError(
                f"Group {records.groups[group]!r} has no usable rows in period {records.periods[period]!r}"
                f"{f'. All were dropped: {why}' if why else ''}. The design needs both groups in both periods. "
                "Add the rows or, if the periods hold different units, leave out the unit column."
            )


def select(records: Records, layout: Layout, index: pd.Index) -> Selection:
    names, weights = list(layout.variables), records.keys["weight"]
    unusable = (weights < 0) | weights.between(0, LEAST_WEIGHT * weights.sum(), "neither")
    if unusable.any():
        row, weight = records.keys.loc[unusable.idxmax(), ["row", "weight"]]
        raise InputError(
            f"The weight {weight:g} on {index.name or 'row'} {index[int(row)]} is negative, or too small to count. "
            "Correct it, or set it to 0 to drop the row."
        )
    if "unit" in records.keys:
        _check_units(records.keys, index, records.periods)
    reasons = _reasons(records, names)
    keys = records.keys[reasons == ""]
    _check_cells(keys, records, reasons)

    # One order for the same data, however its rows were sorted, so that a seed always gives the same draws.
    ranks = [_numbered(keys[role]) for role in ("cluster", "unit") if role in keys]
    order = np.lexsort([keys["weight"], *records.values[keys.index].T, *ranks, keys["period"], keys["group"]])
    keys = keys.iloc[order].assign(block=ranks[0][order] if ranks else np.arange(len(keys)))
    parts = [part for _, part in keys.groupby(["group", "period"])]
    cells = Cells(*(Sample(records.values[part.index], part["weight"].to_numpy()) for part in parts))

    # In a wide table a row has two records; the one with a fault of its own says why the row went.
    lost = records.keys.assign(reason=reasons)[reasons != ""]
    lost = lost.sort_values("reason", key=lambda text: text.str.startswith("its unit"), kind="stable")
    lost = lost.drop_duplicates("row").sort_values("row")
    outcomes = len(layout.outcome_names)
    return Selection(
        Study(cells, tuple(part["block"].to_numpy() for part in parts), int(keys["block"].max()) + 1),
        names[:outcomes],
        names[outcomes:],
        records.groups,
        records.periods,
        next((f"{role}s" for role in ("cluster", "unit") if role in keys), "rows"),
        list(parts[2]["unit"]) if "unit" in keys else None,
        len(index),
        pd.DataFrame({"row": list(index[lost["row"]]), "reason": list(lost["reason"])}),
    )
