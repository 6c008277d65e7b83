"""What every estimator returns, and the effects that follow from it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from otdid.samples import Cells, Sample


def group_sums(index: np.ndarray, weights: np.ndarray, values: np.ndarray, size: int = 0) -> np.ndarray:
    """Row i is the sum of `weights[k] * values[k]` over the k with `index[k] == i`."""
    return np.column_stack([np.bincount(index, weights * column, size) for column in values.T])


@dataclass(frozen=True)
class Counterfactual:
    """The estimated distribution as a weighted `sample`, and each treated-before row's expected image.

    Where a row's mass is split, `unit_means` keeps the mean but shrinks the spread. Use `sample` for
    anything but unit-level questions. Unless `sample` has one row for each treated-before row, `by_unit` gives
    the same distribution as moves: each one's treated-before row, and where it ends.
    """

    sample: Sample
    unit_means: np.ndarray
    by_unit: Callable[[], tuple[np.ndarray, Sample]] | None = field(default=None, repr=False, compare=False)

    @classmethod
    def from_images(cls, source: Sample, images: np.ndarray) -> "Counterfactual":
        """The counterfactual of a map that sends each row of `source` to one point."""
        return cls(Sample(images, source.weights), images)

    @classmethod
    def from_moves(cls, units: np.ndarray, moves: Sample) -> "Counterfactual":
        """From each move's treated-before row, and where it ends."""
        totals = group_sums(units, moves.weights, moves.points)
        return cls(moves, totals / np.bincount(units, moves.weights)[:, None], lambda: (units, moves))

    def shifted(self, offsets: np.ndarray) -> "Counterfactual":
        """With each treated-before row's images moved by its row of `offsets`."""
        units, moves = self.by_unit() if self.by_unit else (np.arange(len(offsets)), self.sample)
        sample = Sample(moves.points + offsets[units], moves.weights)
        return Counterfactual(sample, self.unit_means + offsets, lambda: (units, sample))


Estimator = Callable[[Cells], Counterfactual]


def average_effects(cells: Cells, estimators: Iterable[Estimator]) -> np.ndarray:
    """Average effects on the treated, of shape (estimators, d)."""
    observed = cells.treated_after.mean()
    return np.array([observed - estimator(cells).sample.mean() for estimator in estimators])


def unit_effects(cells: Cells, counterfactual: Counterfactual) -> np.ndarray:
    """Observed minus counterfactual outcomes in a panel, whose two treated samples are in the same order."""
    return cells.treated_after.points - counterfactual.unit_means
