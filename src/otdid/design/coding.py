"""Which group is treated, and which period is later. Where the coding does not say, the user must."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.design import periods
from otdid.errors import InputError
from otdid.readers.columns import MISSING, factorised, key, label, place

NO, YES = "0|false|no", "1|true|yes"
CONTROL, TREATED = f"{NO}|controls?|untreated|comparison", f"{YES}|treated|treatment|treat"
GROUPED_YEAR = r"(1)[,. '’]([5-9]\d\d)|(2)[,. '’]([01]\d\d)"  # 2,019: a year with a thousands separator
ABSENT, LEFT_OUT = -1, -2  # the codes of a row with no value, and of one in neither of the two chosen


class Coded(NamedTuple):
    """For each row 0 (control, or before), 1 (treated, or after), `ABSENT` or `LEFT_OUT`; and the names of 0 and 1."""

    codes: np.ndarray
    names: tuple[str, ...]


def _by_words(first: str, second: str, zero: str, one: str) -> bool | None:
    """Whether `second` is the one and `first` the zero; None if the words do not say."""
    for answer, (low, high) in ((True, (first, second)), (False, (second, first))):
        if re.fullmatch(zero, low) and re.fullmatch(one, high):
            return answer
    return None


def _second_is_later(first: str, second: str) -> bool | None:
    found = periods.ranks([first, second])
    return None if found is None else found[0] < found[1]


class Role(NamedTuple):
    """`option` names the value coded 1, and `other` the one coded 0. A column named as in `opposite` flags the 0."""

    noun: str
    option: str
    question: str
    second_is_one: Callable[[str, str], bool | None]
    other: str = ""
    opposite: str = "(?!)"


GROUP = Role(
    "group",
    "treated",
    "which group is treated",
    lambda first, second: _by_words(first, second, CONTROL, TREATED),
    "control",
    r"\b(is)?(control|ctrl|ctl|compar|placebo|never|un(treat|expos|affect)|ineligible|(not?|non)(\b|treat))",
)
PERIOD = Role(
    "period",
    "post",
    "which period is after treatment",
    _second_is_later,
    "pre",
    r"^(?!.*(post|after)).*\b(is)?(pre(treat\w*|period|test)?|before|prior|baseline|base|earl(y|ier))\b",
)


class Levels(NamedTuple):
    """A column's distinct values as `shown` and as `stored`, which differ under value labels; and each row's."""

    rows: np.ndarray
    shown: list[str]
    stored: list[str]

    def named(self, given: Any) -> list[int]:
        """The levels that an option's value can mean. A year means a date in it, as Stata stores years."""
        same = {"true": "1", "false": "0"}
        wanted = key(label(given))
        for names, ending in ((self.shown, ""), (self.stored, ""), (self.shown, r"-\d\d-\d\d")):
            pattern = re.escape(same.get(wanted, wanted)) + ending
            hits = [k for k, name in enumerate(map(key, names)) if re.fullmatch(pattern, same.get(name, name))]
            if hits:
                return hits
        return []


def levels_of(column: pd.Series, value_labels: dict[Any, str], ignored: np.ndarray, least: int = 0) -> Levels:
    """Labels that differ only in case or spacing are one level. "NA" or "none" is one if `least` needs it."""
    codes, names = factorised(column)
    used = pd.unique(codes[~ignored])
    stored = names.take(used).to_pylist()
    renamed = {label(code): name for code, name in value_labels.items()}
    shown = [renamed.get(name, name) for name in stored]
    numerals = [key(name) for name in shown if re.search("[1-9]", name)]
    if all(re.fullmatch(GROUPED_YEAR, name) for name in numerals):
        shown = [re.sub(GROUPED_YEAR, r"\1\2\3\4", key(name)) if re.search("[1-9]", name) else name for name in shown]
    real = {key(name) for name in shown if not re.fullmatch(MISSING, key(name))}
    if renamed and len(real) < least:  # two codes with one label
        return levels_of(column, {}, ignored, least)
    if len(real) < least:
        real |= {key(name) for name in shown if name.isalpha()}
    numbers: dict[str, int] = {}
    found, level_of = Levels(codes, [], []), np.full(len(names), ABSENT)
    for code, seen, kept in zip(used, shown, stored, strict=True):
        if key(seen) in real:
            level_of[code] = numbers.setdefault(key(seen), len(numbers))
            if len(numbers) > len(found.shown):
                found.shown.append(seen)
                found.stored.append(kept)
    return found._replace(rows=np.where(ignored, ABSENT, level_of[codes]))


def deliberate_order(column: pd.Series, levels: Levels) -> list[int] | None:
    """The levels' ranks in an ordered categorical. The alphabet's order, which Stata's `encode` gives, is none."""
    if not getattr(column.dtype, "ordered", False):
        return None
    names = [label(name) for name in column.cat.categories]
    if names in (sorted(names), sorted(names, key=key)) or pd.api.types.is_numeric_dtype(column.cat.categories):
        return None
    order = np.argsort([names.index(name) for name in levels.stored], kind="stable")
    return order.argsort(kind="stable").tolist()


def first_few(names: list[str], most: int) -> str:
    """The names with commas between them, cut short by an ellipsis if they are many."""
    return ", ".join(names if len(names) <= most else [*names[:most], "…"])


def in_words(name: str) -> str:
    """A column's name as lower-case words: `notTreated` and `NOT_TREATED` both give "not treated"."""
    return " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+", name)).lower()


def _inferred(column: pd.Series, levels: Levels, role: Role) -> bool | None:
    """Whether the second of two levels is the one."""
    shown, stored = ([key(name) for name in names] for names in (levels.shown, levels.stored))
    reversed_flag = re.search(role.opposite, in_words(str(column.name)))
    if reversed_flag and _by_words(shown[0], shown[1], NO, YES) is not None:
        return None
    answer = role.second_is_one(*shown)
    if answer is None and role is PERIOD and (order := deliberate_order(column, levels)):
        answer = order[0] < order[1]
    if answer is None and not reversed_flag:  # labelled codes 1 and 2 say nothing: `encode` numbers by the alphabet
        answer = _by_words(stored[0], stored[1], NO, YES)
    return answer


def _not_two(column: pd.Series, levels: Levels, role: Role) -> InputError:
    counts = np.bincount(levels.rows[levels.rows >= 0], minlength=len(levels.shown))
    order = np.argsort(-counts, kind="stable")
    found = ", ".join(f"{levels.shown[k]!r} ({counts[k]} rows)" for k in order[:6]) or "none"
    start = f"Column {column.name!r} must hold two {role.noun}s, but has"
    if len(counts) < 2:
        gaps = role is GROUP and (levels.rows == ABSENT).any()
        hint = "If an empty cell marks a control, give --control missing." if gaps else "Is it the right column?"
        return InputError(f"{start}: {found}. {hint}")
    return InputError(
        f"{start} {len(counts)}: {found}. The rarest is on {place(column, int((levels.rows == order[-1]).argmax()))}. "
        f"Correct the labels, choose two with --{role.other} and --{role.option} (in Python, {role.other}= and "
        f"{role.option}=), or use them all in an event study, with --adopted if all start together."
    )


def _chosen(column: pd.Series, levels: Levels, option: str, given: Any) -> int | None:
    if given is None:
        return None
    hits = levels.named(given)
    if len(hits) == 1:
        return hits[0]
    listed = " or ".join(map(repr, levels.shown[:12]))
    raise InputError(
        f"{option} is {str(given)!r}, which is not a value of column {column.name!r}. "
        f"Give --{option} (in Python, {option}=) as {listed}."
    )


def coded(
    column: pd.Series,
    role: Role,
    given: Any,
    value_labels: dict[Any, str],
    ignored: np.ndarray,
    other: Any = None,
    marked: np.ndarray | bool = False,
) -> Coded:
    """Two of the column's levels, among the rows not `ignored`: `given` and `other`, or those that the coding shows.

    The rows `marked` had one of the user's marks for a gap. If empty cells are the controls, their group is unknown.
    """
    by_gap = role is GROUP and other is not None and re.fullmatch(f"{MISSING}|missing", key(other))
    levels = levels_of(column, value_labels, ignored, least=0 if by_gap else 2)
    if by_gap and not levels.named(other) and (gaps := (levels.rows == ABSENT) & ~ignored).any():
        other, empty = "missing", gaps & np.logical_not(marked)
        gaps = empty if empty.any() else gaps
        levels = Levels(np.where(gaps, len(levels.shown), levels.rows), [*levels.shown, other], [*levels.stored, other])
    count = len(levels.shown)
    if count < 2 or (count > 2 and (given is None or other is None)):
        raise _not_two(column, levels, role)
    zero, one = _chosen(column, levels, role.other, other), _chosen(column, levels, role.option, given)
    if one is None:
        answer = _inferred(column, levels, role) if zero is None else zero == 0
        if answer is None:
            raise InputError(
                f"Column {column.name!r} does not say {role.question}. Give --{role.option} (in Python, "
                f"{role.option}=) as {levels.shown[0]!r} or {levels.shown[1]!r}."
            )
        one = int(answer)
    if zero == one:
        raise InputError(f"{role.other} and {role.option} are both {levels.shown[one]!r}. Give two different values.")
    zero = 1 - one if zero is None else zero
    codes = np.select([levels.rows == zero, levels.rows == one, levels.rows == ABSENT], [0, 1, ABSENT], LEFT_OUT)
    return Coded(codes, (levels.shown[zero], levels.shown[one]))
