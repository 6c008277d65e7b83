"""Summarise simulation runs, with the Monte Carlo error of each summary."""

import numpy as np
import pandas as pd


def _error_of_sd(values: pd.Series) -> float:
    """The jackknife standard error of a standard deviation, which assumes no normality."""
    left_out = [np.delete(values.to_numpy(), i).std(ddof=1) for i in range(len(values))]
    return float(np.sqrt(len(values) - 1) * np.std(left_out))


def over_runs(errors: pd.DataFrame) -> pd.DataFrame:
    grouped = errors.groupby(["design", "plane", "mesh", "method", "measure"], sort=False)["value"]
    return grouped.agg(runs="size", mean="mean", mean_se="sem", sd="std", sd_se=_error_of_sd).reset_index()


def _coverage(trials: pd.DataFrame) -> pd.Series:
    error, low, high = trials["error"], trials["low"], trials["high"]

    def share(shift: float | pd.Series) -> float:
        return ((low <= shift) & (shift <= high)).mean()

    return pd.Series(
        {
            "trials": len(trials),
            "coverage": share(0),
            "coverage_se": np.sqrt(share(0) * (1 - share(0)) / len(trials)),
            "bias": error.mean(),
            "sd": error.std(),
            "se_ratio": np.sqrt((trials["se"] ** 2).mean()) / error.std(),
            "coverage_without_bias": share(error.mean()),
            "width": (high - low).mean(),
        }
    )


def coverage(trials: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The share of intervals that hold the truth, with the two usual causes of a miss.

    `bias` is the estimate's mean error. `se_ratio` is the spread that the interval assumes, over the true one.
    """
    return trials.groupby(by, sort=False).apply(_coverage).astype({"trials": int}).reset_index()
