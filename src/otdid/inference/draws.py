"""A statistic on subsamples of a study."""

from collections.abc import Callable, Iterable

import numpy as np

from otdid.errors import InputError
from otdid.inference.blocks import Study
from otdid.samples import Cells
from otdid.seeds import stream

Statistic = Callable[[Cells], np.ndarray]
FEWEST_DRAWS = 40  # of the t form by default. The coverage studies use this, its hardest case
SUBSAMPLE_SHARE = 0.75  # of the other forms by default; near the paper's 300 of 391, where the audit measures coverage
RATE_FRACTIONS = (0.15, 0.3, 0.6)  # subsample sizes, each twice the last


def subsample(study: Study, statistic: Statistic, size: int, draws: Iterable[int], seed: int) -> np.ndarray:
    """The statistic on each numbered draw of `size` blocks, stacked along a new first axis.

    A draw depends only on the seed, the size and its number, so any split of the numbers gives the same rows.
    """
    if not 0 < size < study.size:
        raise InputError(
            f"The subsample size must be from 1 to {study.size - 1}, as there are {study.size} units "
            f"to draw from; got {size}."
        )
    return np.array([statistic(study.draw(size, stream(seed, "subsample", size, k))) for k in draws])


def estimated_rate(study: Study, statistic: Statistic, draws: int, seed: int) -> np.ndarray:
    """`rate_from` on plain subsamples, drawn on one core."""
    return rate_from(lambda size: subsample(study, statistic, size, range(draws), seed), study.size)


def rate_from(draws_of_size: Callable[[int], np.ndarray], blocks: int) -> np.ndarray:
    """The β in each entry's rate n^−β, from how the draws' spread falls with their size.

    This is the idea of Bertail, Politis and Romano (1999), with the spread corrected for b/n. An entry that
    does not vary gets 1/2. No spread can show a bias that all subsamples share.
    """
    sizes = np.maximum(1, (blocks * np.array(RATE_FRACTIONS)).astype(int))
    spreads = np.array([draws_of_size(int(size)).std(axis=0) for size in sizes])
    flat = spreads.reshape(len(sizes), -1) / np.sqrt(1 - sizes / blocks)[:, None]
    varies = (flat > 0).all(axis=0)
    slopes = np.polyfit(np.log(sizes), np.log(np.where(varies, flat, 1)), 1)[0]
    return np.where(varies, -slopes.clip(-1, 0), 0.5).reshape(spreads.shape[1:])
