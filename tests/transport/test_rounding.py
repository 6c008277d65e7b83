"""No result may depend on the last bit of a number, which differs between processors and between units."""

import ast

import numpy as np
import pandas as pd
import pytest
from clones import ROOT
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import otdid
from otdid import transport
from otdid.transport import subsets, ties

FACTORS = (1, 3, 0.1, 1.1, 1e-7)


def counts(seed, n=120):
    rng = np.random.default_rng(seed)
    values = pd.DataFrame(rng.poisson([4, 9], (2 * n, 2)).astype(float), columns=["a", "b"])
    units = pd.DataFrame({"id": range(n), "treated": np.arange(n) % 2, "x": rng.integers(0, 2, n)})
    units["w"] = rng.uniform(1, 3, n)
    units["people"] = rng.integers(1, 4, n).astype(float)
    return pd.concat([units.assign(t=0), units.assign(t=1)], ignore_index=True).join(values)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"standardise": "common"},
        {"standardise": "cell"},
        {"adjust": ["x"]},
        {"adjust": ["x"], "standardise": "common", "unit": None},
        {"weights": "w"},
        {"weights": "people"},
    ],
    ids=str,
)
def test_effects_and_intervals_follow_the_units(seed, options):
    frame, found = counts(seed), []
    for k in (1, 1.1, 1e-7):
        scaled = frame.assign(**{name: k * frame[name] for name in ("a", "b", "w", "people")})
        result = otdid.estimate(scaled, ["a", "b"], "treated", "t", **{"unit": "id", "draws": 8} | options)
        found.append(result.effects[["estimate", "ci_low", "ci_high"]] / k)
    np.testing.assert_allclose(found, [found[0]] * len(found), atol=1e-8)


def test_residuals_that_are_equal_in_two_groups_stay_tied():
    """Each group's mean is a third above a whole number, so each residual is a whole number less a third."""
    values = np.tile([0.0, 0, 1, 2, 2, 3, 7, 7, 8, 9, 9, 10], 4)
    frame = pd.DataFrame({"y": values, "x": values > 5, "t": np.repeat([0, 1, 0, 1], 12), "g": np.repeat([0, 1], 24)})
    frame["y"] *= 1 + frame["t"]
    for k in FACTORS:
        effects = otdid.estimate(frame.assign(y=k * frame["y"]), "y", "g", "t", adjust=["x"], draws=0).effects
        np.testing.assert_allclose(effects["estimate"] / k, 0, atol=1e-9)  # the two groups are the same


@pytest.mark.parametrize("n", [40, 900], ids=["dense", "sparse"])
def test_noise_in_the_last_bit_changes_no_plan_and_the_plan_is_optimal(rng, n):
    x, y = (rng.integers(0, int(2 * n**0.5), (n, 2)) / [np.pi, np.e] for _ in range(2))
    first = transport.solve(x, y)
    costs = cdist(x, y, "sqeuclidean")
    assert first.cost == pytest.approx(costs[linear_sum_assignment(costs)].mean(), rel=1e-12)
    for k in FACTORS[1:]:
        assert abs(transport.solve(k * x, k * y).plan - first.plan).max() < 1e-12


@pytest.mark.parametrize("unit", [[1, 1], [np.pi, np.e]], ids=["whole numbers", "other"])
def test_draws_solved_together_get_the_plans_that_each_gets_alone(rng, unit):
    x, y = rng.integers(0, 7, (2, 30, 2)) / unit
    supplies, demands = rng.integers(0, 3, (2, 25, 30)).astype(float)
    moves = subsets.plans(x, y, supplies, demands)
    for draw in range(25):
        own, plan = moves.only(moves.draws == draw), np.zeros((30, 30))
        plan[own.rows, own.cols] = own.mass
        np.testing.assert_allclose(
            plan, transport.solve(x, y, supplies[draw], demands[draw]).plan.toarray(), atol=1e-12
        )


def test_whole_numbers_are_found_in_any_unit_and_only_where_they_are(rng):
    assert ties.whole_numbers(np.array([0, 6, 10, 15]) * 0.07).tolist() == [0, 6, 10, 15]
    assert ties.whole_numbers(np.zeros(2)).tolist() == [0, 0]
    assert ties.whole_numbers(np.array([1, 2, 3 + 1e-9])) is None
    assert ties.whole_numbers(rng.random(50)) is None


def test_every_sort_is_stable_or_says_why_its_ties_do_not_matter():
    """NumPy's default sort orders ties by processor."""
    unstable = []
    for file in (ROOT / "src").rglob("[!.]*.py"):
        lines = file.read_text().splitlines()
        for call in (node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.Call)):
            is_sort = getattr(call.func, "attr", "") in ("argsort", "argpartition", "sort_values", "value_counts")
            is_stable = any(keyword.arg in ("kind", "sort") for keyword in call.keywords)
            if is_sort and not is_stable and "ties" not in lines[call.end_lineno - 1].partition("#")[2]:
                unstable.append(f"{file.name}:{call.lineno}")
    assert unstable == []
