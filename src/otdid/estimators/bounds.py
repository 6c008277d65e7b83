"""Changes-in-changes for outcomes with ties (Athey and Imbens 2006, Section 4).

A tied value y holds all the ranks from F₀₀(y−) to F₀₀(y), so its counterfactual is known only within a range.
"""

import numpy as np

from otdid.estimators.counterfactual import Counterfactual
from otdid.samples import RANK_SLACK, Cells

ESTIMATES = ("lower_bound", "conditional_independence", "upper_bound")
MATERIAL = 0.25  # standard errors between the bounds; a narrower range costs an interval under one point of coverage


def cic_bounds(cells: Cells) -> np.ndarray:
    """Average effects of shape (3, d), in the order of `ESTIMATES`.

    Each treated value takes its highest rank (this is `paper_methods.cic`), its ranks evenly, or its lowest.
    A value that no control has holds one rank, and all three agree on it, so the bounds cannot cross.
    """
    treated = cells.treated_before
    means = [treated.weights @ images(cells, j) / treated.weights.sum() for j in range(treated.points.shape[1])]
    return cells.treated_after.mean() - np.transpose(means)


def cic_upper(cells: Cells) -> Counterfactual:
    """Each treated value at its lowest rank, which bounds the mean and every quantile effect from above."""
    treated = cells.treated_before
    lowest = [images(cells, j)[:, -1] for j in range(treated.points.shape[1])]
    return Counterfactual.from_images(treated, np.column_stack(lowest))


def shared_values(cells: Cells) -> np.ndarray:
    """For each outcome, whether a treated and a control row are equal before treatment. If not, CiC is a point."""
    pairs = zip(cells.control_before.points.T, cells.treated_before.points.T, strict=True)
    return np.array([_meet(np.sort(control), np.sort(treated)) for control, treated in pairs])


def _meet(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two sorted arrays share a value."""
    return bool((first[first[:-1].searchsorted(second)] == second).any())


def ties_matter(cells: Cells) -> np.ndarray:
    """For each outcome, whether the bounds lie apart by a material part of a rough standard error."""
    shared = shared_values(cells)
    if not shared.any():
        return shared
    lower, _, upper = cic_bounds(cells)
    return (upper > lower) & (upper - lower > MATERIAL * rough_error(cells))


def rough_error(cells: Cells) -> np.ndarray:
    """For each outcome, DiD's standard error if the four samples were independent."""
    variances = [np.diag(sample.covariance()) / sample.effective_size for sample in cells]
    return np.sqrt(np.sum(variances, axis=0))


def images(cells: Cells, column: int) -> np.ndarray:
    """Each treated value's counterfactual at its highest rank, over all its ranks, and at its lowest: (treated, 3)."""
    values, rows = np.unique(cells.treated_before.points[:, column], return_inverse=True)
    before, before_shares = cells.control_before.steps(column)
    before_cdf = np.concatenate(([0], before_shares))
    low = before_cdf[before.searchsorted(values, "left")]  # F₀₀(y−)
    high = before_cdf[before.searchsorted(values, "right")]  # F₀₀(y)

    after, shares = cells.control_after.steps(column)
    highest = after[shares.searchsorted(high - RANK_SLACK)]
    lowest = np.minimum(after[shares[:-1].searchsorted(low + RANK_SLACK, "right")], highest)

    # The mean of F₀₁⁻¹ between the two ranks, from its integral.
    ranks = np.concatenate(([0], shares))
    integral = np.concatenate(([0], np.cumsum((after - after[0]) * np.diff(ranks))))
    area = np.interp(high, ranks, integral) - np.interp(low, ranks, integral)
    even = after[0] + np.divide(area, high - low, out=np.zeros_like(area), where=high > low)
    return np.column_stack([highest, even.clip(lowest, highest), lowest])[rows]
