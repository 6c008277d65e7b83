"""The debiased estimate, against its formula written out with other programs' parts."""

import numpy as np
import ot
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from otdid.estimators.fitter import Fitter
from otdid.samples import Cells, Sample
from otdid.transport.neighbours import nearest_other


def laws(*points, standardise="none"):
    cells = Cells(*map(Sample.of, (*points, points[-1])))
    return Fitter(("ot", "ot_debiased"), cells.control_before.points.shape[1], standardise).laws(cells)[1:]


@pytest.mark.parametrize("d", [1, 2, 6])
def test_its_mean_is_the_formulas(rng, d):
    before, after, treated = rng.normal(size=(60, d)), rng.gamma(2, size=(60, d)), rng.normal(0.7, size=(45, d))
    images = after[linear_sum_assignment(cdist(before, after, "sqeuclidean"))[1]]
    matches = cdist(treated, before).argmin(axis=1)
    centred, moved = before - before.mean(axis=0), images - images.mean(axis=0)
    fitted = np.linalg.lstsq(centred, moved)[0]
    residuals = moved - centred @ fitted
    neighbours = cdist(before, before).argsort(axis=1)[:, 1]
    noise = np.clip(1 - (residuals * residuals[neighbours]).sum() / np.square(residuals).sum(), 0, 1)
    covariances = (np.atleast_2d(np.cov(points.T)) for points in (before, after))
    slope, _ = ot.gaussian.bures_wasserstein_mapping(np.zeros(d), np.zeros(d), *covariances)

    expected = images[matches].mean(axis=0) + (treated - before[matches]).mean(axis=0) @ fitted
    expected += noise * (treated.mean(axis=0) - before.mean(axis=0)) @ (slope - fitted)
    np.testing.assert_allclose(laws(before, after, treated)[1].mean(), expected, atol=1e-6)


def test_a_linear_trend_is_followed_exactly_beyond_the_controls(rng):
    slope = np.array([[2, -0.5], [-0.5, 1]])
    before, treated = rng.normal(size=(50, 2)), rng.normal(3, size=(30, 2))
    np.testing.assert_allclose(laws(before, before @ slope + 5, treated)[1].points, treated @ slope + 5, atol=1e-9)


def test_a_column_in_which_the_controls_do_not_vary_is_only_shifted(rng):
    before, treated = rng.normal(size=(50, 2)) * [1, 0], rng.normal(size=(30, 2))
    np.testing.assert_allclose(laws(before, before + 4, treated)[1].points, treated + 4, atol=1e-9)


def test_treated_who_all_equal_a_control_need_no_correction(rng):
    before, after, treated = rng.integers(0, 3, (3, 200, 2))
    plain, debiased = laws(before, after, np.maximum(treated, 1), standardise="before")
    np.testing.assert_allclose(debiased.mean(), plain.mean(), atol=1e-12)


def test_weights_count_as_copies_of_rows(rng):
    points, copies = rng.normal([[[0]], [[0]], [[1]], [[1]]], size=(4, 40, 3)), rng.integers(1, 4, (4, 40))
    weighted = Cells(*(Sample.of(*own) for own in zip(points, copies, strict=True)))
    copied = Cells(*(Sample.of(own.repeat(count, axis=0)) for own, count in zip(points, copies, strict=True)))
    first, second = (Fitter(("ot_debiased",), 3, "before").laws(cells)[1].mean() for cells in (weighted, copied))
    np.testing.assert_allclose(first, second, atol=1e-9)


@pytest.mark.parametrize(("count", "d"), [(30, 2), (700, 2), (700, 9)])
def test_the_nearest_others_are_those_of_brute_force(rng, count, d):
    points = np.unique(rng.integers(0, 40 if d == 2 else 4, (count, d)), axis=0).astype(float)
    distances = cdist(points, points) + np.diag(np.full(len(points), np.inf))
    np.testing.assert_array_equal(nearest_other(points), (distances == distances.min(axis=1)[:, None]).nonzero())


@pytest.mark.parametrize("level", [0, 1000.1])
def test_counts_that_the_correction_takes_to_one_value_are_equal_there(level):
    """Or a value's rank, and with it the mutual information, would follow its last bit."""
    for seed in range(20):
        points = level + np.random.default_rng(seed).poisson(2, (3, 12, 2))
        gaps = np.diff(np.sort(laws(*points, standardise="before")[1].points, axis=0), axis=0)
        assert not ((gaps > 0) & (gaps < 1e-9)).any()
