"""The comparison: the only code that reads the paper's numbers."""

from collections.abc import Iterator
from decimal import InvalidOperation
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from otdid.errors import InputError
from otdid.paper.audit import restaurants, simulations, table2
from otdid.paper.audit.verdicts import Claim, Number, decimals, judge_claim, judge_number

Evidence = dict[str, Number | Claim]
COLUMNS = ["id", "exhibit", "place", "kind", "description", "published", "replicated", "verdict", "note", "source"]


def _groups(published: Path, part: str) -> list[dict[str, Any]]:
    """The file's entries with every value as text, so that 3.10 keeps its last digit."""
    try:
        groups = yaml.load(published.read_text(encoding="utf-8"), yaml.BaseLoader)[part]
        for group in groups:
            for printed, _ in group.get("numbers", {}).values():
                decimals(printed)
    except (yaml.YAMLError, InvalidOperation, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f'{published} cannot be read ({error!r}). Each number must look like id: ["3.07", "what it is"].'
        ) from None
    return groups


def _other_settings(group: dict[str, Any], settings: dict[str, Any]) -> str:
    def values(setting: Any) -> list[float]:
        return sorted(map(float, setting if isinstance(setting, list) else [setting]))

    other = [key for key, stated in group.get("settings", {}).items() if values(stated) != values(settings[key])]
    return f"Not compared: this run's {', '.join(other)} is not the paper's." if other else ""


def _rows(group: dict[str, Any], evidence: Evidence, excuse: str) -> Iterator[dict[str, Any]]:
    numbers = [(name, "number", *entry) for name, entry in group.get("numbers", {}).items()]
    claims = [(name, "claim", "holds", text) for name, text in group.get("claims", {}).items()]
    for name, kind, printed, description in numbers + claims:
        row = group | {"id": name, "kind": kind, "published": printed, "description": description}
        if excuse:
            yield row | {"verdict": "not_run", "note": excuse}
            continue
        if name not in evidence:
            raise InputError(f"No code computes {name!r}. Correct its id, or add it under src/otdid/paper/audit/.")
        found = evidence[name]
        if isinstance(found, Number):
            replicated = f"{found.value:.{decimals(printed) + 2 if decimals(printed) else 0}f}"
            verdict, reason = judge_number(printed, found, int(group.get("replications", 0)))
        else:
            replicated, (verdict, reason) = "holds" if found.holds else "fails", judge_claim(found)
        note = f"{reason} {found.note}".strip().replace(" -", " −").replace("(-", "(−")
        yield row | {"replicated": replicated, "verdict": verdict, "note": note, "source": f"results/{found.source}"}


def _judged(published: Path, part: str, evidence: Evidence, settings: dict[str, Any], excuse: str = "") -> pd.DataFrame:
    groups = _groups(published, part)
    rows = [row for group in groups for row in _rows(group, evidence, excuse or _other_settings(group, settings))]
    return pd.DataFrame(rows, columns=COLUMNS)


def with_simulations(published: Path, settings: dict[str, Any], **results: pd.DataFrame) -> pd.DataFrame:
    return _judged(published, "simulations", dict(simulations.evidence(settings, **results)), settings)


def with_survey(published: Path, settings: dict[str, Any], **results: pd.DataFrame) -> pd.DataFrame:
    evidence = dict([*table2.evidence(settings, results), *restaurants.evidence(settings, results)])
    return _judged(published, "survey", evidence, settings)


def without_survey(published: Path) -> pd.DataFrame:
    return _judged(published, "survey", {}, {}, "The survey was not available.")


def joined(verdicts: pd.DataFrame) -> pd.DataFrame:
    """The parts as one file. They are made apart, so that the simulations' need no survey."""
    return verdicts
