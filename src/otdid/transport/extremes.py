"""What all the optimal plans of a problem allow: which pairs they use, and how far a linear function can range."""

import numpy as np
import scipy

from otdid.transport import candidates, certificate, direct, multiscale, ties
from otdid.transport.problem import Flow, Problem

SMALL = 300**2  # pairs up to which the dense simplex gives the duals sooner
NO_PAIRS = np.empty(0, dtype=int), np.empty(0, dtype=int)


def _free_pairs(problem: Problem) -> tuple[Flow, np.ndarray, np.ndarray] | None:
    """One optimal plan, and the rows and columns of all pairs with no reduced cost. Optimal plans use only those.

    None if there is only one plan, or if those pairs are too many to hold.
    """
    n, m = len(problem.a), len(problem.b)
    if n * m <= SMALL:
        search = candidates.Search(*direct.on_all_pairs(problem))
    else:
        search = multiscale.first_search(problem.centred)
    rounding = certificate.simplex_rounding(n + m)
    if not certificate.holds_as_solved(problem.centred, search.flow, search.duals):
        search = candidates.proved(problem.centred, search)
    pairs = ties.free_pairs(problem.centred, search.duals, rounding)
    if pairs is None or not ties.have_cycles([pairs], n, m).item():
        return None
    rows, cols = np.divmod(np.union1d(pairs[0] * m + pairs[1], search.flow.rows * m + search.flow.cols), m)
    return search.flow, rows, cols


def other_pairs(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of all pairs whose mass can differ between optimal plans, and of any that link them.

    Mass can move onto a free pair only around a cycle, which leads back from each target along a pair that is in use.
    """
    free = _free_pairs(problem)
    if free is None:
        return NO_PAIRS
    (flow, rows, cols), n, m = free, len(problem.a), len(problem.b)
    arcs = np.concatenate([rows, n + flow.cols]), np.concatenate([n + cols, flow.rows])
    graph = scipy.sparse.csr_array((np.ones(len(arcs[0])), arcs), (n + m, n + m))
    _, parts = scipy.sparse.csgraph.connected_components(graph, connection="strong")
    is_used = parts[rows] == parts[n + cols]
    return _on_cycles(rows[is_used], cols[is_used])


def _on_cycles(rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Without the pairs that hang from the cycles like branches, and so carry the same mass in every plan."""
    while len(rows):
        is_inner = (np.bincount(rows)[rows] > 1) & (np.bincount(cols)[cols] > 1)
        if is_inner.all():
            break
        rows, cols = rows[is_inner], cols[is_inner]
    return rows, cols


def over_optimal_plans(problem: Problem, row_factors: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """The least and the greatest of Σ plan[i, j] × row_factors[i] × values[j], of shape (2, the values' columns).

    None if there is only one optimal plan, or if the others are too many to find.
    """
    free = _free_pairs(problem)
    if free is None:
        return None
    _, rows, cols = free
    ends = np.empty((2, values.shape[1]))
    for j, column in enumerate(values.T):
        gains = row_factors[rows] * (column[cols] - column.mean())  # (pairs,)
        shares = (gains - gains.min()) / (np.ptp(gains) or 1)
        for end, costs in enumerate((shares, 1 - shares)):
            flow, _ = direct.on_pairs(problem, rows, cols, costs, warm=False)
            ends[end, j] = flow.mass @ (row_factors[flow.rows] * column[flow.cols])
    return ends
