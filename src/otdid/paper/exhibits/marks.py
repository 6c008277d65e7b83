"""Level curves and histograms, as several figures draw them."""

import pandas as pd
from matplotlib.axes import Axes

from otdid.output import style

LEVELS = [0.1, 0.3, 0.5, 0.7, 0.9]


def surface(frame: pd.DataFrame, series: str) -> tuple[pd.Index, pd.Index, pd.DataFrame]:
    """One series on its mesh, as `contour` takes it."""
    values = frame[frame["series"] == series].pivot_table(index="y", columns="x", values="value")
    return values.columns, values.index, values


def level_curves(axes: Axes, ecdf: pd.DataFrame, series: list[str]) -> None:
    """Each series' curves, with the first one's levels written where they leave the right edge."""
    for name in series:
        x, y, values = surface(ecdf, name)
        pen = style.line(name)
        axes.plot([], [], **pen)
        if min(values.shape) < 2:
            continue  # an outcome in no interacting pair is constant, and has no curves
        curves = axes.contour(x, y, values, LEVELS, colors=pen["color"], linewidths=1.2)
        curves.set_linestyle(pen["linestyle"])
        if name == series[0]:
            for level, path in zip(LEVELS, curves.get_paths(), strict=True):
                if len(path):
                    end = max(map(tuple, path.vertices))  # type: ignore[arg-type]
                    axes.annotate(f"{level:g}", (1.01, end[1]), xycoords=("axes fraction", "data"), va="center", size=8)


def histogram(axes: Axes, marginals: pd.DataFrame) -> None:
    for series, bins in marginals.groupby("series", sort=False):
        edges = [*bins["left"], bins["right"].iloc[-1]]
        if series in ("truth", "observed"):
            axes.stairs(bins["density"], edges, fill=True, color="0.85", label=style.line(series)["label"])
        else:
            axes.stairs(bins["density"], edges, linewidth=1.4, **style.line(series))
