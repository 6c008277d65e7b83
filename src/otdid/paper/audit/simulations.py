"""Evidence on Tables 1 and 3 and on what the paper says of its simulations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.paper.audit.readings import ONLY, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import MESHES, PICKED_MESH, PLANES, SEARCHED_MESH

DIMENSIONS, BIVARIATE, OVERLAP = (f"simulations/{name}.csv" for name in ("dimensions", "bivariate", "overlap"))
# Our figures for the paper's words: "almost exactly" as a largest gap between CDFs, "almost complete" as a share.
ALMOST_EXACT, ALMOST_ALL = 0.05, 0.9
PLANE_PLACES = {
    "interacting": 'Section 4.2: "randomly selected pair-wise coordinate interactions"',
    "any": 'Table 1\'s caption: "one randomly selected plane"',
}
MESH_PLACE = 'Appendix C.1: "a uniform mesh", with no extent'


def _errors(summary: pd.DataFrame, plane: str, mesh: str, measure: str = "error") -> pd.DataFrame:
    chosen = (summary["plane"] == plane) & (summary["mesh"] == mesh) & (summary["measure"] == measure)
    return summary[chosen].set_index(["method", "design"])


def _numbers(errors: pd.DataFrame, name: str, source: str) -> Evidence:
    found: Evidence = {}
    for ((method, design), row), statistic in product(errors.iterrows(), ("mean", "sd")):
        number = Number(row[statistic], source, se=row[f"{statistic}_se"], replications=row["runs"], positive=True)
        found[name.format(method=method, statistic=statistic, design=design)] = number
    return found


def _below(errors: pd.DataFrame, statistic: str, source: str, factor: float = 1) -> Claim:
    """The claim that `factor` times OT's statistic is below CiC's, in every design."""
    ot, cic = errors.loc["ot"], errors.loc["cic"]
    se = np.hypot(cic[f"{statistic}_se"], factor * ot[f"{statistic}_se"])
    ratios = ", ".join(f"{ratio:.1f}" for ratio in cic[statistic] / ot[statistic])
    return Claim(cic[statistic] - factor * ot[statistic], source, f"CiC's is {ratios} times OT's.", se)


def grows(mean: np.ndarray, se: np.ndarray) -> Claim:
    """The claim that each dimension's error is above that of every lower one."""
    lower, higher = np.triu_indices(len(mean), 1)
    note = f"The errors are {', '.join(f'{value:.4f}' for value in mean)}, with standard errors up to {se.max():.4f}."
    margins = mean[higher] - mean[lower] if len(mean) > 1 else np.nan
    return Claim(margins, DIMENSIONS, note, np.hypot(se[lower], se[higher]))


def _table1_claims(dimensions: pd.DataFrame, plane: str, mesh: str) -> Evidence:
    errors, lead = (_errors(dimensions, plane, mesh, measure) for measure in ("error", "lead"))
    ot = errors.loc["ot"]
    return {
        "claim.ot_beats_cic": replace(_below(errors, "mean", DIMENSIONS), margins=lead["mean"], se=lead["mean_se"]),
        "claim.ot_spread_smaller": _below(errors, "sd", DIMENSIONS),
        "claim.ot_error_grows": grows(ot["mean"].to_numpy(), ot["mean_se"].to_numpy()),
    }


def _table3(errors: pd.DataFrame) -> Evidence:
    return _numbers(errors, "table3.{method}.{statistic}", BIVARIATE) | {
        "claim.order_of_magnitude": _below(errors, "mean", BIVARIATE, factor=10),
        "claim.bivariate_spread_smaller": _below(errors, "sd", BIVARIATE),
    }


def _figures(bivariate: pd.DataFrame) -> Evidence:
    correlations = _errors(bivariate, "interacting", "none", "correlation")["mean"]
    truth, ot, cic = (correlations[method, "bivariate"] for method in ("truth", "ot", "cic"))
    note = f"The outcomes' correlation is {truth:.2f} in truth, {ot:.2f} by OT and {cic:.2f} by CiC."
    mirrors = Claim([truth * ot, -truth * cic], BIVARIATE, note)
    gaps = _errors(bivariate, "interacting", "marginals", "largest_gap").loc[["ot", "cic"]]
    ot, cic = gaps["mean"]
    note = (
        f"The largest gap to a true distribution function averages {ot:.3f} for OT and {cic:.3f} for CiC. "
        f"The paper's words give no figure; we took under {ALMOST_EXACT:g} for almost exact."
    )
    recovered = Claim([ALMOST_EXACT - ot, cic - ALMOST_EXACT], BIVARIATE, note, gaps["mean_se"], by_our_threshold=True)
    return {"claim.cic_mirrors": mirrors, "claim.marginals_recovered": recovered}


def _overlap(overlap: pd.DataFrame) -> Claim:
    shares = {name: ", ".join(f"{share:.0%}" for share in rows["inside"]) for name, rows in overlap.groupby("support")}
    note = (
        f"In Table 3's design and then in Table 1's, {shares['range']} of the treated lie within the controls' ranges. "
        f"We took {ALMOST_ALL:.0%} for almost complete. Within the controls' convex hull lie {shares['hull']}. "
        "That is no test, because in Table 1's design both samples come from one distribution."
    )
    rows = overlap[overlap["support"] == "range"]
    return Claim(rows["inside"] - ALMOST_ALL, OVERLAP, note, rows["se"], by_our_threshold=True)


def topics(
    settings: dict[str, Any], dimensions: pd.DataFrame, bivariate: pd.DataFrame, overlap: pd.DataFrame
) -> Iterator[Topic]:
    """A mesh that we picked for the numbers that it gives can only explain them. A claim should hold on any mesh."""
    ways = {
        (plane, mesh): Reading(
            f"{PLANES[plane]} and a grid over the {MESHES[mesh]}", place=f"{PLANE_PLACES[plane]}. {MESH_PLACE}"
        )
        for plane, mesh in product(PLANES, MESHES)
    }
    default = settings["simulations.plane"], settings["simulations.mesh"]
    marked = {
        way: reading._replace(searched=True, fitted=True) if way[1] == PICKED_MESH else reading
        for way, reading in ways.items()
    }
    name = "table1.{method}.{statistic}.{design}"
    evidence = {reading: _numbers(_errors(dimensions, *way), name, DIMENSIONS) for way, reading in marked.items()}
    yield Topic("Numbers", evidence, marked[default])
    evidence = {reading: _table1_claims(dimensions, *way) for way, reading in ways.items()}
    yield Topic("Claims", evidence, ways[default])

    meshes = {mesh: Reading(f"a grid over the {text}", place=MESH_PLACE) for mesh, text in MESHES.items()}
    meshes[f"padded_{SEARCHED_MESH:g}"] = Reading(f"a grid with a margin of {SEARCHED_MESH:g}", searched=True)
    evidence = {reading: _table3(_errors(bivariate, "interacting", mesh)) for mesh, reading in meshes.items()}
    yield Topic("Table 3", evidence, meshes[settings["simulations.bivariate_mesh"]])

    yield Topic("Figures 2 and 3", {ONLY: _figures(bivariate)})
    yield Topic("Overlap", {ONLY: {"claim.overlap": _overlap(overlap)}})
