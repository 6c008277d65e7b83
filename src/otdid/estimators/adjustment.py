"""Control variables: estimate on what a regression among the controls leaves, then add the regression back."""

from collections.abc import Callable

import numpy as np

from otdid.samples import Cells, Sample

COLLINEAR = 1e-9  # a direction with less than this share of the largest singular value gets no slope


def _regression(controls: Sample, outcomes: int, regressors: int) -> Callable[[Sample], np.ndarray]:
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


def residuals(cells: Cells, outcomes: int, regressors: int) -> tuple[Cells, np.ndarray]:
    """The cells with residuals for outcomes and without the regressors; and what to add to a counterfactual.

    That addition is each treated-before row's prediction for the later period. In repeated cross-sections it
    includes the change in the treated group's mean prediction, as the later sample is made of other people.
    """
    before, after = (_regression(controls, outcomes, regressors) for controls in cells[:2])
    left = []
    for sample, predict in zip(cells, (before, after, before, after), strict=True):
        points = sample.points[:, :-regressors].copy()
        points[:, :outcomes] -= predict(sample)
        left.append(Sample(points, sample.weights))
    earlier, later = (Sample(after(sample), sample.weights) for sample in cells[2:])
    return Cells(*left), earlier.points + (later.mean() - earlier.mean())
