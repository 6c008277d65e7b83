"""All draws at once give what the plain estimators give on each."""

import numpy as np
import pytest
from conftest import fit
from pandas.testing import assert_frame_equal
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import otdid
from otdid import transport
from otdid.estimators import bounds, paper_methods
from otdid.estimators.counterfactual import Counterfactual, average_effects
from otdid.estimators.fitter import Fitter
from otdid.estimators.scaling import scales_of
from otdid.examples import staggered
from otdid.inference import refits
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts, quantiles
from otdid.inference.sampling import Sampling
from otdid.paper.evidence import coverage
from otdid.paper.survey import subsamples
from otdid.samples import Cells, Sample
from otdid.transport import subsets
from otdid.transport.problem import Problem
from otdid.transport.ties import in_whole_numbers

METHODS = ("ot", "cic", "ot_debiased", "cic_upper", "cic_greatest", "cic_least", "did")


def random_study(rng, columns, tied):
    """Cells of any sizes, whose blocks may be rows, units or clusters. Small ones are often emptied by a draw."""
    blocks, sizes = rng.integers(4, 30), rng.integers(1, 25, 4)
    cells = []
    for size in sizes:
        points = rng.integers(0, 4, (size, columns)).astype(float) if tied else rng.normal(size=(size, columns))
        # Whole weights under ties, where a sum's rounding would choose among equally good plans.
        weights = rng.integers(1, 4, size).astype(float) if tied else rng.lognormal(size=size)
        cells.append(Sample(points, weights if rng.random() < 0.5 else np.ones(size)))
    return Study(Cells(*cells), tuple(rng.integers(0, blocks, size) for size in sizes), blocks)


def is_whole(cells):
    """If a tiny draw's scales leave it in whole numbers, the plain path may take another of the equally good plans."""
    before, after = (cell.merged() for cell in scales_of(cells, "before").apply(cells)[:2])
    problem = Problem(before.points, after.points, before.weights, after.weights)
    return before.points.shape[1] > 1 and in_whole_numbers(problem) is not None


@pytest.mark.parametrize("standardise", ["none", "before"])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("outcomes", "columns"), [(1, 1), (2, 2), (2, 3)])
def test_every_draw_has_the_plain_estimators_laws(rng, outcomes, columns, tied, standardise):
    fitter, levels, emptied = Fitter(METHODS, outcomes, standardise), [0.1, 0.25, 0.5, 0.9], 0
    for _ in range(12):
        study = random_study(rng, columns, tied)
        kept = rng.random((8, study.size)) < 0.6
        assert refits.shares_work(study, fitter)
        stacks = refits.laws(study, fitter, kept, np.arange(8))
        for draw, marks in enumerate(kept):
            cells = study.part(marks)
            if not all(map(len, cells)):
                emptied += 1
                assert not any(stack.weights[draw].any() for stack in stacks)
                continue
            if standardise == "before" and is_whole(cells):
                continue
            for stack, plain in zip(stacks, fitter.laws(cells), strict=True):
                own = stack.draws(np.arange(8) == draw)
                np.testing.assert_allclose(own.mean()[0], plain.mean(), atol=1e-9)
                np.testing.assert_allclose(quantiles(own, levels)[0], quantiles(plain, levels), atol=1e-9)
                np.testing.assert_allclose(stack.sample(draw).covariance(), plain.covariance(), atol=1e-9)
    assert 0 < emptied < 72


@pytest.mark.parametrize("outcomes", ["ft", ["ft", "pt"]], ids=str)
@pytest.mark.parametrize("options", [{"unit": "store"}, {"cluster": "c"}, {"unit": "store", "weights": "w"}], ids=str)
def test_an_unbalanced_event_study_is_the_same_by_either_path(monkeypatch, outcomes, options):
    frame = staggered(45).round().sample(frac=0.9, random_state=0).query("year > 2002")
    frame["adopted"] = frame["adopted"].mask(frame["store"] == 1, 2006)  # a cohort that draws lose
    frame = frame.assign(c=frame["store"] % 11, w=1 + frame["store"] % 4)

    def tables():
        study = otdid.event_study(frame, outcomes, "adopted", "year", draws=12, **options)
        return study.effects, study.cohorts, study.quantile_effects([0.3, 0.5])

    quick = tables()
    monkeypatch.setattr(refits, "LARGE_CELL", 0)
    for found, plain in zip(quick, tables(), strict=True):
        assert_frame_equal(found, plain, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    "options", [{"standardise": "common"}, {"regressors": 1}, {"methods": ("ot", "gaussian")}], ids=str
)
def test_what_moves_the_points_takes_the_plain_path(rng, options):
    fitter = Fitter(**{"methods": ("ot",), "outcomes": 2} | options)
    assert not refits.shares_work(random_study(rng, 3, tied=False), fitter)


def test_the_size_of_a_batch_changes_no_interval(stores, monkeypatch):
    whole = fit(stores, draws=30).effects
    monkeypatch.setattr(refits, "MOST_PLANS", 7)
    assert_frame_equal(fit(stores, draws=30).effects, whole, rtol=1e-12)


def cic_on_grid(cells):
    before, after, treated, _ = cells
    grid = np.linspace(1 / len(after), 1, len(after))
    places = np.transpose([grid.searchsorted(before.cdf(j, values)) for j, values in enumerate(treated.points.T)])
    return Counterfactual.from_images(treated, np.take_along_axis(np.sort(after.points, axis=0), places, axis=0))


@pytest.mark.parametrize("ties", ["shared", "first"])
@pytest.mark.parametrize("design", ["continuous", "counts"])
def test_each_of_the_replications_draws_is_the_estimators_value(rng, design, ties):
    study = coverage.panel(design, rng)
    kept = rng.random((12, study.size)) < 0.7
    found = subsamples.effects(study, kept, ties, ["ot", "cic", "cic_upper", "cic_grid", "did"])
    estimators = paper_methods.paper_estimators(ties=ties) | {"cic_upper": bounds.cic_upper, "cic_grid": cic_on_grid}
    expected = [average_effects(study.part(marks), list(estimators.values())) for marks in kept]
    np.testing.assert_allclose(np.stack([found[name] for name in estimators], axis=1), expected, atol=1e-10)


def test_the_audits_coverage_study_tries_exactly_the_t_intervals_of_a_what_if(rng):
    study = Study.panel(*rng.poisson(8, (2, 90, 2)).astype(float), np.arange(90) >= 40)
    halves = Sampling(400, 45, 0.95, "t", rate=0.5, seed=0, cores=1, progress=False)
    effects = Contrasts([study], Fitter(("ot", "cic", "did"), 2), halves).overall_means()
    expected = np.stack([own.interval(0.95, "t") for own in effects.values()], axis=1)
    np.testing.assert_allclose(coverage.on_halves(study, 400, 0, "shared").interval(0.95, "t"), expected)


def partners(x, y):
    moves = subsets.plans(x, y, np.ones((1, len(x))), np.ones((1, len(y))))
    return moves.cols[moves.rows.argsort()]


@pytest.mark.parametrize("fault", ["a worse plan", "duals that are too high", "mass that is lost"])
def test_a_plan_that_its_duals_do_not_prove_is_solved_again(rng, monkeypatch, fault):
    from ot.lp.emd_wrap import emd_c

    calls = []

    def faulty(a, b, costs, *others):
        plan, cost, u, v, code = emd_c(a, b, costs, *others)
        calls.append(len(a))
        if len(calls) > 2:  # the head start and the draw's own solve are over
            return plan, cost, u, v, code
        if fault == "a worse plan":
            return np.roll(plan, 1, axis=0), cost, u, v, code
        if fault == "duals that are too high":
            return np.diag(a), cost, costs.diagonal(), 0 * v, code
        return plan * (np.arange(len(a)) > 0), cost, u, v, code

    x, y = rng.normal(size=(2, 20, 2))
    monkeypatch.setattr("ot.lp.emd_wrap.emd_c", faulty)
    np.testing.assert_array_equal(partners(x, y), linear_sum_assignment(cdist(x, y, "sqeuclidean"))[1])


def test_a_large_common_trend_hides_no_wrong_partner(rng):
    x, y = rng.normal(size=(2, 40, 2))
    np.testing.assert_array_equal(partners(x, y + 1e8), linear_sum_assignment(cdist(x, y, "sqeuclidean"))[1])


@pytest.mark.parametrize("kind", ["continuous", "rounded", "heavy tails and weights"])
@pytest.mark.parametrize("size", [200, 300, 560])
def test_larger_draws_share_their_work_and_still_get_optimal_plans(rng, monkeypatch, size, kind):
    x, y = rng.normal(size=(size, 2)), 50 + 3 * rng.normal(size=(size + 9, 2))
    supplies, demands = (1.0 * (rng.random((3, len(points))) < 0.5) for points in (x, y))
    if kind == "rounded":
        x, y = x.round(1), y.round()
    elif kind != "continuous":
        y, supplies = y * rng.pareto(2, (len(y), 1)), supplies * rng.lognormal(size=size)
    expected = [transport.solve(x, y, a, b, solver="dense").cost for a, b in zip(supplies, demands, strict=True)]

    def costs():
        moves = subsets.plans(x, y, supplies, demands)
        return np.bincount(moves.draws, moves.mass * np.square(x[moves.rows] - y[moves.cols]).sum(axis=1))

    if kind == "heavy tails and weights":
        # Here rounding can fail the proof of an optimal plan, so the plans are checked with the proof and without it.
        np.testing.assert_allclose(costs(), expected, rtol=1e-11)
        monkeypatch.setattr(subsets, "_proved", lambda *_: np.ones(len(supplies), dtype=bool))
    monkeypatch.delattr(transport, "solve")  # which would take over a draw whose plan is not proved
    np.testing.assert_allclose(costs(), expected, rtol=1e-11)
