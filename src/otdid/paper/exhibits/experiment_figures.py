"""A user's experiments as a figure, along their grids."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style
from otdid.paper.exhibits.experiment_tables import MEASURES, shown, split_arguments
from otdid.paper.exhibits.marks import pens_of
from otdid.paper.experiments.entries import in_words

PANEL, ROW = 2.1, 2.1  # inches
MOST_TICKS, TITLE_WIDTH = 5, 100


def _curves(measures: pd.DataFrame, titles: dict[str, str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """For each row of panels: its title, the argument along its axis, and its measures with that argument as `x`.

    The axis is the argument with the most values. Each combination of the others gets a row of its own.
    """
    for name, experiment in measures.groupby("name", sort=False):
        _, varying = split_arguments(experiment)
        along = max(varying, key=lambda key: len(varying[key]), default="")
        points = [json.loads(text) for text in experiment["arguments"]]
        others = [in_words({key: point[key] for key in varying if key != along}) for point in points]
        placed = experiment.assign(x=[str(point.get(along, "")) for point in points], others=others)
        for words, rows in placed.groupby("others", sort=False):
            yield ": ".join(filter(None, [titles[name], words])), along, rows


def _panel(axes: Axes, rows: pd.DataFrame, pens: dict[str, dict[str, Any]]) -> None:
    """One measure. The values of the argument are evenly spaced, and the methods are set slightly apart."""
    first, ticks = rows.iloc[0], list(rows["x"].unique())
    axes.set_ylabel(MEASURES[first["measure"]])
    if rows["value"].isna().all():
        axes.text(0.5, 0.5, textwrap.fill(first["note"].capitalize(), 14), ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    curves = rows.groupby("method", sort=False)
    for aside, (method, curve) in zip(np.linspace(-0.2, 0.2, len(curves) + 2)[1:], curves, strict=False):
        places = np.arange(len(ticks)) + aside
        axes.errorbar(places, curve["value"], 2 * curve["se"], markerfacecolor="white", linewidth=1, **pens[method])
    axes.axhline(first["level"] if first["measure"] == "coverage" else 0, color="0.6", linewidth=0.8, zorder=0)
    if first["measure"] == "coverage":
        axes.set_ylim(max(axes.get_ylim()[0], -0.02), 1.02)
    for place in np.flatnonzero(rows.groupby("x", sort=False)["value"].count() == 0).tolist():
        axes.text(place, 0.5, "none", ha="center", rotation=90, transform=axes.get_xaxis_transform())
    step = -(-len(ticks) // MOST_TICKS)
    is_crowded = max(map(len, ticks)) * len(ticks[::step]) > 12
    axes.set_xticks(range(0, len(ticks), step), map(style.plain, ticks[::step]), rotation=90 if is_crowded else 0)
    axes.set_xlim(-0.5, len(ticks) - 0.5)


@style.styled()
def along_the_grid(measures: pd.DataFrame, titles: dict[str, str]) -> style.PrintFigure:
    """A panel for each measure. Bars are two standard errors."""
    curves, columns, pens = list(_curves(measures, titles)), shown(measures), pens_of(list(measures["method"].unique()))
    figure, panels = style.panels(PANEL * len(columns), ROW * len(curves) + 0.5, len(curves), len(columns))
    for row, (title, along, rows) in zip(panels.reshape(len(curves), -1), curves, strict=True):
        for axes, measure in zip(row, columns, strict=True):
            own = rows[rows["measure"] == measure]
            if own.empty:
                axes.set_axis_off()
            else:
                _panel(axes, own, pens)
                axes.set_xlabel(style.plain(along))
        row[0].set_title(style.plain(textwrap.fill(title, TITLE_WIDTH)), loc="left", fontweight="bold", pad=10)
    figure.legend_above()
    return figure
