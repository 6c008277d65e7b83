"""A result's overall effects taken together: the test that all are zero, their region, and their weighted sums."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from otdid.analysis.cic_ranges import CicRanges
from otdid.errors import InputError
from otdid.inference import joint
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling

# Draws for each outcome: fewer than the first number cost the test much of its power, and the second is ample.
WEAK, AMPLE = 3, 10


@dataclass(frozen=True)
class Together:
    """`effects` has the shape (methods, outcomes)."""

    effects: Range
    methods: list[str]
    sampling: Sampling
    ranges: CicRanges

    @property
    def count(self) -> int:
        return self.effects.lower.estimate.shape[1]

    @cached_property
    def tests(self) -> pd.DataFrame:
        p_values = list(map(joint.p_value, joint.by_method(self.effects))) if self.sampling.draws else np.nan
        return pd.DataFrame({"method": self.methods, "effects": self.count, "p_value": p_values})

    @cached_property
    def sums(self) -> pd.DataFrame:
        """CiC's estimate of a sum is the sum of its estimates, or the lower end of the range if one is shown."""
        weights = self.ranges.sums
        found = self.effects.combined(weights.to_numpy())  # (methods, sums)
        table = self.sampling.table(found, {"method": self.methods, "outcome": list(weights)})
        table["estimate"] = np.ravel(self.effects.lower.estimate @ weights.to_numpy())
        if len(table) and not self.ranges.fitter.regressors:  # an adjusted estimate lies inside its range
            table["estimate"] = self.ranges.beside(table)["lower_bound"].fillna(table["estimate"])
        return table

    @property
    def has_regions(self) -> bool:
        return self.count > 1 and bool(self.sampling.draws) and bool(np.min(self.effects.lower.t_freedom) >= 2)

    def regions(self) -> pd.DataFrame:
        """Points around each method's region for the first two outcomes, in the columns method, x and y."""
        if self.count < 2:
            raise InputError("The confidence region needs two outcomes. Choose another kind of plot.")
        if not self.has_regions:
            raise InputError("The confidence region needs more draws, or more units or clusters in the smaller group.")
        first_two = joint.by_method(self.effects.part(lambda values: values[..., :2]))
        edges = [pd.DataFrame(joint.region(own, self.sampling.level), columns=["x", "y"]) for own in first_two]
        return pd.concat(edge.assign(method=method) for method, edge in zip(self.methods, edges, strict=True))

    def warnings(self, blocks_are: str) -> Iterator[str]:
        """Why there is no test, though there are intervals."""
        end, draws = self.effects.lower, self.sampling.draws
        if not draws or not np.min(end.t_freedom) < self.count or self.tests["p_value"].notna().all():
            return
        start = f"There is no joint test of the {self.count} outcomes"
        if np.min(end.freedom) <= self.count:
            yield f"{start}, as one group has too few {blocks_are} for so many. Test fewer outcomes, or a sum of them."
        else:
            needed = max(AMPLE * self.count, np.ceil(1 / (1 / self.count - 1 / np.min(end.freedom))) + 1)
            yield f"{start}, as {draws} draws are too few for so many. Raise draws to {needed:.0f}."

    def notes(self) -> Iterator[str]:
        draws = self.sampling.draws
        if self.count > 1 and 0 < draws < WEAK * self.count and self.tests["p_value"].notna().all():
            yield (
                f"{draws} draws are few for a joint test of {self.count} outcomes, so it can easily miss an effect. "
                f"Raise draws to {AMPLE * self.count}."
            )
