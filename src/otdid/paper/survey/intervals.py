"""The survey's intervals and tests, under each recipe and form, from one set of draws."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from otdid.inference.intervals import FORMS, Subsamples
from otdid.paper.constants import OUTCOME_CODES, WEIGHTS

QUANTITIES = {"ot": (1, 0, 0), "cic": (0, 1, 0), "did": (0, 0, 1), "ot-cic": (1, -1, 0), "ot-did": (1, 0, -1)}


class Recipe(NamedTuple):
    """Which method's estimate, and which method's draws, stand for OT, CiC and DiD."""

    estimates: tuple[str, ...] = ("ot", "cic", "did")
    draws: tuple[str, ...] = ("ot", "cic", "did")
    corrected: bool = False


RECIPES = {
    "paper": Recipe(),
    "corrected": Recipe(corrected=True),
    "grid": Recipe(estimates=("ot", "cic_grid", "did"), draws=("ot", "cic_grid", "did")),
    "exchanged": Recipe(draws=("ot", "did", "cic")),
    "exchanged_grid": Recipe(estimates=("ot", "cic_grid", "did"), draws=("ot", "did", "cic_grid")),
    "exchanged_inside": Recipe(estimates=("ot", "cic_inside", "did"), draws=("ot", "did", "cic_inside")),
}


def _end_errors(errors: np.ndarray, rank: float) -> np.ndarray:
    """The Monte Carlo error of a quantile, from the order statistics around it.

    How many draws fall below the true quantile is binomial, whatever their distribution. Splitting the draws into
    parts would give an error that is itself noisy. The density is measured over Bofinger's (1975) bandwidth.
    """
    step = np.sqrt(rank * (1 - rank) / len(errors))
    z = ndtri(rank)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    reach = (4.5 * density**4 / (2 * z**2 + 1) ** 2 / len(errors)) ** 0.2
    ranks = np.clip([rank - reach, rank + reach], 0, 1)
    below, above = np.quantile(errors, ranks, axis=0)
    return (above - below) * step / (ranks[1] - ranks[0])


def limit_errors(subsamples: Subsamples, level: float, form: str) -> tuple[np.ndarray, np.ndarray]:
    """The Monte Carlo errors of an interval's two limits: how far other random subsamples would move them."""
    errors = subsamples.errors
    if form == "equal_tailed":
        return _end_errors(errors, (1 + level) / 2), _end_errors(errors, (1 - level) / 2)
    if form == "symmetric":
        both = _end_errors(np.abs(errors), level)
    else:  # a root mean square has half the relative error of the mean square
        mean_square = np.mean(errors**2, axis=0)
        relative = np.std(errors**2, axis=0) / np.sqrt(len(errors)) / np.where(mean_square > 0, mean_square, 1)
        both = (subsamples.interval(level, "t")[1] - subsamples.estimate) * relative / 2
    return both, both


def summary(subsamples: Subsamples, level: float, form: str) -> dict[str, np.ndarray]:
    low, high = subsamples.interval(level, form)
    low_se, high_se = limit_errors(subsamples, level, form)
    return {
        "estimate": subsamples.estimate,
        "ci_low": low,
        "ci_high": high,
        "p_value": subsamples.p_value(form),
        "ci_low_se": low_se,
        "ci_high_se": high_se,
    }


def intervals(estimates: pd.DataFrame, draws: pd.DataFrame, ties: str, level: float) -> pd.DataFrame:
    """A row for each subsample size, recipe, form, measure and quantity (a method, or a difference of two)."""
    full = estimates[estimates["ties"] == ties].set_index(["method", "outcome"])["estimate"]
    units = estimates["units"].iloc[0]
    contrasts = np.array(list(QUANTITIES.values())).T
    frames = []
    for (size, drawn), (name, recipe) in product(draws.groupby("size"), RECIPES.items()):
        whole = np.array([[full[method, each] for method in recipe.estimates] for each in OUTCOME_CODES])
        parts = np.stack([drawn[[f"{method}_{each}" for method in recipe.draws]] for each in OUTCOME_CODES], axis=1)
        by_method = Subsamples(whole, parts, size / units, recipe.corrected)  # (outcomes, methods)
        by_quantity = by_method.combined(contrasts).transposed()  # (quantities, outcomes)
        for (outcome, weights), form in product(WEIGHTS.items(), FORMS):
            subsamples = by_quantity.combined(np.transpose([weights]))[:, 0]
            keys = {"recipe": name, "form": form, "outcome": outcome, "quantity": list(QUANTITIES)}
            setting = {"level": level, "size": size, "units": units, "draws": len(drawn), "ties": ties}
            frames.append(pd.DataFrame(keys | summary(subsamples, level, form) | setting))
    return pd.concat(frames, ignore_index=True)
