"""Fit the methods again on every draw: in batches, on several cores, to the result that one core gives."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from threadpoolctl import ThreadpoolController

from otdid.estimators.fitter import Fitter
from otdid.estimators.traits import SharedDraws
from otdid.inference import sums
from otdid.inference.blocks import Study
from otdid.inference.sampling import Marker, Sampling
from otdid.samples import Cells
from otdid.stacks import Stack

LARGE_CELL = 100_000  # rows, past which halving a cell saves more than sharing its sorting does
MOST_SHARED_PAIRS = 2000**2  # of controls, whose costs then take 32 MB
MOST_NUMBERS = 8_000_000  # that a batch holds at a time
# Slow work comes in small batches, for the sake of the cores and the progress bar.
MOST_PLANS = 100  # draws in a batch that runs the simplex
FEWEST_BATCHES = 40  # if draws are fitted one by one
AT_ONCE, ONE_BY_ONE = (20, 0.05), (700, 0.1)  # microseconds for a study in a draw, and for each of its numbers
Laws = list[Stack]  # the treated's observed outcomes, then each counterfactual; none if every draw lost a cell


def solves_plans(fitter: Fitter) -> bool:
    return bool(fitter.which(lambda method: method.moves_together))


def shares_work(study: Study, fitter: Fitter) -> bool:
    """Whether a study's draws are fitted at once. This is the only place where that is decided.

    They are if the cells are small enough to hold a matrix of their distances, and if no draw moves the points. Draws
    do under adjusting, under the optional maps, and under any scale but the earlier period's.
    """
    before, after, treated, _ = map(len, study.cells)
    if fitter.regressors or fitter.which(lambda method: method.at_once is None):
        return False
    is_large = before * max(before, after, treated) > MOST_SHARED_PAIRS
    if solves_plans(fitter) and (is_large or fitter.standardise not in ("none", "before")):
        return False
    return max(before, after, treated) <= LARGE_CELL


def together(cells: list[Stack], fitter: Fitter) -> Laws:
    """`Fitter.laws` for every draw of the four cells."""
    outcomes = slice(fitter.outcomes)
    before, after, treated, observed = (stack.columns(outcomes) for stack in cells)
    all_columns = SharedDraws((cells[0], cells[1], cells[2]), fitter.standardise, fitter.ties)
    outcomes_alone = SharedDraws((before, after, treated), fitter.standardise, fitter.ties)
    laws = [observed]
    for method in fitter.records.values():
        assert method.at_once, "`shares_work` has checked that"
        laws.append(method.at_once(all_columns if method.moves_together else outcomes_alone).columns(outcomes))
    return laws


def one_by_one(cells: list[Stack], fitter: Fitter, numbers: list[int]) -> Laws:
    """The same by the plain estimators. A draw's number fixes any random numbers that they need."""
    by_draw = []
    for draw, number in enumerate(numbers):
        drawn = Cells(*(stack.sample(draw) for stack in cells))
        by_draw.append(replace(fitter, draw=number + 1).laws(drawn))
    return [Stack.of(samples) for samples in zip(*by_draw, strict=True)]


def laws(study: Study, fitter: Fitter, kept: np.ndarray, numbers: np.ndarray, *, by_sums: bool = False) -> Laws:
    """By either path, or only DiD's adjusted means. A draw that loses a cell has no weight in any of the stacks."""
    complete, cells = study.stacks(kept)
    if not complete.any():
        return []
    if by_sums:
        found = sums.adjusted(cells, fitter)
    elif shares_work(study, fitter):
        found = together(cells, fitter)
    else:
        found = one_by_one(cells, fitter, numbers[complete].tolist())
    return found if complete.all() else [stack.among(complete) for stack in found]


def _by_cohort(studies: Sequence[Study], batch: list[Laws], kept: np.ndarray) -> list[Laws]:
    """With each study's observed sample weighing what each draw keeps of its cohort."""
    cohorts = {id(study.cohort): study.cohort for study in studies if study.cohort}
    weights = {key: kept[:, cohort.blocks] @ cohort.weights for key, cohort in cohorts.items()}  # each (draws,)
    for study, own in zip(studies, batch, strict=True):
        if study.cohort and own:
            total = np.where(own[0].total > 0, own[0].total, 1)  # (draws, 1)
            own[0] = Stack(own[0].points, own[0].weights * (weights[id(study.cohort)][:, None] / total))
    return batch


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> ThreadpoolController:
    """The search for them takes as long as a fit, so it is repeated only when more modules have been loaded."""
    return ThreadpoolController()


def _batch(
    studies: Sequence[Study], fitter: Fitter, marker: Marker, numbers: range, by_sums: bool = False
) -> list[Laws]:
    kept = marker(numbers)
    with _thread_pools(len(sys.modules)).limit(limits=1):  # the number of threads changes how a matrix product rounds
        batch = [laws(study, fitter, kept, np.array(numbers), by_sums=by_sums) for study in studies]
        return _by_cohort(studies, batch, kept)


def microseconds(studies: Sequence[Study], fitter: Fitter) -> float:
    """About what one draw costs, from the data alone. It is infinite if it solves a transport problem."""
    columns = studies[0].cells.treated_before.points.shape[1]
    is_one_column = columns == fitter.regressors + 1
    if fitter.which(lambda method: method.moves_together and not (is_one_column and method.quick_on_one_column)):
        return math.inf
    rows = [sum(map(len, study.cells)) * columns * len(fitter.methods) for study in studies]
    costs = (AT_ONCE if shares_work(study, fitter) else ONE_BY_ONE for study in studies)
    return sum(each + own * for_a_row for own, (each, for_a_row) in zip(rows, costs, strict=True))


def _batch_size(studies: Sequence[Study], fitter: Fitter, draws: int) -> int:
    """It follows from the data alone, so that the number of cores cannot change how a sum rounds."""
    treated = sum(len(study.cells.treated_before) for study in studies)
    largest = max(sum(map(len, study.cells)) for study in studies)
    columns = studies[0].cells.treated_before.points.shape[1] + 1  # with the weights
    per_draw = (treated + largest) * (min(len(fitter.methods), 4) + 1) * columns  # the ends of ranges take little
    size = MOST_NUMBERS // per_draw + 1
    if not all(shares_work(study, fitter) for study in studies):
        return min(size, math.ceil(draws / FEWEST_BATCHES))
    return min(size, MOST_PLANS) if solves_plans(fitter) else size


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a file or a pipe."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def batches(studies: Sequence[Study], fitter: Fitter, sampling: Sampling) -> Iterator[list[Laws]]:
    """For each batch of draws, every study's laws in them."""
    import joblib  # a run without intervals need not wait for these two
    from tqdm import tqdm

    marker, numbers = sampling.marker(studies), range(sampling.draws)
    size = _batch_size(studies, fitter, sampling.draws)
    tasks = (joblib.delayed(_batch)(studies, fitter, marker, numbers[k : k + size]) for k in numbers[::size])
    is_shown = sampling.progress and is_watched()
    with tqdm(total=len(numbers), desc="Subsampling", unit="draw", delay=2, disable=not is_shown) as bar:
        for fitted in joblib.Parallel(sampling.cores, return_as="generator")(tasks):
            yield fitted
            bar.update(min(size, len(numbers) - bar.n))


def summed(studies: Sequence[Study], fitter: Fitter, sampling: Sampling) -> Iterator[list[Laws]]:
    """The same for DiD's average effects alone. Each law is only a mean."""
    marker, numbers = sampling.marker(studies), range(sampling.draws)
    if fitter.regressors:
        columns = studies[0].cells.control_before.points.shape[1]
        size = MOST_NUMBERS // (columns * (columns + max(sum(map(len, study.cells)) for study in studies))) + 1
        for k in numbers[::size]:
            yield _batch(studies, fitter, marker, numbers[k : k + size], by_sums=True)
        return
    pieces = sums.Sums(studies, fitter.outcomes)
    size = MOST_NUMBERS // (studies[0].size + 8 * len(studies) * (1 + fitter.outcomes)) + 1
    for k in numbers[::size]:
        kept = marker(numbers[k : k + size])
        yield _by_cohort(studies, pieces.laws(kept), kept)
