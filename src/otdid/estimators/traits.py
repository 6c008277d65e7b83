"""What the package must know of a method: how to fit it, and which checks it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.scaling import Scales, scales_of
from otdid.samples import Cells
from otdid.seeds import stream
from otdid.stacks import Stack


@dataclass(frozen=True)
class Shared:
    """One data set, with its scales and its exact plan. Each is computed once, if a method asks for it."""

    cells: Cells
    standardise: str
    ties: str
    solver: str
    seed: int
    draw: int

    @cached_property
    def scales(self) -> Scales | None:
        return None if self.standardise == "none" else scales_of(self.cells, self.standardise)

    @cached_property
    def route(self) -> paper_methods.Route:
        return paper_methods.route(self.cells, self.scales, self.ties, self.solver)

    @cached_property
    def ot(self) -> Counterfactual:
        return self.route.follow(self.cells.treated_before.weights)

    def stream(self, purpose: str) -> np.random.Generator:
        """Random numbers for a method that needs them. Each draw has its own, so that intervals count them."""
        return stream(self.seed, purpose, self.draw)


@dataclass(frozen=True, kw_only=True)
class Method:
    """No field has a default, so a new method cannot skip a check in silence.

    How a method is shown is kept apart, in `output/`, so that a new label or colour computes nothing.
    """

    fit: Callable[[Shared], Counterfactual]
    # The same on the stacks of many draws, given the rule for ties. With None, draws are fitted one by one.
    at_once: Callable[[list[Stack], str], Stack] | None
    from_means: bool  # its average effect is the difference in differences of the four cells' means
    quick_on_one_column: bool  # there it needs no more than sorting
    # The other estimators whose estimates its range holds. Each comes with a test: in which outcomes can it differ?
    ends: Mapping[str, Callable[[Cells], np.ndarray]]
    ties: None = None

    moves_together: bool  # it moves all columns at once, covariates too, so their units matter
    follows_plan: bool  # it follows one exact transport plan, of which there can be several
    simulates: bool  # its estimate rests on random numbers of its own
    uses_ranks: bool  # it places each treated unit among the controls, so it needs overlap and suffers from ties
    keeps_shape: bool  # it cannot follow every change in an outcome's distribution
    keeps_dependence: bool  # it cannot follow every change in how the outcomes move together
    rounds: Literal["to the nearest", "down", "not"]  # how it replaces a treated value by a control's
    needs_neighbours: bool  # it is biased if the groups differ and the controls are few for the columns
    needs_light_tails: bool
    needs_linear_trend: bool  # if the groups differ
    smooths: bool  # it pulls the treated toward the controls' mean
