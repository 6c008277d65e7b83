"""The greatest and the least counterfactual that ties leave open to OT, for each outcome.

- Several controls share a point, and the plan splits them. The treated there could follow any of those moves.
- Several plans are equally good. A control could make its move in any of them.
- Many units share a value of one outcome, but the other columns set them apart, as pay does those in work. The plan
  then shows no split, though the tie is as open as ever. The treated at that value get CiC's bounds as well.
"""

import numpy as np

from otdid.estimators import bounds, tied_plans
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.paper_methods import Route
from otdid.estimators.scaling import Scales
from otdid.samples import Cells, Sample
from otdid.transport import extremes

# The share of either group at one value that makes it a heap. Beside a continuous column no whole points are shared, so
# there a smaller heap must count.
HEAP, HEAP_BESIDE_CONTINUOUS = 0.2, 0.05


def _reach_of_sources(way: Route, is_open: np.ndarray, others: tuple[np.ndarray, np.ndarray]) -> list[np.ndarray]:
    """Each open source's greatest and least destination, of shape (sources, d). The `others` are other plans' pairs."""
    rows = np.concatenate([way.coupling.rows, others[0]])
    cols = np.concatenate([way.coupling.cols, others[1]])
    greatest = np.full(way.sources.points.shape, -np.inf)
    least = np.full(way.sources.points.shape, np.inf)
    np.maximum.at(greatest, rows[is_open[rows]], way.destinations[cols[is_open[rows]]])
    np.minimum.at(least, rows[is_open[rows]], way.destinations[cols[is_open[rows]]])
    return [greatest, least]


def _reach_of_heaps(cells: Cells) -> list[np.ndarray]:
    """CiC's highest and lowest image of each treated value that lies in a heap, of shape (treated, d)."""
    controls, treated = cells.control_before, cells.treated_before
    greatest = np.full(treated.points.shape, -np.inf)
    least = np.full(treated.points.shape, np.inf)
    has_continuous = any(len(np.unique(own)) > tied_plans.DISTINCT * len(own) for own in controls.points.T)
    heap = HEAP_BESIDE_CONTINUOUS if has_continuous else HEAP
    for j, values in enumerate(treated.points.T):
        shares = [own.cdf(j, values) - own.cdf(j, values, strict=True) for own in (controls, treated)]
        in_heap = (shares[0] > 0) & (np.maximum(*shares) > heap + 1e-9)
        if in_heap.any():
            greatest[in_heap, j], _, least[in_heap, j] = bounds.images(cells, j)[in_heap].T
    return [greatest, least]


def ends(way: Route, cells: Cells, scales: Scales | None) -> tuple[Counterfactual, Counterfactual]:
    """Where nothing is open, both are OT's own counterfactual."""
    scaled = cells if scales is None else scales.apply(cells)
    _, copies = Sample.of(scaled.control_before.points).atoms()  # (sources,)
    is_equal = (scaled.treated_before.points[way.units] == way.sources.points[way.matches]).all(axis=1)  # (matches,)
    others = extremes.other_pairs(tied_plans.problem(way, scales)) if tied_plans.may_tie(cells) else extremes.NO_PAIRS
    is_open = copies > 1
    is_open[way.matches[is_equal]] = True
    is_open[others[0]] = True

    weights = cells.treated_before.weights
    units, sources, moves = way.entries(weights)
    is_alone = (copies == 1)[sources, None]  # (entries, 1)
    found = []
    for pick, of_sources, of_heaps in zip(
        (np.maximum, np.minimum), _reach_of_sources(way, is_open, others), _reach_of_heaps(cells), strict=True
    ):
        points = pick(moves.points, of_sources[sources])
        points = np.where(is_alone, pick(points, of_heaps[units]), points)
        found.append(Counterfactual.from_moves(units, Sample(points, moves.weights)))
    greatest, least = found
    return greatest, least
