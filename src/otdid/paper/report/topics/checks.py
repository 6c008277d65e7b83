"""Our own checks on the survey."""

from typing import Any

import numpy as np

from otdid.output.typeset import number
from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.report.results import Results, includes_zero, interval, require, shares
from otdid.paper.vocabulary import ADDED_STAFF, COUNTED_FORM, HIGH_WAGE


def width(run: Results) -> dict[str, Any]:
    coverage = run.rows("coverage/coverage", "recipe", form="equal_tailed")
    uncorrected, mended = coverage.loc["paper"], coverage.loc["corrected"]
    size, units, level = run.intervals()[["size", "units", "level"]].iloc[0]
    factor = 1 / np.sqrt(1 - size / units)
    require(~run.matched("table2.(cic|did).*ci_.*"))
    require(run.matched("table2.ot.*ci_.*"), 1.7 < factor < 2.5)
    require(uncorrected["coverage"] + STANDARD_ERRORS * uncorrected["coverage_se"] < level)
    require(mended["coverage"] + STANDARD_ERRORS * mended["coverage_se"] > level - 0.02)
    return {
        "size": int(size),
        "units": int(units),
        "share": f"{size / units:.0%}",
        "level": f"{level:.0%}",
        "factor": number(factor, 1),
        "uncorrected": shares(uncorrected["coverage"]),
        "corrected": shares(mended["coverage"]),
    }


def ordinary(run: Results) -> dict[str, Any]:
    usual = run.rows("card_krueger/textbook", "outcome").loc["ft"]
    uncorrected, mended = (run.intervals(recipe).loc["did", "ft"] for recipe in ("paper", "corrected"))
    require(abs(mended[usual.index] - usual) < 0.05 * (usual["ci_high"] - usual["ci_low"]))
    return {"usual": interval(usual), "corrected": interval(mended), "uncorrected": interval(uncorrected)}


def forms(run: Results) -> dict[str, Any]:
    equal, symmetric = (run.intervals(form=form).loc["ot"] for form in ("equal_tailed", "symmetric"))
    ft, fte = symmetric.loc["ft"], symmetric.loc["fte"]
    require(0 < ft["ci_low"] < ft["estimate"] / 10, equal.loc["fte", "ci_low"] > 0, includes_zero(fte))
    return {"ft": interval(ft), "fte": interval(equal.loc["fte"]), "fte_symmetric": interval(fte)}


def recipe(run: Results) -> dict[str, Any]:
    effects = run.rows("card_krueger/trials", "method", "trial", outcome="ft")["effect"]
    effects = effects.rename({"constant_gap": "gap"}, level="trial")
    separate, common, did, plain = (effects[method] for method in ("cell", "common", "did", "gap"))
    require(run.matched(r"table5\..*"), separate["gap"] > separate["survey"] + ADDED_STAFF / 2)
    require(separate["no_covariates"] < separate["survey"], abs(common["no_change"]) < abs(separate["no_change"]) / 3)
    require(common["gap"] > common["survey"] + 1, common["gap_and_no_change"] > 1)
    require(abs(separate - plain) < abs(separate - did), 0.5 < separate["no_change"] / plain["no_change"] < 1)
    return {"added": ADDED_STAFF, "plain_no_change": plain["no_change"], **separate, **common.add_prefix("common_")}


def controls(run: Results) -> dict[str, Any]:
    found = run.rows("card_krueger/second_controls", "outcome", "quantity", "comparison")
    ft = found.loc["ft", "ot"]
    placebo = ft.loc["high_pa"]
    require(ft["ci_low"][["low_pa", "low_high"]] > 0, includes_zero(found.loc["pt"]), includes_zero(placebo))
    require(abs(placebo["estimate"]) < ft["estimate"]["low_pa"] / 3, placebo["ci_high"] > ft["estimate"]["low_pa"])
    return {"wage": f"${HIGH_WAGE}", "placebo": interval(placebo), **ft["estimate"]}


def specifications(run: Results) -> dict[str, Any]:
    counts = run.rows("card_krueger/conclusions", "form", "conclusion")
    counted, symmetric = counts.loc[COUNTED_FORM], counts["significant"]["symmetric"]
    listed = "card_krueger/specifications/specifications"
    gaps = run.rows(listed, method="ot", outcome="substitution", form=COUNTED_FORM)
    require(counted["in_sign"] == counted["specifications"])
    return {
        "total": counted["specifications"].iloc[0],
        **symmetric.add_prefix("symmetric_"),
        "gap": (gaps["ci_low"] > 0).sum(),
        **counted["significant"],
    }
