"""The restaurants that a what-if compares, and their values. This needs no numerical library."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from otdid.errors import InputError
from otdid.paper.names import at, check_each
from otdid.paper.survey.fields import CATEGORIES, Restaurant
from otdid.paper.what_if import questions
from otdid.paper.what_if.questions import CONDITIONS, DEFAULTS, TABLE2, WhatIf

FEWEST = 5  # restaurants in a group
STAFF = ("EMPFT", "EMPPT", "EMPFT2", "EMPPT2")  # Table 2's sample is the restaurants that gave all of these


class Groups(NamedTuple):
    """Each list has an entry for each restaurant that is compared, in the file's order."""

    is_treated: list[bool]
    is_in_new_jersey: list[bool]
    before: list[list[float]]  # its outcomes in the first wave
    after: list[list[float]]
    regressors: list[list[float]]  # its control variables, with categories as dummies
    dropped: int  # how many others may belong, but lack a value


def table2_sample(restaurants: Sequence[Restaurant]) -> list[Restaurant]:
    return [each for each in restaurants if all(each[field] is not None for field in STAFF)]


def _regressors(what_if: WhatIf, chosen: list[Any], is_treated: list[bool]) -> list[list[float]]:
    """The regression is fitted among the controls, so they must show what each variable does."""
    columns = []
    for field in what_if.adjust:
        values = [restaurant[field] for restaurant in chosen]
        seen = sorted({value for value, treated in zip(values, is_treated, strict=True) if not treated})
        if len(seen) == 1:
            raise InputError(f"{field} is {seen[0]:g} in every control, so its effect cannot be learnt. Leave it out.")
        unseen = set(values) - set(seen)
        if field not in CATEGORIES:
            columns.append(values)
        elif unseen:
            remedy = f"Leave it out, or add {field} != {min(unseen):g} to keep."
            raise InputError(f"{field} is {min(unseen):g} in some treated restaurants and in no control. {remedy}")
        else:
            columns += [[float(value == category) for value in values] for category in seen[1:]]
    controls = is_treated.count(False)
    if columns and controls < FEWEST * len(columns):
        raise InputError(f"{controls} controls are too few for {len(columns)} terms. Use fewer control variables.")
    return [[column[row] for column in columns] for row in range(len(chosen))]


def _check_groups(what_if: WhatIf, is_treated: list[bool], both: int, dropped: int) -> None:
    keep, treated, control = (what_if.conditions[key].text for key in CONDITIONS)
    if both:
        raise InputError(
            f"{both} restaurants are in both groups: they meet treated ({treated}) and control ({control}). "
            "Set both keys, so that no restaurant meets both conditions."
        )
    for group, text, count in (("treated", treated, sum(is_treated)), ("control", control, is_treated.count(False))):
        if count < FEWEST:
            size = f"has only {count} restaurants, and needs {FEWEST}" if count else "is empty"
            kept = f" and {keep}" if keep != DEFAULTS["keep"] else ""
            lacking = f" {dropped} restaurants were dropped, as they lack a value." if dropped else ""
            raise InputError(
                f"The {group} group {size}. It is the restaurants with {text}{kept}.{lacking} "
                "Widen the condition. docs/what-if.md gives each field's codes."
            )


def select(what_if: WhatIf, sample: Sequence[Restaurant]) -> Groups:
    chosen, is_treated, both, dropped = [], [], 0, 0
    waves: tuple[list[Any], list[Any]] = ([], [])
    for restaurant in sample:
        keep, treated, control = (what_if.conditions[key].of(restaurant) for key in CONDITIONS)
        is_not_kept, *is_not_in = (what_if.conditions[key].rules_out(restaurant) for key in CONDITIONS)
        if is_not_kept or all(is_not_in):
            continue
        before = [outcome.of(restaurant) for outcome in what_if.outcomes.values()]
        after = [outcome.of(restaurant, second_wave=True) for outcome in what_if.outcomes.values()]
        needed = [keep, *before, *after, *(restaurant[field] for field in what_if.adjust)]
        if keep and treated and control:
            both += 1
        elif None in needed or not (treated or control):
            dropped += 1
        else:
            chosen.append(restaurant)
            is_treated.append(bool(treated))
            waves[0].append(before)
            waves[1].append(after)
    with at(f"what_if.{what_if.name}"):
        _check_groups(what_if, is_treated, both, dropped)
    with at(f"what_if.{what_if.name}.adjust"):
        regressors = _regressors(what_if, chosen, is_treated)
    return Groups(is_treated, [restaurant["STATE"] == 1 for restaurant in chosen], *waves, regressors, dropped)


def check_all(entries: dict[str, Any], restaurants: Sequence[Restaurant] | None) -> None:
    """Refuse a user's what-ifs with all that is wrong in them. Their groups can be checked only with the survey."""

    def check(name: str, entry: dict[str, Any]) -> None:
        what_if = questions.checked(name, entry)
        if restaurants:
            select(what_if, table2_sample(restaurants))

    check_each("what_if", entries, check, TABLE2)
