import numpy as np
import pandas as pd
import pytest

from otdid.paper.simulations import designs, scores, summaries
from otdid.samples import Sample


def test_the_gradient_of_g_agrees_with_finite_differences(rng):
    pairs = np.array([[0, 1], [0, 1], [1, 0], [2, 1]])
    x = rng.uniform(0.2, 1, (20, 4))

    def g(points):
        return sum(points[:, i] ** 2 / points[:, j] for i, j in pairs)

    slopes = np.column_stack([(g(x + step) - g(x - step)) / 2e-6 for step in 1e-6 * np.eye(4)])
    np.testing.assert_allclose(designs.gradient_of_g(x, pairs), slopes, atol=1e-6)


def test_the_bivariate_design_has_the_means_of_its_beta_laws(rng):
    means = [sample.mean() for sample in designs.bivariate(rng, 40_000, 0.5).cells]
    np.testing.assert_allclose(means, [[0.8, 0.7], [0.4, 0.1], [0.7, 0.8], [0.1, 0.4]], atol=0.005)


def test_the_error_is_the_mean_gap_between_ecdfs():
    truth, shifted = Sample.of([[0, 0], [1, 1]]), Sample.of([[1, 1]])
    found = {row[:3]: row[3] for row in scores.scores({"truth": truth, "ot": truth, "cic": shifted}, side=2)}
    assert found["truth", "ot", "error"] == 0
    assert found["truth", "cic", "error"] == pytest.approx(3 * 0.5 / 4)  # three of four nodes are off by a half


def test_a_run_does_not_depend_on_its_batch():
    def score(batch):
        return scores.score_runs("d3", batch, n=40, mesh_side=5, seed=0, solver="auto")

    pd.testing.assert_frame_equal(score("0-2"), pd.concat([score("0-0"), score("1-2")], ignore_index=True))


def test_monte_carlo_errors_are_those_of_normal_theory(rng):
    keys = dict.fromkeys(["design", "plane", "mesh", "method", "measure"], "x")
    summary = summaries.over_runs(pd.DataFrame(keys | {"value": rng.normal(0, 3, 2000)})).iloc[0]
    assert summary["mean_se"] == pytest.approx(3 / 2000**0.5, rel=0.1)
    assert summary["sd_se"] == pytest.approx(3 / 4000**0.5, rel=0.1)


@pytest.mark.parametrize(("design", "is_right"), [("d2", True), ("bivariate", False)])
def test_matching_at_random_is_right_only_where_the_groups_are_alike(design, is_right):
    """It gives about the controls' later distribution, whose mean in the bivariate example is off by 0.3."""
    samples = scores.counterfactuals(designs.simulate(design, 0, 450, 0).cells, "auto")
    gap = samples["random"].quantile(0, 0.5) - samples["truth"].quantile(0, 0.5)
    assert (abs(gap) < 0.25 * np.ptp(samples["truth"].quantile(0, [0.25, 0.75]))) == is_right
