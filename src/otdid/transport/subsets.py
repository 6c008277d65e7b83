"""Many small problems on subsets of the same two clouds, which share their sorting or their matrix of costs.

`a` has shape (draws, n) and `b` (draws, m). Each row totals 1, and is zero at the points that its draw lacks.
"""

from typing import NamedTuple

import numpy as np
import scipy

from otdid import transport
from otdid.transport import certificate, direct, multiscale, shortlists, ties
from otdid.transport.problem import SPECK, Duals, Flow, Problem

NEARLY_FREE = 1e-10  # of the largest cost. A draw with so small a reduced cost to spare may have other optimal plans


class Moves(NamedTuple):
    """Every draw's plan in one list: in draw `draws[k]`, `mass[k]` moves from `x[rows[k]]` to `y[cols[k]]`."""

    draws: np.ndarray
    rows: np.ndarray
    cols: np.ndarray
    mass: np.ndarray

    @classmethod
    def of_one_draw(cls, rows: np.ndarray, cols: np.ndarray, mass: np.ndarray) -> "Moves":
        return cls(np.zeros_like(rows), rows, cols, mass)

    def only(self, which: np.ndarray) -> "Moves":
        return Moves(*(values[which] for values in self))

    def without_specks(self, a: np.ndarray, b: np.ndarray) -> "Moves":
        """Without the masses that only rounding leaves."""
        smaller_end = np.minimum(a[self.draws, self.rows], b[self.draws, self.cols])
        return self.only(self.mass > SPECK * smaller_end)


def plans(
    x: np.ndarray, y: np.ndarray, supplies: np.ndarray, demands: np.ndarray, stretch: np.ndarray | None = None
) -> Moves:
    """What `transport.solve` gives between the (n, d) points `x` and the (m, d) points `y`, for each row of weights.

    A `stretch` of shape (draws, d) multiplies each column's squared differences, as standardising in each draw does.
    If the clouds are large, every draw chooses among equally good plans as a large problem does, however small it is.
    """
    a = supplies / supplies.sum(axis=1, keepdims=True)
    b = demands / demands.sum(axis=1, keepdims=True)
    if x.shape[1] == 1:
        return _by_sorting(x[:, 0], y[:, 0], a, b).without_specks(a, b)

    is_stretched = stretch is not None
    if stretch is None:
        stretch = np.ones((len(a), x.shape[1]))
    usual = stretch.mean(axis=0)  # which goes into the points, so that the draws' own stretches are near 1
    x, y, stretch = x * np.sqrt(usual), y * np.sqrt(usual), stretch / usual

    problem = Problem(x, y, a, b)
    whole = ties.in_whole_numbers(problem) if len(x) * len(y) <= transport.SMALL and not is_stretched else None
    problem = whole[0] if whole else problem
    moves, duals, may_tie = _in_whole_numbers(problem) if whole else _from_a_head_start(problem, stretch)
    moves = moves.without_specks(a, b)
    proved = _proved(problem, stretch, moves, duals)
    parts = [moves.only((proved & ~may_tie)[moves.draws])]
    for draw in np.flatnonzero(~proved | may_tie).tolist():
        if proved[draw]:
            flow = _settled(problem, stretch[draw], draw, moves.only(moves.draws == draw), duals)
        else:
            coupling = transport.solve(x * stretch[draw], y, supplies[draw], demands[draw])
            flow = Flow(coupling.rows, coupling.cols, coupling.mass)
        parts.append(Moves(np.full(len(flow.mass), draw), *flow))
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


def _present(problem: Problem, draw: int) -> tuple[np.ndarray, ...]:
    """The rows and the columns that a draw has, and their masses.

    Zero weights are taken out, as `ot.emd` does: they would change which of several best plans is found.
    """
    rows, cols = problem.a[draw].nonzero()[0], problem.b[draw].nonzero()[0]
    supply, demand = problem.a[draw][rows], problem.b[draw][cols]
    return rows, cols, supply, demand * supply.sum() / demand.sum()


def _by_simplex(problem: Problem, all_costs: np.ndarray, stretch: np.ndarray | None) -> tuple[Moves, Duals, np.ndarray]:
    """POT's plans; their duals for `all_costs`; and which draws may have a tie that `ties` must settle.

    With no `stretch`, the costs are whole numbers and the simplex's choice stands. The dual of a point that a draw
    lacks is NaN.
    """
    from ot.lp.emd_wrap import emd_c  # not `direct.simplex`, since the proof catches a draw that fails

    is_whole = stretch is None
    change = None if stretch is None or (stretch == 1).all() else 1 - stretch  # of each column's cost
    x, y = problem.centred.x, problem.centred.y
    halves = x[all_costs.argmin(axis=0)] * y / 2  # (m, d): about how each v follows that change, as a head start
    u, v = np.where(problem.a > 0, 0, np.nan), np.where(problem.b > 0, 0, np.nan)
    found, free = [], []
    is_open, nearly_free = not is_whole and ties.shares_values(problem), NEARLY_FREE * all_costs.max()
    is_listed = None if is_whole or all_costs.size <= shortlists.FEWEST_PAIRS else shortlists.of(all_costs)
    for draw in range(len(u)):
        rows, cols, supply, demand = _present(problem, draw)
        costs = all_costs.take(rows, axis=0).take(cols, axis=1)
        if change is not None:
            costs += (x[rows] * change[draw]) @ y[cols].T
            v[draw][cols] = halves[cols] @ change[draw]
            costs -= v[draw][cols]
            u[draw][rows] = costs.min(axis=1)  # since the simplex takes no negative cost
            costs -= u[draw][rows, None]
        if is_listed is None:
            plan, _, own_u, own_v, _ = emd_c(supply, demand, costs, direct.MOST_PIVOTS, 1, None, None)
            used = np.flatnonzero(plan > 0)
            (i, j), mass = np.divmod(used, len(cols)), plan.take(used)
        else:
            own = Problem(problem.x[rows], problem.y[cols], supply, demand)
            (i, j, mass), (own_u, own_v) = shortlists.solve(own, costs, is_listed.take(rows, 0).take(cols, 1))
        u[draw][rows] += own_u
        v[draw][cols] += own_v
        if is_open:
            free.append(np.divmod(np.flatnonzero(costs - own_v <= (own_u + nearly_free)[:, None]), len(cols)))
        found.append((rows[i], cols[j], mass))
    may_tie = ties.have_cycles(free, *all_costs.shape) if is_open else np.zeros(len(u), dtype=bool)
    draws = np.repeat(np.arange(len(u)), [len(mass) for _, _, mass in found])
    return Moves(draws, *map(np.concatenate, zip(*found, strict=True))), Duals(u, v), may_tie


def _in_whole_numbers(whole: Problem) -> tuple[Moves, Duals, np.ndarray]:
    """They go to the simplex as they are, so that it picks the plan that `transport.solve` does."""
    distances = scipy.spatial.distance.cdist(whole.x, whole.y, "sqeuclidean")  # (n, m)
    moves, duals, may_tie = _by_simplex(whole, distances, None)
    return moves, direct.centred_duals(whole, duals), may_tie


def _from_a_head_start(problem: Problem, stretch: np.ndarray) -> tuple[Moves, Duals, np.ndarray]:
    """The duals of all the points are taken off the costs. That changes no plan's rank, and saves the simplex time."""
    x, y = problem.centred.x, problem.centred.y
    everyone = Problem(x, y, np.full(len(x), 1 / len(x)), np.full(len(y), 1 / len(y)))
    is_small = len(x) * len(y) <= transport.SMALL
    start = direct.on_all_pairs(everyone)[1] if is_small else multiscale.first_search(everyone).duals
    costs = -x @ y.T - start.v  # (n, m)
    start_u = costs.min(axis=1)  # so that no cost is negative, even if the duals are only rough
    costs -= start_u[:, None]
    moves, (u, v), may_tie = _by_simplex(problem, costs, stretch)
    return moves, Duals(u + start_u, v + start.v), may_tie


def _settled(problem: Problem, stretch: np.ndarray, draw: int, moves: Moves, duals: Duals) -> Flow:
    """The plan that `ties` chooses for a draw, given one that its duals prove optimal."""
    rows, cols, supply, demand = _present(problem, draw)
    own = Problem(problem.centred.x[rows] * stretch, problem.centred.y[cols], supply, demand)
    flow = Flow(rows.searchsorted(moves.rows), cols.searchsorted(moves.cols), moves.mass)
    own_duals = Duals(duals.u[draw][rows], duals.v[draw][cols]).levelled()
    rounding = certificate.simplex_rounding(len(problem.x) + len(problem.y))
    i, j, mass = ties.settled(own, flow, own_duals, rounding, is_basis=True)
    return Flow(rows[i], cols[j], mass)


def _proved(problem: Problem, stretch: np.ndarray, moves: Moves, duals: Duals) -> np.ndarray:
    """Which draws' plans pass the proof of `certificate.holds_as_solved`, and have the right marginals.

    The `problem` has a row of masses for each draw. The `duals` are those of its centred form.
    """
    x = problem.centred.x * stretch[:, None]  # (draws, n, d)
    y, a, b = problem.centred.y, problem.a, problem.b
    middle = np.sort(duals.u, axis=1)[np.arange(len(a)), np.count_nonzero(a, axis=1) // 2]  # NaN sorts last
    u, v = duals.u - middle[:, None], duals.v + middle[:, None]

    rounding = certificate.simplex_rounding(a.shape[1] + b.shape[1])
    x_slack = rounding * np.sqrt(np.einsum("ijk,ijk->ij", x, x))  # (draws, n), for each unit of a y's length
    _, y_norms = problem.centred.norms
    u_slack, v_slack = rounding * np.abs(u), rounding * np.abs(v)

    # No pair has a negative reduced cost: each u is at most the least that any v leaves for it.
    left = np.concatenate([x, x_slack[..., None], np.ones((*a.shape, 1))], axis=-1)  # (draws, n, d + 2)
    right = np.column_stack([-y, y_norms, np.zeros(len(y))])  # (m, d + 2), with room for a draw's v
    highest_u = np.full(a.shape, np.inf)
    for draw, (rows, cols) in enumerate(zip(a > 0, b > 0, strict=True)):
        right[:, -1] = v_slack[draw] - v[draw]
        highest_u[draw][rows] = (right.compress(cols, axis=0) @ left[draw].compress(rows, axis=0).T).min(axis=0)
    proved = ((u - u_slack <= highest_u) | (a == 0)).all(axis=1)

    # Every pair that carries mass has no reduced cost at all.
    draws, rows, cols, mass = moves
    reduced = -np.einsum("ij,ij->i", x[draws, rows], y[cols]) - u[draws, rows] - v[draws, cols]
    slack = x_slack[draws, rows] * y_norms[cols] + u_slack[draws, rows] + v_slack[draws, cols]
    proved[draws[reduced > slack]] = False

    for ends, wanted in ((rows, a), (cols, b)):
        found = sums(draws, ends, mass, wanted.shape)
        proved &= certificate.are_equal_masses(found, wanted).all(axis=1)
    return proved


def sums(draws: np.ndarray, points: np.ndarray, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Of `shape` (draws, points): the total of the `values` that are listed for each draw and point."""
    return np.bincount(draws * shape[1] + points, values, shape[0] * shape[1]).reshape(shape)
