"""The optimal map between normal distributions: as an estimator, and as a slope that no noise shrinks."""

import numpy as np

from otdid.errors import SolverError
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.scaling import Scales
from otdid.samples import Cells
from otdid.stacks import Stack

LIFT = 1e-7  # of each variance, so that collinear columns have a root
PRECISION = 1e-6  # of the check on the map


def _root(covariance: np.ndarray) -> np.ndarray:
    """A lower-triangular L with L Lᵀ each covariance. Found from the correlations, it is as good on any scales."""
    spread = np.sqrt(covariance.diagonal(axis1=1, axis2=2))[..., None]  # (draws, d, 1)
    inverse = np.divide(1, spread, out=np.zeros(spread.shape), where=spread > 0)
    correlation = np.where(np.eye(spread.shape[1]), 1 + LIFT, covariance * inverse * inverse.mT)
    return spread * np.linalg.cholesky(correlation)


def slope(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From covariances of shape (draws, d, d): the symmetric, positive A with A Σ₀ A = Σ₁; and a matrix that checks it.

    With roots L and M, every A = M Q L⁻¹ with an orthogonal Q has the right covariance. The optimal one makes Lᵀ M Q
    symmetric and positive, and that is returned with each entry on its own scale. A column that is constant before
    has no slope to estimate, so it is only shifted.
    """
    variances = before.diagonal(axis1=1, axis2=2)  # (draws, d)
    both_vary = (variances > 0)[:, None] & (variances > 0)[..., None]
    largest = variances.max(axis=1)[:, None, None]
    unchanged = np.eye(variances.shape[1]) * np.where(largest > 0, largest, 1)
    before, after = (np.where(both_vary, covariance, unchanged) for covariance in (before, after))

    widths = np.sqrt(before.diagonal(axis1=1, axis2=2)) * np.sqrt(after.diagonal(axis1=1, axis2=2))
    order = np.argsort(-widths.mean(axis=0), kind="stable")  # the widest first, which keeps the narrow ones precise
    first, second = (_root(covariance[:, order][:, :, order]) for covariance in (before, after))
    left, _, right = np.linalg.svd(second.mT @ first)
    turned = second @ left @ right
    spread = np.linalg.norm(first, axis=2, keepdims=True)
    found = np.linalg.solve((first / spread).mT, turned.mT) / spread

    size = np.sqrt((np.abs(first) * np.abs(turned)).sum(axis=1, keepdims=True))  # (draws, 1, d)
    size = np.where(size > 0, size, 1)
    back = np.argsort(order, kind="stable")
    return found[:, back][:, :, back], first.mT @ turned / size / size.mT


def gaussian(cells: Cells, *, scales: Scales | None = None) -> Counterfactual:
    """The linear map that is optimal between normal distributions with the controls' means and covariances."""
    before, after, treated, _ = cells if scales is None else scales.apply(cells)
    (found,), (check,) = slope(Stack.single(before).covariance(), Stack.single(after).covariance())
    if not (np.abs(check - check.T).max() < PRECISION and np.linalg.eigvalsh(check).min() > -PRECISION):
        raise SolverError("The Gaussian map is lost in rounding. Standardise, or drop a redundant column.")
    images = (treated.points - before.mean()) @ found + after.mean()
    if scales is not None:
        images = images * scales.spread[1] + scales.centre[1]
    return Counterfactual.from_images(treated, images)
