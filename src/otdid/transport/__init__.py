"""Exact optimal transport between two point clouds, for the squared Euclidean cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial.distance import cdist

from otdid.errors import SolverError


@dataclass(frozen=True)
class Coupling:
    """An optimal plan: `mass[k]` moves from `x[rows[k]]` to `y[cols[k]]`. The total mass is 1."""

    rows: np.ndarray
    cols: np.ndarray
    mass: np.ndarray
    shape: tuple[int, int]
    cost: float

    @cached_property
    def plan(self) -> sparse.csr_array:
        """The plan as a sparse (n, m) matrix."""
        return sparse.csr_array((self.mass, (self.rows, self.cols)), shape=self.shape)


def solve(
    x: ArrayLike,
    y: ArrayLike,
    x_weights: ArrayLike | None = None,
    y_weights: ArrayLike | None = None,
    *,
    solver: str = "auto",
) -> Coupling:
    """Couple the (n, d) points `x` with the (m, d) points `y` at the least mean squared distance."""
    import ot

    costs = cdist(x, y, "sqeuclidean")
    a = np.ones(costs.shape[0]) if x_weights is None else np.asarray(x_weights, dtype=float)
    b = np.ones(costs.shape[1]) if y_weights is None else np.asarray(y_weights, dtype=float)
    plan, log = ot.emd(a / a.sum(), b / b.sum(), costs, numItermax=10**9, log=True)
    if log["warning"] is not None:
        raise SolverError(f"The transport problem was not solved: {log['warning']}")
    rows, cols = np.nonzero(plan)
    return Coupling(rows, cols, plan[rows, cols], costs.shape, float(log["cost"]))


def nearest(queries: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (query, point) at that query's least distance, ties included, sorted by query then point."""
    distances = cdist(queries, points, "sqeuclidean")
    rows, cols = np.nonzero(distances <= distances.min(axis=1, keepdims=True) * (1 + 1e-9))
    return rows, cols
