"""Athey and Imbens' bounds on CiC's average effects, for the table that shows them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from otdid.checks.diagnostics import CONCERNED
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study


def table(studies: Sequence[Study], fitter: Fitter, weights: pd.DataFrame) -> pd.DataFrame:
    """Over the treated of these studies, for each outcome and then for each sum, whose `weights` are in a column.

    Under `adjust`, each bound moves out by the width of the unadjusted range: to break a tie tells us nothing.
    """
    by_study = []  # each (estimates, outcomes)
    for study in studies:
        found = bounds.cic_bounds(fitter.outcome_cells(study.cells))
        if fitter.regressors:
            lower, _, upper = bounds.cic_bounds(fitter.outcomes_of(study.cells))
            found += np.outer([-1, 0, 1], upper - lower)
        by_study.append(found)
    pooled = np.average(by_study, axis=0, weights=[study.weight for study in studies])

    # What a sum subtracts enters each of its bounds from the other end.
    added, subtracted = np.maximum(weights.to_numpy(), 0), np.minimum(weights.to_numpy(), 0)
    of_sums = pooled @ added + pooled[::-1] @ subtracted  # (estimates, sums)
    rows = pd.DataFrame(np.hstack([pooled, of_sums]).T, columns=list(bounds.ESTIMATES))
    rows.insert(0, "outcome", [*weights.index, *weights.columns])
    return rows


def tied(studies: Sequence[Study], fitter: Fitter) -> np.ndarray:
    """For each outcome, whether ties set the bounds materially apart for a good part of the treated."""
    by_study = [bounds.ties_matter(fitter.outcomes_of(study.cells)) for study in studies]
    return np.average(by_study, axis=0, weights=[study.weight for study in studies]) >= CONCERNED
