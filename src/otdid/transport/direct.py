"""The solvers that take one step: sorting, and POT's network simplex on all pairs or on some."""

import numpy as np
import scipy

from otdid.errors import SolverError
from otdid.transport.problem import Duals, Flow, Problem

MOST_PIVOTS = 10**10  # POT's default of 100,000 stops far from the optimum, and only warns
OPTIMAL = 1  # POT's result code


def by_sorting(problem: Problem) -> Flow:
    """In one dimension, equal quantiles are coupled."""
    orders = [points[:, 0].argsort(kind="stable") for points in (problem.x, problem.y)]
    # In extended precision, or a long sum's rounding would cut slivers off equal shares.
    sums = [mass[order].cumsum(dtype=np.longdouble) for mass, order in zip((problem.a, problem.b), orders, strict=True)]
    shares = [total / total[-1] for total in sums]
    levels = np.sort(np.concatenate(shares), kind="stable")
    rows, cols = (order[share.searchsorted(levels)] for order, share in zip(orders, shares, strict=True))
    return problem.flow(rows, cols, np.diff(levels, prepend=0).astype(float))


def _require_optimal(code: int) -> None:
    if code != OPTIMAL:
        raise SolverError(
            f"POT's network simplex did not converge (result code {code}), so there is no estimate. "
            "Rescale the outcomes, or try the other solver ('auto' or 'dense')."
        )


def simplex(a: np.ndarray, b: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, Duals]:
    """The (n, m) plan and the duals that `ot.emd` gives for positive masses of equal total."""
    from ot.lp.emd_wrap import emd_c  # the routine behind it, whose checks take as long as a small solve

    plan, _, u, v, code = emd_c(a, b, costs, MOST_PIVOTS, 1, None, None)
    _require_optimal(code)
    return plan, Duals(u, v)


def typical_length(lengths: np.ndarray) -> float:
    return float(np.sort(lengths)[len(lengths) // 2] or lengths.max() or 1)


def on_all_pairs(problem: Problem, whole: tuple[Problem, float] | None = None) -> tuple[Flow, Duals]:
    """An optimal plan from the simplex on all pairs, with duals for `problem.centred`.

    `whole` is the same problem in another unit of length, and that unit. If it is given, the simplex solves that one as
    `ot.emd` would. Otherwise both clouds get one centre and one size, which changes no plan and saves most of the time.
    """
    if whole:
        given, unit = whole
    else:
        x_size, y_size = map(typical_length, problem.centred.norms)
        given = Problem(problem.centred.x / x_size, problem.centred.y / y_size, problem.a, problem.b)
    costs = scipy.spatial.distance.cdist(given.x, given.y, "sqeuclidean")
    plan, (u, v) = simplex(given.a, given.b * given.a.sum() / given.b.sum(), costs)
    if whole:
        duals = centred_duals(problem, Duals(u * unit**2, v * unit**2))
    else:  # as |x − y|² = |x|² + |y|² − 2⟨x, y⟩
        u, v = u - np.square(given.x).sum(axis=1), v - np.square(given.y).sum(axis=1)
        duals = Duals(u * x_size * y_size / 2, v * x_size * y_size / 2)
    rows, cols = (plan > 0).nonzero()
    return problem.flow(rows, cols, plan[rows, cols]), duals.levelled()


def centred_duals(problem: Problem, of_distances: Duals) -> Duals:
    """Duals for the squared distances, as duals for `problem.centred`. They may have a row for each draw."""
    x, y = problem.centred.x, problem.centred.y
    gap = (problem.x[0] - x[0]) - (problem.y[0] - y[0])
    # |x + gap − y|² = |x + gap|² + ⟨y, y − 2 gap⟩ − 2⟨x, y⟩
    u = of_distances.u - np.square(x + gap).sum(axis=1)
    v = of_distances.v - (y * (y - 2 * gap)).sum(axis=1)
    return Duals(u / 2, v / 2)


def on_pairs(problem: Problem, rows: np.ndarray, cols: np.ndarray, costs: np.ndarray, warm: bool) -> tuple[Flow, Duals]:
    """The cheapest flow on the listed pairs. `warm` starts from those whose cost is nearest zero."""
    # The routine behind sparse `ot.emd`, which does not pass a warm start on.
    from ot.lp.emd_wrap import emd_c_sparse

    start = (np.zeros_like(problem.a), np.zeros_like(problem.b)) if warm else ()
    pairs = (rows.astype(np.uint64), cols.astype(np.uint64))
    sources, targets, mass, _, u, v, code = emd_c_sparse(problem.a, problem.b, *pairs, costs, MOST_PIVOTS, *start)
    if warm and code != OPTIMAL:
        return on_pairs(problem, rows, cols, costs, warm=False)
    _require_optimal(code)
    return problem.flow(sources.astype(int), targets.astype(int), mass), Duals(u, v).levelled()
