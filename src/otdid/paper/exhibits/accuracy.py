"""Tables and figures on the estimators' errors in the simulations that go beyond the paper."""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from otdid.output import style
from otdid.output.names import label
from otdid.output.typeset import Table, number
from otdid.paper.exhibits.tables import with_errors
from otdid.paper.vocabulary import MESHES, PAIRS, TRENDS


@style.styled()
def error_by_size(distances: pd.DataFrame) -> style.PrintFigure:
    figure, panels = style.panels(style.PAGE, 3.2, columns=distances["d"].nunique(), sharex=True, sharey=True)
    for axes, (d, rows) in zip(panels, distances.sort_values("n", kind="stable").groupby("d"), strict=True):
        for method, text in (("ot", "OT"), ("truth", "A true sample")):
            curve = rows[rows["method"] == method]
            axes.errorbar(curve["n"], curve["mean"], 2 * curve["mean_se"], **style.line(method) | {"label": text})
        n, start = curve["n"].to_numpy(), rows.loc[rows["method"] == "ot", "mean"].iloc[0]
        axes.plot(n, start * (n / n[0]) ** (-1 / d), color="0.7", linewidth=0.8, label="Slope −1/d", zorder=0)
        axes.set(xscale="log", yscale="log", title=f"d = {d}", xlim=(n[0] / 1.4, n[-1] * 1.5))
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
        axes.set_xticks(n[::2], map(str, n[::2]))
        axes.minorticks_off()
    figure.supxlabel("Sample size n (log scale)", fontsize="medium")
    panels[0].set_ylabel("Wasserstein-2 distance (log scale)")
    figure.legend_above()
    return figure


def rates(slopes: pd.DataFrame) -> Table:
    rows = [[str(d), number(-1 / d, 3), *with_errors(found, 3)] for d, found in slopes.groupby("d")]
    note = (
        f"Slope of log distance on log n, with its standard error over {slopes['runs'].iloc[0]} runs. The paper "
        "states the exponent as +1/d; its proof has −1/d."
    )
    return Table(slopes, ["Outcomes, d", "The bound −1/d", "OT's exponent", "A true sample's exponent"], rows, note)


def table1_settled(dimensions_at_length: pd.DataFrame) -> Table:
    data = dimensions_at_length.query("measure in ['error', 'lead'] and method in ['ot', 'cic']")
    rows = []
    for (plane, mesh), found in data.groupby(["plane", "mesh"], sort=False):
        for (measure, method), own in found.groupby(["measure", "method"], sort=False):
            names = [PAIRS[plane], MESHES[mesh]] if (measure, method) == ("error", "ot") else ["", ""]
            cells = with_errors(own, 1, scale=10_000)
            rows.append([*names, "CiC − OT" if measure == "lead" else label(method), *cells])
    note = (
        f"The mean error over {data['runs'].iloc[0]} runs, and its standard error, times 10,000. The "
        "difference is taken run by run. The first runs are those of Table 1."
    )
    designs = [f"{name[1:]} outcomes" for name in data["design"].unique()]
    return Table(data, ["Pair of outcomes", "Grid", "Error of", *designs], rows, note, stubs=3)


def _design(name: str) -> str:
    trend = name.rstrip("0123456789")
    if trend in TRENDS:
        return f"{TRENDS[trend]}, d = {name.removeprefix(trend)}"
    return {"bivariate": "Paper, bivariate", "rotation": "Rotation"}.get(name, f"Paper, d = {name[1:]}")


def _by_method(maps: pd.DataFrame, measure: str, digits: int, what: str) -> Table:
    data = maps[maps["measure"] == measure]
    rows = [
        [_design(design), *(number(value, digits) for value in found["mean"])]
        for design, found in data.groupby("design", sort=False)
    ]
    relative = (data["mean_se"] / data["mean"]).median()
    note = (
        f"{what} Each entry is the mean of {data['runs'].iloc[0]} runs with {data['n'].iloc[0]} units in each sample "
        f"and d outcomes. The median standard error is {relative:.0%} of an entry, and the data file has each."
    )
    methods = [label(m).replace("OT, ", "OT ").replace(" linear", "").split("'")[0] for m in data["method"].unique()]
    return Table(data, ["Design", *methods], rows, note)


def effect_errors(maps: pd.DataFrame) -> Table:
    what = (
        "The error is the root mean square over the outcomes, in interquartile ranges. The groups differ in all but "
        "the designs of the paper's Table 1. In those the outcomes have no finite mean, so their rows are noise."
    )
    return _by_method(maps, "effect", 3, what)


def ecdf_errors(maps: pd.DataFrame) -> Table:
    return _by_method(maps, "ecdf", 4, "The error is that of Table 1, on a pair of outcomes that interact.")


@style.styled()
def errors_by_dimension(maps: pd.DataFrame) -> style.PrintFigure:
    rows = maps[maps["design"].str.startswith("shifted")]
    rows = rows.assign(d=rows["design"].str.removeprefix("shifted").astype(int)).sort_values("d", kind="stable")
    figure, panels = style.panels(style.PAGE, 3.7, columns=2)
    units = {
        "effect": "Error of the average effect,\nin interquartile ranges",
        "ecdf": "Error of the joint distribution\nfunction",
    }
    for axes, (measure, text) in zip(panels, units.items(), strict=True):
        curves = rows[rows["measure"] == measure].groupby("method", sort=False)
        for sideways, (method, curve) in zip(np.geomspace(0.8, 1.25, len(curves)), curves, strict=True):
            marker = {"marker": style.MARKERS[method], "markersize": 4, "markerfacecolor": "white"}
            axes.errorbar(sideways * curve["d"], curve["mean"], 2 * curve["mean_se"], **marker, **style.line(method))
        axes.set(xscale="log", yscale="log", xlabel="Number of outcomes (log scale)", ylabel=f"{text} (log scale)")
        axes.set_xticks(rows["d"].unique(), map(str, rows["d"].unique()))
        axes.minorticks_off()
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    if len(rows):
        figure.legend_above()
    return figure
