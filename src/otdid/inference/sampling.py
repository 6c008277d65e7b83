"""How a result's intervals are made: which subsamples are drawn, and how they become a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from otdid.estimators.fitter import Fitter
from otdid.inference import blocks, parallel
from otdid.inference.blocks import Study
from otdid.inference.draws import rate_from
from otdid.inference.intervals import Range, Subsamples
from otdid.samples import Cells, Sample

Measure = Callable[[Sample], np.ndarray]  # from a distribution to a flat array
RATE_DRAWS = 200  # at each size


def less(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a − b, or zero where that is only rounding: a constant's rounding errors can look significant."""
    return np.where(np.abs(a - b) <= 1e-13 * np.abs(b), 0, a - b)


def contrast(laws: Sequence[Sample], measure: Measure) -> np.ndarray:
    """The measure of the first, observed distribution less that of each counterfactual."""
    observed, *counterfactuals = map(measure, laws)
    return less(observed, np.array(counterfactuals))


@dataclass(frozen=True)
class Sampling:
    """Every statistic of one result is computed on the same subsamples, of `size` blocks on average."""

    draws: int
    size: float
    level: float
    form: str
    rate: float | str
    seed: int
    cores: int
    progress: bool

    def each_draw(self, studies: Sequence[Study], work: Callable[[list[Cells], int], Any]) -> list:
        """`work` on each draw's cells, one set for each study, and its number. A cell may be empty."""
        total = studies[0].size
        strata = blocks.strata_of(studies) if self.form == "t" else None

        def on_draw(number: int) -> Any:
            if strata is not None:
                kept = blocks.stratified_draw(strata, self.size / total, self.seed, number)
            else:
                kept = blocks.plain_draw(total, int(self.size), self.seed, number)
                if len(studies) == 1:
                    studies[0].check(kept)
            return work([study.part(kept) for study in studies], number)

        rows = sum(len(sample) for study in studies for sample in study.cells)
        return parallel.each_draw(on_draw, self.draws, rows=rows, cores=self.cores, progress=self.progress)

    def subsamples(self, estimate: np.ndarray, total: int, draws_by: Callable[["Sampling"], np.ndarray]) -> Subsamples:
        """`draws_by` gives a statistic's draws under this sampling or, to estimate the rate, under other sizes."""
        if not self.draws:
            return Subsamples(estimate, np.empty((0, *estimate.shape)), 0)

        def at_size(size: int) -> np.ndarray:
            return draws_by(replace(self, size=size, draws=min(self.draws, RATE_DRAWS)))

        draws = draws_by(self)
        rate = rate_from(at_size, total) if isinstance(self.rate, str) else self.rate
        return Subsamples(estimate, draws, self.size / total, rate=rate)

    def effects(self, study: Study, fitter: Fitter, laws: Sequence[Sample], measure: Measure) -> Subsamples:
        """One question asked once, with no regard to ties. `Contrasts` serves several from the same fits."""

        def draws_by(sampling: Sampling) -> np.ndarray:
            return np.array(sampling.each_draw([study], lambda cells, _: contrast(fitter.laws(cells[0]), measure)))

        return self.subsamples(contrast(laws, measure), study.size, draws_by)

    def table(self, found: Subsamples | Range, keys: Mapping[str, Any], *, band: bool = False) -> pd.DataFrame:
        """A row for each combination of the `keys`, which follow the axes of the estimate.

        The estimate of a range is its lower bound. A `band` holds along the last axis.
        """
        found = found if isinstance(found, Range) else Range(found, found)
        names = ["ci_low", "ci_high", "p_value", "std_error", *(["band_low", "band_high"] if band else [])]
        values = [np.full(found.lower.estimate.shape, np.nan)] * len(names)
        if self.draws:
            values = [*found.interval(self.level, self.form), found.p_value(self.form), found.lower.std_error]
            values += found.band(self.level, self.form) if band else []
        columns = {"estimate": found.lower.estimate} | dict(zip(names, values, strict=True))
        index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()}, index).reset_index()


def part(found: Subsamples, take: Callable[[np.ndarray], np.ndarray]) -> Subsamples:
    return found.part(take)


def between(found: Subsamples, first: list[int], second: list[int], other: Subsamples | None = None) -> Subsamples:
    """Methods `first` less methods `second`, the latter of `other` if given. Each has the slower of its two rates."""
    a = found.part(lambda values: values[..., first, :])
    b = (other or found).part(lambda values: values[..., second, :])
    estimate, draws = less(a.estimate, b.estimate), less(a.draws, b.draws)
    return replace(a, estimate=estimate, draws=draws, rate=np.minimum(a.rate, b.rate))
