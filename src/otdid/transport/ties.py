"""Among plans of equal cost, choose in a way that no rounding can change.

Left alone, the simplex lets the last bit of a cost decide, and that bit differs between processors and units. So:

- If points and weights are whole numbers in some unit, as counts are, the simplex gets those numbers. They are exact.
- Otherwise the optimal plans are those that use only pairs with no reduced cost. Of these we take the one that is
  cheapest under a second, fixed cost, which depends on nothing but each pair's place in the two lists of points.
"""

import math
from fractions import Fraction

import numpy as np

from otdid.transport import certificate, direct
from otdid.transport.problem import Duals, Flow, Problem

MOST_STEPS = 10_000  # of a unit, from the least value to the greatest
OFF_STEP = 1e-13  # of that span, which a value may lie from a whole step
MOST_TIED_PAIRS = 5_000_000  # past which nearly every plan is optimal, and the pairs would fill the memory
PRIME = 2**31 - 1


def whole_numbers(values: np.ndarray) -> np.ndarray | None:
    """Values of zero or more, in the largest unit in which all are whole. None if there is no such unit."""
    shares, steps = values / (values.max() or 1), 1
    while (is_off := np.abs(shares - np.rint(shares * steps) / steps) > OFF_STEP).any():
        share = float(shares.flat[is_off.argmax()])
        fraction = Fraction(share).limit_denominator(MOST_STEPS)
        finer = math.lcm(steps, fraction.denominator)
        if abs(share - fraction) > OFF_STEP or not steps < finer <= MOST_STEPS:
            return None
        steps = finer
    return np.rint(shares * steps)


def in_whole_numbers(problem: Problem) -> tuple[Problem, float] | None:
    """The same problem from whole numbers, and their unit of length; or None. Masses may have a row for each draw."""
    points = np.vstack([problem.x, problem.y])  # (n + m, d)
    lengths = points - points.min(axis=0)
    if (whole := whole_numbers(lengths)) is None:
        return None
    a, b = (whole_numbers(mass / mass.max(axis=-1, keepdims=True)) for mass in (problem.a, problem.b))
    if a is None or b is None:
        return None
    x, y = np.split(whole, [len(problem.x)])
    unit = lengths.max() / (whole.max() or 1)
    return Problem(x, y, a / a.sum(axis=-1, keepdims=True), b / b.sum(axis=-1, keepdims=True)), unit


def shares_values(problem: Problem) -> bool:
    """Whether a coordinate that varies repeats a value. If none does, one plan is optimal, short of a coincidence."""
    for points in (problem.x, problem.y):
        is_repeat = np.diff(np.sort(points, axis=0), axis=0) == 0  # (points − 1, d)
        if (is_repeat.any(axis=0) & ~is_repeat.all(axis=0)).any():
            return True
    return False


def _free_pairs(problem: Problem, duals: Duals, rounding: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The pairs whose reduced cost is zero within the proof's tolerance, or None if they are too many."""
    left, right = certificate.factors(problem, duals, -rounding)  # their products are reduced cost less tolerance
    step, found, count = max(certificate.BLOCK // len(right), 8), [], 0
    for start in range(0, len(left), step):
        found.append(np.flatnonzero(left[start : start + step] @ right.T <= 0) + start * len(right))
        if (count := count + len(found[-1])) > MOST_TIED_PAIRS:
            return None
    return np.divmod(np.concatenate(found), len(right))


def _second_costs(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Whole numbers below 2³¹, scrambled so that two plans all but never have the same total."""
    mixed = (rows * 1_000_003 + cols + 1) * 48_271 % PRIME
    for _ in range(2):
        mixed = (mixed * mixed + 12_345) % PRIME
    return mixed.astype(float)


def settled(problem: Problem, flow: Flow, duals: Duals, rounding: float, *, is_basis: bool = False) -> Flow:
    """The one optimal plan that we choose, given any other and the duals that prove it within this `rounding`.

    The same duals prove the new plan, since it uses only pairs that they show to have no reduced cost. If they are
    a basis of the simplex, they leave a tree of n + m − 1 such pairs, and a tree allows one plan only.
    """
    pairs, m = _free_pairs(problem, duals, rounding), len(problem.b)
    if pairs is None or (is_basis and len(pairs[0]) < len(problem.a) + m):
        return flow
    rows, cols = np.divmod(np.union1d(pairs[0] * m + pairs[1], flow.rows * m + flow.cols), m)
    return direct.on_pairs(problem, rows, cols, _second_costs(rows, cols) / 2**31, warm=False)[0]
