"""How a result's intervals are made: which subsamples are drawn, and how they become a table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from otdid.inference import blocks, strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples, beyond_rounding
from otdid.inference.ranges import Range

FEWEST_DRAWS = 40  # of the t form by default. The coverage studies use this, its hardest case
SUBSAMPLE_SHARE = 0.75  # of the other forms by default; near the paper's 300 of 391, where the audit measures coverage
RATE_FRACTIONS = (0.15, 0.3, 0.6)  # subsample sizes, each twice the last
RATE_DRAWS = 200  # at each size
Marker = Callable[[Iterable[int]], np.ndarray]  # from the draws' numbers to the blocks that they keep: (draws, blocks)


def rate_from(draws_of_size: Callable[[int], np.ndarray], total: int) -> np.ndarray:
    """The β in each entry's rate n^−β, from how the draws' spread falls with their size, out of `total` blocks.

    This is the idea of Bertail, Politis and Romano (1999), with the spread corrected for b/n. An entry that
    does not vary gets 1/2. No spread can show a bias that all subsamples share.
    """
    sizes = np.maximum(1, (total * np.array(RATE_FRACTIONS)).astype(int))
    by_size = (draws_of_size(int(size)) for size in sizes)
    spreads = np.array([beyond_rounding(draws, draws[0]).std(axis=0) for draws in by_size])  # (sizes, entries…)
    corrected = spreads.reshape(len(sizes), -1) / np.sqrt(1 - sizes / total)[:, None]  # (sizes, entries)
    varies = (corrected > 0).all(axis=0)
    slopes, _ = np.polyfit(np.log(sizes), np.log(np.where(varies, corrected, 1)), 1)
    rates = np.where(varies, -slopes.clip(-1, 0), 0.5)
    return rates.reshape(spreads.shape[1:])


@dataclass(frozen=True)
class Sampling:
    """Every statistic of one result is computed on the same subsamples, of `size` blocks on average.

    Average effects that follow from sums cost little, so they can have more draws. The first ones are the same.
    """

    draws: int
    size: float
    level: float
    form: str
    rate: float | str
    seed: int
    cores: int
    progress: bool
    mean_draws: int = 0  # for those averages. With 0, they are refitted like any other
    allows_for_rare_events: bool = False
    may_lose_cells: bool = False  # whether a plain draw that empties a cell is passed over, and not refused

    def halved(self, total: int, draws: int) -> "Sampling":
        """So many of the t form's half-samples of `total` blocks, from the same seed."""
        return replace(self, form="t", size=total / 2, draws=draws, mean_draws=draws)

    def marker(self, studies: Sequence[Study]) -> Marker:
        """The function that draws the blocks. A draw may empty a cell, unless it is a plain one of a single study."""
        total = studies[0].size
        if self.form == "t":
            by_block, share = strata.strata_of(studies), self.size / total
            return lambda numbers: np.array([strata.stratified_draw(by_block, share, self.seed, k) for k in numbers])

        def plain(numbers: Iterable[int]) -> np.ndarray:
            kept = blocks.plain_draws(total, int(self.size), self.seed, numbers)
            if len(studies) == 1 and not self.may_lose_cells:
                studies[0].check(kept)
            return kept

        return plain

    def subsamples(self, estimate: np.ndarray, total: int, draws_by: Callable[["Sampling"], np.ndarray]) -> Subsamples:
        """`draws_by` gives a statistic's draws under this sampling or, to estimate the rate, under other sizes."""

        def at_size(size: int) -> np.ndarray:
            return draws_by(replace(self, size=size, draws=min(self.draws, RATE_DRAWS), may_lose_cells=True))

        draws = draws_by(self)
        rate = rate_from(at_size, total) if isinstance(self.rate, str) else self.rate
        return Subsamples(estimate, draws, self.size / total, rate=rate)

    def table(self, effects: Mapping[str, Range], keys: Mapping[str, Any], *, band: bool = False) -> pd.DataFrame:
        """A row for each method and each combination of the `keys`, which follow the axes of its effects.

        A `band` holds along the last axis.
        """
        names = ["estimate", "ci_low", "ci_high", "p_value", "std_error"]
        if band:
            names += ["band_low", "band_high"]
        axes = {name: pd.Index(own, tupleize_cols=False) for name, own in {"method": list(effects), **keys}.items()}
        places = np.indices([len(axis) for axis in axes.values()]).reshape(len(axes), -1)  # (axes, rows)
        labels = {name: axis[own] for (name, axis), own in zip(axes.items(), places, strict=True)}
        by_method = [self._columns(found, band) for found in effects.values()]
        columns = {name: np.ravel([own[k] for own in by_method]) for k, name in enumerate(names)}
        return pd.DataFrame(labels | columns)

    def _columns(self, found: Range, band: bool) -> list[np.ndarray]:
        estimate = found.point.estimate
        if not self.draws:
            return [estimate, *np.full((6, *estimate.shape), np.nan)]
        columns = [estimate, *found.interval(self.level, self.form), found.p_value(self.form), found.point.std_error]
        if band:
            columns += found.band(self.level, self.form)
        return columns
