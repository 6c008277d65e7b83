"""Control variables as the columns of a regression that rounding cannot spoil.

The powers of a year are so nearly collinear that a least-squares fit would lose the higher ones. So such a column is
replaced by what the earlier columns leave of it. That changes no prediction.
"""

from typing import NamedTuple

import numpy as np

from otdid.design.layout import Layout, Records
from otdid.errors import InputError

MOST_DUMMIES = 1000
NEARLY = 1e-3  # a column is nearly collinear if the earlier ones leave less than this share of its spread
MARGIN = 10  # what they leave must be so many times the rounding error, to be more than that
FAR = 10  # standard deviations from zero, past which a column's size costs its powers many digits
EPSILON = np.finfo(float).eps


class Regressors(NamedTuple):
    """`values` are the records', with these columns last. `lost` and `redundant` name those that add nothing."""

    values: np.ndarray
    names: list[str]
    lost: list[str]  # perhaps only because of rounding
    redundant: list[str]
    sources: list[str]  # the column in `adjust` from which each comes


def _are_exact(column: np.ndarray) -> bool:
    return bool(np.abs(column).max() < 1 / EPSILON and not (column % 1).any())


def _stored_step(column: np.ndarray) -> float:
    """The unit of the last digit, if a file has kept only the first digits of large numbers; or 0."""
    largest = int(np.log10(np.abs(column).max()))
    steps = 10.0 ** np.arange(largest - 5, max(0, largest - 12), -1)  # from six digits to twelve
    return next((step for step in steps if np.allclose(np.round(column / step) * step, column, 4 * EPSILON, 0)), 0)


def _conditioned(given: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, dict[int, bool]]:
    """The (records, k) columns, judged on the complete `rows`; and for each that adds nothing, whether it is lost."""
    known = given[rows]
    centre, spread = known.mean(axis=0), known.std(axis=0) * (np.ptp(known, axis=0) > 0)
    scale = np.where(spread > 0, spread, np.inf)
    own_shares = np.zeros(len(scale))  # of each column's spread, beyond the earlier columns
    triangle = np.linalg.qr((known - centre) / scale, mode="r")
    own_shares[: len(triangle)] = np.abs(np.diag(triangle)) / np.sqrt(len(rows))
    if (own_shares >= NEARLY).all():
        return given, {}

    scaled, found, idle = (given - centre) / scale, given.copy(), {}
    is_exact = np.array([_are_exact(column) for column in known.T])
    errors = EPSILON * np.where(is_exact, 1, np.abs(known).max(axis=0) / scale + 1)  # of rounding, in `scaled`
    for j in np.flatnonzero(own_shares < NEARLY).tolist():
        for _ in range(2):  # the second fit removes what the first one's rounding left
            slopes = np.linalg.lstsq(scaled[rows, :j], scaled[rows, j])[0]
            scaled[:, j] -= np.einsum("ij,j->i", scaled[:, :j], slopes)  # with which equal rows stay equal
            errors[j] += np.abs(slopes) @ errors[:j]
        scaled[:, j] -= scaled[rows, j].mean()
        left = scaled[rows, j].std()
        is_far = spread[j] > 0 and abs(centre[j]) > FAR * spread[j]
        if left <= MARGIN * errors[j]:
            idle[j] = is_far and not is_exact[j]
            found[:, j] = scaled[:, j] = 0 * given[:, j]  # which keeps its gaps
            continue
        if is_far and left * spread[j] <= MARGIN * _stored_step(known[:, j]):
            idle[j] = True
        found[:, j] = scaled[:, j] = scaled[:, j] / left
        errors[j] /= left
    return found, idle


def _dummies(column: np.ndarray, name: str, categories: list[str], used: np.ndarray) -> dict[str, np.ndarray]:
    present = np.unique(column[used & ~np.isnan(column)]).astype(int)
    if len(present) > MOST_DUMMIES:
        raise InputError(
            f"Column {name!r} has {len(present):,} categories, past the limit of {MOST_DUMMIES:,}. Group them."
        )
    return {f"{name} = {categories[k]}": column == k for k in present}


def of(records: Records, layout: Layout, used: np.ndarray, order: np.ndarray) -> Regressors:
    """With each categorical column spread into dummies. `order` lists the usable records in a fixed order."""
    if not layout.adjust_names:
        return Regressors(records.values, [], [], [], [])
    first = len(layout.variables) - len(layout.adjust_names)
    columns = dict(zip(layout.adjust_names, records.values.T[first:], strict=True))
    numeric, idle = [name for name in columns if name not in records.categories], dict[int, bool]()
    if numeric:
        given = np.column_stack([columns[name] for name in numeric])  # (records, numeric columns)
        is_complete = used & ~np.isnan(given).any(axis=1)
        conditioned, idle = _conditioned(given, order[is_complete[order]])
        columns |= dict(zip(numeric, conditioned.T, strict=True))

    terms: list[tuple[str, np.ndarray]] = []
    sources = []
    for name, column in columns.items():
        own = {str(name): column} if name in numeric else _dummies(column, name, records.categories[name], used)
        terms += own.items()
        sources += [name] * len(own)
    return Regressors(
        values=np.column_stack([records.values[:, :first], *(column for _, column in terms)]),
        names=[name for name, _ in terms],
        lost=[str(numeric[j]) for j, is_lost in idle.items() if is_lost],
        redundant=[str(numeric[j]) for j, is_lost in idle.items() if not is_lost],
        sources=sources,
    )
