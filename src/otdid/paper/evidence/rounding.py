"""How far OT moves the treated group's mean when it replaces each treated unit by its nearest control."""

import json

import numpy as np
import pandas as pd

from otdid import transport
from otdid.paper.experiments.designs import DESIGNS
from otdid.paper.survey.cleaning import study_of
from otdid.seeds import stream

RUNS = 50  # of each design


def shift(controls: np.ndarray, treated: np.ndarray) -> tuple[float, float]:
    """The move's root mean square over the outcomes, in the treated's standard deviations; and its largest entry.

    A treated unit with several nearest controls is shared equally among the distinct ones.
    """
    distinct = np.unique(controls, axis=0)
    units, matches = transport.nearest(treated, distinct)
    rounded = np.average(distinct[matches], axis=0, weights=1 / np.bincount(units)[units])  # (outcomes,)
    move = treated.mean(axis=0) - rounded
    return np.sqrt(np.mean(np.square(move / treated.std(axis=0, ddof=1)))), np.abs(move).max()


def shifts(measures: pd.DataFrame, seed: int, outcomes: pd.DataFrame | None = None) -> pd.DataFrame:
    """The mean shift at each point of these experiments' grids, and then the survey's if its `outcomes` are given."""
    rows = []
    for design, arguments in measures[["design", "arguments"]].drop_duplicates().to_numpy():
        rng = stream(seed, "rounding", design, arguments)
        samples = (DESIGNS[design](rng, **json.loads(arguments)) for _ in range(RUNS))
        by_run = [shift(controls, treated) for controls, _, treated, _ in samples]
        rows.append((design, arguments, *np.mean(by_run, axis=0)))
    if outcomes is not None:
        controls, _, treated, _ = study_of(outcomes).cells
        rows.append(("survey", "{}", *shift(controls.points, treated.points)))
    return pd.DataFrame(rows, columns=["design", "arguments", "shift", "in_own_units"])
