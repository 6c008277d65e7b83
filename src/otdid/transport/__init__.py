"""Exact optimal transport between two point clouds, for the squared Euclidean cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from otdid.errors import InputError
from otdid.transport import candidates, certificate, direct, multiscale, repeats, ties
from otdid.transport.neighbours import nearest
from otdid.transport.problem import Flow, Problem, checked

__all__ = ["Coupling", "nearest", "solve"]

SMALL = 250_000  # pairs of points up to which dense POT is the faster


@dataclass(frozen=True)
class Coupling:
    """An optimal plan: `mass[k]` moves from `x[rows[k]]` to `y[cols[k]]`. The total mass is 1."""

    rows: np.ndarray
    cols: np.ndarray
    mass: np.ndarray
    shape: tuple[int, int]
    cost: float

    @cached_property
    def plan(self) -> "scipy.sparse.csr_array":
        """The plan as a sparse (n, m) matrix."""
        return scipy.sparse.csr_array((self.mass, (self.rows, self.cols)), shape=self.shape)


def solve(
    x: ArrayLike,
    y: ArrayLike,
    x_weights: ArrayLike | None = None,
    y_weights: ArrayLike | None = None,
    *,
    solver: str = "auto",
) -> Coupling:
    """Couple the (n, d) points `x` with the (m, d) points `y` at the least mean squared distance.

    Weights are equal unless given, and each side's are scaled to total 1. "auto" sorts in one dimension,
    uses dense POT on small problems and a sparse method in linear memory on large ones; "dense" always uses
    dense POT. Raises `InputError` for unusable input, and `SolverError` unless the plan is shown optimal.
    Where several plans are optimal, the choice among them does not depend on rounding; `ties` says how it is made.
    """
    if solver not in ("auto", "dense"):
        raise InputError(f"Unknown solver {solver!r}. Choose 'auto' or 'dense'.")
    x, y, a, b = checked(x, y, x_weights, y_weights, dense=solver == "dense")
    sources, targets = np.flatnonzero(a), np.flatnonzero(b)
    given = Problem(x[sources], y[targets], a[sources], b[targets])
    if solver == "auto" and x.shape[1] == 1:
        flow = direct.by_sorting(given)
        certificate.check_no_crossing(given, flow)
    elif solver == "dense" or len(x) * len(y) <= SMALL:
        flow = _dense(given)
    else:
        flow = repeats.merging(given, _sparse)
    certificate.check_marginals(given, flow)
    rows, cols = sources[flow.rows], targets[flow.cols]
    cost = flow.mass @ np.square(x[rows] - y[cols]).sum(axis=1)
    return Coupling(rows, cols, flow.mass, (len(x), len(y)), float(cost))


def _dense(problem: Problem) -> Flow:
    """A problem in whole numbers is proved in those too, or rounding could fail a plan that another unit would keep."""
    whole = ties.in_whole_numbers(problem)
    problem = whole[0] if whole else problem
    flow, duals = direct.on_all_pairs(problem, whole and (problem, 1))
    if certificate.holds_as_solved(problem.centred, flow, duals):
        rounding = certificate.simplex_rounding(len(problem.a) + len(problem.b))
        return flow if whole else ties.settled(problem.centred, flow, duals, rounding, is_basis=True)
    found = candidates.proved(problem.centred, candidates.Search(flow, duals))
    return ties.settled(problem.centred, found.flow, found.duals, certificate.ROUNDING)


def _sparse(problem: Problem) -> Flow:
    found = candidates.proved(problem.centred, multiscale.first_search(problem.centred))
    if not ties.shares_values(problem):
        return found.flow
    return ties.settled(problem.centred, found.flow, found.duals, certificate.ROUNDING)
