"""The survey's intervals and tests, under each recipe and form, from one set of draws."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from otdid.inference.intervals import FORMS, Subsamples
from otdid.paper.vocabulary import OUTCOMES

QUANTITIES = {"ot": (1, 0, 0), "cic": (0, 1, 0), "did": (0, 0, 1), "ot-cic": (1, -1, 0), "ot-did": (1, 0, -1)}
SECTIONS = 20  # the draws are cut into this many parts to measure the Monte Carlo error of an interval's end


class Recipe(NamedTuple):
    """Which method's estimate, and which method's draws, stand for OT, CiC and DiD."""

    estimates: tuple[str, ...] = ("ot", "cic", "did")
    draws: tuple[str, ...] = ("ot", "cic", "did")
    corrected: bool = False


RECIPES = {
    "paper": Recipe(),
    "corrected": Recipe(corrected=True),
    "exchanged": Recipe(draws=("ot", "did", "cic")),
    "exchanged_grid": Recipe(estimates=("ot", "cic_grid", "did"), draws=("ot", "did", "cic_grid")),
}


def _summary(subsamples: Subsamples, level: float, form: str) -> dict[str, np.ndarray]:
    low, high = subsamples.interval(level, form)
    parts = [replace(subsamples, draws=part) for part in np.array_split(subsamples.draws, SECTIONS)]
    low_se, high_se = np.std([part.interval(level, form) for part in parts], axis=0, ddof=1) / SECTIONS**0.5
    return {
        "estimate": subsamples.estimate,
        "ci_low": low,
        "ci_high": high,
        "p_value": subsamples.p_value(form),
        "ci_low_se": low_se,
        "ci_high_se": high_se,
    }


def intervals(estimates: pd.DataFrame, draws: pd.DataFrame, ties: str, level: float) -> pd.DataFrame:
    """A row for each subsample size, recipe, form, outcome and quantity (a method, or a difference of two)."""
    full = estimates[estimates["ties"] == ties].set_index(["method", "outcome"])["estimate"]
    units = estimates["units"].iloc[0]
    contrasts = np.array(list(QUANTITIES.values())).T
    frames = []
    for (size, drawn), (name, recipe), outcome in product(draws.groupby("size"), RECIPES.items(), OUTCOMES):
        subsamples = Subsamples(
            np.array([full[method, outcome] for method in recipe.estimates]) @ contrasts,
            drawn[[f"{method}_{outcome}" for method in recipe.draws]].to_numpy() @ contrasts,
            size / units,
            recipe.corrected,
        )
        for form in FORMS:
            keys = {"recipe": name, "form": form, "outcome": outcome, "quantity": list(QUANTITIES)}
            setting = {"level": level, "size": size, "units": units, "draws": len(drawn)}
            frames.append(pd.DataFrame(keys | _summary(subsamples, level, form) | setting))
    return pd.concat(frames, ignore_index=True)
