"""Fit the methods that a user names, with covariates and standardisation, sharing what they have in common."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from otdid.estimators import adjustment
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.methods import ENDS, METHODS
from otdid.estimators.traits import Method, Shared
from otdid.samples import Cells, Sample


@dataclass(frozen=True)
class Fitter:
    """Fits `methods` to cells whose columns are the `outcomes`, any covariates, and last the `regressors`."""

    methods: tuple[str, ...]
    outcomes: int
    standardise: str = "none"
    solver: str = "auto"
    regressors: int = 0
    seed: int = 0  # with the `draw`, it fixes any random numbers that a rival needs
    draw: int = 0
    paired: bool = False  # whether the treated's two cells hold the same units in the same order
    ties: str = "shared"
    others: Mapping[str, Method] = field(default_factory=dict)  # records that join the list, or replace some in it

    @property
    def records(self) -> dict[str, Method]:
        known = {**METHODS, **ENDS, **self.others}
        return {name: known[name] for name in self.methods}

    def which(self, has_trait: Callable[[Method], bool]) -> tuple[str, ...]:
        """The names of those methods whose record passes a test."""
        return tuple(name for name, method in self.records.items() if has_trait(method))

    def plus(self, names: Iterable[str]) -> "Fitter":
        """With these estimators too, after its own."""
        return replace(self, methods=tuple(dict.fromkeys([*self.methods, *names])))

    def adjusted(self, cells: Cells) -> Cells:
        """The cells as the methods see them."""
        return adjustment.residuals(cells, self.outcomes, self.regressors) if self.regressors else cells

    def outcomes_of(self, cells: Cells) -> Cells:
        return cells.columns(slice(self.outcomes))

    def regressors_of(self, cells: Cells) -> Cells:
        return cells.columns(slice(-self.regressors, None))

    def outcome_cells(self, cells: Cells) -> Cells:
        """The outcomes as the methods see them."""
        return self.outcomes_of(self.adjusted(cells))

    def fits(self, cells: Cells) -> dict[str, Counterfactual]:
        """Each method's counterfactual of the outcomes alone, in their own units."""
        if self.regressors:
            given, cells = cells, self.adjusted(cells)
            offsets = adjustment.offsets(given, cells, self.outcomes, self.regressors, paired=self.paired)
        kept, found = slice(self.outcomes), {}
        settings = (self.standardise, self.ties, self.solver, self.seed, self.draw)
        all_columns, outcomes_alone = Shared(cells, *settings), Shared(cells.columns(kept), *settings)
        for name, method in self.records.items():
            fit = method.fit(all_columns if method.moves_together else outcomes_alone)
            law = fit.sample.columns(kept)
            if self.regressors:
                shift = np.zeros(fit.unit_means.shape)  # any covariates stay where they are
                shift[:, kept] = offsets
                fit = fit.shifted(shift)
                law = adjustment.tied_again(fit.sample.columns(kept), given)
            found[name] = Counterfactual(law, fit.unit_means[:, kept])
        return found

    def laws(self, cells: Cells) -> list[Sample]:
        """The treated group's observed outcomes, then each method's counterfactual."""
        observed = cells.treated_after.columns(slice(self.outcomes))
        return [observed, *(fit.sample for fit in self.fits(cells).values())]
