"""OT's bias and coverage against how near the controls lie to the treated, as a figure and as a table."""

import json
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from otdid.output import style
from otdid.output.names import label
from otdid.output.typeset import Table, number
from otdid.paper.exhibits import experiment_tables
from otdid.paper.exhibits.marks import pens_of
from otdid.paper.experiments.measures import with_arguments

# Each design's name, and its marker with that marker's size.
DESIGNS = {
    "no_trend": ("No trend", "o", 3.5),
    "bivariate": ("The paper's design", "*", 9),
    "survey_like": ("Like the survey", "s", 5),
    "tied": ("Heavy ties", "^", 5),
}
COLUMNS = ["largest_bias", "spread", "rmse", "coverage", "width"]


def _placed(measures: pd.DataFrame, shifts: pd.DataFrame) -> pd.DataFrame:
    return measures.merge(shifts[["design", "arguments", "shift"]], how="left")


def _panel(axes: Axes, rows: pd.DataFrame) -> None:
    """A line joins the design with no trend at its several gaps. The debiased estimate has hollow markers."""
    for method, pen in pens_of(["ot", "ot_debiased"]).items():
        colour, is_plain = pen["color"], method == "ot"
        look: dict[str, Any] = {"color": colour, "markerfacecolor": colour if is_plain else "none", "linewidth": 1}
        line = "-" if is_plain else ":"
        for design, curve in rows[rows["method"] == method].groupby("design", sort=False):
            _, marker, size = DESIGNS[design]
            marks: dict[str, Any] = {"marker": marker, "markersize": size, "elinewidth": 0.6}
            marks["linestyle"] = line if design == "no_trend" else ""
            axes.errorbar(curve["shift"], curve["value"], 2 * curve["se"], **look, **marks)
        axes.plot([], [], marker="o", markersize=3.5, linestyle=line, label=label(method), **look)


@style.styled()
def figure(measures: pd.DataFrame, shifts: pd.DataFrame) -> style.PrintFigure:
    """A column for each number of outcomes. It shows the designs that have the survey's number of controls."""
    data = with_arguments(_placed(measures, shifts)).fillna({"outcomes": 2})
    data = data[data["n"] == data.query("design == 'survey_like'")["n"].iloc[0]]
    counts, level = sorted(data["outcomes"].unique()), data["level"].iloc[0]
    whole, panels = style.panels(style.PAGE, 5, 2, len(counts), sharex=True, sharey="row")
    for axes, (measure, count) in zip(panels, product(("largest_bias", "coverage"), counts), strict=True):
        _panel(axes, data[(data["measure"] == measure) & (data["outcomes"] == count)])
        axes.axhline(level if measure == "coverage" else 0, color="0.6", linewidth=0.8, zorder=0)
    biases, coverages = panels.reshape(2, -1)
    for axes, count in zip(biases, counts, strict=True):
        axes.set_title(f"{count:g} outcomes")
    for name, marker, size in DESIGNS.values():
        panels[-1].plot([], [], marker, color="0.4", markersize=size, label=name)
    for place, axes in product(shifts.query("design == 'survey'")["shift"], (biases[0], coverages[0])):
        axes.axvline(place, color="black", linewidth=0.8, linestyle="--", zorder=0)
        height = 0.95 if axes is biases[0] else 0.05
        axes.text(place, height, " ← The survey", va="center", transform=axes.get_xaxis_transform())
    biases[0].set(xlim=(-0.02, None), ylabel="Largest bias in an outcome,\nin standard deviations")
    coverages[0].set(ylim=(min(coverages[0].get_ylim()[0], 0.6), 1.02))
    coverages[0].set_ylabel(f"{100 * level:g}% intervals that\ncontain the truth")
    coverages[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    across = "Lack of overlap: how far rounding to the nearest control\nmoves the treated group's mean"
    whole.supxlabel(f"{across}, in standard deviations", fontsize="medium")
    whole.legend_above(columns=3)
    return whole


def _in_words(design: str, arguments: dict[str, float]) -> str:
    name, _, _ = DESIGNS[design]
    if "outcomes" in arguments:
        return f"{name}, {arguments['outcomes']} outcomes, gap {arguments['gap']:g}"
    return f"{name}, {arguments['n']:,} controls"


def table(measures: pd.DataFrame, shifts: pd.DataFrame) -> Table:
    placed, rows = _placed(measures, shifts), []
    for (design, text), methods in placed.groupby(["design", "arguments"], sort=False):
        about = [number(methods["shift"].iloc[0], 3), str(methods["runs"].iloc[0])]
        for k, (method, own) in enumerate(methods.groupby("method", sort=False)):
            name, *facts = [_in_words(design, json.loads(text)), *about] if k == 0 else ["", "", ""]
            rows.append([name, label(method), *facts, *experiment_tables.cells(own, COLUMNS)])
    sentences = [
        "The shift is how far rounding to the nearest control moves the treated group's earlier mean. It is in that "
        "group's standard deviations, as a root mean square over the outcomes."
    ]
    for survey in shifts.query("design == 'survey'").itertuples():
        sentences.append(f"The survey's is {number(survey.shift, 3)}, or at most {number(survey.in_own_units)} jobs.")
    sentences.append(experiment_tables.meaning(placed[placed["measure"].isin(COLUMNS)]))
    header = ["Design", "Method", "Shift", "Runs", *(experiment_tables.MEASURES[measure] for measure in COLUMNS)]
    return Table(experiment_tables.tidy(placed).join(placed["shift"]), header, rows, " ".join(sentences), stubs=2)
