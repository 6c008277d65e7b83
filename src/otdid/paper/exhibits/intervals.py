"""The audit's figures: the survey's intervals by recipe and by subsample size, and its joint regions."""

from itertools import product

import numpy as np
import pandas as pd

from otdid.output import style
from otdid.output.names import label
from otdid.paper.vocabulary import FORMS, OUTCOMES

METHODS = ["ot", "cic", "did"]
# Name: the legend's text, the offset from the method's row, the marker and the line's width.
LINES = {
    "published": ("Published", -0.3, "s", 1.0),
    "paper": ("Ours, uncorrected", -0.1, "o", 1.4),
    "corrected": ("Ours, corrected", 0.1, "D", 3.0),
    "symmetric": ("Ours, corrected", 0.3, "^", 3.0),
}


@style.styled()
def by_recipe(verdicts: pd.DataFrame, intervals: pd.DataFrame, form: str) -> style.PrintFigure:
    """`form` is that of the uncorrected intervals. The corrected ones are drawn in two, as neither is neutral."""
    published, columns = verdicts.set_index("id")["published"], ["estimate", "ci_low", "ci_high"]
    found = intervals.set_index(["recipe", "form", "quantity", "outcome"])[columns]
    ours = {
        "paper": ("paper", form),
        "corrected": ("corrected", "equal_tailed"),
        "symmetric": ("corrected", "symmetric"),
    }
    figure, panels = style.panels(style.PAGE, 3.4, columns=2, sharey=True)
    for axes, outcome in zip(panels, OUTCOMES, strict=True):
        axes.axvline(0, color="0.5", linewidth=0.8)
        for (row, method), (name, (_, offset, marker, width)) in product(enumerate(METHODS), LINES.items()):
            if name == "published":
                colour, values = "0.45", [float(published[f"table2.{method}.{outcome}.{c}"]) for c in columns]
            else:
                colour, values = style.SERIES[method][0], list(found.loc[(*ours[name], method, outcome)])
            axes.hlines(row + offset, *values[1:], color=colour, linewidth=width)
            axes.plot(values[0], row + offset, marker, color=colour, markerfacecolor="white", markersize=5)
        axes.set_xlabel(f"Effect on {OUTCOMES[outcome].lower()} employees per restaurant")
    panels[0].set_yticks(np.arange(len(METHODS)), map(label, METHODS))
    panels[0].invert_yaxis()
    for name, (text, _, marker, width) in LINES.items():
        colour = "0.45" if name == "published" else "black"
        named = f"{text}, {FORMS[ours[name][1]]}" if name in ours else text
        panels[0].plot([], [], marker=marker, color=colour, markerfacecolor="white", linewidth=width, label=named)
    figure.legend_above(columns=2)
    return figure


@style.styled()
def by_size(intervals_by_size: pd.DataFrame, form: str) -> style.PrintFigure:
    found = intervals_by_size[intervals_by_size["form"] == form].sort_values("size", kind="stable")
    figure, panels = style.panels(style.PAGE, 4.4, rows=2, columns=3, sharex=True, sharey="row")
    for axes, (outcome, method) in zip(panels, product(OUTCOMES, METHODS), strict=True):
        rows = found[(found["outcome"] == outcome) & (found["quantity"] == method)]
        axes.axhline(0, color="0.75", linewidth=0.8)
        axes.axhline(rows["estimate"].iloc[0], color="black", linewidth=0.8, label="Estimate")
        for recipe, dashes in (("paper", ":"), ("corrected", "-")):
            text, _, marker, _ = LINES[recipe]
            ends = rows[rows["recipe"] == recipe].set_index("size")[["ci_low", "ci_high"]]
            axes.plot(ends, color=style.SERIES[method][0], linestyle=dashes, marker=marker, markersize=3)
            axes.plot([], [], color="black", linestyle=dashes, marker=marker, markersize=3, label=text)
        axes.set(title=label(method), xlabel="Subsample size", ylabel=f"Effect on {OUTCOMES[outcome].lower()} jobs")
        axes.label_outer()
    figure.legend_above()
    return figure


@style.styled()
def joint_regions(regions: pd.DataFrame) -> style.PrintFigure:
    figure, (axes,) = style.panels(4.8, 3.9)
    axes.axhline(0, color="0.75", linewidth=0.8)
    axes.axvline(0, color="0.75", linewidth=0.8)
    for method, own in regions.groupby("method", sort=False):
        edge, estimate = (own[own["part"] == part] for part in ("edge", "estimate"))
        marker = {"marker": style.MARKERS[method], "markersize": 4, "markerfacecolor": "white"}
        axes.plot(edge["ft"], edge["pt"], **style.line(method))
        axes.plot(estimate["ft"], estimate["pt"], **style.line(method), **marker)
    axes.plot(0, 0, "x", color="black", label="No effect")
    axes.set_title(f"{100 * regions['level'].iloc[0]:g}% confidence regions")
    axes.set(xlabel="Effect on full-time jobs per restaurant", ylabel="Effect on part-time jobs per restaurant")
    figure.legend_above()
    return figure
