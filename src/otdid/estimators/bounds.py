"""Changes-in-changes for outcomes with ties (Athey and Imbens 2006, Section 4).

A tied value y holds all the ranks from F₀₀(y−) to F₀₀(y), so its counterfactual is known only within a range.
"""

import numpy as np

from otdid.samples import RANK_SLACK, Cells

ESTIMATES = ("lower_bound", "conditional_independence", "upper_bound")


def cic_bounds(cells: Cells) -> np.ndarray:
    """Average effects of shape (3, d), in the order of `ESTIMATES`.

    Each treated value takes its highest rank (this is `estimators.cic`), its ranks evenly, or its lowest.
    A value that no control has holds one rank, and all three agree on it, so the bounds cannot cross.
    """
    treated = cells.treated_before
    means = [treated.weights @ _images(cells, j) / treated.weights.sum() for j in range(treated.points.shape[1])]
    return cells.treated_after.mean() - np.transpose(means)


def _images(cells: Cells, column: int) -> np.ndarray:
    values = cells.treated_before.points[:, column]
    low, high = (cells.control_before.cdf(column, values, strict=strict) for strict in (True, False))
    ordered, shares = cells.control_after.steps(column)
    highest = cells.control_after.quantile(column, high)
    lowest = np.minimum(ordered[shares[:-1].searchsorted(low + RANK_SLACK, "right")], highest)
    ranks = np.concatenate(([0], shares))
    integral = np.concatenate(([0], np.cumsum((ordered - ordered[0]) * np.diff(ranks))))
    area = np.interp(high, ranks, integral) - np.interp(low, ranks, integral)
    even = ordered[0] + np.divide(area, high - low, out=np.zeros_like(area), where=high > low)
    return np.column_stack([highest, even.clip(lowest, highest), lowest])
