"""Evidence on Tables 1 and 3 and on what the paper says of its simulations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import MESHES, PLANES

DIMENSIONS, BIVARIATE = "simulations/dimensions.csv", "simulations/bivariate.csv"


def _errors(summary: pd.DataFrame, plane: str, mesh: str) -> pd.DataFrame:
    return summary[(summary["plane"] == plane) & (summary["mesh"] == mesh)].set_index(["method", "design"])


def _numbers(summary: pd.DataFrame, plane: str, mesh: str, source: str) -> Iterator[tuple[str, str, Number]]:
    chosen, scored = _errors(summary, plane, mesh), summary[summary["measure"] == "error"]
    for ((method, design), row), statistic in product(chosen.iterrows(), ("mean", "sd")):
        others = scored.loc[(scored["method"] == method) & (scored["design"] == design), statistic]
        note = f"The paper leaves the mesh open; the conventions tried give {others.min():.4f} to {others.max():.4f}."
        yield f"{method}.{statistic}", design, Number(row[statistic], source, note, row[f"{statistic}_se"], row["runs"])


def _below(errors: pd.DataFrame, statistic: str, source: str, factor: float = 1) -> Claim:
    """That `factor` times OT's statistic is below CiC's, in every design."""
    ot, cic = errors.loc["ot"], errors.loc["cic"]
    se = np.hypot(cic[f"{statistic}_se"], factor * ot[f"{statistic}_se"])
    ratios = ", ".join(f"{ratio:.1f}" for ratio in cic[statistic] / ot[statistic])
    return Claim(cic[statistic] - factor * ot[statistic], source, f"CiC's is {ratios} times OT's.", se)


def _by_dimension(dimensions: pd.DataFrame, plane: str, mesh: str) -> Iterator[tuple[str, Claim]]:
    errors = _errors(dimensions, plane, mesh)
    for name, statistic in (("ot_beats_cic", "mean"), ("ot_spread_smaller", "sd")):
        claim = _below(errors, statistic, DIMENSIONS)
        by_plane = {text: _below(_errors(dimensions, p, mesh), statistic, DIMENSIONS) for p, text in PLANES.items()}
        wins = "; ".join(f"{np.greater(c.margins, 0).sum()} for the plane of {text}" for text, c in by_plane.items())
        note = f"{claim.note} Dimensions in which OT's is lower, out of {np.size(claim.margins)}: {wins}."
        yield f"claim.{name}", replace(claim, note=note)
    mean, se = (errors.loc["ot", column].to_numpy() for column in ("mean", "mean_se"))
    note = f"By dimension: {', '.join(f'{value:.4f}' for value in mean)}. Mesh: {MESHES[mesh]}."
    yield "claim.ot_error_grows", Claim(np.diff(mean), DIMENSIONS, note, np.hypot(se[1:], se[:-1]))


def evidence(
    settings: dict[str, Any], dimensions: pd.DataFrame, bivariate: pd.DataFrame
) -> Iterator[tuple[str, Number | Claim]]:
    plane, mesh, bivariate_mesh = (settings[f"simulations.{key}"] for key in ("plane", "mesh", "bivariate_mesh"))
    for name, design, number in _numbers(dimensions, plane, mesh, DIMENSIONS):
        yield f"table1.{name}.{design}", number
    yield from _by_dimension(dimensions, plane, mesh)

    for name, _, number in _numbers(bivariate, "interacting", bivariate_mesh, BIVARIATE):
        yield f"table3.{name}", number
    errors = _errors(bivariate, "interacting", bivariate_mesh)
    yield "claim.order_of_magnitude", _below(errors, "mean", BIVARIATE, factor=10)
    yield "claim.bivariate_spread_smaller", _below(errors, "sd", BIVARIATE)
    correlations = _errors(bivariate, "interacting", "none")["mean"]
    truth, ot, cic = (correlations[method, "bivariate"] for method in ("truth", "ot", "cic"))
    note = f"The outcomes' correlation is {truth:.2f} in truth, {ot:.2f} by OT and {cic:.2f} by CiC."
    yield "claim.cic_mirrors", Claim([truth * ot, -truth * cic], BIVARIATE, note)
