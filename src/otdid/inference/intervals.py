"""Intervals and tests from subsamples (Politis, Romano and Wolf 1999; for the t form, compare Lam 2022)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
import scipy

from otdid.errors import InputError
from otdid.seeds import stream

FORMS = ("equal_tailed", "symmetric")  # from the quantiles of plain subsamples
ALL_FORMS = ("t", *FORMS)
EQUAL = 1e-9  # of the largest error
ROUNDING = 1e-11  # of an effect, which is a difference of levels that may be far larger
NORMAL_DRAWS = 20_000  # behind a uniform band's critical value
Ends = tuple[np.ndarray, np.ndarray]


def less(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a − b, or zero where that is only rounding: a constant's rounding errors can look significant."""
    return np.where(np.abs(a - b) <= 1e-13 * np.abs(b), 0, a - b)


def beyond_rounding(draws: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The draws less the centre, or zero where that is only rounding, which would pass for a tiny spread."""
    gaps = draws - centre
    return np.where(np.abs(gaps) <= ROUNDING * np.abs(centre), 0, gaps)


def _quantile(values: np.ndarray, level: float) -> np.ndarray:
    # Position level × (draws + 1): the usual interpolation would narrow an interval built on few draws.
    return np.quantile(values, level, axis=0, method="weibull")


@lru_cache(maxsize=2)
def _normal_draws(entries: int) -> np.ndarray:
    return stream(0, "band").standard_normal((entries, NORMAL_DRAWS)).astype(np.float32)  # ample, and twice as fast


def degrees_of_freedom(draws: int, of_blocks: float | np.ndarray) -> np.ndarray:
    """A standard error is uncertain twice: the draws are few, and so are the blocks. The variances add."""
    return np.maximum(1, 1 / (1 / draws + 1 / np.asarray(of_blocks)))


def _checked(form: str) -> str:
    if form not in ALL_FORMS:
        raise InputError(f"Unknown interval form {form!r}. Choose one of: {', '.join(ALL_FORMS)}.")
    return form


@dataclass(frozen=True)
class Subsamples:
    """An `estimate` on all n blocks, and its `draws` on subsamples of b blocks; `fraction` is b/n.

    The recipe that gives the paper's intervals takes (b/n)^rate × (draw − estimate) for the estimate's own error.
    A subsample shares b/n of its data with the whole, so that is too small by the factor √(1 − b/n), which
    `corrected` removes. The two agree as b/n → 0.

    `freedom` is the degrees of freedom that the blocks allow; where it is NaN, there is no interval. `stepwise`
    marks entries that move only in steps, as a count's quantile does.
    """

    estimate: np.ndarray
    draws: np.ndarray
    fraction: float
    corrected: bool = True
    rate: float | np.ndarray = 0.5
    freedom: float | np.ndarray = np.inf
    stepwise: bool | np.ndarray = False

    def _rearranged(self, arrange: Callable[[np.ndarray], np.ndarray], draws: np.ndarray) -> Self:
        """With these draws, and with `arrange` applied to all else that has a value for each entry."""

        def each(value: Any) -> np.ndarray:
            return arrange(np.broadcast_to(value, self.estimate.shape))

        estimate, rate, freedom, stepwise = map(each, (self.estimate, self.rate, self.freedom, self.stepwise))
        return replace(self, estimate=estimate, draws=draws, rate=rate, freedom=freedom, stepwise=stepwise)

    def __getitem__(self, index: Any) -> Self:
        """Some of the entries, chosen as NumPy would choose them from the estimate."""
        return self._rearranged(lambda values: values[index], self.draws[:, *np.index_exp[index]])

    def flattened(self) -> Self:
        return self._rearranged(np.ravel, self.draws.reshape(len(self.draws), -1))

    def transposed(self) -> Self:
        return self._rearranged(np.matrix_transpose, self.draws.mT)

    def replaced(self, where: np.ndarray, other: Self) -> Self:
        """With the `other`'s entries in the marked places."""
        estimate = np.where(where, other.estimate, self.estimate)
        draws = np.where(where, other.draws, self.draws)
        return replace(self, estimate=estimate, draws=draws, rate=np.where(where, other.rate, self.rate))

    def moved(self, by: float | np.ndarray) -> Self:
        return replace(self, estimate=self.estimate + by, draws=self.draws + by)

    def less(self, other: Self) -> Self:
        """The difference from another estimate, on the draws that both have and at the slower of the two rates."""
        estimate = less(self.estimate, other.estimate)
        draws = less(self.draws[: len(other.draws)], other.draws[: len(self.draws)])
        return replace(self, estimate=estimate, draws=draws, rate=np.minimum(self.rate, other.rate))

    def combined(self, weights: np.ndarray) -> Self:
        """Linear combinations of the last axis, one for each column of `weights`, at its least rate and freedom."""
        least = self._rearranged(lambda values: values.min(axis=-1, keepdims=True), self.draws @ weights)
        return replace(least, estimate=self.estimate @ weights)

    @property
    def error_factor(self) -> float | np.ndarray:
        """From a draw's distance to the estimate, to an error of the estimate itself."""
        overlap = np.sqrt(1 - self.fraction) if self.corrected else 1.0
        return self.fraction**self.rate / overlap

    @property
    def errors(self) -> np.ndarray:
        """Draws from the estimated distribution of (estimate − truth)."""
        errors = beyond_rounding(self.draws, self.estimate) * self.error_factor
        return np.where(np.isnan(self.freedom), np.nan, errors)

    @property
    def std_error(self) -> np.ndarray:
        """The errors' root mean square. That hides a rare step, so a stepwise entry's also spans 97.5% of them."""
        errors = self.errors
        spread = np.sqrt(np.mean(errors**2, axis=0))
        if not np.any(self.stepwise):
            return spread
        return np.where(self.stepwise, np.maximum(spread, _quantile(np.abs(errors), 0.975) / 2), spread)

    @property
    def t_freedom(self) -> np.ndarray:
        return degrees_of_freedom(len(self.draws), self.freedom)

    def _t_interval(self, tail: float | np.ndarray) -> Ends:
        radius = -scipy.special.stdtrit(self.t_freedom, tail) * self.std_error
        return self.estimate - radius, self.estimate + radius

    def interval(self, level: float = 0.95, form: str = "equal_tailed") -> Ends:
        tail, errors = (1 - level) / 2, self.errors
        if _checked(form) == "t":
            return self._t_interval(tail)
        if form == "symmetric":
            radius = _quantile(np.abs(errors), level)
            return self.estimate - radius, self.estimate + radius
        return self.estimate - _quantile(errors, 1 - tail), self.estimate - _quantile(errors, tail)

    def p_value(self, form: str = "equal_tailed") -> np.ndarray:
        """The two-sided p-value for a true value of zero, from inverting the interval of that form."""
        errors = self.errors
        slack = EQUAL * np.abs(errors).max(axis=0, initial=0)  # a count's draw can equal the estimate, but for rounding

        def share(extreme: np.ndarray) -> np.ndarray:
            return (1 + extreme.sum(axis=0)) / (1 + len(errors))

        if _checked(form) == "t":
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = np.where(self.estimate == 0, 0, np.abs(self.estimate) / self.std_error)
            p = 2 * scipy.special.stdtr(self.t_freedom, -ratio)
        elif form == "symmetric":
            p = share(np.abs(errors) >= np.abs(self.estimate) - slack)
        else:
            above, below = share(errors >= self.estimate - slack), share(errors <= self.estimate + slack)
            p = np.minimum(1, 2 * np.minimum(above, below))
        return np.where(np.isnan(errors).any(axis=0), np.nan, p)

    @property
    def _studentised(self) -> np.ndarray:
        """Errors in units of their root mean square; zero for an entry that has none."""
        errors = np.nan_to_num(self.errors)
        spread = np.sqrt(np.mean(errors**2, axis=0))
        return errors / np.where(spread > 0, spread, 1)

    def least_p_values(self) -> np.ndarray:
        """Draws of the least p-value along the last axis, for normal errors that correlate as ours do.

        Few draws show correlations that are not there, which would narrow a band. So they are shrunk toward zero.
        """
        errors = np.moveaxis(self._studentised, 0, -2)  # (…, draws, entries)
        draws, entries = errors.shape[-2:]
        shrink = min(1, 4 / draws)
        correlation = (1 - shrink) * errors.mT @ errors / draws + shrink * np.eye(entries)
        roots = np.linalg.cholesky(correlation).astype(np.float32)  # (…, entries, entries)
        largest = [np.abs(root @ _normal_draws(entries)).max(axis=0) for root in roots.reshape(-1, entries, entries)]
        least = 2 * scipy.special.ndtr(-np.transpose(largest).astype(float))
        return least.reshape(NORMAL_DRAWS, *roots.shape[:-2])

    def band(self, level: float = 0.95, form: str = "symmetric") -> Ends:
        """A band that covers all entries along the last axis at once, by the largest studentised error."""
        if _checked(form) == "t":
            pointwise = np.minimum(1 - level, np.quantile(self.least_p_values(), 1 - level, axis=0))
            return self._t_interval(pointwise[..., None] / 2)
        radius = _quantile(np.abs(self._studentised).max(axis=-1, keepdims=True), level) * self.std_error
        return self.estimate - radius, self.estimate + radius
