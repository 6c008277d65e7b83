"""Designs of our own: one whose groups differ in any dimension, and one that breaks the paper's assumption."""

import numpy as np

from otdid.paper import designs
from otdid.paper.designs import Run
from otdid.samples import Cells, Sample
from otdid.seeds import stream

CONTROL, TREATED = (2, 2), (3, 2)  # Beta laws of each latent coordinate; their density ratio is bounded


def trend(u: np.ndarray) -> np.ndarray:
    """The gradient of |u|²/2 + Σⱼ (uⱼ + uⱼ₊₁)³/12, with j around a circle. It is convex on the unit cube."""
    squares = (u + np.roll(u, -1, axis=1)) ** 2
    return u + (squares + np.roll(squares, 1, axis=1)) / 4


def shifted(rng: np.random.Generator, n: int, d: int) -> Run:
    """h₀ is the identity and h₁ is `trend`. This meets the assumptions of the paper's rate."""
    (before, after), treated = rng.beta(*CONTROL, size=(2, n, d)), rng.beta(*TREATED, size=(n, d))
    return Run(Cells(*map(Sample.of, (before, trend(after), treated, trend(treated)))), np.array([[0, 1]]))


def rotation(rng: np.random.Generator, n: int) -> Run:
    """h₁ is a quarter turn, which is no gradient. It leaves the controls' law as it was, so no method can see it."""
    (before, after), treated = rng.beta(*CONTROL, size=(2, n, 2)) - 0.5, rng.beta(*TREATED, size=(n, 2)) - 0.5
    turn = np.array([[0, 1], [-1, 0]])
    return Run(Cells(*map(Sample.of, (before, after @ turn, treated, treated @ turn))), np.array([[0, 1]]))


def simulate(design: str, run: int, n: int, seed: int) -> Run:
    """A run of "rotation", of "shifted2", "shifted10" and so on, or of one of the paper's designs."""
    rng = stream(seed, "extension", design, n, run)
    if design.startswith("shifted"):
        return shifted(rng, n, int(design.removeprefix("shifted")))
    return rotation(rng, n) if design == "rotation" else designs.simulate(design, run, n, seed)
