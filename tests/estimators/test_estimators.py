import numpy as np
import pytest

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects, unit_effects
from otdid.estimators.scaling import scales_of
from otdid.paper.simulations import designs
from otdid.samples import Cells, Sample

METHODS = paper_methods.paper_estimators()


def cells_of(*points):
    return Cells(*map(Sample.of, points))


def counts(rng, d=2):
    return cells_of(*(rng.poisson(4, (n, d)) for n in (40, 55, 70, 70)))


def assert_same_law(first, second):
    first, second = first.merged(), second.merged()
    np.testing.assert_allclose(first.points, second.points)
    np.testing.assert_allclose(first.weights / first.weights.sum(), second.weights / second.weights.sum())


def test_in_one_dimension_ot_is_cic_on_the_controls_support(rng):
    before, after = rng.normal(size=50), rng.exponential(size=50)
    treated = rng.choice(before, 80)
    cells = cells_of(before, after, treated, treated)
    np.testing.assert_allclose(paper_methods.ot(cells).unit_means, paper_methods.cic(cells).unit_means)


def test_ot_recovers_a_linear_map_exactly_on_paired_controls(rng):
    brenier = np.array([[2.0, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 3]])  # positive definite
    before = rng.normal(size=(200, 3))
    treated = before[:60] + 1e-6
    cells = cells_of(before, rng.permutation(before @ brenier + 5), treated, treated)
    np.testing.assert_allclose(paper_methods.ot(cells).unit_means, before[:60] @ brenier + 5)


def test_in_the_bivariate_design_ot_finds_the_map_and_cic_cannot(rng):
    cells = designs.bivariate(rng, 1000, 0.5).cells
    truth = cells.treated_before.points @ np.linalg.solve([[1, 0.5], [0.5, 1]], [[1, -0.5], [-0.5, 1]])
    ot, cic = (np.median(np.abs(METHODS[name](cells).unit_means - truth)) for name in ("ot", "cic"))
    assert ot < 0.05 < 0.15 < cic


def test_a_split_row_keeps_its_spread():
    fit = paper_methods.ot(cells_of([0], [-1, 1], [0.2], [0]))
    assert_same_law(fit.sample, Sample.of([-1, 1]))
    assert fit.unit_means.tolist() == [[0]]


def test_equidistant_controls_share_a_treated_point_by_their_number():
    cells = cells_of([0, 0, 2], [10, 10, 40], [1], [0])
    assert paper_methods.ot(cells).unit_means.item() == pytest.approx(20)
    assert paper_methods.ot(cells, ties="first").unit_means.item() == pytest.approx(10)


def test_cic_takes_ranks_exactly():
    for n in range(2, 120):
        values = np.arange(n)
        assert (paper_methods.cic(cells_of(values, 2 * values, values, values)).unit_means.ravel() == 2 * values).all()


def test_did_is_the_difference_of_mean_changes():
    assert average_effects(cells_of([1, 3], [4], [10], [11, 19]), [paper_methods.did]).item() == 3


@pytest.mark.parametrize("name", METHODS)
def test_shuffling_rows_changes_nothing(rng, name):
    for _ in range(10):
        cells = counts(rng)
        shuffled = Cells(*(sample.rows(rng.permutation(len(sample))) for sample in cells))
        assert_same_law(METHODS[name](cells).sample, METHODS[name](shuffled).sample)


@pytest.mark.parametrize("name", METHODS)
def test_a_whole_weight_is_that_many_rows(rng, name):
    weighted = Cells(*(Sample.of(s.points, rng.integers(1, 4, len(s))) for s in counts(rng)))
    repeated = cells_of(*(np.repeat(s.points, s.weights.astype(int), axis=0) for s in weighted))
    assert_same_law(METHODS[name](weighted).sample, METHODS[name](repeated).sample)


@pytest.mark.parametrize("name", METHODS)
def test_unit_effects_average_to_the_effect(rng, name):
    cells = counts(rng, d=3)
    units = unit_effects(cells, METHODS[name](cells))
    np.testing.assert_allclose(units.mean(axis=0), average_effects(cells, [METHODS[name]])[0])


@pytest.mark.parametrize("name", METHODS)
def test_swapping_the_groups_gives_the_controls_outcomes_under_treatment(rng, name):
    start = rng.normal(size=(30, 2))
    cells = cells_of(start, start + 1, start, start + 4)
    np.testing.assert_allclose(METHODS[name](cells.swapped()).unit_means, start + 4)


def test_the_corollarys_map_undoes_a_monotone_treatment(rng):
    untreated = rng.normal(size=(80, 2))
    observed = untreated @ [[2, 1], [1, 2]] + 3
    images = paper_methods.brenier_images(Sample.of(observed), Sample.of(rng.permutation(untreated)))
    np.testing.assert_allclose(images, untreated)


def test_on_a_common_scale_a_change_of_units_changes_nothing(rng):
    cells = cells_of(*rng.normal(size=(4, 60, 2)))
    rescaled = cells_of(*(sample.points * [1000, 1] for sample in cells))
    first, second = (paper_methods.ot(c, scales=scales_of(c, "common")).unit_means for c in (cells, rescaled))
    np.testing.assert_allclose(first * [1000, 1], second)


def test_the_joint_cdf_agrees_with_brute_force(rng):
    sample = Sample.of(rng.integers(0, 6, (50, 2)), rng.random(50))
    axes = [np.arange(-1, 7), np.linspace(0.5, 4, 8)]
    expected = [[sample.weights[(sample.points <= (x, y)).all(axis=1)].sum() for y in axes[1]] for x in axes[0]]
    np.testing.assert_allclose(sample.joint_cdf(axes), expected / sample.weights.sum(), atol=1e-15)
