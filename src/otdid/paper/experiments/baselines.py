"""Yardsticks for the methods in an experiment. They have the form of a user's rival estimator."""

import numpy as np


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


BASELINES = {"control": control, "cic_interpolated": cic_interpolated}
