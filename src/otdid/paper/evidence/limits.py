"""Where the method and its theory stop: two counterexamples to the paper's rate, other units, and a passing gap."""

from itertools import product

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.paper.constants import STEEP_POWER
from otdid.paper.experiments.measures import with_arguments
from otdid.samples import Cells, Sample
from otdid.seeds import stream

SIZES = (100, 400, 1600)
CHEAP = 10  # times as many runs for one outcome, where sorting solves the problem


def _means(trials: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    runs = trials.groupby(keys, sort=False)["error"]
    return runs.agg(runs="size", mean="mean", mean_se="sem").reset_index()


def distance_to_uniform(sample: Sample) -> float:
    """The 2-Wasserstein distance to the uniform law on (0, 1). Each value takes the stretch of its own ranks."""
    values, ends = sample.steps(0)  # each (values,)
    starts = np.append(0, ends[:-1])
    return float(np.sqrt(((ends - values) ** 3 - (starts - values) ** 3).sum() / 3))


def distance_of_the_tail(largest: float) -> float:
    """The least 2-Wasserstein distance from the law of T(x), for uniform x, to any law that ends at T(largest).

    T(x) is (1 − x)^−a. The mass beyond that end must move at least to it.
    With u = 1 − largest, that costs ∫₀ᵘ (s^−a − u^−a)² ds.
    """
    a = STEEP_POWER
    return float(np.sqrt((1 - largest) ** (1 - 2 * a) * (1 / (1 - 2 * a) - 2 / (1 - a) + 1)))


def by_size(runs: int, seed: int) -> pd.DataFrame:
    """The error that Proposition 2 bounds, for one uniform outcome; and the exponent at which its mean falls."""
    rows = []
    for n, run in product(SIZES, range(runs)):
        before, after, treated = stream(seed, "rate", n, run).random((3, n, 1))
        counterfactual = paper_methods.ot(Cells(*map(Sample.of, (before, after, treated, treated)))).sample
        rows += [("none", n, distance_to_uniform(counterfactual)), ("steep", n, distance_of_the_tail(after.max()))]
    means = _means(pd.DataFrame(rows, columns=["trend", "n", "error"]), ["trend", "n"])
    exponents = {
        trend: np.polyfit(np.log(own["n"]), np.log(own["mean"]), 1)[0] for trend, own in means.groupby("trend")
    }
    return means.assign(exponent=means["trend"].map(exponents))


def by_units(trials: pd.DataFrame) -> pd.DataFrame:
    """The mean error in the first outcome, in its standard deviations, in the experiment that rescales the second."""
    first = with_arguments(trials.query("name == 'units' and outcome == 0"))
    first["error"] /= np.sqrt(np.mean(first["sd"] ** 2))
    return _means(first, ["divisor", "method"]).assign(n=first["n"].iloc[0])


def by_gap(trials: pd.DataFrame) -> pd.DataFrame:
    """The mean error in full-time jobs, in simulated surveys whose initial gap lasts or passes."""
    return _means(with_arguments(trials.query("name == 'gap' and outcome == 0")), ["transient", "method"])


def examine(trials: pd.DataFrame, runs: int, seed: int) -> tuple[pd.DataFrame, ...]:
    """The results behind Tables A21, A22 and A27."""
    return by_units(trials), by_size(CHEAP * runs, seed), by_gap(trials)
