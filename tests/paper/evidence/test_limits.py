"""The further questions to Table 2, and the limits of the method and its theory."""

import numpy as np
import pytest
from scipy import integrate, stats

from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples
from otdid.paper.evidence import headline, limits, other_quantities, rounding
from otdid.paper.survey import intervals
from otdid.samples import Sample


def test_power_and_the_detectable_effect_are_the_textbooks():
    assert headline.power(0, 2, 0.95) == pytest.approx(0.05)
    assert headline.power(-1.96 * 2, 2, 0.95) == pytest.approx(0.5, abs=1e-4)
    assert headline.detectable(2, 0.95) == pytest.approx(2 * (1.96 + 0.8416), abs=1e-3)


def test_the_full_time_share_is_of_the_treated_restaurants_in_each_subsample():
    after = np.array([[9.0, 9], [6, 2], [2, 10]])
    study = Study.panel(after, after, np.array([False, True, True]))
    effects = Subsamples(np.array([2.0, -2]), np.array([[3.0, -1]]), 0.5)
    share = headline.full_time_share(study, effects, np.array([[True, True, False]]))
    assert share.estimate.item() == pytest.approx(100 * (4 / 10 - 2 / 10))
    assert share.draws.item() == pytest.approx(100 * (6 / 8 - 3 / 6))


def test_the_surveys_further_figures_are_those_of_an_independent_script(built):
    found = built.read("results/card_krueger/headline.csv").set_index("figure")["value"]
    assert found[["least_without_one", "most_without_one"]].tolist() == pytest.approx([2.49, 3.27], abs=0.03)
    assert found.filter(like="no_full_time").tolist() == pytest.approx([0.11, 0.24], abs=0.005)
    assert found["correlation"] == pytest.approx(-0.66, abs=0.12)  # three standard errors at 200 draws
    assert built.read("results/card_krueger/share.csv")["estimate"][0] == pytest.approx(10.4, abs=0.05)


def test_the_initial_gap_is_that_of_an_independent_script(built):
    found = built.read("results/card_krueger/headline.csv").set_index("figure")["value"]
    assert found[["first_gap", "second_gap", "across_waves"]].tolist() == pytest.approx([-2.62, 0.82, 0.11], abs=0.005)
    assert found["first_gap_se"] == pytest.approx(1.3, abs=0.05)


def test_both_states_and_the_functionals_are_those_of_an_independent_script(cleaned):
    both, functionals = other_quantities.examine(cleaned["outcomes"], 300, 500, 0.95, 0, "shared")
    ot = both.query("method == 'ot' and form == 'equal_tailed'")
    limits_away = (ot[["ci_low", "ci_high"]] - np.array([[0.80, 6.45], [-4.95, 1.59]])) / ot[
        ["ci_low_se", "ci_high_se"]
    ].to_numpy()
    assert limits_away.abs().max(axis=None) < 4
    found = functionals.set_index(["method", "functional"])
    correlation = found.loc[("ot", "correlation"), ["observed", "counterfactual", "estimate"]]
    assert correlation.tolist() == pytest.approx([-0.16, -0.37, 0.21], abs=0.006)
    assert found["estimate"]["cic", "correlation"] == pytest.approx(0.01, abs=0.006)
    assert found["estimate"]["ot", "mutual_information"] == pytest.approx(-0.09, abs=0.006)
    assert found["estimate"]["ot"][["cdf_above", "cdf_below"]].min() > 0


def test_rounding_shares_a_tied_unit_among_the_distinct_controls():
    """The unit at 1 goes half to 0 and half to 2, and the unit at 5 goes to 2. So the mean falls from 3 to 1.5."""
    in_deviations, in_units = rounding.shift(np.array([[0.0], [0], [2]]), np.array([[1.0], [5]]))
    assert (in_deviations, in_units) == pytest.approx((1.5 / 8**0.5, 1.5))


def test_the_surveys_shift_is_that_of_an_independent_script(built):
    shifts = built.read("results/limits/shifts.csv").set_index("design")
    assert shifts["in_own_units"]["survey"] == pytest.approx(0.04, abs=0.005)


def test_a_t_limits_monte_carlo_error_is_that_of_a_normal_standard_deviation(rng):
    subsamples = Subsamples(np.zeros(40), rng.normal(size=(5000, 40)), 0.5)
    assert intervals.limit_errors(subsamples, 0.95, "t")[0].mean() == pytest.approx(1.96 / 100, rel=0.03)


def test_the_bias_in_other_units_is_the_linear_maps(built):
    """In Table 3's design DiD misses by 0.2, and so does OT once the second outcome no longer counts.

    The first outcome is u₁ − u₂/2, and each u has a standard deviation of 0.2.
    """
    bias = built.read("results/limits/units.csv").set_index(["method", "divisor"])["mean"] * 0.2 * 1.25**0.5
    np.testing.assert_allclose(bias["ot"], [0, -0.13, -0.2], atol=0.05)
    np.testing.assert_allclose(bias[["cic", "did"]], -0.2, atol=0.04)


def test_ot_is_biased_toward_the_gap_only_if_there_is_one_and_did_never(built):
    found = built.read("results/tables/tableA20_bias_by_outcomes.csv").set_index(["method", "gap", "d"]).sort_index()
    errors_away = (found["mean"] / found["mean_se"]).abs()
    assert max(errors_away["ot", 0].max(), errors_away["did"].max()) < 4
    assert 0.1 < found["mean"]["ot", 0.5, 5] < found["mean"]["ot", 0.5, 20] < 0.5


def test_the_two_distances_are_their_integrals():
    sample = Sample(np.array([[0.2], [0.9]]), np.array([1.0, 3]))
    squared = integrate.quad(lambda u: (u - (0.2 if u < 0.25 else 0.9)) ** 2, 0, 1, points=[0.25])[0]
    assert limits.distance_to_uniform(sample) == pytest.approx(squared**0.5)
    tail = integrate.quad(lambda s: (s**-0.4 - 0.01**-0.4) ** 2, 0, 0.01)[0]
    assert limits.distance_of_the_tail(0.99) == pytest.approx(tail**0.5)


def test_the_counterexamples_exponents_are_those_of_the_theory():
    exponents = limits.by_size(40, 0).groupby("trend")["exponent"].first()
    assert exponents["none"] == pytest.approx(-0.5, abs=0.09)
    assert exponents["steep"] == pytest.approx(-0.1, abs=0.03)


def test_the_steep_trend_leaves_a_finite_variance_as_the_distance_needs():
    """(1 − x)^−a of a uniform x is Pareto with index 1/a."""
    assert np.isfinite(stats.pareto(1 / limits.STEEP_POWER).var())


def test_two_monotone_maps_need_not_be_comonotone():
    first, second, x = np.diag([1, 10]), np.array([[1, 0.9], [0.9, 1]]), np.array([4, -1])
    assert min(np.linalg.eigvalsh(each).min() for each in (first, second)) > 0
    assert (first @ x) @ (second @ x) == pytest.approx(-13.6)
