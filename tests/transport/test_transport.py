"""Every path of the solver against dense POT. Plans of equal cost exist, so costs are compared, not partners."""

import tracemalloc

import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

from otdid import transport
from otdid.errors import InputError, SolverError
from otdid.paper.simulations import designs
from otdid.transport import candidates, direct
from otdid.transport.problem import Duals


def with_outlier(points):
    points[-1] = 1e4
    return points


CLOUDS = {
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "integer grid": lambda rng, n, d: rng.integers(0, 12, (n, d)),
    "duplicates": lambda rng, n, d: rng.choice(rng.normal(size=(7, d)), n),
    "mostly zero": lambda rng, n, d: rng.exponential(size=(n, d)) * (rng.random((n, 1)) < 0.3),
    "all equal": lambda rng, n, d: np.full((n, d), rng.normal()),
    "on a line": lambda rng, n, d: rng.normal(size=(n, 1)) * rng.normal(size=d),
    "heavy tails": lambda rng, n, d: rng.standard_cauchy((n, d)),
    "outlier": lambda rng, n, d: with_outlier(rng.normal(size=(n, d))),
    "common offset": lambda rng, n, d: rng.normal(size=(n, d)) + 1e9,
    "float32": lambda rng, n, d: rng.normal(size=(n, d)).astype(np.float32),
}
SIZES = [(1, 1), (1, 700), (5, 960), (960, 5), (320, 320), (410, 310)]


@pytest.fixture(params=["dense", "sparse"])
def either_path(request, monkeypatch):
    monkeypatch.setattr(transport, "SMALL", np.inf if request.param == "dense" else 0)


def reference_cost(x, y, a, b):
    cost, log = ot.emd2(a / a.sum(), b / b.sum(), cdist(x, y, "sqeuclidean"), numItermax=10**9, log=True)
    assert log["warning"] is None
    return cost


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("d", [1, 2, 9])
@pytest.mark.parametrize("kind", CLOUDS)
@pytest.mark.slow
def test_the_cost_and_marginals_are_dense_pots(rng, either_path, kind, d, weighted):
    for n, m in SIZES:
        x, y = CLOUDS[kind](rng, n, d), CLOUDS[kind](rng, m, d)
        a, b = (rng.exponential(size=k) * (np.arange(k) % 9 != 8) if weighted else np.ones(k) for k in (n, m))
        coupling = transport.solve(x, y, a, b)
        plan = coupling.plan.toarray()
        np.testing.assert_allclose(plan.sum(axis=1), a / a.sum(), atol=1e-13)
        np.testing.assert_allclose(plan.sum(axis=0), b / b.sum(), atol=1e-13)
        assert coupling.cost == pytest.approx((plan * cdist(x, y, "sqeuclidean")).sum())
        # A plan with these marginals cannot beat the optimum, but next to an outlier it can beat POT.
        assert coupling.cost <= reference_cost(x, y, a, b) * (1 + 1e-11)


@pytest.mark.parametrize("design", ["bivariate", "d2", "d10", "d100"])
def test_the_papers_designs(design):
    x, y = (sample.points for sample in designs.simulate(design, 0, 800, seed=0).cells[:2])
    assert transport.solve(x, y).cost == pytest.approx(reference_cost(x, y, np.ones(800), np.ones(800)), rel=1e-12)


@pytest.mark.parametrize(
    "change", [lambda y: y + 1e7, lambda y: y * 1e-40, lambda y: y * 1e40], ids=["shift", "shrink", "stretch"]
)
def test_a_convex_gradient_is_recovered_whatever_the_targets_place_and_scale(rng, either_path, change):
    x = rng.normal(size=(400, 3))
    coupling = transport.solve(x, change(x + x**3))
    assert coupling.rows.tolist() == coupling.cols.tolist()


def test_thousands_of_copies_get_a_sparse_plan(rng):
    x, y = (CLOUDS["mostly zero"](rng, 5000, 2) for _ in "xy")
    assert transport.solve(x, y).plan.nnz < 2 * 5000


def test_a_far_outlier_hides_no_wrong_partner(rng, either_path):
    x = rng.normal(size=(400, 2))
    x[0] = 1e4
    coupling = transport.solve(x, x**3)  # the largest cost is 10²⁴ times a typical one
    assert coupling.rows.tolist() == coupling.cols.tolist()


def test_a_solve_that_runs_out_of_pivots_raises(rng, either_path, monkeypatch):
    monkeypatch.setattr(direct, "MOST_PIVOTS", 20)
    with pytest.raises(SolverError, match="did not converge"):
        transport.solve(*rng.normal(size=(2, 100, 2)))


def test_a_feasible_plan_that_is_not_optimal_is_refused(rng, monkeypatch):
    def in_given_order(problem, *_, **__):
        index = np.arange(len(problem.a))
        return problem.flow(index, index, problem.a), Duals(-np.einsum("ij,ij->i", problem.x, problem.y), 0 * problem.b)

    monkeypatch.setattr(direct, "on_all_pairs", in_given_order)
    monkeypatch.setattr(direct, "by_sorting", lambda problem: in_given_order(problem)[0])
    monkeypatch.setattr(candidates, "solved", lambda problem, search, **_: search)
    for d in (1, 2):
        with pytest.raises(SolverError, match="optimal"):
            transport.solve(*rng.normal(size=(2, 20, d)))


def test_a_plan_with_wrong_marginals_is_refused(rng, monkeypatch):
    solve = transport._dense
    monkeypatch.setattr(transport, "_dense", lambda problem: solve(problem)._replace(mass=np.full(20, 0.051)))
    with pytest.raises(SolverError, match="marginals"):
        transport.solve(*rng.normal(size=(2, 20, 2)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, np.nan]], [[0, 0]]), r"x\[0, 1\] is nan"),
        (([0], [1, -np.inf]), r"y\[1, 0\] is -inf"),
        (([[0, 0]], [[0]]), "2 coordinates and y has 1"),
        (([], [1]), "at least one point"),
        ((["a"], [1]), "real numbers"),
        (([1j], [1]), "real numbers"),
        (([[1], [1, 2]], [1]), "rectangular"),
        (([0, 1], [0], [1, -1]), "x_weights"),
        (([0], [0], None, [np.nan]), "y_weights"),
        (([0, 1], [0], [1]), "one for each point"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        transport.solve(*arguments)


@pytest.mark.parametrize(("solver", "n"), [("auto", 10**8), ("dense", 10_001)])
def test_past_the_size_limit_nothing_is_allocated(solver, n):
    points = np.broadcast_to(np.float32(0), (n, 2))
    tracemalloc.start()
    with pytest.raises(InputError, match="limit"):
        transport.solve(points, points, solver=solver)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n


@pytest.mark.parametrize("d", [1, 2, 9])
@pytest.mark.parametrize("kind", CLOUDS)
def test_nearest_neighbours_and_their_ties_agree_with_brute_force(rng, kind, d):
    for n, m in SIZES:
        queries, points = (CLOUDS[kind](rng, k, d).astype(float) for k in (n, m))
        distances = cdist(queries, points, "sqeuclidean")
        expected = np.nonzero(distances <= distances.min(axis=1, keepdims=True) * (1 + 1e-9))
        np.testing.assert_array_equal(transport.nearest(queries, points), expected)
