"""OT's estimate, corrected for its two sources of bias. Both can be read off the plan that is already solved.

A treated point x is rounded to a control x′, which tends to lie toward the controls' centre. So x moves on by
J (x − x′), where J is the least-squares slope of the plan's destinations on its sources. This is Abadie and Imbens'
(2011) correction for matching.

A plan between two finite samples is noisy, which shrinks its slope. The Gaussian map's slope A does not shrink. So
every treated point also moves by λ (A − J) (x̄_T − x̄_C), where x̄_T and x̄_C are the groups' earlier means. λ is the
share of that regression's residuals that is noise: 1 − Σ rᵢ·rₙ₍ᵢ₎ / Σ rᵢ·rᵢ, where n(i) is the nearest other control.
On a lattice that share would not fall as the sample grows. So λ counts only for the treated who equal no control.
"""

from dataclasses import replace

import numpy as np

from otdid.estimators import gaussian_map, paper_methods, routes
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.scaling import Scales
from otdid.samples import Cells, Sample, rounding_in, with_ties_restored
from otdid.stacks import Stack, inverse
from otdid.transport.neighbours import nearest_other
from otdid.transport.subsets import Moves, sums
from otdid.transport.ties import has_repeats

COLLINEAR = 1e-9  # a direction with less than this share of the largest variance does not vary
ROUNDING = 1e-18  # of a variance: a smaller square is the arithmetic's own


def _means(moves: Moves, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """For each draw and row of this `shape`, its moves' mean of `values`, which has shape (draws, columns, d)."""
    at_ends = values[moves.draws, moves.cols]  # (moves, d)
    totals = np.stack([sums(moves.draws, moves.rows, moves.mass * own, shape) for own in at_ends.T], axis=-1)
    mass = sums(moves.draws, moves.rows, moves.mass, shape)
    return totals / np.where(mass > 0, mass, 1)[..., None]


def _noise_share(residuals: Stack, neighbours: Moves, variance: np.ndarray) -> np.ndarray:
    """λ for each draw. It is 0 if the residuals are only rounding, next to the destinations' total `variance`."""
    draws, rows, cols, mass = neighbours
    own, others = residuals.points[draws, rows], residuals.points[draws, cols]  # (pairs, d)
    squares = np.bincount(draws, mass * np.einsum("ij,ij->i", own, own), len(residuals))
    products = np.bincount(draws, mass * np.einsum("ij,ij->i", own, others), len(residuals))
    is_left = squares > ROUNDING * variance * residuals.total[:, 0]
    smooth = np.divide(products, squares, out=np.ones(len(residuals)), where=is_left)
    return (1 - smooth).clip(0, 1)


def corrections(
    sources: Stack, targets: Stack, treated: Stack, moves: Moves, matches: Moves, neighbours: Moves
) -> np.ndarray:
    """What to add to each treated point's destinations, of shape (draws, treated, d).

    Each stack has its own points for every draw, in the units of distance. `moves` lead from the sources to the
    targets, `matches` from the treated to the sources, and `neighbours` from the sources to their nearest others.
    """
    before, after = sources.covariance(), targets.covariance()  # each (draws, d, d)
    precision = inverse(before, COLLINEAR)
    centred = sources.points - sources.mean()[:, None]  # (draws, n, d)
    images = _means(moves, targets.points, sources.weights.shape) - targets.mean()[:, None]

    # The regression is of the moves, so that a direction in which the controls do not vary is only shifted.
    shares = sources.weights / sources.total
    identity = np.eye(before.shape[1])
    fitted = identity + precision @ (centred * shares[..., None]).mT @ (images - centred)  # J, (draws, d, d)
    residuals = Stack(images - centred @ fitted, sources.weights)
    noise = _noise_share(residuals, neighbours, np.trace(after, axis1=1, axis2=2))

    offsets = treated.points - _means(matches, sources.points, treated.weights.shape)  # x − x′
    gaps = treated.points[matches.draws, matches.rows] - sources.points[matches.draws, matches.cols]  # (matches, d)
    is_rounded = (np.square(gaps) > ROUNDING * before.diagonal(axis1=1, axis2=2)[matches.draws]).any(axis=1)
    rounded = np.bincount(matches.draws, matches.mass * is_rounded, len(treated)) / treated.total[:, 0]

    gap = (treated.mean() - sources.mean())[:, None] @ precision @ before  # (draws, 1, d), where the controls vary
    unshrunk, _ = gaussian_map.slope(before, after)  # A
    return offsets @ fitted + (rounded * noise)[:, None, None] * (gap @ (unshrunk - fitted))


def _tied_again(ends: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """With counts, several corrections lead to one value. Their rounding must not set it apart from itself."""
    return with_ties_restored(ends, rounding_in(targets)) if has_repeats(targets) else ends


def plain(way: paper_methods.Route, cells: Cells, scales: Scales | None) -> Counterfactual:
    """On one data set, whose plan is solved."""
    scaled = cells if scales is None else scales.apply(cells)
    centre, spread = (0, 1) if scales is None else (scales.centre[1], scales.spread[1])
    plan, treated = way.coupling, scaled.treated_before
    targets = Stack((way.destinations[None] - centre) / spread, np.bincount(plan.cols, plan.mass)[None])

    rows, others = nearest_other(way.sources.points)
    offered = way.sources.weights[others]
    to_others = way.sources.weights[rows] * offered / np.bincount(rows, offered)[rows]

    moves = Moves.of_one_draw(plan.rows, plan.cols, plan.mass)
    matches = Moves.of_one_draw(way.units, way.matches, way.share * treated.weights[way.units])
    neighbours = Moves.of_one_draw(rows, others, to_others)
    (found,) = corrections(Stack.single(way.sources), targets, Stack.single(treated), moves, matches, neighbours)
    fit = way.follow(treated.weights).shifted(found * spread)
    return replace(fit, sample=Sample(_tied_again(fit.sample.points, way.destinations), fit.sample.weights))


def at_once(ways: routes.Routes, treated: Stack) -> Stack:
    """On many draws, whose plans are solved."""
    sources, targets, matches, moves, stretch = ways
    factors = np.ones((len(treated), 1, 1)) if stretch is None else np.sqrt(stretch)[:, None]  # (draws, 1, d)
    x, y, z = (Stack(stack.points * factors, stack.weights) for stack in (sources, targets, treated))
    neighbours = routes.nearest(sources, sources, stretch, skip=1)
    found = corrections(x, y, z, moves, matches, neighbours) / factors

    count = sources.weights.shape[1]
    matches = matches.only(matches.draws.argsort(kind="stable"))
    match, move = paper_methods.joined(matches.draws * count + matches.cols, moves.draws * count + moves.rows)
    draws = matches.draws[match]
    ends = targets.points[0, moves.cols[move]] + found[draws, matches.rows[match]]  # (entries, d)
    ends = _tied_again(ends, targets.points[0])
    return Stack.listed(draws, Sample(ends, matches.mass[match] * moves.mass[move]), len(treated))
