"""Check the arrays that a design or a rival estimator returns."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from otdid.errors import InputError

FEWEST_UNITS, MOST_UNITS = 4, 100_000  # in a sample. Half of the fewest still vary
MOST_OUTCOMES, MOST_NUMBERS = 1000, 10**7
LARGEST = 1e50  # so that squared errors stay finite


def check_size(what: str, units: int, outcomes: int) -> None:
    if units > MOST_UNITS or outcomes > MOST_OUTCOMES or units * outcomes > MOST_NUMBERS:
        raise InputError(
            f"{what} has {units:,} units and {outcomes:,} outcomes. The limits are {MOST_UNITS:,} units, "
            f"{MOST_OUTCOMES:,} outcomes and {MOST_NUMBERS:,} numbers in a sample. Make it smaller."
        )


def checked(returned: Any, what: str, fewest: int, outcomes: int | None) -> np.ndarray:
    """A copy as real numbers, of shape (units, outcomes)."""
    try:
        points = np.ma.asarray(returned)
    except (TypeError, ValueError):
        points = np.ma.asarray(None)
    if points.dtype == object and points.ndim:  # as from a frame with truth values or nullable numbers
        entered = np.where(pd.isna(points.data), np.nan, points.filled(np.nan))
        if all(issubclass(kind, Real | np.bool_) for kind in set(map(type, entered.flat))):
            points = np.ma.asarray(entered, float)
    if points.dtype.kind not in "biuf":
        raise InputError(f"{what} is no array of real numbers. Return one of shape (units, outcomes).")
    if points.ndim != 2 or not points.size or outcomes not in (None, points.shape[1]):
        raise InputError(f"{what} has shape {points.shape}. Return the shape (units, {outcomes or 'outcomes'}).")
    check_size(what, *points.shape)
    if len(points) < fewest:
        raise InputError(f"{what} has shape {points.shape}. Return a row for each unit, and at least {fewest} rows.")
    values = np.ma.filled(points.astype(float), np.nan).copy()
    is_usable = np.abs(values) <= LARGEST
    if not is_usable.all():
        row, column = np.argwhere(~is_usable)[0]
        raise InputError(
            f"{what} has {values[row, column]} in row {row}, column {column}. Return numbers with no gaps, and below "
            f"{LARGEST:g} in size."
        )
    return values
