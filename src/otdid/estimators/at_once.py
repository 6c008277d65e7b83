"""The paper's estimators on many draws at once. `paper_methods` and `bounds` define them, one draw at a time.

A draw is a row of weights on fixed points, so sorting, merging and distances are done once for all. Each function
takes the stacks of the controls `before` and `after` and of the `treated` before, none with an empty draw, and
returns the stack of counterfactuals.
"""

from collections.abc import Callable

import numpy as np

from otdid.estimators.routes import routes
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


def cic(before: Stack, after: Stack, treated: Stack) -> Stack:
    """F₀₁⁻¹(F₀₀(y)), one coordinate at a time."""
    images = []
    for j, values in enumerate(treated.points[0].T):
        y, own = standings(before, j, values)
        ranks = before.cdf(j, y)  # (draws, places)
        images.append(after.quantile(j, ranks).take(own, axis=1))
    return Stack(np.stack(images, axis=-1), treated.weights)


def cic_upper(before: Stack, after: Stack, treated: Stack) -> Stack:
    """A tied value holds the ranks above F₀₀(y−) up to F₀₀(y). It takes the lowest of them."""
    images = []
    for j, values in enumerate(treated.points[0].T):
        y, own = standings(before, j, values)
        just_above = before.cdf(j, y, strict=True) + 2 * RANK_SLACK  # (draws, places)
        ranks = np.minimum(just_above, before.cdf(j, y))
        images.append(after.quantile(j, ranks).take(own, axis=1))
    return Stack(np.stack(images, axis=-1), treated.weights)


def ot(before: Stack, after: Stack, treated: Stack, *, ties: str = "shared") -> Stack:
    """Round each treated point to its nearest control, and follow the controls' optimal plan from there."""
    return routes(before, after, treated, ties).follow()


ESTIMATORS: dict[str, Callable[[Stack, Stack, Stack], Stack]] = {
    "ot": ot,
    "cic": cic,
    "cic_upper": cic_upper,
    "did": did,
}
