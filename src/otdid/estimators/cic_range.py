"""CiC for a user's own study: an estimate inside the range that the data allow, and that range's two ends.

A tied value holds a stretch of ranks. The estimate spreads the treated evenly over that stretch, which is Athey and
Imbens' (2006) estimate under conditional independence. The ends take its highest and its lowest rank.

CiC also rounds each treated value down to a control's, or up to the least of them. That matters beyond the controls'
range, and in a wide gap between two of them. There the ends carry the rounding over to the later period, at the ratio
of the controls' later spread to their earlier one.
"""

from typing import NamedTuple

import numpy as np

from otdid.estimators.at_once import standings
from otdid.samples import RANK_SLACK, Cells, Sample
from otdid.seeds import stream
from otdid.stacks import Stack

WIDE_GAP = 2  # standard errors of the controls' mean


class Images(NamedTuple):
    """Each treated point's counterfactual in each draw, of shape (draws, treated, d)."""

    even: np.ndarray
    greatest: np.ndarray
    least: np.ndarray


def _lowest(after: Stack, j: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The least later value among the ranks above `low` and up to `high`. All have shape (draws, values)."""
    return after.quantile(j, np.minimum(low + 2 * RANK_SLACK, high))


def _mean_between(after: Stack, j: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The mean later value among those ranks, from the integral of the quantile function."""
    values, shares = after.steps(j)  # each (draws, m)
    ranks = np.pad(shares, ((0, 0), (1, 0)))
    integrals = np.pad(((values - values[:, :1]) * np.diff(ranks)).cumsum(axis=1), ((0, 0), (1, 0)))
    ends = np.stack([low, high], axis=1)  # (draws, 2, values)
    areas = np.array([np.interp(*own) for own in zip(ends, ranks, integrals, strict=True)])
    means = np.divide(areas[:, 1] - areas[:, 0], high - low, out=np.zeros(low.shape), where=high > low)
    return (values[:, :1] + means).clip(_lowest(after, j, low, high), after.quantile(j, high))


def _parts(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows with one of the sorted `values` divide the stretch from 0 to 1 by their (draws, rows) `weights`."""
    cumulative = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
    first = cumulative[:, values.searchsorted(values, "left")]
    total = cumulative[:, values.searchsorted(values, "right")] - first
    total = np.where(total > 0, total, 1)
    return (cumulative[:, :-1] - first) / total, (cumulative[:, 1:] - first) / total


def _turns(before: Stack, after: Stack, treated: Stack, j: int) -> np.ndarray:
    """The order in which tied rows take their ranks. It is a fixed shuffle, and another one for each column."""
    cells = Cells(*(Sample.of(stack.points[0]) for stack in (before, after, treated, treated)))
    columns = cells.by_spread()
    order, _ = cells.treated_before.columns(columns).runs()
    return order[stream(0, "turns", columns.index(j)).permutation(len(order))]


def _carried(before: Stack, after: Stack, j: int, rounding: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The `rounding` of treated values with these `ranks`, in the later period. All have shape (draws, treated)."""
    earlier, later = (np.sqrt(stack.columns(slice(j, j + 1)).covariance()[:, 0]) for stack in (before, after))
    ratio = np.divide(later, earlier, out=np.ones(later.shape), where=earlier > 0)  # (draws, 1)
    std_error = earlier * np.linalg.norm(before.weights, axis=1, keepdims=True) / before.total
    matters = (ranks == 0) | (ranks == 1) | (rounding > WIDE_GAP * std_error)
    return np.where(matters, ratio * rounding, 0)


def _column(before: Stack, after: Stack, treated: Stack, j: int) -> list[np.ndarray]:
    y = treated.points[0, :, j]
    values, own = standings(before, j, y)
    ranks = before.cdf(j, values)  # (draws, places)
    highest = after.quantile(j, ranks).take(own, axis=1)  # (draws, treated)
    carried = _carried(before, after, j, y - before.quantile(j, ranks).take(own, axis=1), ranks.take(own, axis=1))
    even, lowest = highest.copy(), highest.copy()

    is_tied = np.isin(y, before.points[0, :, j])
    if is_tied.any():
        rows = _turns(before, after, treated, j)
        rows = rows[is_tied[rows]]
        rows = rows[y[rows].argsort(kind="stable")]
        low, high = before.cdf(j, y[rows], strict=True), ranks[:, own[rows]]  # each (draws, tied rows)
        lowest[:, rows] = _lowest(after, j, low, high)
        start, end = _parts(y[rows], treated.weights[:, rows])
        even[:, rows] = _mean_between(after, j, low + start * (high - low), np.minimum(low + end * (high - low), high))
    return [even, highest + np.maximum(carried, 0), lowest + np.minimum(carried, 0)]


def images(before: Stack, after: Stack, treated: Stack) -> Images:
    """The draws of each stack share their points."""
    by_column = [_column(before, after, treated, j) for j in range(treated.points.shape[-1])]
    return Images(*(np.stack(columns, axis=-1) for columns in zip(*by_column, strict=True)))
