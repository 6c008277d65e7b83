"""The fast draws of the replication give what the estimators give on each subsample."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import otdid
from otdid.estimators import bounds, paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.inference.blocks import Study
from otdid.paper import resampling
from otdid.paper.reasons import coverage
from otdid.transport import subsets


@pytest.mark.parametrize("ties", ["shared", "first"])
@pytest.mark.parametrize("design", ["continuous", "counts"])
def test_each_draw_is_the_estimators_value(rng, design, ties):
    study = coverage.panel(design, rng)
    kept = rng.random((12, study.size)) < 0.7
    found = resampling.effects(study, kept, ties)
    estimators = paper_methods.paper_estimators(ties=ties) | {"cic_upper": bounds.cic_upper}
    expected = [average_effects(study.part(marks), list(estimators.values())) for marks in kept]
    np.testing.assert_allclose(np.stack([found[name] for name in estimators], axis=1), expected, atol=1e-10)


def test_the_t_form_is_what_users_get(rng):
    before, after = rng.poisson(8, (2, 90, 2)).astype(float)
    treated = np.arange(90) >= 40
    frame = pd.DataFrame(np.column_stack([before, after, treated]), columns=["a0", "b0", "a1", "b1", "treated"])
    effects = otdid.estimate(frame, ["a=a0:a1", "b=b0:b1"], "treated", draws=400).effects
    low, high = resampling.by_default(Study.panel(before, after, treated), 400, 0, "shared", np.eye(2)).interval(
        0.95, "t"
    )
    # The two number their units differently, so they agree only to the draws' own error.
    np.testing.assert_allclose((high - low).ravel(), effects["ci_high"] - effects["ci_low"], rtol=0.15)


def test_a_plan_that_its_duals_do_not_prove_is_solved_again(rng, monkeypatch):
    def independent(a, b, costs, *_):
        return np.outer(a, b), a @ costs @ b, np.zeros_like(a), np.zeros_like(b), 1

    x, y = rng.normal(size=(2, 20, 2))
    monkeypatch.setattr("ot.lp.emd_wrap.emd_c", independent)
    (found,) = subsets.destinations(x, y, np.ones((1, 20)), np.ones((1, 20)))
    np.testing.assert_allclose(found, y[linear_sum_assignment(cdist(x, y, "sqeuclidean"))[1]])
