"""Say where a scale that the user chose takes in the effect itself. The check estimates again, on another scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from otdid.checks import diagnostics, groups
from otdid.design.selection import Selection
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.output.names import label
from otdid.samples import Cells, Sample

BIAS = 0.5  # standard errors by which an estimate must move; that leaves a 95% interval 92%


def _most_moved(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter, cells: Sequence[Cells]) -> pd.Series:
    """The row of `overall` that moves most if `fitter` takes its counterfactuals from these `cells` of the studies.

    It gains the `other` estimate, and the standard errors by which that has `moved`. With no intervals they are rough.
    """
    given = [fitter.outcomes_of(study.cells) for study in studies]
    observed = np.array([own.treated_after.mean() for own in given])  # (studies, outcomes)
    expected = np.array([[law.mean() for law in fitter.laws(own)[1:]] for own in cells])  # (studies, methods, outcomes)
    shares = np.array([study.weight for study in studies]) / sum(study.weight for study in studies)
    other = np.tensordot(shares, observed[:, None] - expected, axes=1).ravel()
    rough = np.tile(np.sqrt(shares**2 @ np.square([bounds.rough_error(own) for own in given])), len(fitter.methods))

    rows = overall[overall["method"].isin(fitter.methods)].assign(other=other, rough=rough)
    moved = (rows["other"] - rows["estimate"]).abs() / rows["std_error"].fillna(rows["rough"])
    moved = moved.where(~np.isclose(rows["other"], rows["estimate"], rtol=1e-9, atol=1e-9 * rough), 0)
    return rows.assign(moved=moved).loc[moved.idxmax()]


def _without_effect(cells: Cells, counterfactual: Sample) -> Cells:
    """With each of the treated's later outcomes replaced by the counterfactual one of the same rank."""
    later = cells.treated_after
    points = later.points.copy()  # (rows, columns), of which the outcomes come first
    for j in range(counterfactual.points.shape[1]):
        ranks = later.middle_rank(j, points[:, j])
        points[:, j] = counterfactual.quantile(j, ranks)
    return cells._replace(treated_after=Sample(points, later.weights))


def later_in_scale(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter, selection: Selection) -> str | None:
    """Whether the later period's share in the scale moves the effects in the table `overall`.

    Between like groups, other units move an estimate only by chance. With one column they do not move it at all.
    """
    methods = fitter.which(lambda method: method.moves_together)
    columns = len(selection.outcomes) + len(selection.columns.covariates)
    if fitter.standardise not in ("common", "period") or not methods or columns < 2:
        return None
    cells = [study.cells for study in studies]
    differs = [groups.differ(fitter.adjusted(own), selection) for own in cells]
    if np.average(differs, weights=[study.weight for study in studies]) < diagnostics.CONCERNED:
        return None
    other = replace(fitter, methods=methods)
    if fitter.standardise == "common":
        other = replace(other, standardise="before")
        cause, remedy = "the trend and the effect enter it", "Set standardise to 'before'."
    else:  # which is meant to follow the trend
        cells = [_without_effect(own, other.fits(own)[methods[0]].sample) for own in cells]
        cause = "the effect enters it"
        remedy = "Set standardise to 'none', and divide each column by the controls' standard deviation in that period."
    worst = _most_moved(overall, studies, other, cells)
    if worst["moved"] <= BIAS:
        return None
    return (
        f"standardise '{fitter.standardise}' takes a scale from the later period too, so {cause}. That moves "
        f"{label(worst['method'])}'s effect on {worst['outcome']} from {worst['other']:.3g} to "
        f"{worst['estimate']:.3g}. {remedy}"
    )
