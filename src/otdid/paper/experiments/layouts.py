"""Our own experiments' runs, in the columns of the result files behind Tables A20, A21, B2, B3, B4 and B6."""

import numpy as np
import pandas as pd

from otdid.paper.experiments.measures import summarise, with_arguments
from otdid.paper.experiments.pieces import ESTIMATED_RATE
from otdid.paper.simulations import summaries


def by_outcomes(trials: pd.DataFrame) -> pd.DataFrame:
    bias = with_arguments(summarise(trials).query("measure == 'bias'"))
    names = {"outcomes": "d", "value": "mean", "se": "mean_se"}
    return bias.rename(columns=names)[["gap", "d", "method", "runs", "mean", "mean_se"]]


def by_units(trials: pd.DataFrame) -> pd.DataFrame:
    """The error in the first outcome, in its own units."""
    first = with_arguments(trials.query("outcome == 0"))
    errors = first.groupby(["divisor", "method"], sort=False)["error"]
    return errors.agg(runs="size", mean="mean", mean_se="sem").reset_index().assign(n=first["n"].iloc[0])


def as_panels(trials: pd.DataFrame) -> pd.DataFrame:
    """In the columns that `coverage` groups by."""
    found = with_arguments(trials).rename(columns={"design": "trend", "outcomes": "d", "run": "panel"})
    rule = np.where(found["method"] == ESTIMATED_RATE, "estimated", "half")
    return found.assign(rule=rule, method=found["method"].replace(ESTIMATED_RATE, "ot"))


def coverage_of_panels(panels: pd.DataFrame) -> pd.DataFrame:
    by = ["trend", "d", "method", "rule", "n", "level", "draws"]
    return summaries.coverage(panels, by).join(panels.groupby(by)["rate"].mean(), on=by)


def coverage(trials: pd.DataFrame) -> pd.DataFrame:
    return coverage_of_panels(as_panels(trials))


def errors_by_run(trials: pd.DataFrame) -> pd.DataFrame:
    """ "effect" is the root mean square of the average effects' errors, in interquartile ranges of the truth."""
    found = with_arguments(trials)
    found["effect"] = (found["error"] / found["iqr"].where(found["iqr"] > 0)) ** 2
    keys = ["name", "n", "method", "run"]
    by_run = found.groupby(keys, sort=False)[["effect", "ecdf"]].mean().rename_axis(columns="measure")
    by_run["effect"] = np.sqrt(by_run["effect"])
    errors = by_run.stack().rename("value").reset_index().rename(columns={"name": "design"})
    return errors[["design", "n", "method", "measure", "run", "value"]]


def maps(trials: pd.DataFrame) -> pd.DataFrame:
    return summaries.over_runs(errors_by_run(trials))
