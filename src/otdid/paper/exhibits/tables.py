"""The paper's five tables."""

import pandas as pd

from otdid.output.names import label
from otdid.output.typeset import Table, number, pair
from otdid.paper.constants import BOTH, OUTCOME_FIELDS
from otdid.paper.survey.fields import SECOND_WAVE
from otdid.paper.vocabulary import MESHES, OUTCOMES, PLANES, STANDARDISATIONS, TABLE5_RECIPE, VARIABLES

STATISTICS = {"mean": "Mean", "sd": "St. dev.", "min": "Min", "max": "Max"}
PARTS = ("estimate", "ci_low", "ci_high")
BASELINES = ["random", "control"]
ERROR = "The error is the absolute gap between the estimated and the true joint distribution function of two outcomes."
WHOSE = (
    "We computed this row. The recipe 'paper' only names the uncorrected formula. The paper's own values are in the "
    "columns that start with 'published'."
)


def by_id(rows: pd.DataFrame) -> dict[str, str]:
    """The paper's values by their ids, with a minus sign for print."""
    return {name: value.replace("-", "−") for name, value in rows[["id", "published"]].to_numpy()}


def with_published(data: pd.DataFrame, printed: pd.DataFrame, **ids: str) -> pd.DataFrame:
    """Add a column `published_NAME` for each keyword NAME, with the paper's value or an empty cell.

    The keyword gives the value's id. Its braces name columns of `data`, as in "table2.ot.{outcome}.estimate".
    """
    values, rows = printed.set_index("id")["published"], data.to_dict("records")
    found = {f"published_{name}": [values.get(ids[name].format(**row), "") for row in rows] for name in ids}
    return data.assign(**found)


def with_errors(rows: pd.DataFrame, digits: int, scale: int = 1) -> list[str]:
    """A cell for each row, with its mean and in brackets its standard error."""
    return [f"{number(scale * row.mean, digits)} ({number(scale * row.mean_se, digits)})" for row in rows.itertuples()]


def _errors(summary: pd.DataFrame, plane: str, mesh: str) -> pd.DataFrame:
    """The two estimates' rows, then the two baselines'."""
    chosen = (summary["plane"] == plane) & (summary["mesh"] == mesh) & (summary["measure"] == "error")
    rows = summary[chosen].drop(columns="measure")
    return rows.sort_values("method", key=lambda methods: methods.isin(BASELINES), kind="stable")


def _how_scored(errors: pd.DataFrame, mesh: str) -> str:
    return f"{ERROR} The gap is averaged on a grid over the {MESHES[mesh]}. There are {errors['runs'].iloc[0]} runs."


def error_by_dimension(dimensions: pd.DataFrame, plane: str, mesh: str, printed: pd.DataFrame) -> Table:
    data, rows = _errors(dimensions, plane, mesh), []
    data.insert(0, "d", data.pop("design").str[1:].astype(int))
    data = with_published(data, printed, mean="table1.{method}.mean.d{d}", sd="table1.{method}.sd.d{d}")
    for method, results in data.groupby("method", sort=False):
        statistics = {"mean": "mean"} if method in BASELINES else {"mean": "mean", "sd": "st. dev."}
        for column, name in statistics.items():
            if any(results[f"published_{column}"]):
                rows.append([f"{label(method)}, {name}, paper", *results[f"published_{column}"]])
            rows.append([f"{label(method)}, {name}, ours", *(number(value, 4) for value in results[column])])
    note = f"{_how_scored(data, mesh)} The error is measured on {PLANES[plane]}."
    return Table(data, ["Error", *(f"{d} outcomes" for d in data["d"].unique())], rows, note)


def bivariate_error(bivariate: pd.DataFrame, mesh: str, printed: pd.DataFrame) -> Table:
    data, rows = _errors(bivariate, "interacting", mesh).drop(columns=["design", "plane"]), []
    data = with_published(data, printed, mean="table3.{method}.mean", sd="table3.{method}.sd")
    for column in ("mean", "sd"):
        rows.append([f"{STATISTICS[column]}, paper", *data[f"published_{column}"]])
        rows.append([f"{STATISTICS[column]}, ours", *(number(value, 4) for value in data[column])])
    return Table(data, ["Error", *map(label, data["method"])], rows, _how_scored(data, mesh))


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, 3)


def average_effects(intervals: pd.DataFrame, estimates: pd.DataFrame, form: str, printed: pd.DataFrame) -> Table:
    data = intervals[(intervals["form"] == form) & intervals["recipe"].isin(["paper", "corrected"])]
    both = estimates[(estimates["method"] == "ot" + BOTH) & (estimates["ties"] == data["ties"].iloc[0])]
    both = both.assign(quantity="ot").set_index(["quantity", "outcome"])["estimate"].rename("estimate" + BOTH)
    data = data[data["outcome"].isin(list(OUTCOMES))].drop(columns="ties").join(both, on=["quantity", "outcome"])
    data["interval"] = data["recipe"].map({"paper": "ours, uncorrected", "corrected": "ours, corrected"})
    data = with_published(data, printed, **{name: f"table2.{{quantity}}.{{outcome}}.{name}" for name in PARTS})
    data["note"] = data["recipe"].map({"paper": WHOSE})
    uncorrected, corrected = (data[data["recipe"] == recipe].itertuples() for recipe in ("paper", "corrected"))
    rows = []
    for a, b in zip(uncorrected, corrected, strict=True):
        effect, low, high = (getattr(a, f"published_{name}").replace("-", "−") for name in PARTS)
        effects = [effect, number(a.estimate), number(a.estimate_both) if a.quantity == "ot" else ""]
        ours = [cell for row in (a, b) for cell in (pair(row.ci_low, row.ci_high), p_value(row.p_value))]
        rows.append([OUTCOMES[a.outcome], label(a.quantity), *effects, f"({low}, {high})" if low else "", *ours])
    first = data.iloc[0]
    share = f"{first['size']}/{first['units']}"
    note = (
        f"Jobs per restaurant. The {first['level'] * 100:g}% {form.replace('_', '-')} intervals and the p-values come "
        f"from {first['draws']:,} subsamples, each of {first['size']} of the {first['units']} restaurants. The "
        f"uncorrected intervals multiply each subsample's deviation by √({share}). The corrected ones also divide it "
        f"by √(1 − {share}). A row with two methods tests their difference. Effects are averaged over New Jersey, "
        "except in the column for both states."
    )
    header = ["Jobs", "Method", "Published effect", "Our effect", "Ours, averaged over both states"]
    header += ["Published 95% interval", "Our uncorrected interval", "Uncorrected p-value"]
    header += ["Our corrected interval", "Corrected p-value"]
    return Table(data, header, rows, note, stubs=2)


def variables() -> Table:
    rows = [
        [name, SECOND_WAVE.get(name, name), "outcome" if name in OUTCOME_FIELDS else "covariate", description]
        for name, description in VARIABLES.items()
    ]
    data = pd.DataFrame(rows, columns=["variable", "second_wave", "role", "description"])
    note = "PCTAFF was asked in the first wave only, so we reuse it for the second."
    return Table(data, ["Variable", "Second wave", "Role", "Description"], rows, note, stubs=4)


def covariate_sets(printed: pd.DataFrame, covariate_summary: pd.DataFrame, standardise: str) -> Table:
    summary, published = covariate_summary.set_index("standardise"), by_id(printed)
    recipe = summary.loc[TABLE5_RECIPE].set_index("outcome")[list(STATISTICS)]
    data = summary.loc[standardise].reset_index().drop(columns=["ties", "cic", "did"])
    data = data.join(recipe.add_prefix("recipe_"), on="outcome")
    data, rows = with_published(data, printed, **{name: f"table5.{{outcome}}.{name}" for name in STATISTICS}), []
    for own in data.to_dict("records"):
        for statistic, name in STATISTICS.items():
            stubs = [OUTCOMES[own["outcome"]] if statistic == "mean" else "", name]
            ours = [number(own[f"recipe_{statistic}"]), number(own[statistic])]
            rows.append([*stubs, published[f"table5.{own['outcome']}.{statistic}"], *ours])
    note = (
        f"Jobs per restaurant, over {data['sets'].iloc[0]} sets of covariates. With separate scales, each state and "
        "wave is standardised on its own, and the effect is averaged over both states. We found this recipe by "
        f"search. The last column averages over New Jersey, and its scaling is: {STANDARDISATIONS[standardise]}."
    )
    last = "Ours, one common scale" if standardise == "common" else "Ours, the config's scaling"
    return Table(data, ["Jobs", "Statistic", "Published", "Ours, separate scales", last], rows, note, stubs=2)
