"""Evidence on Table 5: its numbers, and what the paper concludes from them."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from otdid.paper.audit.readings import TIES, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.constants import BOTH
from otdid.paper.vocabulary import OUTCOMES, STANDARDISATIONS, TABLE5_RECIPE

SOURCE = "card_krueger/covariate_summary.csv"
PLACE = 'Appendix D: "standardize each" and "ATE", over no stated sample'
NOT_AS_STATED = ("none", "spread_only")  # the text has zero means and unit spreads
RECIPE = "the recipe that gives the table"


def _numbers(summary: pd.DataFrame, ranges: pd.DataFrame, default: str) -> Topic:
    """Only the recipe gets the costly range over ties. That range is far too narrow to make another scaling match."""
    ends = ranges.set_index(["outcome", "statistic"])
    readings, evidence = {}, {}
    for (way, ties), rows in summary.groupby(["standardise", "ties"], sort=False):
        scaling, is_recipe = way.removesuffix(BOTH), way == TABLE5_RECIPE
        states = "both states" if way.endswith(BOTH) else "New Jersey"
        choice = f'the scaling "{STANDARDISATIONS[scaling]}" and the average over {states}'
        reading = Reading(choice, ties, "" if scaling in NOT_AS_STATED else PLACE, searched=is_recipe)
        found: Evidence = {}
        for outcome, statistic in ends.index:
            value = rows.set_index("outcome").loc[outcome, statistic]
            by_ties = tuple(ends.loc[outcome, statistic] - value) if is_recipe else (0, 0)
            found[f"table5.{outcome}.{statistic}"] = Number(value, SOURCE, ties=by_ties)
        readings[way, ties], evidence[reading] = reading, found
    return Topic("Numbers", evidence, readings[TABLE5_RECIPE, default])


def _signs(recipe: pd.DataFrame, common: pd.DataFrame) -> Evidence:
    """The paper says this of its own experiment, so it is judged under the recipe that gives that."""
    note = (
        f"Under the recipe that gives the table, the least full-time effect is {recipe['min']['ft']:.2f} and the "
        f"greatest part-time effect is {recipe['max']['pt']:.2f}. The claim is about that experiment. On one common "
        f"scale, which is our own variant, the part-time effect is positive in {common['positive']['pt']} of "
        f"{common['sets']['pt']} sets, and the full-time effect in {common['positive']['ft']}."
    )
    return {"claim.signs_never_change": Claim([recipe["min"]["ft"], -recipe["max"]["pt"]], SOURCE, note)}


def _by_covariates(recipe: pd.DataFrame, table2: pd.Series, without: pd.Series) -> Evidence:
    """The claims that the mean effects are below those `without` covariates."""
    found: Evidence = {}
    for name, outcome in zip(("shrink_full_time", "deepen_part_time"), OUTCOMES, strict=True):
        mean, baseline = recipe.loc[outcome, ["mean", "baseline"]]
        note = (
            f"The mean is {mean:.2f}, against {table2[outcome]:.2f} in Table 2. But the same recipe gives "
            f"{baseline:.2f} on the same restaurants with no covariate."
        )
        found[f"claim.covariates_{name}"] = Claim(without[outcome] - mean, SOURCE, note)
    return found


def _larger_loss(recipe: pd.DataFrame, common: pd.DataFrame, mean: float, others: pd.Series) -> Evidence:
    """The claim that OT's `mean` part-time effect is below the `others`, which are CiC's and DiD's."""
    pt = common.loc["pt"]
    note = (
        f"The mean is {recipe['mean']['pt']:.2f} under the recipe and {pt['mean']:.2f} on one common scale. On the "
        f"same restaurants CiC gives {pt['cic']:.2f} and DiD {pt['did']:.2f}. These are point estimates. The "
        f"covariates add no support: without them, the common scale gives {pt['baseline']:.2f}."
    )
    return {"claim.table5_supports_larger_loss": Claim(others.to_numpy(float) - mean, SOURCE, note)}


def topics(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Iterator[Topic]:
    summary, default = results["covariate_summary"], settings["card_krueger.ties"]
    yield _numbers(summary, results["covariate_ranges"], default)

    rows = summary.set_index(["ties", "standardise", "outcome"]).sort_index()
    estimates = results["estimates"].pivot(index=["ties", "outcome"], columns="method", values="estimate")
    names = ("Signs", "What the covariates do", "The part-time loss")
    evidence: dict[str, dict[Reading, Evidence]] = {name: {} for name in names}
    for ties, (choice, like_for_like) in product(TIES, (("Table 2", False), ("the same restaurants", True))):
        recipe, common, table2 = rows.loc[ties, TABLE5_RECIPE], rows.loc[ties, "common"], estimates.loc[ties]
        without = recipe["baseline"] if like_for_like else table2["ot"]
        ours, others = (common, common) if like_for_like else (recipe, table2)
        loss = _larger_loss(recipe, common, ours["mean"]["pt"], others.loc["pt", ["cic", "did"]])
        compared = Reading(f"a comparison with {choice}", ties, "Appendix D, which names nothing to compare with")
        evidence["Signs"][Reading(RECIPE, ties, 'Appendix D: "in this experiment"')] = _signs(recipe, common)
        evidence["What the covariates do"][compared] = _by_covariates(recipe, table2["ot"], without)
        evidence["The part-time loss"][compared._replace(place='Section 4.3: "the univariate methods"')] = loss
    for name, found in evidence.items():
        yield Topic(name, found, next(reading for reading in found if reading.ties == default))
