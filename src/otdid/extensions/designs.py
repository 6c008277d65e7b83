"""Designs of our own: some whose groups differ in any dimension, and one that breaks the paper's assumption.

The groups' latent values follow two Beta laws in every coordinate. The cubic, linear, kinked and heavy-tailed trends
are gradients of convex functions, as the paper assumes. The tied design rounds the cubic one, and the rotation is a
quarter turn.
"""

import re
from collections.abc import Callable

import numpy as np

from otdid.inference.blocks import Study
from otdid.paper.simulations import designs
from otdid.paper.simulations.designs import Run
from otdid.samples import Cells, Sample
from otdid.seeds import stream

CONTROL, TREATED = (2, 2), (3, 2)  # Beta laws of each latent coordinate; their density ratio is bounded
# That ratio is linear, which lets a linear map get the mean about right under any trend. This one is not.
TREATED_UNDER = {"kinked": (4, 2)}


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


# Name: h₀ and h₁.
TRENDS: dict[str, tuple[Callable, Callable]] = {
    "shifted": (_unchanged, trend),
    "linear": (_unchanged, lambda u: u + u.mean(axis=1, keepdims=True)),
    "kinked": (_unchanged, _kinked),
    "heavy": (_pareto, lambda u: 2 * _pareto(u)),
    "tied": (lambda u: np.floor(3 * u), lambda u: np.floor(3 * trend(u))),
}


def parsed(design: str) -> tuple[str, int]:
    """("kinked", 10) for "kinked10"."""
    name = re.sub(r"\d+$", "", design)
    return name, int(design.removeprefix(name) or 2)


def panel(rng: np.random.Generator, n: int, d: int, name: str) -> Study:
    """n units in each group, whose latent values are drawn anew in each period."""
    treated = np.arange(2 * n) >= n
    a, b = np.where(treated[:, None], TREATED_UNDER.get(name, TREATED), CONTROL).T[..., None]
    before, after = (h(rng.beta(a, b, size=(2 * n, d))) for h in TRENDS[name])
    return Study.panel(before, after, treated)


def shifted(rng: np.random.Generator, n: int, d: int, name: str = "shifted") -> Run:
    """One of `TRENDS`. By default h₀ is the identity and h₁ is `trend`, which meets the paper's assumptions."""
    before, after = rng.beta(*CONTROL, size=(2, n, d))
    treated = rng.beta(*TREATED_UNDER.get(name, TREATED), size=(n, d))
    h0, h1 = TRENDS[name]
    return Run(Cells(*map(Sample.of, (h0(before), h1(after), h0(treated), h1(treated)))), np.array([[0, 1]]))


def rotation(rng: np.random.Generator, n: int) -> Run:
    """h₁ is a quarter turn, which is no gradient. It leaves the controls' law as it was, so no method can see it."""
    (before, after), treated = rng.beta(*CONTROL, size=(2, n, 2)) - 0.5, rng.beta(*TREATED, size=(n, 2)) - 0.5
    turn = np.array([[0, 1], [-1, 0]])
    return Run(Cells(*map(Sample.of, (before, after @ turn, treated, treated @ turn))), np.array([[0, 1]]))


def simulate(design: str, run: int, n: int, seed: int) -> Run:
    """A run of "rotation", of "shifted2", "kinked10" and so on, or of one of the paper's designs."""
    rng = stream(seed, "extension", design, n, run)
    name, d = parsed(design)
    if name in TRENDS:
        return shifted(rng, n, d, name)
    return rotation(rng, n) if design == "rotation" else designs.simulate(design, run, n, seed)
