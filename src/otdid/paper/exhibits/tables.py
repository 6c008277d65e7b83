"""The paper's five tables."""

import pandas as pd

from otdid.output.names import label
from otdid.paper.exhibits.typeset import Table, number, pair
from otdid.paper.vocabulary import (
    BOTH,
    MESHES,
    OUTCOME_FIELDS,
    OUTCOMES,
    PLANES,
    STANDARDISATIONS,
    TABLE5_RECIPE,
    VARIABLES,
)

STATISTICS = {"mean": "Mean", "sd": "St. dev.", "min": "Min", "max": "Max"}
BASELINES = ["random", "control"]


def by_id(rows: pd.DataFrame) -> dict[str, str]:
    """The published values, as the comparison lists them."""
    return {name: value.replace("-", "−") for name, value in rows[["id", "published"]].to_numpy()}


def _errors(summary: pd.DataFrame, plane: str, mesh: str) -> pd.DataFrame:
    """The two estimates' rows, then the two baselines'."""
    chosen = (summary["plane"] == plane) & (summary["mesh"] == mesh) & (summary["measure"] == "error")
    rows = summary[chosen].drop(columns="measure")
    return rows.sort_values("method", key=lambda methods: methods.isin(BASELINES), kind="stable")


def error_by_dimension(dimensions: pd.DataFrame, plane: str, mesh: str) -> Table:
    data = _errors(dimensions, plane, mesh)
    data.insert(0, "d", data.pop("design").str[1:].astype(int))
    rows = [
        [f"{label(method)}, {name}", *(number(value, 4) for value in results[column])]
        for method, results in data.groupby("method", sort=False)
        for column, name in (("mean", "mean"), ("sd", "st. dev."))
        if column == "mean" or method not in BASELINES
    ]
    note = (
        f"Mean absolute deviation (MAD) from the true eCDF over {data['runs'].iloc[0]} runs. "
        f"Plane: {PLANES[plane]}. Mesh: {MESHES[mesh]}."
    )
    return Table(data, ["Dimension", *map(str, data["d"].unique())], rows, note)


def bivariate_error(bivariate: pd.DataFrame, mesh: str) -> Table:
    data = _errors(bivariate, "interacting", mesh).drop(columns=["design", "plane"])
    rows = [[STATISTICS[column], *(number(value, 4) for value in data[column])] for column in ("mean", "sd")]
    note = f"Mean absolute deviation (MAD) from the true eCDF over {data['runs'].iloc[0]} runs. Mesh: {MESHES[mesh]}."
    return Table(data, ["", *map(label, data["method"])], rows, note)


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, 3)


def average_effects(intervals: pd.DataFrame, estimates: pd.DataFrame, form: str) -> Table:
    data = intervals[(intervals["form"] == form) & intervals["recipe"].isin(["paper", "corrected"])]
    both = estimates[(estimates["method"] == "ot" + BOTH) & (estimates["ties"] == data["ties"].iloc[0])]
    both = both.assign(quantity="ot").set_index(["quantity", "outcome"])["estimate"].rename("estimate" + BOTH)
    data = data[data["outcome"].isin(list(OUTCOMES))].drop(columns="ties").join(both, on=["quantity", "outcome"])
    paper, corrected = (data[data["recipe"] == recipe].itertuples() for recipe in ("paper", "corrected"))
    rows = [
        [
            OUTCOMES[a.outcome],
            label(a.quantity),
            number(a.estimate),
            number(a.estimate_both) if a.quantity == "ot" else "",
        ]
        + [cell for row in (a, b) for cell in (pair(row.ci_low, row.ci_high), p_value(row.p_value))]
        for a, b in zip(paper, corrected, strict=True)
    ]
    first = data.iloc[0]
    note = (
        f"Employees per restaurant. {first['level'] * 100:g}% {form.replace('_', '-')} intervals and p-values from "
        f"{first['draws']:,} subsamples of b = {first['size']} of n = {first['units']} restaurants. The recipe "
        "that we infer for the paper scales deviations by √(b/n); the corrected one also divides them by √(1 − b/n). "
        "Rows with two methods test their difference. Effects are averaged over New Jersey, but for one column, "
        "which averages OT's over both states."
    )
    header = ["Outcome", "Method", "Estimate", "Both states", "Inferred recipe", "p", "Corrected", "p"]
    return Table(data, header, rows, note, stubs=2)


def variables() -> Table:
    rows = [
        [
            name,
            variable.second_wave,
            "outcome" if name in OUTCOME_FIELDS else "covariate",
            variable.description,
        ]
        for name, variable in VARIABLES.items()
    ]
    data = pd.DataFrame(rows, columns=["variable", "second_wave", "role", "description"])
    note = "PCTAFF was asked in the first wave only, and stands for both."
    return Table(data, ["Variable", "Second wave", "Role", "Description"], rows, note, stubs=4)


def covariate_sets(printed: pd.DataFrame, covariate_summary: pd.DataFrame, standardise: str) -> Table:
    summary, published = covariate_summary.set_index("standardise"), by_id(printed)
    recipe = summary.loc[TABLE5_RECIPE].set_index("outcome")[list(STATISTICS)]
    data = summary.loc[standardise].reset_index().drop(columns=["ties", "cic", "did"])
    data = data.join(recipe.add_prefix("recipe_"), on="outcome")
    rows = []
    for own in data.to_dict("records"):
        for statistic, name in STATISTICS.items():
            stubs = [OUTCOMES[own["outcome"]] if statistic == "mean" else "", name]
            ours = [number(own[f"recipe_{statistic}"]), number(own[statistic])]
            rows.append([*stubs, published[f"table5.{own['outcome']}.{statistic}"], *ours])
    note = (
        f"Employees per restaurant, over {data['sets'].iloc[0]} sets of covariates. Separate scales: each state and "
        "wave is standardised on its own, and the effect is averaged over both states. We found this recipe by "
        f"search. The last column averages over New Jersey, and its scaling is: {STANDARDISATIONS[standardise]}."
    )
    last = "One common scale" if standardise == "common" else "The config's scaling"
    return Table(data, ["Jobs", "", "Published", "Separate scales", last], rows, note, stubs=2)
