"""Tell a column that says how much treatment a unit gets, or for how long, from one that says since when."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from otdid.design.coding import Levels
from otdid.design.layout import Found, Layout
from otdid.errors import InputError

CHANGING = 0.25  # of the treated units; a value that changes within fewer is more likely a slip
LEAST_YEAR = 1000  # a year may well be filled in before it comes, when a law is announced
STEADY = 0.75  # of a count's changes keep pace with time, within a tenth. The others may be jumps from a code


def _amounts(marks: Levels) -> np.ndarray:
    """Each distinct value as a number, or NaN."""
    return pd.to_numeric(pd.Series(marks.shown, dtype=object).str.replace(",", "."), errors="coerce").to_numpy(float)


def refuse_counts(
    layout: Layout, marks: Levels, adopters: pd.Categorical | None, row_times: Callable[[], np.ndarray]
) -> None:
    """Numbers that move in step with time count the time since adoption. The count may start from 0 or from 1."""
    if adopters is None:
        return
    rows = pd.DataFrame({"unit": adopters.codes, "value": np.append(_amounts(marks), np.nan)[marks.rows]})
    is_usable = (rows["unit"] >= 0) & np.isfinite(rows["value"])
    by_unit = rows[is_usable & (rows["value"] != 0)].groupby("unit")["value"]
    if (by_unit.min() < by_unit.max()).sum() <= max(1, CHANGING * by_unit.ngroups):
        return
    rows = rows.assign(time=row_times())[is_usable].groupby(["unit", "time"], as_index=False).max()
    changes = rows.groupby("unit").diff()
    steps = rows.assign(start=rows["value"] - changes["value"], pace=changes["value"] / changes["time"])
    steps = steps[((steps["start"] > 0) | (steps["value"] < 0)) & (steps["pace"].abs() > 0)]  # none from a 0 or a code
    # A single step may lead from a part of the dose to all of it, or from code 1 to code 2.
    is_a_run = steps["unit"].duplicated().any() or ((steps["start"] == 1).any() and rows["value"].nunique() > 2)
    pace = steps["pace"].median()
    if is_a_run and np.isclose(steps["pace"], pace, rtol=0.1).mean() >= STEADY:
        raise InputError(
            f"Column {layout.group!r} moves in step with {layout.time!r}, so it looks like the time since adoption, or "
            "until it. It does not say whether the first treated period is counted as 0 or as 1. Give a column with "
            "each unit's first treated period, which is empty for the never treated."
        )


def _are_no_dates(given: np.ndarray, times: np.ndarray, periods: np.ndarray, units: pd.Categorical) -> bool:
    """Whether many units' numbers change, or appear in another period than the one that they would name."""
    rows = pd.DataFrame({"given": given, "blank": np.where(np.isnan(given), times, np.nan)})
    rows["filled"] = np.where(np.isnan(given), np.nan, times)
    by_unit = rows.groupby(units, observed=True)
    value, last_blank, first_filled = by_unit["given"].max(), by_unit["blank"].max(), by_unit["filled"].min()
    is_untimely = (last_blank < first_filled) & ((value <= last_blank) | (value > first_filled)) & (value < LEAST_YEAR)
    if ((by_unit["given"].min() < value) | is_untimely).sum() <= max(1, CHANGING * value.count()):
        return False
    # Several values at one time are those of a cluster's members, or of units that share a name.
    at_one_time = rows.groupby([units, np.where(periods < 0, np.nan, periods)], observed=True)["given"]
    return bool(at_one_time.nunique(dropna=False).max() == 1)


def refuse(found: Found, layout: Layout, seen: Levels, marks: Levels) -> None:
    """Numbers that are no periods, or that keep changing within units, say how much treatment and not since when."""
    amounts = _amounts(marks)
    is_amount = np.isfinite(amounts) & (amounts > 0)
    if np.isnan(amounts).any() or not is_amount.any():
        return
    times = pd.to_numeric(pd.Series(seen.shown), errors="coerce").to_numpy(float)
    is_share = (amounts[is_amount] % 1).any() and amounts[is_amount].max() <= np.fmax(1, times.min())
    given = np.append(np.where(is_amount, amounts, np.nan), np.nan)[marks.rows]
    row_times = np.append(times, np.nan)[seen.rows]
    are_years = (amounts[is_amount] >= LEAST_YEAR).all() and np.isin(amounts[is_amount], times).all()
    adopters = found.ids.get("unit", found.ids.get("cluster"))
    if is_share or (adopters is not None and not are_years and _are_no_dates(given, row_times, seen.rows, adopters)):
        listed = ", ".join(marks.shown[k] for k in np.argsort(amounts, kind="stable")[:5])
        raise InputError(
            f"Column {layout.group!r} holds {listed}, which looks like a dose or the share of a period under "
            "treatment. The methods need a treatment that is off and then on for good. Give a column that is 1 in "
            "every treated period and 0 in the others, or drop the partly treated periods for all units. For doses, "
            "run one study for each."
        )
