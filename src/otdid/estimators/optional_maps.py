"""The local linear and the entropic estimate of the controls' map. Neither has any tuning to do."""

import warnings

import numpy as np
import scipy

from otdid.errors import InputError, SolverError
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.paper_methods import Route
from otdid.estimators.scaling import Scales
from otdid.samples import Cells, Sample
from otdid.transport.neighbours import TIED
from otdid.transport.ties import has_repeats

NEIGHBOURS = 10  # controls for each coefficient of a local fit: the usual rule for a regression
RIDGE = 1e-3  # of the neighbours' mean variance, so that a direction in which they hardly vary gets no slope
ENTROPY = 0.05  # the entropic penalty, as a share of the mean cost
MOST_ENTROPIC_PAIRS = 5 * 10**7  # about 2 GB
DESTINATIONS = 16  # that stand for a treated point's entropic spread, where points must be told apart
BLOCK = 2_000_000  # numbers held at a time


def ot_local(way: Route, cells: Cells, scales: Scales | None) -> Counterfactual:
    """The paper's estimator, plus a local linear correction for rounding to the nearest control.

    A treated point x with nearest control x′ goes to x′'s destination plus J(x − x′). J is the least-squares
    slope of the plan's destinations on its sources, among the 10(d + 1) distinct controls nearest to x, and any
    that are as near as the last of those.
    """
    varies = np.ptp(way.sources.points, axis=0) > 0
    varies[0] |= not varies.any()  # a constant column has no slope, but the tree needs one column
    points = (cells if scales is None else scales.apply(cells)).treated_before.points[:, varies]
    sources, images = way.sources.points[:, varies], way.source_means()
    tree, gaps = scipy.spatial.KDTree(sources), points - way.over_matches(sources)
    count = min(len(way.sources), NEIGHBOURS * (points.shape[1] + 1))
    asked = min(len(sources), 2 * count if has_repeats(sources) else count)  # to find those as near as the last
    corrections = np.empty((len(points), images.shape[1]))
    for part in np.array_split(np.arange(len(points)), min(points.size * asked // BLOCK + 1, len(points))):
        distances, near = tree.query(points[part], np.arange(1, asked + 1))  # each (points, asked)
        weights = way.sources.weights[near] * (distances <= TIED * distances[:, [count - 1]])
        corrections[part] = _slope_times(gaps[part], sources[near], weights, images[near])

    return way.follow(cells.treated_before.weights).shifted(corrections)


def _slope_times(gaps: np.ndarray, x: np.ndarray, weights: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For each of a stack of weighted regressions of y on x, its slope applied to its gap."""
    weights = (weights / weights.sum(axis=1, keepdims=True))[..., None]
    x, y = (values - (weights * values).sum(axis=1, keepdims=True) for values in (x, y))
    covariance = (weights * x).mT @ x
    size = np.trace(covariance, axis1=1, axis2=2)[:, None, None] / x.shape[2]
    direction = np.linalg.solve(covariance + np.where(size > 0, RIDGE * size, 1) * np.eye(x.shape[2]), gaps[..., None])
    return ((weights * x @ direction).mT @ y)[:, 0]


def sinkhorn(cells: Cells, *, scales: Scales | None = None) -> Counterfactual:
    """The entropic plan of the paper's Appendix B, which its dual potential extends to any point.

    Both periods are first scaled to a total variance of 1, which changes no exact plan. Each treated point
    is spread over the control-after points; its mean is the entropic map of Pooladian and Niles-Weed (2021).
    """
    before, after, treated, _ = cells if scales is None else scales.apply(cells)
    targets, demand = after.atoms()
    sources = before.merged()
    if max(len(sources), len(treated)) * len(targets) > MOST_ENTROPIC_PAIRS:
        raise InputError(f"The method 'sinkhorn' is limited to {MOST_ENTROPIC_PAIRS:,} pairs of rows. Use 'ot_local'.")

    def normalised(points: np.ndarray, like: Sample) -> np.ndarray:
        return (points - like.mean()) / (np.sqrt(np.trace(like.covariance())) if np.ptp(like.points, 0).any() else 1)

    y, penalty = normalised(after.points[targets], after), 2 * ENTROPY
    costs = scipy.spatial.distance.cdist(normalised(sources.points, before), y, "sqeuclidean")
    potential = _entropic_potential(sources.weights / sources.weights.sum(), demand / demand.sum(), costs, penalty)
    shares = scipy.special.softmax(
        (potential - scipy.spatial.distance.cdist(normalised(treated.points, before), y, "sqeuclidean")) / penalty,
        axis=1,
    )
    destinations, arrived = cells.control_after.points[targets], treated.weights @ shares
    means = shares @ destinations

    def by_unit() -> tuple[np.ndarray, Sample]:
        """Evenly spaced draws of each point's destinations, moved to keep its mean."""
        levels = (np.arange(DESTINATIONS) + 0.5) / DESTINATIONS
        order = Sample(destinations, demand).columns(cells.by_spread()).runs()[0]
        images = destinations[order][[row[order].cumsum().searchsorted(levels) for row in shares]]
        images += (means - images.mean(axis=1))[:, None]
        units = np.repeat(np.arange(len(treated)), DESTINATIONS)
        return units, Sample(images.reshape(len(units), -1), treated.weights[units] / DESTINATIONS)

    return Counterfactual(Sample(destinations, arrived).rows(arrived > 0), means, by_unit)


def _entropic_potential(a: np.ndarray, b: np.ndarray, costs: np.ndarray, penalty: float) -> np.ndarray:
    """The targets' potential. The plain iteration is fast but can overflow; the one on logarithms cannot."""
    import ot  # slow to import

    least = costs.min(axis=0)
    reduced = costs - least
    reduced -= reduced.min(axis=1, keepdims=True)
    for method in ("sinkhorn", "sinkhorn_log"):
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            precision = 1e-4 * np.linalg.norm(b)
            plan, log = ot.sinkhorn(a, b, reduced, penalty, method, 10_000, precision, log=True)
            if np.linalg.norm(plan.sum(axis=0) - b) <= 2 * precision:
                return least + penalty * (log["log_v"] if "log_v" in log else np.log(log["v"]))
    raise SolverError("Sinkhorn's iteration did not converge. Transform heavy-tailed outcomes, or use 'ot'.")
