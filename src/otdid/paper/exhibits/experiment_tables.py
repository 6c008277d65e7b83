"""Experiments as tables, and as text for the terminal."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import pandas as pd

from otdid.output.names import inert, label, method_label
from otdid.output.typeset import Table, number
from otdid.paper.experiments.entries import in_words
from otdid.paper.experiments.measures import with_arguments

MEASURES = {
    "bias": "Bias",
    "largest_bias": "Largest bias",
    "spread": "Spread",
    "rmse": "RMSE",
    "ecdf": "Joint error",
    "coverage": "Coverage",
    "width": "Width",
}
ARGUMENTS = {"gap": "Gap", "outcomes": "Outcomes", "n": "Controls"}  # of our own tables
PAPERS_DESIGNS = {"bivariate": "Table 3's", "gradient": "Table 1's"}
TERMINAL = 110  # characters in a line
FEW_DRAWS = 40
ERRORS = (
    "Nobody is treated, so an estimated effect is all error. Errors are in standard deviations of the true "
    "counterfactual."
)
# The further sentences of a table's note, by the measure that calls for them.
MEANINGS = {
    "bias": "The bias is their mean over all outcomes, in which biases of opposite signs cancel.",
    "largest_bias": (
        "The largest bias is the size of the bias in the outcome where it is largest. Noise alone makes it positive, "
        "so compare it with its standard error."
    ),
    "spread": "The spread is the errors' standard deviation.",
    "rmse": "The RMSE is the errors' root mean square.",
    "ecdf": "The joint error is Table 1's error in the joint distribution function of two outcomes.",
}


def split_arguments(experiment: pd.DataFrame) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The arguments that stay fixed in an experiment, and the values of those that vary."""
    points = [json.loads(text) for text in experiment["arguments"].unique()]
    values = {key: list(dict.fromkeys(point[key] for point in points)) for key in points[0]}
    fixed = {key: own[0] for key, own in values.items() if len(own) == 1}
    return fixed, {key: own for key, own in values.items() if key not in fixed}


def shown(measures: pd.DataFrame) -> list[str]:
    return [measure for measure in MEASURES if measure in set(measures["measure"])]


def cells(rows: pd.DataFrame, measures: list[str]) -> list[str]:
    """One method's measures at one point of a grid. The reason for a missing value stands in the first of them."""
    found = dict.fromkeys(measures, "")
    for row in rows.itertuples():
        digits = {"ecdf": 4, "coverage": 2}.get(row.measure, 3)
        if pd.notna(row.value):
            found[row.measure] = f"{number(row.value, digits)} ({number(row.se, digits)})"
        elif row.measure == "bias":
            found[row.measure] = row.note
    return [found[measure] for measure in measures]


def _rows(experiment: pd.DataFrame, measures: list[str]) -> Iterator[list[str]]:
    _, varying = split_arguments(experiment)
    for text, methods in experiment.groupby("arguments", sort=False):
        point = in_words({key: json.loads(text)[key] for key in varying})
        for k, (method, rows) in enumerate(methods.groupby("method", sort=False)):
            yield [point if k == 0 else "", method_label(method), *cells(rows, measures)]


def _definition(experiment: pd.DataFrame) -> str:
    first, fixed = experiment.iloc[0], in_words(split_arguments(experiment)[0])
    design = f"{first['design']}, with {fixed}" if fixed else first["design"]
    sentences = [f"The design is {design}.", f"There are {first['runs']:,} runs."]
    if 0 < first["draws"] < FEW_DRAWS:
        sentences.append(f"The package takes at least {FEW_DRAWS} subsamples, and fewer make the intervals wider.")
    return " ".join(sentences)


def meaning(measures: pd.DataFrame) -> str:
    sentences = [ERRORS, *(MEANINGS[measure] for measure in shown(measures) if measure in MEANINGS)]
    sentences.append("Monte Carlo standard errors are in brackets.")
    draws = " or ".join(map(str, measures.query("draws > 0")["draws"].unique()))
    if draws:
        sentences.append(
            f"Coverage is the share of the {100 * measures['level'].iloc[0]:g}% t intervals that contain zero. Each "
            f"comes from {draws} subsamples. It is corrected for their size, and makes no allowance for bias."
        )
    if "width" in shown(measures):
        sentences.append("The width is the intervals' mean width, in standard deviations.")
    return " ".join(sentences)


def tidy(measures: pd.DataFrame) -> pd.DataFrame:
    """With a column for each argument, in which a user's text stays text."""
    points = [{key: inert(value) for key, value in json.loads(text).items()} for text in measures["arguments"]]
    arguments = pd.DataFrame(points, measures.index, dtype=object)
    names = measures[["name", "design", "method"]].map(inert)
    return pd.concat([names, arguments, measures[["measure", "value", "se", "runs", "draws", "note"]]], axis=1)


def listed(measures: pd.DataFrame, titles: dict[str, str]) -> Table:
    """All of a user's experiments. The note defines each."""
    columns, rows, notes = shown(measures), [], []
    for name, experiment in measures.groupby("name", sort=False):
        rows += [[titles[name] if k == 0 else "", *row] for k, row in enumerate(_rows(experiment, columns))]
        notes.append(f"{titles[name]}: {_definition(experiment)}")
    header = ["Experiment", "Arguments", "Method", *(MEASURES[measure] for measure in columns)]
    return Table(tidy(measures), header, rows, " ".join([meaning(measures), *notes]), stubs=3)


def for_terminal(titles: dict[str, str], files: list[str], measures: pd.DataFrame | None = None) -> str:
    if measures is None:
        return f"\nThe config lists no experiment, so any {files[0]} is an earlier run's. See docs/experiments.md.\n"
    lines = []
    for name, experiment in measures.groupby("name", sort=False):
        columns = shown(experiment[experiment["value"].notna() | (experiment["measure"] == "bias")])
        rows = [["", "Method", *(MEASURES[measure] for measure in columns)], *_rows(experiment, columns)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *textwrap.wrap(f"{titles[name]}: {_definition(experiment)}", TERMINAL)]
        for row in rows:
            padded = (cell.ljust(widths[k]) if k < 2 else cell.rjust(widths[k]) for k, cell in enumerate(row))
            lines.append(f"  {'  '.join(padded)}".rstrip())
    return "\n".join([*lines, "", *textwrap.wrap(meaning(measures), TERMINAL), "", f"See {' and '.join(files)}.", ""])


def by_size_and_outcomes(measures: pd.DataFrame) -> Table:
    """Our own experiments on the design with no trend. Its outcomes are alike, so no biases cancel."""
    measures = measures[measures["measure"].isin(["bias", "spread", "rmse", "coverage"])]
    columns, rows = shown(measures), []
    for point, methods in with_arguments(measures).groupby(list(ARGUMENTS)):
        for k, (method, own) in enumerate(methods.groupby("method", sort=False)):
            stubs = [f"{value:,}" if k == 0 else "" for value in (*point, own["runs"].iloc[0])]
            rows.append([*stubs, label(method), *cells(own, columns)])
    header = [*ARGUMENTS.values(), "Runs", "Method", *(MEASURES[measure] for measure in columns)]
    return Table(tidy(measures), header, rows, meaning(measures), stubs=5)


def leads(measures: pd.DataFrame) -> Table:
    """OT against CiC in the paper's own designs."""
    errors, rows = measures[measures["measure"] == "ecdf"], []
    for (design, text), methods in errors.groupby(["design", "arguments"], sort=False):
        point, by_method = json.loads(text), methods.set_index("method")
        sizes = f"{point['n']:,}, {point.get('treated', point['n']):,}"
        stubs = [PAPERS_DESIGNS[design], sizes, str(point.get("outcomes", 2)), f"{point['gap']:g}"]
        both = [cells(by_method.loc[[method]], ["ecdf"])[0] for method in ("ot", "cic")]
        ratio = by_method["value"]["cic"] / by_method["value"]["ot"]
        rows.append([*stubs, str(methods["runs"].iloc[0]), *both, number(ratio, 1)])
    header = [
        "Design",
        "Units: controls, treated",
        "Outcomes",
        "Gap",
        "Runs",
        "OT's error",
        "CiC's error",
        "CiC over OT",
    ]
    note = (
        "The error is that of Table 1, on a pair of outcomes that interact and on a grid over their middle 98%. Its "
        "Monte Carlo standard error is in brackets. The gap is added to the first parameter of the treated group's "
        "Beta law. Table 3's groups differ even with no gap, and Table 1's do not."
    )
    return Table(tidy(errors), header, rows, note, stubs=4)
