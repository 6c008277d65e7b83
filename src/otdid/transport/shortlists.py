"""Solve on a subset of two clouds with the few pairs that were nearly optimal for all of their points."""

import numpy as np

from otdid.transport import direct
from otdid.transport.problem import Duals, Flow, Problem

LISTED = 48  # pairs for each point, of which a half-sample keeps about half
FEWEST_PAIRS = 240**2  # up to which the simplex on all pairs is as quick
SLACK = 1e-14  # of the largest cost: a pair that is cheaper than its duals by less is rounding


def of(costs: np.ndarray) -> np.ndarray:
    """Marks for the cheapest pairs in each row and each column of the (n, m) reduced costs."""
    is_listed = np.zeros(costs.shape, dtype=bool)
    for marks, own in ((is_listed, costs), (is_listed.T, costs.T)):
        count = min(LISTED, own.shape[1] - 1)
        cheapest = own.argpartition(count, axis=1)[:, : count + 1]  # ties change the way, and not the plan chosen
        np.put_along_axis(marks, cheapest, True, axis=1)
    return is_listed


def solve(problem: Problem, costs: np.ndarray, is_listed: np.ndarray) -> tuple[Flow, Duals]:
    """The cheapest flow under the (n, m) `costs`. Pairs join the list, which is changed, until no other would pay."""
    a_ends, b_ends = problem.a.cumsum()[:-1], problem.b.cumsum()[:-1]
    steps = np.append(0, np.concatenate([a_ends, b_ends]))
    is_listed[a_ends.searchsorted(steps, "right"), b_ends.searchsorted(steps, "right")] = True  # one feasible plan
    slack = SLACK * costs.max()
    while True:
        rows, cols = np.divmod(np.flatnonzero(is_listed), costs.shape[1])
        flow, duals = direct.on_pairs(problem, rows, cols, costs[rows, cols], warm=False)
        would_pay = costs - duals.v < (duals.u - slack)[:, None]  # (n, m)
        would_pay[rows, cols] = False
        if not would_pay.any():
            return flow, duals
        is_listed |= would_pay
