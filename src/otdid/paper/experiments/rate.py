"""The Wasserstein-2 error of the counterfactual against the sample size."""

import numpy as np
import pandas as pd

from otdid import transport
from otdid.estimators import paper_methods
from otdid.paper import batches
from otdid.paper.experiments.designs import DESIGNS
from otdid.paper.simulations import summaries
from otdid.samples import Cells, Sample
from otdid.seeds import stream


def distances(design: str, batch: str, sizes: list[int], seed: int, solver: str) -> pd.DataFrame:
    """The distance to a fresh sample of the true law, from the estimate and, as the floor, from a true sample.

    The fresh sample has size n too. That raises every distance by about one factor, and leaves the slope; a
    sample of fixed size would flatten it.
    """
    rows, d = [], int(design.removeprefix("shifted"))
    for run, n in ((run, n) for run in batches.numbers(batch) for n in sizes):
        cells = Cells(*map(Sample.of, DESIGNS["shifted"](stream(seed, "extension", design, n, run), n, outcomes=d)))
        *_, fresh = DESIGNS["shifted"](stream(seed, "fresh", design, n, run), n, outcomes=d)
        for method, law in (("ot", paper_methods.ot(cells, solver=solver).sample), ("truth", cells.treated_after)):
            cost = transport.solve(law.points, fresh, law.weights, solver=solver).cost
            rows.append((d, method, n, run, np.sqrt(cost)))
    return pd.DataFrame(rows, columns=["d", "method", "n", "run", "value"])


def fit(errors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean distance at each size; and the slope on logarithms, fitted run by run to get its error."""
    slopes = [
        (*keys, np.polyfit(np.log(run["n"]), np.log(run["value"]), 1)[0])
        for keys, run in errors.groupby(["d", "method", "run"])
    ]
    by_run = pd.DataFrame(slopes, columns=["d", "method", "run", "value"])
    return summaries.over_runs(errors), summaries.over_runs(by_run)
