"""DiD's average effects on many draws, from sums alone. They need no refit, so their draws cost next to nothing."""

from collections.abc import Sequence

import numpy as np
import scipy

from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.seeds import stream
from otdid.stacks import Stack, inverse

COLLINEAR = 1e-12  # a direction with less than this share of the regressors' largest variance gets no slope


def adjusted(cells: list[Stack], fitter: Fitter) -> list[Stack]:
    """The observed and the counterfactual mean under control variables, as one point in each draw.

    In each period, the treated's mean is set against what the controls' regression predicts for it.
    """
    outcomes, regressors = slice(fitter.outcomes), slice(-fitter.regressors, None)
    unexplained = []
    for controls, treated in (cells[::2], cells[1::2]):
        covariance = controls.covariance()  # (draws, columns, columns)
        slopes = inverse(covariance[:, regressors, regressors], COLLINEAR) @ covariance[:, regressors, outcomes]
        gap = (treated.mean() - controls.mean())[:, None]  # (draws, 1, columns)
        unexplained.append(gap[..., outcomes] - gap[..., regressors] @ slopes)
    observed = cells[3].mean()[:, None, outcomes]
    return [Stack(observed, cells[3].total), Stack(observed - (unexplained[1] - unexplained[0]), cells[3].total)]


class Sums:
    """The studies of one table share its records. Those in the same cells form a piece, and are summed once."""

    def __init__(self, studies: Sequence[Study], outcomes: int) -> None:
        records = [own for study in studies for own in study.records]  # for each cell
        count = max(own.max() for own in records) + 1
        signature, blocks = np.zeros(count, dtype=np.uint64), np.zeros(count, dtype=int)
        terms = np.zeros((count, 1 + outcomes))  # each record's weight, and its weighted outcomes
        tags = stream(0, "cells").integers(2**64, size=len(records), dtype=np.uint64)
        self.origin = studies[0].cells.control_before.points[0, :outcomes]  # so that a constant sums to exactly zero
        cells = (pair for study in studies for pair in zip(study.cells, study.blocks, strict=True))
        for own, tag, (sample, block) in zip(records, tags, cells, strict=True):
            signature[own] += tag
            blocks[own] = block
            terms[own, 0] = sample.weights
            terms[own, 1:] = sample.weights[:, None] * (sample.points[:, :outcomes] - self.origin)

        distinct, piece = np.unique(signature, return_inverse=True)
        shape = (len(distinct), studies[0].size)
        self.by_block = [scipy.sparse.csr_array((column, (piece, blocks)), shape) for column in terms.T]
        self.pieces = scipy.sparse.csr_array([np.bincount(piece[own], minlength=len(distinct)) > 0 for own in records])

    def laws(self, kept: np.ndarray) -> list[list[Stack]]:
        """For each study, the observed and the counterfactual mean as one point in each draw of `kept`."""
        marks = np.ascontiguousarray(kept.T, dtype=float)  # (blocks, draws)
        totals = np.stack([self.pieces @ (matrix @ marks) for matrix in self.by_block], axis=-1)
        totals = totals.reshape(-1, 4, len(kept), 1, len(self.by_block))  # (studies, cells, draws, 1, 1 + outcomes)
        weights = totals[..., 0]
        means = totals[..., 1:] / np.where(weights > 0, weights, 1)[..., None]
        before, after, treated, observed = means.swapaxes(0, 1)  # each (studies, draws, 1, outcomes)
        sizes = weights[:, 3] * (weights > 0).all(axis=1)  # a draw that loses a cell has no weight
        points = zip(observed + self.origin, treated + (after - before) + self.origin, sizes, strict=True)
        return [[Stack(seen, size), Stack(expected, size)] if size.any() else [] for seen, expected, size in points]
