"""The survey's results once more, under the other rule for ties, so that no verdict depends on the config's rule."""

from typing import Any

import pandas as pd

from otdid.paper.evidence import level_curves
from otdid.paper.survey import covariates as covariate_sets
from otdid.paper.survey import effects, intervals, unit_effects


def compute(
    outcomes: pd.DataFrame, covariates: pd.DataFrame, estimates: pd.DataFrame, *, settings: dict[str, Any]
) -> tuple[pd.DataFrame, ...]:
    """The intervals, the summaries of covariate sets and of unit effects, and the eCDFs' sides and deciles."""
    ties, solver = "first" if settings["ties"] == "shared" else "shared", settings["solver"]
    draws = effects.draw(outcomes, settings["subsample_size"], f"0-{settings['draws'] - 1}", settings["seed"], ties)
    _, unit_summary, ecdf, _ = unit_effects.describe(outcomes, ties, solver)
    return (
        intervals.intervals(estimates, draws, ties, settings["level"]),
        covariate_sets.over_sets(covariates, settings["covariate_counts"], ties, solver)[1],
        unit_summary,
        *level_curves.compare(outcomes, ecdf, ties, solver),
    )
