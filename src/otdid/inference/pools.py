"""Effects on the treated of several studies together, on the data and on the draws.

An effect is a measure of the observed distribution less the same measure of a counterfactual one.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from otdid.inference.intervals import less
from otdid.inference.refits import Laws
from otdid.samples import Sample
from otdid.stacks import Stack

Law = TypeVar("Law", Sample, Stack)
Measure = Callable[[Any], np.ndarray]  # of a `Sample`; or of a `Stack`, with the draws along a first axis
Pools = Sequence[Sequence[int]]  # each lists the studies whose treated it joins
Batch = list[Laws]  # each study's laws, in some of the draws


def _mixed(by_study: list[list[Law]]) -> list[Law]:
    """The observed distribution and each counterfactual one. Each study weighs as much as its observed sample."""
    if len(by_study) == 1:
        return by_study[0]
    reweighted = []
    for observed, *counterfactuals in by_study:
        own: list[Any] = [observed]
        for law in counterfactuals:
            total = np.where(law.total > 0, law.total, 1)  # a draw that lost the study has no weight
            own.append(type(law)(law.points, law.weights * (observed.total / total)))
        reweighted.append(own)
    return [type(same[0]).pooled(same) for same in zip(*reweighted, strict=True)]


def on_the_data(laws: list[list[Sample]], measure: Measure, pools: Pools) -> np.ndarray:
    """From each study's observed and counterfactual `laws`, the effects of shape (estimators, entries…, pools)."""
    by_pool = []
    for pool in pools:
        observed, *counterfactuals = map(measure, _mixed([laws[study] for study in pool]))
        by_pool.append(less(observed, np.array(counterfactuals)))
    return np.stack(by_pool, axis=-1)


def _on_a_batch(by_study: list[Laws], measure: Measure) -> tuple[np.ndarray, np.ndarray]:
    """The draws that have some of a pool, and its effects in those, of shape (draws, estimators, entries…)."""
    laws = _mixed(by_study)
    is_present = laws[0].total[:, 0] > 0  # (the batch's draws,)
    if not is_present.all():
        laws = [law.draws(is_present) for law in laws]
    observed, *counterfactuals = map(measure, laws)  # each (draws, entries…)
    return np.flatnonzero(is_present), less(observed[:, None], np.stack(counterfactuals, axis=1))


def on_the_draws(batches: Iterable[Batch], measure: Measure, pools: Pools, shape: tuple[int, ...]) -> np.ndarray:
    """The effects of `shape` (draws, estimators, entries…, pools). Where a draw lost a pool, another draw stands in."""
    effects = np.full(shape, np.nan)
    has_pool = np.zeros((len(effects), len(pools)), dtype=bool)  # (draws, pools)
    done = 0
    for batch in batches:
        for k, pool in enumerate(pools):
            by_study = [batch[study] for study in pool if batch[study]]
            if by_study:
                present, values = _on_a_batch(by_study, measure)
                effects[done + present, ..., k] = values
                has_pool[done + present, k] = True
        done += max((len(laws[0]) for laws in batch if laws), default=0)

    for k in np.flatnonzero(~has_pool.all(axis=0)).tolist():
        kept = np.flatnonzero(has_pool[:, k])
        lost = np.flatnonzero(~has_pool[:, k])
        if len(kept) > 1:
            effects[lost, ..., k] = effects[np.resize(kept, len(lost)), ..., k]
    return effects
