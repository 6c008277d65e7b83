"""Three small simulations that show where the method, or its theory, stops. Nobody is treated in any of them."""

from itertools import product

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.paper.simulations import designs
from otdid.paper.vocabulary import GROUP_GAP, STEEP_POWER, SURVEY_GROUPS
from otdid.samples import Cells, Sample
from otdid.seeds import stream

DIVISORS = (1, 2, 10)  # of the second outcome
MOST_UNITS = 1000  # in a sample of Table 3's design, which keeps these runs short
OUTCOME_COUNTS = (2, 5, 10, 20)
SIZES = (100, 400, 1600)
CHEAP = 10  # times as many runs for one outcome, where sorting solves the problem


def _means(rows: list[tuple], keys: list[str]) -> pd.DataFrame:
    runs = pd.DataFrame(rows, columns=[*keys, "value"]).groupby(keys, sort=False)["value"]
    return runs.agg(runs="size", mean="mean", mean_se="sem").reset_index()


def by_units(runs: int, n: int, alpha: float, seed: int) -> pd.DataFrame:
    """Each method's estimate of the first outcome's effect in Table 3's design, with the second in other units."""
    rows, methods, n = [], paper_methods.paper_estimators(), min(n, MOST_UNITS)
    for run, divisor in product(range(runs), DIVISORS):
        cells = designs.bivariate(stream(seed, "units", run), n, alpha).cells
        rescaled = Cells(*(Sample.of(sample.points / [1, divisor]) for sample in cells))
        effects = average_effects(rescaled, methods.values())[:, 0]  # (methods,)
        rows += [(divisor, *pair) for pair in zip(methods, effects, strict=True)]
    return _means(rows, ["divisor", "method"]).assign(n=n)


def by_outcomes(runs: int, seed: int) -> pd.DataFrame:
    """Each method's estimate, averaged over independent normal outcomes that do not change between the waves."""
    rows, methods = [], paper_methods.paper_estimators()
    for gap, d, run in product((0, GROUP_GAP), OUTCOME_COUNTS, range(runs)):
        rng = stream(seed, "outcomes", d, run)
        treated, controls = (rng.normal(size=(size, d)) for size in SURVEY_GROUPS)
        cells = Cells(*map(Sample.of, (controls, controls, treated + gap, treated + gap)))
        effects = average_effects(cells, methods.values()).mean(axis=1)  # (methods,)
        rows += [(gap, d, *pair) for pair in zip(methods, effects, strict=True)]
    return _means(rows, ["gap", "d", "method"])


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
    means = _means(rows, ["trend", "n"])
    exponents = {
        trend: np.polyfit(np.log(own["n"]), np.log(own["mean"]), 1)[0] for trend, own in means.groupby("trend")
    }
    return means.assign(exponent=means["trend"].map(exponents))


def simulate(runs: int, n: int, alpha: float, seed: int) -> tuple[pd.DataFrame, ...]:
    return by_units(runs, n, alpha, seed), by_outcomes(runs, seed), by_size(CHEAP * runs, seed)
