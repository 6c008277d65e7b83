"""Say where the groups lose different shares of their rows."""

from typing import NamedTuple

import numpy as np
import scipy

from otdid.design.coding import ABSENT, first_few
from otdid.design.selection import Comparison, Selection

BY_CHANCE = 0.005  # how often even losses may be called uneven, in one period
LENIENCY = 4  # a test over clusters has so many times that level, or a few of them could never show a loss
CONCERNED = 0.25  # of an event study's treated. A loss among fewer must stand out from all comparisons together


class Loss(NamedTuple):
    """Among the `offered` records of a period. `chance` is that of so uneven a loss."""

    chance: float
    when: str
    offered: np.ndarray
    is_lost: np.ndarray
    is_treated: np.ndarray


def _between_clusters(is_lost: np.ndarray, is_treated: np.ndarray, clusters: np.ndarray) -> float:
    """Student's test on each cluster's share. Two clusters, or rows that lack one, can excuse no loss."""
    _, first, cell = np.unique(2 * clusters.astype(int) + is_treated, return_index=True, return_inverse=True)
    if len(first) < 3 or (clusters[is_lost] < 0).mean() > 0.5:
        return 0.0
    shares = np.bincount(cell, is_lost) / np.bincount(cell)
    sides = shares[is_treated[first]], shares[~is_treated[first]]
    variance = sum(len(side) * side.var() for side in sides) / (len(shares) - 2)
    error = np.sqrt(variance * sum(1 / len(side) for side in sides))
    if error == 0:
        return 0.0
    return float(2 * scipy.special.stdtr(len(shares) - 2, -abs(sides[0].mean() - sides[1].mean()) / error))


def _chance(is_lost: np.ndarray, is_treated: np.ndarray, clusters: np.ndarray | None) -> float:
    """By Fisher's exact test. With clusters, the loss must stand out among them too."""
    gap = is_lost[is_treated].mean() - is_lost[~is_treated].mean()
    if gap**2 * len(is_lost) * is_treated.var() <= 4 * is_lost.var():  # within two standard errors
        return 1.0
    among_rows = scipy.stats.fisher_exact(np.bincount(2 * is_treated + is_lost, minlength=4).reshape(2, 2)).pvalue
    if clusters is None:
        return among_rows
    return max(among_rows, _between_clusters(is_lost, is_treated, clusters) / LENIENCY)


def _losses(selection: Selection) -> dict[Comparison, Loss]:
    """The most uneven loss of each comparison after the base that loses any row."""
    keys, found = selection.rows.records.keys, {}
    groups, periods = keys["group"].to_numpy(), keys["period"].to_numpy()
    clusters = keys["cluster"].cat.codes.to_numpy() if "cluster" in keys else None
    in_period = keys.groupby("period").indices
    for each, study in selection.after_the_base.items():
        kept = [np.concatenate(study.records[::2]), np.concatenate(study.records[1::2])]
        if clusters is not None and not selection.is_panel:  # a cluster must be seen in both periods
            kept = [own[np.isin(clusters[own], clusters[other])] for own, other in (kept, kept[::-1])]
        candidates = {
            f"In period {selection.periods[period]}": (in_period[period], own)
            for period, own in zip((each.before, each.after), kept, strict=True)
        }
        if ABSENT in in_period:
            candidates["Over all periods"] = (np.arange(len(keys)), np.flatnonzero(periods != ABSENT))
        losses = []
        for when, (rows, own) in candidates.items():
            rows = rows[np.isin(groups[rows], [each.treated, *each.controls])]
            if len(rows) > len(own) or ABSENT in in_period:
                is_lost, is_treated = ~np.isin(rows, own), groups[rows] == each.treated
                chance = _chance(is_lost, is_treated, None if clusters is None else clusters[rows])
                losses.append(Loss(chance, when, rows, is_lost, is_treated))
        if losses:
            found[each] = min(reversed(losses), key=lambda loss: loss.chance)
    return found


def _cause(lost: np.ndarray, comparison: Comparison, selection: Selection) -> str:
    """In a panel, a row is also lost for a fault in its unit's other row."""
    keys, rows = selection.rows.records.keys, lost
    if selection.is_panel:
        units = keys["unit"].cat.codes.to_numpy()
        is_near = keys["period"].isin([comparison.before, comparison.after, ABSENT]).to_numpy()
        rows = np.flatnonzero(is_near & np.isin(units, units[lost]))
    counts = {reason: has[rows].sum() for reason, has in selection.rows.faults.items()}
    reason = max(counts, key=counts.__getitem__)
    if counts[reason] >= len(lost) / 2:
        return f"Most often, {reason}. Fill it in if you can."
    if selection.is_panel:
        return "Their units are seen in one period only. Find their other rows if you can."
    return "Their clusters are seen in one period only. Keep only the clusters that are seen in both."


def who_is_missing(selection: Selection) -> dict[Comparison, str]:
    """The text for each comparison whose groups lose different shares of their rows, if that is beyond chance."""
    later = selection.after_the_base
    uneven = {each: loss for each, loss in _losses(selection).items() if loss.chance < BY_CHANCE}
    if sum(later[each].weight for each in uneven) < CONCERNED * sum(study.weight for study in later.values()):
        uneven = {each: loss for each, loss in uneven.items() if loss.chance < BY_CHANCE / len(later)}
    texts = {}
    for each, (_, when, offered, is_lost, is_treated) in uneven.items():
        treated, controls = is_lost[is_treated].mean(), is_lost[~is_treated].mean()
        cause = _cause(offered[is_lost & (is_treated == (treated > controls))], each, selection)
        texts[each] = (
            f"{when}, {treated:.1%} of the treated's rows and {controls:.1%} of the controls' are dropped or have no "
            f"counterpart in the other period. That differs beyond chance, and can pass for an effect. {cause} "
            "Otherwise report that the effect concerns only those who stay."
        )
    return texts


def lost_cohorts(selection: Selection) -> str | None:
    lost = selection.rows.lost_cohorts
    if not lost:
        return None
    named = first_few([f"{selection.groups[k]} (base {selection.periods[base]})" for k, base in lost.items()], 5)
    return (
        f"Cohort {named} has no usable rows in both its base period and a later one, so it is left out. "
        "Fill in those rows if you can. Otherwise report that the effect concerns only the other cohorts."
    )
