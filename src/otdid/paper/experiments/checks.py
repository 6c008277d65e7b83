"""Refuse a user's experiments before any job runs."""

import math
from collections.abc import Callable
from typing import Any

from otdid.errors import InputError
from otdid.paper import names
from otdid.paper.experiments import arrays, entries, lookup, rivals, users_code
from otdid.paper.experiments.entries import Entry

MOST_POINTS = 200  # on all the grids together, so that one figure can show them


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < arrays.LARGEST


def _whole_from(least: int) -> tuple[Callable[[Any], bool], str]:
    return lambda value: type(value) is int and value >= least, f"a whole number from {least}"


def _between(low: float, high: float) -> tuple[Callable[[Any], bool], str]:
    return lambda value: _is_number(value) and low < value < high, f"a number above {low:g} and below {high:g}"


# What each argument of our designs must be.
RULES = {
    "n": _whole_from(arrays.FEWEST_UNITS),
    "treated": _whole_from(arrays.FEWEST_UNITS),
    "outcomes": _whole_from(1),
    "gap": _between(-2, 100),  # a Beta law's parameters are positive
    "alpha": _between(-1, 1),
    "divisor": _between(1e-6, 1e6),
    **dict.fromkeys(("redraw", "transient"), (lambda value: type(value) is bool, "true or false")),
}
OWN_RULES = {"gradient": {"outcomes": _whole_from(2)}, "normal": {"gap": _between(-100, 100)}}


def _check_ours(design: str, arguments: dict[str, Any]) -> None:
    rules = RULES | OWN_RULES.get(design, {})
    for key, value in arguments.items():
        is_valid, expected = rules[key]
        if not is_valid(value):
            raise InputError(f"{key} is {value!r}. Give {expected}.")
    arrays.check_size("A sample", max(arguments["n"], arguments.get("treated", 0)), arguments.get("outcomes", 2))


def _check(name: str, entry: Entry) -> None:
    with names.at(f"experiments.{name}"):
        names.checked_name(name)
        for method in entries.methods(entry):
            rivals.check(method)
        if entries.is_users(entry["design"]):
            users_code.file_of(entry["design"])
            return
        for given in entries.grid(entry):
            _check_ours(entry["design"], lookup.with_defaults(entry["design"], given))


def check_all(experiments: dict[str, Entry]) -> None:
    """From entries that the config's schema has passed. A user's code is not run, so its job checks the rest."""
    points = {name: math.prod(map(len, entries.axes(entry).values())) for name, entry in experiments.items()}
    total = sum(points.values())
    if total > MOST_POINTS:
        largest = max(points, key=points.__getitem__)
        raise InputError(
            f"experiments.{largest}: Its grid has {points[largest]:,} points, and all grids together have {total:,}. "
            f"The limit is {MOST_POINTS}. List fewer values."
        )
    names.check_each("experiments", experiments, _check)
