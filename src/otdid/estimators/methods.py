"""The list of methods. Other code asks a method's record what it does, and never compares its name."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from otdid.estimators import at_once, bounds, cic_range, debiased, gaussian_map, optional_maps, paper_methods
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.traits import Method, Shared, Ties
from otdid.stacks import Stack

OT = Method(
    fit=lambda on: on.ot,
    at_once=lambda on: on.routes.follow().compact(),
    from_means=False,
    quick_on_one_column=True,
    ends=(),
    corrected=(),
    ties=None,
    moves_together=True,
    uses_ranks=True,
    keeps_shape=False,
    keeps_dependence=False,
    needs_neighbours=True,
    needs_light_tails=False,
    needs_linear_trend=False,
    smooths=False,
)
CIC = replace(
    OT,
    fit=lambda on: paper_methods.cic(on.cells),
    at_once=lambda on: at_once.cic(*on.stacks),
    moves_together=False,
    keeps_dependence=True,
    needs_neighbours=False,
)
# The methods as they are defined, with plain intervals. The replication uses these.
METHODS = {
    "ot": OT,
    "ot_debiased": replace(
        OT,
        fit=lambda on: debiased.plain(on.route, on.cells, on.scales),
        at_once=lambda on: debiased.at_once(on.routes, on.stacks[2]),
        needs_neighbours=False,
    ),
    "ot_local": replace(
        OT,
        fit=lambda on: optional_maps.ot_local(on.route, on.cells, on.scales),
        at_once=None,
        needs_light_tails=True,
    ),
    "sinkhorn": replace(
        OT,
        fit=lambda on: optional_maps.sinkhorn(on.cells, scales=on.scales),
        at_once=None,
        quick_on_one_column=False,
        smooths=True,
    ),
    "gaussian": replace(
        OT,
        fit=lambda on: gaussian_map.gaussian(on.cells, scales=on.scales),
        at_once=None,
        keeps_shape=True,
        keeps_dependence=True,
        needs_neighbours=False,
        needs_light_tails=True,
        needs_linear_trend=True,
    ),
    "cic": replace(CIC, ends=("cic_upper",), ties=Ties("cic_lower", "cic_upper")),
    "did": replace(
        CIC,
        fit=lambda on: paper_methods.did(on.cells),
        at_once=lambda on: at_once.did(*on.stacks),
        from_means=True,
        uses_ranks=False,
        keeps_shape=True,
    ),
}


def _cic_by(choose: Callable[[cic_range.Images], np.ndarray]) -> Method:
    return replace(
        CIC,
        fit=lambda on: Counterfactual.from_images(on.cells.treated_before, choose(on.cic_images)[0]),
        at_once=lambda on: Stack(choose(on.cic_images), on.stacks[2].weights),
    )


def _evenly(on: Shared) -> Counterfactual:
    """A tied row takes its turn among its value's ranks, but it can expect the mean over all of them."""
    spread = _cic_by(lambda images: images.even).fit(on)
    expected = spread.unit_means.copy()
    for j in np.flatnonzero(bounds.shared_values(on.cells)).tolist():
        _, expected[:, j], _ = bounds.images(on.cells, j).T
    return replace(spread, unit_means=expected)


# The ends of the ranges. A user cannot name these.
ENDS = {
    "cic_lower": CIC,
    "cic_upper": replace(
        CIC, fit=lambda on: bounds.cic_upper(on.cells), at_once=lambda on: at_once.cic(*on.stacks, upper=True)
    ),
    "cic_greatest": _cic_by(lambda images: images.greatest),
    "cic_least": _cic_by(lambda images: images.least),
    "ot_greatest": replace(OT, fit=lambda on: on.ot_ends[0], at_once=None),
    "ot_least": replace(OT, fit=lambda on: on.ot_ends[1], at_once=None),
}
IN_THE_PLAN = Ties("ot_greatest", "ot_least", around="ot")
# In a user's own study these take the place of the plain records, so that the intervals hold.
FOR_USERS = {
    "ot": replace(OT, corrected=("ot_debiased",), ties=IN_THE_PLAN, needs_neighbours=False),
    "ot_debiased": replace(METHODS["ot_debiased"], ties=IN_THE_PLAN),
    "ot_local": replace(METHODS["ot_local"], ties=IN_THE_PLAN),
    "cic": replace(
        _cic_by(lambda images: images.even),
        fit=_evenly,
        ends=("cic_greatest", "cic_least"),
        ties=METHODS["cic"].ties,
    ),
}
