"""CiC and DiD on many draws at once; `routes` has OT. `paper_methods` and `bounds` define them, one draw at a time.

A draw is a row of weights on fixed points, so sorting, merging and distances are done once for all. Each function
takes the stacks of the controls `before` and `after` and of the `treated` before, none with an empty draw, and
returns the stack of counterfactuals.
"""

import numpy as np

from otdid.samples import RANK_SLACK
from otdid.stacks import Stack


def did(before: Stack, after: Stack, treated: Stack) -> Stack:
    trend = after.mean() - before.mean()  # (draws, d)
    return Stack(treated.points + trend[:, None, :], treated.weights)


def standings(before: Stack, j: int, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One of the values `y` for each place that they take among the controls, in order; and each value's place.

    Values at one place have one rank in every draw, so it is looked up once.
    """
    controls = np.sort(before.points[0, :, j])
    places = controls.searchsorted(y, "left") + controls.searchsorted(y, "right")
    _, first, own = np.unique(places, return_index=True, return_inverse=True)
    return y[first], own


def cic(before: Stack, after: Stack, treated: Stack, *, upper: bool = False) -> Stack:
    """F₀₁⁻¹(F₀₀(y)), one coordinate at a time.

    A tied value holds the ranks above F₀₀(y−) up to F₀₀(y). For the `upper` bound it takes the lowest of them.
    """
    images = []
    for j, values in enumerate(treated.points[0].T):
        y, own = standings(before, j, values)
        ranks = before.cdf(j, y)  # (draws, places)
        if upper:
            ranks = np.minimum(before.cdf(j, y, strict=True) + 2 * RANK_SLACK, ranks)
        images.append(after.quantile(j, ranks).take(own, axis=1))
    return Stack(np.stack(images, axis=-1), treated.weights)
