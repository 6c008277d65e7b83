"""The audit's tables on Table 5's scaling, and on the survey's second control group."""

from itertools import product

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number, pair
from otdid.paper.exhibits.tables import STATISTICS, by_id
from otdid.paper.vocabulary import ADDED_STAFF, BOTH, COMPARISONS, HIGH_WAGE, OUTCOMES, STANDARDISATIONS

TRIALS = {
    "survey": "The survey as it is",
    "no_covariates": "No covariates",
    "constant_gap": f"{ADDED_STAFF} more full-time in New Jersey",
    "no_change": "No change between the waves",
    "gap_and_no_change": "Both of these alterations",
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
    methods = {"cell": "The recipe", "common": "One common scale", "did": "DiD", "gap": "Gap between states"}
    effects = trials.set_index(["trial", "method", "outcome"])["effect"]
    rows = [
        [name if trial == "survey" else "", text, *(number(effects[trial, method, outcome]) for method in methods)]
        for (outcome, name), (trial, text) in product(OUTCOMES.items(), TRIALS.items())
    ]
    note = (
        "Jobs per restaurant. The first two columns are OT's means over the sets of covariates and over both states. "
        "The extra staff are added to every New Jersey restaurant in both waves. With no change, the second wave is a "
        "copy of the first, so the true effect is zero. The last column is New Jersey's mean minus Pennsylvania's in "
        "the second wave."
    )
    return Table(trials, ["Jobs", "Data", *methods.values()], rows, note, stubs=2)


def second_control_group(second_controls: pd.DataFrame) -> Table:
    data, rows = second_controls[second_controls["outcome"].isin(list(OUTCOMES))], []
    for (comparison, method), found in data.groupby(["comparison", "quantity"], sort=False):
        cells = [f"{number(row.estimate)} {pair(row.ci_low, row.ci_high)}" for row in found.itertuples()]
        rows.append([COMPARISONS[comparison] if method == "ot" else "", label(method), *cells])
    sizes, first = data.groupby("comparison")[["treated", "controls"]].first(), data.iloc[0]
    note = (
        f"Jobs per restaurant. In the first wave, {sizes['treated']['low_pa']} New Jersey restaurants started staff at "
        f"under {HIGH_WAGE} dollars an hour (low wage), and {sizes['treated']['high_pa']} at that or more (high wage). "
        f"The others gave no wage. Pennsylvania has {sizes['controls']['low_pa']} restaurants. These groups are small, "
        f"so the {100 * first['level']:g}% intervals use the t distribution, with standard errors from "
        f"{first['draws']:,} subsamples. Tied head counts give CiC a lower and an upper estimate. Its intervals "
        "cover both."
    )
    return Table(data, ["Comparison", "Method", *OUTCOMES.values()], rows, note, stubs=2)
