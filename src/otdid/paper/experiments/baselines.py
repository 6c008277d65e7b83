"""Yardsticks for the methods in an experiment or a what-if. They have the form of a user's rival estimator."""

import numpy as np

from otdid.errors import InputError


def control(control_before: np.ndarray, control_after: np.ndarray, treated_before: np.ndarray) -> np.ndarray:
    """Ignore the treated, and take the controls' later sample."""
    return control_after


def cic_interpolated(control_before: np.ndarray, control_after: np.ndarray, treated_before: np.ndarray) -> np.ndarray:
    """CiC with ranks and quantiles that are interpolated between the controls, where the usual ones round down."""
    before, after = np.sort(control_before, axis=0), np.sort(control_after, axis=0)
    ranks_before, ranks_after = np.linspace(0, 1, len(before)), np.linspace(0, 1, len(after))
    images = []
    for j, values in enumerate(treated_before.T):
        ranks = np.interp(values, before[:, j], ranks_before)
        images.append(np.interp(ranks, ranks_after, after[:, j]))
    return np.column_stack(images)


def lagged(control_before: np.ndarray, control_after: np.ndarray, treated_before: np.ndarray) -> np.ndarray:
    """Regress the controls' later outcomes on all their earlier ones, and predict for the treated.

    This is right if the groups differ only by a passing shock. DiD is right if their gap would have lasted.
    """
    if len(control_before) != len(control_after):
        raise InputError("lagged needs each control in both periods. Give a panel, or leave this method out.")
    centre, later = control_before.mean(axis=0), control_after.mean(axis=0)  # each (outcomes,)
    slopes, *_ = np.linalg.lstsq(control_before - centre, control_after - later)  # (outcomes, outcomes)
    return later + (treated_before - centre) @ slopes


BASELINES = {"control": control, "cic_interpolated": cic_interpolated, "lagged": lagged}
