"""Evidence on Tables 1 and 3 and on what the paper says of its simulations."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.paper.audit.readings import ONLY, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import STANDARD_ERRORS, Claim, Number
from otdid.paper.vocabulary import MESHES, PLANES, SEARCHED_MESH

DIMENSIONS, BIVARIATE, OVERLAP = (f"simulations/{name}.csv" for name in ("dimensions", "bivariate", "overlap"))
# Our figures for the paper's words: "almost exactly" as a largest gap between CDFs, "almost complete" as a share.
ALMOST_EXACT, ALMOST_ALL = 0.05, 0.9


def _errors(summary: pd.DataFrame, plane: str, mesh: str) -> pd.DataFrame:
    return summary[(summary["plane"] == plane) & (summary["mesh"] == mesh)].set_index(["method", "design"])


def _numbers(errors: pd.DataFrame, name: str, source: str) -> Evidence:
    found: Evidence = {}
    for ((method, design), row), statistic in product(errors.iterrows(), ("mean", "sd")):
        number = Number(row[statistic], source, se=row[f"{statistic}_se"], replications=row["runs"])
        found[name.format(method=method, statistic=statistic, design=design)] = number
    return found


def _below(errors: pd.DataFrame, statistic: str, source: str, factor: float = 1) -> Claim:
    """That `factor` times OT's statistic is below CiC's, in every design."""
    ot, cic = errors.loc["ot"], errors.loc["cic"]
    se = np.hypot(cic[f"{statistic}_se"], factor * ot[f"{statistic}_se"])
    ratios = ", ".join(f"{ratio:.1f}" for ratio in cic[statistic] / ot[statistic])
    return Claim(cic[statistic] - factor * ot[statistic], source, f"CiC's is {ratios} times OT's.", se)


def grows(mean: np.ndarray, se: np.ndarray) -> Claim:
    """No step falls by more than chance allows, and the rise goes on after the first step by more than chance gives.

    Without the second part, a flat series would pass.
    """
    if len(mean) < 3:
        return Claim(np.nan, DIMENSIONS)
    rise, error = mean[-1] - mean[1], np.hypot(se[-1], se[1])
    note = (
        f"By dimension: {', '.join(f'{value:.4f}' for value in mean)}. From the second to the last it changes by "
        f"{rise:.4f} (Monte Carlo error {error:.4f}), so a rise below {STANDARD_ERRORS * error:.4f} cannot be shown."
    )
    margins = [*np.diff(mean), rise - STANDARD_ERRORS * error]
    return Claim(margins, DIMENSIONS, note, [*np.hypot(se[1:], se[:-1]), 0])


def _table1(errors: pd.DataFrame) -> Evidence:
    return _numbers(errors, "table1.{method}.{statistic}.{design}", DIMENSIONS) | {
        "claim.ot_beats_cic": _below(errors, "mean", DIMENSIONS),
        "claim.ot_spread_smaller": _below(errors, "sd", DIMENSIONS),
        "claim.ot_error_grows": grows(errors.loc["ot", "mean"].to_numpy(), errors.loc["ot", "mean_se"].to_numpy()),
    }


def _table3(errors: pd.DataFrame) -> Evidence:
    return _numbers(errors, "table3.{method}.{statistic}", BIVARIATE) | {
        "claim.order_of_magnitude": _below(errors, "mean", BIVARIATE, factor=10),
        "claim.bivariate_spread_smaller": _below(errors, "sd", BIVARIATE),
    }


def _figures(bivariate: pd.DataFrame) -> Evidence:
    correlations = _errors(bivariate, "interacting", "none")["mean"]
    truth, ot, cic = (correlations[method, "bivariate"] for method in ("truth", "ot", "cic"))
    note = f"The outcomes' correlation is {truth:.2f} in truth, {ot:.2f} by OT and {cic:.2f} by CiC."
    mirrors = Claim([truth * ot, -truth * cic], BIVARIATE, note)
    gaps = _errors(bivariate, "interacting", "marginals").loc[["ot", "cic"]]
    ot, cic = gaps["mean"]
    note = (
        f"The largest gap to a true marginal CDF averages {ot:.3f} for OT and {cic:.3f} for CiC. "
        f"We take under {ALMOST_EXACT:g} for almost exact."
    )
    recovered = Claim([ALMOST_EXACT - ot, cic - ALMOST_EXACT], BIVARIATE, note, gaps["mean_se"])
    return {"claim.cic_mirrors": mirrors, "claim.marginals_recovered": recovered}


def _overlap(overlap: pd.DataFrame) -> Topic:
    supports = {"range": "each coordinate's range as support", "hull": "the convex hull as support"}
    shares = {name: ", ".join(f"{share:.0%}" for share in rows["inside"]) for name, rows in overlap.groupby("support")}
    note = (
        f"In the bivariate example and then by dimension, {shares['range']} of the treated lie within the controls' "
        f"ranges, and {shares['hull']} within their hull. We take {ALMOST_ALL:.0%} for almost complete."
    )
    evidence: dict[Reading, Evidence] = {}
    for name, text in supports.items():
        rows = overlap[overlap["support"] == name]
        evidence[Reading(text)] = {"claim.overlap": Claim(rows["inside"] - ALMOST_ALL, OVERLAP, note, rows["se"])}
    return Topic("Overlap", evidence, Reading(supports["range"]))


def topics(
    settings: dict[str, Any], dimensions: pd.DataFrame, bivariate: pd.DataFrame, overlap: pd.DataFrame
) -> Iterator[Topic]:
    ways = {(p, m): Reading(f"the plane of {PLANES[p]}, mesh over the {MESHES[m]}") for p, m in product(PLANES, MESHES)}
    evidence = {reading: _table1(_errors(dimensions, *way)) for way, reading in ways.items()}
    yield Topic("Table 1", evidence, ways[settings["simulations.plane"], settings["simulations.mesh"]])

    meshes = {mesh: Reading(f"a mesh over the {text}") for mesh, text in MESHES.items()}
    meshes[f"padded_{SEARCHED_MESH:g}"] = Reading(f"the pooled range padded by {SEARCHED_MESH:g}", searched=True)
    evidence = {reading: _table3(_errors(bivariate, "interacting", mesh)) for mesh, reading in meshes.items()}
    yield Topic("Table 3", evidence, meshes[settings["simulations.bivariate_mesh"]])

    yield Topic("Figures 2 and 3", {ONLY: _figures(bivariate)})
    yield _overlap(overlap)
