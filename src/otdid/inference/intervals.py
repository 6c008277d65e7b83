"""Intervals and tests by subsampling (Politis, Romano and Wolf 1999)."""

from dataclasses import dataclass

import numpy as np

from otdid.errors import InputError

FORMS = ("equal_tailed", "symmetric")


def _quantile(values: np.ndarray, level: float) -> np.ndarray:
    # Position level × (draws + 1): the usual interpolation would narrow an interval built on few draws.
    return np.quantile(values, level, axis=0, method="weibull")


@dataclass(frozen=True)
class Subsamples:
    """An `estimate` on all n blocks, and its `draws` on subsamples of b blocks; `fraction` is b/n.

    The paper's recipe takes (b/n)^rate × (draw − estimate) for the estimate's own error. A subsample
    shares b/n of its data with the whole, so that is too small by the factor √(1 − b/n), which
    `corrected` removes. The two agree as b/n → 0.
    """

    estimate: np.ndarray
    draws: np.ndarray
    fraction: float
    corrected: bool = True
    rate: float | np.ndarray = 0.5

    @property
    def errors(self) -> np.ndarray:
        """Draws from the estimated law of (estimate − truth)."""
        overlap = np.sqrt(1 - self.fraction) if self.corrected else 1.0
        return (self.draws - self.estimate) * self.fraction**self.rate / overlap

    def interval(self, level: float = 0.95, form: str = "equal_tailed") -> tuple[np.ndarray, np.ndarray]:
        errors = self.errors
        if _is_symmetric(form):
            radius = _quantile(np.abs(errors), level)
            return self.estimate - radius, self.estimate + radius
        tail = (1 - level) / 2
        return self.estimate - _quantile(errors, 1 - tail), self.estimate - _quantile(errors, tail)

    def p_value(self, form: str = "equal_tailed") -> np.ndarray:
        """The two-sided p-value for a true value of zero, from inverting the interval of that form."""
        errors = self.errors

        def share(extreme: np.ndarray) -> np.ndarray:
            return (1 + extreme.sum(axis=0)) / (1 + len(errors))

        if _is_symmetric(form):
            return share(np.abs(errors) >= np.abs(self.estimate))
        return np.minimum(1, 2 * np.minimum(share(errors >= self.estimate), share(errors <= self.estimate)))

    def band(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """A band that covers all entries along the last axis at once, by the largest studentised error."""
        errors = self.errors
        spread = np.sqrt(np.mean(errors**2, axis=0))
        studentised = np.abs(errors) / np.where(spread > 0, spread, 1)
        radius = _quantile(studentised.max(axis=-1, keepdims=True), level) * spread
        return self.estimate - radius, self.estimate + radius


def _is_symmetric(form: str) -> bool:
    if form not in FORMS:
        raise InputError(f"Unknown interval form {form!r}. Choose one of: {', '.join(FORMS)}.")
    return form == "symmetric"
