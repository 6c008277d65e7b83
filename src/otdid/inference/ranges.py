"""Intervals and tests for effects that the data only bound, as CiC's are when values are tied."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from otdid.inference.intervals import Ends, Subsamples


class Range(NamedTuple):
    """Effects known only to lie between two bounds. Intervals and tests refer to all that lies between.

    Where an effect is a point, both bounds are that point, and everything reduces to `Subsamples`. The effect may
    also lie beyond either bound by the `slack`.
    """

    lower: Subsamples
    upper: Subsamples
    slack: float | np.ndarray = 0

    @property
    def _ends(self) -> tuple[Subsamples, ...]:
        if np.any(self.slack):
            return self.lower.moved(-self.slack), self.upper.moved(self.slack)
        return (self.lower,) if self.upper is self.lower else (self.lower, self.upper)

    @property
    def limits(self) -> Ends:
        """The least and the greatest value that the estimates allow each effect."""
        return self.lower.estimate - self.slack, self.upper.estimate + self.slack

    def part(self, take: Callable[[np.ndarray], np.ndarray]) -> "Range":
        lower = self.lower.part(take)
        upper = lower if self.upper is self.lower else self.upper.part(take)
        return Range(lower, upper, take(np.broadcast_to(self.slack, self.lower.estimate.shape)))

    def combined(self, weights: np.ndarray) -> "Range":
        """Weighted sums along the last axis, one for each column of `weights`, each with its whole range.

        A sum is least where the effects that it adds are least, and those that it subtracts are greatest.
        """
        slack = np.broadcast_to(self.slack, self.lower.estimate.shape) @ np.abs(weights)
        lower = self.lower.combined(weights)
        if self.upper is self.lower:
            return Range(lower, lower, slack)
        widths = self.upper.estimate - self.lower.estimate
        drawn_widths = self.upper.draws - self.lower.draws

        def end(weights_at_upper: np.ndarray) -> Subsamples:
            estimate = lower.estimate + widths @ weights_at_upper
            return replace(lower, estimate=estimate, draws=lower.draws + drawn_widths @ weights_at_upper)

        return Range(end(np.minimum(weights, 0)), end(np.maximum(weights, 0)), slack)

    def interval(self, level: float, form: str) -> Ends:
        return _hull(*(end.interval(level, form) for end in self._ends))

    def band(self, level: float, form: str) -> Ends:
        # A band is symmetric, so a skewed pointwise interval could otherwise stick out of it.
        return _hull(*(end.band(level, form) for end in self._ends), self.interval(level, form))

    def p_value(self, form: str) -> np.ndarray:
        holds_zero = (self.lower.estimate < self.slack) & (self.upper.estimate > -self.slack)
        return np.max([holds_zero, *(end.p_value(form) for end in self._ends)], axis=0)

    def joint_p_value(self) -> np.ndarray:
        """For all entries along the last axis being zero: the level at which the t band first leaves zero."""
        least = np.fmin.reduce(self.p_value("t"), axis=-1)
        return np.maximum(least, (self.lower.least_p_values() <= least).mean(axis=0))


def _hull(*intervals: Ends) -> Ends:
    lows, highs = zip(*intervals, strict=True)
    return np.min(lows, axis=0), np.max(highs, axis=0)
