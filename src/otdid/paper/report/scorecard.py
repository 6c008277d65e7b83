"""For each of the paper's conclusions: whether we get the paper's result, and how firm that result is."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from otdid.output.typeset import number
from otdid.paper.report.results import NotComputed, Results, interval
from otdid.paper.vocabulary import COUNTED_FORM, PICKED_MESH, VERDICT_LABELS

COLUMNS = ["conclusion", "reproduces", "robust", "evidence", "exhibits"]
NOT_RUN = "not run"
Found = tuple[str, str]  # how firm the result is, and the evidence


def _reproduces(run: Results, ids: str) -> str:
    verdicts = run.judged(ids)["verdict"]
    if run.matched(ids).all():
        return "yes"
    if verdicts.isin(["differs", "explained"]).any():
        return "no"
    return "in part" if (verdicts == "depends").any() else VERDICT_LABELS["undecided"]


def _counted(run: Results, conclusion: str) -> str:
    counts = run.rows("card_krueger/conclusions", "form", conclusion=conclusion)
    significant, in_sign, total = counts.loc[COUNTED_FORM, ["significant", "in_sign", "specifications"]]
    centred = counts.loc["symmetric", "significant"]
    firmness = ["Not shown", "Borderline", "Firm"][sum(count > total / 2 for count in (significant, centred))]
    return (
        f"{firmness}. Significant in {significant} of {total} specifications ({centred} with centred intervals). "
        f"Same sign in {in_sign}"
    )


def _effect(outcome: str, conclusion: str, run: Results) -> Found:
    ot = run.intervals().loc["ot", outcome]
    evidence = f"The effect is {number(ot['estimate'])} jobs, with a corrected interval of {interval(ot)}."
    return _counted(run, conclusion), evidence


def _substitution(run: Results) -> Found:
    return _counted(run, "substitution"), "This needs both the full-time gain and the part-time loss."


def _larger_loss(run: Results) -> Found:
    p = run.intervals()["p_value"][:, "pt"]
    evidence = (
        f"The corrected p-value against DiD is {number(p['ot-did'])}. Against CiC it is {number(p['ot-cic'])}, and the "
        "paper finds no significant difference there either."
    )
    return _counted(run, "larger_loss"), evidence


def _signs(run: Results) -> Found:
    common = run.rows("card_krueger/covariate_summary", "outcome", standardise="common")
    sets, positive = common["sets"]["pt"], common["positive"]
    evidence = (
        f"With all the data standardised together, the full-time effect is positive in {positive['ft']} sets. "
        f"The part-time effect is negative in {sets - positive['pt']}."
    )
    kept = positive["ft"] - positive["pt"]
    return f"With one common scale, both signs hold in at least {kept} of {sets} sets of covariates", evidence


def _two_outcomes(run: Results) -> Found:
    error = run.rows("simulations/bivariate", "method", plane="interacting", mesh="truth", measure="error")["mean"]
    holds = "Holds" if run.matched("claim.order_of_magnitude").all() else "Does not hold"
    ot, cic = (number(error[method], 3) for method in ("ot", "cic"))
    evidence = f"The error in the distribution function is {ot} by OT and {cic} by CiC."
    return f"{holds} in every way that we measured the error", evidence


def _many_outcomes(run: Results) -> Found:
    lead = run.rows("simulations/dimensions", "plane", "design", mesh=PICKED_MESH, measure="lead")["mean"]
    wins = (lead.drop("d2", level="design") > 0).groupby("plane").agg(["sum", "size"]).T
    evidence = (
        f"We tried {wins['any']['size']} numbers of outcomes above two. On the grid that fits Table 1, OT wins "
        f"{wins['interacting']['sum']} of them for pairs of outcomes whose trends are linked, and {wins['any']['sum']} "
        "for random pairs."
    )
    verdict = run.verdict("claim.ot_beats_cic")
    firm = (
        "Depends on the outcomes and the range on which the error is measured"
        if verdict == "depends"
        else VERDICT_LABELS[verdict].capitalize()
    )
    return firm, evidence


# Each conclusion, with the audit's ids that say whether it reproduces, its evidence, and the exhibits that show it.
CONCLUSIONS: dict[str, tuple[str, Callable[[Results], Found], str]] = {
    "The minimum wage raised full-time employment": (
        "table2.ot.ft.estimate",
        partial(_effect, "ft", "full_time"),
        "table2 tableA15",
    ),
    "It cut part-time employment": ("table2.ot.pt.estimate", partial(_effect, "pt", "part_time"), "table2 figureA3"),
    "Restaurants substituted full-time for part-time staff": ("claim.substitution", _substitution, "tableA16"),
    "The part-time cut seems larger than other methods find": ("claim.part_time_loss_larger", _larger_loss, "table2"),
    "Full-time equivalent employment rose": ("claim.substitution", partial(_effect, "fte", "net_gain"), "tableA11"),
    "Adding covariates changes neither sign": ("claim.signs_never_change", _signs, "table5"),
    "With two outcomes, OT recovers their joint distribution and CiC does not": (
        "claim.cic_mirrors|claim.order_of_magnitude",
        _two_outcomes,
        "figure3 table3",
    ),
    "OT stays ahead of CiC with up to 100 outcomes": ("claim.ot_beats_cic", _many_outcomes, "table1 tableA5"),
}


def scorecard(run: Results) -> pd.DataFrame:
    rows = []
    for conclusion, (ids, weigh, exhibits) in CONCLUSIONS.items():
        try:
            rows.append((conclusion, _reproduces(run, ids), *weigh(run), exhibits))
        except (NotComputed, KeyError):
            rows.append((conclusion, NOT_RUN, NOT_RUN, "", exhibits))
    return pd.DataFrame(rows, columns=COLUMNS)
