"""Look up the design and the methods that an experiment names, and check what they return."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.methods import METHODS
from otdid.estimators.traits import Method, Shared
from otdid.inference.blocks import Study
from otdid.paper.constants import ESTIMATED_RATE, PAPER_RATE, TRUTH_WORDS
from otdid.paper.experiments import entries, users_code
from otdid.paper.experiments.baselines import BASELINES
from otdid.paper.experiments.designs import DESIGNS
from otdid.samples import Cells, Sample

OTHER_RATES = (ESTIMATED_RATE, PAPER_RATE)
FEWEST_UNITS, MOST_UNITS = 4, 100_000  # in a sample. Half of the fewest still vary
MOST_OUTCOMES, MOST_NUMBERS = 1000, 10**7
LARGEST = 1e50  # so that squared errors stay finite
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


def check_size(what: str, units: int, outcomes: int) -> None:
    if units > MOST_UNITS or outcomes > MOST_OUTCOMES or units * outcomes > MOST_NUMBERS:
        raise InputError(
            f"{what} has {units:,} units and {outcomes:,} outcomes. The limits are {MOST_UNITS:,} units, "
            f"{MOST_OUTCOMES:,} outcomes and {MOST_NUMBERS:,} numbers in a sample. Make it smaller."
        )


def _points(returned: Any, what: str, fewest: int, outcomes: int | None) -> np.ndarray:
    """A copy as real numbers, of shape (units, outcomes)."""
    try:
        points = np.ma.asarray(returned)
    except (TypeError, ValueError):
        points = np.ma.asarray(None)
    if points.dtype == object and points.ndim:  # as from a frame with truth values or nullable numbers
        entered = np.where(pd.isna(points.data), np.nan, points.filled(np.nan))
        if all(issubclass(kind, Real | np.bool_) for kind in set(map(type, entered.flat))):
            points = np.ma.asarray(entered, float)
    if points.dtype.kind not in "biuf":
        raise InputError(f"{what} is no array of real numbers. Return one of shape (units, outcomes).")
    if points.ndim != 2 or not points.size or outcomes not in (None, points.shape[1]):
        raise InputError(f"{what} has shape {points.shape}. Return the shape (units, {outcomes or 'outcomes'}).")
    check_size(what, *points.shape)
    if len(points) < fewest:
        raise InputError(f"{what} has shape {points.shape}. Return a row for each unit, and at least {fewest} rows.")
    values = np.ma.filled(points.astype(float), np.nan).copy()
    is_usable = np.abs(values) <= LARGEST
    if not is_usable.all():
        row, column = np.argwhere(~is_usable)[0]
        raise InputError(
            f"{what} has {values[row, column]} in row {row}, column {column}. Return numbers with no gaps, and below "
            f"{LARGEST:g} in size."
        )
    return values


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
        samples.append(Sample.of(_points(values, f"The design's {name}", FEWEST_UNITS, outcomes)))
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


def _rival(name: str, function: Callable[..., Any]) -> Method:
    """An experiment gives no warnings, so of a rival's traits only those on how to fit it are used."""
    try:
        inspect.signature(function).bind(*Cells._fields[:3])
    except (TypeError, ValueError):
        raise InputError(f"{name} must take three arrays: {', '.join(Cells._fields[:3])}. Correct it.") from None

    def fit(on: Shared) -> Counterfactual:
        np.random.seed(on.stream("rival").integers(2**32))  # noqa: NPY002  # in case it draws from NumPy's own stream
        given = [sample.points.copy() for sample in on.cells[:3]]  # which it may change
        what = f"The counterfactual from {name}, in a sample or subsample of {len(given[2])} treated units,"
        points = _points(function(*given), what, 1, given[0].shape[1])
        return Counterfactual(Sample.of(points), points)

    return replace(METHODS["ot"], fit=fit, at_once=None, quick_on_one_column=False)


def method(name: str) -> Method:
    if entries.is_users(name):
        return _rival(name, users_code.function(name))
    if name in BASELINES:
        return _rival(name, BASELINES[name])
    known = METHODS | dict.fromkeys(OTHER_RATES, METHODS["ot"])
    if name not in known:
        choices = ", ".join([*known, *BASELINES])
        raise InputError(f'There is no method {name!r}. Choose from {choices}, or give "FILE.py:FUNCTION".')
    return known[name]
