"""The estimators that a user can name, and how each one meets covariates and standardisation."""

from collections.abc import Callable
from dataclasses import dataclass

from otdid import estimators, maps
from otdid.estimators import Counterfactual
from otdid.samples import Cells, Sample
from otdid.scaling import scales_of

# These move all columns together, covariates too.
JOINT: dict[str, Callable[..., Counterfactual]] = {
    "ot": estimators.ot,
    "ot_local": maps.ot_local,
    "sinkhorn": maps.sinkhorn,
    "gaussian": maps.gaussian,
}
EXACT = ("ot", "ot_local")  # of those, the ones that solve an exact plan
SEPARATE: dict[str, estimators.Estimator] = {"cic": estimators.cic, "did": estimators.did}
NAMES = [*JOINT, *SEPARATE]


@dataclass(frozen=True)
class Fitter:
    """Fits `methods` to cells whose first `outcomes` columns are outcomes, and whose others are covariates."""

    methods: tuple[str, ...]
    outcomes: int
    standardise: str = "none"
    solver: str = "auto"

    def fit(self, cells: Cells, method: str) -> Counterfactual:
        """The counterfactual of the outcomes alone."""
        kept = slice(self.outcomes)
        if method in SEPARATE:
            return SEPARATE[method](cells.columns(kept))
        scales = None if self.standardise == "none" else scales_of(cells, self.standardise)
        found = JOINT[method](cells, scales=scales, **({"solver": self.solver} if method in EXACT else {}))
        return Counterfactual(found.sample.columns(kept), found.unit_means[:, kept])

    def laws(self, cells: Cells) -> list[Sample]:
        """The treated group's observed outcomes, then each method's counterfactual."""
        observed = cells.treated_after.columns(slice(self.outcomes))
        return [observed, *(self.fit(cells, method).sample for method in self.methods)]
