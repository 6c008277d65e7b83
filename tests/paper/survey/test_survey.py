"""The survey's results, against the paper and against values from separate scripts on the same file."""

import numpy as np
import pytest

from otdid.estimators import cic
from otdid.inference import blocks
from otdid.paper.survey import cleaning, covariates, effects, intervals, subsamples, unit_effects


@pytest.mark.parametrize(("sample", "sizes"), [("outcomes", [315, 76]), ("covariates", [200, 52])])
def test_every_restaurant_is_kept_or_dropped_with_a_reason(cleaned, sample, sizes):
    kept, dropped = cleaned[sample], cleaned["dropped"].query("sample == @sample")
    assert kept["state"].value_counts()[["NJ", "PA"]].tolist() == sizes
    assert sorted([*kept["restaurant"], *dropped["restaurant"]]) == list(range(1, 411))
    assert (dropped[["reason", "missing"]].map(len) > 0).all(axis=None)


@pytest.fixture(scope="module")
def estimates(cleaned):
    return effects.estimate(cleaned["outcomes"], "auto")


@pytest.mark.parametrize(
    ("ties", "method", "expected", "within"),
    [
        ("shared", "did", (3.445008, -1.004992), 1e-6),
        ("shared", "cic", (2.612698, -1.469841), 1e-6),
        ("shared", "cic_grid", (2.606349, -1.522222), 1e-6),
        ("shared", "cic_inside", (2.6127, -1.5223), 5e-5),
        ("first", "ot_both", (3.095, -1.755), 5e-3),
        ("shared", "ot", (3.016, -1.876), 5e-4),
        ("first", "ot", (3.040, -1.860), 5e-4),
    ],
)
def test_average_effects(estimates, ties, method, expected, within):
    found = estimates.query("ties == @ties and method == @method")["estimate"]
    np.testing.assert_allclose(found, expected, atol=within)


@pytest.mark.slow
def test_intervals(cleaned, estimates):
    draws = effects.draw(cleaned["outcomes"], "300", "0-9999", seed=0, ties="first")
    found = intervals.intervals(estimates, draws, "first", 0.95).query("form == 'equal_tailed'")
    found = found.set_index(["recipe", "quantity", "outcome"])
    for key, ends in {
        ("paper", "ot", "ft"): (2.04, 4.78),
        ("paper", "cic", "pt"): (-3.01, 0.33),
        ("paper", "did", "ft"): (1.94, 4.98),
        ("exchanged_grid", "cic", "ft"): (0.37, 3.42),
        ("exchanged", "did", "pt"): (-2.14, 1.20),
        ("corrected", "did", "pt"): (-4.01, 2.10),
    }.items():
        for end, expected in zip(("ci_low", "ci_high"), ends, strict=True):
            # Both sides rest on 10,000 random draws, hence √2.
            within = 3 * found.loc[key, f"{end}_se"] * np.sqrt(2)
            assert found.loc[key, end] == pytest.approx(expected, abs=within)


@pytest.mark.slow
def test_covariate_sets(cleaned):
    summary = covariates.over_sets(cleaned["covariates"], [2, 3, 4], "shared", "auto")[1]
    assert set(summary["sets"]) == {28 + 56 + 70}
    both = summary.query("standardise == 'common_both'")
    np.testing.assert_allclose(both["mean"], (3.34, -1.59), atol=0.01)
    for reading, means in {"cell": (1.87, -2.00), "group": (2.59, -2.24), "common": (3.57, -1.57)}.items():
        np.testing.assert_allclose(summary.loc[summary["standardise"] == reading, "mean"], means, atol=0.01)


def test_correlations_of_unit_effects(cleaned):
    summary = unit_effects.describe(cleaned["outcomes"], "first", "auto")[1]
    found = summary.set_index(["state", "method", "definition"])["correlation"]
    keys = [("NJ", "ot", "observed"), ("NJ", "ot", "brenier"), ("NJ", "none", "change"), ("PA", "none", "change")]
    np.testing.assert_allclose(found[keys], [-0.53, 0.34, -0.51, -0.57], atol=0.01)


def test_leaving_out_the_unranked_on_subsamples_is_the_plain_estimator_on_each(cleaned):
    study = cleaning.study_of(cleaned["outcomes"])
    kept = blocks.plain_draws(study.size, 150, 0, range(20))
    found = subsamples.effects(study, kept, "shared", ["cic", "cic_inside"])
    for cells, inside in zip(map(study.part, kept), found["cic_inside"], strict=True):
        has_rank = cells.treated_before.points >= cells.control_before.points.min(axis=0)
        np.testing.assert_allclose(inside, (cells.treated_after.points - cic(cells).unit_means).mean(0, where=has_rank))
    assert not np.allclose(found["cic_inside"], found["cic"])
