"""The limits of the method, and of its theory."""

from typing import Any

import numpy as np

from otdid.output.typeset import number
from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.constants import STEEP_POWER
from otdid.paper.experiments.measures import with_arguments
from otdid.paper.report.results import Results, percent, require, shares
from otdid.paper.vocabulary import GROUP_GAP


def where(run: Results) -> dict[str, Any]:
    """Figure A6. The wording needs more than a run with few simulations can show."""
    found = with_arguments(run.rows("experiments/audit", design="no_trend"))
    found = found[found["name"].str.match(r"n\d")]  # and not those of Table B11
    table = found.set_index(["measure", "method", "gap", "outcomes", "n"]).sort_index()
    values, coverage = table["value"], table.loc["coverage"]
    is_short = coverage["value"] + STANDARD_ERRORS * coverage["se"] < coverage["level"]
    bias, spread, ten = (values[measure, "ot", 1, 10] for measure in ("bias", "spread", "coverage"))  # by size
    ratios = values["rmse", "ot"] / values["rmse", "cic"]  # by gap, outcomes and size
    require(~is_short["cic"], ~is_short["ot", 0], ~is_short["ot", 1, 2], is_short["ot", 1, 10, 1200])
    require(ten.is_monotonic_decreasing, bias.is_monotonic_decreasing, (bias / spread).is_monotonic_increasing)
    require(ratios[0] < 1.15, ratios[1, 2] < 1.15, ratios[1, 5] > 1)
    exponent = np.polyfit(np.log(bias.index), np.log(bias.abs()), 1)[0]
    require(exponent < -1 / 10)
    return {
        "exponent": exponent,
        "level": f"{100 * coverage['level'].iloc[0]:g}%",
        "two": shares(values["coverage", "ot", :, 2]),
        "alike": shares(values["coverage", "ot", 0]),
        "cic": shares(values["coverage", "cic", 1, 10]),
        "five_ratio": f"{number(ratios[1, 5].min(), 1)} to {number(ratios[1, 5].max(), 1)}",
        **{f"ten_{n}": percent(share) for n, share in ten.items()},
        **{f"bias_{n}": value for n, value in bias.items()},
        **{f"spread_{n}": value for n, value in spread.items()},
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
