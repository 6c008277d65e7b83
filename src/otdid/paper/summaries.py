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
