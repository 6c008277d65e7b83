"""Tell a column that says how much treatment a unit gets from one that says since when."""

import numpy as np
import pandas as pd

from otdid.design.coding import Levels
from otdid.design.layout import Found, Layout
from otdid.errors import InputError

CHANGING = 0.25  # of the treated units; a value that changes within fewer is more likely a slip
LEAST_YEAR = 1000  # a year may well be filled in before it comes, when a law is announced


def _are_no_dates(given: np.ndarray, times: np.ndarray, units: pd.Categorical) -> bool:
    """Whether many units' numbers change, or appear in another period than the one that they would name."""
    rows = pd.DataFrame({"given": given, "blank": np.where(np.isnan(given), times, np.nan)})
    rows["filled"] = np.where(np.isnan(given), np.nan, times)
    by_unit = rows.groupby(units, observed=True)
    value, last_blank, first_filled = by_unit["given"].max(), by_unit["blank"].max(), by_unit["filled"].min()
    is_untimely = (last_blank < first_filled) & ((value <= last_blank) | (value > first_filled)) & (value < LEAST_YEAR)
    return bool(((by_unit["given"].min() < value) | is_untimely).sum() > max(1, CHANGING * value.count()))


def refuse(found: Found, layout: Layout, seen: Levels, marks: Levels) -> None:
    """Numbers that are no periods, or that keep changing within units, say how much treatment and not since when."""
    amounts = pd.to_numeric(pd.Series(marks.shown).str.replace(",", "."), errors="coerce").to_numpy(float)
    is_amount = np.isfinite(amounts) & (amounts > 0)
    if np.isnan(amounts).any() or not is_amount.any():
        return
    times = pd.to_numeric(pd.Series(seen.shown), errors="coerce").to_numpy(float)
    is_share = (amounts[is_amount] % 1).any() and amounts[is_amount].max() <= np.fmax(1, times.min())
    given = np.append(np.where(is_amount, amounts, np.nan), np.nan)[marks.rows]
    row_times = np.append(times, np.nan)[seen.rows]
    if is_share or ("unit" in found.ids and _are_no_dates(given, row_times, found.ids["unit"])):
        listed = ", ".join(marks.shown[k] for k in np.argsort(amounts, kind="stable")[:5])
        raise InputError(
            f"Column {layout.group!r} holds {listed}, which looks like a dose or the share of a period under "
            "treatment. The methods need a treatment that is off and then on for good. Set the column to 1 wherever it "
            "is above 0, or drop the partly treated periods. For doses, run one study for each."
        )
