"""Observed against counterfactual distributions, on the data and on every draw, for any question asked of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from otdid.estimators import bounds
from otdid.estimators.fitter import CIC_UPPER, Fitter
from otdid.inference import blocks
from otdid.inference.blocks import Study
from otdid.inference.intervals import Range
from otdid.inference.sampling import Measure, Sampling, contrast
from otdid.samples import Cells, Sample

DECILES = tuple(k / 10 for k in range(1, 10))
KEPT_BYTES = 400 * 2**20  # of fitted draws, for later questions
STEPWISE = 0.8  # an outcome with a smaller share of distinct values has quantiles that move in steps
Laws = list[Sample]  # observed, then each counterfactual; none if a draw lost a cell
Pools = Sequence[Sequence[int]]


def quantiles(law: Sample, levels: Sequence[float]) -> np.ndarray:
    """Of shape (outcomes, levels)."""
    return np.array([law.quantile(j, levels) for j in range(law.points.shape[1])])


def _fitted(fitter: Fitter, drawn: list[Cells], number: int) -> list[Laws]:
    own = replace(fitter, draw=number + 1)
    return [own.laws(cells) if all(map(len, cells)) else [] for cells in drawn]


def _mixed(parts: list[Laws]) -> Laws:
    """The distributions over all these studies' treated, each study weighing what its observed sample does."""
    if len(parts) == 1:
        return parts[0]
    scaled = [[Sample(s.points, s.weights * laws[0].weights.sum() / s.weights.sum()) for s in laws] for laws in parts]
    return [Sample.pooled(samples) for samples in zip(*scaled, strict=True)]


def _by_pool(fitted: list[Laws], measure: Measure, pools: Pools) -> list[np.ndarray | None]:
    present = [[fitted[study] for study in pool if fitted[study]] for pool in pools]
    return [contrast(_mixed(parts), measure) if parts else None for parts in present]


def _stacked(drawn: list[list[np.ndarray | None]], estimates: list) -> np.ndarray:
    """Of shape (draws, methods, entries…, pools). A draw that lost a pool is replaced by one that did not."""
    by_pool = []
    for estimate, values in zip(estimates, zip(*drawn, strict=True), strict=True):
        found = [value for value in values if value is not None]
        enough = found if len(found) > 1 else [estimate * np.nan]
        by_pool.append(np.resize(enough, (len(drawn), *estimate.shape)))
    return np.stack(by_pool, axis=-1)


class Contrasts:
    """The fits of one or more studies that share their blocks. Draws are fitted once, if they fit in memory."""

    def __init__(self, studies: Sequence[Study], fitter: Fitter, sampling: Sampling) -> None:
        self.studies, self.sampling, self.methods = studies, sampling, list(fitter.methods)
        self._bounded = np.zeros(fitter.outcomes, dtype=bool)
        if "cic" in self.methods and sampling.draws:
            # The forms that users name keep their released values, unless the ties matter.
            has_range = bounds.shared_values if sampling.form == "t" else bounds.ties_matter
            self._bounded = np.any([has_range(fitter.outcome_cells(study.cells)) for study in studies], axis=0)
        self.fitter = replace(fitter, methods=(*fitter.methods, CIC_UPPER)) if self._bounded.any() else fitter
        self.fits = [self.fitter.fits(study.cells) for study in studies]
        observed = [study.cells.treated_after.columns(slice(fitter.outcomes)) for study in studies]
        self.laws = [
            [seen, *(fit.sample for fit in fits.values())] for seen, fits in zip(observed, self.fits, strict=True)
        ]
        self._kept: dict[Sampling, list[list[Laws]]] = {}

    def _on_draws(self, sampling: Sampling, question: Callable[[list[Laws]], list]) -> list[list]:
        fit = partial(_fitted, self.fitter)
        whole = sum(law.points.nbytes + law.weights.nbytes for laws in self.laws for law in laws)
        share = sampling.size / self.studies[0].size
        one_draw = share * whole + 500 * sum(map(len, self.laws))  # each array has its overhead
        if one_draw * sampling.draws * (len(self._kept) + 1) > KEPT_BYTES and sampling not in self._kept:
            return sampling.each_draw(self.studies, lambda cells, number: question(fit(cells, number)))
        if sampling not in self._kept:
            self._kept[sampling] = sampling.each_draw(self.studies, fit)
        return [question(fitted) for fitted in self._kept[sampling]]

    def ask(self, measure: Measure, pools: Pools = ((0,),), *, by_outcome: bool = True) -> Range:
        """Observed less counterfactual, of shape (methods, the measure's shape, pools). A pool lists studies.

        A measure `by_outcome` has the outcomes along its first axis and rises with them, so CiC's bounds bound it.
        """
        question = partial(_by_pool, measure=measure, pools=pools)
        estimates = question(self.laws)
        freedom = np.array([blocks.degrees_of_freedom([self.studies[k] for k in pool]) for pool in pools])
        sampling = self.sampling if np.isfinite(freedom).any() else replace(self.sampling, draws=0)
        found = sampling.subsamples(
            np.stack(estimates, axis=-1),  # type: ignore[arg-type]
            self.studies[0].size,
            lambda how: _stacked(self._on_draws(how, question), estimates),
        )
        if not sampling.draws:
            found = replace(found, draws=found.estimate[None])
        found = replace(found, freedom=freedom)
        own, axis = len(self.methods), -found.estimate.ndim
        lower = found.part(lambda values: values.take(range(own), axis))
        if not (by_outcome and self._bounded.any()):
            return Range(lower, lower)
        is_range = np.outer(np.equal(self.methods, "cic"), self._bounded)
        is_range = np.expand_dims(is_range, tuple(range(2, found.estimate.ndim)))
        upper = found.part(lambda values: np.where(is_range, values.take([own], axis), values.take(range(own), axis)))
        return Range(lower, upper)

    def means_and_quantiles(self, levels: Sequence[float], pool: Sequence[int] = (0,)) -> tuple[Range, Range]:
        """Effects on a pool's treated, of shapes (methods, outcomes) and (methods, outcomes, levels)."""
        found = self.ask(lambda law: np.column_stack([law.mean(), quantiles(law, levels)]), [pool])
        at_levels = found.part(lambda values: values[..., 1:, 0])
        if self.sampling.draws and self.sampling.form == "t":
            observed = Sample.pooled([self.laws[study][0] for study in pool]).points
            stepwise = np.array([[len(np.unique(column)) < STEPWISE * len(column)] for column in observed.T])
            at_levels = Range(*(replace(bound, stepwise=stepwise) for bound in at_levels))
        return found.part(lambda values: values[..., 0, 0]), at_levels
