"""The specification curve, as a figure and as tables."""

import numpy as np
import pandas as pd

from otdid.output import style
from otdid.output.typeset import Table, number
from otdid.paper.evidence.conclusions import specifications
from otdid.paper.vocabulary import CHOICES, CONCLUSIONS, COUNTED_FORM, MEASURES

SHOWN = ("ft", "pt", "fte", "substitution")
ESTIMATE = {choice: options for choice, options in CHOICES.items() if choice != "form"}  # what makes one estimate


def excludes_zero(rows: pd.DataFrame) -> pd.Series:
    return (rows["ci_low"] > 0) | (rows["ci_high"] < 0)


def _distinct(answers: pd.DataFrame) -> pd.DataFrame:
    """CiC and DiD take one outcome at a time, so units cannot change them, and they are listed once."""
    return specifications(answers).query("method == 'ot' or (method in ['cic', 'did'] and units == 'heads')")


@style.styled()
def curve(answers: pd.DataFrame) -> style.PrintFigure:
    """A column for each estimate, with its interval in the form of the paper's Table 2."""
    rows = _distinct(answers[answers["form"] == COUNTED_FORM]).set_index(list(ESTIMATE))
    order = pd.MultiIndex.from_product(ESTIMATE.values(), names=list(ESTIMATE)).intersection(rows.index, sort=False)
    places = np.arange(len(order))
    figure, panels = style.panels(style.PAGE, 7.8, rows=5, sharex=True, height_ratios=[1, 1, 1, 1, 1.75])
    for axes, outcome in zip(panels, SHOWN, strict=False):
        own = rows[rows["outcome"] == outcome].loc[order]
        colours = [style.SERIES[method][0] for method in order.get_level_values("method")]
        axes.axhline(0, color="0.5", linewidth=0.8)
        axes.vlines(places, own["ci_low"], own["ci_high"], colors=colours, linewidth=0.9)
        faces = np.where(excludes_zero(own), colours, "white")
        axes.scatter(places, own["estimate"], s=14, facecolors=faces, edgecolors=colours, linewidths=0.8, zorder=3)
        axes.set_title(MEASURES[outcome], loc="left")
        axes.set_ylabel("Jobs per\nrestaurant")
        axes.tick_params(bottom=False)
    for face, text in (("black", "The interval excludes zero"), ("white", "It includes zero")):
        panels[0].scatter([], [], s=14, facecolors=face, edgecolors="black", label=text)

    grid, labels = panels[-1], []
    heights: list[float] = []
    for gaps, (choice, options) in enumerate(ESTIMATE.items()):
        for option, text in options.items():
            heights.append(len(heights) + 0.6 * gaps)
            labels.append(text)
            taken = places[order.get_level_values(choice) == option]
            colour = style.SERIES[option][0] if choice == "method" else "0.2"
            grid.axhline(heights[-1], color="0.92", linewidth=0.6, zorder=0)
            grid.scatter(taken, np.full(len(taken), heights[-1]), s=9, marker="s", color=colour)
    grid.set_yticks(heights, labels)
    grid.set(xticks=[], xlim=(-1, len(order)), ylim=(heights[-1] + 1, -1))
    grid.set_xlabel(f"The {len(order)} estimates, each in the same column of every panel")
    figure.align_ylabels(panels[:-1])
    figure.legend_above()
    return figure


def listed(answers: pd.DataFrame) -> Table:
    data = _distinct(answers).assign(restaurants=lambda rows: rows["treated"] + rows["controls"])
    results = ["method", "outcome", "estimate", "ci_low", "ci_high", "p_value", "std_error"]
    data = data[[*results, "closed", "adjusted", "form", "restaurants", "units", "level", "draws"]]
    rows = []
    marked = data.assign(significant=excludes_zero(data))
    for (method, units, closed, adjusted), found in marked.groupby(list(ESTIMATE), sort=False):
        names = [CHOICES["method"][method], CHOICES["units"][units], closed, "no" if adjusted == "none" else "yes"]
        by_outcome = found.groupby("outcome").agg({"estimate": "first", "significant": "sum"}).loc[list(MEASURES)]
        rows.append(names + [f"{number(row.estimate)} ({row.significant}/3)" for row in by_outcome.itertuples()])
    first = data.iloc[0]
    note = (
        "Jobs per restaurant. The brackets say how many "
        f"of the three forms of corrected {100 * first['level']:g}% interval exclude zero. The data file has "
        "every interval, and its number of subsamples. Closed restaurants are in the sample or out of it. The "
        "adjustment is for chain and ownership. CiC's t interval allows for tied head counts, and its other two do not."
    )
    header = ["Method", "Distance in", "Closed ones", "Adjusted", *MEASURES.values()]
    return Table(data, header, rows, note, stubs=4)


def counted(conclusions: pd.DataFrame) -> Table:
    forms = CHOICES["form"]
    significant = conclusions.pivot(index="conclusion", columns="form", values="significant")[list(forms)]
    totals = conclusions.groupby("conclusion").first()
    rows = [[text, *map(str, [totals["in_sign"][name], *significant.loc[name]])] for name, text in CONCLUSIONS.items()]
    note = (
        f"In how many of OT's {totals['specifications'].iloc[0]} specifications the estimates have the signs that the "
        "conclusion needs, and in how many every corrected interval that it needs excludes zero. A limit near "
        "zero can cross it with other random subsamples, and so change a count."
    )
    header = ["The conclusion needs", "Right signs", *(f"{form} intervals exclude zero" for form in forms.values())]
    return Table(conclusions, header, rows, note)
