"""OT's route for many draws at once. `paper_methods.route` defines it for one."""

from typing import NamedTuple

import numpy as np
import scipy

from otdid.samples import Sample
from otdid.stacks import Stack
from otdid.transport import SMALL, subsets
from otdid.transport.neighbours import TIED
from otdid.transport.subsets import Moves, sums


class Routes(NamedTuple):
    """The controls' optimal plan in every draw, and the way onto it for each treated point.

    In `matches`, the mass of a treated point (a row) goes to its nearest sources (columns). In `moves`, the mass is
    each move's share of its source's. All points are in the data's own units.
    """

    sources: Stack
    targets: Stack
    matches: Moves
    moves: Moves
    stretch: np.ndarray | None  # (draws, d): what each column's squared differences count for, unless all count alike

    def follow(self) -> Stack:
        """Where the treated arrive."""
        matched = sums(self.matches.draws, self.matches.cols, self.matches.mass, self.sources.weights.shape)
        draws, rows, cols, onward = self.moves
        arrived = sums(draws, cols, onward * matched[draws, rows], self.targets.weights.shape)  # (draws, m)
        return Stack(self.targets.points, arrived)


def routes(before: Stack, after: Stack, treated: Stack, ties: str, standardise: str = "none") -> Routes:
    """`standardise` is "none" or "before". Each draw takes its scale from its own points, as the plain route does."""
    sources, targets = _atoms(before, ties), _atoms(after, ties)
    stretch = None
    if standardise == "before":
        variances = Stack.pooled([before, treated]).covariance().diagonal(axis1=1, axis2=2)  # (draws, d)
        stretch = 1 / np.where(variances > 0, variances, 1)

    supply = sources.weights  # (draws, n)
    draws, rows, cols, mass = subsets.plans(sources.points[0], targets.points[0], supply, targets.weights, stretch)
    onward = mass / sums(draws, rows, mass, supply.shape)[draws, rows]
    matches = nearest(treated, sources, stretch, only_first=ties == "first")
    return Routes(sources, targets, matches, Moves(draws, rows, cols, onward), stretch)


def _atoms(stack: Stack, ties: str) -> Stack:
    """The points that a plan couples. The rule "shared" merges equal ones, as `Sample.atoms` does."""
    if ties == "first":
        return stack
    order, starts = Sample(stack.points[0], stack.weights.max(axis=0)).runs()
    weights = stack.weights.take(order, axis=1)
    if len(starts) < len(order):
        weights = np.add.reduceat(weights, starts, axis=1)
    return Stack(stack.points[:, order[starts]], weights)


def nearest(
    seekers: Stack, sources: Stack, stretch: np.ndarray | None, *, only_first: bool = False, skip: int = 0
) -> Moves:
    """Each seeker's weight, sent to its nearest sources in each draw. Equally near sources share it by their weights.

    With a `skip` of 1, the seekers are the sources themselves, and each looks for its nearest other.
    """
    draws, rows = (seekers.weights > 0).nonzero()  # a walker is one seeker in one draw
    walkers, cols = _walk(seekers.points[0], sources, stretch, draws, rows, skip)
    if only_first:
        first = np.full(len(rows), sources.weights.shape[1])
        np.minimum.at(first, walkers, cols)
        walkers, cols = np.arange(len(rows)), first
    draws, rows = draws[walkers], rows[walkers]
    offered = sources.weights[draws, cols]
    shares = offered / np.bincount(walkers, offered)[walkers]
    return Moves(draws, rows, cols, shares * seekers.weights[draws, rows])


def _walk(
    points: np.ndarray, sources: Stack, stretch: np.ndarray | None, draws: np.ndarray, rows: np.ndarray, skip: int
) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (walker, source) at that walker's least distance, among the sources that its draw has.

    All walkers go outward together, a source a step, in the order of the usual distances. Each stops once its own
    draw's stretch could bring no further source as near as the best that it has found.
    """
    usual = np.ones(points.shape[1]) if stretch is None else stretch.mean(axis=0)  # (d,)
    shrinks = np.ones(len(sources)) if stretch is None else (stretch / usual).min(axis=1) / TIED  # (draws,)
    distances = scipy.spatial.distance.cdist(points * usual**0.5, sources.points[0] * usual**0.5, "sqeuclidean")
    # The order of equally near sources only decides how a sum rounds. A stable sort takes five times as long.
    by_distance = distances.argsort(axis=1, kind="stable" if distances.size <= SMALL else None)  # (seekers, n)
    is_present = sources.weights > 0
    shrinks = shrinks[draws]  # (walkers,)

    walking = np.arange(len(rows))
    reach = np.full(len(rows), np.inf)
    found = [(walking[:0], walking[:0], reach[:0])]
    for next_source in by_distance.T[skip:]:
        distance = distances[np.arange(len(distances)), next_source]  # (seekers,)
        walking = walking[shrinks[walking] * distance[rows[walking]] <= reach[walking]]
        if not len(walking):
            break
        arrived = walking[is_present[draws[walking], next_source[rows[walking]]]]
        own = distance[rows[arrived]]
        if stretch is not None:
            squares = np.square(points - sources.points[0, next_source])  # (seekers, d)
            own = np.einsum("ij,ij->i", squares.take(rows[arrived], 0), stretch.take(draws[arrived], 0))
        reach[arrived] = np.minimum(reach[arrived], TIED * own)
        found.append((arrived, next_source[rows[arrived]], own))
    walkers, cols, lengths = map(np.concatenate, zip(*found, strict=True))
    is_nearest = lengths <= reach[walkers]
    return walkers[is_nearest], cols[is_nearest]
