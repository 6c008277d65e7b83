"""The designs that an experiment can name. docs/experiments.md describes each, with its arguments.

Each has the form of a user's own. It returns the controls before and after, and then the treated before and after, as
arrays of shape (units, outcomes). It may add a pair of outcomes that interact. Nobody is treated.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import gammaincinv, ndtr

from otdid.paper.simulations import designs as papers

Rng = np.random.Generator
Drawn = tuple[Any, ...]
CONTROL = (2, 2)  # the Beta law of each of the controls' latent coordinates
# Card and Krueger's survey in round figures. The rows are its waves, and the columns full-time and part-time staff.
STAFF_MEANS = np.array([[10.3, 19.4], [7.6, 19.9]])  # in Pennsylvania
STAFF_SPREADS = np.array([[10.9, 9.6], [8.5, 10.3]])
STAFF_GAP = np.array([-0.29, -0.07])  # in the latent values, which gives New Jersey's first means of 7.7 and 18.7
ACROSS_WAVES, ACROSS_OUTCOMES = 0.3, -0.2  # correlations of the latent values
HEAPED = 0.3  # the share of the answers that are rounded to a multiple of five


def bivariate(
    rng: Rng, n: int = 3000, treated: int | None = None, gap: float = 0, alpha: float = 0.5, divisor: float = 1
) -> Drawn:
    """Table 3's design. The second outcome is divided by the `divisor`."""
    cells = papers.bivariate(rng, n, alpha, treated, gap).cells
    return tuple(sample.points / [1, divisor] for sample in cells)


def gradient(rng: Rng, n: int = 3000, treated: int | None = None, outcomes: int = 2, gap: float = 0) -> Drawn:
    """Table 1's design. Its pairs are drawn at random, so the first is as good as any."""
    run = papers.gradient(rng, n, outcomes, treated, gap)
    return *(sample.points for sample in run.cells), run.pairs[0]


# Its trend divides by the square of a Beta(2, 3) variable.
gradient.finite_mean = False  # type: ignore[attr-defined]


def no_trend(rng: Rng, n: int = 300, treated: int | None = None, outcomes: int = 2, gap: float = 1) -> Drawn:
    """Independent outcomes that are drawn anew in each period. It meets both of the paper's assumptions."""
    controls = rng.beta(*CONTROL, size=(2, n, outcomes))
    others = rng.beta(CONTROL[0] + gap, CONTROL[1], size=(2, treated or n, outcomes))
    return *controls, *others


def normal(rng: Rng, n: int = 76, treated: int | None = None, outcomes: int = 2, gap: float = 0.5) -> Drawn:
    """The same with standard normal outcomes, to which the treated add the `gap`."""
    controls = rng.normal(size=(2, n, outcomes))
    others = rng.normal(gap, size=(2, treated or n, outcomes))
    return *controls, *others


def _staff(rng: Rng, n: int, latent_means: np.ndarray) -> np.ndarray:
    """Counts of shape (waves, n, outcomes), from `latent_means` of shape (waves, outcomes)."""
    covariance = np.kron([[1, ACROSS_WAVES], [ACROSS_WAVES, 1]], [[1, ACROSS_OUTCOMES], [ACROSS_OUTCOMES, 1]])
    latent = rng.multivariate_normal(latent_means.ravel(), covariance, n, method="cholesky").reshape(n, 2, 2)
    shapes = (STAFF_MEANS / STAFF_SPREADS) ** 2  # of gamma laws with those moments
    staff = gammaincinv(shapes, ndtr(latent)) * STAFF_MEANS / shapes  # (n, waves, outcomes)
    steps = np.where(rng.random(staff.shape) < HEAPED, 5, 1)
    return (steps * np.round(staff / steps)).swapaxes(0, 1)


def survey_like(rng: Rng, n: int = 76, treated: int = 315, transient: bool = False) -> Drawn:
    """Skewed and heaped counts of staff. The groups' gap lasts, as the paper assumes, unless it is `transient`."""
    later_gap = np.zeros(2) if transient else STAFF_GAP
    return *_staff(rng, n, np.zeros((2, 2))), *_staff(rng, treated, np.array([STAFF_GAP, later_gap]))


def rotation(rng: Rng, n: int = 750, treated: int | None = None, gap: float = 1) -> Drawn:
    """The trend is a quarter turn, which is no gradient. It keeps the controls' law, so no method can see it."""
    before, after = rng.beta(*CONTROL, size=(2, n, 2)) - 0.5
    others = rng.beta(CONTROL[0] + gap, CONTROL[1], size=(treated or n, 2)) - 0.5
    turn = np.array([[0, 1], [-1, 0]])
    return before, after @ turn, others, others @ turn


def trend(u: np.ndarray) -> np.ndarray:
    """The gradient of |u|²/2 + Σⱼ (uⱼ + uⱼ₊₁)³/12, with j around a circle. It is convex on the unit cube."""
    squares = (u + np.roll(u, -1, axis=1)) ** 2
    return u + (squares + np.roll(squares, 1, axis=1)) / 4


def _kinked(u: np.ndarray) -> np.ndarray:
    """The gradient of a convex function whose curvature jumps, in each coordinate and along their sum."""
    return u + 2 * np.maximum(u - 0.5, 0) + 2 * np.maximum(u.mean(axis=1, keepdims=True) - 0.5, 0)


def _unchanged(u: np.ndarray) -> np.ndarray:
    return u


def _pareto(u: np.ndarray) -> np.ndarray:
    """Under the groups' Beta laws, the variance of this is just infinite."""
    return 1 / (1 - u)


# The production functions h₀ and h₁. All but the last meet the paper's assumption on the trend.
TRENDS: dict[str, tuple[Callable, Callable]] = {
    "shifted": (_unchanged, trend),
    "linear": (_unchanged, lambda u: u + u.mean(axis=1, keepdims=True)),
    "kinked": (_unchanged, _kinked),
    "heavy": (_pareto, lambda u: 2 * _pareto(u)),
    "tied": (lambda u: np.floor(3 * u), lambda u: np.floor(3 * trend(u))),
}


def _with_trend(
    name: str,
    rng: Rng,
    n: int = 750,
    treated: int | None = None,
    outcomes: int = 2,
    gap: float = 1,
    redraw: bool = False,
) -> Drawn:
    """The controls' latent values are drawn anew in each period. With `redraw`, so are those of the treated."""
    h0, h1 = TRENDS[name]
    before, after = rng.beta(*CONTROL, size=(2, n, outcomes))
    others = rng.beta(CONTROL[0] + gap, CONTROL[1], size=(1 + redraw, treated or n, outcomes))
    return h0(before), h1(after), h0(others[0]), h1(others[-1])


DESIGNS: dict[str, Callable[..., Drawn]] = {
    "bivariate": bivariate,
    "gradient": gradient,
    "no_trend": no_trend,
    "normal": normal,
    "survey_like": survey_like,
    **{name: partial(_with_trend, name) for name in TRENDS},
    # A gap of 1 makes the groups' density ratio linear. A linear map then gets the mean about right under any trend.
    "kinked": partial(_with_trend, "kinked", gap=2),
    "rotation": rotation,
}
