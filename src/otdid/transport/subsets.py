"""Many small problems on subsets of the same two clouds, which share one matrix of costs."""

from collections.abc import Iterator

import numpy as np
import scipy

from otdid import transport
from otdid.transport import direct

GAP = 1e-10  # by which a plan's cost may exceed the least possible, relative to that cost


def _is_optimal(plan: np.ndarray, a: np.ndarray, b: np.ndarray, reduced: np.ndarray, cost: float) -> bool:
    """Weak duality: with the right marginals, no plan saves more than this one's reduced cost above the least."""
    misplaced = np.abs(plan.sum(axis=1) - a).sum() + np.abs(plan.sum(axis=0) - b).sum()
    return bool(misplaced < 1e-12 and np.vdot(plan, reduced) - reduced.min() <= GAP * cost)


def destinations(x: np.ndarray, y: np.ndarray, supplies: np.ndarray, demands: np.ndarray) -> Iterator[np.ndarray]:
    """For each row of weights, where an optimal plan takes each point of `x` on average; zero for one with no weight.

    The plans are those of POT's dense simplex. One that its duals do not prove optimal is left to `transport.solve`.
    """
    from ot.lp.emd_wrap import emd_c  # the routine behind `ot.emd`, whose checks take as long as so small a solve

    all_costs = scipy.spatial.distance.cdist(x, y, "sqeuclidean")
    for supply, demand in zip(supplies, demands, strict=True):
        rows, cols = supply.nonzero()[0], demand.nonzero()[0]
        a, b = supply[rows] / supply.sum(), demand[cols] / demand.sum()
        costs = all_costs.take(rows, axis=0).take(cols, axis=1)
        plan, cost, u, v, _ = emd_c(a, b * a.sum() / b.sum(), costs, direct.MOST_PIVOTS, 1, None, None)
        if not _is_optimal(plan, a, b, costs - u[:, None] - v, cost):
            plan = transport.solve(x[rows], y[cols], a, b).plan.toarray()
        means = np.zeros_like(x)
        means[rows] = plan @ y[cols] / a[:, None]
        yield means
