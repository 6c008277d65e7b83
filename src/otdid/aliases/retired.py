"""Released functions and methods that the package itself no longer uses. The tables beside this file name them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import joblib
import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from otdid.analysis.base_result import BaseResult
from otdid.errors import InputError
from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import METHODS
from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples
from otdid.inference.sampling import Sampling, less, rate_from
from otdid.samples import Cells, Sample
from otdid.seeds import stream
from otdid.transport import subsets

Statistic = Callable[[Cells], np.ndarray]
Measure = Callable[[Sample], np.ndarray]
ROWS_PER_TASK = 50_000
NAMES = list(METHODS)
JOINT = {name: method.fit for name, method in METHODS.items() if method.moves_together}
SEPARATE = {"cic": paper_methods.cic, "did": paper_methods.did}
KEEP_DEPENDENCE = tuple(name for name, method in METHODS.items() if method.keeps_dependence)
KEEP_SHAPE = tuple(name for name, method in METHODS.items() if method.keeps_shape)


def draw(self: Study, size: int, rng: np.random.Generator) -> Cells:
    """The cells of `size` blocks drawn without replacement."""
    kept = np.zeros(self.size, dtype=bool)
    kept[rng.permutation(self.size)[:size]] = True
    self.check(kept)
    return self.part(kept)


def subsample(study: Study, statistic: Statistic, size: int, draws: Iterable[int], seed: int) -> np.ndarray:
    """The statistic on each numbered draw of `size` blocks, stacked along a new first axis."""
    if not 0 < size < study.size:
        raise InputError(
            f"The subsample size must be from 1 to {study.size - 1}, as there are {study.size} units "
            f"to draw from; got {size}."
        )
    return np.array([statistic(draw(study, size, stream(seed, "subsample", size, k))) for k in draws])


def estimated_rate(study: Study, statistic: Statistic, draws: int, seed: int) -> np.ndarray:
    return rate_from(lambda size: subsample(study, statistic, size, range(draws), seed), study.size)


def on_cores(work: Callable[[int], Any], draws: int, *, rows: int, cores: int, progress: bool) -> list:
    """`work` for the first `draws` numbers, on data of that many `rows`."""

    def task(numbers: range) -> list:
        with threadpool_limits(1):
            return [work(number) for number in numbers]

    step = ROWS_PER_TASK // rows + 1
    tasks = (joblib.delayed(task)(range(draws)[first : first + step]) for first in range(0, draws, step))
    parts = joblib.Parallel(cores, return_as="generator")(tasks)
    found = (each for values in parts for each in values)
    return list(tqdm(found, total=draws, desc="Subsampling", unit="draw", delay=2, disable=None if progress else True))


def subsample_on_cores(
    study: Study, statistic: Statistic, size: int, draws: int, seed: int, cores: int, progress: bool
) -> np.ndarray:
    def work(number: int) -> np.ndarray:
        return subsample(study, statistic, size, [number], seed)[0]

    return np.array(on_cores(work, draws, rows=sum(map(len, study.cells)), cores=cores, progress=progress))


def each_draw(self: Sampling, studies: Sequence[Study], work: Callable[[list[Cells], int], Any]) -> list:
    """`work` on each draw's cells, one set for each study, and its number."""
    marker = self.marker(studies)

    def on_draw(number: int) -> Any:
        (kept,) = marker([number])
        return work([study.part(kept) for study in studies], number)

    rows = sum(len(sample) for study in studies for sample in study.cells)
    return on_cores(on_draw, self.draws, rows=rows, cores=self.cores, progress=self.progress)


def contrast(laws: Sequence[Sample], measure: Measure) -> np.ndarray:
    """The measure of the first, observed distribution less that of each counterfactual."""
    observed, *counterfactuals = map(measure, laws)
    return less(observed, np.array(counterfactuals))


def effects(self: Sampling, study: Study, fitter: Fitter, laws: Sequence[Sample], measure: Measure) -> Subsamples:
    """One question asked once, with no regard to ties."""

    def draws_by(sampling: Sampling) -> np.ndarray:
        return np.array(each_draw(sampling, [study], lambda cells, _: contrast(fitter.laws(cells[0]), measure)))

    return self.subsamples(contrast(laws, measure), study.size, draws_by)


def part(found: Subsamples, take: Callable[[np.ndarray], np.ndarray]) -> Subsamples:
    return found.part(take)


def fit(self: Fitter, cells: Cells, method: str) -> Counterfactual:
    return replace(self, methods=(method,)).fits(cells)[method]


def destinations(x: np.ndarray, y: np.ndarray, supplies: np.ndarray, demands: np.ndarray) -> Iterator[np.ndarray]:
    """For each row of weights, where the plan takes each point of `x` on average; zero for one with no weight."""
    for supply, demand in zip(supplies, demands, strict=True):
        _, rows, cols, mass = subsets.plans(x, y, supply[None], demand[None])
        means = np.zeros(x.shape)
        np.add.at(means, rows, y[cols] * (mass * supply.sum() / supply[rows])[:, None])
        yield means


def files(result: BaseResult, joint: bool = False) -> dict[str, bytes]:
    return result.files(joint=joint)


def plot(result: Any, kind: str) -> Any:
    return result.plot(kind)


def describe_data(result: BaseResult) -> str:
    return result.describe_data()


def describe_effects(result: BaseResult) -> str:
    return result.describe_effects()


def describe_cautions(result: BaseResult) -> list[str]:
    return result.describe_cautions()


def without(column: Any, mark: Any, value_labels: dict[Any, str]) -> Any:
    from otdid.design.gaps import Marks

    return Marks([mark]).from_cells(column, str(column.name), value_labels)
