"""What-ifs as a figure: a panel for each outcome, and a row for each what-if."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style
from otdid.output.names import label
from otdid.paper.vocabulary import OUTCOMES

OFFSETS = {"ot": -0.24, "cic": 0, "did": 0.24}  # from the what-if's row
ROW, MARGINS = 0.36, 0.65  # inches for a what-if, and around a row of panels
TITLE_WIDTH, LONGEST_TITLE = 34, 66  # characters


def _panel(axes: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    axes.axvline(0, color="0.5", linewidth=0.8)
    for place in range(0, len(names), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="0.95", linewidth=0, zorder=0)
    for (name, method), forms in rows.groupby(["name", "method"], sort=False):
        height, colour = names.index(name) + OFFSETS[method], style.SERIES[method][0]
        (equal_tailed,) = forms[forms["form"] == "equal_tailed"].itertuples()
        axes.hlines(height, forms["ci_low"].min(), forms["ci_high"].max(), color=colour, linewidth=0.6)
        axes.hlines(height, equal_tailed.ci_low, equal_tailed.ci_high, color=colour, linewidth=1.8)
        ends = [equal_tailed.estimate, equal_tailed.estimate_upper]  # the second is NaN, unless CiC gives a range
        axes.plot(ends, [height] * 2, style.MARKERS[method], color=colour, markerfacecolor="white", markersize=4)


@style.styled()
def intervals(answers: pd.DataFrame) -> style.PrintFigure:
    data = answers[answers["is_asked"]]
    outcomes = list(data["outcome"].unique())
    pairs = [outcomes[k : k + 2] for k in range(0, len(outcomes), 2)]
    names = [list(data.loc[data["outcome"].isin(pair), "name"].unique()) for pair in pairs]  # in each row of panels
    titles = data.groupby("name")["title"].first().map(lambda title: textwrap.shorten(title, LONGEST_TITLE))

    counts = [len(own) for own in names]
    height = ROW * sum(counts) + MARGINS * len(pairs) + 0.6
    figure, panels = style.panels(style.PAGE, height, len(pairs), 2, sharey="row", height_ratios=counts)
    for k, outcome in enumerate(outcomes):
        own = names[k // 2]
        _panel(panels[k], data[data["outcome"] == outcome], own)
        panels[k].set_xlabel(f"Effect on {OUTCOMES[outcome].lower() + ' jobs' if outcome in OUTCOMES else outcome}")
        labels = [textwrap.fill(titles[name], TITLE_WIDTH).replace("$", r"\$") for name in own]
        panels[k].set_yticks(np.arange(len(own)), labels)
        panels[k].set_ylim(len(own) - 0.5, -0.5)
        panels[k].tick_params(left=False)
        panels[k].locator_params("x", nbins=4)
    if len(outcomes) % 2:
        panels[-1].set_axis_off()

    for method in OFFSETS:
        pen = {"color": style.SERIES[method][0], "marker": style.MARKERS[method], "markerfacecolor": "white"}
        panels[0].plot([], [], linestyle="", markersize=4, label=label(method), **pen)
    panels[0].plot(
        [], [], color="black", linewidth=1.8, label=f"{100 * data['level'].iloc[0]:g}% equal-tailed interval"
    )
    panels[0].plot([], [], color="black", linewidth=0.6, label="Other two forms")
    figure.legend_above(columns=5)
    return figure
