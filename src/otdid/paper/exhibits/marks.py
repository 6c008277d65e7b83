"""Methods' markers, level curves and histograms, as several figures draw them."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style
from otdid.output.names import method_label
from otdid.paper.constants import LEVELS


def pens_of(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Each method in its own colour and marker. A user's take the spare ones in turn."""
    spares = zip(cycle("d*p<>"), cycle(style.SPARE_COLOURS))
    pens = {}
    for method in methods:
        is_listed = method in style.LISTED
        marker, colour = (style.MARKERS[method], style.SERIES[method][0]) if is_listed else next(spares)
        pens[method] = {"color": colour, "marker": marker, "markersize": 4, "label": style.plain(method_label(method))}
    return pens


def surface(frame: pd.DataFrame, series: str) -> tuple[pd.Index, pd.Index, pd.DataFrame]:
    """One series on its mesh, as `contour` takes it."""
    values = frame[frame["series"] == series].pivot_table(index="y", columns="x", values="value")
    return values.columns, values.index, values


def level_curves(ecdf: pd.DataFrame, series: list[str], names: tuple[str, str]) -> style.PrintFigure:
    """A panel for each level, so that no curve can be taken for another level's; and a last one with all of them."""
    figure, panels = style.panels(style.PAGE, 4.9, rows=2, columns=3, sharex=True, sharey=True)
    for axes, levels in zip(panels, [*([level] for level in LEVELS), LEVELS], strict=True):
        for name in series:
            x, y, values = surface(ecdf, name)
            pen = style.line(name)
            axes.plot([], [], **pen)
            # An outcome in no interacting pair is constant, and has no curves.
            if min(values.shape) > 1 and np.max(values) > levels[0]:
                curves = axes.contour(
                    x, y, values, levels, colors=pen["color"], linewidths=1.3 if len(levels) == 1 else 0.9
                )
                curves.set_linestyle(pen["linestyle"])
        axes.set(
            title=f"Level {levels[0]:g}" if len(levels) == 1 else "All five levels", xlabel=names[0], ylabel=names[1]
        )
        axes.label_outer()
    return figure


def histogram(axes: Axes, marginals: pd.DataFrame) -> None:
    for series, bins in marginals.groupby("series", sort=False):
        edges = [*bins["left"], bins["right"].iloc[-1]]
        if series in ("truth", "observed"):
            axes.stairs(bins["density"], edges, fill=True, color="0.85", label=style.line(series)["label"])
        else:
            axes.stairs(bins["density"], edges, linewidth=1.4, **style.line(series))
