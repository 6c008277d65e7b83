"""Work through numbered draws on several cores, with a progress bar, to the result that one core gives."""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from otdid.inference.blocks import Study
from otdid.inference.draws import Statistic
from otdid.inference.draws import subsample as on_one_core

ROWS_PER_TASK = 50_000


def _task(work: Callable[[int], Any], numbers: range) -> list:
    with threadpool_limits(1):  # the number of threads changes how a matrix product rounds
        return [work(number) for number in numbers]


def each_draw(work: Callable[[int], Any], draws: int, *, rows: int, cores: int, progress: bool) -> list:
    """`work` for the first `draws` numbers, on data of that many `rows`. The bar appears after two seconds."""
    import joblib  # a run without intervals need not wait for these two
    from tqdm import tqdm

    step = ROWS_PER_TASK // rows + 1
    tasks = (joblib.delayed(_task)(work, range(first, min(first + step, draws))) for first in range(0, draws, step))
    found = []
    with tqdm(total=draws, desc="Subsampling", unit="draw", delay=2, mininterval=1, disable=not progress) as bar:
        for part in joblib.Parallel(cores, return_as="generator")(tasks):
            found += part
            bar.update(len(part))
    return found


def subsample(
    study: Study, statistic: Statistic, size: int, draws: int, seed: int, cores: int, progress: bool
) -> np.ndarray:
    """`draws.subsample` for the first `draws` numbers."""

    def work(number: int) -> np.ndarray:
        return on_one_core(study, statistic, size, [number], seed)[0]

    return np.array(each_draw(work, draws, rows=sum(map(len, study.cells)), cores=cores, progress=progress))
