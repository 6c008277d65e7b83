"""Say where the units in which a distance is measured decide an answer. Each check estimates the effects once more."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from otdid.analysis import diagnostics, group_checks
from otdid.design.selection import Selection
from otdid.estimators import bounds
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.output.names import label
from otdid.samples import Cells, Sample

MOVED = 1.5  # standard errors, by which other units move an estimate
BIAS = 0.5  # standard errors, by which the later period's share in the scale does; that leaves a 95% interval 92%


def _joint_methods(studies: Sequence[Study], fitter: Fitter) -> tuple[str, ...]:
    """Those that depend on the units. With one column, none does."""
    columns = studies[0].cells.control_before.points.shape[1] - fitter.regressors
    return fitter.which(lambda method: method.moves_together and columns > 1)


def _most_moved(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter, cells: Sequence[Cells]) -> pd.Series:
    """The row of `overall` that moves most if `fitter` takes its counterfactuals from these `cells` of the studies.

    It gains the `other` estimate, and the standard errors by which that has `moved`.
    """
    outcomes = slice(fitter.outcomes)
    observed = np.array([study.cells.treated_after.mean()[outcomes] for study in studies])  # (studies, outcomes)
    expected = np.array([[law.mean() for law in fitter.laws(own)[1:]] for own in cells])  # (studies, methods, outcomes)
    sizes = np.array([study.cells.treated_after.total for study in studies])
    shares = sizes / sizes.sum()
    other = np.tensordot(shares, observed[:, None] - expected, axes=1).ravel()

    rough = [bounds.rough_error(study.cells.columns(outcomes)) for study in studies]
    rough_error = np.tile(np.sqrt(shares**2 @ np.square(rough)), len(fitter.methods))  # for a result without intervals
    rows = overall[overall["method"].isin(fitter.methods)].assign(other=other, rough=rough_error)
    moved = (rows["other"] - rows["estimate"]).abs() / rows["std_error"].fillna(rows["rough"])
    moved = moved.where(~np.isclose(rows["other"], rows["estimate"], rtol=1e-9, atol=1e-9 * rough_error), 0)
    return rows.assign(moved=moved).loc[moved.idxmax()]


def units(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter) -> str | None:
    """Whether standardising would move the effects in the table `overall`."""
    if fitter.standardise != "none" or not (methods := _joint_methods(studies, fitter)):
        return None
    standardised = replace(fitter, methods=methods, standardise="before")
    worst = _most_moved(overall, studies, standardised, [study.cells for study in studies])
    if worst["moved"] <= MOVED:
        return None
    return (
        f"The columns' units decide {label(worst['method'])}'s answer: its effect on {worst['outcome']} is "
        f"{worst['estimate']:.3g} as they are, and {worst['other']:.3g} once standardised. The units are part of its "
        "assumption. Choose ones in which a step of 1 means as much in each column, or set standardise to "
        "'before'; report both."
    )


def _without_effect(cells: Cells, counterfactual: Sample) -> Cells:
    """With each of the treated's later outcomes replaced by the counterfactual one of the same rank."""
    later = cells.treated_after
    points = later.points.copy()  # (rows, columns), of which the outcomes come first
    for j in range(counterfactual.points.shape[1]):
        ranks = later.middle_rank(j, points[:, j])
        points[:, j] = counterfactual.quantile(j, ranks)
    return cells._replace(treated_after=Sample(points, later.weights))


def later_in_scale(
    overall: pd.DataFrame,
    studies: Sequence[Study],
    fitter: Fitter,
    fits: Sequence[dict[str, Counterfactual]],
    selection: Selection,
) -> str | None:
    """Whether the later period's share in the scale moves them. `fits` are the studies' own.

    Between like groups, other units move an estimate only by chance.
    """
    if fitter.standardise not in ("common", "period") or not (methods := _joint_methods(studies, fitter)):
        return None
    cells = [study.cells for study in studies]
    differs = [group_checks.differ(fitter.adjusted(own), selection) for own in cells]
    if np.average(differs, weights=[own.treated_after.total for own in cells]) < diagnostics.CONCERNED:
        return None
    other = replace(fitter, methods=methods)
    if fitter.standardise == "common":
        other = replace(other, standardise="before")
        cause, remedy = "the trend and the effect enter it", "Set standardise to 'before'."
    else:  # which is meant to follow the trend
        cells = [_without_effect(own, fit[methods[0]].sample) for own, fit in zip(cells, fits, strict=True)]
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
