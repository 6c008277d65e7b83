"""The rules that judge one number or claim under one reading. They know nothing of any single case."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from otdid.paper.published import decimals

STANDARD_ERRORS = 3  # with some forty Monte Carlo numbers, two would fail a couple by chance


class Judgement(NamedTuple):
    verdict: str
    reason: str

    @property
    def holds(self) -> bool:
        return self.verdict in ("reproduced", "consistent")


@dataclass(frozen=True)
class Number:
    """A replicated value, its Monte Carlo error from `replications` runs, and how far ties can move it each way.

    `note` never affects a verdict. A quantity that is `positive` by its nature has not been measured if its Monte
    Carlo error reaches down to zero.
    """

    value: float
    source: str
    note: str = ""
    se: float = 0
    replications: int = 0
    ties: tuple[float, float] = (0, 0)
    positive: bool = False

    def allowed(self, published_replications: int) -> tuple[float, float]:
        """The range that chance and ties allow. The published value has a Monte Carlo error of its own."""
        both = self.se * np.sqrt(1 + self.replications / published_replications) if self.se else 0
        return self.value + self.ties[0] - STANDARD_ERRORS * both, self.value + self.ties[1] + STANDARD_ERRORS * both

    def errors_from(self, printed: str) -> float:
        """How many of our own standard errors lie between us and a published value, beyond rounding and ties."""
        gap = float(printed) - self.value
        beyond = max(gap - self.ties[1], self.ties[0] - gap) - half_unit(printed)
        return max(beyond, 0) / self.se if self.se else 0


@dataclass(frozen=True)
class Claim:
    """A claim holds when all its `margins` are positive. `se` is their Monte Carlo error.

    It is `by_our_threshold` if the paper's words, such as "almost", had to be given a figure.
    """

    margins: ArrayLike
    source: str
    note: str = ""
    se: ArrayLike = 0
    by_our_threshold: bool = False

    def holds_by(self, standard_errors: float) -> bool:
        """Whether every margin exceeds so many of its standard errors. A negative number allows it to fall short."""
        return bool(np.all(np.asarray(self.margins) > standard_errors * np.asarray(self.se)))


def half_unit(printed: str) -> float:
    """How far rounding can have moved a printed number."""
    return 0.5 * 10.0 ** -decimals(printed)


def judge_number(printed: str, number: Number, replications: int) -> Judgement:
    published, digits, rounding = float(printed), decimals(printed), half_unit(printed)
    low, high = number.allowed(replications)
    causes = [name for name, has in (("simulation noise", number.se), ("ties in the data", any(number.ties))) if has]
    least = max(low, 0) if number.positive else low
    extent = f"the range that {' and '.join(causes)} can give, {least:z.{digits}f} to {high:z.{digits}f}"
    if not low - rounding <= published <= high + rounding:
        return Judgement("differs", f"The published {printed} is outside {extent}." if causes else "")
    if number.positive and low <= 0:
        return Judgement("undecided", f"Anything from zero to {high:.{digits}f} would match.")
    if abs(published - number.value) <= rounding:
        return Judgement("reproduced", "")
    reason = f"The published {printed} is within {extent}."
    away = number.errors_from(printed)
    if away > STANDARD_ERRORS:
        reason += (
            f" But it is {away:.1f} of our standard errors away, and matches only because we allow for noise in the "
            "paper's runs too."
        )
    return Judgement("consistent", reason)


def judge_claim(claim: Claim) -> Judgement:
    if claim.holds_by(STANDARD_ERRORS):
        return Judgement("consistent" if claim.by_our_threshold else "reproduced", "")
    if claim.holds_by(-STANDARD_ERRORS):
        return Judgement("undecided", "Simulation noise is too large to tell whether it holds.")
    return Judgement("differs", "")
