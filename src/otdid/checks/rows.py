"""Say where rows are missing unevenly. Each check looks at one comparison."""

import numpy as np
import scipy

from otdid.design.losses import SEEN_ONCE
from otdid.design.selection import Selection
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study

BY_CHANCE = 0.01  # how often even losses may be called uneven, in either period


def _remedy(column: int, selection: Selection) -> str:
    assert selection.rows.losses
    if column == SEEN_ONCE and not selection.is_panel:
        return "Their clusters are seen in one period only. Keep only the clusters that are seen in both."
    if column == SEEN_ONCE:
        return (
            "Their units are seen in one period only. Find their other rows if you can. Otherwise compare their "
            "outcomes with those of the units that stay, and report that the effect concerns only the latter."
        )
    name, cause = selection.rows.losses.names[column], f"They lack {selection.rows.losses.names[column]}"
    if column >= len(selection.outcomes):
        return f"{cause}. Fill it in, or estimate without that column."
    if len(selection.outcomes) > 1:
        return f"{cause}, and a row with a gap is dropped for all outcomes. Estimate the others without {name}."
    return f"{cause}. Fill it in if you can. Otherwise report that the effect concerns only those who have it."


def who_is_missing(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    """Whether the groups lose different shares of their rows, or the losses leave an outcome constant."""
    losses = selection.rows.losses
    if not losses:
        return None
    comparison = next(each for each, own in selection.studies.items() if own is study)
    groups, periods = [comparison.treated, *comparison.controls], (comparison.before, comparison.after)
    values = np.vstack([cell.points[:, : fitter.outcomes] for cell in study.cells])  # (rows, outcomes)
    for j in np.flatnonzero(np.ptp(values, axis=0) == 0).tolist():
        column = losses.flattened(j, groups, periods, values[0, j])
        if column is not None:
            return (
                f"{selection.outcomes[j]} is {values[0, j]:g} in every row that is used, so no effect on it can show. "
                f"The rows with other values were dropped. {_remedy(column, selection)}"
            )
    gap = losses.widest_gap(comparison.treated, groups, periods, study.records)
    if gap.errors_apart <= -scipy.special.ndtri(BY_CHANCE / 4):
        return None
    return (
        f"In period {selection.periods[gap.period]}, {gap.shares[1]:.1%} of the treated's rows and {gap.shares[0]:.1%} "
        "of the controls' are dropped or have no counterpart in the other period. That differs beyond chance, and can "
        f"pass for an effect. {_remedy(gap.column, selection)}"
    )
