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
    """Means and standard deviations over the pools that `standardise` names.

    A constant keeps spread 1. If there are several pools, another may vary, and 1 would then tie the result to the
    column's unit. So there a constant takes the column's range over all the cells.
    """
    if standardise not in POOLS:
        raise InputError(f"Unknown standardisation {standardise!r}. Choose one of: {', '.join(POOLS)}.")
    shape = (4, cells.control_before.points.shape[1])
    scales = Scales(np.zeros(shape), np.ones(shape))
    extent = np.ptp(Sample.pooled(cells).points, axis=0)  # (d,)
    if_constant = np.where(extent > 0, extent, 1) if len(POOLS[standardise]) > 1 else 1
    for pool in POOLS[standardise]:
        sample = Sample.pooled([cells[i] for i in (BEFORE if standardise == "before" else pool)])
        varies = np.ptp(sample.points, axis=0) > LAST_BITS * extent  # a regression leaves that much of a constant
        mean = np.average(sample.points, axis=0, weights=sample.weights)
        variance = np.average((sample.points - mean) ** 2, axis=0, weights=sample.weights)
        scales.centre[list(pool)] = mean
        scales.spread[list(pool)] = np.where(varies, np.sqrt(variance), if_constant)
    return scales
