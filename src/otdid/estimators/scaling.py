"""Standardisation: the units in which transport and matching measure distance."""

from typing import NamedTuple

import numpy as np

from otdid.errors import InputError
from otdid.samples import LAST_BITS, Cells, Sample

# The cells that share one mean and standard deviation, by their position in `Cells`.
POOLS = {
    "none": (),
    "before": ((0, 1, 2, 3),),
    "common": ((0, 1, 2, 3),),
    "group": ((0, 1), (2, 3)),
    "period": ((0, 2), (1, 3)),
    "cell": ((0,), (1,), (2,), (3,)),
}
BEFORE = (0, 2)  # the cells from which "before" takes its scale, so that neither the trend nor the effect enters it


class Scales(NamedTuple):
    """A centre and a spread for each cell and column, both of shape (4, d)."""

    centre: np.ndarray
    spread: np.ndarray

    def apply(self, cells: Cells) -> Cells:
        return Cells(*(Sample((s.points - c) / k, s.weights) for s, c, k in zip(cells, *self, strict=True)))


def scales_of(cells: Cells, standardise: str) -> Scales:
    """Means and standard deviations over the pools that `standardise` names. A constant keeps spread 1."""
    if standardise not in POOLS:
        raise InputError(f"Unknown standardisation {standardise!r}. Choose one of: {', '.join(POOLS)}.")
    shape = (4, cells.control_before.points.shape[1])
    scales = Scales(np.zeros(shape), np.ones(shape))
    rounding = LAST_BITS * np.ptp(Sample.pooled(cells[::2]).points, axis=0)  # what a regression leaves of a constant
    for pool in POOLS[standardise]:
        sample = Sample.pooled([cells[i] for i in (BEFORE if standardise == "before" else pool)])
        varies = np.ptp(sample.points, axis=0) > rounding
        mean = np.average(sample.points, axis=0, weights=sample.weights)
        variance = np.average((sample.points - mean) ** 2, axis=0, weights=sample.weights)
        scales.centre[list(pool)], scales.spread[list(pool)] = mean, np.where(varies, np.sqrt(variance), 1.0)
    return scales
