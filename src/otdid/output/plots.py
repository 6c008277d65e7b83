"""Figures of a user's effects, each from one tidy table."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from otdid.output import style
from otdid.output.names import label

MIDDLE = (0.1, 0.9)  # the quantiles that enclose the middle of a series
FAR = 5  # an outlier lies more than so many widths of the middle beyond it


def by_outcome(table: pd.DataFrame, *, stacked: bool = False) -> tuple[style.PrintFigure, list[tuple]]:
    """A figure, and (axes, outcome, its rows) for each outcome."""
    groups = list(table.groupby("outcome", sort=False))
    count = len(groups)
    columns = 1 if stacked else 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, panels = style.panels(
        style.PAGE if count > 1 or stacked else 5, 0.5 + (3.5 if stacked else 2.3) * rows, rows, columns
    )
    for spare in panels[count:]:
        spare.remove()
    return figure, [(axes, style.plain(outcome), own) for axes, (outcome, own) in zip(panels, groups, strict=False)]


def _bulk(steps: pd.DataFrame) -> tuple[float, float]:
    """The ends of one series' values, without those that lie many times the width of its middle beyond that."""
    values = steps["value"].to_numpy()
    low, high = values[steps["share"].searchsorted(MIDDLE).clip(max=len(values) - 1)]
    if low == high:  # one value has nearly all the weight, so the nearest other sets the width
        high = low + np.abs(values - low).min(where=values != low, initial=np.inf)
    reach = FAR * (high - low)
    near = values[(low - reach <= values) & (values <= high + reach)]
    return near[0], near[-1]


def _leave_out_outliers(set_limits: Callable[..., Any], steps: pd.DataFrame) -> str:
    """Scale an axis to the bulk of every series. Returns the words that its label then needs."""
    ends = np.array([_bulk(own) for _, own in steps.groupby("series")])
    margin = 0.05 * np.ptp(ends)
    low, high = ends.min() - margin, ends.max() + margin
    is_off = ~steps["value"].between(low, high)
    if not is_off.any() or not margin:
        return ""
    set_limits(low, high)
    count = steps["points"][is_off].sum() if "points" in steps else is_off.sum()
    return f"\n({count:,} {'point lies' if count == 1 else 'points lie'} off the scale)"


@style.styled()
def effects(table: pd.DataFrame) -> style.PrintFigure:
    figure, panels = by_outcome(table)
    for axes, outcome, rows in panels:
        colours, places = [style.SERIES[method][0] for method in rows["method"]], np.arange(len(rows))
        axes.axvline(0, color="0.75", linewidth=0.8)
        axes.hlines(places, rows["ci_low"], rows["ci_high"], colors=colours)
        axes.scatter(rows["estimate"], places, c=colours)
        axes.set_yticks(places, map(label, rows["method"]))
        axes.set(xlabel=f"Average effect on {outcome}", ylim=(len(rows) - 0.5, -0.5))
    return figure


@style.styled()
def region(edges: pd.DataFrame, effects: pd.DataFrame, names: list[str], level: float) -> style.PrintFigure:
    """`edges` has points around each method's region for the two named outcomes, and `effects` their estimates."""
    figure, (axes,) = style.panels(5, 4.4)
    axes.axhline(0, color="0.75", linewidth=0.8)
    axes.axvline(0, color="0.75", linewidth=0.8)
    axes.plot(0, 0, "x", color="black", label="No effect")
    for method, edge in edges.groupby("method", sort=False):
        axes.plot(edge["x"], edge["y"], **style.line(method))
        own = effects[effects["method"] == method].iloc[:2]
        axes.plot(*own["estimate"], style.MARKERS[method], color=style.SERIES[method][0], markersize=4)
    first, second = (f"Average effect on {style.plain(name)}" for name in names)
    axes.set(xlabel=first, ylabel=second, title=f"{100 * level:g}% confidence regions for both effects at once")
    figure.legend_above(3)
    return figure


@style.styled()
def quantiles(table: pd.DataFrame) -> style.PrintFigure:
    """Every method's curve, and the first one's intervals."""
    figure, panels = by_outcome(table)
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
def marginals(table: pd.DataFrame) -> style.PrintFigure:
    """From the columns outcome, series, value and share, and perhaps the number of `points` at each value."""
    figure, panels = by_outcome(table)
    for axes, outcome, rows in panels:
        for series, steps in rows.groupby("series", sort=False):
            values, shares = np.append(steps["value"].iloc[0], steps["value"]), np.append(0, steps["share"])
            axes.step(values, shares, where="post", **style.line(series))
        off = _leave_out_outliers(axes.set_xlim, rows)
        axes.set(xlabel=f"{outcome}, treated, after{off}", ylabel="Share at or below")
    figure.legend_above()
    return figure


@style.styled()
def joint(table: pd.DataFrame, names: list[str], steps: pd.DataFrame) -> style.PrintFigure:
    """From the columns series, level, x and y. The table of `marginals`, as `steps`, keeps outliers off the scale."""
    figure, (axes,) = style.panels(5, 4.4)
    for (series, _), curve in table.groupby(["series", "level"], sort=False):
        axes.step(curve["x"], curve["y"], where="post", marker="." if len(curve) == 1 else "", **style.line(series))
    for name, axis, set_limits in zip(names, (axes.xaxis, axes.yaxis), (axes.set_xlim, axes.set_ylim), strict=False):
        off = _leave_out_outliers(set_limits, steps[steps["outcome"] == name])
        axis.set_label_text(style.plain(name) + off)
    axes.set_title(f"Where the joint CDF reaches {', '.join(f'{level:g}' for level in table['level'].unique())}")
    figure.legend_above()
    return figure
