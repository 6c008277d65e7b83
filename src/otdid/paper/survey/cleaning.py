"""Read the survey and form the paper's two samples."""

from pathlib import Path

import pandas as pd

from otdid.errors import InputError
from otdid.inference.blocks import Study
from otdid.paper.constants import OUTCOME_FIELDS, TABLE4_FIELDS
from otdid.paper.survey import download
from otdid.paper.survey.fields import BLANK_FOR_ZERO, FIELDS, MISSING, SECOND_WAVE

CLOSED_FOR_A_TIME = "closed for a time in the second wave"
CLOSED_FOR_GOOD = 3
# By STATUS2. Restaurants closed for good report no employees and stay in the outcome sample.
REASONS = {
    0: "refused the second interview",
    2: CLOSED_FOR_A_TIME,
    CLOSED_FOR_GOOD: "closed for good",
    4: CLOSED_FOR_A_TIME,
    5: CLOSED_FOR_A_TIME,
}


def read(path: Path) -> pd.DataFrame:
    """One row per restaurant. `restaurant` is its line in the file, since SHEET is not unique."""
    frame = pd.read_csv(path, sep=r"\s+", names=FIELDS.split(), na_values=MISSING)
    frame = frame.fillna(dict.fromkeys(BLANK_FOR_ZERO, 0))
    frame.insert(0, "restaurant", frame.index + 1)
    frame.insert(1, "state", frame["STATE"].map({1: "NJ", 0: "PA"}))
    return frame


def second_wave(variables: list[str]) -> list[str]:
    return [SECOND_WAVE.get(name, name) for name in variables]


def complete(restaurants: pd.DataFrame, variables: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The restaurants with these variables in both waves, and the others with what they lack and why."""
    fields = list(dict.fromkeys(variables + second_wave(variables)))
    absent = restaurants[fields].isna()
    kept = ~absent.any(axis=1)
    identity = ["restaurant", "SHEET", "state"]
    dropped = restaurants.loc[~kept, identity].assign(
        reason=restaurants.loc[~kept, "STATUS2"].map(REASONS).fillna("a question was not answered"),
        missing=[" ".join(absent.columns[row]) for row in absent[~kept].to_numpy()],
    )
    return restaurants.loc[kept, identity + fields], dropped


def clean(verified: Path) -> tuple[pd.DataFrame, ...]:
    """All restaurants; the outcome sample; the covariate sample; who was dropped from each; and the counts."""
    if (verified / download.FAILURE).exists():
        raise InputError((verified / download.FAILURE).read_text(encoding="utf-8"))
    restaurants = read(verified / download.NAME)
    outcomes, lack_outcomes = complete(restaurants, OUTCOME_FIELDS)
    covariates, lack_covariates = complete(restaurants, TABLE4_FIELDS)
    dropped = pd.concat([lack_outcomes.assign(sample="outcomes"), lack_covariates.assign(sample="covariates")])
    kept = pd.concat([outcomes.assign(sample="outcomes"), covariates.assign(sample="covariates")])
    counts = pd.concat([kept.assign(reason="kept"), dropped]).groupby(["sample", "state", "reason"]).size()
    return restaurants, outcomes, covariates, dropped, counts.reset_index(name="count")


def study_of(sample: pd.DataFrame, variables: list[str] = OUTCOME_FIELDS) -> Study:
    """A cleaned sample as a panel, with New Jersey treated."""
    before, after = sample[variables], sample[second_wave(variables)]
    return Study.panel(before.to_numpy(float), after.to_numpy(float), (sample["state"] == "NJ").to_numpy())
