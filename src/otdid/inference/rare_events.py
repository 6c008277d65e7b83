"""Subsamples cannot show the chance of an event that a cell has never had. So such an outcome's variance gets a floor.

One event more would move a cell's mean by the event's size over the cell's n. The squares of those moves are added to
the variance of the average effect. That matters only if events are rare, as the usual variance falls like 1/n.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from otdid.inference.blocks import Study
from otdid.inference.intervals import Subsamples
from otdid.inference.pools import Pools


def _event_size(values: np.ndarray) -> float:
    """If one value fills half of the rows, the root mean square of the others' distances from it; or else 0."""
    middles = np.partition(values, [(len(values) - 1) // 2, len(values) // 2])[(len(values) - 1) // 2 :][:2]
    usual = max(middles, key=lambda middle: np.count_nonzero(values == middle))
    events = values[values != usual] - usual
    return float(np.sqrt(np.mean(events**2))) if 0 < len(events) <= len(values) / 2 else 0.0


def variances(studies: Sequence[Study], outcomes: int, pools: Pools) -> np.ndarray:
    """What is added, of shape (outcomes, pools)."""
    by_study = np.zeros((len(studies), outcomes))
    for k, study in enumerate(studies):
        values = np.vstack([cell.points[:, :outcomes] for cell in study.cells])
        by_study[k] = np.square([_event_size(column) for column in values.T])
        if by_study[k].any():
            by_study[k] *= sum(cell.effective_size**-2 for cell in study.cells)
    weights = np.array([study.weight for study in studies])
    by_pool = [(weights[own] / weights[own].sum()) ** 2 @ by_study[own] for own in map(list, pools)]
    return np.transpose(by_pool)


def allowed_for(found: Subsamples, variance: np.ndarray) -> Subsamples:
    """With each draw moved outward, so that the errors' mean square grows by the `variance`.

    A draw moves by the normal score of its rank. So normal errors stay normal, and none at all become so.
    """
    errors = np.nan_to_num(found.errors)  # (draws, entries…)
    coarse = np.round(errors / np.sqrt(np.where(variance > 0, variance, 1)), 6)  # so that rounding decides no rank
    ranks = coarse.argsort(axis=0, kind="stable").argsort(axis=0, kind="stable")
    scores = scipy.special.ndtri((ranks + 0.5) / len(errors))
    scores /= np.sqrt(np.mean(scores**2, axis=0))
    signs = np.sign(np.where(coarse == 0, scores, coarse))
    wider = signs * np.sqrt(errors**2 + variance * scores**2)
    return replace(found, draws=np.where(variance > 0, found.estimate + wider / found.error_factor, found.draws))
