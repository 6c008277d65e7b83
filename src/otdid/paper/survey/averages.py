"""Effects averaged over New Jersey, or over both states. The paper writes "ATE", and never says which it means."""

import numpy as np

from otdid.estimators.counterfactual import Estimator, average_effects
from otdid.samples import Cells


def weighted(cells: Cells, new_jersey: np.ndarray, pennsylvania: np.ndarray) -> np.ndarray:
    """The mean over all restaurants, from the two states' means."""
    treated, controls = len(cells.treated_after), len(cells.control_after)
    return (treated * new_jersey + controls * pennsylvania) / (treated + controls)


def of_new_jersey_and_of_both(cells: Cells, estimator: Estimator) -> tuple[np.ndarray, np.ndarray]:
    """New Jersey's average effects, and those of both states together. Each has shape (outcomes,).

    A Pennsylvania restaurant's effect is what it would have had under New Jersey's trend, less what it had.
    """
    (new_jersey,) = average_effects(cells, [estimator])
    (pennsylvania,) = -average_effects(cells.swapped(), [estimator])
    return new_jersey, weighted(cells, new_jersey, pennsylvania)
