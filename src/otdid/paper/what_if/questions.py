"""A what-if as the config states it, checked. The workflow does this while it plans, so a mistake stops all jobs."""

from dataclasses import dataclass
from typing import Any

from otdid.errors import InputError
from otdid.paper.experiments import entries
from otdid.paper.names import at, checked_name, checked_text
from otdid.paper.survey.fields import AFTER_THE_LAW, SECOND_WAVE
from otdid.paper.what_if import expressions
from otdid.paper.what_if.expressions import Expression

TABLE2 = "table2"  # the name of the what-if that changes nothing
METHODS = ["ot", "cic", "did"]  # Table 2's
DEFAULTS: dict[str, Any] = {
    "keep": "STATE >= 0",
    "treated": "STATE == 1",
    "control": "STATE == 0",
    "outcomes": {"ft": "EMPFT", "pt": "EMPPT"},
    "adjust": [],
    "units": "heads",
    "methods": METHODS,
}
CONDITIONS = ("keep", "treated", "control")
UNITS: dict[str, dict[str, float]] = {"heads": {}, "halves": {"pt": 0.5}, "standardised": {}}  # each outcome's factor


@dataclass(frozen=True)
class WhatIf:
    """OT measures distance after each outcome is multiplied by its factor, and then standardised if that is asked."""

    name: str
    title: str
    definition: str  # what differs from Table 2, in the config's own words
    conditions: dict[str, Expression]
    outcomes: dict[str, Expression]
    adjust: list[str]
    factors: list[float]
    is_standardised: bool
    methods: list[str]


def _own_name(field: str) -> str:
    if not field.isidentifier():
        raise InputError(f"{field!r} is no single field, so it needs a name. Write {{my_outcome: {field}}}.")
    return field


def _outcome(text: str) -> Expression:
    found = expressions.formula(text)
    first_wave = {second: first for first, second in SECOND_WAVE.items()}
    for field in found.fields:
        if field in first_wave:
            raise InputError(f"{field} is the second wave's. Write {first_wave[field]}, which stands for both waves.")
        if field in AFTER_THE_LAW:
            raise InputError(
                f"Only the second wave asked {field}, and an outcome needs both. Use it in keep, if at all."
            )
    if not set(found.fields) & set(SECOND_WAVE):
        raise InputError(f"{text!r} cannot change between the waves. Use a field that both asked, such as EMPFT.")
    return found


def _control_variable(field: str, outcomes: dict[str, Expression]) -> str:
    if expressions.known(field) in AFTER_THE_LAW:
        raise InputError(f"{field} was recorded after the law, which may have changed it. Use a first-wave field.")
    for name, outcome in outcomes.items():
        if field in outcome.fields and field in SECOND_WAVE:
            raise InputError(f"{field} is part of the outcome {name}, so it would explain that away. Leave it out.")
    return field


def _factors(units: str | dict[str, float], outcomes: list[str]) -> list[float]:
    given = UNITS[units] if isinstance(units, str) else units
    for name in given:
        if name not in outcomes:
            example = f"{{{outcomes[-1]}: 0.5}}"
            raise InputError(f"There is no outcome {name}. Give factors for {', '.join(outcomes)}, as in {example}.")
    return [float(given.get(name, 1)) for name in outcomes]


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {each}" for name, each in value.items())
    return ", ".join(entries.listed(value))


def checked(name: str, entry: dict[str, Any]) -> WhatIf:
    """From an entry that the config's schema has passed."""
    given, conditions = DEFAULTS | entry, {}
    with at(f"what_if.{name}"):
        checked_name(name)
    with at(f"what_if.{name}.title"):
        title = checked_text(entry.get("title", name))
    for key in CONDITIONS:
        with at(f"what_if.{name}.{key}"):
            conditions[key] = expressions.condition(given[key])
    with at(f"what_if.{name}.outcomes"):
        texts = given["outcomes"]
        if not isinstance(texts, dict):
            texts = {_own_name(field): field for field in entries.listed(texts)}
        outcomes = {checked_name(outcome): _outcome(text) for outcome, text in texts.items()}
    with at(f"what_if.{name}.adjust"):
        adjust = [_control_variable(field, outcomes) for field in dict.fromkeys(entries.listed(given["adjust"]))]
    with at(f"what_if.{name}.units"):
        factors = _factors(given["units"], list(outcomes))
    changes = [f"{key}: {_in_words(entry[key])}" for key in DEFAULTS if key in entry]
    definition = " ".join("; ".join(changes).split()) or "nothing changed"
    is_standardised = given["units"] == "standardised"
    return WhatIf(
        name, title, definition, conditions, outcomes, adjust, factors, is_standardised, entries.methods(given)
    )
