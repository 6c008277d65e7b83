"""A result's overall effects taken together: the test that all are zero, their region, and their weighted sums."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from otdid.analysis.cic_ranges import CicRanges
from otdid.errors import InputError
from otdid.inference import joint
from otdid.inference.contrasts import Contrasts
from otdid.inference.intervals import degrees_of_freedom
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling

# Draws for each outcome: fewer than the first number cost the test much of its power, and the second is ample.
WEAK, AMPLE = 3, 10
MOST_HALVES = 400  # that are drawn for the test alone, unless the outcomes need more


@dataclass(frozen=True)
class Together:
    """`effects` has the shape (methods, outcomes). They are those of the `contrasts` over a `pool` of its studies."""

    effects: Range
    contrasts: Contrasts
    pool: Sequence[int]
    ranges: CicRanges

    @property
    def count(self) -> int:
        return self.effects.lower.estimate.shape[1]

    @property
    def methods(self) -> list[str]:
        return self.contrasts.methods

    @property
    def sampling(self) -> Sampling:
        return self.contrasts.sampling

    @cached_property
    def _halves(self) -> Sampling:
        """The draws behind the test and the region. Larger subsamples hide a small bias that half-samples show.

        Where outcomes nearly add up to a constant, the test would take that bias for an effect.
        """
        usual, total = self.sampling, self.contrasts.studies[0].size
        if not usual.draws or (usual.form == "t" and usual.size <= total / 2):
            return usual
        return usual.halved(total, min(usual.draws, max(MOST_HALVES, AMPLE * self.count)))

    @cached_property
    def _tested(self) -> Range:
        if self._halves is self.sampling:
            return self.effects
        again = Contrasts(self.contrasts.studies, self.ranges.fitter, self._halves)
        return again.means([self.pool]).part(lambda values: values[..., 0])

    @property
    def _blocks_allow(self) -> float:
        """Degrees of freedom. They are NaN if there are no intervals."""
        return float(np.min(self.effects.lower.freedom)) if self.sampling.draws else np.nan

    @property
    def _freedom(self) -> float:
        """The test needs as many of these degrees of freedom as it has outcomes."""
        return float(degrees_of_freedom(max(self._halves.draws, 1), self._blocks_allow))

    @cached_property
    def tests(self) -> pd.DataFrame:
        p_values = joint.p_values(self._tested) if self.sampling.draws else np.nan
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
        return self.count > 1 and self._freedom >= 2

    def regions(self) -> pd.DataFrame:
        """Points around each method's region for the first two outcomes, in the columns method, x and y."""
        if self.count < 2:
            raise InputError("The confidence region needs two outcomes. Choose another kind of plot.")
        if not self.sampling.draws:
            raise InputError("The confidence region comes from the draws. Leave out draws=0.")
        if not self.has_regions:
            raise InputError("The confidence region needs more draws, or more units or clusters in the smaller group.")
        first_two = joint.by_method(self._tested.part(lambda values: values[..., :2]))
        edges = [pd.DataFrame(joint.region(own, self.sampling.level), columns=["x", "y"]) for own in first_two]
        return pd.concat(edge.assign(method=method) for method, edge in zip(self.methods, edges, strict=True))

    def warnings(self, blocks_are: str) -> Iterator[str]:
        """Why there is no test, though there are intervals."""
        if not self._freedom < self.count or self.tests["p_value"].notna().all():
            return
        start, draws = f"There is no joint test of the {self.count} outcomes", self.sampling.draws
        if self._blocks_allow <= self.count * AMPLE / (AMPLE - 1):  # then even ample draws would not do
            yield f"{start}, as one group has too few {blocks_are} for so many. Test fewer outcomes, or a sum of them."
        else:
            yield f"{start}, as {draws} draws are too few for so many. Raise draws to {AMPLE * self.count}."

    def notes(self) -> Iterator[str]:
        draws = self.sampling.draws
        if self.count > 1 and 0 < draws < WEAK * self.count and self.tests["p_value"].notna().all():
            yield (
                f"{draws} draws are few for a joint test of {self.count} outcomes, so it can easily miss an effect. "
                f"Raise draws to {AMPLE * self.count}."
            )
