"""Exact nearest neighbours, ties included, in linear memory."""

import numpy as np
import scipy

from otdid.transport.certificate import BLOCK, ROUNDING

TIED = 1 + 1e-9  # squared distances within this ratio are equal: standardising rounds the ties of a grid
FEW = 100_000  # differences, up to which it is quickest to take them all
TREE_DIMENSION = 6  # above it, a k-d tree visits most points anyway


def nearest(queries: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (query, point) at that query's least distance, sorted by query and then by point."""
    return _nearest(queries, points, are_same=False)


def nearest_other(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same from each of these distinct points to the others. A lone point is its own nearest."""
    return _nearest(points, points, are_same=len(points) > 1)


def _nearest(queries: np.ndarray, points: np.ndarray, are_same: bool) -> tuple[np.ndarray, np.ndarray]:
    if len(queries) * points.size <= FEW:
        all_distances = scipy.spatial.distance.cdist(queries, points, "sqeuclidean")  # (queries, points)
        if are_same:
            np.fill_diagonal(all_distances, np.inf)
        return np.divmod(np.flatnonzero(all_distances <= all_distances.min(axis=1, keepdims=True) * TIED), len(points))
    by_tree = points.shape[1] <= TREE_DIMENSION and len(queries) * len(points) > BLOCK
    rows, cols = (_shortlist_by_tree if by_tree else _shortlist_by_blocks)(queries, points, are_same)
    if are_same:
        rows, cols = rows[rows != cols], cols[rows != cols]
    distances = np.square(queries[rows] - points[cols]).sum(axis=1)
    least = np.minimum.reduceat(distances, rows.searchsorted(np.arange(len(queries))))
    tied = distances <= least[rows] * TIED
    return rows[tied], cols[tied]


def _shortlist_by_tree(queries: np.ndarray, points: np.ndarray, are_same: bool) -> tuple[np.ndarray, np.ndarray]:
    tree = scipy.spatial.KDTree(points)
    least, _ = tree.query(queries, [2 if are_same else 1])  # (queries, 1)
    found = tree.query_ball_point(queries, least[:, 0] * TIED, return_sorted=True)
    return np.repeat(np.arange(len(queries)), [len(each) for each in found]), np.concatenate(found)


def _shortlist_by_blocks(queries: np.ndarray, points: np.ndarray, are_same: bool) -> tuple[np.ndarray, np.ndarray]:
    """A matrix product bounds the squared distances from below; one exact distance bounds the least from above."""
    centre = np.partition(points, len(points) // 2, axis=0)[len(points) // 2]
    q, p = queries - centre, points - centre
    q_squares, p_squares = ((1 - ROUNDING) * np.square(cloud).sum(axis=1) for cloud in (q, p))
    left, right = np.column_stack([q, np.ones(len(q))]), np.vstack([-2 * p.T, p_squares])
    step, found = max(BLOCK // len(p), p.shape[1], 8), []
    for start in range(0, len(q), step):
        part = slice(start, start + step)
        block = left[part] @ right
        if are_same:
            np.fill_diagonal(block[:, start:], np.inf)
        reach = np.square(queries[part] - points[block.argmin(axis=1)]).sum(axis=1) * TIED - q_squares[part]
        found.append(np.flatnonzero(block <= reach[:, None]) + start * len(p))
    return np.divmod(np.concatenate(found), len(p))
