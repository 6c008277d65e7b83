"""One rule for every choice that the paper leaves open, and for every departure from what it says.

An exhibit is computed under each reading. Which one the config makes the default decides only what is shown.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from otdid.paper.audit.verdicts import Claim, Judgement, Number, judge_claim, judge_number

Evidence = dict[str, Number | Claim]
TIES = {"shared": "ties shared", "first": "ties by file order"}


class Reading(NamedTuple):
    """A way to compute a whole exhibit. One that the text does not allow is a departure."""

    choice: str
    ties: str = ""
    allowed: bool = True
    searched: bool = False  # found by trying things with the published values in view

    @property
    def name(self) -> str:
        name = ", ".join(filter(None, [self.choice, TIES.get(self.ties)]))
        return name + " (found by search)" * self.searched


ONLY = Reading("")


class Topic(NamedTuple):
    """The evidence on one exhibit, or on one statement of the text, under each reading."""

    name: str
    evidence: dict[Reading, Evidence]
    default: Reading = ONLY


class Entry(NamedTuple):
    """What the paper printed, and from how many runs or draws."""

    printed: str
    replications: int

    def judge(self, found: Number | Claim) -> Judgement:
        return judge_claim(found) if isinstance(found, Claim) else judge_number(self.printed, found, self.replications)

    def holds(self, found: Number | Claim) -> bool:
        """A claim must be true in this run. A number must match, as far as chance and ties allow."""
        return found.holds if isinstance(found, Claim) else self.judge(found).holds


class Score(NamedTuple):
    """How well a reading fits. The greatest is the nearest."""

    numbers: int
    claims: int
    closeness: float


@dataclass(frozen=True)
class Comparison:
    topic: Topic
    entries: dict[str, Entry]

    def score(self, reading: Reading) -> Score:
        numbers, claims, closeness = 0, 0, 0.0
        for name, entry in self.entries.items():
            found = self.topic.evidence[reading][name]
            if isinstance(found, Claim):
                claims += entry.holds(found)
            else:
                numbers += entry.holds(found)
                closeness -= abs(found.value / float(entry.printed) - 1) if float(entry.printed) else 0
        return Score(numbers, claims, round(closeness, 9))

    @property
    def allowed(self) -> list[Reading]:
        return [reading for reading in self.topic.evidence if reading.allowed]

    @property
    def nearest(self) -> Reading:
        return max(self.allowed, key=self.score)

    @property
    def departure(self) -> Reading | None:
        """The one departure that fits the whole exhibit best, if it matches more than any reading does."""
        best = max(
            self.topic.evidence, key=lambda reading: (self.score(reading)[:2], reading.allowed, self.score(reading))
        )
        return None if best.allowed else best

    def holding(self, name: str) -> list[Reading]:
        return [each for each in self.allowed if self.entries[name].holds(self.topic.evidence[each][name])]

    def _fitting(self, name: str) -> list[Reading]:
        """The readings that can earn `depends`, nearest first.

        A claim stands by itself. A number is one cell, so its reading must fit the whole exhibit as well as any does.
        """
        holding = sorted(self.holding(name), key=self.score, reverse=True)
        if isinstance(self.topic.evidence[self.nearest][name], Claim):
            return holding
        return [each for each in holding if self.score(each).numbers == self.score(self.nearest).numbers]

    def verdict(self, name: str) -> Judgement:
        entry, holding = self.entries[name], self.holding(name)
        found: Any = self.topic.evidence[self.nearest][name]
        if len(holding) == len(self.allowed):
            judgements = [entry.judge(self.topic.evidence[each][name]) for each in [self.nearest, *holding]]
            return next((each for each in judgements if each.verdict == "consistent"), judgements[0])
        count = f"{len(holding)} of {len(self.allowed)}"
        if fitting := self._fitting(name):
            return Judgement("depends", f"Holds under {count} readings, as with {fitting[0].name}.")
        if departure := self.departure:
            found = replace(found, departures={departure.name: self.topic.evidence[departure][name]})
        verdict, reason = entry.judge(found)
        if holding:
            reason += f" It is matched under {count} readings, which fit the rest less well."
        elif verdict == "differs" and len(self.allowed) > 1:
            reason += f" It holds under none of the {len(self.allowed)} readings."
        return Judgement(verdict, reason)

    def tally(self) -> Iterator[dict[str, Any]]:
        """A row for each reading: how many of the numbers it matches, and how many of the claims."""
        claims = sum(isinstance(self.topic.evidence[self.nearest][name], Claim) for name in self.entries)
        marks = {"default": self.topic.default, "nearest": self.nearest, "departure_taken": self.departure}
        for reading in self.topic.evidence:
            score = self.score(reading)
            yield {
                "topic": self.topic.name,
                **reading._asdict(),
                **{mark: reading == marked for mark, marked in marks.items()},
                "numbers_matched": score.numbers,
                "numbers": len(self.entries) - claims,
                "claims_held": score.claims,
                "claims": claims,
            }
