"""One word for an effect's intervals in all their forms, that allows for the noise in their limits."""

import numpy as np
import pandas as pd

SIGNIFICANT, BORDERLINE, NOT_SIGNIFICANT = "significant", "borderline", "not significant"
NOISE = 3  # Monte Carlo standard errors, within which a limit cannot be told from zero


def of(rows: pd.DataFrame, by: list[str]) -> np.ndarray:
    """For each row, the word for all the rows that share its values of `by`."""
    low, high = rows["ci_low"], rows["ci_high"]
    low_noise, high_noise = NOISE * rows["ci_low_se"], NOISE * rows["ci_high_se"]
    excludes_zero = (low > low_noise) | (high < -high_noise)
    includes_zero = (low <= -low_noise) & (high >= high_noise)
    keys = [rows[name] for name in by]
    always = [each.groupby(keys).transform("all") for each in (excludes_zero, includes_zero)]
    return np.select(always, [SIGNIFICANT, NOT_SIGNIFICANT], BORDERLINE)
