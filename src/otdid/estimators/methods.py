"""The list of methods. Other code asks a method's record what it does, and never compares its name."""

from dataclasses import replace

import numpy as np

from otdid.estimators import at_once, bounds, gaussian_map, optional_maps, paper_methods
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.traits import Method, Shared


def _debiased(on: Shared) -> Counterfactual:
    bias = gaussian_map.ot_bias(on.route, on.cells, on.stream("debias"), scales=on.scales, solver=on.solver)
    return on.ot.shifted(np.broadcast_to(-bias, on.ot.unit_means.shape))


OT = Method(
    fit=lambda on: on.ot,
    at_once=lambda stacks, ties: at_once.ot(*stacks, ties=ties),
    from_means=False,
    quick_on_one_column=True,
    ends={},
    moves_together=True,
    follows_plan=True,
    simulates=False,
    uses_ranks=True,
    keeps_shape=False,
    keeps_dependence=False,
    rounds="to the nearest",
    needs_neighbours=True,
    needs_light_tails=False,
    needs_linear_trend=False,
    smooths=False,
)
CIC = replace(
    OT,
    fit=lambda on: paper_methods.cic(on.cells),
    at_once=lambda stacks, _: at_once.cic(*stacks),
    moves_together=False,
    follows_plan=False,
    ends={"cic_upper": bounds.shared_values},
    keeps_dependence=True,
    rounds="down",
    needs_neighbours=False,
)
DID = replace(
    CIC,
    fit=lambda on: paper_methods.did(on.cells),
    at_once=lambda stacks, _: at_once.did(*stacks),
    from_means=True,
    uses_ranks=False,
    ends={},
    keeps_shape=True,
    rounds="not",
)
UNROUNDED = replace(OT, at_once=None, rounds="not")  # what the other transport methods share
METHODS = {
    "ot": OT,
    "ot_debiased": replace(UNROUNDED, fit=_debiased, simulates=True, needs_neighbours=False, needs_light_tails=True),
    "ot_local": replace(
        UNROUNDED,
        fit=lambda on: optional_maps.ot_local(on.route, on.cells, on.scales),
        needs_light_tails=True,
    ),
    "sinkhorn": replace(
        UNROUNDED,
        fit=lambda on: optional_maps.sinkhorn(on.cells, scales=on.scales),
        quick_on_one_column=False,
        follows_plan=False,
        smooths=True,
    ),
    "gaussian": replace(
        UNROUNDED,
        fit=lambda on: gaussian_map.gaussian(on.cells, scales=on.scales),
        follows_plan=False,
        keeps_shape=True,
        keeps_dependence=True,
        needs_neighbours=False,
        needs_light_tails=True,
        needs_linear_trend=True,
    ),
    "cic": CIC,
    "did": DID,
}
# The ends of the methods' ranges. A user cannot name these.
ENDS = {
    "cic_upper": replace(
        CIC,
        fit=lambda on: bounds.cic_upper(on.cells),
        at_once=lambda stacks, _: at_once.cic_upper(*stacks),
        ends={},
    ),
}
