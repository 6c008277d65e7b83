"""Card and Krueger's second control group: New Jersey's restaurants that already paid $5 an hour."""

import numpy as np
import pandas as pd

from otdid.paper.survey import effects
from otdid.paper.vocabulary import COMPARISONS, HIGH_WAGE


def compare(
    restaurants: pd.DataFrame, outcomes: pd.DataFrame, draws: int, level: float, seed: int, ties: str
) -> pd.DataFrame:
    """Each method's effects and t intervals in each comparison.

    New Jersey's restaurants are split by their starting wage in the first wave. Those that gave none are left out.
    """
    wage = outcomes["restaurant"].map(restaurants.set_index("restaurant")["WAGE_ST"])
    is_in_pennsylvania = outcomes["state"] == "PA"
    group = np.select([is_in_pennsylvania, wage < HIGH_WAGE, wage >= HIGH_WAGE], ["pa", "low", "high"], "unknown")
    frames = []
    for comparison in COMPARISONS:
        treated, control = (group == name for name in comparison.split("_"))
        # `by_default` takes New Jersey for the treated group.
        sample = outcomes.assign(state=np.where(treated, "NJ", "PA"))[treated | control]
        found = effects.by_default(sample, draws, level, seed, ties)
        frames.append(found.assign(comparison=comparison, treated=treated.sum(), controls=control.sum()))
    return pd.concat(frames, ignore_index=True)
