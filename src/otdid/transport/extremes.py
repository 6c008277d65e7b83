"""How far a linear function of the plan can range over all optimal plans."""

import numpy as np

from otdid.transport import candidates, certificate, direct, multiscale, ties
from otdid.transport.problem import Problem

SMALL = 300**2  # pairs up to which the dense simplex gives the duals sooner


def over_optimal_plans(problem: Problem, row_factors: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """The least and the greatest of Σ plan[i, j] × row_factors[i] × values[j], of shape (2, the values' columns).

    The optimal plans are those that use only pairs with no reduced cost. None if there is only one, or if those pairs
    are too many to hold.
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
    ends = np.empty((2, values.shape[1]))
    for j, column in enumerate(values.T):
        gains = row_factors[rows] * (column[cols] - column.mean())  # (pairs,)
        shares = (gains - gains.min()) / (np.ptp(gains) or 1)
        for end, costs in enumerate((shares, 1 - shares)):
            flow, _ = direct.on_pairs(problem, rows, cols, costs, warm=False)
            ends[end, j] = flow.mass @ (row_factors[flow.rows] * column[flow.cols])
    return ends
