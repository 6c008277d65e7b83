"""The OT estimate over sets of covariates (the paper's Appendix D), under each meaning of "standardize" and "ATE"."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import Counterfactual, average_effects
from otdid.estimators.scaling import Scales, scales_of
from otdid.paper.constants import BOTH, OUTCOME_CODES, OUTCOME_FIELDS, OVER_BOTH, SCALINGS, TABLE4_FIELDS
from otdid.paper.survey import averages
from otdid.paper.survey.cleaning import study_of
from otdid.samples import Cells


def scales_for(cells: Cells, scaling: str) -> Scales:
    """The scales under one of `SCALINGS`. The outcomes are the first columns."""
    if scaling == "spread_only":
        centre, spread = scales_of(cells, "cell")
        return Scales(np.zeros_like(centre), spread)
    scales = scales_of(cells, scaling.removeprefix("covariates_"))
    if scaling.startswith("covariates_"):
        scales.centre[:, : len(OUTCOME_CODES)], scales.spread[:, : len(OUTCOME_CODES)] = 0, 1
    return scales


def sets(covariates: pd.DataFrame, counts: list[int]) -> Iterator[tuple[str, Cells]]:
    """Each set of so many covariates: their names, and the four samples of the outcomes followed by them."""
    everything = study_of(covariates, TABLE4_FIELDS).cells
    names, outcomes = TABLE4_FIELDS, range(len(OUTCOME_FIELDS))
    for count in counts:
        for chosen in combinations(range(len(outcomes), len(names)), count):
            yield " ".join(names[k] for k in chosen), everything.columns([*outcomes, *chosen])


def effects(cells: Cells, scaling: str, ties: str, solver: str) -> dict[str, np.ndarray]:
    """The two effects in employees: New Jersey's under the key `scaling`, and any of both states with `BOTH`."""

    def ot(oriented: Cells) -> Counterfactual:
        return paper_methods.ot(oriented, scales=scales_for(oriented, scaling), ties=ties, solver=solver)

    if scaling not in OVER_BOTH:
        return {scaling: average_effects(cells, [ot])[0, : len(OUTCOME_CODES)]}
    new_jersey, both = averages.of_new_jersey_and_of_both(cells, ot)
    return {scaling: new_jersey[: len(OUTCOME_CODES)], scaling + BOTH: both[: len(OUTCOME_CODES)]}


def over_sets(covariates: pd.DataFrame, counts: list[int], ties: str, solver: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The effects for each set, scaling and average; and their summary over the sets.

    The summary's `baseline`, `cic` and `did` are OT's, CiC's and DiD's effects on the same restaurants with no
    covariate. The last two are New Jersey's.
    """
    rows = []
    for names, cells in sets(covariates, [0, *counts]):
        for scaling in SCALINGS:
            for way, found in effects(cells, scaling, ties, solver).items():
                rows += [(way, names, *pair) for pair in zip(OUTCOME_CODES, found, strict=True)]
    frame = pd.DataFrame(rows, columns=["standardise", "covariates", "outcome", "effect"])
    keys, plain = ["standardise", "outcome"], frame["covariates"] == ""
    summary = (
        frame[~plain]
        .groupby(keys, sort=False)["effect"]
        .agg(sets="size", mean="mean", sd="std", min="min", max="max", positive=lambda e: (e > 0).sum())
        .assign(baseline=frame[plain].set_index(keys)["effect"], ties=ties)
        .reset_index()
    )
    one_at_a_time = average_effects(study_of(covariates).cells, [paper_methods.cic, paper_methods.did])
    others = pd.DataFrame(one_at_a_time.T, OUTCOME_CODES, ["cic", "did"])
    return frame[~plain], summary.join(others, on="outcome")
