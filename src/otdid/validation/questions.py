"""How often the default intervals hold the truth, for each question that a user can ask, on awkward data.

There are two outcomes, with no trend and no effect. They are skewed, weighted, clustered or discrete. The design "many"
has ten outcomes and like groups, and is there for the joint test alone.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import poisson

from otdid import functionals
from otdid.checks import placebo
from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import FOR_USERS
from otdid.inference import joint
from otdid.inference.blocks import Study
from otdid.inference.contrasts import DECILES, Contrasts, Effects
from otdid.inference.sampling import Sampling
from otdid.paper import batches
from otdid.paper.simulations import summaries
from otdid.samples import Cells, Sample
from otdid.seeds import stream

METHODS = ("ot", "cic", "did")
GAP, CORRELATION, PERSISTENCE = 0.25, 0.3, 0.5  # between the groups' latent means, the outcomes, and the periods
MANY = 10
OUTCOMES: dict[str, Callable] = {
    "skewed": np.exp,
    "counts": lambda latent: poisson.ppf(ndtr(latent), 3),
    "zeros": lambda latent: np.maximum(latent, 0),
    "binary": lambda latent: 1.0 * (latent > 0.5),
}


def _latent(rng: np.random.Generator, count: int, outcomes: int = 2) -> np.ndarray:
    """Of shape (periods, count, outcomes)."""
    covariance = np.kron([[1, PERSISTENCE], [PERSISTENCE, 1]], np.where(np.eye(outcomes), 1, CORRELATION))
    latent = rng.multivariate_normal(np.zeros(2 * outcomes), covariance, count, method="cholesky")
    return latent.reshape(-1, 2, outcomes).swapaxes(0, 1)


def panel(design: str, rng: np.random.Generator, n: int) -> Study:
    """2n units. There is no effect and no trend, so every method aims at zero for every question."""
    units = np.arange(2 * n)
    blocks = units * 30 // (2 * n) if design in ("clustered", "spanning") else units
    treated = {"small": units < 20, "clustered": blocks < 5, "spanning": units % 2 == 0}.get(design, units < n)
    outcomes, gap = (MANY, 0.0) if design == "many" else (2, GAP)
    latent = _latent(rng, 2 * n, outcomes)
    if blocks is not units:  # a fifth of the variance is the cluster's
        latent = (2 * latent + _latent(rng, 30)[:, blocks]) / np.sqrt(5)
    values = OUTCOMES.get(design, np.asarray)(latent + gap * treated[:, None])
    weights = rng.lognormal(size=2 * n) if design == "weighted" else np.ones(2 * n)
    rows = [(group, period) for group in (~treated, treated) for period in values]
    cells = Cells(*(Sample(period[group], weights[group]) for group, period in rows))
    return Study(cells, tuple(blocks[group] for group, _ in rows), int(blocks.max()) + 1)


def _one_at_a_time(contrasts: Contrasts, sampling: Sampling) -> tuple[Effects, dict[str, pd.DataFrame]]:
    """The average effects, and a table for each question. A band holds if it does at every decile."""
    means, quantiles = contrasts.overall_means(), contrasts.quantiles(DECILES)
    checked = placebo.of_quantiles(contrasts, quantiles, DECILES, [0])
    deciles = checked.quantile_table(sampling, range(2), DECILES).dropna()
    deciles["width"] = deciles["band_high"] - deciles["band_low"]
    ends = {"ci_low": ("band_low", "max"), "ci_high": ("band_high", "min"), "width": ("width", "mean")}
    correlation = placebo.of_functionals(contrasts, lambda law: np.array([functionals.correlation(law)]))
    return means, {
        "mean": sampling.table(means, {"outcome": range(2)}),
        **{f"quantile {q}": deciles[deciles["quantile"] == q].drop(columns="width") for q in (0.1, 0.5, 0.9)},
        "band": deciles.groupby(["method", "outcome"], sort=False).agg(**ends).reset_index(),
        "correlation": sampling.table(correlation.effects(), {}),
    }


def _jointly(means: Effects, sampling: Sampling) -> dict[str, pd.DataFrame]:
    """The joint test, as an interval that holds 0 unless it rejects; and the first outcome less the second."""
    p_values = np.array([joint.p_value(own) for own in means.values()])  # (methods,)
    weights = np.zeros((len(means["ot"].point.estimate), 1))
    weights[:2, 0] = 1, -1
    return {
        "joint test": pd.DataFrame({"method": METHODS, "ci_low": 1 - sampling.level - p_values, "ci_high": 1}),
        "sum": sampling.table({method: own.combined(weights) for method, own in means.items()}, {}),
    }


def trials(design: str, batch: str, n: int, draws: int, level: float, seed: int, solver: str) -> pd.DataFrame:
    """Each panel's estimates and intervals."""
    frames = []
    for number in batches.numbers(batch):
        rng = stream(seed, "questions", design, number)
        study = panel(design, rng, n)
        sampling = Sampling(draws, study.size / 2, level, "t", 0.5, int(rng.integers(2**63)), cores=1, progress=False)
        sampling = replace(sampling, allows_for_rare_events=True)
        outcomes = study.cells.control_before.points.shape[1]
        contrasts = Contrasts([study], Fitter(METHODS, outcomes, "before", solver, others=FOR_USERS), sampling)
        if design == "many":
            means, tables = contrasts.overall_means(), dict[str, pd.DataFrame]()
        else:
            means, tables = _one_at_a_time(contrasts, sampling)
        tables |= _jointly(means, sampling)
        frames += [table.assign(question=question, panel=number) for question, table in tables.items()]
    kept = ["method", "question", "panel", "error", "low", "high", "se", "width"]
    found = pd.concat(frames).rename(columns=summaries.AS_TRIALS).reindex(columns=kept)
    found["width"] = found["width"].fillna(found["high"] - found["low"])
    return found.assign(design=design, n=n, level=level, draws=draws)
