"""Questions that only a joint law can answer (the paper's Section 3.2), asked of weighted samples."""

from collections.abc import Sequence

import numpy as np
import scipy

from otdid.errors import InputError
from otdid.samples import RANK_SLACK, Sample

MOST_NODES, MOST_SIDE = 2**18, 512  # of a mesh
FEW_VALUES = 10  # a coordinate with no more than these is not put into bins


def correlation(sample: Sample, pair: Sequence[int] = (0, 1)) -> float:
    """Pearson's correlation of two coordinates; NaN if either is constant."""
    flat = sample.columns(list(pair))
    (xx, xy), (_, yy) = flat.covariance()
    return float(xy / np.sqrt(xx) / np.sqrt(yy)) if np.ptp(flat.points, axis=0).all() else np.nan


def bins_for(*samples: Sample) -> int:
    """The fourth root of the number of distinct points: few enough bins that their counts' noise adds little."""
    return max(3, round(min(len(sample.merged()) for sample in samples) ** 0.25))


def need_bins(*samples: Sample) -> np.ndarray:
    """For each coordinate, whether any of the samples has too many values to do without."""
    counts = [[len(np.unique(values)) for values in sample.points.T] for sample in samples]
    return np.max(counts, axis=0) > FEW_VALUES


def mutual_information(
    sample: Sample, pair: Sequence[int] = (0, 1), bins: int | None = None, binned: np.ndarray | None = None
) -> float:
    """Mutual information in nats, of two coordinates each cut into `bins` parts of equal weight.

    Equal values stay together, so repeated points only add weight. Discrete data get their exact value;
    for a continuous law, binning loses some. Compare samples at one number of bins, and with the same coordinates
    `binned`, as `need_bins` marks them.
    """
    if bins is not None and bins < 2:
        raise InputError(f"Mutual information needs at least 2 bins; got {bins}.")
    bins, codes = bins or bins_for(sample.columns(list(pair))), []
    for column in pair:
        values = sample.points[:, column]
        if len(np.unique(values)) > FEW_VALUES if binned is None else binned[column]:
            middle_rank = sample.middle_rank(column, values)
            values = np.minimum(np.floor(middle_rank * bins + 1e-9), bins - 1)
        codes.append(np.unique(values, return_inverse=True)[1])
    joint = np.zeros([code.max() + 1 for code in codes])
    np.add.at(joint, tuple(codes), sample.weights / sample.weights.sum())
    return float(scipy.special.rel_entr(joint, np.outer(joint.sum(axis=1), joint.sum(axis=0))).sum())


def mesh(*samples: Sample) -> list[np.ndarray]:
    """Each coordinate's distinct values, thinned evenly by rank where they would make too many nodes."""
    points = Sample.pooled(samples).points
    side = min(MOST_SIDE, int(MOST_NODES ** (1 / points.shape[1]) + 1e-9))
    if side < 4:
        raise InputError(f"{points.shape[1]} outcomes are too many for a mesh. Choose at most 9 of them.")
    axes = map(np.unique, points.T)
    return [axis[np.linspace(0, len(axis) - 1, min(side, len(axis))).round().astype(int)] for axis in axes]


def _integrated_cdf(sample: Sample, axes: list[np.ndarray]) -> np.ndarray:
    """D₂(x), the CDF's integral up to x, which is the mean of ∏ⱼ max(xⱼ − Yⱼ, 0)."""
    total = 0.0
    for rows in np.array_split(np.arange(len(sample)), len(sample) // 200 + 1):
        *first, last = (np.maximum(axis - sample.points[rows, j, None], 0) for j, axis in enumerate(axes))
        products = sample.weights[rows, None]
        for factor in first:
            products = (products[:, :, None] * factor[:, None, :]).reshape(len(rows), -1)
        total = total + products.T @ last
    return np.reshape(total, [len(axis) for axis in axes]) / sample.weights.sum()


def dominance_violation(first: Sample, second: Sample, order: int = 1) -> float:
    """The most by which D(first) exceeds D(second) on `mesh`: zero if `first` dominates in that order.

    D is the joint CDF for order 1, and its integral for order 2.
    """
    if order not in (1, 2):
        raise InputError(f"The order of dominance must be 1 or 2; got {order!r}.")
    axes = mesh(first, second)
    ours, theirs = (s.joint_cdf(axes) if order == 1 else _integrated_cdf(s, axes) for s in (first, second))
    return float(np.where(np.isclose(ours, theirs, rtol=1e-9, atol=0), 0, ours - theirs).max(initial=0))


def value_at_risk(sample: Sample, level: float, orthant: str = "lower") -> np.ndarray:
    """The corners, on `mesh`, of the boundary of a set of points x; one row for each.

    For "lower" the set is P(Y ≤ x) ≥ level, and for "upper" it is P(Y > x) ≤ 1 − level (Embrechts and
    Puccetti 2006). In one dimension both give the quantile.
    """
    if orthant not in ("lower", "upper") or not 0 < level < 1:
        raise InputError(f"Value at risk needs a level in (0, 1) and 'lower' or 'upper'; got {level}, {orthant!r}.")
    axes = mesh(sample)
    if orthant == "lower":
        inside = sample.joint_cdf(axes) >= level - RANK_SLACK
    else:
        just_above = [-np.nextafter(axis, np.inf)[::-1] for axis in axes]
        inside = np.flip(Sample(-sample.points, sample.weights).joint_cdf(just_above)) <= 1 - level + RANK_SLACK
    entered = [np.diff(inside, axis=j, prepend=False) for j in range(len(axes))]
    corners = np.nonzero(inside & np.all(entered, axis=0))
    return np.column_stack([axis[index] for axis, index in zip(axes, corners, strict=True)])
