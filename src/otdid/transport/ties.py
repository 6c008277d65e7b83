"""Among plans of equal cost, choose in a way that no rounding can change.

Left alone, the simplex lets the last bit of a cost decide, and that bit differs between processors and units. So:

- If points and weights are whole numbers in some unit, as counts are, the simplex gets those numbers. They are exact.
- Otherwise the optimal plans are those that use only pairs with no reduced cost. Of these we take the one that is
  cheapest under a second, fixed cost, which depends on nothing but each pair's place in the two lists of points.
"""

import math
from fractions import Fraction

import numpy as np
import scipy

from otdid.transport import certificate, direct
from otdid.transport.problem import Duals, Flow, Problem

MOST_STEPS = 10_000  # of a unit, from the least value to the greatest
OFF_STEP, MOST_OFF_STEP = 1e-13, 1e-10  # of that span, which a value may lie from a whole step; and if far from zero
MOST_TIED_PAIRS = 5_000_000  # past which nearly every plan is optimal, and the pairs would fill the memory
PRIME = 2**31 - 1


def whole_numbers(values: np.ndarray, size: float = 0) -> np.ndarray | None:
    """Values of zero or more, in the largest unit in which all are whole. None if there is no such unit.

    If they are differences of larger numbers, `size` is the size of those, whose rounding they keep.
    """
    shares, steps = values / (values.max() or 1), 1
    allowed = min(max(OFF_STEP, 4 * np.finfo(float).eps * size / (values.max() or 1)), MOST_OFF_STEP)
    while (is_off := np.abs(shares - np.rint(shares * steps) / steps) > allowed).any():
        share = float(shares.flat[is_off.argmax()])
        fraction = Fraction(share).limit_denominator(MOST_STEPS)
        finer = math.lcm(steps, fraction.denominator)
        if abs(share - fraction) > allowed or not steps < finer <= MOST_STEPS:
            return None
        steps = finer
    return np.rint(shares * steps)


def in_whole_numbers(problem: Problem) -> tuple[Problem, float] | None:
    """The same problem from whole numbers, and their unit of length; or None. Masses may have a row for each draw."""
    points = np.vstack([problem.x, problem.y])  # (n + m, d)
    lengths = points - points.min(axis=0)
    whole = whole_numbers(lengths, np.abs(points).max())
    if whole is None:
        return None
    a, b = (whole_numbers(mass / mass.max(axis=-1, keepdims=True)) for mass in (problem.a, problem.b))
    if a is None or b is None:
        return None
    x, y = np.split(whole, [len(problem.x)])
    unit = lengths.max() / (whole.max() or 1)
    return Problem(x, y, a / a.sum(axis=-1, keepdims=True), b / b.sum(axis=-1, keepdims=True)), unit


def has_repeats(points: np.ndarray) -> bool:
    """Whether a coordinate that varies repeats a value."""
    is_repeat = np.diff(np.sort(points, axis=0), axis=0) == 0  # (points − 1, d)
    return bool((is_repeat.any(axis=0) & ~is_repeat.all(axis=0)).any())


def shares_values(problem: Problem) -> bool:
    """If neither cloud repeats a value, one plan is optimal, short of a coincidence."""
    return has_repeats(problem.x) or has_repeats(problem.y)


def free_pairs(problem: Problem, duals: Duals, rounding: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The pairs whose reduced cost is zero within the proof's tolerance, or None if they are too many.

    A pair at the centre has no tolerance of its own, though its duals carry the rounding of a typical pair's.
    """
    floor = rounding * math.prod(map(direct.typical_length, problem.norms))
    left, right = certificate.factors(problem, duals, -rounding)  # their products are reduced cost less tolerance
    step, found, count = max(certificate.BLOCK // len(right), 8), [], 0
    for start in range(0, len(left), step):
        found.append(np.flatnonzero(left[start : start + step] @ right.T <= floor) + start * len(right))
        count += len(found[-1])
        if count > MOST_TIED_PAIRS:
            return None
    return np.divmod(np.concatenate(found), len(right))


def have_cycles(pairs: list[tuple[np.ndarray, np.ndarray]], n: int, m: int) -> np.ndarray:
    """For each list of (rows, columns), whether its pairs close a cycle. If they do not, they allow one plan only."""
    counts = np.array([len(rows) for rows, _ in pairs])
    starts = np.repeat(np.arange(len(pairs)) * (n + m), counts)  # each list has its own nodes in one graph
    rows, cols = map(np.concatenate, zip(*pairs, strict=True))
    nodes = len(pairs) * (n + m)
    graph = scipy.sparse.csr_array((np.ones(len(rows)), (starts + rows, starts + n + cols)), (nodes, nodes))
    _, parts = scipy.sparse.csgraph.connected_components(graph, directed=False)
    trees = np.bincount(np.unique(parts, return_index=True)[1] // (n + m))  # (lists,)
    return counts > n + m - trees


def _second_costs(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Whole numbers below 2³¹, scrambled so that two plans all but never have the same total."""
    mixed = (rows * 1_000_003 + cols + 1) * 48_271 % PRIME
    for _ in range(2):
        mixed = (mixed * mixed + 12_345) % PRIME
    return mixed.astype(float)


def settled(problem: Problem, flow: Flow, duals: Duals, rounding: float, *, is_basis: bool = False) -> Flow:
    """The one optimal plan that we choose, given any other and the duals that prove it within this `rounding`.

    The same duals prove the new plan, since it uses only pairs that they show to have no reduced cost. If they are
    a basis of the simplex, they leave under n + m such pairs unless there is a tie. A basis in several pieces can hide
    one even so, which takes repeated values.
    """
    pairs, m = free_pairs(problem, duals, rounding), len(problem.b)
    if pairs is None or (is_basis and len(pairs[0]) < len(problem.a) + m and not shares_values(problem)):
        return flow
    rows, cols = np.divmod(np.union1d(pairs[0] * m + pairs[1], flow.rows * m + flow.cols), m)
    return direct.on_pairs(problem, rows, cols, _second_costs(rows, cols) / 2**31, warm=False)[0]
