"""The average effects on all the treated: one by one, between methods, in weighted sums, and tested together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.estimators.bounds import MATERIAL
from otdid.inference import joint
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts, Effects
from otdid.inference.intervals import degrees_of_freedom
from otdid.inference.sampling import Sampling

# Draws for each outcome: fewer than the first number cost the test much of its power, and the second is ample.
WEAK, AMPLE = 3, 10
MOST_HALVES = 400  # that are drawn for the test alone, unless the outcomes need more


def are_wide(effects: Effects) -> np.ndarray:
    """For each row of their table, whether its range is so wide that the standard error alone would mislead."""
    widths = np.ravel([own.upper.estimate - own.lower.estimate for own in effects.values()])
    return widths > MATERIAL * np.ravel([own.point.std_error for own in effects.values()])


@dataclass(frozen=True)
class Overall:
    """The `effects`, of shape (outcomes,), that the `contrasts` give over a `pool` of their studies.

    `weights` has a row for each outcome, and a column for each weighted sum.
    """

    effects: Effects
    contrasts: Contrasts
    pool: Sequence[int]
    weights: pd.DataFrame

    @property
    def outcomes(self) -> list[str]:
        return list(self.weights.index)

    @property
    def sampling(self) -> Sampling:
        return self.contrasts.sampling

    @property
    def studies(self) -> list[Study]:
        return [self.contrasts.studies[k] for k in self.pool]

    @property
    def draws(self) -> int:
        """The fewest that any method's effects have."""
        return min(len(own.point.draws) for own in self.effects.values()) if self.sampling.draws else 0

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.sampling.table(self.effects, {"outcome": self.outcomes})

    @cached_property
    def differences(self) -> pd.DataFrame:
        pairs = combinations(self.effects, 2)
        found = {f"{first}-{second}": self.effects[first].less(self.effects[second]) for first, second in pairs}
        return self.sampling.table(found, {"outcome": self.outcomes}).rename(columns={"method": "methods"})

    @cached_property
    def _summed(self) -> Effects:
        return {method: own.combined(self.weights.to_numpy()) for method, own in self.effects.items()}

    @cached_property
    def sums(self) -> pd.DataFrame:
        return self.sampling.table(self._summed, {"outcome": list(self.weights)})

    def with_sums(self) -> pd.DataFrame:
        """The effects on the outcomes and then on their sums. The column `is_wide` marks those with a wide range."""
        tables = [self.table.assign(is_wide=are_wide(self.effects))]
        if self.weights.size:
            tables.append(self.sums.assign(is_wide=are_wide(self._summed)))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _halves(self) -> Sampling:
        """The draws behind the test and the region. Larger subsamples hide a small bias that half-samples show.

        Where outcomes nearly add up to a constant, the test would take that bias for an effect.
        """
        usual, total = self.sampling, self.contrasts.studies[0].size
        if not usual.draws or (usual.form == "t" and usual.size <= total / 2):
            return usual
        return usual.halved(total, min(usual.draws, max(MOST_HALVES, AMPLE * len(self.outcomes))))

    @cached_property
    def _on_halves(self) -> Effects:
        if self._halves is self.sampling:
            return self.effects
        return Contrasts(self.contrasts.studies, self.contrasts.fitter, self._halves).overall_means(self.pool)

    @property
    def _blocks_allow(self) -> float:
        """Degrees of freedom. They are NaN if there are no intervals."""
        first = next(iter(self.effects.values()))
        return float(np.min(first.point.freedom)) if self.sampling.draws else np.nan

    @property
    def _freedom(self) -> float:
        """The test needs as many of these degrees of freedom as it has outcomes."""
        draws = self.draws if self._halves is self.sampling else self._halves.draws
        return float(degrees_of_freedom(max(draws, 1), self._blocks_allow))

    @cached_property
    def joint_tests(self) -> pd.DataFrame:
        p_values = np.full(len(self.effects), np.nan)
        for k, own in enumerate(self._on_halves.values() if self.sampling.draws else []):
            p_values[k] = joint.p_value(own) if len(self.outcomes) > 1 else own.p_value("t").item()
        return pd.DataFrame({"method": list(self.effects), "effects": len(self.outcomes), "p_value": p_values})

    @property
    def has_regions(self) -> bool:
        return len(self.outcomes) > 1 and self._freedom >= 2

    def regions(self) -> pd.DataFrame:
        """Points around each method's region for the first two outcomes, in the columns method, x and y."""
        if len(self.outcomes) < 2:
            raise InputError("The confidence region needs two outcomes. Choose another kind of plot.")
        if not self.sampling.draws:
            raise InputError("The confidence region comes from the draws. Leave out draws=0.")
        if not self.has_regions:
            raise InputError("The confidence region needs more draws, or more units or clusters in the smaller group.")
        edges = []
        for method, own in self._on_halves.items():
            edge = joint.region(own[:2], self.sampling.level)
            edges.append(pd.DataFrame(edge, columns=["x", "y"]).assign(method=method))
        return pd.concat(edges)

    def why_no_test(self, blocks_are: str) -> str | None:
        """If there are intervals, but no joint test."""
        count = len(self.outcomes)
        if not self._freedom < count or self.joint_tests["p_value"].notna().all():
            return None
        start = f"There is no joint test of the {count} outcomes"
        if self._blocks_allow <= count * AMPLE / (AMPLE - 1):  # then even ample draws would not do
            return f"{start}, as one group has too few {blocks_are} for so many. Test fewer outcomes, or a sum of them."
        return f"{start}, as {self.draws} draws are too few for so many. Raise draws to {AMPLE * count}."

    def notes(self) -> Iterator[str]:
        count, draws = len(self.outcomes), self.draws
        if count > 1 and 0 < draws < WEAK * count and self.joint_tests["p_value"].notna().all():
            yield (
                f"{draws} draws are few for a joint test of {count} outcomes, so it can easily miss an effect. "
                f"Raise draws to {AMPLE * count}."
            )
