"""The audit's tables on Table 5's scaling, on the survey's second control group, and on Table 2's subsamples."""

from itertools import product

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number, pair
from otdid.paper.constants import ADDED_STAFF, BOTH, WANTED_POWER
from otdid.paper.exhibits.tables import PARTS, STATISTICS, by_id, p_value, with_published
from otdid.paper.vocabulary import COMPARISONS, FORMS, HIGH_WAGE, OUTCOMES, STANDARDISATIONS

TRIALS = {
    "survey": "The survey as it is",
    "no_covariates": "No covariates",
    "constant_gap": f"{ADDED_STAFF} more full-time in New Jersey",
    "no_change": "No change between the waves",
    "gap_and_no_change": "Both of these alterations",
}
FUNCTIONALS = {
    "correlation": "Correlation",
    "mutual_information": "Mutual information",
    "cdf_above": "Most by which the observed curve is higher",
    "cdf_below": "Most by which it is lower",
}
ENDS = ("least", "most")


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
    data = with_published(covariate_summary, verdicts, **{name: f"table5.{{outcome}}.{name}" for name in STATISTICS})
    return Table(data, ["Standardised", *STATISTICS.values(), "With no covariate"], rows, note)


def scaling_trials(trials: pd.DataFrame) -> Table:
    methods = {"cell": "OT, Table 5's recipe", "common": "OT, one common scale", "did": "DiD"}
    methods["gap"] = "Second-wave gap between the states"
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


def second_control_group(answers: pd.DataFrame) -> Table:
    data = answers.query("is_asked and form == 't'").assign(recipe="corrected")
    data = data.rename(columns={"method": "quantity", "name": "comparison"})
    settings = ["recipe", "form", "level", "draws", "comparison", "treated", "controls"]
    data = data[["quantity", "outcome", *PARTS, "p_value", *settings]]
    rows = []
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
    header = ["Comparison", "Method", *(f"{name} effect and interval" for name in OUTCOMES.values())]
    return Table(data, header, rows, note, stubs=2)


def further_questions(headline: pd.DataFrame, share: pd.DataFrame) -> Table:
    found = headline.set_index("figure")["value"]
    rows = [
        [f"p-value for both of {label(method)}'s effects being zero", p_value(found[f"joint_p_{method}"])]
        for method in ("ot", "cic", "did")
    ]
    rows += [
        ["Correlation between the estimates of the two effects", number(found["correlation"])],
        ["Effect on the full-time share of all staff, in percentage points", number(share["estimate"].iloc[0], 1)],
        *([f"Its {FORMS[row.form]} interval", pair(row.ci_low, row.ci_high, 1)] for row in share.itertuples()),
        [f"Power against the paper's part-time effect of {number(found['published_loss'])}", f"{found['power']:.0%}"],
        [f"Least part-time loss that has a power of {WANTED_POWER:.0%}", number(found["detectable"], 1)],
        ["Full-time effect", number(found["estimate"])],
        ["Its mean over the subsamples", number(found["mean_of_draws"])],
        ["Its range when one control is left out", " to ".join(number(found[f"{end}_without_one"]) for end in ENDS)],
        [
            "Cases among those in which the equal-tailed interval includes zero",
            f"{found['with_zero_without_one']:.0f} of {found['intervals_without_one']:.0f}",
        ],
        [
            "Restaurants with no full-time staff, in each state and wave",
            " to ".join(f"{found[f'{end}_with_no_full_time']:.0%}" for end in ENDS),
        ],
        ["New Jersey's mean full-time staff less Pennsylvania's, in the first wave", number(found["first_gap"])],
        ["Its standard error", number(found["first_gap_se"])],
        ["The same gap in the second wave", number(found["second_gap"])],
        ["Correlation of a Pennsylvania restaurant's full-time staff across the waves", number(found["across_waves"])],
    ]
    note = (
        f"Effects are OT's, in jobs per restaurant, unless the row says otherwise. Intervals and power are for the "
        f"{100 * found['level']:g}% level, and come from Table 2's {found['draws']:,.0f} subsamples with the "
        "correction. The joint test is Hotelling's form of the Wald test. The power assumes a normal estimate. An "
        "interval without one control uses the subsamples that happen to lack it."
    )
    ends = share.melt("form", ["ci_low", "ci_high"])
    of_share = {"share": share["estimate"].iloc[0]} | {f"share_{f}_{end}": value for f, end, value in ends.to_numpy()}
    data = pd.concat([headline, pd.DataFrame(of_share.items(), columns=headline.columns)])
    return Table(data, ["Question", "Answer"], rows, note)


def _from_subsamples(rows: pd.DataFrame) -> str:
    level, draws = rows[["level", "draws"]].iloc[0]
    return f"The {100 * level:g}% intervals are corrected, and come from {draws:,.0f} subsamples of Table 2's size."


def over_both_states(both: pd.DataFrame) -> Table:
    rows = []
    for (outcome, method), forms in both.sort_values("outcome", kind="stable").groupby(
        ["outcome", "method"], sort=False
    ):
        intervals = [pair(row.ci_low, row.ci_high) for row in forms.itertuples()]
        rows.append([OUTCOMES[outcome], label(method), number(forms["estimate"].iloc[0]), *intervals])
    header = ["Jobs", "Method", "Effect", *(f"{FORMS[form].capitalize()} interval" for form in both["form"].unique())]
    note = f"Jobs per restaurant. {_from_subsamples(both)} DiD's effect is the same in both states."
    return Table(both, header, rows, note, stubs=2)


def of_the_joint_law(functionals: pd.DataFrame) -> Table:
    rows = []
    for name, methods in functionals.groupby("functional", sort=False):
        for row in methods.itertuples():
            cells = ["", "", number(row.estimate), ""]
            if pd.notna(row.observed):
                cells = [*map(number, (row.observed, row.counterfactual, row.estimate)), pair(row.ci_low, row.ci_high)]
            rows.append([FUNCTIONALS[name] if row.method == "ot" else "", label(row.method), *cells])
    note = (
        f"{_from_subsamples(functionals)} They are equal-tailed. Mutual information is in nats, with each outcome cut "
        f"into {functionals['bins'].iloc[0]:.0f} equally likely parts. The curves are the observed and the "
        "counterfactual joint distribution functions. One distribution dominates the other in the first order if its "
        "curve is nowhere higher. We give no test of that."
    )
    header = ["Functional", "Method", "Observed", "Counterfactual", "Difference", "Interval"]
    return Table(functionals, header, rows, note, stubs=2)
