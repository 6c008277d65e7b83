"""Fit the methods that a user names, with covariates and standardisation, sharing what they have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from otdid.estimators import optional_maps, paper_methods
from otdid.estimators.counterfactual import Counterfactual, Estimator
from otdid.estimators.scaling import Scales, scales_of
from otdid.samples import Cells, Sample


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
        return paper_methods.route(self.cells, self.scales, "shared", self.fitter.solver)


# These move all columns together, covariates too.
JOINT: dict[str, Callable[[Shared], Counterfactual]] = {
    "ot": lambda on: on.route.follow(on.cells.treated_before.weights),
    "ot_local": lambda on: optional_maps.locally_corrected(on.route, on.cells, on.scales),
    "sinkhorn": lambda on: optional_maps.sinkhorn(on.cells, scales=on.scales),
    "gaussian": lambda on: optional_maps.gaussian(on.cells, scales=on.scales),
}
SEPARATE: dict[str, Estimator] = {"cic": paper_methods.cic, "did": paper_methods.did}
NAMES = [*JOINT, *SEPARATE]


@dataclass(frozen=True)
class Fitter:
    """Fits `methods` to cells whose first `outcomes` columns are outcomes, and whose others are covariates."""

    methods: tuple[str, ...]
    outcomes: int
    standardise: str = "none"
    solver: str = "auto"

    def fits(self, cells: Cells) -> dict[str, Counterfactual]:
        """Each method's counterfactual of the outcomes alone."""
        kept, shared, found = slice(self.outcomes), Shared(cells, self), {}
        for method in self.methods:
            fit = JOINT[method](shared) if method in JOINT else SEPARATE[method](cells.columns(kept))
            found[method] = Counterfactual(fit.sample.columns(kept), fit.unit_means[:, kept])
        return found

    def fit(self, cells: Cells, method: str) -> Counterfactual:
        return replace(self, methods=(method,)).fits(cells)[method]

    def laws(self, cells: Cells) -> list[Sample]:
        """The treated group's observed outcomes, then each method's counterfactual."""
        observed = cells.treated_after.columns(slice(self.outcomes))
        return [observed, *(fit.sample for fit in self.fits(cells).values())]
