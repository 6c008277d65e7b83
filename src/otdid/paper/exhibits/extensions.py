"""The extensions' tables and figures."""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from otdid.output import style
from otdid.output.names import label
from otdid.paper.exhibits.typeset import Table, number


@style.styled()
def error_by_size(distances: pd.DataFrame) -> style.PrintFigure:
    figure, panels = style.panels(style.PAGE, 2.7, columns=distances["d"].nunique(), sharex=True)
    for axes, (d, rows) in zip(panels, distances.sort_values("n").groupby("d"), strict=True):
        for method, text in (("ot", "OT"), ("truth", "A true sample")):
            curve = rows[rows["method"] == method]
            axes.errorbar(curve["n"], curve["mean"], 2 * curve["mean_se"], **style.line(method) | {"label": text})
        n, start = curve["n"].to_numpy(), rows.loc[rows["method"] == "ot", "mean"].iloc[0]
        axes.plot(n, start * (n / n[0]) ** (-1 / d), color="0.7", linewidth=0.8, label="Slope −1/d", zorder=0)
        axes.set(xscale="log", yscale="log", title=f"d = {d}", xlabel="Sample size n")
        low, high = axes.get_ylim()
        ticks = np.geomspace(low, high, 6)[1:-1]
        axes.set_yticks(ticks, [f"{tick:.2f}" for tick in ticks])
        axes.set_xticks(n[::2], map(str, n[::2]))
        axes.minorticks_off()
    panels[0].set_ylabel("Wasserstein-2 distance")
    figure.legend_above()
    return figure


def rates(slopes: pd.DataFrame) -> Table:
    rows = [
        [str(d), number(-1 / d, 3), *(f"{number(r.mean, 3)} ({number(r.mean_se, 3)})" for r in found.itertuples())]
        for d, found in slopes.groupby("d")
    ]
    note = (
        f"Slope of log distance on log n, with its standard error over {slopes['runs'].iloc[0]} runs. The paper "
        "states the exponent as +1/d; its proof has −1/d."
    )
    return Table(slopes, ["d", "−1/d", "OT", "A true sample"], rows, note)


def coverage_by_dimension(coverage: pd.DataFrame) -> Table:
    rows = []
    for r in coverage.sort_values("d", kind="stable").itertuples():
        rate = number(r.rate) + (", estimated" if r.rule == "estimated" else "")
        found = [f"{100 * r.coverage:.1f} ({100 * r.coverage_se:.1f})", number(r.bias / r.sd), number(r.se_ratio)]
        rows.append([str(r.d), number(r.n ** (1 / r.d), 1), label(r.method), rate, *found])
    first = coverage.iloc[0]
    note = (
        f"Percent of corrected {100 * first['level']:g}% intervals ({first['draws']} draws) that hold the truth, over "
        f"all outcomes of {first['trials']} panels with {first['n']} units in each group, and its Monte Carlo error. "
        "Per axis: the d-th root of the number of controls. Bias is in standard deviations of the estimate. "
        "Spread: what the interval assumes, over the true one."
    )
    return Table(coverage, ["d", "Per axis", "Method", "Rate", "Coverage", "Bias", "Spread"], rows, note, stubs=4)


def _design(name: str) -> str:
    if name.startswith("shifted"):
        return f"Groups differ, d = {name.removeprefix('shifted')}"
    return {"bivariate": "Paper, bivariate", "rotation": "Rotation"}.get(name, f"Paper, d = {name[1:]}")


def _by_method(maps: pd.DataFrame, measure: str, digits: int, what: str) -> Table:
    data = maps[maps["measure"] == measure]
    rows = [
        [_design(design), *(number(value, digits) for value in found["mean"])]
        for design, found in data.groupby("design", sort=False)
    ]
    relative = (data["mean_se"] / data["mean"]).median()
    note = (
        f"{what} Mean of {data['runs'].iloc[0]} runs at n = {data['n'].iloc[0]}; the median Monte Carlo error is "
        f"{relative:.0%} of an entry, and the CSV has each."
    )
    return Table(data, ["Design", *map(label, data["method"].unique())], rows, note)


def effect_errors(maps: pd.DataFrame) -> Table:
    what = (
        "Root mean square over outcomes, in interquartile ranges. The outcomes of the paper's designs by d have no "
        "finite mean, so those rows are noise."
    )
    return _by_method(maps, "effect", 3, what)


def ecdf_errors(maps: pd.DataFrame) -> Table:
    return _by_method(maps, "ecdf", 4, "Mean absolute deviation on the plane of an interacting pair, as in Table 1.")


@style.styled()
def errors_by_dimension(maps: pd.DataFrame) -> style.PrintFigure:
    rows = maps[maps["design"].str.startswith("shifted")]
    rows = rows.assign(d=rows["design"].str.removeprefix("shifted").astype(int)).sort_values("d", kind="stable")
    figure, panels = style.panels(style.PAGE, 3.3, columns=2)
    for axes, (measure, text) in zip(panels, {"effect": "the average effect", "ecdf": "the eCDF"}.items(), strict=True):
        for method, curve in rows[rows["measure"] == measure].groupby("method", sort=False):
            axes.errorbar(curve["d"], curve["mean"], 2 * curve["mean_se"], marker=".", **style.line(method))
        axes.set(xscale="log", yscale="log", xlabel="Dimension d", ylabel=f"Error of {text}")
        axes.set_xticks(rows["d"].unique(), map(str, rows["d"].unique()))
        axes.minorticks_off()
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    if len(rows):
        figure.legend_above()
    return figure
