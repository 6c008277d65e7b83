"""Each method's effects, as ranges with their draws, for any question that is asked of a distribution."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from otdid.estimators import bounds
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.fitter import Fitter
from otdid.estimators.traits import Method, Ties
from otdid.inference import rare_events, refits, strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples, less
from otdid.inference.pools import Batch, Measure, Pools, on_the_data, on_the_draws
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling
from otdid.samples import Sample
from otdid.stacks import Stack

DECILES = tuple(k / 10 for k in range(1, 10))
KEPT_BYTES = 200 * 2**20  # of fitted draws, for later questions
STEPWISE = 0.8  # an outcome with a smaller share of distinct values has quantiles that move in steps
BY_CHANCE = 2  # standard errors
Effects = dict[str, Range]  # by method


def quantiles(law: Sample | Stack, levels: Sequence[float]) -> np.ndarray:
    """Of shape (outcomes, levels), after any axis of draws."""
    return np.stack([law.quantile(j, levels) for j in range(law.points.shape[-1])], axis=-2)


def _mean(law: Sample | Stack) -> np.ndarray:
    return law.mean()


def _mean_and_quantiles(law: Sample | Stack, levels: Sequence[float]) -> np.ndarray:
    return np.concatenate([law.mean()[..., None], quantiles(law, levels)], axis=-1)


def entries(effects: Effects, index: object) -> Effects:
    """The same entries of every method's effects. Write the `index` with `np.s_`."""
    return {method: found[index] for method, found in effects.items()}


def _corrections(name: str, method: Method, found: dict[str, Subsamples]) -> list[Subsamples]:
    """The method's corrected estimates, as ends of its range.

    Where a correction is within chance of zero, the data show no bias, and the method's own errors are right. That end
    then takes those if they are the smaller, so that like groups do not pay for the correction's noise.
    """
    point, ends = found[name], []
    for other in (found[each] for each in method.corrected if each in found):
        correction = other.less(point)
        is_by_chance = np.abs(correction.estimate) < BY_CHANCE * correction.std_error
        ends.append(
            other.replaced(is_by_chance & (other.std_error > point.std_error), point.moved(correction.estimate))
        )
    return ends


def _laws(study: Study, fits: dict[str, Counterfactual], fitter: Fitter) -> list[Sample]:
    """The observed sample, with the weight that the study has in a pool; and then each counterfactual."""
    observed = fitter.outcomes_of(study.cells).treated_after
    observed = Sample(observed.points, observed.weights * (study.weight / observed.total))
    return [observed, *(fit.sample for fit in fits.values())]


class Contrasts:
    """The fits of one or more studies that share their blocks. Draws are fitted once, if they fit in memory.

    A method's record names the other estimators that its range needs, and they are fitted with it. They count
    only for the outcomes that are marked as `ranged`.
    """

    def __init__(
        self, studies: Sequence[Study], fitter: Fitter, sampling: Sampling, *, ranged: bool | np.ndarray = True
    ) -> None:
        self.studies = studies
        self.fitter = fitter
        self.sampling = sampling
        self.ranged = np.broadcast_to(ranged, fitter.outcomes) & bool(sampling.draws)
        self._kept: dict[Sampling, list[Batch]] = {}
        self._kept_bytes = 0
        self._at_levels: dict[tuple, Effects] = {}

    @property
    def _ties(self) -> dict[str, Ties]:
        return {name: method.ties for name, method in self.fitter.records.items() if method.ties}

    @cached_property
    def _redrawn(self) -> Fitter:
        """The estimators that are fitted on every draw: the methods, and then the others that their ranges hold."""
        others = [name for method in self.fitter.records.values() for name in (*method.corrected, *method.ends)]
        return self.fitter.plus(others) if self.ranged.any() else self.fitter

    @cached_property
    def fits(self) -> list[dict[str, Counterfactual]]:
        """For each study, the counterfactuals of those estimators, and then of any that only the data need."""
        once = [name for ties in self._ties.values() if ties.around for name in ties if name]
        fitter = self._redrawn.plus(once) if self.ranged.any() else self._redrawn
        return [fitter.fits(study.cells) for study in self.studies]

    @cached_property
    def laws(self) -> list[list[Sample]]:
        return [_laws(study, fits, self.fitter) for study, fits in zip(self.studies, self.fits, strict=True)]

    def _refitted(self, sampling: Sampling) -> Iterator[Batch]:
        if sampling in self._kept:
            yield from self._kept[sampling]
            return
        kept, size = [], self._kept_bytes
        for batch in refits.batches(self.studies, self._redrawn, sampling):
            yield batch
            stacks = [stack for laws in batch for stack in laws]
            size += sum(stack.points.nbytes + stack.weights.nbytes + 500 for stack in stacks)  # with its overhead
            kept.append(batch)
            if size > KEPT_BYTES:
                kept.clear()
        if size <= KEPT_BYTES:
            self._kept[sampling], self._kept_bytes = kept, size

    def _subsamples(
        self,
        estimates: np.ndarray,
        measure: Measure,
        pools: Pools,
        sampling: Sampling,
        batches_by: Callable[[Sampling], Iterable[Batch]],
    ) -> Subsamples:
        """The `estimates`, of shape (estimators, entries…, pools), with their draws."""
        freedom = np.array([strata.degrees_of_freedom([self.studies[k] for k in pool]) for pool in pools])  # (pools,)
        if not sampling.draws or np.isnan(freedom).all():
            return Subsamples(estimates, estimates[None], 0, freedom=freedom)

        def draws_by(own: Sampling) -> np.ndarray:
            return on_the_draws(batches_by(own), measure, pools, (own.draws, *estimates.shape))

        return replace(sampling.subsamples(estimates, self.studies[0].size, draws_by), freedom=freedom)

    @cached_property
    def _unadjusted(self) -> tuple[list[str], list[list[Sample]]]:
        """The estimators of what ties leave open, and their laws on the outcomes as they were before any regression."""
        if not self.fitter.regressors or not self.sampling.draws or not self._ties:
            return [], []
        given = [self.fitter.outcomes_of(study.cells) for study in self.studies]
        if not any(bounds.shared_values(cells).any() for cells in given):
            return [], []
        ends = [name for ties in self._ties.values() for name in (ties.greatest, ties.least)]
        fitter = replace(self.fitter, methods=(), regressors=0).plus(ends)
        laws = [_laws(study, fitter.fits(cells), fitter) for study, cells in zip(self.studies, given, strict=True)]
        return list(fitter.methods), laws

    def _ranges(self, measure: Measure, pools: Pools, stepwise: bool | np.ndarray = False) -> Effects:
        """For a measure that has the outcomes along its first axis and rises with them, so that bounds carry over.

        A regression breaks ties by what may be mere noise. An adjusted estimate can then lie anywhere in the range
        that the ties had left open, so the truth can lie as far from it on either side.
        """
        estimates = on_the_data(self.laws, measure, pools)  # (estimators, outcomes, …, pools)
        on_data = dict(zip(self.fits[0], estimates, strict=True))
        redrawn = self._redrawn.methods
        stacked = self._subsamples(estimates[: len(redrawn)], measure, pools, self.sampling, self._refitted)
        found = {name: replace(stacked[k], stepwise=stepwise) for k, name in enumerate(redrawn)}
        names, laws = self._unadjusted
        unadjusted = dict(zip(names, on_the_data(laws, measure, pools), strict=True)) if names else {}
        is_ranged = self.ranged.reshape(-1, *[1] * (estimates.ndim - 2))  # (outcomes, 1…)

        effects = {}
        for name, method in self.fitter.records.items():
            point, ties = found[name], method.ties
            others = [found[end] for end in method.ends if end in found] + _corrections(name, method, found)
            own = Range.around(point, [point.replaced(is_ranged, other) for other in others])
            if ties and ties.around and self.ranged.any():
                middle = on_data[ties.around]
                own = own.widened(less(middle, on_data[ties.greatest]), less(on_data[ties.least], middle))
            if ties and unadjusted:
                width = less(unadjusted[ties.least], unadjusted[ties.greatest])
                own = own.widened(width, width)
            effects[name] = own
        return effects

    def _finished(self, refitted: Callable[[], Effects], pools: Pools) -> Effects:
        """Average effects of shape (outcomes, pools): the `refitted` ones, or those that sums give more draws."""
        summed = self.fitter.which(lambda method: method.from_means) if self.sampling.mean_draws else ()
        effects = {} if summed == self.fitter.methods else refitted()
        for name in summed:
            place = 1 + self.fitter.methods.index(name)
            estimates = on_the_data([[laws[0], laws[place]] for laws in self.laws], _mean, pools)
            sampling = replace(self.sampling, draws=self.sampling.mean_draws)
            batches_by = partial(refits.summed, self.studies, self.fitter)
            effects[name] = Range.around(self._subsamples(estimates, _mean, pools, sampling, batches_by)[0])
        if self.sampling.allows_for_rare_events and self.sampling.draws:
            variance = rare_events.variances(self.studies, self.fitter.outcomes, pools)
            if variance.any():
                allow = partial(rare_events.allowed_for, variance=variance)
                effects = {name: own.mapped(allow) for name, own in effects.items()}
        return effects

    def means(self, pools: Pools) -> Effects:
        """Average effects, of shape (outcomes, pools)."""
        return self._finished(lambda: self._ranges(_mean, pools), pools)

    def overall_means(self, pool: Sequence[int] = (0,), levels: Sequence[float] = ()) -> Effects:
        """Average effects on one pool, of shape (outcomes,). The same pass serves its quantiles at any `levels`."""
        if not levels:
            return entries(self.means([pool]), np.s_[:, 0])
        effects = self._finished(lambda: entries(self._at(levels, pool), np.s_[:, 0]), [pool])
        return entries(effects, np.s_[:, 0])

    def quantiles(self, levels: Sequence[float], pool: Sequence[int] = (0,)) -> Effects:
        """Effects on one pool's quantiles, of shape (outcomes, levels)."""
        return entries(self._at(levels, pool), np.s_[:, 1:, 0])

    def _at(self, levels: Sequence[float], pool: Sequence[int]) -> Effects:
        """Effects on the mean and then on the quantiles, of shape (outcomes, 1 + levels, 1)."""
        question = tuple(levels), tuple(pool)
        if question not in self._at_levels:
            observed = Sample.pooled([self.laws[study][0] for study in pool]).points  # (rows, outcomes)
            has_steps = [len(np.unique(column)) < STEPWISE * len(column) for column in observed.T]
            is_quantile = np.arange(1 + len(levels)) > 0
            stepwise = np.outer(has_steps, is_quantile)[..., None] & (self.sampling.form == "t")
            self._at_levels[question] = self._ranges(partial(_mean_and_quantiles, levels=levels), [pool], stepwise)
        return self._at_levels[question]

    def functionals(self, measure: Callable[[Sample], np.ndarray]) -> Effects:
        """The first study's effects on any numbers that describe a distribution. No `ends` bound these."""

        def draw_by_draw(law: Sample | Stack) -> np.ndarray:
            if isinstance(law, Sample):
                return measure(law)
            return np.array([measure(law.sample(draw)) for draw in range(len(law))])

        ends = {end for method in self.fitter.records.values() for end in method.ends}
        names = [name for name in self._redrawn.methods if name not in ends]
        places = [0, *(1 + self._redrawn.methods.index(name) for name in names)]  # among a study's laws

        def batches_by(sampling: Sampling) -> Iterator[Batch]:
            for (laws,) in self._refitted(sampling):
                yield [[laws[k] for k in places] if laws else []]

        estimates = on_the_data([[self.laws[0][k] for k in places]], draw_by_draw, [[0]])  # (methods, numbers, 1)
        stacked = self._subsamples(estimates, draw_by_draw, [[0]], self.sampling, batches_by)
        found = {name: stacked[k, :, 0] for k, name in enumerate(names)}
        records = self.fitter.records.items()
        return {name: Range.around(found[name], _corrections(name, method, found)) for name, method in records}
