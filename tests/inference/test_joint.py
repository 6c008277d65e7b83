"""The joint test and region, against Hotelling's formulae."""

import numpy as np
import pytest
from scipy import stats

from otdid.inference import joint
from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range

SPREAD = np.array([[4.0, -1.2], [-1.2, 1.0]])


def with_spread(estimate, spread=SPREAD, draws=4000, freedom=np.inf):
    """Halves, whose errors are the draws' own deviations, with exactly this covariance."""
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(draws, len(spread))))[0]
    errors = np.sqrt(draws) * basis @ np.linalg.cholesky(spread).T
    return Subsamples(np.array(estimate, float), estimate + errors, 0.5, freedom=freedom)


def point(*arguments, **options):
    found = with_spread(*arguments, **options)
    return Range.around(found)


def between(lower, upper):
    return Range(lower, lower, upper)


def test_the_test_is_hotellings():
    effects, freedom = np.array([3.0, 0.5]), 1 / (1 / 4000 + 1 / 12)
    statistic = effects @ np.linalg.solve(SPREAD, effects)
    expected = stats.f.sf(statistic * (freedom - 1) / (2 * freedom), 2, freedom - 1)
    found = point(effects, freedom=12)
    np.testing.assert_allclose(joint.covariance(found.lower), SPREAD)
    assert joint.p_value(found) == pytest.approx(expected)


def test_for_one_effect_it_is_the_t_test():
    found = point([3.0], SPREAD[:1, :1], freedom=7)
    assert joint.p_value(found) == pytest.approx(found.p_value("t").item())


def test_units_and_an_effect_that_is_a_sum_of_the_others_change_nothing():
    found = point([3.0, 0.5])
    more = found.combined(np.array([[1e6, 0, 1], [0, 1e-6, 0.5]]))
    assert joint.p_value(more) == pytest.approx(joint.p_value(found))


def test_a_range_gets_the_largest_p_value_of_its_points():
    found = between(with_spread([3.0, -2.0]), with_spread([4.0, 1.0]))
    on_a_grid = max(joint.p_value(point([3.0, y])) for y in np.linspace(-2, 1, 31))
    assert joint.p_value(found) == pytest.approx(on_a_grid, rel=0.001)
    assert joint.p_value(between(with_spread([-1.0, -2.0]), with_spread([4.0, 1.0]))) == pytest.approx(1)


def test_too_few_blocks_for_the_effects_give_no_p_value():
    assert np.isnan(joint.p_value(point([3.0, 0.5], freedom=1)))


def test_the_regions_edge_is_where_the_test_begins_to_reject():
    lower, upper = np.array([3.0, -2.0]), np.array([4.0, 1.0])
    edge = joint.region(between(with_spread(lower, freedom=20), with_spread(upper, freedom=20)), 0.9)
    for place in edge[::23]:
        moved = between(with_spread(lower - place, freedom=20), with_spread(upper - place, freedom=20))
        assert joint.p_value(moved) == pytest.approx(0.1)


def test_a_sum_of_ranges_keeps_its_whole_range_whatever_the_signs():
    found = between(with_spread([1.0, 10.0]), with_spread([2.0, 14.0])).widened(
        np.array([0.5, 0.25]), np.array([0.5, 0.25])
    )
    summed = found.combined(np.array([[1, 1], [0.5, -1]]))
    np.testing.assert_allclose(summed.limits, [[6 - 0.625, -13 - 0.75], [9 + 0.625, -8 + 0.75]])
