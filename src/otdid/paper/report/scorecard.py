"""For each of the paper's conclusions: whether we get its sign or ranking, and what our checks show."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from otdid.output.typeset import number
from otdid.paper.report.comparable import between_the_states
from otdid.paper.report.results import NotComputed, Results, interval, span
from otdid.paper.report.topics import headline
from otdid.paper.vocabulary import FORMS, MESHES, PICKED_MESH, TABLE5_RECIPE

COLUMNS = ["conclusion", "reproduces", "robust", "evidence", "exhibits"]
NOT_RUN = "not run"


class Support(NamedTuple):
    margins: ArrayLike  # each is positive if our estimates have the sign or the ranking that the paper says
    checks: str
    evidence: str


def same_sign(margins: ArrayLike) -> str:
    agrees = np.asarray(margins) > 0
    return "yes" if agrees.all() else "in part" if agrees.any() else "no"


def _counted(run: Results, conclusion: str, what: str = "exclude zero") -> str:
    counts = run.rows("card_krueger/conclusions", "form", conclusion=conclusion)
    first, second, third = (f"{counts['significant'][form]} {name}" for form, name in FORMS.items())
    total = counts["specifications"].iloc[0]
    return f"In the {total} specifications, {first}, {second} and {third} intervals {what}."


def _effect(outcome: str, conclusion: str, sign: int, run: Results) -> Support:
    checks = between_the_states(run, outcome)
    ot, weakest = checks.loc["table2"], checks.loc[(sign * checks["estimate"]).idxmin()]
    text = (
        f"{ot['significance'].capitalize()} in Table 2. Our checks give {span(checks['estimate'])} jobs, and the "
        f"least favourable is “{weakest['title']}”"
    )
    evidence = f"The effect is {number(ot['estimate'])} jobs, with a corrected interval of {interval(ot)}."
    return Support(sign * ot["estimate"], text, f"{evidence} {_counted(run, conclusion)}")


def _part_time(run: Results) -> Support:
    found = _effect("pt", "part_time", -1, run)
    power = headline.part_time(run)["power"]
    return found._replace(checks=f"{found.checks}. The survey has a power of {power} against the paper's effect")


def _substitution(run: Results) -> Support:
    effects, share = run.intervals()["estimate"]["ot"], headline.share(run)
    text = (
        f"The full-time share of all staff rises by {share['estimate']} points, which is {share['word']}. Full-time "
        f"minus part-time jobs rise by {number(share['gap'])} {share['gap_interval']}"
    )
    evidence = (
        f"The share's interval is {share['equal_tailed']}, or {share['symmetric']} if symmetric. A full-time gain "
        f"alone would raise both measures. {_counted(run, 'substitution', 'exclude zero for both effects')}"
    )
    return Support([effects["ft"], -effects["pt"]], text, evidence)


def _larger_loss(run: Results) -> Support:
    cic, did = (run.what_ifs("pt", difference).loc["table2"] for difference in ("ot-cic", "ot-did"))
    text = f"The difference from DiD is {did['significance']}, and that from CiC is {cic['significance']}"
    counts = run.rows("card_krueger/conclusions", conclusion="larger_loss").iloc[0]
    evidence = (
        f"The corrected p-value against DiD is {number(did['p_value'])}. Against CiC it is {number(cic['p_value'])}, "
        "and the paper finds no significant difference there either. "
        f"OT's loss is the largest in {counts['in_sign']} of the {counts['specifications']} specifications."
    )
    return Support([-cic["estimate"], -did["estimate"]], text, evidence)


def _signs(run: Results) -> Support:
    summary = run.rows("card_krueger/covariate_summary", "standardise", "outcome")
    recipe, common = summary.loc[TABLE5_RECIPE], summary.loc["common"]
    sets, positive = common["sets"]["pt"], common["positive"]
    evidence = (
        f"With all the data standardised together, the full-time effect is positive in {positive['ft']} sets. "
        f"The part-time effect is negative in {sets - positive['pt']}."
    )
    kept = max(positive["ft"] - positive["pt"], 0)
    text = f"With one common scale, both signs hold in at least {kept} of {sets} sets of covariates"
    return Support([recipe["min"]["ft"], -recipe["max"]["pt"]], text, evidence)


def _two_outcomes(run: Results) -> Support:
    bivariate = partial(run.rows, "simulations/bivariate", plane="interacting")
    errors = bivariate("method", "mesh", mesh=list(MESHES), measure="error")["mean"]
    ratios = errors["cic"] / errors["ot"]
    text = f"CiC's error is {ratios.min():.0f} to {ratios.max():.0f} times OT's, depending on the grid"
    ot, cic = (number(errors[method, "truth"], 3) for method in ("ot", "cic"))
    return Support(ratios - 1, text, f"The error in the distribution function is {ot} by OT and {cic} by CiC.")


def _many_outcomes(run: Results) -> Support:
    designs = [design for design in run.papers_designs() if design != "d2"]
    lead = run.rows("simulations/dimensions", "plane", design=designs, mesh=PICKED_MESH, measure="lead")["mean"]
    wins = (lead > 0).groupby("plane").sum()
    text = (
        f"On a grid fitted to Table 1, OT beats CiC in {wins['interacting']} of {len(designs)} cases if the error is "
        f"measured on outcomes that interact. On random pairs of outcomes, it does so in {wins['any']}"
    )
    evidence = (
        "The cases are the paper's numbers of outcomes above two. We compare mean errors, with no test. With more "
        "runs, our further simulations find OT clearly ahead on outcomes that interact, on an unfitted grid too."
    )
    return Support(lead, text, evidence)


# Each conclusion, with what weighs it and the exhibits that show it.
CONCLUSIONS: dict[str, tuple[Callable[[Results], Support], str]] = {
    "The minimum wage raised full-time employment": (
        partial(_effect, "ft", "full_time", 1),
        "tableA23 tableA17 tableA16",
    ),
    "It cut part-time employment": (_part_time, "tableA23 tableA18 tableA19"),
    "Restaurants substituted full-time for part-time staff": (_substitution, "tableA19 tableA11 tableA16"),
    "The part-time cut seems larger than other methods find": (_larger_loss, "tableA23 tableA16"),
    "Full-time equivalent employment rose": (partial(_effect, "fte", "net_gain", 1), "tableA11 tableA17 tableA12"),
    "Adding covariates changes neither sign": (_signs, "table5"),
    "With two outcomes, OT recovers their joint distribution and CiC does not": (_two_outcomes, "table3 tableA5"),
    "OT stays ahead of CiC with up to 100 outcomes": (_many_outcomes, "table1 tableA5"),
}


def scorecard(run: Results) -> pd.DataFrame:
    rows = []
    for conclusion, (weigh, exhibits) in CONCLUSIONS.items():
        try:
            margins, checks, evidence = weigh(run)
            rows.append((conclusion, same_sign(margins), checks, evidence, exhibits))
        except NotComputed as reason:
            rows.append((conclusion, NOT_RUN, NOT_RUN, str(reason), exhibits))
    return pd.DataFrame(rows, columns=COLUMNS)
