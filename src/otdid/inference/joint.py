"""Several effects at once: their covariance, the test that all are zero, and their confidence region.

With k effects θ, their covariance Σ and ν degrees of freedom behind it, Hotelling's statistic θ′Σ⁻¹θ is taken to be
distributed as νk / (ν − k + 1) times F(k, ν − k + 1). For one effect, that is the t test.
"""

from dataclasses import replace

import numpy as np
import scipy

from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range

COLLINEAR = 1e-9  # a direction with less than this share of the largest variance does not vary
REGION_POINTS = 360


def covariance(found: Subsamples) -> np.ndarray:
    """Of shape (k, k), for an estimate of shape (k,)."""
    errors = found.errors  # (draws, k)
    return errors.T @ errors / len(errors)


def _at_one_rate(found: Range) -> list[Subsamples]:
    """Both ends at the slowest of their effects' rates. Under several, a sum's errors would not be its parts' sum."""
    return [replace(end, rate=np.min(end.rate)) for end in (found.lower, found.upper)]


def _least_statistic(low: np.ndarray, high: np.ndarray, spread: np.ndarray) -> tuple[float, int]:
    """The least θ′Σ⁻¹θ for θ in a box, where Σ is the `spread`; and the rank of Σ.

    An effect that is a sum of others adds no rank. One that never varies, and is not zero, makes the statistic vast.
    """
    std_errors = np.sqrt(np.diag(spread))
    scale = np.where(std_errors > 0, std_errors, 1)  # (k,)
    variances, directions = np.linalg.eigh(spread / np.outer(scale, scale))
    least = COLLINEAR * max(variances.max(), 1)
    whitening = (directions / np.sqrt(np.maximum(variances, least))).T  # (k, k)
    low, high = low / scale, high / scale  # since the solver's tolerance has no unit
    effects, is_range = low.copy(), high > low
    if is_range.any():
        fixed_part = whitening[:, ~is_range] @ low[~is_range]  # (k,)
        ends = (low[is_range], high[is_range])
        effects[is_range] = scipy.optimize.lsq_linear(whitening[:, is_range], -fixed_part, ends, method="bvls").x
    return float(np.square(whitening @ effects).sum()), int((variances > least).sum())


def _hotelling(end: Subsamples, rank: int) -> tuple[float, float]:
    """The factor from F to Hotelling's statistic, and F's second degrees of freedom. NaN if too few are left."""
    freedom = float(np.min(end.t_freedom))
    left = freedom - rank + 1
    return (freedom * rank / left, left) if left >= 1 else (np.nan, np.nan)


def p_value(found: Range) -> float:
    """For all k effects being zero. Where some are ranges, it is the largest p-value of any point in them.

    It is NaN if there are no intervals, or if the draws or the blocks are too few for k effects.
    """
    p_values = []
    for end in _at_one_rate(found):
        spread = covariance(end)
        if np.isnan(spread).any():
            return np.nan
        statistic, rank = _least_statistic(*found.limits, spread)
        if rank < len(spread) and np.min(end.t_freedom) < rank + 1:  # so few blocks could not have shown more
            return np.nan
        rank = max(rank, 1)
        factor, left = _hotelling(end, rank)
        p_values.append(scipy.special.fdtrc(rank, left, statistic / factor))
    return float(np.max(p_values))


def region(found: Range, level: float) -> np.ndarray:
    """Points around the confidence region of two effects, of shape (`REGION_POINTS`, 2).

    It is an ellipse. Where the effects are ranges, it is all that the ellipse covers as its centre moves over them.
    """
    angles = np.linspace(0, 2 * np.pi, REGION_POINTS)
    std_errors = np.sqrt(np.diag(covariance(found.lower)))
    outward = np.column_stack([np.cos(angles), np.sin(angles)]) / np.where(std_errors > 0, std_errors, 1)  # (points, 2)
    low, high = found.limits
    centres = np.where(outward > 0, high, low)  # (points, 2): the corner of the box that lies farthest each way

    edges = []
    for end in _at_one_rate(found):
        factor, left = _hotelling(end, 2)
        radius = np.sqrt(factor * scipy.special.fdtri(2, left, level))
        pulled = outward @ covariance(end)  # (points, 2)
        lengths = np.sqrt(np.abs((pulled * outward).sum(axis=1, keepdims=True)))  # (points, 1)
        edges.append(radius * pulled / np.where(lengths > 0, lengths, 1))
    is_first_wider = ((edges[0] - edges[1]) * outward).sum(axis=1, keepdims=True) >= 0
    return centres + np.where(is_first_wider, *edges)
