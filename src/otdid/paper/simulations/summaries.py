"""Summarise simulation runs, with the Monte Carlo error of each summary."""

import numpy as np
import pandas as pd

# Where the truth is zero, a table of effects is a table of trials.
AS_TRIALS = {"estimate": "error", "ci_low": "low", "ci_high": "high", "std_error": "se"}


def _error_of_sd(values: pd.Series) -> float:
    """The jackknife standard error of a standard deviation, which assumes no normality."""
    left_out = [np.delete(values.to_numpy(), i).std(ddof=1) for i in range(len(values))]
    return float(np.sqrt(len(values) - 1) * np.std(left_out))


def over_runs(errors: pd.DataFrame) -> pd.DataFrame:
    """The column `value` over the column `run`, for each combination of the others."""
    grouped = errors.groupby([name for name in errors if name not in ("run", "value")], sort=False)["value"]
    return grouped.agg(runs="size", mean="mean", mean_se="sem", sd="std", sd_se=_error_of_sd).reset_index()


def _coverage(trials: pd.DataFrame) -> pd.Series:
    error, low, high = trials["error"], trials["low"], trials["high"]  # a missing interval counts as a miss

    def by_panel(shift: float) -> pd.Series:  # a panel's outcomes are not independent trials
        return ((low <= shift) & (shift <= high)).groupby(trials["panel"]).mean()

    return pd.Series(
        {
            "trials": len(by_panel(0)),
            "coverage": by_panel(0).mean(),
            "coverage_se": by_panel(0).sem(),
            "bias": error.mean(),
            "sd": error.std(),
            "se_ratio": np.sqrt((trials["se"] ** 2).mean())
            / (error.std() or np.nan),  # a binary quantile may never err
            "coverage_without_bias": by_panel(error.mean()).mean(),
            "width": trials.get("width", high - low).mean(),
        }
    )


def coverage(trials: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The share of intervals that hold the truth, with the two usual causes of a miss.

    `bias` is the estimate's mean error. `se_ratio` is the spread that the interval assumes, over the true one.
    """
    return trials.groupby(by, sort=False).apply(_coverage).astype({"trials": int}).reset_index()
