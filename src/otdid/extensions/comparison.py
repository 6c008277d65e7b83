"""Every method on the same simulated data."""

import numpy as np
import pandas as pd

from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import METHODS
from otdid.extensions import designs
from otdid.paper import batches
from otdid.paper.simulations import scores


def score(design: str, batch: str, n: int, mesh_side: int, seed: int, solver: str) -> pd.DataFrame:
    """Two errors for each run and method.

    "effect" is the root mean square, over outcomes, of the average effect's error in interquartile ranges of the
    truth. "ecdf" is Table 1's error, on the plane of an interacting pair.
    """
    rows = []
    for run in batches.numbers(batch):
        simulated = designs.simulate(design, run, n, seed)
        cells = simulated.cells
        fitter = Fitter(tuple(METHODS), cells.control_before.points.shape[1], solver=solver, seed=seed, draw=run)
        truth, *laws = fitter.laws(cells)
        spread = np.subtract(*np.quantile(truth.points, [0.75, 0.25], axis=0))
        pair = scores.planes(simulated, seed, design, run)["interacting"]
        estimates = dict(zip([*METHODS, "control"], [*laws, cells.control_after], strict=True))
        axes = scores.mesh_axes({"truth": truth.columns(pair)}, "central", mesh_side)
        flat = {method: law.columns(pair) for method, law in estimates.items()}
        for method, ecdf in scores.ecdf_errors(truth.columns(pair), flat, axes).items():
            errors = (estimates[method].mean() - truth.mean())[spread > 0] / spread[spread > 0]
            rows += [(design, n, method, "effect", run, np.sqrt(np.mean(errors**2)))]
            rows += [(design, n, method, "ecdf", run, ecdf)]
    return pd.DataFrame(rows, columns=["design", "n", "method", "measure", "run", "value"])
