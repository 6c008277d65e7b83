"""Average effects on the survey, on all restaurants and on subsamples."""

import numpy as np
import pandas as pd

from otdid.estimators.counterfactual import average_effects
from otdid.estimators.paper_methods import paper_estimators
from otdid.inference import blocks
from otdid.paper import batches
from otdid.paper.constants import BOTH, OUTCOME_CODES
from otdid.paper.survey import averages, subsamples
from otdid.paper.survey.cleaning import study_of

VARIANTS = ["cic_grid", "cic_inside"]  # of CiC, which the audit tries


def estimate(outcomes: pd.DataFrame, solver: str) -> pd.DataFrame:
    """Every method's average effects under both rules for ties, with the variants that the audit tries."""
    study, rows = study_of(outcomes), []
    cells, everyone = study.cells, np.ones((1, study.size), dtype=bool)
    for ties in ("shared", "first"):
        methods = paper_estimators(ties=ties, solver=solver)
        found = dict(zip(methods, average_effects(cells, methods.values()), strict=True))
        found |= {name: own[0] for name, own in subsamples.effects(study, everyone, ties, VARIANTS).items()}
        for method in ("ot", "cic"):  # DiD's effect is the same in both states
            _, found[method + BOTH] = averages.of_new_jersey_and_of_both(cells, methods[method])
        for method, effects in found.items():
            rows += [(ties, method, *pair, len(outcomes)) for pair in zip(OUTCOME_CODES, effects, strict=True)]
    return pd.DataFrame(rows, columns=["ties", "method", "outcome", "estimate", "units"])


def draw(outcomes: pd.DataFrame, size: str, batch: str, seed: int, ties: str) -> pd.DataFrame:
    """A row for each subsample of `size` restaurants, and a column such as `ot_ft` for each effect."""
    methods = [*paper_estimators(), *VARIANTS]
    study = study_of(outcomes)
    kept = blocks.plain_draws(study.size, int(size), seed, batches.numbers(batch))
    found = subsamples.effects(study, kept, ties, methods)
    columns = {
        f"{method}_{outcome}": found[method][:, j] for method in methods for j, outcome in enumerate(OUTCOME_CODES)
    }
    return pd.DataFrame(columns).assign(size=int(size))
