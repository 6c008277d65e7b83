"""Say where the regression behind `adjust` is thin, or visibly wrong. Each check looks at one comparison."""

import numpy as np
import scipy

from otdid.design.selection import Selection
from otdid.errors import InputError
from otdid.estimators import adjustment
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.samples import Sample

NOTHING_LEFT = 1e-3  # of an outcome's standard deviation, in its residuals
ROWS_PER_REGRESSOR = 5
FEW_CARRY = 6  # controls, in effect, on which an adjusted estimate's variance rests
FAR_OUT = 0.05  # of the controls, who lie beyond a treated row
FALSE_ALARMS = 0.005  # the level of the tests on the residuals, all together
SHAPES = [("mean", 2), ("mean", 3), ("spread", 1), ("spread", 2)]


def refuse_to_rank_rounding(selection: Selection, fitter: Fitter) -> None:
    """If the regression leaves nothing of an earlier outcome, its residuals' ranks are those of rounding errors."""
    ranking = fitter.which(lambda method: method.uses_ranks)
    for study in selection.all_studies if ranking and fitter.regressors else []:
        given = fitter.outcomes_of(study.cells)[:2]
        left = fitter.outcome_cells(study.cells)[:2]
        spread, remains = (np.array([cell.points.std(axis=0) for cell in own]) for own in (given, left))  # (periods, d)
        is_nothing = remains <= NOTHING_LEFT * spread
        too_few = len(given[0]) <= fitter.regressors + 1
        lost = is_nothing[0] & (spread[0] > 0) & (too_few | ~is_nothing[1])
        if lost.any():
            cause = f"{len(given[0])} controls fit it exactly" if too_few else "as when it is one of those columns"
            less = "Adjust for less"
            if too_few and len(selection.studies) > 1:
                less += ", end the window earlier"
            raise InputError(
                f"adjust leaves only rounding error of {selection.outcomes[lost.argmax()]} before treatment ({cause}), "
                f"so {' and '.join(ranking)} would have nothing to rank. {less}, or set methods to did."
            )


def _carriers(controls: np.ndarray, treated: np.ndarray) -> float:
    """On how many controls the variance of a difference of means rests, by Satterthwaite's rule. Both are weights."""
    return float((np.square(controls).sum() + np.square(treated).sum()) ** 2 / (controls**4).sum())


def _standardised(controls: Sample, treated: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The controls' regressors, of shape (controls, regressors), and the treated's mean, on the controls' scale."""
    spread = np.sqrt(np.diag(controls.covariance()))
    spread[np.ptp(controls.points, axis=0) == 0] = np.inf
    return (controls.points - controls.mean()) / spread, (treated.mean() - controls.mean()) / spread


def _implied_weights(controls: Sample, treated: Sample) -> np.ndarray:
    """The treated's mean prediction is a weighted mean of the controls' outcomes. These are its weights."""
    z, gap = _standardised(controls, treated)
    shares = controls.weights / controls.total
    tilt = np.linalg.lstsq((z.T * shares) @ z, gap, adjustment.COLLINEAR)[0]
    return shares * (1 + z @ tilt)


def thin_fit(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    """Do a few of the controls carry the treated's mean prediction?"""
    x = fitter.regressors_of(study.cells)
    fewest = min(map(len, x[:2]))
    if fewest < ROWS_PER_REGRESSOR * fitter.regressors:
        return f"{fewest} controls are few to adjust for {fitter.regressors} columns and dummies. Adjust for fewer."
    for controls, treated in (x[::2], x[1::2]):
        shares, treated_shares = (cell.weights / cell.weights.sum() for cell in (controls, treated))
        weights = _implied_weights(controls, treated)
        if _carriers(weights, treated_shares) < min(FEW_CARRY, _carriers(shares, treated_shares) / 2):
            z, gap = _standardised(controls, treated)
            j = int(np.argmax(z[np.abs(weights).argmax()] * gap))
            ranks = controls.middle_rank(j, treated.points[:, j])
            can_drop = ((ranks > FAR_OUT) & (ranks < 1 - FAR_OUT)).any()
            remedy = "drop the treated rows that are so far out" if can_drop else "find controls that are like them"
            return (
                f"Few controls are like the treated in {selection.adjust.regressors[j]}, so the estimate leans on "
                f"those few and its interval can be too narrow. Merge that level with another, or {remedy}."
            )
    return None


def _slope(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """Of y on an x of mean zero, with each row's part in its error. The weights total 1."""
    slope = weights @ (x * y) / (weights @ x**2)
    return slope, weights * x * (y - weights @ y - slope * x) / (weights @ x**2)


def _shape(index: Sample, places: np.ndarray, residuals: np.ndarray) -> dict[tuple[str, int], tuple[float, np.ndarray]]:
    """How one period's residuals, and their spread, follow each power of the `places` that their `index` gives them.

    The places lie between −1 and 1, and the spread goes by rank, so that no outlier raises a false alarm.
    """
    shares, line = index.weights / index.weights.sum(), (index.points - index.mean()).ravel()
    distances = Sample.of(np.abs(residuals), shares)
    targets = {"mean": residuals, "spread": distances.cdf(0, distances.points[:, 0])}
    found = {}
    for kind, power in SHAPES:
        curve = places**power - shares @ places**power
        if kind == "mean":  # the regression has taken out the line
            curve -= _slope(line, curve, shares)[0] * line
        if shares @ curve**2 > 1e-9:  # two values make no curve
            found[kind, power] = _slope(curve, targets[kind], shares)
    return found


def nonlinear_trend(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    """If the columns only shift the outcomes, the controls' residuals depend on them no more after than before."""
    cells, residuals = study.cells, fitter.outcome_cells(study.cells)
    predict = adjustment.regression(cells.control_after, fitter.outcomes, fitter.regressors)
    predictions = [Sample(predict(cell), cell.weights) for cell in cells]
    ranking = fitter.which(lambda method: method.uses_ranks)
    shapes = [shape for shape in SHAPES if shape[0] == "mean" or ranking]  # DiD needs no more than the mean
    freedom = max(1, study.block_counts[:2, 1].min() - fitter.regressors - 2)
    critical = -scipy.special.stdtrit(freedom, FALSE_ALARMS / (2 * len(shapes) * fitter.outcomes))
    for j, outcome in enumerate(selection.outcomes):
        earlier, later, _, treated = (own.columns([j]) for own in predictions)
        error = np.sqrt(later.covariance() / len(later) + treated.covariance() / len(treated)).item()
        rounding = 1e-9 * np.abs(later.points).max()
        is_flat = min(np.ptp(earlier.points), np.ptp(later.points)) <= rounding
        if is_flat or abs(treated.mean() - later.mean()).item() < 2 * error:  # like groups err alike
            continue
        before, after = (
            _shape(index, 2 * later.cdf(0, index.points[:, 0]) - 1, left.points[:, j])
            for index, left in zip((earlier, later), residuals, strict=False)
        )
        for shape in set(shapes) & set(before) & set(after):
            by_block = np.bincount(np.concatenate(study.blocks[:2]), np.append(-before[shape][1], after[shape][1]))
            if abs(after[shape][0] - before[shape][0]) > critical * np.linalg.norm(by_block) + rounding:
                return (
                    f"Among the controls, {outcome} depends on the columns in adjust in a way that no linear shift "
                    "explains, so the adjusted estimates can be biased. Transform the outcome, as by a logarithm; add "
                    "squares of the columns; or, if the trend follows the outcome itself, leave out adjust."
                )
    return None
