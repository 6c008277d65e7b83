"""One rule for every choice that the paper leaves open, and for every departure from what it says.

An exhibit is computed under each reading. Which one the config makes the default decides only what is shown.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from otdid.paper.audit.verdicts import Claim, Judgement, Number, judge_claim, judge_number
from otdid.paper.published import decimals

Evidence = dict[str, Number | Claim]
TIES = {"shared": "ties shared equally", "first": "ties broken by the file's order"}


class Reading(NamedTuple):
    """A way to compute a whole exhibit, and the `place` in the paper that allows it. Without one it is a departure."""

    choice: str
    ties: str = ""
    place: str = ""
    searched: bool = False  # found by trying things with the published values in view
    fitted: bool = False  # a free quantity, such as a grid's extent, was set to give about the published values

    @property
    def allowed(self) -> bool:
        """Whether it can confirm the paper. A reading that was fitted to the published values can only explain them."""
        return bool(self.place) and not self.fitted

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.choice, TIES.get(self.ties)]))


ONLY = Reading("", place="the text as it stands")


class Topic(NamedTuple):
    """The evidence on one exhibit, or on one statement of the text, under each reading."""

    name: str
    evidence: dict[Reading, Evidence]
    default: Reading = ONLY


class Printed(NamedTuple):
    """What the paper printed, and from how many runs or draws."""

    printed: str
    replications: int

    def judge(self, found: Number | Claim) -> Judgement:
        return judge_claim(found) if isinstance(found, Claim) else judge_number(self.printed, found, self.replications)

    def holds(self, found: Number | Claim) -> bool:
        """A claim must be true beyond Monte Carlo error. A number must match, as far as chance and ties allow."""
        return self.judge(found).holds if isinstance(found, Claim) else self.judge(found).verdict != "differs"


class Verdict(NamedTuple):
    verdict: str
    reason: str
    basis: Reading  # the one whose value was judged


class Score(NamedTuple):
    """How well a reading fits. The greatest is the nearest."""

    numbers: int
    claims: int
    closeness: float


@dataclass(frozen=True)
class Assessment:
    topic: Topic
    entries: dict[str, Printed]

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

    @cached_property
    def nearest(self) -> Reading:
        return max(self.allowed, key=self.score)

    @cached_property
    def departure(self) -> Reading | None:
        """The one departure that fits the whole exhibit best, if it matches more than any reading does."""
        best = max(
            self.topic.evidence, key=lambda reading: (self.score(reading)[:2], reading.allowed, self.score(reading))
        )
        return None if best.allowed else best

    def holding(self, name: str) -> list[Reading]:
        return [each for each in self.allowed if self.entries[name].holds(self.topic.evidence[each][name])]

    def _judge(self, name: str, reading: Reading) -> Judgement:
        return self.entries[name].judge(self.topic.evidence[reading][name])

    def _value(self, name: str, reading: Reading) -> str:
        found: Any = self.topic.evidence[reading][name]
        return f"{found.value:.{decimals(self.entries[name].printed)}f}"

    def _with(self, name: str, reading: Reading) -> str:
        return f"With {reading.name}, we get {self._value(name, reading)}."

    def _by_departure(self, name: str) -> Verdict:
        """The verdict on an entry that no allowed reading gives, by the departure that fits its exhibit best."""
        departure = self.departure
        if not departure:
            return Verdict("differs", "", self.nearest)
        found = self.topic.evidence[departure][name]
        if isinstance(found, Claim):
            if found.holds_by(0):
                return Verdict("explained", f"It holds with {departure.name}.", departure)
            return Verdict("differs", "", self.nearest)
        verdict, reason = self._judge(name, departure)
        tried = f"{self._with(name, departure)} {reason}".strip()
        return Verdict("explained" if verdict in ("reproduced", "consistent") else verdict, tried, departure)

    def _other_departure(self, name: str, verdict: Verdict) -> str:
        """A sentence on another departure that matches: one as good as that taken, or any if that one misses."""
        for other, evidence in self.topic.evidence.items():
            if other.allowed or other == verdict.basis or not self.entries[name].holds(evidence[name]):
                continue
            if verdict.verdict == "differs":
                return f"It matches with {other.name}, but that fits the whole exhibit no better."
            if self.score(other)[:2] == self.score(verdict.basis)[:2]:
                return f"It also matches with {other.name}."
        return ""

    def _of_number(self, name: str) -> Verdict:
        """The paper computed an exhibit in one way, so a number is judged under the reading that fits the whole."""
        holding, total = self.holding(name), len(self.allowed)
        if len(holding) == total:
            verdicts = [Verdict(*self._judge(name, each), each) for each in [self.nearest, *self.allowed]]
            found = next((each for each in verdicts if each.verdict != "reproduced"), verdicts[0])
            if found.reason and found.basis != self.topic.default:
                return found._replace(reason=f"{self._with(name, found.basis)} {found.reason}")
            return found

        numbers = sum(isinstance(self.topic.evidence[self.nearest][each], Number) for each in self.entries)
        count = f"{len(holding)} of the {total} ways of computing it that the text allows"
        if self.nearest in holding and self.score(self.nearest).numbers > numbers / 2:
            verdict, reason = self._judge(name, self.nearest)
            reason = f"{self._with(name, self.nearest)} {reason}".strip()
            reason += f" It matches in {count}, and this one fits the whole exhibit best."
            return Verdict("consistent" if verdict == "reproduced" else verdict, reason, self.nearest)
        found = self._by_departure(name)
        sentences = [found.reason, self._other_departure(name, found)]
        if holding:
            sentences.append(f"It matches in {count}, but those fail most of the exhibit or fit it less well.")
        elif total > 1:
            sentences.append(f"The text allows {total} ways of computing it, and none matches.")
            sentences.append(f"The best of those gives {self._value(name, self.nearest)}.")
        return found._replace(reason=" ".join(filter(None, sentences)))

    def _of_claim(self, name: str) -> Verdict:
        """A claim is about the method or the data, so it is judged under every reading."""
        judgements = {each: self._judge(name, each) for each in self.allowed}
        true = [each for each, found in judgements.items() if found.holds]
        false = [each for each, found in judgements.items() if found.verdict == "differs"]
        total = len(judgements)
        if len(true) == total or (total == 1 and not false):
            return Verdict(*judgements[self.nearest], self.nearest)
        if len(false) == total:
            found = self._by_departure(name)
            always = f" It fails in all {total} ways of testing it that the text allows." if total > 1 else ""
            return found._replace(reason=found.reason + always)
        parts = [f"The text allows {total} ways of testing it."]
        for word, readings in (("holds", true), ("fails", false)):
            if readings:
                parts.append(
                    f"It {word} in {len(readings)}, {'such as' if readings[1:] else 'namely'} with {readings[0].name}."
                )
        close = total - len(true) - len(false)
        if close:
            parts.append(f"It is too close to call in {close}.")
        return Verdict("depends" if true and false else "undecided", " ".join(parts), self.nearest)

    def verdict(self, name: str) -> Verdict:
        is_claim = isinstance(self.topic.evidence[self.nearest][name], Claim)
        return self._of_claim(name) if is_claim else self._of_number(name)

    def tally(self) -> Iterator[dict[str, Any]]:
        """A row for each reading: how many of the numbers it matches, and how many of the claims."""
        claims = sum(isinstance(self.topic.evidence[self.nearest][name], Claim) for name in self.entries)
        marks = {"default": self.topic.default, "nearest": self.nearest, "departure_taken": self.departure}
        for reading in self.topic.evidence:
            score = self.score(reading)
            yield {
                "topic": self.topic.name,
                **reading._asdict(),
                "allowed": reading.allowed,
                **{mark: reading == marked for mark, marked in marks.items()},
                "numbers_matched": score.numbers,
                "numbers": len(self.entries) - claims,
                "claims_held": score.claims,
                "claims": claims,
            }
