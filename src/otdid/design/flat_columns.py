"""A column that is constant but for rounding acts as a constant. Or its last bits would set a scale, or ranks."""

import numpy as np

from otdid.samples import Cells

ROUNDING = 16 * np.finfo(float).eps  # of a column's size: what a few steps of arithmetic can leave


def restore(cells: Cells) -> None:
    """Give each such column one value in its cell, and the same one in cells that differ only by rounding too."""
    low = np.array([cell.points.min(axis=0) for cell in cells])  # (cells, columns)
    high = np.array([cell.points.max(axis=0) for cell in cells])
    size = np.minimum(np.abs(low), np.abs(high)).max(axis=0)  # (columns,), which one outlier cannot inflate
    tolerance = ROUNDING * size
    is_flat = high - low <= tolerance
    for j in np.flatnonzero(is_flat.any(axis=0)):
        flat = [cells[k].points[:, j] for k in np.flatnonzero(is_flat[:, j])]
        if not any((values % 1).any() for values in flat):  # whole numbers are exact, however large
            continue
        middles = [np.sort(values)[len(values) // 2] for values in flat]
        for values, own in zip(flat, middles, strict=True):
            values[:] = next(each for each in (0, *middles) if abs(each - own) <= tolerance[j])
