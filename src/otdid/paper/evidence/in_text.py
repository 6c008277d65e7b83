"""The numbers in the paper's text: counts from the survey, and the estimates that it cites from other studies."""

from itertools import product

import pandas as pd
from scipy.special import ndtri

from otdid.estimators import bounds, paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.paper.constants import OUTCOME_CODES, OUTCOME_FIELDS
from otdid.paper.survey.cleaning import second_wave, study_of
from otdid.samples import Cells, Sample

STAFF = {"ft": "EMPFT", "pt": "EMPPT", "managers": "NMGRS"}
CODES = ["BONUS", "MEALS"]  # of the first interview's answers, the ones that are no quantity
MEASURES = {
    "fte_managers": {"EMPFT": 1, "EMPPT": 0.5, "NMGRS": 1},
    "fte": {"EMPFT": 1, "EMPPT": 0.5},
    "ft": {"EMPFT": 1},
    "pt": {"EMPPT": 1},
}


def facts(restaurants: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Sample sizes and fractional records. Fractions are counted in the first wave, and in the second."""
    found = {"restaurants": len(restaurants), "chains": restaurants["CHAIN"].nunique()}
    kept = counts["reason"] == "kept"
    found["dropped"] = counts.loc[~kept & (counts["sample"] == "outcomes"), "count"].sum()
    found |= {f"{sample}_{state.lower()}": count for sample, state, _, count in counts[kept].to_numpy()}
    for name, field in STAFF.items():
        first, second = (restaurants[wave] % 1 > 0 for wave in (field, *second_wave([field])))
        found |= {f"fractional_{name}": first.sum(), f"fractional_{name}_second_wave": second.sum()}
        found[f"fractional_{name}_halves"] = (restaurants[field] % 1 == 0.5).sum()
    first_wave = restaurants.loc[:, "NCALLS":"NREGS11"]
    found["numerical_covariates"] = len(first_wave.columns.drop(CODES))
    fractions = restaurants[["EMPFT", "EMPFT2"]] % 1
    found["fractions_not_half"] = ((fractions > 0) & (fractions != 0.5)).to_numpy().sum()
    return pd.DataFrame(found.items(), columns=["fact", "value"])


def _samples(restaurants: pd.DataFrame) -> dict[str, pd.DataFrame]:
    def with_both_waves(fields: list[str]) -> pd.DataFrame:
        return restaurants.dropna(subset=fields + second_wave(fields))

    balanced = with_both_waves(list(STAFF.values()))
    return {
        "balanced": balanced,
        "balanced_open": balanced[balanced["STATUS2"] == 1],
        "paper": with_both_waves(OUTCOME_FIELDS),
        "available": restaurants,
    }


def cited(restaurants: pd.DataFrame) -> pd.DataFrame:
    """DiD and the CiC bounds, for each measure of employment on each sample tried."""
    rows = []
    for (name, sample), (measure, weights) in product(_samples(restaurants).items(), MEASURES.items()):
        waves = [sample[fields] @ list(weights.values()) for fields in (list(weights), second_wave(list(weights)))]
        cells = Cells(*(Sample.of(w[sample["state"] == state].dropna()) for state in ("PA", "NJ") for w in waves))
        did = average_effects(cells, [paper_methods.did]).item()
        rows.append((name, len(sample), measure, did, *bounds.cic_bounds(cells)[:, 0]))
    return pd.DataFrame(rows, columns=["sample", "restaurants", "measure", "did", *bounds.ESTIMATES])


def textbook(outcomes: pd.DataFrame, level: float) -> pd.DataFrame:
    """The normal interval for a difference of two mean changes, which needs no subsampling."""
    cells = study_of(outcomes).cells
    control, treated = (pd.DataFrame(after.points - before.points) for before, after in (cells[:2], cells[2:]))
    effect = treated.mean() - control.mean()
    reach = ndtri((1 + level) / 2) * (treated.sem() ** 2 + control.sem() ** 2) ** 0.5
    return pd.DataFrame({"outcome": OUTCOME_CODES, "ci_low": effect - reach, "ci_high": effect + reach})


def compute(
    restaurants: pd.DataFrame, outcomes: pd.DataFrame, counts: pd.DataFrame, level: float
) -> tuple[pd.DataFrame, ...]:
    return facts(restaurants, counts), cited(restaurants), textbook(outcomes, level)
