"""The paper's estimators on many draws at once. `paper_methods` and `bounds` define them, one draw at a time.

A draw is a row of weights on fixed points, so sorting, merging and distances are done once for all. Each function
takes the stacks of the controls `before` and `after` and of the `treated` before, none with an empty draw, and
returns the stack of counterfactuals.
"""

from collections.abc import Callable

import numpy as np
import scipy

from otdid.samples import RANK_SLACK, Sample
from otdid.stacks import Stack
from otdid.transport import SMALL, subsets
from otdid.transport.neighbours import TIED
from otdid.transport.subsets import sums


def did(before: Stack, after: Stack, treated: Stack) -> Stack:
    trend = after.mean() - before.mean()  # (draws, d)
    return Stack(treated.points + trend[:, None, :], treated.weights)


def _standings(before: Stack, j: int, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One of the values `y` for each place that they take among the controls, in order; and each value's place.

    Values at one place have one rank in every draw, so it is looked up once.
    """
    controls = np.sort(before.points[0, :, j])
    places = controls.searchsorted(y, "left") + controls.searchsorted(y, "right")
    _, first, own = np.unique(places, return_index=True, return_inverse=True)
    return y[first], own


def cic(before: Stack, after: Stack, treated: Stack) -> Stack:
    """F₀₁⁻¹(F₀₀(y)), one coordinate at a time."""
    images = []
    for j, values in enumerate(treated.points[0].T):
        y, own = _standings(before, j, values)
        ranks = before.cdf(j, y)  # (draws, places)
        images.append(after.quantile(j, ranks).take(own, axis=1))
    return Stack(np.stack(images, axis=-1), treated.weights)


def cic_upper(before: Stack, after: Stack, treated: Stack) -> Stack:
    """A tied value holds the ranks above F₀₀(y−) up to F₀₀(y). It takes the lowest of them."""
    images = []
    for j, values in enumerate(treated.points[0].T):
        y, own = _standings(before, j, values)
        just_above = before.cdf(j, y, strict=True) + 2 * RANK_SLACK  # (draws, places)
        ranks = np.minimum(just_above, before.cdf(j, y))
        images.append(after.quantile(j, ranks).take(own, axis=1))
    return Stack(np.stack(images, axis=-1), treated.weights)


def ot(before: Stack, after: Stack, treated: Stack, *, ties: str = "shared") -> Stack:
    """Round each treated point to its nearest control, and follow the controls' optimal plan from there."""
    sources, supply = _atoms(before, ties)  # (n, d) and (draws, n)
    targets, demand = _atoms(after, ties)  # (m, d) and (draws, m)
    matched = _matched(treated, sources, supply, ties)  # (draws, n)

    moves = subsets.plans(sources, targets, supply, demand)
    draws, rows, cols, mass = moves.only(matched[moves.draws, moves.rows] > 0)
    onward = mass / sums(draws, rows, mass, supply.shape)[draws, rows]  # each move's share of its source's mass
    arrived = sums(draws, cols, onward * matched[draws, rows], demand.shape)  # (draws, m)
    return Stack(targets[None], arrived)


ESTIMATORS: dict[str, Callable[[Stack, Stack, Stack], Stack]] = {
    "ot": ot,
    "cic": cic,
    "cic_upper": cic_upper,
    "did": did,
}


def _atoms(stack: Stack, ties: str) -> tuple[np.ndarray, np.ndarray]:
    """The points that a plan couples, and each one's weight in each draw. "shared" merges as `Sample.atoms` does."""
    points = stack.points[0]
    if ties == "first":
        return points, stack.weights
    order, starts = Sample(points, stack.weights.max(axis=0)).runs()
    weights = stack.weights.take(order, axis=1)
    if len(starts) < len(order):
        weights = np.add.reduceat(weights, starts, axis=1)
    return points[order[starts]], weights


def _matched(treated: Stack, sources: np.ndarray, supply: np.ndarray, ties: str) -> np.ndarray:
    """The treated weight that follows each source, of shape (draws, n). Equally near sources share it by supply."""
    draws, units = (treated.weights > 0).nonzero()  # a seeker is one treated unit in one draw
    distances = scipy.spatial.distance.cdist(treated.points[0], sources, "sqeuclidean")  # (treated, n)
    seekers, found = _nearest_present(distances, supply > 0, draws, units)
    if ties == "first":
        first = np.full(len(units), len(sources))
        np.minimum.at(first, seekers, found)
        seekers, found = np.arange(len(units)), first
    offered = supply[draws[seekers], found]
    shares = offered / np.bincount(seekers, offered)[seekers]
    weights = treated.weights[draws, units][seekers]
    return sums(draws[seekers], found, shares * weights, supply.shape)


def _nearest_present(
    distances: np.ndarray, present: np.ndarray, draws: np.ndarray, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (seeker, source) at that seeker's least distance, among the sources `present` in its draw.

    All seekers walk outward together, a source a step. Each stops once it is past the first source that it found.
    """
    # The order of equally near sources only decides how a sum rounds. A stable sort takes five times as long.
    by_distance = distances.argsort(axis=1, kind="stable" if distances.size <= SMALL else None)  # (treated, n)
    walking = np.arange(len(units))
    reach = np.full(len(units), np.inf)
    seekers, found = [], []
    for next_source in by_distance.T:
        distance = distances[np.arange(len(distances)), next_source]  # (treated,)
        walking = walking[distance[units[walking]] <= reach[walking]]
        if not len(walking):
            break
        arrived = walking[present[draws[walking], next_source[units[walking]]]]
        reach[arrived] = np.minimum(reach[arrived], TIED * distance[units[arrived]])
        seekers.append(arrived)
        found.append(next_source[units[arrived]])
    return np.concatenate(seekers), np.concatenate(found)
