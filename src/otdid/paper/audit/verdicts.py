"""The rules that judge one number or claim under one reading. They know nothing of any single case."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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

    `departures` holds the value under a named departure from the paper's description. `note` never affects a verdict.
    """

    value: float
    source: str
    note: str = ""
    se: float = 0
    replications: int = 0
    ties: tuple[float, float] = (0, 0)
    departures: dict[str, "Number"] = field(default_factory=dict)

    def allowed(self, published_replications: int) -> tuple[float, float]:
        """The range that chance and ties allow. The published value has a Monte Carlo error of its own."""
        both = self.se * np.sqrt(1 + self.replications / published_replications) if self.se else 0
        return self.value + self.ties[0] - STANDARD_ERRORS * both, self.value + self.ties[1] + STANDARD_ERRORS * both


@dataclass(frozen=True)
class Claim:
    """A claim holds when all its `margins` are positive. `se` is their Monte Carlo error."""

    margins: ArrayLike
    source: str
    note: str = ""
    se: ArrayLike = 0
    departures: dict[str, "Claim"] = field(default_factory=dict)

    def holds_by(self, standard_errors: float) -> bool:
        return bool(np.all(np.asarray(self.margins) > standard_errors * np.asarray(self.se)))

    @property
    def holds(self) -> bool:
        return self.holds_by(0)

    @property
    def may_hold(self) -> bool:
        return self.holds_by(-STANDARD_ERRORS)


def decimals(printed: str) -> int:
    return -int(Decimal(printed).as_tuple().exponent)


def judge_number(printed: str, number: Number, replications: int = 0) -> Judgement:
    published, digits = float(printed), decimals(printed)
    half_unit = 0.5 * 10.0**-digits
    low, high = number.allowed(replications)
    allowances = [name for name, has in (("Monte Carlo error", number.se), ("ties", any(number.ties))) if has]
    extent = f"the range that {' and '.join(allowances)} can give, {low:z.{digits}f} to {high:z.{digits}f}"
    if abs(published - number.value) <= half_unit:
        return Judgement("reproduced", "")
    if low - half_unit <= published <= high + half_unit:
        return Judgement("consistent", f"Within {extent}.")
    for name, other in number.departures.items():
        if (found := judge_number(printed, other, replications)).holds:
            how = "Reproduced" if found.verdict == "reproduced" else "Matched within Monte Carlo error"
            return Judgement("explained", f"{how} with {name}: {other.value:.{digits}f}.")
    tried = [f"With {name}: {other.value:.{digits}f}." for name, other in number.departures.items()]
    return Judgement("differs", " ".join([f"Outside {extent}." if allowances else "", *tried]).strip())


def judge_claim(claim: Claim) -> Judgement:
    if claim.holds_by(STANDARD_ERRORS):
        return Judgement("reproduced", "")
    if claim.may_hold:
        outcome = "holds" if claim.holds else "fails"
        return Judgement("consistent", f"It {outcome} in this run, but by less than three Monte Carlo errors.")
    for name, other in claim.departures.items():
        if other.holds:
            return Judgement("explained", f"It holds with {name}.")
    return Judgement("differs", "")
