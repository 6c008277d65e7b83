"""The optimal map between normal distributions: as an estimator, and as the yardstick for OT's bias."""

from collections.abc import Iterator

import numpy as np

from otdid.errors import SolverError
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.paper_methods import Route, ot
from otdid.estimators.scaling import Scales
from otdid.samples import Cells, Sample

LIFT = 1e-7  # of each variance, so that collinear columns have a root
PRECISION = 1e-6  # of the check on the map
UNMOVED = 1e-9  # of a column's span: a smaller distance to a control is the arithmetic's own
SIMULATIONS = 4  # each costs one more solve; their mean has a quarter of the variance that rounding gives OT


def _root(sample: Sample) -> np.ndarray:
    """A lower-triangular L with L Lᵀ the covariance. Found from the correlations, it is as good on any scales."""
    covariance, varies = sample.covariance(), np.ptp(sample.points, axis=0) > 0
    spread = np.sqrt(np.diag(covariance)) * varies
    inverse = np.divide(1, spread, out=np.zeros_like(spread), where=varies)
    correlation = covariance * inverse * inverse[:, None]
    np.fill_diagonal(correlation, 1 + LIFT)
    return spread[:, None] * np.linalg.cholesky(correlation)


def _slope(before: Sample, after: Sample) -> np.ndarray:
    """The symmetric, positive A with A Σ₀ A = Σ₁. No column of `before` may be constant.

    With roots L and M, every A = M Q L⁻¹ with an orthogonal Q has the right covariance, and the optimal one makes
    Lᵀ M Q symmetric and positive. That is checked entry by entry, each on its own scale.
    """
    widest_first = np.argsort(-np.ptp(before.points, axis=0) * np.ptp(after.points, axis=0), kind="stable")
    first, second = (_root(sample.columns(list(widest_first))) for sample in (before, after))
    left, _, right = np.linalg.svd(second.T @ first)
    turned = second @ left @ right
    product = first.T @ turned
    size = np.sqrt(np.abs(first).T @ np.abs(turned)).diagonal()
    relative = product / np.where(size > 0, size, 1) / np.where(size > 0, size, 1)[:, None]
    if not (np.abs(relative - relative.T).max() < PRECISION and np.linalg.eigvalsh(relative).min() > -PRECISION):
        raise SolverError("The Gaussian map is lost in rounding. Standardise, or drop a redundant column.")
    back = np.argsort(widest_first, kind="stable")
    spread = np.linalg.norm(first, axis=1, keepdims=True)
    return (np.linalg.solve((first / spread).T, turned.T) / spread)[np.ix_(back, back)]


def gaussian(cells: Cells, *, scales: Scales | None = None) -> Counterfactual:
    """The linear map that is optimal between normal distributions with the controls' means and covariances."""
    before, after, treated, _ = cells if scales is None else scales.apply(cells)
    # A column that is constant before has no slope to estimate. It is shifted, as DiD would shift it.
    varies = np.flatnonzero(np.ptp(before.points, axis=0)).tolist()
    images = treated.points - before.mean()
    if varies:
        images[:, varies] = images[:, varies] @ _slope(before.columns(varies), after.columns(varies))
    images += after.mean()
    if scales is not None:
        images = images * scales.spread[1] + scales.centre[1]
    return Counterfactual.from_images(treated, images)


def _normals_like(sample: Sample, rng: np.random.Generator) -> Iterator[Sample]:
    """Normal samples with this one's weights and, where there are enough points, exactly its moments."""
    varies = np.flatnonzero(np.ptp(sample.points, axis=0)).tolist()
    mean, root = sample.mean()[varies], _root(sample.columns(varies))
    for _ in range(SIMULATIONS):
        noise = Sample(rng.standard_normal((len(sample), len(varies))), sample.weights)
        centred = noise.points - noise.mean()
        if len(sample) > 2 * len(varies):
            centred = np.linalg.solve(_root(noise), centred.T).T
        points = np.tile(sample.points[0], (len(sample), 1))
        points[:, varies] = mean + centred @ root.T
        yield Sample(points, sample.weights)


def ot_bias(way: Route, cells: Cells, rng: np.random.Generator, *, scales: Scales | None, solver: str) -> np.ndarray:
    """How far rounding to the nearest control moves the mean of OT's counterfactual, in the data's units.

    On normal samples with the cells' moments the Gaussian map is right, so OT's distance from it is bias.
    A treated point that equals a control is not rounded at all, so its share is left out.
    """
    scaled = cells if scales is None else scales.apply(cells)
    simulated, gaps = [_normals_like(sample.merged(), rng) for sample in scaled[:3]], []
    for before, after, treated in zip(*simulated, strict=True):
        normal = Cells(before, after, treated, treated)
        gaps.append(ot(normal, solver=solver).sample.mean() - gaussian(normal).sample.mean())
    moves = np.abs(scaled.treated_before.points[way.units] - way.sources.points[way.matches])  # (matches, d)
    rounded = (moves > UNMOVED * np.ptp(way.sources.points, axis=0)).any(axis=1)
    share = np.average(rounded, weights=way.share * scaled.treated_before.weights[way.units])
    varies = np.ptp(scaled.control_after.points, axis=0) > 0
    return share * varies * np.mean(gaps, axis=0) * (1 if scales is None else scales.spread[1])
