"""The limits of the method, and of its theory."""

from typing import Any

import pandas as pd

from otdid.output.typeset import number
from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.constants import STEEP_POWER
from otdid.paper.experiments.measures import with_arguments
from otdid.paper.report.results import Results, percent, require, shares
from otdid.paper.vocabulary import GROUP_GAP


def _where(run: Results) -> pd.DataFrame:
    """Figure A6's measures. A design that has no gap is given one of 0."""
    names = ["survey_like", "paper", "paper_more", "paper_whole", "few", "many", "tied"]
    found = with_arguments(run.rows("experiments/audit", name=names)).fillna({"gap": 0})
    return found.set_index(["measure", "method", "name", "gap"]).sort_index()


def where(run: Results) -> dict[str, Any]:
    """The wording needs more than a run with few simulations can show."""
    table = _where(run)
    values, coverage = table["value"], table.loc["coverage"]
    bias, shifts = values["largest_bias"], run.rows("limits/shifts")
    is_short = coverage["value"] + STANDARD_ERRORS * coverage["se"] < coverage["level"]
    require(is_short["ot", "paper", 0], is_short["ot", "many", 2], ~is_short["ot", "many", 0])
    require(~is_short["ot_debiased"].drop("tied"))
    require(values["rmse", "cic", "many", 2] < values["rmse", "ot", "many", 2])
    require((bias["ot", "paper_whole"] / values["spread", "ot", "paper_whole"]).between(0.6, 1.5))
    left = bias["ot_debiased"] / bias["ot"]
    require(left["paper"] < 1 / 2, left["many", 2] < 1 / 2, left["tied"] > 0.9)
    require(bias["ot", "paper_whole"] < bias["ot", "paper"] / 3, bias["cic", "paper"] > 2 * bias["ot", "paper"])
    require(abs(values["bias", "ot", "paper"]) < bias["ot", "paper"] / 5)  # so the two biases have opposite signs
    return {
        "level": f"{100 * coverage['level'].iloc[0]:g}%",
        "rough": number(bias["ot", "paper", 0], 1),
        **{f"{name}_bias": bias["ot", name, 0] for name in ("paper_whole", "survey_like")},
        **{name: percent(values["coverage", "ot", name, 0]) for name in ("paper", "paper_more", "survey_like")},
        "paper_shift": shifts.loc[shifts["design"] == "bivariate", "shift"].max(),
        "ten": percent(values["coverage", "ot", "many", 2]),
        "alike": percent(values["coverage", "ot", "many", 0]),
        "cic_bias": bias["cic", "paper", 0],
        "debiased_bias": bias["ot_debiased", "paper", 0],
        "debiased": percent(values["coverage", "ot_debiased", "paper", 0]),
        "cic": percent(values["coverage", "cic", "paper", 0]),
        "wider": percent((values["width", "ot_debiased"] / values["width", "ot"]).max() - 1),
    }


def near(run: Results) -> dict[str, Any]:
    """That the survey's controls lie near its treated restaurants, and that the correction then changes little."""
    ot, debiased = (
        run.rows("what_ifs/audit", "outcome", name="lagged", method=method, form="t", is_asked=True)
        for method in ("ot", "ot_debiased")
    )
    shifts, coverage = run.rows("limits/shifts", "design"), _where(run).loc["coverage", "ot", "survey_like", 0]
    require(abs(debiased["estimate"] - ot["estimate"]) < ot["std_error"] / 4)
    require(
        shifts["shift"]["survey"] < shifts["shift"]["survey_like"],
        coverage["value"] + STANDARD_ERRORS * coverage["se"] > coverage["level"],
    )
    return {"word": "unaffected", "jobs": shifts["in_own_units"]["survey"], **debiased["estimate"]}


def kinds_of_gap(run: Results) -> dict[str, Any]:
    bias = run.rows("limits/gap", "transient", "method")["mean"]
    lasting, passing = bias.loc[False], bias.loc[True]
    require(passing[["ot", "did"]] > 1, lasting["lagged"] < -1, passing["lagged"] > 0, abs(lasting["ot"]) < 0.3)
    return {
        "ot": number(passing["ot"], 1),
        "lagged": number(-lasting["lagged"], 1),
        "its_own": number(passing["lagged"], 1),
    }


def leads(run: Results) -> dict[str, Any]:
    """CiC's error over OT's in the paper's designs, with one choice changed."""
    found = with_arguments(
        run.rows("experiments/audit", measure="ecdf", name=["table3_small", "table3_survey", "table1_apart"])
    )
    errors = found.fillna({"outcomes": 2}).pivot_table("value", ["name", "n", "outcomes"], "method")
    ratios = errors["cic"] / errors["ot"]
    small, apart = ratios["table3_small", :, 2], ratios["table1_apart"].droplevel("n")
    require(ratios > 1, small.is_monotonic_increasing, apart.is_monotonic_decreasing)
    named = {"n76": small[76], "n300": small[300], "ten": apart[10], "fifty": apart[50]}
    return {name: number(ratio, 1) for name, ratio in named.items()}


def outcomes(run: Results) -> dict[str, Any]:
    found = with_arguments(run.rows("experiments/audit", name="outcomes", measure="bias"))
    bias = found.set_index(["gap", "method", "outcomes"]).sort_index()["value"]
    ot, by_method = bias[GROUP_GAP, "ot"], bias.groupby("method").mean()
    require(ot[10] > 3 * abs(ot[2]), by_method["cic"] > 3 * abs(by_method["cic_interpolated"]))
    return {"two": ot[2], "five": ot[5], "ten": ot[10], "gap": f"{GROUP_GAP:g}", **by_method}


def units(run: Results) -> dict[str, Any]:
    bias = run.rows("limits/units", "method", "divisor")["mean"].abs()
    ot, cic = bias["ot"], bias["cic"]
    require(ot[1] < ot[2] < ot[10], ot[10] > 0.75 * cic[10])
    return {"own": ot[1], "half": ot[2], "tenth": ot[10], "cic": cic[1]}


def theory(run: Results) -> dict[str, Any]:
    exponents = run.rows("limits/sizes", "trend").groupby("trend")["exponent"].first()
    require(exponents > -0.75)
    return {"none": number(exponents["none"]), "steep": number(exponents["steep"]), "power": f"{STEEP_POWER:g}"}


def density(run: Results) -> dict[str, Any]:
    figures = run.rows("card_krueger/headline", "figure")["value"]
    return {"none": shares(figures[["least_with_no_full_time", "most_with_no_full_time"]])}
