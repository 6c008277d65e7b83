"""Look up the design that an experiment names, and check what it returns."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from otdid.errors import InputError
from otdid.inference.blocks import Study
from otdid.paper.constants import TRUTH_WORDS
from otdid.paper.experiments import arrays, entries, users_code
from otdid.paper.experiments.designs import DESIGNS
from otdid.samples import Cells, Sample

COLUMNS = ("name", "method", "measure", "value", "se", "note")  # of the table, beside those of the arguments
SAMPLES = ", ".join(Cells._fields)


def design(name: str) -> Callable[..., Any]:
    if entries.is_users(name):
        return users_code.function(name)
    if name not in DESIGNS:
        raise InputError(f'There is no design {name!r}. Choose from {", ".join(DESIGNS)}, or give "FILE.py:FUNCTION".')
    return DESIGNS[name]


def with_defaults(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """A design's arguments, followed by those of its defaults that are single values."""
    signature = inspect.signature(design(name))
    parameters = list(signature.parameters.values())[1:]  # after the generator
    known = [each.name for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters)
    unknown = [key for key in given if key not in known and not takes_any]
    if unknown:
        raise InputError(
            f"The design {name} has no argument {unknown[0]!r}. It takes {', '.join(known) or 'none'}. "
            f"The experiment's own keys are {', '.join(entries.OWN_KEYS)}."
        )
    try:
        signature.bind(None, **given)
    except TypeError as error:
        raise InputError(
            f"The design {name} cannot be called: {error}. Its first argument must be the random generator, and "
            "each other one needs a default or a value in the experiment."
        ) from None
    defaults = {each.name: each.default for each in parameters if isinstance(each.default, int | float | str)}
    switches = [key for key in given if isinstance(defaults.get(key), bool)]  # for which "no" must not count as true
    given = given | {key: TRUTH_WORDS.get(str(given[key]).lower(), given[key]) for key in switches}
    arguments = given | {key: value for key, value in defaults.items() if key not in given}
    taken = [key for key in arguments if key in (*COLUMNS, *entries.OWN_KEYS)]
    if taken:
        raise InputError(f"An argument cannot be called {taken[0]}, which is a column of the answer. Rename it.")
    return arguments


def _pair(named: Any, outcomes: int) -> list[int]:
    pair = list(named) if isinstance(named, list | tuple) else np.ravel(named).tolist()
    if len(pair) != 2 or not all(isinstance(j, int | np.integer) and 0 <= j < outcomes for j in pair):
        raise InputError(
            f"The design's fifth value must be two outcomes' numbers, from 0 to {outcomes - 1}. Correct it."
        )
    return pair


def study_of(returned: Any) -> tuple[Study, list[int]]:
    """What a design returned, and the outcomes on which the joint distribution is scored.

    A group whose periods are equal in size is a panel. Any other is a repeated cross-section.
    """
    is_sequence = isinstance(returned, list | tuple) or np.ndim(returned) == 3
    if not is_sequence or len(returned) not in (4, 5):
        raise InputError(f"The design must return four arrays: {SAMPLES}. Correct its last line.")
    samples: list[Sample] = []
    outcomes = None
    for name, values in zip(Cells._fields, returned, strict=False):
        samples.append(Sample.of(arrays.checked(values, f"The design's {name}", arrays.FEWEST_UNITS, outcomes)))
        outcomes = samples[0].points.shape[1]
    assert outcomes

    blocks: list[np.ndarray] = []
    total = 0
    for before, after in (samples[:2], samples[2:]):
        start_after = total if len(before) == len(after) else total + len(before)
        blocks += [total + np.arange(len(before)), start_after + np.arange(len(after))]
        total = start_after + len(after)
    pair = _pair(returned[4], outcomes) if len(returned) == 5 else [0, 1][:outcomes]
    return Study(Cells(*samples), tuple(blocks), total), pair
