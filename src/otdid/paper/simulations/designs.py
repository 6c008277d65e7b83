"""The paper's simulation designs (its Sections 4.1 and 4.2, and Appendix C)."""

from dataclasses import dataclass

import numpy as np

from otdid.samples import Cells, Sample
from otdid.seeds import stream


@dataclass(frozen=True)
class Run:
    """One simulated data set, and the pairs of coordinates that interact in it.

    Nobody is treated, so `cells.treated_after` is the true counterfactual.
    """

    cells: Cells
    pairs: np.ndarray


def bivariate(rng: np.random.Generator, n: int, alpha: float, treated: int | None = None, gap: float = 0) -> Run:
    """Linear production functions that reverse the dependence between two outcomes.

    The paper has as many `treated` as controls, and adds no `gap` to the first parameter of their Beta laws.
    """
    h0 = np.array([[1, alpha], [alpha, 1]])
    h1 = np.array([[1, -alpha], [-alpha, 1]])
    before, after = rng.beta([3, 2], [2, 3], size=(2, n, 2))
    others = rng.beta([2 + gap, 3 + gap], [3, 2], size=(treated or n, 2))
    outcomes = (before @ h0, after @ h1, others @ h0, others @ h1)
    return Run(Cells(*map(Sample.of, outcomes)), np.array([[0, 1]]))


def gradient_of_g(x: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """∇g at each row of `x`, where g(x) is the sum of x_i² / x_j over the pairs (i, j)."""
    gradient = np.zeros_like(x)
    for i, j in pairs:
        ratio = x[:, i] / x[:, j]
        gradient[:, i] += 2 * ratio
        gradient[:, j] -= ratio**2
    return gradient


def random_pair(rng: np.random.Generator, d: int) -> np.ndarray:
    """Two distinct coordinates. A pair (i, i) would add the linear term x_i, which is no interaction."""
    return rng.choice(d, size=2, replace=False)


def gradient(rng: np.random.Generator, n: int, d: int, treated: int | None = None, gap: float = 0) -> Run:
    """h₀ is the identity and h₁ = ∇g for d random pairs; with no `gap`, every latent coordinate is Beta(2, 3)."""
    pairs = np.array([random_pair(rng, d) for _ in range(d)])
    before, after = rng.beta(2, 3, size=(2, n, d))
    others = rng.beta(2 + gap, 3, size=(treated or n, d))
    outcomes = (before, gradient_of_g(after, pairs), others, gradient_of_g(others, pairs))
    return Run(Cells(*map(Sample.of, outcomes)), pairs)


def simulate(design: str, run: int, n: int, seed: int, alpha: float = 0.5) -> Run:
    """Run number `run` of the design "bivariate", or of "d2", "d10" and so on."""
    rng = stream(seed, "simulation", design, run)
    return bivariate(rng, n, alpha) if design == "bivariate" else gradient(rng, n, int(design[1:]))
