"""The computations behind the audit's reasons."""

import io
import re
import subprocess
import sys
from functools import partial
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from clones import ROOT
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from otdid.errors import SolverError
from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.inference.intervals import Subsamples
from otdid.paper.evidence import (
    conclusions,
    coverage,
    in_text,
    level_curves,
    overlap,
    scaling,
    ties,
)
from otdid.paper.simulations import designs, summaries
from otdid.paper.survey import covariates, intervals
from otdid.samples import Cells, Sample


@pytest.mark.parametrize("seed", range(8))
def test_the_range_over_ties_agrees_with_enumeration(seed):
    before, after, treated = np.random.default_rng(seed).integers(-1, 3, (3, 5, 2))
    costs, distances = cdist(before, after, "sqeuclidean"), cdist(treated, before, "sqeuclidean")
    totals = {order: costs[range(5), order].sum() for order in permutations(range(5))}
    optimal = [np.array(order) for order, total in totals.items() if total == min(totals.values())]
    choices = list(product(*(np.flatnonzero(row == row.min()) for row in distances)))
    effects = [treated.mean(0) - after[order[list(chosen)]].mean(0) for order in optimal for chosen in choices]
    found = ties.effect_range(Cells(*map(Sample.of, (before, after, treated, treated))))
    np.testing.assert_allclose(found.T, [np.min(effects, axis=0), np.max(effects, axis=0)], atol=1e-5)


def test_the_surveys_ties_and_support_are_those_of_an_independent_script(cleaned):
    ranges, counts = ties.examine(cleaned["outcomes"])
    np.testing.assert_allclose(ranges[["low", "high"]], [[2.8889, 3.1413], [-2.1333, -1.5968]], atol=5e-5)
    assert counts.set_index("check")["count"][["tied", "outside_hull"]].tolist() == [64, 48]


def test_the_in_text_numbers_are_those_of_an_independent_script(cleaned):
    facts, cited, textbook = in_text.compute(cleaned["restaurants"], cleaned["outcomes"], cleaned["counts"], 0.95)
    assert facts.set_index("fact")["value"][[f"fractional_{name}" for name in in_text.STAFF]].tolist() == [28, 29, 2]
    did = cited.set_index(["measure", "sample"])["did"]["fte_managers"]
    assert did[["available", "balanced"]].tolist() == pytest.approx([2.7536, 2.75], abs=5e-5)
    assert (cited["lower_bound"] <= cited["upper_bound"]).all()
    np.testing.assert_allclose(textbook[["ci_low", "ci_high"]], [[0.33, 6.56], [-4.01, 2.00]], atol=0.005)


def test_the_hull_is_qhulls(rng):
    points, controls = rng.normal(size=(2, 60, 3))
    inside = Delaunay(controls).find_simplex(points) >= 0
    assert 0 < inside.mean() < 1
    assert overlap.in_hull(points, controls).tolist() == inside.tolist()


def test_an_unfinished_program_does_not_count_as_outside_the_hull(rng, monkeypatch):
    monkeypatch.setattr(overlap, "linprog", partial(overlap.linprog, options={"maxiter": 0, "presolve": False}))
    with pytest.raises(SolverError, match="Could not decide"):
        overlap.in_hull(np.zeros((1, 3)), rng.normal(size=(60, 3)))


@pytest.mark.parametrize("design", ["continuous", "counts"])
def test_the_coverage_panels_have_the_stated_effect(rng, design):
    effects = [average_effects(coverage.panel(design, rng).cells, [paper_methods.did])[0] for _ in range(400)]
    assert np.mean(effects, axis=0) == pytest.approx(coverage.EFFECT, abs=4 * 1.5 / 400**0.5)


def test_coverage_tells_bias_from_a_wrong_spread(rng):
    error = rng.normal(1, 1, 20_000)
    trials = pd.DataFrame({"design": "a", "error": error, "low": error - 1.96, "high": error + 1.96, "se": 1.0})
    found = summaries.coverage(trials.assign(panel=trials.index), ["design"]).iloc[0]
    # Φ(0.96) − Φ(−2.96) = 0.830
    assert list(found[["coverage", "coverage_without_bias", "se_ratio"]]) == pytest.approx([0.83, 0.95, 1], abs=0.012)


@pytest.mark.parametrize(("form", "theory"), [("equal_tailed", 0.02671), ("symmetric", 0.01865)])
def test_an_intervals_monte_carlo_error_is_a_normal_quantiles(rng, form, theory):
    """√(p(1 − p)/10,000) over the density: at p = 0.975 of a normal variable, and at 0.95 of its absolute value."""
    subsamples = Subsamples(np.zeros(40), rng.normal(size=(10_000, 40)), 0.5)
    found = intervals.summary(subsamples, 0.95, form)["ci_low_se"]
    assert found.mean() == pytest.approx(theory, rel=0.05)
    assert found.std() < 0.1 * theory


def test_table_1s_later_outcomes_lie_on_a_surface(rng):
    """∇g is constant along each ray, so its Jacobian is singular and its image has no volume."""
    x, pairs = rng.beta(2, 3, (50, 6)), np.array([designs.random_pair(rng, 6) for _ in range(6)])
    assert designs.gradient_of_g(x, pairs).std() > 0
    np.testing.assert_allclose(designs.gradient_of_g(2 * x, pairs), designs.gradient_of_g(x, pairs))


@pytest.mark.parametrize(("moved", "ft", "pt"), [((2, 0), "agrees", "disagrees"), ((0, -2), "disagrees", "agrees")])
def test_level_curves_lie_on_the_side_to_which_the_sample_moved(rng, moved, ft, pt):
    """More of either outcome moves a curve outward, along both axes."""
    points, axis = rng.integers(3, 20, (400, 2)), np.arange(-1, 25)
    mesh = pd.MultiIndex.from_product([axis, axis], names=["x", "y"]).to_frame(index=False)
    series = {"ot": Sample.of(points), "observed": Sample.of(points + moved)}
    frames = [mesh.assign(series=name, value=law.joint_cdf([axis, axis]).ravel()) for name, law in series.items()]
    found = level_curves.sides(pd.concat(frames).assign(ties="shared")).query("level == 'all'").groupby("more")
    shares = found[["agrees", "disagrees"]].max()
    assert shares.loc["ft", ft] == shares.loc["ft"].sum() > 0
    assert shares.loc["pt", pt] == shares.loc["pt"].sum() > 0


def test_a_conclusion_counts_only_where_each_of_its_parts_holds():
    effects = {("ot", "ft"): 9, ("ot", "pt"): -0.5, ("ot", "fte"): 8, ("ot-cic", "pt"): -5, ("ot-did", "pt"): 5}
    rows = pd.DataFrame([(*key, value) for key, value in effects.items()], columns=["method", "outcome", "estimate"])
    rows = rows.assign(ci_low=rows["estimate"] - 1, ci_high=rows["estimate"] + 1, name="heads_in_none")
    found = conclusions.count(pd.concat([rows.assign(form=form) for form in ("t", "symmetric")], ignore_index=True))
    found = found.query("form == 't'")
    assert found.set_index("conclusion")[["specifications", "in_sign", "significant"]].T.to_dict("list") == {
        "full_time": [1, 1, 1],
        "part_time": [1, 1, 0],
        "substitution": [1, 1, 0],  # though full-time less part-time is far from zero
        "larger_loss": [1, 0, 0],
        "net_gain": [1, 1, 1],
    }


def test_separate_scales_pass_a_constant_gap_on_whole_and_did_ignores_it(cleaned):
    summary = covariates.over_sets(cleaned["covariates"], [7], "shared", "auto")[1]
    found = scaling.trials(cleaned["covariates"], summary, [7], "shared", "auto")
    effects = found.pivot(index=["trial", "method"], columns="outcome", values="effect")
    change = effects.loc["constant_gap"] - effects.loc["survey"]
    np.testing.assert_allclose(change.loc[["cell", "gap", "did"]], [[5, 0], [5, 0], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(effects.loc["gap_and_no_change", "did"], 0, atol=1e-9)


def test_the_range_of_a_summary_holds_every_choice_of_ends():
    low, high = np.array([0, 1, 4, 9.0]), np.array([0.5, 2, 4, 9.5])
    choices = pd.DataFrame(product(*zip(low, high, strict=True))).T.agg(["mean", "std", "min", "max"])
    expected = np.column_stack([choices.min(axis=1), choices.max(axis=1)])
    np.testing.assert_allclose(list(ties.summary_ranges(low, high).values()), expected)


def printed_by(name, survey_bytes, folder):
    """With a quarter of any draws."""
    script = (ROOT / "docs" / name).read_text().replace("10_000", "2_500")
    assert not re.search("import.*otdid|otdid.*import", script)
    (folder / "public.dat").write_bytes(survey_bytes)
    printed = subprocess.check_output([sys.executable, "-c", script, "public.dat"], cwd=folder, text=True)
    return pd.read_csv(io.StringIO(printed), sep=r"\s+")


@pytest.mark.slow
def test_the_short_script_gives_the_papers_and_the_pipelines_table_5(survey_bytes, tmp_path):
    short = printed_by("check_table5.py", survey_bytes, tmp_path).set_index(["data", "jobs"])
    published = [[1.56, 0.38, 0.69, 2.63], [-1.97, 0.56, -3.59, -0.78]]
    by_ties = 0.02  # one restaurant of 252 that follows a tied neighbour with five more staff
    np.testing.assert_allclose(short.loc["survey"], published, atol=by_ties)

    tables = ROOT / "results/reference/tables"
    ours = pd.read_csv(tables / "table5_covariate_sets.csv").filter(like="recipe_")
    np.testing.assert_allclose(short.loc["survey"], ours, atol=by_ties)
    trials = pd.read_csv(tables / "tableA14_what_table5_measures.csv").query("method == 'cell'")
    np.testing.assert_allclose(
        short["mean"], trials.set_index(["trial", "outcome"])["effect"][short.index], atol=by_ties
    )


@pytest.mark.slow
def test_the_short_script_gives_the_pipelines_table_2(survey_bytes, tmp_path):
    short = printed_by("check_table2.py", survey_bytes, tmp_path).set_index(["method", "jobs"])
    tables = ROOT / "results/reference/tables"
    ranges = pd.read_csv(tables / "tableA1_ties.csv", index_col="outcome")
    ours = pd.read_csv(tables / "tableA3_interval_recipes.csv").set_index(["recipe", "form", "quantity", "outcome"])
    assert len(short) == 6
    for (method, jobs), row in short.iterrows():
        by_ties = np.abs(ranges.loc[jobs, ["low", "high"]] - ranges.loc[jobs, "shared"]).max() * (method == "ot")
        for recipe, name in (("paper", "inferred"), ("corrected", "corrected")):
            full = ours.loc[recipe, "equal_tailed", method, jobs]
            assert row["estimate"] == pytest.approx(full["estimate"], abs=0.0005 + by_ties)
            for end in ("low", "high"):
                by_chance = 3 * np.sqrt(1 + 4) * full[f"ci_{end}_se"]
                assert row[f"{name}_{end}"] == pytest.approx(full[f"ci_{end}"], abs=by_chance + by_ties)
