"""The audit's tables on Table 5's scaling, and on the survey's second control group."""

import pandas as pd

from otdid.output.names import label
from otdid.paper.exhibits.tables import STATISTICS, by_id
from otdid.paper.exhibits.typeset import Table, number, pair
from otdid.paper.vocabulary import ADDED_STAFF, BOTH, COMPARISONS, HIGH_WAGE, OUTCOMES, STANDARDISATIONS

TRIALS = {
    "survey": "The survey as it is",
    "no_covariates": "No covariates",
    "constant_gap": f"{ADDED_STAFF} more full-time staff in New Jersey",
    "no_change": "Nothing changes between the waves",
    "gap_and_no_change": f"{ADDED_STAFF} more, and nothing changes",
}


def standardisations(verdicts: pd.DataFrame, covariate_summary: pd.DataFrame) -> Table:
    published = by_id(verdicts)
    rows = [["Published", *(", ".join(published[f"table5.{o}.{s}"] for o in OUTCOMES) for s in STATISTICS), ""]]
    for way, found in covariate_summary.groupby("standardise", sort=False):
        cells = [", ".join(map(number, found[column])) for column in (*STATISTICS, "baseline")]
        rows.append(["the same, over both states" if way.endswith(BOTH) else STANDARDISATIONS[way], *cells])
    note = (
        "Each cell gives the full-time effect and then the part-time one. Effects are averaged over New Jersey, unless "
        "the row says otherwise. The last column is the same computation with no covariate."
    )
    return Table(covariate_summary, ["Standardised", *STATISTICS.values(), "No covariate"], rows, note)


def scaling_trials(trials: pd.DataFrame) -> Table:
    methods = {"cell": "Separate scales", "common": "One common scale", "did": "DiD"}
    effects = trials.set_index(["trial", "method", "outcome"])["effect"]
    rows = [
        [text, *(", ".join(number(effects[trial, method, outcome]) for outcome in OUTCOMES) for method in methods)]
        for trial, text in TRIALS.items()
    ]
    note = (
        "Each cell gives the full-time effect and then the part-time one, in employees per restaurant. OT's are means "
        "over the sets of covariates and over both states. Separate scales is the recipe that gives Table 5. The extra "
        "staff are added to every New Jersey restaurant in both waves. Where nothing changes, the second wave is a "
        "copy of the first, so the true effect is zero."
    )
    return Table(trials, ["Data", *methods.values()], rows, note)


def second_control_group(second_controls: pd.DataFrame) -> Table:
    data, rows = second_controls[second_controls["outcome"].isin(list(OUTCOMES))], []
    for (comparison, method), found in data.groupby(["comparison", "quantity"], sort=False):
        cells = [f"{number(row.estimate)} {pair(row.ci_low, row.ci_high)}" for row in found.itertuples()]
        rows.append([COMPARISONS[comparison] if method == "ot" else "", label(method), *cells])
    sizes, first = data.groupby("comparison")[["treated", "controls"]].first(), data.iloc[0]
    note = (
        f"Employees per restaurant, with {100 * first['level']:g}% t intervals from {first['draws']:,} half-samples. "
        f"In the first wave, {sizes['treated']['low_pa']} New Jersey restaurants started staff at under {HIGH_WAGE} "
        f"dollars an hour (low wage), and {sizes['treated']['high_pa']} at that or more (high wage). Pennsylvania has "
        f"{sizes['controls']['low_pa']}. CiC's intervals allow for ties."
    )
    return Table(data, ["Comparison", "Method", *OUTCOMES.values()], rows, note, stubs=2)
