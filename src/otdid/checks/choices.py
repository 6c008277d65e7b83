"""Say where an arbitrary choice decides an answer: the units, the plan or the seed. Each check estimates again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from otdid.checks import diagnostics, groups
from otdid.design.selection import Selection
from otdid.estimators import bounds, tied_plans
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


def _with_errors(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter) -> pd.DataFrame:
    """The rows of the fitter's methods. `error` is their standard error or, with no intervals, a `rough` one."""
    sizes = np.array([study.cells.treated_after.total for study in studies])
    by_study = [bounds.rough_error(fitter.outcomes_of(study.cells)) for study in studies]
    rough = np.tile(np.sqrt((sizes / sizes.sum()) ** 2 @ np.square(by_study)), len(fitter.methods))
    rows = overall[overall["method"].isin(fitter.methods)].assign(rough=rough)
    return rows.assign(error=rows["std_error"].fillna(rows["rough"]))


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

    rows = _with_errors(overall, studies, fitter).assign(other=other)
    moved = (rows["other"] - rows["estimate"]).abs() / rows["error"]
    moved = moved.where(~np.isclose(rows["other"], rows["estimate"], rtol=1e-9, atol=1e-9 * rows["rough"]), 0)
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
    differs = [groups.differ(fitter.adjusted(own), selection) for own in cells]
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


def other_plans(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter) -> str | None:
    """Whether equally good plans give materially different effects. One method that follows a plan stands for all."""
    methods = fitter.which(lambda method: method.follows_plan)[:1]
    if not methods:
        return None
    below, above = tied_plans.reach([study.cells for study in studies], fitter)  # each (outcomes,)
    if not (above > below).any():
        return None
    rows = _with_errors(overall, studies, replace(fitter, methods=methods)).assign(below=below, above=above)
    ranges = [
        f"on {row.outcome} anywhere from {row.estimate + row.below:.3g} to {row.estimate + row.above:.3g}"
        for row in rows.itertuples()
        if row.above - row.below > max(bounds.MATERIAL * row.error, 1e-9 * row.rough)
    ]
    if not ranges:
        return None
    return (
        f"Several transport plans are equally good, and they put {label(methods[0])}'s effect {', and '.join(ranges)}. "
        "The estimate comes from one of them, which can change with the order of the outcomes. Its interval does not "
        "allow for that, so report the range too."
    )


def other_seed(overall: pd.DataFrame, studies: Sequence[Study], fitter: Fitter) -> Iterator[str]:
    """A note on how much a method's own random numbers matter."""
    methods = fitter.which(lambda method: method.simulates)
    if methods:
        again = replace(fitter, methods=methods, seed=fitter.seed + 1)
        worst = _most_moved(overall, studies, again, [study.cells for study in studies])
        if worst["moved"]:
            yield (
                f"{worst['method']} simulates, so it changes with the seed and with the order of the columns. The next "
                f"seed moves its effect on {worst['outcome']} from {worst['estimate']:.3g} to {worst['other']:.3g}. "
                "Its intervals allow for that."
            )
