"""How well the controls cover the treated before treatment."""

import numpy as np
import scipy

from otdid import transport
from otdid.samples import Sample

HULL_DIMENSION = 3  # above it, most of any sample lies outside another's hull


def outside_range(treated: Sample, controls: Sample, margin: float = 0) -> np.ndarray:
    """Which treated points are beyond the controls' range in some coordinate, by more than this share of it."""
    low, high = controls.points.min(axis=0), controls.points.max(axis=0)
    allowed = margin * (high - low)
    return ((treated.points < low - allowed) | (treated.points > high + allowed)).any(axis=1)


def outside(treated: Sample, controls: Sample) -> np.ndarray:
    """Which treated points are outside the controls' convex hull or, in one or many dimensions, their ranges."""
    beyond = outside_range(treated, controls)
    low, span = controls.points.min(axis=0), np.ptp(controls.points, axis=0)
    varies = span > 0
    if not 2 <= varies.sum() <= HULL_DIMENSION:
        return beyond
    inner, points = ((s.points - low)[:, varies] / span[varies] for s in (controls, treated))
    try:
        facets = scipy.spatial.ConvexHull(inner).equations
    except scipy.spatial.QhullError:  # the controls lie in a line or plane
        return beyond
    for facet in facets:
        beyond |= points @ facet[:-1] + facet[-1] > 1e-9
    return beyond


def tied(treated: Sample, controls: Sample) -> np.ndarray:
    """Which treated points have more than one nearest control."""
    index = controls.atoms()[0]
    copies = Sample.of(controls.points).atoms()[1]
    units, matches = transport.nearest(treated.points, controls.points[index])
    return np.bincount(units, copies[matches]) > 1
