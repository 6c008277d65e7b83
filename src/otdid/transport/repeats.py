"""Repeated points are merged before a large solve: the search stalls among their equally good plans."""

from collections.abc import Callable

import numpy as np

from otdid.transport import direct
from otdid.transport.problem import Flow, Problem


def merging(problem: Problem, solve: Callable[[Problem], Flow]) -> Flow:
    """Solve on the distinct points, then hand each one's moves out to its copies."""
    if any(len(np.unique(points[:, 0])) < len(points) for points in (problem.x, problem.y)):
        (x, x_labels), (y, y_labels) = (np.unique(p, axis=0, return_inverse=True) for p in (problem.x, problem.y))
        flow = solve(Problem(x, y, np.bincount(x_labels, problem.a), np.bincount(y_labels, problem.b)))
        moves, rows, mass = _handed_out(flow.rows, flow.mass, x_labels, problem.a)
        moves, cols, mass = _handed_out(flow.cols[moves], mass, y_labels, problem.b)
        return Flow(rows[moves], cols, mass)
    return solve(problem)


def _handed_out(ends: np.ndarray, mass: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> Flow:
    """A flow from moves to copies. A point's copies are filled one after another, which keeps the plan sparse."""
    moves_of, copies_of = (np.split(i.argsort(kind="stable"), np.bincount(i).cumsum()[:-1]) for i in (ends, labels))
    parts = []
    for moves, copies in zip(moves_of, copies_of, strict=True):
        if len(copies) == 1:
            parts.append((moves, copies.repeat(len(moves)), mass[moves]))
        else:
            a, b = (m / m.sum() for m in (mass[moves], weights[copies]))
            rows, cols, shares = direct.by_sorting(Problem(moves[:, None], copies[:, None], a, b))
            parts.append((moves[rows], copies[cols], shares * mass[moves].sum()))
    return Flow(*map(np.concatenate, zip(*parts, strict=True)))
