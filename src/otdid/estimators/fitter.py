"""Fit the methods that a user names, with covariates and standardisation, sharing what they have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from otdid.estimators import adjustment, bounds, gaussian_map, optional_maps, paper_methods
from otdid.estimators.counterfactual import Counterfactual, Estimator
from otdid.estimators.scaling import Scales, scales_of
from otdid.samples import Cells, Sample
from otdid.seeds import stream


@dataclass(frozen=True)
class Shared:
    """One data set, with its scales and its exact plan. Each is computed once, if a method asks for it."""

    cells: Cells
    fitter: "Fitter"

    @cached_property
    def scales(self) -> Scales | None:
        return None if self.fitter.standardise == "none" else scales_of(self.cells, self.fitter.standardise)

    @cached_property
    def route(self) -> paper_methods.Route:
        return paper_methods.route(self.cells, self.scales, self.fitter.ties, self.fitter.solver)

    @cached_property
    def ot(self) -> Counterfactual:
        return self.route.follow(self.cells.treated_before.weights)

    def debiased(self) -> Counterfactual:
        rng = stream(self.fitter.seed, "debias", self.fitter.draw)
        bias = gaussian_map.ot_bias(self.route, self.cells, rng, scales=self.scales, solver=self.fitter.solver)
        return self.ot.shifted(np.broadcast_to(-bias, self.ot.unit_means.shape))


# These move all columns together, covariates too.
JOINT: dict[str, Callable[[Shared], Counterfactual]] = {
    "ot": lambda on: on.ot,
    "ot_debiased": Shared.debiased,
    "ot_local": lambda on: optional_maps.locally_corrected(on.route, on.cells, on.scales),
    "sinkhorn": lambda on: optional_maps.sinkhorn(on.cells, scales=on.scales),
    "gaussian": lambda on: gaussian_map.gaussian(on.cells, scales=on.scales),
}
SEPARATE: dict[str, Estimator] = {"cic": paper_methods.cic, "did": paper_methods.did}
NAMES = [*JOINT, *SEPARATE]
CIC_UPPER = "cic_upper"  # no method of its own: the other end of CiC's range under ties


@dataclass(frozen=True)
class Fitter:
    """Fits `methods` to cells whose columns are the `outcomes`, any covariates, and last the `regressors`.

    `seed` and `draw` fix the random numbers of `ot_debiased`. Each draw has its own, so that intervals count them.
    """

    methods: tuple[str, ...]
    outcomes: int
    standardise: str = "none"
    solver: str = "auto"
    regressors: int = 0
    seed: int = 0
    draw: int = 0
    paired: bool = False  # whether the treated's two cells hold the same units in the same order
    ties: str = "shared"

    def adjusted(self, cells: Cells) -> Cells:
        """The cells as the methods see them."""
        return adjustment.residuals(cells, self.outcomes, self.regressors) if self.regressors else cells

    def outcome_cells(self, cells: Cells) -> Cells:
        return self.adjusted(cells).columns(slice(self.outcomes))

    def fits(self, cells: Cells) -> dict[str, Counterfactual]:
        """Each method's counterfactual of the outcomes alone, in their own units."""
        if self.regressors:
            given, cells = cells, self.adjusted(cells)
            offsets = adjustment.offsets(given, cells, self.outcomes, self.regressors, paired=self.paired)
        kept, shared, found = slice(self.outcomes), Shared(cells, self), {}
        separate = SEPARATE | {CIC_UPPER: bounds.cic_upper}
        for method in self.methods:
            fit = JOINT[method](shared) if method in JOINT else separate[method](cells.columns(kept))
            if self.regressors:
                shift = np.zeros(fit.unit_means.shape)  # any covariates stay where they are
                shift[:, kept] = offsets
                fit = fit.shifted(shift)
            found[method] = Counterfactual(fit.sample.columns(kept), fit.unit_means[:, kept])
        return found

    def laws(self, cells: Cells) -> list[Sample]:
        """The treated group's observed outcomes, then each method's counterfactual."""
        observed = cells.treated_after.columns(slice(self.outcomes))
        return [observed, *(fit.sample for fit in self.fits(cells).values())]
