"""What-ifs as a figure: a panel for each outcome, and a row for each what-if."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style
from otdid.output.names import label
from otdid.paper.exhibits.what_if_tables import asked
from otdid.paper.vocabulary import OUTCOMES

# A what-if's title stands above its intervals, so that the figure is narrow enough to be read whole on a phone.
TITLE, OFFSETS = -0.3, {"ot": -0.01, "cic": 0.18, "did": 0.37}  # from the middle of the what-if's row
WIDTH, ROW, MARGINS = 4.6, 0.41, 0.85  # inches across, for a what-if, and around a row of panels
LONGEST_TITLE = 56  # characters
ALONG_AN_AXIS = 26  # characters
FEW = 6  # what-ifs, beyond which an axis is given at the top too


def _panel(axes: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    places = np.arange(len(names))
    axes.vlines(np.zeros(len(names)), places + TITLE / 2, places + 0.5, color="0.3", linewidth=0.8)
    for place in range(0, len(names), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="0.95", linewidth=0, zorder=0)
    for (name, method), forms in rows.groupby(["name", "method"], sort=False):
        height, colour = names.index(name) + OFFSETS[method], style.SERIES[method][0]
        (equal_tailed,) = forms[forms["form"] == "equal_tailed"].itertuples()
        axes.hlines(height, forms["ci_low"].min(), forms["ci_high"].max(), color=colour, linewidth=0.6)
        axes.hlines(height, equal_tailed.ci_low, equal_tailed.ci_high, color=colour, linewidth=1.8)
        ends = [equal_tailed.estimate, equal_tailed.estimate_upper]  # the second is NaN, unless CiC gives a range
        axes.plot(ends, [height] * 2, style.MARKERS[method], color=colour, markerfacecolor="white", markersize=3.5)


def _set_ticks(axes: Axes) -> None:
    """Set as many ticks as leave room between their numbers."""
    low, high = axes.get_xlim()
    for bins in (6, 4, 3, 2):
        axes.locator_params("x", nbins=bins, steps=[1, 2, 5, 10])
        ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
        numbers = axes.xaxis.get_major_formatter().format_ticks(ticks)
        if len(numbers) * (max(map(len, numbers)) + 1) <= ALONG_AN_AXIS:
            return


def _name_rows(axes: Axes, titles: list[str]) -> None:
    axes.set_zorder(1)  # a long title runs on over the next panel
    across = axes.get_yaxis_transform()
    for place, title in enumerate(titles):
        axes.text(0.01, place + TITLE, title, transform=across, va="center", in_layout=False, parse_math=False)


@style.styled()
def intervals(answers: pd.DataFrame) -> style.PrintFigure:
    data = asked(answers)
    outcomes = list(data["outcome"].unique())
    pairs = [outcomes[k : k + 2] for k in range(0, len(outcomes), 2)]
    names = [list(data.loc[data["outcome"].isin(pair), "name"].unique()) for pair in pairs]  # in each row of panels
    titles = data.groupby("name")["title"].first().map(lambda title: textwrap.shorten(title, LONGEST_TITLE))

    counts = [len(own) for own in names]
    height = ROW * sum(counts) + MARGINS * len(pairs) + 0.6
    figure, panels = style.panels(WIDTH, height, len(pairs), 2, height_ratios=counts)
    for k, outcome in enumerate(outcomes):
        own = names[k // 2]
        _panel(panels[k], data[data["outcome"] == outcome], own)
        what = f"Effect on {OUTCOMES[outcome].lower() + ' jobs' if outcome in OUTCOMES else outcome}"
        panels[k].set(title=what, xlabel=what if len(own) > FEW else "", yticks=[], ylim=(len(own) - 0.5, -0.5))
        panels[k].tick_params(top=len(own) > FEW, labeltop=len(own) > FEW)
        _set_ticks(panels[k])
        panels[k].spines["left"].set_visible(False)
        if k % 2 == 0:
            _name_rows(panels[k], [titles[name] for name in own])
    if len(outcomes) % 2:
        panels[-1].set_axis_off()

    for method in OFFSETS:
        pen = {"color": style.SERIES[method][0], "marker": style.MARKERS[method], "markerfacecolor": "white"}
        panels[0].plot([], [], linestyle="", markersize=4, label=label(method), **pen)
    panels[0].plot([], [], color="black", linewidth=1.8, label=f"{100 * data['level'].iloc[0]:g}% equal-tailed")
    panels[0].plot([], [], color="black", linewidth=0.6, label="Other two forms")
    figure.legend_above(columns=2)
    return figure
