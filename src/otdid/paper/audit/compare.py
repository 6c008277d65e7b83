"""The comparison of the paper's numbers with ours."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.errors import InputError
from otdid.paper.audit import in_text, restaurants, simulations, table2, table5
from otdid.paper.audit.readings import Assessment, Printed, Topic
from otdid.paper.audit.verdicts import STANDARD_ERRORS, Claim, Number, judge_claim
from otdid.paper.published import decimals, groups_of

COLUMNS = ["id", "exhibit", "place", "kind", "description", "published", "replicated", "verdict", "note", "source"]
COLUMNS += ["category", "nearest_value", "nearest_reading", "allowance", "readings_holding", "readings"]
COLUMNS += ["judged_value", "judged_reading", "errors_away", "rounded", "agreement"]
TALLY = ["exhibit", "topic", "choice", "ties", "allowed", "searched", "default", "nearest", "departure_taken"]
TALLY += ["numbers_matched", "numbers", "claims_held", "claims", "place"]
DIMENSIONS = "simulations.dimensions"
Judged = tuple[pd.DataFrame, pd.DataFrame]  # a row for each number or claim; and one for each reading


def _other_settings(group: dict[str, Any], settings: dict[str, Any]) -> str:
    """A note if a setting is not the paper's. Extra numbers of outcomes are allowed, as each is simulated alone."""

    def differs(key: str, stated: Any) -> bool:
        ours, papers = (set(map(float, each if isinstance(each, list) else [each])) for each in (settings[key], stated))
        return not papers <= ours if key == DIMENSIONS else papers != ours

    other = [key for key, stated in group.get("settings", {}).items() if differs(key, stated)]
    return f"Not compared: this run's {', '.join(other)} is not the paper's." if other else ""


def _published_rows(published: Path, part: str, settings: dict[str, Any], excuse: str) -> dict[str, dict[str, Any]]:
    """A row for each id, with the verdict `not_run` and its reason already in those that cannot be compared."""
    rows = {}
    for group in groups_of(published, part):
        reason = excuse or _other_settings(group, settings)
        common = {"category": "result"} | group | ({"verdict": "not_run", "note": reason} if reason else {})
        numbers = [(name, "number", *entry) for name, entry in group.get("numbers", {}).items()]
        claims = [(name, "claim", "holds", text) for name, text in group.get("claims", {}).items()]
        for name, kind, printed, description in numbers + claims:
            rows[name] = common | {"id": name, "kind": kind, "published": printed, "description": description}
    return rows


def _shown(found: Number | Claim, printed: str, more_digits: int = 2) -> str:
    if isinstance(found, Claim):
        return {"differs": "fails", "undecided": "too noisy"}.get(judge_claim(found).verdict, "holds")
    return f"{found.value:.{decimals(printed) + more_digits if decimals(printed) else 0}f}"


def _allowance(found: Number | Claim, entry: Printed) -> str:
    """Half the width of what counts as a match, as a share of the value. ±100% means only "about this size"."""
    if isinstance(found, Claim) or not found.value:
        return ""
    low, high = found.allowed(entry.replications)
    return f"±{(high - low) / 2 / abs(found.value):.0%}" if high > low else ""


def _agreement(found: Number | Claim, entry: Printed) -> str:
    """How one value compares with the paper's, whatever other ways of computing it give."""
    if isinstance(found, Claim):
        return ""
    verdict = entry.judge(found).verdict
    if verdict == "consistent":
        return "far" if found.errors_from(entry.printed) > STANDARD_ERRORS else "close"
    return {"reproduced": "equal", "undecided": "noisy"}.get(verdict, verdict)


def _outcome(assessment: Assessment, name: str, group: dict[str, Any]) -> dict[str, Any]:
    topic, entry = assessment.topic, assessment.entries[name]
    default, nearest = (topic.evidence[reading][name] for reading in (topic.default, assessment.nearest))
    verdict, reason, basis = assessment.verdict(name)
    judged = topic.evidence[basis][name]
    if name in group.get("no_test", {}):
        verdict, reason = group["no_test"][name], ""
    note = " ".join(filter(None, [reason.strip(), default.note, group.get("remarks", {}).get(name, "")]))
    return {
        "replicated": _shown(default, entry.printed),
        "verdict": verdict,
        "note": note.replace(" -", " −").replace("(-", "(−"),
        "source": f"results/{default.source}",
        "nearest_value": _shown(nearest, entry.printed),
        "nearest_reading": assessment.nearest.name,
        "allowance": _allowance(judged, entry),
        "readings_holding": str(len(assessment.holding(name))),
        "readings": str(len(assessment.allowed)),
        "judged_value": _shown(judged, entry.printed),
        "judged_reading": basis.name,
        "errors_away": f"{judged.errors_from(entry.printed):.1f}" if isinstance(judged, Number) and judged.se else "",
        "rounded": _shown(default, entry.printed, more_digits=0),
        "agreement": _agreement(default, entry),
    }


def _judged(rows: dict[str, dict[str, Any]], topics: Iterable[Topic]) -> Judged:
    tally = []
    for topic in topics:
        names = [name for name in topic.evidence[topic.default] if name in rows and "verdict" not in rows[name]]
        entries = {name: Printed(rows[name]["published"], int(rows[name].get("replications", 0))) for name in names}
        assessment = Assessment(topic, entries)
        for name in names:
            rows[name] |= _outcome(assessment, name, rows[name])
        if names and len(topic.evidence) > 1:
            tally += [{"exhibit": rows[names[0]]["exhibit"]} | row for row in assessment.tally()]
    unknown = [name for name, row in rows.items() if "verdict" not in row]
    if unknown:
        raise InputError(f"No code computes {unknown[0]!r}. Correct its id, or add it under src/otdid/paper/audit/.")
    return pd.DataFrame(rows.values(), columns=COLUMNS), pd.DataFrame(tally, columns=TALLY)


def with_simulations(published: Path, settings: dict[str, Any], **results: pd.DataFrame) -> Judged:
    """The paper's claims are about its own numbers of outcomes, so any that this run added are left out."""
    stated = [group.get("settings", {}).get(DIMENSIONS, []) for group in groups_of(published, "simulations")]
    papers = {int(d) for listed in stated for d in listed}
    if papers and papers <= set(settings[DIMENSIONS]):
        added = [f"d{d}" for d in set(settings[DIMENSIONS]) - papers]
        results = {name: rows[~rows["design"].isin(added)] for name, rows in results.items()}
    return _judged(_published_rows(published, "simulations", settings, ""), simulations.topics(settings, **results))


def with_survey(published: Path, settings: dict[str, Any], **results: pd.DataFrame) -> Judged:
    topics = [topic for part in (table2, table5, restaurants) for topic in part.topics(settings, results)]
    topics += in_text.topics(results)
    return _judged(_published_rows(published, "survey", settings, ""), topics)


def without_survey(published: Path) -> Judged:
    return _judged(_published_rows(published, "survey", {}, "The survey was not available."), [])


def joined(verdicts: pd.DataFrame, readings: pd.DataFrame) -> Judged:
    """Write the stacked parts as they come. They are judged apart, so that the simulations need no survey."""
    return verdicts, readings
