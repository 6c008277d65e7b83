"""Control variables: estimate on what a regression among the controls leaves, then add the regression back."""

from collections.abc import Callable

import numpy as np

from otdid.samples import Cells, Sample, rounding_in, with_ties_restored

COLLINEAR = 1e-9  # a direction with less than this share of the largest singular value gets no slope
GOLDEN = (np.sqrt(5) - 1) / 2  # the fractional parts of its multiples are spread as evenly as any can be


def regression(controls: Sample, outcomes: int, regressors: int) -> Callable[[Sample], np.ndarray]:
    """The weighted least-squares prediction of the first columns from the last.

    Of equally good fits it takes the least, so collinear columns do no harm and a constant one has no slope.
    """
    x, y = controls.columns(slice(-regressors, None)), controls.columns(slice(outcomes))
    centre, level, root = x.mean(), y.mean(), np.sqrt(controls.weights)[:, None]
    spread = np.ptp(x.points, axis=0)
    spread[spread == 0] = np.inf
    slopes = np.linalg.lstsq(root * (x.points - centre) / spread, root * (y.points - level), COLLINEAR)[0]
    # Not a matrix product, whose rounding depends on a row's place: equal rows must stay tied.
    return lambda sample: level + np.einsum("ij,jk->ik", (sample.points[:, -regressors:] - centre) / spread, slopes)


def _matched_by_rank(earlier: Sample, later: Sample, left: Sample, tolerance: np.ndarray) -> np.ndarray:
    """For each earlier row, the mean of the later predictions that hold the same ranks, of shape (n, outcomes).

    Rows with one prediction, as under a dummy, take their turns evenly across their residuals, `left`.
    """
    turns = left.runs()[0].argsort(kind="stable") * GOLDEN % 1
    matched = np.empty(earlier.points.shape)
    predictions = with_ties_restored(earlier.points, tolerance)
    for j, rises in enumerate(later.mean() >= earlier.mean() - tolerance):
        order = np.lexsort((turns if rises else -turns, predictions[:, j]))  # the same rows move in every outcome
        ranks = np.append(0, earlier.weights[order].cumsum() / earlier.weights.sum())
        values, shares = later.steps(j)
        steps = np.append(0, shares)
        integral = np.append(0, np.cumsum((values - values[0]) * np.diff(steps)))  # of the quantile function
        matched[order, j] = values[0] + np.diff(np.interp(ranks, steps, integral)) / np.diff(ranks)
    return matched


def residuals(cells: Cells, outcomes: int, regressors: int) -> Cells:
    """The cells with residuals for outcomes, and without the regressors."""
    by_period = []
    for controls, treated in (cells[::2], cells[1::2]):
        both, count = Sample.pooled([controls, treated]), len(controls)
        moved = Sample(both.points - controls.points.min(axis=0), both.weights)  # or a high level would cost digits
        predict = regression(moved.rows(np.arange(count)), outcomes, regressors)
        left = moved.points[:, :outcomes] - predict(moved)  # (rows, outcomes)
        left = with_ties_restored(left, rounding_in(controls.points[:, :outcomes]))
        points = np.hstack([left, both.points[:, outcomes:-regressors]])  # with any covariates
        by_period.append((Sample(points[:count], controls.weights), Sample(points[count:], treated.weights)))
    (control_before, treated_before), (control_after, treated_after) = by_period
    return Cells(control_before, control_after, treated_before, treated_after)


def offsets(cells: Cells, left: Cells, outcomes: int, regressors: int, *, paired: bool) -> np.ndarray:
    """What to add to each treated-before row's counterfactual residual: a prediction for the later period.

    In a panel, whose rows are `paired`, that is the unit's own. In repeated cross-sections the later sample is made of
    other people, so it is the one of the same rank among theirs.
    """
    predict = regression(cells.control_after, outcomes, regressors)
    earlier, later = (Sample(predict(sample), sample.weights) for sample in cells[2:])
    if not paired:
        own = left.treated_before.columns(left.by_spread())
        return _matched_by_rank(earlier, later, own, rounding_in(cells.control_after.points[:, :outcomes]))
    reweighing = later.mean() - Sample(later.points, earlier.weights).mean()
    return later.points + reweighing


def tied_again(law: Sample, cells: Cells) -> Sample:
    """A counterfactual in which values that only the regression's rounding sets apart are equal.

    Where that rounding is all that parts one from an observed value of the treated, it takes that value.
    """
    outcomes = law.points.shape[1]
    observed = cells.treated_after.points[:, :outcomes]
    tolerance = rounding_in(cells.control_after.points[:, :outcomes])
    both = with_ties_restored(np.vstack([law.points, observed]), tolerance)
    points, restored = np.split(both, [len(law)])
    for j in np.flatnonzero((restored != observed).any(axis=0)):
        order = restored[:, j].argsort(kind="stable")
        places = order[restored[order[:-1], j].searchsorted(points[:, j])]
        points[:, j] = np.where(restored[places, j] == points[:, j], observed[places, j], points[:, j])
    return Sample(points, law.weights)
