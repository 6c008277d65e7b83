"""The limits of the method, and of its theory."""

from typing import Any

from otdid.output.typeset import number
from otdid.paper.report.results import Results, require, shares
from otdid.paper.vocabulary import GROUP_GAP, STEEP_POWER


def outcomes(run: Results) -> dict[str, Any]:
    bias = run.rows("limits/outcomes", "gap", "method", "d")["mean"]
    ot, cic = bias[GROUP_GAP, "ot"], bias[GROUP_GAP, "cic"]
    require(ot[2] < cic[2], ot[10] > 2 * ot[2] > 0, ot[10] > 2 * cic[10], bias[0, "ot"].abs() < ot[10] / 2)
    return {
        "two": ot[2],
        "ten": ot[10],
        "cic": cic[10],
        "cic_two": cic[2],
        "cic_alike": bias[0, "cic"].abs().min(),
        "alike": bias[0, "ot"].abs().max(),
        "gap": f"{GROUP_GAP:g}",
    }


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
