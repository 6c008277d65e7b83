"""The figure of an event study's effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array
from matplotlib.markers import CARETDOWN, CARETUP
from matplotlib.ticker import MaxNLocator

from otdid.output import plots, style
from otdid.output.names import label

ENDS = ["estimate", "band_low", "band_high"]  # of what is drawn
WELL_SUPPORTED = 10  # units on each side of an event time, for it to set the scale; or half as many as the best has


def _is_well_supported(rows: pd.DataFrame) -> pd.Series:
    support = rows[["treated", "controls"]].min(axis=1)
    return support >= min(WELL_SUPPORTED, support.max() / 2)


def _scale_to(axes: Any, rows: pd.DataFrame) -> None:
    values = np.append(rows.filter(ENDS), 0)
    low, high = np.nanmin(values), np.nanmax(values)
    margin = 0.1 * (high - low) or 1
    axes.set_ylim(low - margin, high + margin)


def _mark_what_is_cut(axes: Any, rows: pd.DataFrame, size: float) -> None:
    ends, (low, high) = rows.filter(ENDS), axes.get_ylim()
    for is_cut, edge, arrow in ((ends.min(axis=1) < low, low, CARETDOWN), (ends.max(axis=1) > high, high, CARETUP)):
        if is_cut.any():
            arrows = {"marker": arrow, "markersize": 5 * size, "label": "Runs off the scale"}
            axes.plot(rows["x"][is_cut], np.full(is_cut.sum(), edge), linestyle="", color="0.2", **arrows)


def _count_the_units(axes: Any, rows: pd.DataFrame, counted: str) -> None:
    """Along the top, at as many event times as there is room for."""
    counts = rows.groupby("event_time")[["treated", "controls"]].first()
    room = np.ptp(axes.get_xlim()) * (len(str(counts.max(axis=None))) + 1.5) / 85  # which one label needs
    shown: list[float] = []
    for time in sorted(counts.index, key=abs):
        if all(abs(time - other) >= room for other in shown):
            shown.append(time)
    top = axes.secondary_xaxis("top")
    top.set_xticks(shown, [f"{treated}\n{controls}" for treated, controls in counts.loc[shown].to_numpy()], fontsize=7)
    top.set_xlabel(f"Treated {counted}, and below them their fewest controls")


@style.styled()
def event_times(table: pd.DataFrame, bases: Sequence[float], unit: str, counted: str) -> style.PrintFigure:
    """Each method's effects side by side, with a thick pointwise interval inside a thin uniform band.

    An event time that rests on a few units is pale and does not set the scale, as its band would flatten the others.
    """
    times, methods = np.union1d(table["event_time"], bases), table["method"].unique().tolist()
    step = np.diff(times).min(initial=times[-1] - times[0]) or 1
    size = np.clip(60 * step / (np.ptp(times) + step) / len(methods), 0.4, 1)  # of the marks, smaller in a crowd
    aside = 0.7 * step * ((table["method"].map(methods.index) + 0.5) / len(methods) - 0.5)
    table = table.assign(x=table["event_time"] + aside, alpha=np.where(_is_well_supported(table), 1, 0.3))
    figure, panels = plots.by_outcome(table, stacked=True)
    for axes, outcome, rows in panels:
        axes.axhline(0, color="0.75", linewidth=0.8)
        axes.axvline(-step / 2, color="0.75", linewidth=0.8, linestyle="--")
        for method, own in rows.groupby("method", sort=False):
            colour = style.SERIES[method][0]
            colours = to_rgba_array(colour, own["alpha"].to_numpy())
            axes.vlines(own["x"], own["band_low"], own["band_high"], colors=colours, linewidth=0.7 * size)
            axes.vlines(own["x"], own["ci_low"], own["ci_high"], colors=colours, linewidth=2 * size)
            marker = {"marker": style.MARKERS[method], "markerfacecolor": "white", "markersize": 4 * size}
            axes.plot(own["x"], own["estimate"], linestyle="", color=colour, label=label(method), **marker)
        if len(bases):
            axes.plot(bases, np.zeros(len(bases)), "x", color="black", markersize=5, label="Base period")
        axes.set(xlabel=f"{unit.capitalize() or 'Time'} since adoption", ylabel=f"Effect on {outcome}")
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        _scale_to(axes, rows[rows["alpha"] == 1])
        _mark_what_is_cut(axes, rows, size)
        _count_the_units(axes, rows, counted)
    if table["ci_low"].notna().any():
        for width, text in ((2, "Pointwise"), (0.7, "Uniform")):
            axes.plot([], [], color="0.3", linewidth=width, label=text)
        if (table["alpha"] < 1).any():
            axes.plot([], [], color="0.3", linewidth=2, alpha=0.3, label=f"Few {counted}")
    figure.legend_above(4)
    return figure
