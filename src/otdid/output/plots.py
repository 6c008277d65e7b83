"""Figures of a user's effects, each from one tidy table."""

import numpy as np
import pandas as pd

from otdid.output import style
from otdid.output.names import label


def _plain(name: object) -> str:
    """A user's name, which matplotlib must not read as a formula."""
    return str(name).replace("$", r"\$")


def _by_outcome(table: pd.DataFrame) -> tuple[style.PrintFigure, list[tuple]]:
    """A figure, and (axes, outcome, its rows) for each outcome."""
    groups = list(table.groupby("outcome", sort=False))
    count = len(groups)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, panels = style.panels(style.PAGE if count > 1 else 5, 0.5 + 2.3 * rows, rows, columns)
    for spare in panels[count:]:
        spare.remove()
    return figure, [(axes, _plain(outcome), own) for axes, (outcome, own) in zip(panels, groups, strict=False)]


@style.styled()
def effects(table: pd.DataFrame) -> style.PrintFigure:
    figure, panels = _by_outcome(table)
    for axes, outcome, rows in panels:
        colours, places = [style.SERIES[method][0] for method in rows["method"]], np.arange(len(rows))
        axes.axvline(0, color="0.75", linewidth=0.8)
        axes.hlines(places, rows["ci_low"], rows["ci_high"], colors=colours)
        axes.scatter(rows["estimate"], places, c=colours)
        axes.set_yticks(places, map(label, rows["method"]))
        axes.set(xlabel=f"Average effect on {outcome}", ylim=(len(rows) - 0.5, -0.5))
    return figure


@style.styled()
def quantiles(table: pd.DataFrame) -> style.PrintFigure:
    """Every method's curve, and the first one's intervals."""
    figure, panels = _by_outcome(table)
    for axes, outcome, rows in panels:
        axes.axhline(0, color="0.75", linewidth=0.8)
        for method, curve in rows.groupby("method", sort=False):
            axes.plot(curve["quantile"], curve["estimate"], **style.line(method))
            if method == rows["method"].iloc[0] and curve["ci_low"].notna().any():
                for ends, name, alpha in (("ci", "pointwise", 0.25), ("band", "uniform", 0.1)):
                    shade = {"color": style.SERIES[method][0], "alpha": alpha, "label": f"{label(method)}, {name}"}
                    axes.fill_between(curve["quantile"], curve[f"{ends}_low"], curve[f"{ends}_high"], lw=0, **shade)
        axes.set(xlabel="Quantile", ylabel=f"Effect on {outcome}")
    figure.legend_above(5 if len(panels) > 1 else 3)
    return figure


@style.styled()
def event_times(table: pd.DataFrame) -> style.PrintFigure:
    """Each method's effects side by side, with a thick pointwise interval inside a thin uniform band."""
    figure, panels = _by_outcome(table)
    times, methods = np.sort(table["event_time"].unique()), table["method"].unique()
    step = np.diff(times).min(initial=times[-1] - times[0]) or 1
    for axes, outcome, rows in panels:
        axes.axhline(0, color="0.75", linewidth=0.8)
        axes.axvline(-step / 2, color="0.75", linewidth=0.8, linestyle="--")
        for k, (method, own) in enumerate(rows.groupby("method", sort=False)):
            x, colour = own["event_time"] + 0.6 * step * ((k + 0.5) / len(methods) - 0.5), style.SERIES[method][0]
            axes.vlines(x, own["band_low"], own["band_high"], colors=colour, linewidth=0.7)
            axes.vlines(x, own["ci_low"], own["ci_high"], colors=colour, linewidth=2)
            marker = {"marker": style.MARKERS[method], "markerfacecolor": "white", "markersize": 4}
            axes.plot(x, own["estimate"], linestyle="", color=colour, label=label(method), **marker)
        axes.set(xlabel="Time since adoption", ylabel=f"Effect on {outcome}")
        axes.locator_params("x", integer=True)
    if table["ci_low"].notna().any():
        for width, text in ((2, "Pointwise"), (0.7, "Uniform")):
            axes.plot([], [], color="0.3", linewidth=width, label=text)
    figure.legend_above(5 if len(panels) > 1 else 3)
    return figure


@style.styled()
def marginals(table: pd.DataFrame) -> style.PrintFigure:
    """From the columns outcome, series, value and share."""
    figure, panels = _by_outcome(table)
    for axes, outcome, rows in panels:
        for series, steps in rows.groupby("series", sort=False):
            axes.step(steps["value"], steps["share"], where="post", **style.line(series))
        axes.set(xlabel=f"{outcome}, treated, after", ylabel="Share at or below")
    figure.legend_above()
    return figure


@style.styled()
def joint(table: pd.DataFrame, names: list[str]) -> style.PrintFigure:
    """From the columns series, level, x and y."""
    figure, (axes,) = style.panels(5, 4.4)
    for (series, _), curve in table.groupby(["series", "level"], sort=False):
        axes.step(curve["x"], curve["y"], where="post", **style.line(series))
    axes.set(xlabel=_plain(names[0]), ylabel=_plain(names[1]))
    axes.set_title(f"Where the joint CDF reaches {', '.join(f'{level:g}' for level in table['level'].unique())}")
    figure.legend_above()
    return figure
