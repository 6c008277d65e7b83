"""The weighted sums of outcomes that a user asks for with `combine`."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.readers.columns import key

Combine = Mapping[str, Sequence[float]]


def _are_numbers(weights: Any) -> bool:
    """A mapping or a series would have an order of its own, which need not be the outcomes'."""
    if not isinstance(weights, list | tuple | np.ndarray) or getattr(weights, "ndim", 1) != 1:
        return False
    return all(isinstance(each, Real) and not isinstance(each, bool) and np.isfinite(float(each)) for each in weights)


def require_order(outcomes: Any, combine: Combine | None) -> None:
    if combine and isinstance(outcomes, set | frozenset):
        raise InputError("The weights in combine follow the outcomes' order, and a set has none. Give them as a list.")


def checked(combine: Combine | None, outcomes: list[str]) -> pd.DataFrame:
    """The weights, with a row for each outcome and a column for each sum."""
    if combine is not None and not isinstance(combine, Mapping):
        raise InputError(
            f"combine must map each sum's name to its weights, as in {{'fte': [1, 0.5]}}; got {combine!r}."
        )
    taken = [key(name) for name in outcomes]
    for name, weights in (combine or {}).items():
        if not isinstance(name, str) or not key(name) or key(name) in taken:
            raise InputError(f"combine cannot call a sum {name!r}. Give it a name that no outcome or other sum has.")
        taken.append(key(name))
        if not _are_numbers(weights) or len(weights) != len(outcomes):
            raise InputError(
                f"combine needs a list of {len(outcomes)} number(s) for {name!r}, a weight for each outcome in their "
                f"order ({', '.join(map(str, outcomes))}); got {weights!r}. Give 0 for an outcome that it leaves out."
            )
        if not any(weights):
            raise InputError(f"In combine, every weight of {name!r} is 0. Give at least one outcome another weight.")
    by_name = {name: np.array(weights, dtype=float) for name, weights in (combine or {}).items()}
    return pd.DataFrame(by_name, pd.Index(outcomes, tupleize_cols=False), dtype=float)


def in_words(sums: pd.DataFrame) -> list[str]:
    """A sentence for each sum, such as "Weighted sum: fte = ft + 0.5 pt."."""
    sentences = []
    for name, weights in sums.items():
        terms = []
        for outcome, weight in weights[weights != 0].items():
            factor = "" if abs(weight) == 1 else f"{abs(weight):g} "
            terms.append(f"{'-' if weight < 0 else '+'} {factor}{outcome}")
        sentences.append(f"Weighted sum: {name} = {' '.join(terms).removeprefix('+ ')}.")
    return sentences
