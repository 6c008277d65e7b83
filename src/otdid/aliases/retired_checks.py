"""Released functions for checks on the survey that are now what-ifs. Each states its check as what-ifs."""

from itertools import product
from typing import Any

import pandas as pd

from otdid.paper.survey.fields import NAMES
from otdid.paper.vocabulary import SIGNIFICANCE_RULE  # noqa: F401
from otdid.paper.what_if import answers, layouts

UNITS = {"heads": ((1, 1), "none"), "halves": ((1, 0.5), "none"), "standardised": ((1, 1), "common")}
CLOSED: dict[str, Any] = {"in": {}, "out": {"keep": "STATUS2 != 3"}}
ADJUSTED: dict[str, Any] = {"none": {}, "chain_and_ownership": {"adjust": ["CHAIN", "CO_OWNED"]}}
GROUPS = {"pa": "STATE == 0", "low": "STATE == 1 and WAGE_ST < 5", "high": "STATE == 1 and WAGE_ST >= 5"}
UNUSED_DRAWS = 2  # for the forms that a function does not return


def _among(restaurants: pd.DataFrame, outcomes: pd.DataFrame) -> pd.DataFrame:
    return restaurants[restaurants["restaurant"].isin(outcomes["restaurant"])]


def _t_form(sample: pd.DataFrame, what_ifs: dict[str, Any], draws: int, level: float, seed: int, ties: str) -> Any:
    return answers.answer(sample, what_ifs, len(sample) // 2, UNUSED_DRAWS, draws, level, seed, ties)


def estimate(
    restaurants: pd.DataFrame,
    outcomes: pd.DataFrame,
    units: str,
    subsample_size: int,
    draws: int,
    level: float,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    what_ifs = {f"{units}_{a}_{b}": {"units": units} | CLOSED[a] | ADJUSTED[b] for a, b in product(CLOSED, ADJUSTED)}
    found = answers.answer(_among(restaurants, outcomes), what_ifs, subsample_size, draws, draws, level, seed, "shared")
    return layouts.specifications(found)


def compare(
    restaurants: pd.DataFrame, outcomes: pd.DataFrame, draws: int, level: float, seed: int, ties: str
) -> pd.DataFrame:
    pairs = (("low", "pa"), ("low", "high"), ("high", "pa"))
    what_ifs = {f"{a}_{b}": {"treated": GROUPS[a], "control": GROUPS[b]} for a, b in pairs}
    found = _t_form(_among(restaurants, outcomes), what_ifs, draws, level, seed, ties)
    return layouts.second_controls(found).reset_index(drop=True)


def by_default(outcomes: pd.DataFrame, draws: int, level: float, seed: int, ties: str) -> pd.DataFrame:
    sample = outcomes.reindex(columns=NAMES).assign(STATE=(outcomes["state"] == "NJ").astype(int))
    return layouts.t_intervals(_t_form(sample, {"table2": {}}, draws, level, seed, ties)).reset_index(drop=True)
