"""Our own checks on the survey."""

from typing import Any

import numpy as np

from otdid.output.typeset import number
from otdid.paper.constants import ADDED_STAFF
from otdid.paper.report.results import Results, interval, require, shares


def width(run: Results) -> dict[str, Any]:
    coverage = run.rows("coverage/coverage", "recipe", form="equal_tailed")
    uncorrected, mended = coverage.loc["paper"], coverage.loc["corrected"]
    size, units, level = run.intervals()[["size", "units", "level"]].iloc[0]
    require(uncorrected["coverage"].mean() < mended["coverage"].mean())
    return {
        "size": int(size),
        "units": int(units),
        "share": f"{size / units:.0%}",
        "level": f"{level:.0%}",
        "factor": number(1 / np.sqrt(1 - size / units), 1),
        "uncorrected": shares(uncorrected["coverage"]),
        "corrected": shares(mended["coverage"]),
    }


def too_narrow(run: Results) -> dict[str, Any]:
    """The same values, for the sentences on the paper's own intervals."""
    require(run.matched("table2.ot.*ci_.*"), ~run.matched("table2.(cic|did).*ci_.*"))
    return width(run)


def ordinary(run: Results) -> dict[str, Any]:
    usual = run.rows("card_krueger/textbook", "outcome").loc["ft"]
    uncorrected, mended = (run.intervals(each, as_published=True).loc["did", "ft"] for each in ("paper", "corrected"))
    require(abs(mended[usual.index] - usual) < 0.05 * (usual["ci_high"] - usual["ci_low"]))
    return {"usual": interval(usual), "corrected": interval(mended), "uncorrected": interval(uncorrected)}


def recipe(run: Results) -> dict[str, Any]:
    effects = run.rows("card_krueger/trials", "method", "trial", outcome="ft")["effect"]
    effects = effects.rename({"constant_gap": "gap"}, level="trial")
    separate, common, did, plain = (effects[method] for method in ("cell", "common", "did", "gap"))
    require(run.matched(r"table5\..*"), separate["gap"] > separate["survey"] + ADDED_STAFF / 2)
    require(separate["no_covariates"] < separate["survey"], abs(common["no_change"]) < abs(separate["no_change"]) / 3)
    require(common["gap"] > common["survey"] + 1, common["gap_and_no_change"] > 1)
    require(abs(separate - plain) < abs(separate - did), 0.5 < separate["no_change"] / plain["no_change"] < 1)
    return {"added": ADDED_STAFF, "plain_no_change": plain["no_change"], **separate, **common.add_prefix("common_")}


def five_more(run: Results) -> dict[str, Any]:
    """Table 2's own estimators on the data with the constant gap."""
    found = {method: run.what_ifs(method=method)["estimate"] for method in ("ot", "cic", "did")}
    require([found[method]["five_more"] > found[method]["table2"] for method in ("ot", "cic")])
    return {f"{method}_{name}": own[name] for method, own in found.items() for name in ("table2", "five_more")}
