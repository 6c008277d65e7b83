"""The proof that a flow is optimal: its marginals are right, no pair has a negative reduced cost, and every
pair that carries mass has none at all.

A pair's tolerance is `ROUNDING` times the size of its own terms, |x||y| + |u| + |v|. One relative to the
largest cost would let a single outlier hide wrong partners everywhere else.
"""

from typing import NamedTuple

import numpy as np

from otdid.errors import SolverError
from otdid.transport.problem import Duals, Flow, Problem

ROUNDING = 1e-13
WIDE = 8  # columns from which the products take longer than the search for their least
BLOCK = 200_000  # numbers held at a time, so that a block stays in the processor's cache


class Offers(NamedTuple):
    """Each point's cheapest partners, and what each costs; both of shape (points, offers)."""

    partners: np.ndarray
    values: np.ndarray


def cheapest(left: np.ndarray, right: np.ndarray, count: int) -> Offers:
    """For each row of `left`, the row of `right` with the least inner product in each of `count` hands.

    The rows are dealt out like cards, so neighbours land in different hands. One minimum for each hand
    is nearly as good as the `count` least overall, and is found ten times faster.
    """
    count = min(count, len(right))
    size = -(-len(right) // count)
    hands = np.arange(size * count).reshape(size, count).T % len(right)
    dealt = np.ascontiguousarray(right[hands.ravel()].T)
    best, values = np.empty((len(left), count), dtype=int), np.empty((len(left), count))
    step = max(BLOCK // len(right), left.shape[1], 8)
    for start in range(0, len(left), step):
        block = (left[start : start + step] @ dealt).reshape(-1, size)
        least = block.argmin(axis=1)
        best[start : start + step] = least.reshape(-1, count)
        values[start : start + step] = block[np.arange(len(least)), least].reshape(-1, count)
    return Offers(hands[np.arange(count), best], values)


def promising(left: np.ndarray, right: np.ndarray, count: int) -> Offers:
    """About the same as `cheapest`, but faster. Single precision can suggest partners, but it proves nothing."""
    sizes = np.abs(left).max(initial=0) * np.abs(right).max()
    if left.shape[1] < WIDE or not 1e-20 < sizes < 1e20:
        return cheapest(left, right, count)
    return cheapest(left.astype(np.float32), right.astype(np.float32), count)


def factors(problem: Problem, duals: Duals, rounding: float = ROUNDING) -> tuple[np.ndarray, np.ndarray]:
    """Two thin matrices whose rows' inner products are the pairs' reduced costs plus their tolerances."""
    (x_norms, y_norms), (u, v) = problem.norms, duals
    return (
        np.column_stack([problem.x, rounding * x_norms, rounding * np.abs(u) - u, np.ones(len(u))]),
        np.column_stack([-problem.y, y_norms, np.ones(len(v)), rounding * np.abs(v) - v]),
    )


def tolerance(
    problem: Problem, duals: Duals, rows: np.ndarray, cols: np.ndarray, rounding: float = ROUNDING
) -> np.ndarray:
    x_norms, y_norms = problem.norms
    return rounding * (x_norms[rows] * y_norms[cols] + np.abs(duals.u[rows]) + np.abs(duals.v[cols]))


def costs(problem: Problem, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """−⟨x, y⟩ for each listed pair."""
    step = BLOCK // problem.x.shape[1] + 1
    parts = (slice(start, start + step) for start in range(0, max(len(rows), 1), step))
    return -np.concatenate([np.einsum("ij,ij->i", problem.x[rows[part]], problem.y[cols[part]]) for part in parts])


def holds(problem: Problem, flow: Flow, duals: Duals, offers: Offers, rounding: float = ROUNDING) -> bool:
    """Whether the duals prove the flow optimal. `offers` has each row's least entry over all pairs of `factors`.

    Levelled duals that pass are no larger than the costs, so they cannot inflate their own tolerance.
    """
    reduced = costs(problem, flow.rows, flow.cols) - duals.u[flow.rows] - duals.v[flow.cols]
    allowed = tolerance(problem, duals, flow.rows, flow.cols, rounding)
    return bool(offers.values.min() >= 0 and (reduced <= allowed).all())


def simplex_rounding(points: int) -> float:
    """The rounding in duals straight from POT's dense simplex, which grows with the number of points."""
    return ROUNDING * max(1, points / 10)


def holds_as_solved(problem: Problem, flow: Flow, duals: Duals) -> bool:
    """The same proof for duals straight from POT's dense simplex."""
    rounding = simplex_rounding(len(problem.a) + len(problem.b))
    return holds(problem, flow, duals, cheapest(*factors(problem, duals, rounding), 1), rounding)


def check_no_crossing(problem: Problem, flow: Flow) -> None:
    """In one dimension such duals exist exactly when no two moves cross, which needs no pass over all pairs."""
    if (np.diff(problem.x[flow.rows, 0]) < 0).any() or (np.diff(problem.y[flow.cols, 0]) < 0).any():
        raise SolverError("The transport plan is not optimal: two of its moves cross. Try the solver 'dense'.")


def are_equal_masses(found: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.abs(found - wanted) <= 1e-8 * wanted + 1e-12


def check_marginals(problem: Problem, flow: Flow) -> None:
    for index, wanted in ((flow.rows, problem.a), (flow.cols, problem.b)):
        if not are_equal_masses(np.bincount(index, flow.mass, len(wanted)), wanted).all():
            raise SolverError("The transport plan does not have the given weights as its marginals. Try 'dense'.")
