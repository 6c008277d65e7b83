"""The paper's average effects on subsamples of a small, balanced, unweighted panel such as the survey."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from otdid.estimators import at_once
from otdid.estimators.routes import routes
from otdid.inference.blocks import Study
from otdid.stacks import Stack

BATCH = 250  # subsamples at a time


def _cic_on_grid(before: Stack, after: Stack, treated: Stack) -> Stack:
    """CiC with each rank k/n searched in the floating-point grid `linspace(1/n, 1, n)`.

    Where the grid's k-th entry rounds below k/n, the search lands one order statistic too high. This is
    not an estimator to use: the audit runs it to show what that rounding does.
    """
    sizes = np.count_nonzero(after.weights, axis=1)[:, None]  # (draws, 1): each draw's n
    found_at = np.zeros((sizes.max() + 1,) * 2, dtype=int)  # [n, k]: where the grid for n has the rank k/n, from 0
    for n in np.unique(sizes):
        found_at[n, : n + 1] = np.linspace(1 / n, 1, n).searchsorted(np.arange(n + 1) / n)
    images = []
    for j, y in enumerate(treated.points[0].T):
        k = np.rint(sizes * before.cdf(j, y)).astype(int)  # (draws, treated)
        images.append(after.quantile(j, (found_at[sizes, k] + 1) / sizes))
    return Stack(np.stack(images, axis=-1), treated.weights)


def _cic_inside(before: Stack, after: Stack, treated: Stack, observed: Stack) -> np.ndarray:
    """CiC's effects, of shape (draws, outcomes), without the treated who start below every control."""
    gains = observed.points - at_once.cic(before, after, treated).points  # (draws, treated, outcomes)
    ranks = np.stack([before.cdf(j, y) for j, y in enumerate(treated.points[0].T)], axis=-1)  # the same shape
    return np.average(gains, axis=1, weights=treated.weights[..., None] * (ranks > 0))


def effects(study: Study, kept: np.ndarray, ties: str, methods: Iterable[str]) -> dict[str, np.ndarray]:
    """Each method's effects, of shape (subsamples, outcomes). `kept` has a row of marks for each subsample."""
    study.check(kept)
    estimators: dict[str, Callable[..., Stack]] = {
        "ot": lambda before, after, treated: routes(before, after, treated, ties).follow(),
        "cic": at_once.cic,
        "cic_upper": partial(at_once.cic, upper=True),
        "cic_grid": _cic_on_grid,
        "did": at_once.did,
    }
    found: dict[str, list[np.ndarray]] = {method: [] for method in methods}
    for first in range(0, len(kept), BATCH):
        _, (before, after, treated, observed) = study.stacks(kept[first : first + BATCH])
        for method, parts in found.items():
            if method == "cic_inside":
                parts.append(_cic_inside(before, after, treated, observed))
            else:
                parts.append(observed.mean() - estimators[method](before, after, treated).mean())
    return {method: np.vstack(parts) for method, parts in found.items()}
