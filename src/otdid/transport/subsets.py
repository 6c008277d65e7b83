"""Many small problems on subsets of the same two clouds, which share their sorting or their matrix of costs.

`a` has shape (draws, n) and `b` (draws, m). Each row totals 1, and is zero at the points that its draw lacks.
"""

from typing import NamedTuple

import numpy as np
import scipy

from otdid import transport
from otdid.transport import certificate, direct, ties
from otdid.transport.problem import SPECK, Duals, Problem

NEARLY_FREE = 1e-10  # of the largest cost. A draw with so small a reduced cost to spare is solved again on its own


class Moves(NamedTuple):
    """Every draw's plan in one list: in draw `draws[k]`, `mass[k]` moves from `x[rows[k]]` to `y[cols[k]]`."""

    draws: np.ndarray
    rows: np.ndarray
    cols: np.ndarray
    mass: np.ndarray

    def only(self, which: np.ndarray) -> "Moves":
        return Moves(*(values[which] for values in self))

    def without_specks(self, a: np.ndarray, b: np.ndarray) -> "Moves":
        """Without the masses that only rounding leaves."""
        smaller_end = np.minimum(a[self.draws, self.rows], b[self.draws, self.cols])
        return self.only(self.mass > SPECK * smaller_end)


def plans(x: np.ndarray, y: np.ndarray, supplies: np.ndarray, demands: np.ndarray) -> Moves:
    """What `transport.solve` gives between the (n, d) points `x` and the (m, d) points `y`, for each row of weights."""
    a = supplies / supplies.sum(axis=1, keepdims=True)
    b = demands / demands.sum(axis=1, keepdims=True)
    if x.shape[1] == 1:
        return _by_sorting(x[:, 0], y[:, 0], a, b).without_specks(a, b)

    problem = Problem(x, y, a, b)
    moves, duals, may_tie = _by_simplex(problem)
    moves = moves.without_specks(a, b)
    proved = _proved(problem, moves, duals) & ~may_tie
    parts = [moves.only(proved[moves.draws])]
    for draw in np.flatnonzero(~proved):
        coupling = transport.solve(x, y, supplies[draw], demands[draw])
        parts.append(Moves(np.full(len(coupling.mass), draw), coupling.rows, coupling.cols, coupling.mass))
    return Moves(*map(np.concatenate, zip(*parts, strict=True)))


def _by_sorting(x: np.ndarray, y: np.ndarray, a: np.ndarray, b: np.ndarray) -> Moves:
    """In one dimension equal ranks are coupled: each stretch between two steps of either CDF is one move."""
    x_order, y_order = x.argsort(kind="stable"), y.argsort(kind="stable")
    x_cdf = a.take(x_order, axis=1).cumsum(axis=1)  # (draws, n)
    y_cdf = b.take(y_order, axis=1).cumsum(axis=1)  # (draws, m)
    steps = np.hstack([x_cdf / x_cdf[:, -1:], y_cdf / y_cdf[:, -1:]])  # (draws, n + m)
    order = steps.argsort(axis=1, kind="stable")
    stretches = np.diff(np.take_along_axis(steps, order, axis=1), axis=1, prepend=0)
    is_of_x = order < len(x)
    x_steps_before = is_of_x.cumsum(axis=1) - is_of_x

    draws, places = (stretches > 0).nonzero()
    x_ranks = x_steps_before[draws, places]
    y_ranks = places - x_ranks
    return Moves(draws, x_order[x_ranks], y_order[y_ranks], stretches[draws, places])


def _head_start(costs: np.ndarray) -> Duals:
    """Duals to take off the (n, m) costs, which changes no plan's rank and saves the simplex a quarter of its time.

    They are those of all the points, equally weighted.
    """
    n, m = costs.shape
    return direct.simplex(np.full(n, 1 / n), np.full(m, 1 / m), costs)[1]


def _by_simplex(problem: Problem) -> tuple[Moves, Duals, np.ndarray]:
    """POT's dense plans; their duals for squared distances; and which draws may have a tie that `ties` must settle.

    The dual of a point that a draw lacks is NaN.
    """
    from ot.lp.emd_wrap import emd_c  # not `direct.simplex`, since the proof catches a draw that fails

    whole = ties.in_whole_numbers(problem)
    given, unit = whole or (problem, 1.0)
    a, b = given.a, given.b
    distances = scipy.spatial.distance.cdist(given.x, given.y, "sqeuclidean")  # (n, m)
    # Whole numbers go to the simplex as they are, so that it picks the plan that `transport.solve` does.
    start = Duals(np.zeros(len(given.x)), np.zeros(len(given.y))) if whole else _head_start(distances)
    all_costs, nearly_free = distances - start.u[:, None] - start.v, NEARLY_FREE * distances.max()
    u, v = np.full(a.shape, np.nan), np.full(b.shape, np.nan)
    found, may_tie = [], np.zeros(len(a), dtype=bool)
    is_open = not whole and ties.shares_values(problem)
    for draw in range(len(a)):
        # Zero weights are taken out, as `ot.emd` does: they would change which of several best plans is found.
        rows, cols = a[draw].nonzero()[0], b[draw].nonzero()[0]
        supply, demand = a[draw][rows], b[draw][cols]
        demand = demand * supply.sum() / demand.sum()
        costs = all_costs.take(rows, axis=0).take(cols, axis=1)
        plan, _, own_u, own_v, _ = emd_c(supply, demand, costs, direct.MOST_PIVOTS, 1, None, None)
        u[draw][rows], v[draw][cols] = own_u, own_v
        if is_open:  # a tree of pairs has no reduced cost, and any further pair would close a cycle
            may_tie[draw] = np.count_nonzero(costs - own_v <= (own_u + nearly_free)[:, None]) >= len(rows) + len(cols)
        used = np.flatnonzero(plan > 0)
        i, j = np.divmod(used, len(cols))
        found.append((rows[i], cols[j], plan.take(used)))
    draws = np.repeat(np.arange(len(a)), [len(mass) for _, _, mass in found])
    moves = Moves(draws, *map(np.concatenate, zip(*found, strict=True)))
    return moves, Duals((u + start.u) * unit**2, (v + start.v) * unit**2), may_tie


def _proved(problem: Problem, moves: Moves, of_distances: Duals) -> np.ndarray:
    """Which draws' plans pass the proof of `certificate.holds_as_solved`, and have the right marginals.

    The `problem` has a row of masses for each draw.
    """
    x, y, a, b = problem.centred.x, problem.centred.y, problem.a, problem.b
    u, v = direct.centred_duals(problem, of_distances)
    middle = np.sort(u, axis=1)[np.arange(len(a)), np.count_nonzero(a, axis=1) // 2]  # NaN sorts last
    u, v = u - middle[:, None], v + middle[:, None]

    costs = -x @ y.T  # (n, m)
    rounding = certificate.simplex_rounding(len(x) + len(y))
    pair_slack = rounding * np.outer(*problem.centred.norms)  # (n, m)
    u_slack, v_slack = rounding * np.abs(u), rounding * np.abs(v)

    # No pair has a negative reduced cost: each u is at most the least that any v leaves for it.
    lowered_v = np.where(b > 0, v - v_slack, -np.inf)  # (draws, m)
    raised_costs = np.ascontiguousarray((costs + pair_slack).T)  # (m, n)
    highest_u = np.array([(raised_costs - row[:, None]).min(axis=0) for row in lowered_v])  # (draws, n)
    proved = ((u - u_slack <= highest_u) | (a == 0)).all(axis=1)

    # Every pair that carries mass has no reduced cost at all.
    draws, rows, cols, mass = moves
    reduced = costs[rows, cols] - u[draws, rows] - v[draws, cols]
    slack = pair_slack[rows, cols] + u_slack[draws, rows] + v_slack[draws, cols]
    proved[draws[reduced > slack]] = False

    for ends, wanted in ((rows, a), (cols, b)):
        found = sums(draws, ends, mass, wanted.shape)
        proved &= certificate.are_equal_masses(found, wanted).all(axis=1)
    return proved


def sums(draws: np.ndarray, points: np.ndarray, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Of `shape` (draws, points): the total of the `values` that are listed for each draw and point."""
    return np.bincount(draws * shape[1] + points, values, shape[0] * shape[1]).reshape(shape)
