"""DiD's overall effect with each block's part in its error, so that two ways to compute it can be told apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from otdid.inference.blocks import Study
from otdid.samples import Sample

COLLINEAR = 1e-12  # of the largest eigenvalue of the regressors' covariance
LEVERAGE = (0.1, 0.5)  # a block's is high if it is twice the mean, but never below the one and always above the other


class Estimate(NamedTuple):
    """`effect` has the shape (outcomes,), and `parts` the shape (labels, outcomes)."""

    effect: np.ndarray
    parts: np.ndarray

    @property
    def error(self) -> np.ndarray:
        return np.linalg.norm(self.parts, axis=0)

    @property
    def freedom(self) -> np.ndarray:
        """The degrees of freedom of `error`, by Satterthwaite's rule. They are few if a few blocks carry it."""
        shares = np.square(self.parts / np.where(self.error > 0, self.error, 1))
        return 3 / np.maximum(np.square(shares).sum(axis=0), 1 / len(shares)) - 2


class ColumnCounts(NamedTuple):
    """A cell's first columns are the outcomes, and its last the regressors, of which the last may have been `added`."""

    outcomes: int
    regressors: int
    added: int = 0


def _gap(controls: Sample, treated: Sample, blocks: np.ndarray, columns: ColumnCounts) -> list[np.ndarray]:
    """The treated's mean residual in one period; and each control's and each treated row's part in its error."""
    outcomes, first = columns.outcomes, controls.points.shape[1] - columns.regressors
    centred, others = (cell.points - controls.mean() for cell in (controls, treated))
    shares, treated_shares = (cell.weights / cell.total for cell in (controls, treated))
    spread = np.ptp(controls.points[:, first:], axis=0)
    spread[spread == 0] = np.inf
    x, y = centred[:, first:] / spread, centred[:, :outcomes]  # (controls, regressors) and (controls, outcomes)
    x_treated = others[:, first:] / spread
    solved = x @ np.linalg.pinv((x.T * shares) @ x, COLLINEAR, hermitian=True)  # (controls, regressors)
    slopes = (solved.T * shares) @ y
    left = others[:, :outcomes] - x_treated @ slopes
    gap = treated_shares @ left

    # A block of high leverage, such as a rare level's, fits its own noise. So its residuals would hide that noise.
    by_block = np.bincount(blocks, shares * (1 + (solved * x).sum(axis=1)))
    high = np.clip(2 * by_block.sum() / np.count_nonzero(by_block), *LEVERAGE)
    leverage = by_block[blocks, None]
    noise = np.where(leverage > high, y, (y - x @ slopes) / (1 - np.minimum(leverage, high)))
    tilt = solved @ (treated_shares @ x_treated)  # of the controls' weights in the treated's mean prediction
    if not columns.added:
        return [gap, -(shares * (1 + tilt))[:, None] * noise, treated_shares[:, None] * (left - gap)]
    earlier, root = x[:, : -columns.added], np.sqrt(shares)
    tilt -= earlier @ np.linalg.lstsq(root[:, None] * earlier, root * tilt)[0]
    return [-(shares * tilt) @ y, -(shares * tilt)[:, None] * noise, np.zeros(left.shape)]


def did(studies: Sequence[Study], labels: np.ndarray, count: int, columns: ColumnCounts) -> Estimate:
    """Over all the studies. `labels` gives each of their blocks a number below `count`.

    If regressors have been added, it is how far they move the effect, with the error for these rows' regressors.
    """
    weights = np.array([study.weight for study in studies])
    shares = weights / weights.sum()
    effects, by_block = np.zeros((len(studies), columns.outcomes)), np.zeros((len(labels), columns.outcomes))
    for k, study in enumerate(studies):
        for period, sign in enumerate((-1, 1)):
            controls, treated = study.cells[period::2]
            gap, *parts = _gap(controls, treated, study.blocks[period], columns)
            effects[k] += sign * gap
            for blocks, part in zip(study.blocks[period::2], parts, strict=True):
                np.add.at(by_block, blocks, sign * shares[k] * part)
    overall = shares @ effects
    for study, effect in zip(studies, effects, strict=True):  # the cohorts' sizes are a matter of chance too
        if study.cohort:
            by_block[study.cohort.blocks] += np.outer(study.cohort.weights / weights.sum(), effect - overall)
    by_label = np.zeros((count, columns.outcomes))
    by_label[labels] = by_block
    return Estimate(overall, by_label)
