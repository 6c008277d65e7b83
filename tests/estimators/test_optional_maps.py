"""The other estimates of the map."""

import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

from otdid.errors import SolverError
from otdid.estimators import gaussian_map, optional_maps, paper_methods
from otdid.estimators.fitter import Fitter
from otdid.estimators.scaling import scales_of
from otdid.paper.simulations import designs
from otdid.samples import Cells, Sample

SLOPE = np.array([[2, -0.5, 0], [-0.5, 1, 0.3], [0, 0.3, 1]])


def ot_local(cells, scales=None):
    return optional_maps.ot_local(paper_methods.route(cells, scales, "shared", "auto"), cells, scales)


@pytest.mark.parametrize(("estimator", "precision"), [(gaussian_map.gaussian, 1e-5), (ot_local, 0.03)])
def test_a_linear_map_is_recovered_even_beyond_the_controls(rng, estimator, precision):
    before, treated = rng.normal(size=(300, 3)), rng.normal(2, 1, (50, 3))
    found = estimator(Cells(*map(Sample.of, (before, before @ SLOPE + 5, treated, treated))))
    np.testing.assert_allclose(found.unit_means, treated @ SLOPE + 5, atol=precision)


@pytest.mark.parametrize("estimator", [gaussian_map.gaussian, ot_local, optional_maps.sinkhorn])
def test_standardised_results_come_back_in_the_datas_units(rng, estimator):
    points, units = rng.normal(size=(4, 80, 2)), np.array([1000, 0.01])
    plain, scaled = (Cells(*map(Sample.of, each)) for each in (points, points * units + 3))
    first, second = (estimator(cells, scales=scales_of(cells, "common")).unit_means for cells in (plain, scaled))
    np.testing.assert_allclose((second - 3) / units, first, atol=1e-6)


def test_the_gaussian_map_gives_the_controls_their_later_spread_under_heavy_tails():
    for run in range(30):
        before, after = designs.simulate("d50", run, 1500, seed=0).cells[:2]
        found = gaussian_map.gaussian(Cells(before, after, before, before)).sample
        assert np.trace(found.covariance()) == pytest.approx(np.trace(after.covariance()), rel=1e-5)


def test_on_the_controls_the_entropic_map_is_the_mean_of_pots_plan(rng):
    x, y = (p / np.sqrt(p.var(axis=0).sum()) for p in rng.normal(size=(2, 100, 2)))
    plan = ot.sinkhorn(
        ot.unif(100), ot.unif(100), cdist(x, y, "sqeuclidean"), 2 * optional_maps.ENTROPY, numItermax=10**5
    )
    np.testing.assert_allclose(
        optional_maps.sinkhorn(Cells(*map(Sample.of, (x, y, x, x)))).unit_means, 100 * plan @ y, atol=2e-3
    )


@pytest.mark.parametrize("estimator", [gaussian_map.gaussian, ot_local, optional_maps.sinkhorn])
@pytest.mark.parametrize("before", [[[0, 0]], [[0, 0], [1, 1], [2, 2]], [[0, 0], [0, 1], [1e3, 5]]], ids=str)
def test_a_shift_of_degenerate_controls_is_followed(estimator, before):
    before = np.array(before, dtype=float)
    found = estimator(Cells(*map(Sample.of, (before, before + 4, before, before))))
    np.testing.assert_allclose(found.sample.mean(), before.mean(axis=0) + 4, rtol=1e-3)


@pytest.mark.parametrize("scale", [1e4, 1e8, 1e12])
def test_the_gaussian_map_reaches_its_limit_on_far_scales(rng, scale):
    """As one column swamps the other, the optimal map tends to the triangular one (Knothe and Rosenblatt's)."""
    before, after, treated = rng.normal(size=(3, 200, 2)) @ rng.normal(size=(3, 2, 2))
    first, second = (np.linalg.cholesky(np.cov(points.T)) for points in (before, after))
    expected = (treated - before.mean(axis=0)) @ (second @ np.linalg.inv(first)).T + after.mean(axis=0)
    for order in ([0, 1], [1, 0]):
        cells = Cells(*(Sample.of((points * [scale, 1])[:, order]) for points in (before, after, treated, treated)))
        np.testing.assert_allclose(gaussian_map.gaussian(cells).unit_means[:, order] / [scale, 1], expected, 1e-4, 1e-4)


def test_the_gaussian_map_is_pots(rng):
    before, after = map(Sample.of, rng.normal(size=(2, 100, 4)) @ rng.normal(size=(2, 4, 4)))
    slope, shift = ot.gaussian.bures_wasserstein_mapping(
        before.mean(), after.mean(), before.covariance(), after.covariance()
    )
    found = gaussian_map.gaussian(Cells(before, after, before, before)).unit_means
    np.testing.assert_allclose(found, before.points @ slope + shift, atol=1e-3)


def test_a_gaussian_map_that_is_not_the_optimal_one_is_refused(rng, monkeypatch):
    monkeypatch.setattr(np.linalg, "svd", lambda matrix: (np.diag([1.0, -1.0]), None, np.eye(2)))
    with pytest.raises(SolverError, match="lost in rounding"):
        gaussian_map.gaussian(Cells(*map(Sample.of, rng.normal(size=(4, 50, 2)))))


def test_debiasing_removes_the_pull_toward_the_controls(rng):
    """No trend and no effect, but the treated lie half a standard deviation out in each of ten columns."""
    effects = []
    for seed in range(10):
        cells = Cells(*map(Sample.of, rng.normal(size=(4, 150, 10)) + np.array([0, 0, 0.5, 0.5])[:, None, None]))
        observed, *laws = Fitter(("ot", "ot_debiased"), 10, seed=seed).laws(cells)
        effects.append([(observed.mean() - law.mean()).mean() for law in laws])
    plain, debiased = np.mean(effects, axis=0)
    assert plain > 0.15
    assert debiased == pytest.approx(0, abs=0.06)  # three Monte Carlo errors
