"""Subsample on several cores, with a progress bar, to the result that one core gives."""

import joblib
import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from otdid.inference.blocks import Study
from otdid.inference.draws import Statistic
from otdid.inference.draws import subsample as on_one_core

ROWS_PER_TASK = 50_000


def _task(study: Study, statistic: Statistic, size: int, draws: range, seed: int) -> np.ndarray:
    with threadpool_limits(1):  # the number of threads changes how a matrix product rounds
        return on_one_core(study, statistic, size, draws, seed)


def subsample(
    study: Study, statistic: Statistic, size: int, draws: int, seed: int, cores: int, progress: bool
) -> np.ndarray:
    """`draws.subsample` for the first `draws` numbers. The bar appears once the work has taken two seconds."""
    step = ROWS_PER_TASK // sum(map(len, study.cells)) + 1
    tasks = (
        joblib.delayed(_task)(study, statistic, size, range(first, min(first + step, draws)), seed)
        for first in range(0, draws, step)
    )
    parts = []
    with tqdm(total=draws, desc="Subsampling", unit="draw", delay=2, mininterval=1, disable=not progress) as bar:
        for part in joblib.Parallel(cores, return_as="generator")(tasks):
            parts.append(part)
            bar.update(len(part))
    return np.concatenate(parts)
