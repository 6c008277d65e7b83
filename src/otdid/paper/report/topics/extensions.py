"""The experiments beyond the paper."""

from typing import Any

import numpy as np

from otdid.output.typeset import number
from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.experiments.measures import with_arguments
from otdid.paper.report.results import Results, percent, require, shares
from otdid.paper.vocabulary import PICKED_MESH

COVERAGE, MAPS = "extensions/coverage", "extensions/maps"
ENOUGH = 0.92


def more_runs(run: Results) -> dict[str, Any]:
    found = run.rows(
        "extensions/dimensions_at_length", "measure", "method", "mesh", "plane", "design", design=run.papers_designs()
    )
    lead = found.loc["lead", "ot", PICKED_MESH].drop("d2", level="design")
    z = lead["mean"] / lead["mean_se"]
    ten, hundred = (found.loc["error", "ot", PICKED_MESH, :, design] for design in ("d10", "d100"))
    change, error = hundred["mean"] - ten["mean"], np.hypot(ten["mean_se"], hundred["mean_se"])  # by kind of pair
    constant = found.loc["has_constant", "truth", "none", "any"]["mean"].drop("d2")
    whole_range = found.loc["lead", "ot", "truth", "interacting"]
    require(whole_range["mean"] > 2 * whole_range["mean_se"])
    noise = found["mean_se"]["error"]  # the runs are equally many, so it is in proportion to their spread
    require(noise["ot"][:, "interacting"] < noise["cic"][:, "interacting"])
    require(z["interacting"] > STANDARD_ERRORS, z["any"] < STANDARD_ERRORS, change < STANDARD_ERRORS * error)
    return {
        "runs": lead["runs"].iloc[0],
        "behind": (z["any"] < -STANDARD_ERRORS).sum(),
        "dimensions": len(z["any"]),
        "constant": percent(constant.mean()),
        "change": number(change["interacting"], 4),
        "error": number(error["interacting"], 4),
    }


def rate(run: Results) -> dict[str, Any]:
    slopes = run.rows("extensions/slopes", "method", "d")["mean"]
    gap = (slopes["ot"] - slopes["truth"]).abs().max()
    several = slopes["ot"].loc[3:]  # by the number of outcomes
    require(gap < 0.05, several < -1 / several.index + 0.02)
    return {"gap": gap}


def two_outcomes(run: Results) -> dict[str, Any]:
    error = run.rows(MAPS, "method", design="shifted2", measure="effect")["mean"]
    coverage = run.rows(COVERAGE, method="ot", d=2, trend="shifted")["coverage"]
    require(2 * error["ot"] < error["cic"], coverage > 0.85)
    return dict(error)


def bias(run: Results) -> dict[str, Any]:
    run.rows(COVERAGE, d=10, trend="shifted")  # the only trend on which the rate is estimated
    coverage = run.rows(COVERAGE, "rule", method="ot", d=10)["coverage"]
    error = run.rows(MAPS, "method", design="shifted50", measure="effect")["mean"]
    require(coverage < 0.9, error["ot"] > error[["did", "cic"]])
    return {"coverage": shares(coverage["half"]), "estimated": percent(coverage["estimated"]), **error}


def estimated_rate(run: Results) -> dict[str, Any]:
    run.rows(COVERAGE)  # so that the passage goes with the other extensions
    found = with_arguments(run.rows("experiments/audit", name="ten"))
    values = found.set_index(["measure", "method", "n"]).sort_index()["value"]
    coverage, bias = values["coverage"], values["bias", "ot"]
    exponent = np.polyfit(np.log(bias.index), np.log(bias.abs()), 1)[0]
    require(coverage["ot"].is_monotonic_decreasing, -1 / 2 < exponent < -1 / 10)
    require(coverage["ot_estimated_rate", 1200] < 0.8, coverage["ot_paper_rate", 1200] > 0.92)
    return {"exponent": exponent, "fewest": percent(coverage["ot", 76]), **coverage[:, 1200].map(percent)}


def debiased(run: Results) -> dict[str, Any]:
    ten = run.rows(COVERAGE, method="ot_debiased", d=10)["coverage"]
    errors = run.rows(MAPS, "design", "measure", "method", design=["heavy2", "d50"])["mean"]
    values = {"coverage": shares(ten)}
    for name, error in (("heavy", errors["heavy2", "effect"]), ("joint", errors["d50", "ecdf"])):
        require(error["ot_debiased"] > error["ot"])
        values |= {name: number(error["ot_debiased"], 3), f"{name}_ot": number(error["ot"], 3)}
    require(ten > ENOUGH)
    return values


def other_maps(run: Results) -> dict[str, Any]:
    error = run.rows(MAPS, "method", measure="effect", design="shifted20")["mean"]
    kinked = run.rows(COVERAGE, method="gaussian", trend="kinked", d=10)["coverage"].item()
    require(error.idxmin() == "gaussian", kinked < 0.9)
    require(error[["ot_local", "sinkhorn"]].between(error["ot_debiased"], error["ot"]))
    return {"kinked": percent(kinked), "debiased": error["ot_debiased"], **error}


def rotation(run: Results) -> dict[str, Any]:
    error = run.rows(MAPS, "method", measure="effect", design="rotation")["mean"].drop("control")
    require(error > 0.3)
    return {"least": error.min()}
