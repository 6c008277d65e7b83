"""Calls that between them have every pair of options' values, and all the tables that each call gives."""

from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd

import otdid
from otdid.estimators.methods import METHODS
from otdid.estimators.scaling import POOLS
from otdid.inference.intervals import ALL_FORMS

UNITS, DRAWS = 48, 3
KINDS = {
    "continuous": lambda latent: latent,
    "decimal": lambda latent: latent.round(1),
    "count": lambda latent: np.floor(np.exp(0.6 * latent + 0.7)),
    "binary": lambda latent: 1.0 * (latent > 0),
}
# List a new option here, with the values to try. A new method joins by its own list.
OPTIONS = {
    "methods": list(METHODS),
    "standardise": list(POOLS),
    "data": list(KINDS),
    "design": ["two periods", "event study", "never", "window", "anticipation"],
    "interval_form": list(ALL_FORMS),
    "adjust": [None, "x", "k"],
    "adjust_at": ["before", "each"],
    "unit": ["id", None],
    "cluster": [None, "c"],
    "weights": [None, "w"],
    "panel_weights": ["own", "first"],
    "covariates": [None, "v"],
    "rate": [0.5, "estimate"],
    "subsample_size": [None, "two thirds"],
    "level": [0.95, 0.8],
    "combine": [None, {"sum": {"y": 1, "z": -0.5}}],
}
EVENT_OPTIONS = {
    "event study": {},
    "never": {"controls": "never"},
    "window": {"window": (-2, 0), "balanced": True},
    "anticipation": {"anticipation": 1},
}
# Each of these makes a call several times as slow. A case has two only if that is the pair which it starts from.
COSTLY = {("methods", "sinkhorn"), ("rate", "estimate"), *(("design", name) for name in EVENT_OPTIONS)}


def pairs_in(case):
    return set(combinations([(name, str(case[name])) for name in OPTIONS if name in case], 2))


def covering():
    """Greedily: each new case starts from a pair that is left. Each other option takes the value that covers most."""
    rng, cases, covered = np.random.default_rng(0), [], set()

    def merit(case, name, value):
        own = (name, str(value))
        new = sum(own in pair for pair in pairs_in(case | {name: value}) - covered)
        is_too_slow = own in COSTLY and any((key, str(chosen)) in COSTLY for key, chosen in case.items())
        return not is_too_slow, new, own not in COSTLY, rng.random()

    for first, second in combinations(OPTIONS, 2):
        for a, b in product(OPTIONS[first], OPTIONS[second]):
            case = {first: a, second: b}
            if not pairs_in(case) <= covered:
                for name in (name for name in OPTIONS if name not in case):
                    case[name] = max(OPTIONS[name], key=partial(merit, case, name))
                cases.append(case)
                covered |= pairs_in(case)
    return cases


CASES = covering()


def table(number):
    """The groups are alike, and there is no effect."""
    case, rng = CASES[number], np.random.default_rng(number)
    periods, cohorts = (2, [0, 1]) if case["design"] == "two periods" else (4, [0, 3, 0, 4])
    period, unit = np.indices((periods, UNITS)).reshape(2, -1)
    latent = 0.7 * rng.normal(size=(UNITS, 4))[unit] + 0.7 * rng.normal(size=(len(unit), 4)) + 0.1 * period[:, None]
    latent[:, 1] += 0.4 * latent[:, 0]
    frame = pd.DataFrame(KINDS[case["data"]](latent), columns=["y", "z", "v", "x"])
    described = {"id": unit, "t": period + 1, "g": np.resize(cohorts, UNITS)[unit], "c": unit % 24, "k": unit % 3}
    frame = frame.assign(**described, w=rng.integers(1, 4, len(unit)))
    return frame[frame["t"] > 1] if case["design"] in ("event study", "never") else frame


def fit(number, frame, outcomes=("y", "z"), names=None, **changes):
    """`names` has the columns' names in this frame, where they are not the usual ones."""
    options, names = dict(CASES[number]) | {"draws": DRAWS} | changes, names or {}
    design = options.pop("design")
    del options["data"]
    if options["subsample_size"]:
        options["subsample_size"] = 2 * (24 if options["cluster"] else UNITS if options["unit"] else len(frame)) // 3
    if options["combine"]:
        options["combine"] = {name: [own.get(y, 0) for y in outcomes] for name, own in options["combine"].items()}
    options["categorical"] = "k" if options["adjust"] == "k" else None
    for key in ("adjust", "categorical", "unit", "cluster", "weights", "covariates"):
        options[key] = names.get(options[key], options[key])
    outcomes, group, time = [names.get(y, y) for y in outcomes], names.get("g", "g"), names.get("t", "t")
    if design == "two periods":
        return otdid.estimate(frame, outcomes, group, time, **options)
    return otdid.event_study(frame, outcomes, group, time, **options, **EVENT_OPTIONS[design])


def tables(result):
    found = result.main_tables() | {"quantiles": result.quantile_effects([0.3, 0.7])}
    found["covariance"] = pd.DataFrame(
        {"variance": np.diag(result.covariance())}, result.covariance().index
    ).reset_index()
    if isinstance(result, otdid.Result):
        found |= {
            name: getattr(result, name)() for name in ("functionals", "counterfactual", "dominance", "value_at_risk")
        }
        found["rates"] = result.rates
        if result.selection.treated_units is not None:
            found["unit_effects"] = result.unit_effects()
    return found
