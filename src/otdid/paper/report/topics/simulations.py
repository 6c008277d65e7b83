"""The paper's simulations."""

from typing import Any

import pandas as pd

from otdid.output.typeset import number
from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.report.results import Results, require, shares
from otdid.paper.vocabulary import MESHES, PICKED_MESH, VERDICT_LABELS

BIVARIATE, DIMENSIONS = "simulations/bivariate", "simulations/dimensions"


def _bivariate(run: Results, **where: Any) -> pd.Series:
    return run.rows(BIVARIATE, "method", plane="interacting", **where)["mean"]


def _by_dimension(run: Results, measure: str = "error") -> pd.DataFrame:
    papers = run.papers_designs()
    return run.rows(DIMENSIONS, "plane", "design", "method", design=papers, mesh=PICKED_MESH, measure=measure)


def marginals(run: Results) -> dict[str, Any]:
    gap = _bivariate(run, mesh="marginals")
    require(gap["cic"] > 3 * gap["ot"])
    return dict(gap)


def dependence(run: Results) -> dict[str, Any]:
    require(run.matched("claim.cic_mirrors"))
    return dict(_bivariate(run, measure="correlation"))


def bivariate(run: Results) -> dict[str, Any]:
    error = _bivariate(run, mesh="truth", measure="error")
    require(run.matched("claim.order_of_magnitude"), error["random"] > 5 * error["ot"])
    return {"ratio": number(error["cic"] / error["ot"], 0), "random": number(error["random"], 3)}


def table3(run: Results) -> dict[str, Any]:
    cic = _bivariate(run, mesh=list(MESHES), measure="error")["cic"]
    published = float(run.judged("table3.cic.mean")["published"].item())
    require(run.matched("table3.(ot.*|cic.sd)"), run.verdict("table3.cic.mean") == "differs", cic > published)
    require(_bivariate(run, measure="error")["cic"].min() < published)
    return {"cic_range": f"{number(cic.min(), 3)} to {number(cic.max(), 3)}"}


def table1(run: Results) -> dict[str, Any]:
    numbers, means = run.judged("table1.*"), run.judged("table1.*mean.*")
    tried = run.rows("readings", exhibit="Table 1", topic="Numbers")
    otherwise = tried.loc[tried["allowed"], "numbers_matched"].max()
    noisy, differ = ((numbers["verdict"] == verdict).sum() for verdict in ("undecided", "differs"))
    require(differ < len(numbers) / 2, otherwise < len(numbers) - differ)
    return {
        "numbers": len(numbers),
        "matched": len(numbers) - noisy - differ,
        "noisy": noisy,
        "differ": differ,
        "otherwise": otherwise,
        "allowances": shares(means["allowance"].str.strip("±%").astype(float) / 100),
        "far": (means["errors_away"].astype(float) > STANDARD_ERRORS).sum(),
    }


def lead(run: Results) -> dict[str, Any]:
    """For how many of the paper's numbers of outcomes OT is ahead beyond simulation noise, on pairs that interact."""
    found = run.rows(DIMENSIONS, "mesh", design=run.papers_designs(), plane="interacting", measure="lead")
    clear = (found["mean"] > STANDARD_ERRORS * found["mean_se"]).groupby("mesh").sum()
    verdicts = {name: VERDICT_LABELS[run.verdict(f"claim.ot_{name}")] for name in ("spread_smaller", "error_grows")}
    spreads = _by_dimension(run)["sd"]["interacting"].unstack()  # a row for each design, a column for each method
    ratios = spreads["cic"] / spreads["ot"]
    verdicts["spreads"] = f"{number(ratios.min(), 1)} to {number(ratios.max(), 1)}"
    verdicts["lower"] = (found["mean"]["truth"] > 0).sum()
    return {"dimensions": len(run.papers_designs()), "runs": found["runs"].iloc[0], **clear, **verdicts}


def many_outcomes(run: Results) -> dict[str, Any]:
    errors = _by_dimension(run)["mean"]
    most = max(int(design[1:]) for design in errors.index.unique("design"))
    paired, any_pair = errors["interacting", f"d{most}"], errors["any", f"d{most}"]
    by_plane = _by_dimension(run, "lead")["mean"]
    require(by_plane["interacting"].min() > 0 > by_plane["any"].min())
    both = pd.concat([paired, any_pair.add_suffix("_any")])
    return {"most": most} | {name: number(error, 4) for name, error in both.items()}


def baselines(run: Results) -> dict[str, Any]:
    errors = _by_dimension(run)["mean"]["interacting"].unstack()  # a row for each design, a column for each method
    require(errors[["random", "control"]].max(axis=1) < 1.2 * errors["ot"])
    bivariate(run)  # the passage ends by saying that OT passes there
    return {method: f"{number(error.min(), 4)} to {number(error.max(), 4)}" for method, error in errors.items()}
