"""Intervals and tests for effects that the data only bound, as they bound CiC's when values are tied."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from otdid.inference.intervals import EQUAL, Ends, Subsamples


@dataclass(frozen=True)
class Range:
    """One method's effects. The `point` is its estimate, and the data allow all that lies from `lower` to `upper`.

    The three have one shape. Intervals and tests refer to the whole range. Where an effect is known as a point, both
    ends are that point.
    """

    point: Subsamples
    lower: Subsamples
    upper: Subsamples

    @classmethod
    def around(cls, point: Subsamples, others: Iterable[Subsamples] = ()) -> "Range":
        """The narrowest range that holds the point and the `others`, entry by entry."""
        lower = upper = point
        for other in others:
            rounding = EQUAL * np.nan_to_num(point.std_error)  # which must not decide whose draws an end gets
            lower = lower.replaced(other.estimate < lower.estimate - rounding, other)
            upper = upper.replaced(other.estimate >= upper.estimate - rounding, other)
        return cls(point, lower, upper)

    @property
    def _ends(self) -> tuple[Subsamples, ...]:
        return (self.lower,) if self.upper is self.lower else (self.lower, self.upper)

    @property
    def limits(self) -> Ends:
        """The least and the greatest value that the estimates allow each effect."""
        return self.lower.estimate, self.upper.estimate

    def mapped(self, change: Callable[[Subsamples], Subsamples]) -> "Range":
        if self.upper is self.lower is self.point:
            return Range.around(change(self.point))
        return Range(change(self.point), change(self.lower), change(self.upper))

    def __getitem__(self, index: Any) -> "Range":
        """Some of the entries, chosen as NumPy would choose them from the estimate."""
        return self.mapped(lambda own: own[index])

    def widened(self, below: np.ndarray, above: np.ndarray) -> "Range":
        """With the ends moved outward by amounts that are the same in every draw."""
        if not below.any() and not above.any():
            return self
        return Range(self.point, self.lower.moved(-below), self.upper.moved(above))

    def less(self, other: "Range") -> "Range":
        """These effects less another method's, over all that both ranges allow."""
        return Range(self.point.less(other.point), self.lower.less(other.upper), self.upper.less(other.lower))

    def combined(self, weights: np.ndarray) -> "Range":
        """Weighted sums along the last axis, one for each column of `weights`, each with its whole range.

        A sum is least where the effects that it adds are least, and those that it subtracts are greatest.
        """
        at_lower = self.lower.combined(weights)
        widths = self.upper.estimate - self.lower.estimate  # (…, effects)
        drawn_widths = self.upper.draws - self.lower.draws  # (draws, …, effects)

        def end(weights_at_upper: np.ndarray) -> Subsamples:
            estimate = at_lower.estimate + widths @ weights_at_upper
            draws = at_lower.draws + drawn_widths @ weights_at_upper
            return replace(at_lower, estimate=estimate, draws=draws)

        return Range(self.point.combined(weights), end(np.minimum(weights, 0)), end(np.maximum(weights, 0)))

    def interval(self, level: float, form: str) -> Ends:
        return _hull([end.interval(level, form) for end in self._ends])

    def band(self, level: float, form: str) -> Ends:
        """A band is symmetric. So it is joined with the pointwise interval, which could otherwise stick out of it."""
        bands = [end.band(level, form) for end in self._ends]
        return _hull([*bands, self.interval(level, form)])

    def p_value(self, form: str) -> np.ndarray:
        holds_zero = (self.lower.estimate < 0) & (self.upper.estimate > 0)
        of_ends = [end.p_value(form) for end in self._ends]
        return np.max([holds_zero, *of_ends], axis=0)

    def band_p_value(self) -> float:
        """For all entries of a flat range being zero: the level at which the t band first leaves zero."""
        least = np.fmin.reduce(self.p_value("t"))
        by_chance = np.mean(self.lower.least_p_values() <= least)
        return float(np.maximum(least, by_chance))


def _hull(intervals: list[Ends]) -> Ends:
    lows, highs = zip(*intervals, strict=True)
    return np.min(lows, axis=0), np.max(highs, axis=0)
