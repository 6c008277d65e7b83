"""On which side of each other Figure 5's curves lie, and the deciles of the same two distributions."""

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.paper.constants import LEVELS, OUTCOME_CODES
from otdid.paper.survey.cleaning import study_of

# The outcome that one series should have more of: the axis held fixed, its own axis, that series, and the other.
CLAIMED = {"pt": ("x", "y", "ot", "observed"), "ft": ("y", "x", "observed", "ot")}


def sides(ecdf: pd.DataFrame) -> pd.DataFrame:
    """For each outcome, the shares of the curves that lie as the paper says, and the other way. They may also meet.

    The curves are compared at each whole number of the other outcome that both reach. Such a point weighs what the
    observed restaurants do there, or all weigh alike. The level "all" takes the curves together.
    """
    points = []
    for more, (fixed, free, higher, lower) in CLAIMED.items():
        marginal_cdf = ecdf[ecdf["series"] == "observed"].groupby(fixed)["value"].max()
        restaurants = marginal_cdf.diff()
        for level in LEVELS:
            reached = ecdf[(ecdf["value"] >= level) & (ecdf[fixed] >= 0)]
            curves = reached.pivot_table(free, fixed, "series", "min")
            gap = (curves[higher] - curves[lower]).dropna()
            for weighed, weight in (("restaurants", restaurants[gap.index]), ("alike", 1)):
                own = pd.DataFrame({"weight": weight, "agrees": weight * (gap > 0), "disagrees": weight * (gap < 0)})
                points += [own.assign(weighed=weighed, more=more, level=name) for name in (f"{level:g}", "all")]
    totals = pd.concat(points).groupby(["weighed", "more", "level"]).sum()
    shares = totals[["agrees", "disagrees"]].div(totals["weight"], axis=0)
    return shares.reset_index().assign(ties=ecdf["ties"].iloc[0])


def deciles(outcomes: pd.DataFrame, ties: str, solver: str) -> pd.DataFrame:
    """Each outcome's nine deciles in New Jersey's second wave, as observed and in OT's counterfactual."""
    cells, levels = study_of(outcomes).cells, np.arange(1, 10) / 10
    laws = {"observed": cells.treated_after, "ot": paper_methods.ot(cells, ties=ties, solver=solver).sample}
    frames = []
    for j, outcome in enumerate(OUTCOME_CODES):
        values = {name: law.quantile(j, levels) for name, law in laws.items()}
        frames.append(pd.DataFrame({"outcome": outcome, "level": levels, **values, "ties": ties}))
    return pd.concat(frames, ignore_index=True)


def compare(outcomes: pd.DataFrame, ecdf: pd.DataFrame, ties: str, solver: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    return sides(ecdf), deciles(outcomes, ties, solver)
