"""What the package must know of a method: how to fit it, what its range holds, and which checks it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from otdid.estimators import cic_range, ot_range, paper_methods, routes
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.scaling import Scales, scales_of
from otdid.samples import Cells
from otdid.seeds import stream
from otdid.stacks import Stack


@dataclass(frozen=True)
class SharedDraws:
    """Many draws of one data set, and what several methods need of them. Each part is computed once, on demand."""

    stacks: tuple[Stack, Stack, Stack]  # the controls before and after, and the treated before
    standardise: str
    ties: str

    @cached_property
    def routes(self) -> routes.Routes:
        return routes.routes(*self.stacks, self.ties, self.standardise)

    @cached_property
    def cic_images(self) -> cic_range.Images:
        return cic_range.images(*self.stacks)


@dataclass(frozen=True)
class Shared:
    """The same for one data set."""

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

    @cached_property
    def ot_ends(self) -> tuple[Counterfactual, Counterfactual]:
        return ot_range.ends(self.route, self.cells, self.scales)

    @cached_property
    def cic_images(self) -> cic_range.Images:
        return cic_range.images(*map(Stack.single, self.cells[:3]))

    def stream(self, purpose: str) -> np.random.Generator:
        """Random numbers for a rival that needs them. Each draw has its own, so that intervals count them."""
        return stream(self.seed, purpose, self.draw)


class Ties(NamedTuple):
    """The estimators of the greatest and the least counterfactual that ties leave open.

    If they are too costly to fit on every draw, a range is widened by their distances from the estimator `around`.
    """

    greatest: str
    least: str
    around: str | None = None


@dataclass(frozen=True, kw_only=True)
class Method:
    """No field has a default, so a new method cannot skip a check in silence.

    How a method is shown is kept apart, in `output/`, so that a new label or colour computes nothing.
    """

    fit: Callable[[Shared], Counterfactual]
    at_once: Callable[[SharedDraws], Stack] | None  # the same on many draws. With None, they are fitted one by one
    from_means: bool  # its average effect is the difference in differences of the four cells' means
    quick_on_one_column: bool  # there it needs no more than sorting

    # Its range holds the estimates of these other estimators, which are fitted on the data and on every draw.
    ends: tuple[str, ...]  # those that bound its means and quantiles
    corrected: tuple[str, ...]  # those that correct its bias
    ties: Ties | None  # None if its range does not allow for ties

    moves_together: bool  # it moves all columns at once, covariates too, so their units matter
    uses_ranks: bool  # it places each treated unit among the controls, so it needs overlap and suffers from ties
    keeps_shape: bool  # it cannot follow every change in an outcome's distribution
    keeps_dependence: bool  # it cannot follow every change in how the outcomes move together
    needs_neighbours: bool  # its intervals fail if the groups differ and the controls are few for the columns
    needs_light_tails: bool
    needs_linear_trend: bool  # if the groups differ
    smooths: bool  # it pulls the treated toward the controls' mean
