"""A statistic of the observed law against the same statistic of each counterfactual, with subsampled intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from otdid.estimators.fitter import Fitter
from otdid.inference import parallel
from otdid.inference.blocks import Study
from otdid.inference.draws import rate_from
from otdid.inference.intervals import Subsamples
from otdid.samples import Cells, Sample

Measure = Callable[[Sample], np.ndarray]  # from a law to a flat array
RATE_DRAWS = 200  # at each size


def _less(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a − b, or zero where that is only rounding: a constant's rounding errors can look significant."""
    return np.where(np.isclose(a, b, rtol=1e-13, atol=0), 0, a - b)


@dataclass(frozen=True)
class Sampling:
    """How intervals are made. Every statistic of one result is computed on the same subsamples."""

    draws: int
    size: int
    level: float
    form: str
    rate: float | str
    seed: int
    cores: int
    progress: bool

    def effects(self, study: Study, fitter: Fitter, laws: Sequence[Sample], measure: Measure) -> Subsamples:
        """Observed less counterfactual, with shape (methods, entries). `laws` are the fitter's on all the data."""

        def contrast(laws: Sequence[Sample]) -> np.ndarray:
            observed, *counterfactuals = map(measure, laws)
            return _less(observed, np.array(counterfactuals))

        def statistic(cells: Cells) -> np.ndarray:
            return contrast(fitter.laws(cells))

        estimate = contrast(laws)
        if not self.draws:
            return Subsamples(estimate, np.empty((0, *estimate.shape)), 0)

        def draws_of(size: int, count: int = min(self.draws, RATE_DRAWS)) -> np.ndarray:
            return parallel.subsample(study, statistic, size, count, self.seed, self.cores, self.progress)

        rate = rate_from(draws_of, study.size) if isinstance(self.rate, str) else self.rate
        return Subsamples(estimate, draws_of(self.size, self.draws), self.size / study.size, rate=rate)

    def table(self, found: Subsamples, keys: dict[str, Sequence]) -> pd.DataFrame:
        """A row for each combination of the `keys`, which follow the axes of the estimate."""
        if self.draws:
            (low, high), p = found.interval(self.level, self.form), found.p_value(self.form)
            p = np.where(np.isnan(low), np.nan, p)
        else:
            low = high = p = np.full_like(found.estimate, np.nan)
        columns = {"estimate": found.estimate, "ci_low": low, "ci_high": high, "p_value": p}
        index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


def part(found: Subsamples, take: Callable[[np.ndarray], np.ndarray]) -> Subsamples:
    """The same subsamples of some entries. `take` picks them along an array's last two axes."""
    rate = take(np.broadcast_to(found.rate, found.estimate.shape))
    return replace(found, estimate=take(found.estimate), draws=take(found.draws), rate=rate)


def between(found: Subsamples, first: list[int], second: list[int]) -> Subsamples:
    """Differences between pairs of methods. Each converges at the slower of its two rates."""
    a, b = part(found, lambda values: values[..., first, :]), part(found, lambda values: values[..., second, :])
    estimate, draws = _less(a.estimate, b.estimate), _less(a.draws, b.draws)
    return replace(found, estimate=estimate, draws=draws, rate=np.minimum(a.rate, b.rate))
