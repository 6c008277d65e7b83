"""Weighted samples, and the four of them that make a two-group, two-period design."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

# Two shares k/n and j/m that differ do so by at least 1/(nm), so this slack absorbs rounding
# without merging distinct ranks in samples of up to a million rows.
RANK_SLACK = 1e-13
LONG = 20_000  # rows from which it pays to avoid jumping about in memory
EQUAL = 1e-12  # of a column's spread: computed values that are closer differ only by rounding
LAST_BITS = 16 * np.finfo(float).eps  # of its level, if that is more


def rounding_in(values: np.ndarray) -> np.ndarray:
    """For each of the (n, d) values' columns, the gap below which two numbers computed from it count as equal."""
    level = values.mean(axis=0)
    return np.maximum(EQUAL * np.abs(values - level).mean(axis=0), LAST_BITS * np.abs(level))


def with_ties_restored(values: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """The (n, d) values, with those that only rounding sets apart made equal, so that it decides no rank."""
    ordered = np.sort(values, axis=0)
    gaps, restored = np.diff(ordered, axis=0), values.copy()
    for j in np.flatnonzero(((gaps > 0) & (gaps <= tolerance)).any(axis=0)):
        firsts = ordered[np.append(True, gaps[:, j] > tolerance[j]), j]  # the least of each run of equal values
        restored[:, j] = firsts[firsts.searchsorted(values[:, j], "right") - 1]
    return restored


def _places(ordered: np.ndarray, values: np.ndarray, side: Literal["left", "right"]) -> np.ndarray:
    if np.size(values) < LONG or np.ndim(values) != 1:
        return ordered.searchsorted(values, side)
    order = np.argsort(values)  # ties get the same place in any order
    places = np.empty(len(values), dtype=int)
    places[order] = ordered.searchsorted(np.asarray(values)[order], side)
    return places


@dataclass(frozen=True)
class Sample:
    """`points` of shape (n, d) with n positive `weights`, on any scale."""

    points: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, points: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """A sample from array-likes; a flat list is one outcome, and weights are equal unless given."""
        array = np.asarray(points, dtype=float)
        array = array[:, None] if array.ndim == 1 else array
        return cls(array, np.ones(len(array)) if weights is None else np.asarray(weights, dtype=float))

    @classmethod
    def pooled(cls, samples: Sequence["Sample"]) -> Self:
        return cls(np.vstack([s.points for s in samples]), np.concatenate([s.weights for s in samples]))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def total(self) -> np.ndarray:
        return self.weights.sum()

    @property
    def effective_size(self) -> float:
        """How many rows of equal weight would give as precise a mean."""
        return float(1 / np.square(self.weights / self.total).sum())

    def rows(self, which: np.ndarray) -> "Sample":
        return Sample(self.points[which], self.weights[which])

    def columns(self, which: slice | Sequence[int]) -> "Sample":
        return Sample(self.points[:, which], self.weights)

    def mean(self) -> np.ndarray:
        return self.weights @ self.points / self.weights.sum()

    def covariance(self) -> np.ndarray:
        centred = self.points - self.mean()
        return (centred.T * self.weights) @ centred / self.weights.sum()

    def runs(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows in lexicographic order, and where in that order each run of equal points starts."""
        order = self.points[:, 0].argsort()  # used only if there are no ties
        if np.diff(self.points[order, 0]).all():  # the first column decides
            return order, np.arange(len(order))
        order = np.lexsort((self.weights, *self.points.T[::-1]))
        ordered = self.points[order]
        differs = (ordered[1:] != ordered[:-1]).any(axis=1)
        return order, np.flatnonzero(np.concatenate(([True], differs)))

    def atoms(self) -> tuple[np.ndarray, np.ndarray]:
        """Merge equal points: one row index for each distinct point, and that point's total weight.

        The atoms come in lexicographic order, so nothing computed from them depends on the order of the rows.
        """
        order, starts = self.runs()
        return order[starts], np.add.reduceat(self.weights[order], starts)

    def merged(self) -> "Sample":
        index, weights = self.atoms()
        return Sample(self.points[index], weights)

    def steps(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """One coordinate's sorted values, and the share of weight up to and including each."""
        values = self.points[:, column]
        if len(values) > LONG and (self.weights == self.weights[0]).all():
            return np.sort(values), np.arange(1, len(values) + 1) / len(values)
        order = values.argsort()  # ties share one rank in any order
        cumulative = self.weights[order].cumsum()
        return values[order], cumulative / cumulative[-1]

    def cdf(self, column: int, values: np.ndarray, *, strict: bool = False) -> np.ndarray:
        """P(Y ≤ value) for one coordinate, or P(Y < value) if `strict`."""
        ordered, shares = self.steps(column)
        return np.concatenate(([0.0], shares))[_places(ordered, values, "left" if strict else "right")]

    def middle_rank(self, column: int, values: np.ndarray) -> np.ndarray:
        """Halfway between P(Y < value) and P(Y ≤ value) for one coordinate, so that tied values share their ranks."""
        return (self.cdf(column, values) + self.cdf(column, values, strict=True)) / 2

    def quantile(self, column: int, levels: ArrayLike) -> np.ndarray:
        """The left inverse of one coordinate's CDF: the least value y with F(y) ≥ level."""
        ordered, shares = self.steps(column)
        return ordered[_places(shares, np.asarray(levels) - RANK_SLACK, "left")]

    def joint_cdf(self, axes: Sequence[np.ndarray]) -> np.ndarray:
        """P(Y ≤ z in every coordinate) at each node z of the mesh spanned by d increasing `axes`."""
        shape = tuple(len(axis) + 1 for axis in axes)
        bins = [axis.searchsorted(values) for axis, values in zip(axes, self.points.T, strict=True)]
        mass = np.bincount(np.ravel_multi_index(bins, shape), self.weights, int(np.prod(shape)))
        mass = mass.reshape(shape)[(slice(-1),) * len(axes)]
        for dimension in range(len(axes)):
            mass = mass.cumsum(axis=dimension)
        return mass / self.weights.sum()


class Cells(NamedTuple):
    """The four observed samples. They share their columns and may differ in size."""

    control_before: Sample
    control_after: Sample
    treated_before: Sample
    treated_after: Sample

    def swapped(self) -> "Cells":
        """The groups exchanged: an estimator then gives the controls' outcomes had they been treated."""
        return Cells(self.treated_before, self.treated_after, self.control_before, self.control_after)

    def columns(self, which: slice | Sequence[int]) -> "Cells":
        return Cells(*(sample.columns(which) for sample in self))

    def by_spread(self) -> list[int]:
        """The columns in an order that their content decides, and neither their places nor rounding."""
        variances = sum(np.diag(sample.covariance()) for sample in self[:3])  # (d,)
        return np.argsort([float(f"{each:.9g}") for each in np.ravel(variances)], kind="stable").tolist()
