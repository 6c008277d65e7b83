"""Where several transport plans are equally good, the range of OT's average effects over all of them."""

import numpy as np

from otdid.estimators import paper_methods
from otdid.estimators.scaling import Scales, scales_of
from otdid.samples import Cells
from otdid.transport import extremes
from otdid.transport.problem import Problem

DISTINCT = 0.8  # if every column has a larger share of distinct values, other plans hardly move an average


def may_tie(cells: Cells) -> bool:
    """Whether it is worth looking for other plans. With one column there are none."""
    columns = [column for cell in cells[:2] for column in cell.points.T]
    return len(columns) > 2 and any(len(np.unique(column)) <= DISTINCT * len(column) for column in columns)


def problem(way: paper_methods.Route, scales: Scales | None) -> Problem:
    """The problem that the route's plan solves."""
    supply, demand = (np.bincount(ends, way.coupling.mass) for ends in (way.coupling.rows, way.coupling.cols))
    targets = way.destinations if scales is None else (way.destinations - scales.centre[1]) / scales.spread[1]
    return Problem(way.sources.points, targets, supply, demand)


def reach(cells: Cells, standardise: str, ties: str) -> np.ndarray:
    """How far below and above the chosen plan's average effect other optimal plans lead, of shape (2, d)."""
    no_reach = np.zeros((2, cells.control_before.points.shape[1]))
    if not may_tie(cells):
        return no_reach
    scales = scales_of(cells, standardise)
    way = paper_methods.route(cells, scales, ties, "auto")
    solved = problem(way, scales)
    treated = cells.treated_before.weights / cells.treated_before.total
    matched = np.bincount(way.matches, way.share * treated[way.units], len(way.sources))  # (sources,)
    means = extremes.over_optimal_plans(solved, matched / solved.a, way.destinations)
    if means is None:
        return no_reach
    return matched @ way.source_means() - means[::-1]  # the greatest counterfactual gives the least effect
