"""The ranges within which ties leave CiC's average effects, for the tables and figures that show them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from otdid.checks import diagnostics
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.inference.contrasts import DECILES, Contrasts
from otdid.inference.sampling import Sampling


@dataclass(frozen=True)
class CicRanges:
    """`treated` are the studies behind the overall effect. `sums` holds the weights, of shape (outcomes, sums)."""

    treated: Sequence[Study]
    fitter: Fitter
    sums: pd.DataFrame

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that give a range."""
        return self.fitter.which(lambda method: bool(method.ends))

    def over(self, studies: Sequence[Study]) -> pd.DataFrame:
        """CiC's bounds over the treated of these studies, for each outcome and then for each sum.

        Under `adjust`, each bound moves out by the width of the unadjusted range: to break a tie tells us nothing.
        """
        found, sizes = [], []  # each study's bounds, of shape (estimates, outcomes)
        for cells in (study.cells for study in studies):
            found.append(bounds.cic_bounds(self.fitter.outcome_cells(cells)))
            if self.fitter.regressors:
                lower, _, upper = bounds.cic_bounds(self.fitter.outcomes_of(cells))
                found[-1] += np.outer([-1, 0, 1], upper - lower)
            sizes.append(cells.treated_after.total)
        pooled = np.tensordot(np.divide(sizes, sum(sizes)), found, axes=1)  # (estimates, outcomes)

        # What a sum subtracts enters each of its bounds from the other end.
        weights = self.sums.to_numpy()
        of_sums = pooled @ np.maximum(weights, 0) + pooled[::-1] @ np.minimum(weights, 0)  # (estimates, sums)
        table = pd.DataFrame(np.hstack([pooled, of_sums]).T, columns=list(bounds.ESTIMATES))
        table.insert(0, "outcome", [*self.sums.index, *self.sums.columns])
        return table

    def at_deciles(self) -> pd.DataFrame:
        """The same bounds on the overall effects at the deciles."""
        no_draws = Sampling(0, 0, 0.95, "t", rate=0.5, seed=0, cores=1, progress=False)
        contrasts = Contrasts(self.treated, replace(self.fitter, methods=("cic",)), no_draws)
        _, found = contrasts.means_and_quantiles(DECILES, range(len(self.treated)))  # (outcomes, deciles)
        rows = pd.DataFrame(product(self.sums.index, DECILES), columns=["outcome", "quantile"])
        least, most = found["cic"].limits
        return rows.assign(lower_bound=least.ravel(), upper_bound=most.ravel())

    @cached_property
    def overall(self) -> pd.DataFrame:
        return self.over(self.treated)

    @cached_property
    def tied(self) -> list[str]:
        """The outcomes whose ties set the bounds materially apart, for a good part of the treated; and their sums."""
        if not self.fitter.which(lambda method: method.uses_ranks):
            return []
        cells = [self.fitter.outcomes_of(study.cells) for study in self.treated]
        shares = np.average(list(map(bounds.ties_matter, cells)), 0, [each.treated_after.total for each in cells])
        weights = self.sums[shares >= diagnostics.CONCERNED]
        return [*weights.index, *weights.columns[weights.any()]]

    def beside(self, effects: pd.DataFrame, ranges: Callable[[], pd.DataFrame] | None = None) -> pd.DataFrame:
        """The table with lower_bound and upper_bound in the rows where CiC gives a range, and not a point.

        They are the overall ones, unless `ranges` gives others.
        """
        if not (self.tied and self.methods):
            return effects.assign(lower_bound=np.nan, upper_bound=np.nan)
        own = (ranges() if ranges else self.overall).merge(pd.DataFrame({"method": self.methods}), how="cross")
        own = own.drop(columns="conditional_independence", errors="ignore")
        return effects.merge(own[own["outcome"].isin(self.tied)], how="left")

    def beside_differences(self, tests: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
        """The same for the differences between two methods' overall `effects`."""
        if not self.tied:
            return tests
        ranged = self.beside(effects).set_index(["method", "outcome"])
        least, most = (ranged[end].fillna(ranged["estimate"]) for end in ("lower_bound", "upper_bound"))
        ends = []
        for methods, outcome in zip(tests["methods"], tests["outcome"], strict=True):
            first, second = ((method, outcome) for method in methods.split("-"))
            is_range = set(self.methods) & set(methods.split("-")) and outcome in self.tied
            ends.append((least[first] - most[second], most[first] - least[second]) if is_range else (np.nan, np.nan))
        return tests.join(pd.DataFrame(ends, tests.index, ["lower_bound", "upper_bound"], float))
