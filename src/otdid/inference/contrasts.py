"""Observed against counterfactual distributions, on the data and on every draw, for any question asked of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from otdid.estimators import bounds
from otdid.estimators.fitter import CIC_UPPER, Fitter
from otdid.inference import refits, strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling, less
from otdid.inference.sums import Sums
from otdid.samples import Sample
from otdid.stacks import Stack

DECILES = tuple(k / 10 for k in range(1, 10))
KEPT_BYTES = 200 * 2**20  # of fitted draws, for later questions
STEPWISE = 0.8  # an outcome with a smaller share of distinct values has quantiles that move in steps
Law = TypeVar("Law", Sample, Stack)
Measure = Callable[[Any], np.ndarray]  # of a `Sample`; or of a `Stack`, with the draws along a first axis
Pools = Sequence[Sequence[int]]  # each lists studies, whose treated it joins
Batch = list[refits.Laws]  # each study's, in some of the draws


def quantiles(law: Sample | Stack, levels: Sequence[float]) -> np.ndarray:
    """Of shape (outcomes, levels), after any axis of draws."""
    return np.stack([law.quantile(j, levels) for j in range(law.points.shape[-1])], axis=-2)


def _mixed(parts: list[list[Law]]) -> list[Law]:
    """The distributions over all these studies' treated, each study weighing what its observed sample does."""
    if len(parts) == 1:
        return parts[0]
    scaled = []
    for observed, *counterfactuals in parts:
        own: list[Any] = [observed]
        for law in counterfactuals:
            factor = observed.total / (law.total + (law.total == 0))  # a draw that lost the study has no weight
            own.append(type(law)(law.points, law.weights * factor))
        scaled.append(own)
    return [type(same[0]).pooled(same) for same in zip(*scaled, strict=True)]


def _on_the_data(parts: list[list[Sample]], measure: Measure) -> np.ndarray:
    """One pool's observed measure less each counterfactual's, of shape (methods, entries…)."""
    observed, *counterfactuals = map(measure, _mixed(parts))
    return less(observed, np.array(counterfactuals))


def _on_a_batch(parts: list[list[Stack]], measure: Measure) -> tuple[np.ndarray, np.ndarray]:
    """Which draws have some of the pool; and the same in each of those, of shape (draws, methods, entries…)."""
    laws = _mixed(parts)
    present = laws[0].total[:, 0] > 0
    if not present.all():
        laws = [law.draws(present) for law in laws]
    observed, *counterfactuals = map(measure, laws)
    return present.nonzero()[0], less(observed[:, None], np.stack(counterfactuals, axis=1))


def _mean(law: Sample | Stack) -> np.ndarray:
    return law.mean()


def are_sums(studies: Sequence[Study], fitter: Fitter) -> bool:
    """Whether the draws' average effects follow from sums, with no refit."""
    is_one_of_means = [method.from_means for method in fitter.records.values()] == [True]
    return is_one_of_means and not fitter.regressors and bool(studies[0].records)


class Contrasts:
    """The fits of one or more studies that share their blocks. Draws are fitted once, if they fit in memory.

    With `ranges`, CiC's upper bound is fitted too where ties set it apart from the estimate. By default only the
    intervals need that.
    """

    def __init__(
        self, studies: Sequence[Study], fitter: Fitter, sampling: Sampling, *, ranges: bool | None = None
    ) -> None:
        self.studies, self.sampling, self.methods = studies, sampling, list(fitter.methods)
        self._bounded = np.zeros(fitter.outcomes, dtype=bool)  # for which outcomes CiC gives a range
        self._ranged = fitter.which(lambda method: method.has_range)
        self._has_slack = bool(self._ranged) and bool(fitter.regressors) and bool(sampling.draws or ranges)
        if self._ranged and (sampling.draws if ranges is None else ranges):
            # The forms that users name keep their released values, unless the ties matter.
            has_range = bounds.shared_values if sampling.form == "t" else bounds.ties_matter
            self._bounded = np.any([has_range(fitter.outcome_cells(study.cells)) for study in studies], axis=0)
        self.fitter = replace(fitter, methods=(*fitter.methods, CIC_UPPER)) if self._bounded.any() else fitter
        self.fits = [self.fitter.fits(study.cells) for study in studies]
        self.laws = []  # for each study, the observed sample and then each counterfactual
        for study, fits in zip(studies, self.fits, strict=True):
            observed = study.cells.treated_after.columns(slice(fitter.outcomes))
            self.laws.append([observed, *(fit.sample for fit in fits.values())])
        self.by_sums = are_sums(studies, fitter)
        self._kept: dict[Sampling, list[Batch]] = {}
        self._kept_bytes = 0

    def _batches(self, sampling: Sampling) -> Iterator[Batch]:
        if sampling in self._kept:
            yield from self._kept[sampling]
            return
        kept, size = [], self._kept_bytes
        for batch in refits.batches(self.studies, self.fitter, sampling):
            yield batch
            stacks = [stack for laws in batch for stack in laws]
            size += sum(stack.points.nbytes + stack.weights.nbytes + 500 for stack in stacks)  # with its overhead
            kept.append(batch)
            if size > KEPT_BYTES:
                kept.clear()
        if size <= KEPT_BYTES:
            self._kept[sampling], self._kept_bytes = kept, size

    def _draws(self, sampling: Sampling, measure: Measure, pools: Pools, shape: tuple[int, ...]) -> np.ndarray:
        """Of shape (draws, methods, entries…, pools). Where a draw lost a pool, another draw's value stands in."""
        draws = np.full((sampling.draws, *shape), np.nan)
        has_pool = np.zeros((sampling.draws, len(pools)), dtype=bool)
        done = 0
        if self.by_sums and measure is _mean:
            batches = refits.batches(self.studies, self.fitter, sampling, Sums(self.studies, self.fitter.outcomes))
        else:
            batches = self._batches(sampling)
        for fitted in batches:
            for k, pool in enumerate(pools):
                if parts := [fitted[study] for study in pool if fitted[study]]:
                    present, values = _on_a_batch(parts, measure)
                    draws[done + present, ..., k] = values
                    has_pool[done + present, k] = True
            done += max((len(laws[0]) for laws in fitted if laws), default=0)
        for k in np.flatnonzero(~has_pool.all(axis=0)).tolist():
            kept, lost = np.flatnonzero(has_pool[:, k]), np.flatnonzero(~has_pool[:, k])
            draws[lost, ..., k] = draws[np.resize(kept, len(lost)), ..., k] if len(kept) > 1 else np.nan
        return draws

    def _subsamples(self, measure: Measure, pools: Pools) -> Subsamples:
        """Of shape (fitted methods, entries…, pools). CiC's upper bound, if it was fitted, is the last method."""
        by_pool = [_on_the_data([self.laws[study] for study in pool], measure) for pool in pools]
        estimate = np.stack(by_pool, axis=-1)
        freedom = np.array([strata.degrees_of_freedom([self.studies[study] for study in pool]) for pool in pools])
        if not self.sampling.draws or np.isnan(freedom).all():
            return Subsamples(estimate, estimate[None], 0, freedom=freedom)

        def draws_by(sampling: Sampling) -> np.ndarray:
            return self._draws(sampling, measure, pools, estimate.shape)

        sampling = self.sampling
        if sampling.refits and measure is not _mean:
            sampling = replace(sampling, draws=sampling.refits)
        return replace(sampling.subsamples(estimate, self.studies[0].size, draws_by), freedom=freedom)

    def _range(self, measure: Measure, pools: Pools, *, by_outcome: bool = True) -> Range:
        """The methods that were asked for, with CiC's upper bound as the other end of its range."""
        found = self._subsamples(measure, pools)
        axis = -found.estimate.ndim  # that of the methods, counted from the end, as the draws have one more in front
        asked = range(len(self.methods))
        lower = found.part(lambda values: values.take(asked, axis))
        if not by_outcome:
            return Range(lower, lower)

        is_cic = np.isin(self.methods, self._ranged).reshape(-1, *[1] * (found.estimate.ndim - 1))  # (methods, 1…)
        is_range = is_cic & self._bounded.reshape(-1, *[1] * (found.estimate.ndim - 2))  # (methods, outcomes, 1…)
        upper = lower
        if is_range.any():
            upper = found.part(lambda values: np.where(is_range, values.take([-1], axis), values.take(asked, axis)))
        return Range(lower, upper, is_cic * self._left_open_by_ties(measure, pools))

    def _left_open_by_ties(self, measure: Measure, pools: Pools) -> np.ndarray | float:
        """The width of CiC's range without the regressors, of shape (entries…, pools); or 0.

        A regression breaks ties by what may be mere noise. The adjusted estimate can then lie anywhere in that range,
        and so the truth can lie as far from it on either side.
        """
        if not self._has_slack:
            return 0
        given = [study.cells.columns(slice(self.fitter.outcomes)) for study in self.studies]
        if not any(bounds.shared_values(cells).any() for cells in given):
            return 0
        laws = [Fitter(("cic", CIC_UPPER), self.fitter.outcomes).laws(cells) for cells in given]
        lower, upper = np.stack([_on_the_data([laws[study] for study in pool], measure) for pool in pools], axis=-1)
        return upper - lower

    def ask(self, measure: Callable[[Sample], np.ndarray], pools: Pools = ((0,),), *, by_outcome: bool = True) -> Range:
        """Any measure of a sample, observed less counterfactual, of shape (methods, the measure's shape, pools).

        A measure `by_outcome` has the outcomes along its first axis and rises with them, so CiC's bounds bound it.
        """

        def draw_by_draw(law: Sample | Stack) -> np.ndarray:
            if isinstance(law, Sample):
                return measure(law)
            return np.array([measure(law.sample(draw)) for draw in range(len(law))])

        return self._range(draw_by_draw, pools, by_outcome=by_outcome)

    def means(self, pools: Pools = ((0,),)) -> Range:
        """Average effects, of shape (methods, outcomes, pools)."""
        return self._range(_mean, pools)

    def means_and_quantiles(self, levels: Sequence[float], pool: Sequence[int] = (0,)) -> tuple[Range, Range]:
        """Effects on a pool's treated, of shapes (methods, outcomes) and (methods, outcomes, levels)."""

        def measure(law: Sample | Stack) -> np.ndarray:
            return np.concatenate([law.mean()[..., None], quantiles(law, levels)], axis=-1)

        found = self._range(measure, [pool])  # (methods, outcomes, 1 + levels, 1)
        means = found.part(lambda values: values[..., 0, 0])
        at_levels = found.part(lambda values: values[..., 1:, 0])
        if self.sampling.draws and self.sampling.form == "t":
            observed = Sample.pooled([self.laws[study][0] for study in pool]).points
            stepwise = np.array([[len(np.unique(column)) < STEPWISE * len(column)] for column in observed.T])
            lower, upper = (replace(bound, stepwise=stepwise) for bound in at_levels[:2])
            at_levels = Range(lower, upper, at_levels.slack)
        return means, at_levels
