"""One weighted sample for each of many draws, held in two arrays so that all draws are computed at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from otdid.samples import RANK_SLACK, Sample


def inverse(covariance: np.ndarray, collinear: float) -> np.ndarray:
    """The pseudo-inverse of each covariance, of shape (draws, d, d). Found from the correlations, it suits any scales.

    A direction with less than the share `collinear` of the largest variance counts as one that does not vary.
    """
    spread = np.sqrt(covariance.diagonal(axis1=1, axis2=2))  # (draws, d)
    spread = np.where(spread > 0, spread, np.inf)
    scale = spread[:, :, None] * spread[:, None, :]
    return np.linalg.pinv(covariance / scale, collinear, hermitian=True) / scale


def _taken(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each draw's `values` at its own row of `places`. One row for all draws is several times as quick."""
    return values.take(places[0], axis=1) if len(places) == 1 else np.take_along_axis(values, places, axis=1)


@dataclass(frozen=True)
class Stack:
    """`weights` of shape (draws, n) on `points` of shape (draws, n, d), or (1, n, d) if all draws share them.

    A point that a draw lacks has weight zero. Each method is that of `Sample`, with the draws along a first axis.
    """

    points: np.ndarray
    weights: np.ndarray

    @classmethod
    def kept(cls, sample: Sample, marks: np.ndarray) -> Self:
        """The subsamples that `marks`, booleans of shape (draws, n), keep of a sample."""
        return cls(sample.points[None], marks * sample.weights)

    @classmethod
    def single(cls, sample: Sample) -> Self:
        return cls(sample.points[None], sample.weights[None])

    @classmethod
    def listed(cls, draws: np.ndarray, entries: Sample, count: int) -> Self:
        """`count` samples from one list of points, of which point i belongs to `draws[i]`. `draws` is sorted."""
        places = np.arange(len(draws)) - draws.searchsorted(draws)  # of each entry within its draw
        width = places.max(initial=0) + 1
        points = np.zeros((count, width, entries.points.shape[1]))
        weights = np.zeros((count, width))
        points[draws, places] = entries.points
        weights[draws, places] = entries.weights
        return cls(points, weights)

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> Self:
        draws = np.repeat(np.arange(len(samples)), [len(sample) for sample in samples])
        return cls.listed(draws, Sample.pooled(samples), len(samples))

    @classmethod
    def pooled(cls, stacks: Sequence["Stack"]) -> Self:
        """Each draw's points from all the stacks."""
        draws = max(len(stack.points) for stack in stacks)  # 1 if every stack shares its points
        points = [stack.points if len(stack.points) == draws else stack.points.repeat(draws, 0) for stack in stacks]
        return cls(np.concatenate(points, axis=1), np.concatenate([stack.weights for stack in stacks], axis=1))

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def total(self) -> np.ndarray:
        """Each draw's weight, of shape (draws, 1)."""
        return self.weights.sum(axis=1, keepdims=True)

    def sample(self, draw: int) -> Sample:
        points = self.points[draw if len(self.points) > 1 else 0]
        return Sample(points, self.weights[draw]).rows(self.weights[draw] > 0)

    def draws(self, which: np.ndarray) -> "Stack":
        return Stack(self.points[which] if len(self.points) > 1 else self.points, self.weights[which])

    def among(self, marks: np.ndarray) -> "Stack":
        """The inverse of `draws`: these are the marked draws of a longer stack, whose others are empty."""
        weights = np.zeros((len(marks), self.weights.shape[1]))
        weights[marks] = self.weights
        if len(self.points) == 1:
            return Stack(self.points, weights)
        points = np.zeros((len(marks), *self.points.shape[1:]))
        points[marks] = self.points
        return Stack(points, weights)

    def columns(self, which: slice) -> "Stack":
        return Stack(self.points[..., which], self.weights)

    def compact(self) -> "Stack":
        """The same samples in less memory, if each draw has few of the points."""
        draws, places = (self.weights > 0).nonzero()
        if 4 * len(draws) > self.weights.size:
            return self
        points = np.broadcast_to(self.points, (len(self), *self.points.shape[1:]))
        return Stack.listed(draws, Sample(points[draws, places], self.weights[draws, places]), len(self))

    def mean(self) -> np.ndarray:
        """Of shape (draws, d). One product for each draw, so that its rounding does not depend on the others."""
        totals = self.weights[:, None, :] @ self.points  # (draws, 1, d)
        return totals[:, 0] / self.total

    def covariance(self) -> np.ndarray:
        """Of shape (draws, d, d). It is exactly zero for a column that is constant in a draw."""
        points = np.broadcast_to(self.points, (len(self), *self.points.shape[1:]))
        origins = points[np.arange(len(self)), self.weights.argmax(axis=1), :, None]  # a point that each draw has
        columns = np.ascontiguousarray(self.points.mT) - origins  # (draws, d, n)
        shares = self.weights / self.total
        columns -= columns @ shares[:, :, None]
        return (columns * shares[:, None]) @ columns.mT

    def steps(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """One coordinate's sorted values, and the share of weight up to and including each; both (draws, n)."""
        values = self.points[..., column]
        order = values.argsort(axis=1)  # one sort if the draws share points; ties share one rank in any order
        ordered = _taken(values, order)
        cumulative = _taken(self.weights, order).cumsum(axis=1)
        return np.broadcast_to(ordered, cumulative.shape), cumulative / cumulative[:, -1:]

    def cdf(self, column: int, values: np.ndarray, *, strict: bool = False) -> np.ndarray:
        """P(Y ≤ value), or P(Y < value) if `strict`, of shape (draws, values). The draws must share their points."""
        ordered, shares = self.steps(column)
        counts = ordered[0].searchsorted(values, "left" if strict else "right")
        return np.where(counts > 0, shares.take(counts - 1, axis=1), 0)

    def quantile(self, column: int, levels: ArrayLike) -> np.ndarray:
        """The least y with F(y) ≥ level, of shape (draws, levels). Each draw may have its own row of `levels`."""
        ordered, shares = self.steps(column)
        # Above zero, or a level of zero would find a point that the draw lacks.
        wanted = np.maximum(np.asarray(levels) - RANK_SLACK, np.finfo(float).tiny)
        wanted = np.broadcast_to(wanted, (len(self), wanted.shape[-1]))
        places = np.array([row.searchsorted(own) for row, own in zip(shares, wanted, strict=True)])
        return ordered[0].take(places) if len(self.points) == 1 else _taken(ordered, places)
