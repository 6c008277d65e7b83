"""Where several transport plans are equally good, the range of OT's effects over all of them."""

from collections.abc import Sequence

import numpy as np

from otdid.estimators import paper_methods
from otdid.estimators.fitter import Fitter
from otdid.estimators.scaling import scales_of
from otdid.samples import Cells
from otdid.transport import extremes
from otdid.transport.problem import Problem

DISTINCT = 0.8  # if every column has a larger share of distinct values, other plans hardly move an average


def _reach(cells: Cells, fitter: Fitter) -> np.ndarray:
    """For one study, of shape (2, outcomes)."""
    cells = fitter.adjusted(cells)
    no_reach = np.zeros((2, fitter.outcomes))
    columns = [column for cell in cells[:2] for column in cell.points.T]
    if len(columns) == 2 or all(len(np.unique(column)) > DISTINCT * len(column) for column in columns):
        return no_reach
    scales = scales_of(cells, fitter.standardise)
    route = paper_methods.route(cells, scales, fitter.ties, fitter.solver)
    treated = cells.treated_before.weights / cells.treated_before.total
    matched = np.bincount(route.matches, route.share * treated[route.units], len(route.sources))  # (sources,)
    supply, demand = (np.bincount(ends, route.coupling.mass) for ends in (route.coupling.rows, route.coupling.cols))
    targets = (route.destinations - scales.centre[1]) / scales.spread[1]
    outcomes = route.destinations[:, : fitter.outcomes]
    means = extremes.over_optimal_plans(
        Problem(route.sources.points, targets, supply, demand), matched / supply, outcomes
    )
    if means is None:
        return no_reach
    chosen = matched @ route.source_means()[:, : fitter.outcomes]
    return chosen - means[::-1]  # the greatest counterfactual gives the least effect


def reach(studies: Sequence[Cells], fitter: Fitter) -> np.ndarray:
    """How far below and above the chosen plans' average effect other optimal plans lead, of shape (2, outcomes)."""
    sizes = [cells.treated_after.total for cells in studies]
    return np.average([_reach(cells, fitter) for cells in studies], axis=0, weights=sizes)
