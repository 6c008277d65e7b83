"""What-ifs as a figure: a panel for each outcome, and a row for each what-if."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style
from otdid.paper.exhibits.marks import pens_of
from otdid.paper.exhibits.what_if_tables import asked
from otdid.paper.vocabulary import OUTCOMES, SECTIONS

# A what-if's title stands above its intervals, so that the figure is narrow enough to be read whole on a phone.
HEADING, TITLE, LINE = 0.3, 0.17, 0.08  # inches down: for a group's heading, a what-if's title, and each method
WIDTH, MARGINS, LEGEND_ROW = 4.6, 0.85, 0.2  # inches across, around a row of panels, and for a row of the legend
LONGEST_TITLE = 56  # characters
ALONG_AN_AXIS = 26  # characters
FEW = 6  # what-ifs, beyond which an axis is given at the top too


def _layout(rows: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """For each what-if, its title, any heading above it, and the inches down to its top and its bottom."""
    places = rows.groupby("name", sort=False).agg(title=("title", "first"), methods=("method", "nunique"))
    places["heading"] = [headings.get(name, "") for name in places.index]
    heights = TITLE + LINE * places["methods"]
    places["bottom"] = (heights + np.where(places["heading"] == "", 0, HEADING)).cumsum()
    places["top"] = places["bottom"] - heights
    return places


def _panel(axes: Axes, rows: pd.DataFrame, places: pd.DataFrame, pens: dict[str, dict[str, Any]]) -> None:
    axes.vlines(np.zeros(len(places)), places["top"] + TITLE, places["bottom"], color="0.3", linewidth=0.8)
    for place in places[::2].itertuples():
        axes.axhspan(place.top, place.bottom, color="0.95", linewidth=0, zorder=0)
    for name, what_if in rows.groupby("name", sort=False):
        for k, (method, forms) in enumerate(what_if.groupby("method", sort=False)):
            height, colour = places["top"][name] + TITLE + LINE * (k + 0.4), pens[method]["color"]
            (equal_tailed,) = forms[forms["form"] == "equal_tailed"].itertuples()
            axes.hlines(height, forms["ci_low"].min(), forms["ci_high"].max(), color=colour, linewidth=0.6)
            axes.hlines(height, equal_tailed.ci_low, equal_tailed.ci_high, color=colour, linewidth=1.8)
            ends = [equal_tailed.estimate, equal_tailed.estimate_upper]  # the second is NaN, unless CiC gives a range
            axes.plot(ends, [height] * 2, linestyle="", markerfacecolor="white", **pens[method])
    axes.set(yticks=[], ylim=(places["bottom"].max(), 0))
    axes.spines["left"].set_visible(False)


def _set_ticks(axes: Axes) -> None:
    """Set as many ticks as leave room between their numbers."""
    low, high = axes.get_xlim()
    for bins in (6, 4, 3, 2):
        axes.locator_params("x", nbins=bins, steps=[1, 2, 5, 10])
        ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
        numbers = axes.xaxis.get_major_formatter().format_ticks(ticks)
        if len(numbers) * (max(map(len, numbers)) + 1) <= ALONG_AN_AXIS:
            return


def _name_rows(axes: Axes, places: pd.DataFrame) -> None:
    axes.set_zorder(1)  # a long title runs on over the next panel
    across = axes.get_yaxis_transform()
    pen: dict[str, Any] = {"transform": across, "va": "center", "in_layout": False, "parse_math": False}
    for place in places.itertuples():
        axes.text(0.01, place.top + TITLE / 2, textwrap.shorten(place.title, LONGEST_TITLE), **pen)
        axes.text(0.01, place.top - HEADING / 3, place.heading, fontweight="bold", **pen)


@style.styled()
def intervals(answers: pd.DataFrame, headings: dict[str, str] | None = None) -> style.PrintFigure:
    """`headings` go above the what-ifs that they are listed under."""
    data = asked(answers)
    outcomes, pens = list(data["outcome"].unique()), pens_of(data["method"].unique())
    pairs = [outcomes[k : k + 2] for k in range(0, len(outcomes), 2)]
    layouts = [_layout(data[data["outcome"].isin(pair)], headings or {}) for pair in pairs]  # of each row of panels

    heights = [places["bottom"].max() for places in layouts]
    height = sum(heights) + MARGINS * len(pairs) + LEGEND_ROW * (len(pens) + 3) / 2
    figure, panels = style.panels(WIDTH, height, len(pairs), 2, height_ratios=heights)
    for k, (axes, outcome) in enumerate(zip(panels, outcomes, strict=False)):
        places = layouts[k // 2]
        _panel(axes, data[data["outcome"] == outcome], places, pens)
        what = f"Effect on {OUTCOMES[outcome].lower() + ' jobs' if outcome in OUTCOMES else outcome}"
        is_tall = len(places) > FEW
        axes.set(title=what, xlabel=what if is_tall else "")
        axes.tick_params(top=is_tall, labeltop=is_tall)
        _set_ticks(axes)
        if k % 2 == 0:
            _name_rows(axes, places)
    if len(outcomes) % 2:
        panels[-1].set_axis_off()

    panels[-1].plot([], [], color="black", linewidth=1.8, label=f"{100 * data['level'].iloc[0]:g}% equal-tailed")
    panels[-1].plot([], [], color="black", linewidth=0.6, label="Other two forms")
    figure.legend_above(columns=2)
    return figure


def by_section(**sections: pd.DataFrame) -> style.PrintFigure:
    """Our own what-ifs, with a heading above each section."""
    headings = {answers["name"].iloc[0]: SECTIONS.get(section, "") for section, answers in sections.items()}
    return intervals(pd.concat(sections.values(), ignore_index=True), headings)
