"""Check the workflow's config against its schema."""

import difflib
import json
import math
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from otdid.errors import InputError

TWO_PERIODS = ("group", "control", "post", "pre", "joint")  # the keys that no event study takes
WORDS: dict[str, dict[str, bool | None]] = {
    "boolean": {"true": True, "false": False},
    "null": {"null": None, "none": None, "~": None, "": None},
}


def checked(config: dict[str, Any], schema_file: Path) -> dict[str, Any]:
    """The config with each value in its proper type. Refuses a misspelt key or impossible value by name."""
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    typed = _typed(config, schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(typed)
    problems = [f"  {line}" for error in errors for line in _describe(error)]
    if problems:
        raise InputError("\n".join(["The config is not valid:", *problems, "config.yaml explains each key."]))
    return typed


def missing_files(studies: dict[str, Any]) -> dict[str, str]:
    """A message for each study whose file is not there."""
    return {
        name: f"studies.{name}.file: there is no file {study['file']}. Paths start at {Path.cwd()}."
        for name, study in studies.items()
        if not Path(study["file"]).expanduser().is_file()
    }


def check_study_files(studies: dict[str, Any]) -> None:
    missing = missing_files(studies)
    if missing:
        raise InputError("\n".join(missing.values()))


def check_study_methods(studies: dict[str, Any], known: list[str]) -> None:
    for name, study in studies.items():
        methods = study.get("methods", [])
        for method in [methods] if isinstance(methods, str) else methods:
            if method.strip().lower() not in known:
                raise InputError(
                    f"studies.{name}.methods: There is no method {method!r}. Choose from {', '.join(known)}."
                )


def flattened(config: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The config's values by dotted key, such as "simulations.n"."""
    flat = {}
    for key, value in config.items():
        flat.update(flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value})
    return flat


def decisive(config: dict[str, Any]) -> dict[str, Any]:
    """The values that can change a result of the replication, by dotted key."""
    idle = re.compile(r"survey\..*|studies\..*|(what_if|experiments)(\..*)?|require_survey|.*_per_job")
    return {key: value for key, value in flattened(config).items() if not idle.fullmatch(key)}


def stored(file: Path) -> dict[str, Any]:
    """The settings in a JSON file. There are none if it is missing or damaged."""
    try:
        found = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def changed(values: dict[str, Any], reference_file: Path, config_file: Path) -> dict[str, Any]:
    """The usual value of each setting that differs from it. The reference run's come first: config.yaml gets edited."""
    usual = stored(reference_file) or flattened(yaml.safe_load(config_file.read_text(encoding="utf-8")))
    return {key: usual[key] for key, value in values.items() if usual.get(key, value) != value}


def _typed(value: Any, schema: Any) -> Any:
    """Fill in defaults, and convert the strings in which nested --config values arrive. The rest is left to fail."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        absent = {key: rule["default"] for key, rule in known.items() if "default" in rule and key not in value}
        return {key: _typed(item, known.get(key, other)) for key, item in (value | absent).items()}
    if isinstance(value, date):  # YAML reads a period such as 1992-11-05 as one
        return str(value)
    if isinstance(value, list):
        return [_typed(item, schema.get("items")) for item in value]
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    for kind in kinds:
        if isinstance(value, str) and value.lower() in WORDS.get(kind, {}):
            return WORDS[kind][value.lower()]
    if isinstance(value, str | float) and "string" not in kinds and {"integer", "number"} & set(kinds):
        return _number(value, whole="integer" in kinds)
    return value


def _number(value: str | float, *, whole: bool) -> Any:
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return str(value)
    return int(number) if whole and number.is_integer() else number


def _describe(error: jsonschema.ValidationError) -> Iterator[str]:
    place = [str(part) for part in error.absolute_path]
    if error.validator == "not" and place[-1] == "draws":
        yield f"{'.'.join(place)}: one draw gives no interval; give more, or 0 for no intervals"
        return
    if error.validator == "type" and error.instance is None:
        yield f"{'.'.join(place)}: this key has no value; give one, with a space after the colon"
        return
    if error.validator == "type" and error.validator_value == "integer":
        yield f"{'.'.join(place)}: {error.instance!r} is not one whole number; give one"
        return
    if error.validator == "maximum":
        yield f"{'.'.join(place)}: {error.instance} is past the limit of {error.validator_value:,}; give less"
        return
    if error.validator == "not":
        kind = "only an event study, which names a cohort," if error.instance not in TWO_PERIODS else "no event study"
        yield f"{'.'.join([*place, error.instance])}: {kind} takes this key"
        return
    if error.validator != "additionalProperties":
        yield f"{'.'.join(place)}: {error.message}"
        return
    known = list(error.schema["properties"])
    for key in error.instance:
        if key not in known:
            close = difflib.get_close_matches(str(key), known, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
            yield f"{'.'.join([*place, str(key)])}: unknown key; {remedy}"


def as_json(settings: dict[str, Any]) -> str:
    """With a line for each setting."""
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in settings.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"
