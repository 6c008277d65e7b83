"""How often the default intervals hold the truth, for each question that a user can ask, on awkward data.

There are two outcomes, with no trend and no effect. They are skewed, weighted, clustered or discrete.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import poisson

from otdid import functionals
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.inference.contrasts import DECILES, Contrasts
from otdid.inference.sampling import Sampling
from otdid.paper import batches
from otdid.paper.simulations import summaries
from otdid.samples import Cells, Sample
from otdid.seeds import stream

METHODS = ("ot", "cic", "did")
GAP, CORRELATION, PERSISTENCE = 0.25, 0.3, 0.5  # between the groups' latent means, the outcomes, and the periods
OUTCOMES: dict[str, Callable] = {
    "skewed": np.exp,
    "counts": lambda latent: poisson.ppf(ndtr(latent), 3),
    "zeros": lambda latent: np.maximum(latent, 0),
    "binary": lambda latent: 1.0 * (latent > 0.5),
}


def _latent(rng: np.random.Generator, count: int) -> np.ndarray:
    """Of shape (periods, count, outcomes)."""
    covariance = np.kron([[1, PERSISTENCE], [PERSISTENCE, 1]], [[1, CORRELATION], [CORRELATION, 1]])
    return rng.multivariate_normal(np.zeros(4), covariance, count, method="cholesky").reshape(-1, 2, 2).swapaxes(0, 1)


def panel(design: str, rng: np.random.Generator, n: int) -> Study:
    """2n units with two outcomes. There is no effect and no trend, so every method aims at zero for every question."""
    units = np.arange(2 * n)
    blocks = units * 30 // (2 * n) if design in ("clustered", "spanning") else units
    treated = {"small": units < 20, "clustered": blocks < 5, "spanning": units % 2 == 0}.get(design, units < n)
    latent = _latent(rng, 2 * n)
    if blocks is not units:  # a fifth of the variance is the cluster's
        latent = (2 * latent + _latent(rng, 30)[:, blocks]) / np.sqrt(5)
    values = OUTCOMES.get(design, np.asarray)(latent + GAP * treated[:, None])
    weights = rng.lognormal(size=2 * n) if design == "weighted" else np.ones(2 * n)
    rows = [(group, period) for group in (~treated, treated) for period in values]
    cells = Cells(*(Sample(period[group], weights[group]) for group, period in rows))
    return Study(cells, tuple(blocks[group] for group, _ in rows), int(blocks.max()) + 1)


def trials(design: str, batch: str, n: int, draws: int, level: float, seed: int, solver: str) -> pd.DataFrame:
    """Each panel's estimates and intervals. A band counts as one interval, which holds if it does at every decile."""
    frames, keys = [], {"method": METHODS, "outcome": range(2)}
    for number in batches.numbers(batch):
        rng = stream(seed, "questions", design, number)
        study = panel(design, rng, n)
        sampling = Sampling(draws, study.size / 2, level, "t", 0.5, int(rng.integers(2**63)), cores=1, progress=False)
        contrasts = Contrasts([study], Fitter(METHODS, 2, solver=solver), sampling)
        means, quantiles = contrasts.means_and_quantiles(DECILES)
        deciles = sampling.table(quantiles, keys | {"quantile": DECILES}, band=True)
        deciles["width"] = deciles["band_high"] - deciles["band_low"]
        ends = {"ci_low": ("band_low", "max"), "ci_high": ("band_high", "min"), "width": ("width", "mean")}
        correlation = contrasts.ask(lambda law: np.array([functionals.correlation(law)]), by_outcome=False)
        tables = {
            "mean": sampling.table(means, keys),
            **{f"quantile {q}": deciles[deciles["quantile"] == q].drop(columns="width") for q in (0.1, 0.5, 0.9)},
            "band": deciles.groupby(list(keys), sort=False).agg(**ends).reset_index(),
            "correlation": sampling.table(correlation, {"method": METHODS}),
        }
        frames += [table.assign(question=question, panel=number) for question, table in tables.items()]
    found = pd.concat(frames).rename(columns=summaries.AS_TRIALS)
    found["width"] = found["width"].fillna(found["high"] - found["low"])
    kept = ["method", "question", "panel", "error", "low", "high", "se", "width"]
    return found[kept].assign(design=design, n=n, level=level, draws=draws)
