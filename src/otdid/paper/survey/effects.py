"""Average effects on the survey, on all restaurants and on subsamples."""

import numpy as np
import pandas as pd

from otdid.estimators.counterfactual import Counterfactual, average_effects, unit_effects
from otdid.estimators.paper_methods import cic, paper_estimators
from otdid.inference import blocks
from otdid.paper import batches
from otdid.paper.constants import BOTH, OUTCOME_CODES
from otdid.paper.survey import averages, subsamples
from otdid.paper.survey.cleaning import study_of
from otdid.samples import Cells


def cic_on_grid(cells: Cells) -> Counterfactual:
    """CiC with each rank k/n searched in the floating-point grid `linspace(1/n, 1, n)`.

    Where the grid's k-th entry rounds below k/n, the search lands one order statistic too high. This is
    not an estimator to use: the audit runs it to show what that rounding does.
    """
    before, after, treated, _ = cells
    grid = np.linspace(1 / len(after), 1, len(after))
    images = [
        np.sort(after.points[:, j])[grid.searchsorted(before.cdf(j, values))]
        for j, values in enumerate(treated.points.T)
    ]
    return Counterfactual.from_images(treated, np.column_stack(images))


def cic_inside(cells: Cells) -> np.ndarray:
    """CiC's average effects in a panel, each without the treated who start below every control and so have no rank."""
    has_rank = cells.treated_before.points >= cells.control_before.points.min(axis=0)  # (treated, outcomes)
    return unit_effects(cells, cic(cells)).mean(axis=0, where=has_rank)


def estimate(outcomes: pd.DataFrame, solver: str) -> pd.DataFrame:
    """Every method's average effects under both rules for ties, with the variants that the audit tries."""
    cells, rows = study_of(outcomes).cells, []
    for ties in ("shared", "first"):
        methods = paper_estimators(ties=ties, solver=solver) | {"cic_grid": cic_on_grid}
        found = dict(zip(methods, average_effects(cells, methods.values()), strict=True))
        found["cic_inside"] = cic_inside(cells)
        for method in ("ot", "cic"):  # DiD's effect is the same in both states
            _, found[method + BOTH] = averages.of_new_jersey_and_of_both(cells, methods[method])
        for method, effects in found.items():
            rows += [(ties, method, *pair, len(outcomes)) for pair in zip(OUTCOME_CODES, effects, strict=True)]
    return pd.DataFrame(rows, columns=["ties", "method", "outcome", "estimate", "units"])


def draw(outcomes: pd.DataFrame, size: str, batch: str, seed: int, ties: str) -> pd.DataFrame:
    """A row for each subsample of `size` restaurants, and a column such as `ot_ft` for each effect."""
    methods = [*paper_estimators(), "cic_grid", "cic_inside"]
    study = study_of(outcomes)
    kept = blocks.plain_draws(study.size, int(size), seed, batches.numbers(batch))
    found = subsamples.effects(study, kept, ties, methods)
    columns = {
        f"{method}_{outcome}": found[method][:, j] for method in methods for j, outcome in enumerate(OUTCOME_CODES)
    }
    return pd.DataFrame(columns).assign(size=int(size))
