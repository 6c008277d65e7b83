"""What the recipe behind Table 5 measures: the same computation, on copies of the survey whose answer is known."""

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.paper.constants import ADDED_STAFF, BOTH, OUTCOME_CODES, OVER_BOTH, TABLE4_FIELDS
from otdid.paper.survey import covariates as covariate_sets
from otdid.paper.survey.cleaning import second_wave, study_of


def with_a_constant_gap(restaurants: pd.DataFrame) -> pd.DataFrame:
    """More full-time staff in every New Jersey restaurant, in both waves."""
    added = ADDED_STAFF * (restaurants["state"] == "NJ")
    return restaurants.assign(EMPFT=restaurants["EMPFT"] + added, EMPFT2=restaurants["EMPFT2"] + added)


def with_no_change(restaurants: pd.DataFrame) -> pd.DataFrame:
    """The second wave replaced by the first, so that there is no effect."""
    first = TABLE4_FIELDS
    return restaurants.assign(**{new: restaurants[old] for old, new in zip(first, second_wave(first), strict=True)})


def gap_after(restaurants: pd.DataFrame) -> np.ndarray:
    """New Jersey's mean staff minus Pennsylvania's in the second wave, which takes no account of the first."""
    cells = study_of(restaurants).cells
    return cells.treated_after.mean() - cells.control_after.mean()


def trials(
    covariates: pd.DataFrame, covariate_summary: pd.DataFrame, counts: list[int], ties: str, solver: str
) -> pd.DataFrame:
    """Each trial's mean effects over the sets of covariates and over both states, by scaling.

    Beside them stand DiD's effects, and the plain gap between the states.
    """
    altered = {
        "constant_gap": with_a_constant_gap(covariates),
        "no_change": with_no_change(covariates),
        "gap_and_no_change": with_no_change(with_a_constant_gap(covariates)),
    }
    as_it_is = covariate_summary.set_index(["standardise", "outcome"])
    effects: dict[tuple[str, str], np.ndarray] = {}
    for trial, column in (("survey", "mean"), ("no_covariates", "baseline")):
        effects |= {(trial, scaling): as_it_is[column][scaling + BOTH] for scaling in OVER_BOTH}
        effects[trial, "did"] = as_it_is["did"]["common"]
        effects[trial, "gap"] = gap_after(covariates)
    for trial, restaurants in altered.items():
        samples = [cells for _, cells in covariate_sets.sets(restaurants, counts)]
        for scaling in OVER_BOTH:
            by_set = [covariate_sets.effects(cells, scaling, ties, solver)[scaling + BOTH] for cells in samples]
            effects[trial, scaling] = np.mean(by_set, axis=0)
        (effects[trial, "did"],) = average_effects(study_of(restaurants).cells, [paper_methods.did])
        effects[trial, "gap"] = gap_after(restaurants)
    rows = [(*key, *pair) for key, found in effects.items() for pair in zip(OUTCOME_CODES, found, strict=True)]
    return pd.DataFrame(rows, columns=["trial", "method", "outcome", "effect"])
