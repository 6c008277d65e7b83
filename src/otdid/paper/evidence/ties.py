"""Every value that OT's estimates can take on the survey, whatever way their ties are broken."""

import numpy as np
import ot
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from otdid import transport
from otdid.errors import SolverError
from otdid.estimators import support
from otdid.estimators.scaling import scales_of
from otdid.paper.constants import OUTCOME_CODES
from otdid.paper.survey import averages
from otdid.paper.survey.cleaning import study_of
from otdid.paper.survey.covariates import sets
from otdid.samples import Cells

ZERO = 1e-9  # a reduced cost below this is rounding


def _optimal_edges(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that some optimal assignment uses. Any assignment that uses no others is optimal.

    They have no reduced cost, and lie on a cycle along which one optimal assignment can be turned into another.
    """
    costs = cdist(before, after, "sqeuclidean")
    plan, log = ot.emd(np.ones(len(before)), np.ones(len(after)), costs, numItermax=10**9, log=True)
    if log["warning"]:
        raise SolverError(f"POT did not converge, so the range over ties is unknown: {log['warning']}")
    rows, cols = np.nonzero(costs - log["u"][:, None] - log["v"] < ZERO)
    holders = plan.argmax(axis=0)[cols]  # the row that has each pair's column in the plan found
    takeovers = sparse.csr_array((np.ones(len(rows)), (rows, holders)), costs.shape)
    _, cycle = sparse.csgraph.connected_components(takeovers, connection="strong")
    usable = cycle[rows] == cycle[holders]
    return rows[usable], cols[usable]


def _marks(index: np.ndarray, size: int) -> sparse.csr_array:
    """Of shape (size, len(index)): a one in row `index[k]` of each column k."""
    return sparse.csr_array((np.ones(len(index)), (index, np.arange(len(index)))), (size, len(index)))


def _largest_mean(
    edges: tuple[np.ndarray, np.ndarray], units: np.ndarray, ways: np.ndarray, gains: np.ndarray
) -> float:
    """The most that the treated can average, if unit `units[k]` may follow edge `ways[k]` and gain `gains[k]`.

    An integer program. Its variables say which edges make the assignment, and which of those each unit follows.
    """
    treated, controls = units.max() + 1, edges[0].max() + 1
    by_unit = pd.Series(gains).groupby(units)
    if (by_unit.min() == by_unit.max()).all():  # no choice changes anything
        return by_unit.max().mean()
    ends = sparse.vstack([_marks(side, controls) for side in edges])  # (2 × controls, edges)
    once_each = sparse.block_diag([ends, _marks(units, treated)])
    only_if_assigned = sparse.hstack([-_marks(ways, len(edges[0])).T, sparse.eye_array(len(ways))])
    answer = milp(
        np.concatenate([np.zeros(len(edges[0])), -gains]),
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(once_each, 1, 1), LinearConstraint(only_if_assigned, ub=0)],
        options={"mip_rel_gap": 0},
    )
    if not answer.success:
        raise SolverError(f"The range over ties was not found: {answer.message}")
    return -answer.fun / treated


def effect_range(cells: Cells, standardise: str = "none") -> np.ndarray:
    """The least and greatest average effect on the first two columns, of shape (2, 2), in a balanced panel."""
    before, after, treated, _ = (sample.points for sample in scales_of(cells, standardise).apply(cells))
    rows, cols = edges = _optimal_edges(before, after)
    seekers, matches = transport.nearest(treated, before)
    pairs, ways = np.nonzero(matches[:, None] == rows)  # each edge that leaves one of a unit's nearest controls
    counterfactuals = []
    for values in cells.control_after.points.T[: len(OUTCOME_CODES)]:
        gains = values[cols[ways]]
        counterfactuals.append([sign * _largest_mean(edges, seekers[pairs], ways, sign * gains) for sign in (1, -1)])
    return cells.treated_after.mean()[: len(OUTCOME_CODES), None] - counterfactuals


def _ranges(cells: Cells, standardise: str) -> tuple[np.ndarray, np.ndarray]:
    """`effect_range` for New Jersey, and for both states. The two states' ties are broken apart."""
    new_jersey = effect_range(cells, standardise)
    pennsylvania = -effect_range(cells.swapped(), standardise)[:, ::-1]
    return new_jersey, averages.weighted(cells, new_jersey, pennsylvania)


def examine(outcomes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The range of each effect; and how many treated restaurants are tied, or outside the controls' support."""
    cells = study_of(outcomes).cells
    columns = ["low", "high", "low_both", "high_both"]
    ranges = pd.DataFrame(np.hstack(_ranges(cells, "none")), pd.Index(OUTCOME_CODES, name="outcome"), columns)
    checks = {"tied": support.tied, "outside_hull": support.outside, "outside_range": support.outside_range}
    counts = [(name, check(cells.treated_before, cells.control_before).sum()) for name, check in checks.items()]
    return ranges.reset_index(), pd.DataFrame(counts, columns=["check", "count"]).assign(of=len(cells.treated_before))


def summary_ranges(low: np.ndarray, high: np.ndarray) -> dict[str, tuple[float, float]]:
    """What Table 5's statistics can be, if each set's effect may lie anywhere from its `low` to its `high`.

    The standard deviation's ends are those of moving every set toward the mean, and away from it. Both can occur,
    so that range errs on the narrow side.
    """
    middle = (low + high) / 2
    inward = np.clip(middle.mean(), low, high)
    outward = np.where(middle > middle.mean(), high, low)
    return {
        "mean": (low.mean(), high.mean()),
        "sd": (inward.std(ddof=1), outward.std(ddof=1)),
        "min": (low.min(), high.min()),
        "max": (low.max(), high.max()),
    }


def examine_table5(covariates: pd.DataFrame, counts: list[int]) -> pd.DataFrame:
    """The range of each of Table 5's numbers under the recipe that gives them."""
    by_set = np.array([_ranges(cells, "cell")[1] for _, cells in sets(covariates, counts)])  # (sets, outcomes, ends)
    rows = []
    for j, outcome in enumerate(OUTCOME_CODES):
        rows += [(outcome, statistic, *ends) for statistic, ends in summary_ranges(*by_set[:, j].T).items()]
    return pd.DataFrame(rows, columns=["outcome", "statistic", "low", "high"])
