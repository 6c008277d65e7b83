"""The tables on the limits of the method and of its theory."""

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number
from otdid.paper.constants import STEEP_POWER
from otdid.paper.exhibits.tables import with_errors
from otdid.paper.experiments.measures import with_arguments
from otdid.paper.vocabulary import SURVEY_GROUPS

METHODS = ["ot", "cic", "did"]
GAPS = {False: "Lasts, as the paper assumes", True: "Is gone by the second wave"}
TRENDS = {"none": "No trend", "steep": f"(1 − x) to the power −{STEEP_POWER:g}"}


def by_units(units: pd.DataFrame) -> Table:
    rows = [[str(divisor), *with_errors(own, 2)] for divisor, own in units.groupby("divisor")]
    first = units.iloc[0]
    note = (
        "The mean estimate of the effect on the first outcome, in that outcome's standard deviations, with its "
        f"standard error. The true effect is zero. There are {first['runs']} runs, with {first['n']:,} units "
        "in each sample."
    )
    return Table(units, ["Second outcome divided by", *(f"Bias of {label(each)}" for each in METHODS)], rows, note)


def by_gap(gap: pd.DataFrame) -> Table:
    rows = [[GAPS[transient], *with_errors(own, 2)] for transient, own in gap.groupby("transient")]
    note = (
        "The mean estimate of the effect on full-time jobs per restaurant, with its standard error. The true effect is "
        f"zero. There are {gap['runs'].iloc[0]} runs of the design survey_like."
    )
    return Table(gap, ["The initial gap", *(f"Bias: {label(each)}" for each in gap["method"].unique())], rows, note)


def by_outcomes(measures: pd.DataFrame) -> Table:
    bias = with_arguments(measures.query("name == 'outcomes' and measure == 'bias'"))
    bias = bias.rename(columns={"outcomes": "d", "value": "mean", "se": "mean_se"})
    outcomes = bias[["gap", "d", "method", "runs", "mean", "mean_se"]]
    rows = [[f"{gap:g}", str(d), *with_errors(own, 3)] for (gap, d), own in outcomes.groupby(["gap", "d"])]
    note = (
        "The mean estimate in standard deviations, with its standard error. The outcomes are independent and normal, "
        "and are drawn anew in each wave with no trend, so the true effect is zero. The treated group's mean "
        "exceeds the controls' by the gap in every outcome, in standard deviations. There are "
        f"{outcomes['runs'].iloc[0]} runs, with {SURVEY_GROUPS[0]} treated units and {SURVEY_GROUPS[1]} controls, as "
        "in the survey. The usual CiC rounds each treated value down to a control's, and the last column does not."
    )
    header = ["Gap between the groups", "Outcomes", *(f"Bias of {label(m)}" for m in outcomes["method"].unique())]
    return Table(outcomes, header, rows, note, stubs=2)


def by_size(sizes: pd.DataFrame) -> Table:
    rows = [
        [TRENDS[trend], *with_errors(own, 4), number(own["exponent"].iloc[0])] for trend, own in sizes.groupby("trend")
    ]
    note = (
        "The mean 2-Wasserstein distance between OT's counterfactual and the true one, with its standard error, over "
        f"{sizes['runs'].iloc[0]} runs. There is one outcome, which is uniform before treatment, and each sample has n "
        "units. The second row counts only the true distribution's part beyond the largest observation, so it is a "
        "lower bound. The exponent is fitted to the means. An exponent of −1/d would be −1 here."
    )
    return Table(sizes, ["Trend", *(f"n = {n:,}" for n in sizes["n"].unique()), "Exponent of n"], rows, note)
