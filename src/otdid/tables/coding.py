"""Which group is treated, and which period is later. Where the coding does not say, the user must."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dateutil import parser

from otdid.errors import InputError
from otdid.tables.columns import MISSING, is_missing, key, label, labels, place

NO, YES = "0|false|no", "1|true|yes"
CONTROL, TREATED = f"{NO}|controls?|untreated|comparison", f"{YES}|treated|treatment|treat"
BEFORE = f"{NO}|before|baseline|earl(y|ier)|pre([ _-]?(treatment|period|test))?"
AFTER = f"{YES}|after|endline|later?|follow[ _-]?up|post([ _-]?(treatment|period|test))?"


class Coded(NamedTuple):
    """For each row 0 (control, or before), 1 (treated, or after) or −1 (missing); and what 0 and 1 are called."""

    codes: np.ndarray
    names: tuple[str, str]


def _by_words(first: str, second: str, zero: str, one: str) -> bool | None:
    """Whether `second` is the one and `first` the zero; None if the words do not say."""
    for answer, (low, high) in ((True, (first, second)), (False, (second, first))):
        if re.fullmatch(zero, low) and re.fullmatch(one, high):
            return answer
    return None


def _second_is_treated(first: str, second: str) -> bool | None:
    return _by_words(first, second, CONTROL, TREATED)


def _second_is_later(first: str, second: str) -> bool | None:
    """By words; by number, as in "wave 2"; or as dates with a year, if every order of day and month agrees."""
    if (answer := _by_words(first, second, BEFORE, AFTER)) is not None:
        return answer
    texts = [re.sub(r"^(\d\d?)\.(\d{4})$", r"\1/\2", text) for text in (first, second)]  # 11.1992 is a month
    a, b = (re.fullmatch(r"([^\W\d_]+[ _]?)?(-?\d+(?:[.,]\d+)?)", text) for text in texts)
    if a and b and a[1] == b[1]:
        return float(a[2].replace(",", ".")) < float(b[2].replace(",", "."))
    a, b = (re.fullmatch(r"(\d{4})[ -]?([qmhw])(\d\d?)", text) for text in texts)
    if a and b and a[2] == b[2]:
        return (a[1], int(a[3])) < (b[1], int(b[3]))
    if not all(re.search(r"\d{4}|\d+([./-])\w+\1\d+", text) for text in texts):
        return None
    answers = set()
    for order in ({}, {"dayfirst": True}, {"yearfirst": True}):
        try:
            early, late = (
                parser.parse(text, default=datetime(2000, 1, 1), ignoretz=True, **({} if text[:4].isdigit() else order))
                for text in texts
            )
        except (ValueError, OverflowError):
            return None
        answers.add(early < late if early != late else None)
    return answers.pop() if len(answers) == 1 else None


class Role(NamedTuple):
    noun: str
    option: str
    question: str
    second_is_one: Callable[[str, str], bool | None]


GROUP = Role("group", "treated", "which group is treated", _second_is_treated)
PERIOD = Role("period", "post", "which period is after treatment", _second_is_later)


def _two_levels(text: pd.Series, shown: pd.Series, role: Role) -> list[str]:
    levels = [level for level in text.unique() if level]
    real = [level for level in levels if not re.fullmatch(MISSING, level)]
    levels = real if len(real) >= 2 else [level for level in levels if level in real or level.isalpha()]  # "none"
    if len(levels) == 2:
        return levels
    counts = text[text.isin(levels)].value_counts()
    listed = (f"{shown[text == level].iloc[0]!r} ({count} rows)" for level, count in counts.head(6).items())
    found = ", ".join(listed) or "none"
    if len(levels) < 2:
        raise InputError(f"Column {text.name!r} must hold two {role.noun}s, but has: {found}. Is it the right column?")
    rarest = place(text, int((text == counts.index[-1]).argmax()))
    raise InputError(
        f"Column {text.name!r} must hold two {role.noun}s, but has {len(levels)}: {found}. The rarest is on {rarest}. "
        f"Correct the labels, or keep the rows of two {role.noun}s."
    )


def coded(column: pd.Series, role: Role, given: Any, value_labels: dict[Any, str], ignored: np.ndarray) -> Coded:
    """The column's two levels, among the rows not `ignored`. `value_labels` are Stata's names for its codes."""
    stored = labels(column).mask(ignored, "")
    names = {label(code): name for code, name in value_labels.items()}
    shown = stored.replace(names)
    if shown[~is_missing(shown)].nunique() < 2:  # two codes with one label
        shown = stored
    text = shown.map({each: key(each) for each in shown.unique()})
    levels = _two_levels(text, shown, role)
    rows = [int((text == level).argmax()) for level in levels]
    codes, seen = [key(stored.iloc[row]) for row in rows], [shown.iloc[row] for row in rows]

    if given is not None:
        same = {"true": "1", "false": "0"}
        wanted = key(label(given))
        hits = [same.get(wanted, wanted) in (same.get(a, a), b) for a, b in zip(levels, codes, strict=True)]
        answer = hits[1] if hits[0] != hits[1] else None
        problem = f"{role.option} is {str(given)!r}, which is not a value of column {column.name!r}"
    else:
        answer = role.second_is_one(*levels)
        if answer is None and role is PERIOD and getattr(column.dtype, "ordered", False):
            answer = column.cat.codes.iloc[rows[0]] < column.cat.codes.iloc[rows[1]]
        if answer is None:  # labelled codes 1 and 2 say nothing: Stata's `encode` numbers by the alphabet
            answer = _by_words(codes[0], codes[1], NO, YES)
        problem = f"Column {column.name!r} does not say {role.question}"
    if answer is None:
        raise InputError(f"{problem}. Give --{role.option} (in Python, {role.option}=) as {seen[0]!r} or {seen[1]!r}.")
    zero, one = (0, 1) if answer else (1, 0)
    return Coded(np.select([text == levels[zero], text == levels[one]], [0, 1], -1), (seen[zero], seen[one]))
