"""What a reader must know before trusting a what-if's estimates or intervals."""

from collections.abc import Iterator

import numpy as np

from otdid.estimators import bounds, support
from otdid.inference.intervals import Subsamples
from otdid.paper.survey.fields import AFTER_THE_LAW
from otdid.paper.what_if.questions import WhatIf
from otdid.paper.what_if.selection import Groups
from otdid.samples import Cells

SMALL_GROUP = 20  # restaurants
MANY_OUTCOMES = 4
MOST_OUTSIDE = 0.2  # of the treated, beyond the controls' range
UNLIKE_SCALES = 5  # the largest standard deviation over the smallest
DEBIASED = (
    "The debiased estimate is shown too, because it is over half a standard error from OT's. So OT may be biased."
)


def _on_the_groups(what_if: WhatIf, cells: Cells) -> Iterator[str]:
    fewest = min(map(len, cells))
    if fewest < SMALL_GROUP:
        yield f"One group has only {fewest} restaurants. Prefer the t interval, as the other two can be too narrow."
    outside = support.outside_range(cells.treated_before, cells.control_before).mean()
    if outside > MOST_OUTSIDE:
        yield f"{outside:.0%} of the treated start outside the controls' range, which can bias OT and CiC."
    used = [field for condition in what_if.conditions.values() for field in condition.fields]
    later = [field for field in used if field in AFTER_THE_LAW]
    if later:
        yield f"The sample depends on {later[0]}, which was recorded after the law and may have been changed by it."
    outcomes = {field for outcome in what_if.outcomes.values() for field in outcome.fields}
    dividing = [field for key in ("treated", "control") for field in what_if.conditions[key].fields]
    shared = [field for field in dividing if field in outcomes and field != "STATE"]
    if shared:
        yield f"{shared[0]} sets the groups and enters an outcome, so regression to the mean can pass for an effect."


def _on_the_states(chosen: Groups) -> Iterator[str]:
    for group, is_treated in (("treated", True), ("control", False)):
        states = np.array(chosen.is_in_new_jersey)[np.equal(chosen.is_treated, is_treated)]
        if states.any() and not states.all():
            new_jersey, others = states.sum(), (~states).sum()
            yield f"The {group} group mixes {new_jersey} restaurants in New Jersey with {others} in Pennsylvania."


def _on_ot(what_if: WhatIf, cells: Cells) -> Iterator[str]:
    names = list(what_if.outcomes)
    if len(names) >= MANY_OUTCOMES:
        yield f"With {len(names)} outcomes OT is biased if the groups differ, and its intervals do not allow for that."
    spreads = cells.control_before.points.std(axis=0)  # (outcomes,)
    if not what_if.is_standardised and spreads.max() > UNLIKE_SCALES * spreads.min() > 0:
        small, large = names[spreads.argmin()], names[spreads.argmax()]
        yield f"OT all but ignores {small} when it matches, as {large} varies far more. Try units: standardised."


def _on_cic(what_if: WhatIf, cells: Cells, is_wide: np.ndarray) -> Iterator[str]:
    names = list(what_if.outcomes)
    if is_wide.any():
        listed = " and ".join(np.array(names)[is_wide])
        yield f"Tied values leave CiC only a range for the effect on {listed}. Its intervals cover that whole range."
    is_narrow = bounds.ties_matter(cells) & ~is_wide
    if is_narrow.any():
        listed = " and ".join(np.array(names)[is_narrow])
        yield f"Tied values make CiC's effect on {listed} the lower end of a narrow range, which its t interval covers."


def on_plans(what_if: WhatIf, reach: np.ndarray, effects: Subsamples) -> Iterator[str]:
    """`reach` is how far other optimal plans move OT's `effects` down and up, of shape (2, outcomes)."""
    for j, name in enumerate(what_if.outcomes):
        if "ot" in what_if.methods and np.ptp(reach[:, j]) > bounds.MATERIAL * effects.std_error[j]:
            low, high = (effects.estimate[j] + reach[:, j]) / what_if.factors[j]
            yield f"Equally good pairings put OT's effect on {name} anywhere from {low:.3g} to {high:.3g}."


def has_wide_range(cells: Cells, did: Subsamples) -> np.ndarray:
    """For each outcome, whether ties leave CiC's sign open, or a range of over a standard error.

    The `cells` hold the outcomes alone, and the standard error is that of `did`.
    """
    lower, _, upper = bounds.cic_bounds(cells)  # each (outcomes,)
    return (upper - lower > did.std_error) | (np.sign(lower) * np.sign(upper) < 0)


def on(what_if: WhatIf, chosen: Groups, cells: Cells, is_wide: np.ndarray) -> Iterator[str]:
    yield from _on_the_states(chosen)
    yield from _on_the_groups(what_if, cells)
    if "ot" in what_if.methods:
        yield from _on_ot(what_if, cells)
    if "cic" in what_if.methods:
        yield from _on_cic(what_if, cells, is_wide)
