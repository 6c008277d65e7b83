"""Say where the groups differ too much before treatment. Each check looks at one comparison.

Like groups differ a little by chance, and the intervals allow for that. So every warning here also needs `differ`.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
import scipy

from otdid.design.selection import Selection
from otdid.estimators import support
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.samples import Cells, Sample

OUTSIDE = 1 / 3  # of the treated, beyond what chance puts there. The intervals allow for fewer
FAR, FAR_OUTSIDE = 0.4, 0.075  # of the controls' range, beyond its ends; and of the treated, who may lie so far out
FEWEST_LEFT = 5  # treated rows, for a trimmed sample to be worth advising
# Controls to the power 1/d: how many lie along each axis. With fewer, a method that matches to neighbours and does not
# correct for that is biased. In Table B2, plain OT shows no bias at 12.2 and some at 5.3.
POINTS_PER_AXIS = 7
GROUP_GAP = 0.25  # standard deviations between the groups' means
IN_MEANS, IN_SHAPE = 0.025, 0.01  # how often like groups may be said to differ in each
IN_ANY_COHORT = 0.01  # and how often one of several like cohorts may be said to stand apart


def _equal_means(controls: Sample, treated: Sample) -> float:
    """The p-value of a chi-squared test. It takes the covariance of both groups together, which suits a small one."""
    spread = np.ptp(np.vstack([controls.points, treated.points]), axis=0)
    spread[spread == 0] = np.inf
    shares = [own.weights / own.total * own.effective_size for own in (controls, treated)]
    both = Sample(np.vstack([controls.points, treated.points]) / spread, np.concatenate(shares))
    inverse, rank = scipy.linalg.pinvh(both.covariance(), rtol=1e-9, return_rank=True)
    gap = (treated.mean() - controls.mean()) / spread
    statistic = gap @ inverse @ gap / (1 / controls.effective_size + 1 / treated.effective_size)
    return scipy.special.chdtrc(rank, statistic) if rank else 1


def _ranks(sample: Sample, both: Sample) -> np.ndarray:
    """Each value's rank among `both` groups, from −1 to 1, of shape (rows, columns)."""
    columns = enumerate(sample.points.T)
    return np.column_stack([2 * both.middle_rank(j, values) - 1 for j, values in columns])


def _shapes(ranks: np.ndarray) -> np.ndarray:
    """Products of centred ranks, whose means show a sample's spread and, in few columns, its dependence."""
    is_few = ranks.shape[1] <= support.HULL_DIMENSION
    pairs = combinations_with_replacement(ranks.T, 2) if is_few else zip(ranks.T, ranks.T, strict=True)
    return np.column_stack([first * second for first, second in pairs])


def _equal_by_rank(controls: Sample, treated: Sample, measure: Callable[[np.ndarray], np.ndarray]) -> float:
    """The p-value for equal means of a `measure` of the ranks."""
    both = Sample.of(np.vstack([controls.points, treated.points]))
    return _equal_means(*(Sample(measure(_ranks(own, both)), own.weights) for own in (controls, treated)))


def differ(cells: Cells, selection: Selection, *, in_shape: bool = True, tests: int = 1) -> bool:
    """Whether the groups differ beyond chance before treatment, if this is one of so many `tests`.

    Each cohort of an event study is another chance.
    """
    controls, _after, treated, _later = cells
    chances = tests * min(len(selection.groups) - 1, 4)  # a warning must concern a quarter of the treated
    if _equal_means(controls, treated) < IN_MEANS / chances:
        return True
    return in_shape and _equal_by_rank(controls, treated, _shapes) < IN_SHAPE / chances


def stands_apart(cells: Cells, cohorts: int) -> bool:
    """Whether one of so many cohorts differs from its controls. By ranks, or any small one with an outlier would."""
    controls, _after, treated, _later = cells
    return _equal_by_rank(controls, treated, lambda ranks: np.hstack([ranks, _shapes(ranks)])) < IN_ANY_COHORT / cohorts


def _gaps(cells: Cells, selection: Selection, tests: int = 1) -> np.ndarray:
    """Between the groups' means before treatment, in standard deviations. All are 0 if chance can explain them."""
    controls, _after, treated, _later = cells
    spread = np.sqrt(np.diag(controls.covariance() + treated.covariance()) / 2)
    extent = np.ptp(np.vstack([controls.points, treated.points]), axis=0)
    spread = np.maximum(spread, 1e-9 * extent)  # a column may vary between the groups alone
    gaps = np.divide(np.abs(treated.mean() - controls.mean()), spread, out=np.zeros(len(spread)), where=extent > 0)
    return gaps * differ(cells, selection, in_shape=False, tests=tests)


def own_scales(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    if fitter.standardise not in ("group", "cell") or not fitter.which(lambda method: method.moves_together):
        return None
    cells = fitter.outcome_cells(study.cells)
    tests = 2 if fitter.standardise == "group" else 1  # a group's scale comes from both its periods
    gaps = _gaps(cells, selection, tests)
    if gaps.any():
        gap = (cells.treated_before.mean() - cells.control_before.mean())[gaps.argmax()]
        return (
            f"standardise '{fitter.standardise}' gives each group its own scale, so the transport methods count the "
            f"gap between the groups before treatment as an effect. In {selection.outcomes[gaps.argmax()]} that gap is "
            f"{gap:.3g}. Set standardise to 'before'."
        )
    later = Cells(cells.control_after, cells.control_before, cells.treated_after, cells.treated_before)
    if fitter.standardise == "group" and differ(later, selection, tests=tests):
        return (
            "standardise 'group' takes the treated group's own scale from both periods, so the effect enters it. The "
            "groups differ after treatment, and the transport methods then misstate the effect, most often as too "
            "large. Set standardise to 'before'."
        )
    return None


def _far_outside(treated: Sample, controls: Sample) -> np.ndarray:
    return support.outside_range(treated, controls, margin=FAR)


def _more_than_by_chance(
    beyond: Callable[[Sample, Sample], np.ndarray], cells: Cells, share: float
) -> np.ndarray | None:
    """The treated who lie `beyond` the controls, if they are this `share` more than chance would put there.

    Even a second sample of controls would have some outside. Half of them against the other half show how many.
    """
    controls, _after, treated, _later = cells
    outside = beyond(treated, controls)
    if outside.mean() <= share:
        return None
    order = controls.runs()[0]
    halves = [controls.rows(order[k::2]) for k in (0, 1)]
    by_chance = np.mean([beyond(*halves).mean(), beyond(*halves[::-1]).mean()]) if len(controls) > 1 else 0
    return outside if outside.mean() > share + by_chance else None


def outside_support(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    if not fitter.which(lambda method: method.uses_ranks):
        return None
    cells = fitter.adjusted(study.cells)
    treated = cells.treated_before
    beyond = support.outside if fitter.which(lambda method: method.moves_together) else support.outside_range
    outside = _more_than_by_chance(beyond, cells, OUTSIDE)
    if outside is None:
        outside = _more_than_by_chance(_far_outside, cells, FAR_OUTSIDE)
    if outside is None or not differ(cells, selection):
        return None
    can_trim = (~outside).sum() >= max(FEWEST_LEFT, len(treated) / 10)
    return (
        f"{outside.sum()} of {len(treated)} treated rows lie outside the controls' support before treatment. "
        "No control shows their trend, so every method extrapolates it. "
        + ("Try a trimmed sample without them." if can_trim else "Find controls that are like them.")
    )


def dimension(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    strained = " and ".join(fitter.which(lambda method: method.needs_neighbours))
    if not strained:
        return None
    cells = fitter.adjusted(study.cells)
    controls = cells.control_before
    d = np.count_nonzero(np.ptp(controls.points, axis=0))
    if not d or len(controls) ** (1 / d) >= POINTS_PER_AXIS or np.linalg.norm(_gaps(cells, selection)) <= GROUP_GAP:
        return None
    return (
        f"Too few controls for the dimension: {len(controls)} for {d} columns. As the groups differ, {strained} is "
        "then biased, and its intervals can cover too rarely. Use fewer columns."
    )


def linearity(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    linear = " and ".join(fitter.which(lambda method: method.needs_linear_trend))
    if not linear or _gaps(fitter.adjusted(study.cells), selection).max() <= GROUP_GAP:
        return None
    return (
        f"The groups differ before treatment, so {linear} rests on the trend being linear. If it is not, the estimate "
        "is biased and its intervals can cover too rarely."
    )


def smoothing(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    """The bias is a share of the gap between the groups. In a panel, any gap beyond chance can outweigh the error."""
    smooth = " and ".join(fitter.which(lambda method: method.smooths))
    if not smooth or not differ(fitter.adjusted(study.cells), selection):
        return None
    return (
        f"The groups differ before treatment, and {smooth}'s smoothing pulls the treated toward the controls' mean. So "
        "its estimate is biased, and its intervals can cover too rarely."
    )
