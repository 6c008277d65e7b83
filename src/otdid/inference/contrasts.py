"""Each method's effects, as ranges with their draws, for any question that is asked of a distribution."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.fitter import Fitter
from otdid.inference import refits, strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples
from otdid.inference.pools import Batch, Measure, Pools, on_the_data, on_the_draws
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling
from otdid.inference.sums import Sums
from otdid.samples import Sample
from otdid.stacks import Stack

DECILES = tuple(k / 10 for k in range(1, 10))
KEPT_BYTES = 200 * 2**20  # of fitted draws, for later questions
STEPWISE = 0.8  # an outcome with a smaller share of distinct values has quantiles that move in steps
Effects = dict[str, Range]  # by method


def quantiles(law: Sample | Stack, levels: Sequence[float]) -> np.ndarray:
    """Of shape (outcomes, levels), after any axis of draws."""
    return np.stack([law.quantile(j, levels) for j in range(law.points.shape[-1])], axis=-2)


def entries(effects: Effects, index: object) -> Effects:
    """The same entries of every method's effects. Write the `index` with `np.s_`."""
    return {method: found[index] for method, found in effects.items()}


def are_sums(studies: Sequence[Study], fitter: Fitter) -> bool:
    """Whether the draws' average effects follow from sums, with no refit."""
    is_one_of_means = [method.from_means for method in fitter.records.values()] == [True]
    return is_one_of_means and not fitter.regressors and bool(studies[0].records)


class Contrasts:
    """The fits of one or more studies that share their blocks. Draws are fitted once, if they fit in memory.

    A method's record names the other estimators whose estimates its range holds, and they are fitted with it. Their
    estimates count only for the outcomes that are marked as `ranged`.
    """

    def __init__(
        self, studies: Sequence[Study], fitter: Fitter, sampling: Sampling, *, ranged: bool | np.ndarray = True
    ) -> None:
        self.studies = studies
        self.fitter = fitter
        self.sampling = sampling
        self.ranged = ranged
        self._kept: dict[Sampling, list[Batch]] = {}
        self._kept_bytes = 0
        self._at_levels: dict[tuple, Effects] = {}

    @cached_property
    def _ends(self) -> dict[str, np.ndarray]:
        """The other estimators that the methods' ranges need on these data, each with marks for its outcomes."""
        ends = {}
        for method in self.fitter.records.values() if np.any(self.ranged) else []:
            for name, can_differ in method.ends.items():
                by_study = [can_differ(self.fitter.outcome_cells(study.cells)) for study in self.studies]
                ends[name] = np.any(by_study, axis=0) & self.ranged  # (outcomes,)
        return {name: marks for name, marks in ends.items() if marks.any()}

    @cached_property
    def _estimators(self) -> Fitter:
        """The methods, and after them the ends of their ranges."""
        return replace(self.fitter, methods=tuple(dict.fromkeys([*self.fitter.methods, *self._ends])))

    @cached_property
    def fits(self) -> list[dict[str, Counterfactual]]:
        """For each study, each estimator's counterfactual by its name."""
        return [self._estimators.fits(study.cells) for study in self.studies]

    @cached_property
    def laws(self) -> list[list[Sample]]:
        """For each study, the observed sample and then each estimator's counterfactual one."""
        laws = []
        for study, fits in zip(self.studies, self.fits, strict=True):
            observed = self.fitter.outcomes_of(study.cells).treated_after
            laws.append([observed, *(fit.sample for fit in fits.values())])
        return laws

    def _refitted(self, sampling: Sampling) -> Iterator[Batch]:
        if sampling in self._kept:
            yield from self._kept[sampling]
            return
        kept, size = [], self._kept_bytes
        for batch in refits.batches(self.studies, self._estimators, sampling):
            yield batch
            stacks = [stack for laws in batch for stack in laws]
            size += sum(stack.points.nbytes + stack.weights.nbytes + 500 for stack in stacks)  # with its overhead
            kept.append(batch)
            if size > KEPT_BYTES:
                kept.clear()
        if size <= KEPT_BYTES:
            self._kept[sampling], self._kept_bytes = kept, size

    def _summed(self, sampling: Sampling) -> Iterator[Batch]:
        return refits.batches(self.studies, self.fitter, sampling, Sums(self.studies, self.fitter.outcomes))

    def _subsamples(
        self, measure: Measure, pools: Pools, sampling: Sampling, batches_by: Callable[[Sampling], Iterable[Batch]]
    ) -> dict[str, Subsamples]:
        """Each estimator's effects, of shape (entries…, pools)."""
        estimates = on_the_data(self.laws, measure, pools)  # (estimators, entries…, pools)
        freedom = np.array([strata.degrees_of_freedom([self.studies[k] for k in pool]) for pool in pools])  # (pools,)

        def draws_by(own: Sampling) -> np.ndarray:
            return on_the_draws(batches_by(own), measure, pools, (own.draws, *estimates.shape))

        if sampling.draws and not np.isnan(freedom).all():
            found = sampling.subsamples(estimates, self.studies[0].size, draws_by)
        else:
            found = Subsamples(estimates, estimates[None], 0)
        found = replace(found, freedom=freedom)
        return {name: found[k] for k, name in enumerate(self._estimators.methods)}

    @cached_property
    def _unadjusted(self) -> "Contrasts":
        """The methods that have ranges, on the outcomes as they were before any regression, with no draws."""
        studies = [replace(study, cells=self.fitter.outcomes_of(study.cells)) for study in self.studies]
        fitter = replace(self.fitter, methods=self.fitter.which(lambda method: bool(method.ends)), regressors=0)
        return Contrasts(studies, fitter, replace(self.sampling, draws=0, refits=None))

    def _ranges(self, found: dict[str, Subsamples], measure: Measure, pools: Pools) -> Effects:
        """From each estimator's effects of shape (outcomes, …), each method's range.

        A regression breaks ties by what may be mere noise. An adjusted estimate can then lie anywhere in the range
        that the ties had left open, so the truth can lie as far from it on either side.
        """
        effects = {}
        for name, method in self.fitter.records.items():
            point = found[name]
            others = []
            for end in method.ends.keys() & self._ends.keys():
                counts = self._ends[end].reshape(-1, *[1] * (point.estimate.ndim - 1))  # (outcomes, 1…)
                others.append(point.replaced(counts, found[end]))
            effects[name] = Range.around(point, others)
        if self.fitter.regressors and self._unadjusted._ends:
            for name, unadjusted in self._unadjusted._measured(measure, pools).items():
                width = unadjusted.upper.estimate - unadjusted.lower.estimate
                effects[name] = effects[name].widened(width, width)
        return effects

    def _on_refits(self, measure: Measure, pools: Pools) -> dict[str, Subsamples]:
        sampling = replace(self.sampling, draws=self.sampling.refits or self.sampling.draws)
        return self._subsamples(measure, pools, sampling, self._refitted)

    def _measured(self, measure: Measure, pools: Pools) -> Effects:
        """For a measure that has the outcomes along its first axis and rises with them, so that bounds carry over."""
        return self._ranges(self._on_refits(measure, pools), measure, pools)

    def means(self, pools: Pools) -> Effects:
        """Average effects, of shape (outcomes, pools)."""

        def mean(law: Sample | Stack) -> np.ndarray:
            return law.mean()

        if not are_sums(self.studies, self.fitter):
            return self._measured(mean, pools)
        return self._ranges(self._subsamples(mean, pools, self.sampling, self._summed), mean, pools)

    def overall_means(self, pool: Sequence[int] = (0,)) -> Effects:
        """Average effects on one pool's treated, of shape (outcomes,)."""
        return entries(self.means([pool]), np.s_[:, 0])

    def means_and_quantiles(self, levels: Sequence[float], pool: Sequence[int] = (0,)) -> tuple[Effects, Effects]:
        """Effects on one pool's treated, of shapes (outcomes,) and (outcomes, levels), from one pass over the draws."""

        def measure(law: Sample | Stack) -> np.ndarray:
            return np.concatenate([law.mean()[..., None], quantiles(law, levels)], axis=-1)

        question = tuple(levels), tuple(pool)
        if question not in self._at_levels:
            self._at_levels[question] = self._with_steps(measure, pool)  # each (outcomes, 1 + levels, 1)
        effects = self._at_levels[question]
        return entries(effects, np.s_[:, 0, 0]), entries(effects, np.s_[:, 1:, 0])

    def _with_steps(self, measure: Measure, pool: Sequence[int]) -> Effects:
        """For a measure of each outcome's mean and then its quantiles. A count's quantiles move only in steps."""
        found = self._on_refits(measure, [pool])
        if self.sampling.form == "t":
            observed = Sample.pooled([self.laws[study][0] for study in pool]).points  # (rows, outcomes)
            has_steps = [len(np.unique(column)) < STEPWISE * len(column) for column in observed.T]
            is_quantile = np.arange(found[self.fitter.methods[0]].estimate.shape[1]) > 0
            stepwise = np.outer(has_steps, is_quantile)[..., None]
            found = {name: replace(own, stepwise=stepwise) for name, own in found.items()}
        return self._ranges(found, measure, [pool])

    def functionals(self, measure: Callable[[Sample], np.ndarray]) -> Effects:
        """The first study's effects on any numbers that describe a distribution. They are points."""

        def draw_by_draw(law: Sample | Stack) -> np.ndarray:
            if isinstance(law, Sample):
                return measure(law)
            return np.array([measure(law.sample(draw)) for draw in range(len(law))])

        found = self._on_refits(draw_by_draw, [[0]])  # each (numbers, 1)
        return {name: Range.around(found[name][:, 0]) for name in self.fitter.methods}
