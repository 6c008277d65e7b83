"""Functionals of a joint law, on cases with a known answer."""

import numpy as np
import pytest
from conftest import fit
from scipy.stats import entropy

import otdid
from otdid import Sample, functionals

TOGETHER, APART = Sample.of([[0, 0], [1, 1]]), Sample.of([[0, 1], [1, 0]])


def test_correlation_with_weights():
    # Two fair coins that agree with probability 0.8 correlate at 2 × 0.8 − 1.
    assert functionals.correlation(Sample.of([[0, 0], [1, 1], [0, 1], [1, 0]], [4, 4, 1, 1])) == pytest.approx(0.6)
    assert np.isnan(functionals.correlation(Sample.of([[0.1, 0], [0.1, 1], [0.1, 3]])))


def test_mutual_information_of_discrete_laws_is_exact():
    noisy = Sample.of([[0, 0], [1, 1], [0, 1], [1, 0]], [4, 4, 1, 1])
    assert functionals.mutual_information(noisy) == pytest.approx(np.log(2) - entropy([0.8, 0.2]))
    assert functionals.mutual_information(Sample.of([[k, -k] for k in range(7)] * 50)) == pytest.approx(np.log(7))


@pytest.mark.parametrize("rho", [0, 0.6])
def test_mutual_information_of_a_normal_law_with_or_without_repeats(rng, rho):
    points = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 50_000)
    found = functionals.mutual_information(Sample.of(points))
    assert found == pytest.approx(-np.log(1 - rho**2) / 2, abs=0.02)
    assert functionals.mutual_information(Sample.of(points.repeat(3, axis=0))) == pytest.approx(found)


@pytest.mark.parametrize(
    ("first", "second", "order", "forth", "back"),
    [
        (Sample.of(TOGETHER.points + 1), TOGETHER, 1, 0, 0.5),
        (APART, TOGETHER, 1, 0, 0.5),  # equal marginals: only the joint law tells them apart
        (Sample.of([[1, 1]]), Sample.of([[0, 0], [2, 2]]), 1, 0.5, 0.5),
        (Sample.of([[1, 1]]), Sample.of([[0, 0], [2, 2]]), 2, 0, 1),  # at (2, 2): 4/2 − 1
        (Sample.of([[1, 1, 1]]), Sample.of([[0, 0, 0], [2, 2, 2]]), 2, 0, 3),
        (Sample.of([1]), Sample.of([0, 2]), 2, 0, 0.5),
    ],
)
def test_dominance(first, second, order, forth, back):
    assert functionals.dominance_violation(first, second, order) == forth
    assert functionals.dominance_violation(second, first, order) == pytest.approx(back)


def test_value_at_risk_of_independent_uniforms(rng):
    law = Sample.of(rng.random((40_000, 2)))
    lower, upper = (functionals.value_at_risk(law, 0.7, orthant) for orthant in ("lower", "upper"))
    assert min(len(lower), len(upper)) > 50
    np.testing.assert_allclose(lower.prod(axis=1), 0.7, atol=0.012)
    np.testing.assert_allclose((1 - upper).prod(axis=1), 0.3, atol=0.012)


@pytest.mark.parametrize("orthant", ["lower", "upper"])
def test_value_at_risk_in_one_dimension_is_the_quantile(orthant):
    assert functionals.value_at_risk(Sample.of(np.arange(1, 11)), 0.7, orthant).tolist() == [[7]]


def test_a_result_sees_that_only_cic_changes_the_dependence():
    found = fit(otdid.example(), methods=["ot", "cic"], draws=60).functionals().set_index(["functional", "method"])
    ot, cic = (found.loc["correlation(ft, pt)", method] for method in ("ot", "cic"))
    assert ot["ci_low"] < 0 < ot["ci_high"]
    assert (cic["observed"], cic["counterfactual"]) == pytest.approx((-0.8, 0.8), abs=0.07)


def test_a_users_function_gets_the_same_subsamples(stores):
    result = fit(stores, draws=40, cores=2)
    found = result.functionals({"mean": lambda points, weights: weights @ points[:, 0]})
    columns = ["estimate", "ci_low", "ci_high"]
    found, means = (own.set_index("method")[columns] for own in (found, result.effects.query("outcome == 'ft'")))
    np.testing.assert_allclose(found.drop("cic"), means.drop("cic"))
    # CiC's range for the treated beyond the controls bounds a mean, but not every function.
    assert found["estimate"]["cic"] == pytest.approx(means["estimate"]["cic"])
    assert means["ci_low"]["cic"] <= found["ci_low"]["cic"] < found["ci_high"]["cic"] <= means["ci_high"]["cic"]
    with pytest.raises(otdid.InputError, match="one number"):
        result.functionals({"all": lambda points, weights: points})


def test_a_large_gain_in_both_outcomes_dominates_and_moves_the_value_at_risk(stores):
    stores.loc[(stores["region"] == "north") & (stores["wave"] == 2), ["ft", "pt"]] += 50
    result = fit(stores)
    found, risk = result.dominance(), result.value_at_risk().groupby("law")["ft"]
    assert found["observed_dominates"].all()
    assert not found["counterfactual_dominates"].any()
    assert risk.min()["observed"] > risk.max()["ot"]
