"""Check the workflow's config against its schema."""

import difflib
import json
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from otdid.errors import InputError
from otdid.paper.constants import TRUTH_WORDS

TWO_PERIODS = ("group", "control", "post", "pre", "joint")  # the keys that no event study takes
NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
CODE = re.compile(r"0\d.*")
LARGEST_WHOLE = 2**53  # up to which a float holds every whole number


def load(file: Path) -> Any:
    """One of the workflow's own YAML files."""
    return yaml.load(file.read_text(encoding="utf-8"), yaml.CSafeLoader)


def checked(config: dict[str, Any], schema_file: Path) -> dict[str, Any]:
    """The config with each value in its proper type. Refuses a misspelt key or impossible value by name."""
    schema = load(schema_file)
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
        if not os.path.isfile(os.path.expanduser(study["file"]))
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
    usual = stored(reference_file) or flattened(load(config_file))
    return {key: usual[key] for key, value in values.items() if usual.get(key, value) != value}


def _typed(value: Any, schema: Any) -> Any:
    """Fill in defaults, and give each text the type that its key takes. What does not fit is left to fail.

    A plain `str` was written in quotes, since `as_written` marks any other by a class of its own.
    """
    rules = schema if isinstance(schema, dict) else {}
    if isinstance(value, dict):
        known, other = rules.get("properties", {}), rules.get("additionalProperties")
        absent = {key: rule["default"] for key, rule in known.items() if "default" in rule and key not in value}
        return {str(key): _typed(item, known.get(key, other)) for key, item in (value | absent).items()}
    if isinstance(value, list):
        return [_typed(item, rules.get("items")) for item in value]
    kinds = rules.get("type", "string")
    kinds = {kinds} if isinstance(kinds, str) else set(kinds)
    is_quoted_text = type(value) is str and "string" in kinds and (value != "" or "null" not in kinds)
    return value if is_quoted_text or value is None else _scalar(str(value), kinds)


def _scalar(text: str, kinds: set[str]) -> Any:
    """A key `is_open` if it takes both text and numbers, as a design's argument does. There 007 and NO stay text."""
    word, is_open = text.lower(), {"string", "number"} <= kinds
    if not text or (word in ("null", "none", "~") and "null" in kinds) or (word in ("null", "~") and is_open):
        return None
    if is_open and word in (".inf", "-.inf"):
        return float(word.replace(".", ""))
    if "boolean" in kinds and word in (("true", "false") if is_open else TRUTH_WORDS):
        return TRUTH_WORDS[word]
    if not kinds & {"integer", "number"} or not NUMBER.fullmatch(text) or (is_open and CODE.fullmatch(text)):
        return text
    if "." not in word and "e" not in word:
        return int(text)
    number = float(text)
    if number.is_integer() and abs(number) <= LARGEST_WHOLE and ("integer" in kinds or "e" in word):
        return int(number)
    return number if math.isfinite(number) else text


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
    if error.validator == "maxLength":
        yield f"{'.'.join([*place, error.instance])}: this name is too long for a file; choose a shorter one"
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
