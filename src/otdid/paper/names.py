"""The names and titles that a user gives to what-ifs and experiments, and the refusals that name them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from otdid.errors import InputError, OtdidError

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")
# Programs that read a CSV file take these for a number, a missing value or a truth value.
NO_TEXT = re.compile(r"|[-+]?[\d.]+(e[-+]?\d+)?|[-+]?inf(inity)?|n/?a|nan|null|none|true|false", re.IGNORECASE)


def checked_text(text: str) -> str:
    text = " ".join(text.split())
    if NO_TEXT.fullmatch(text):
        raise InputError(f"A spreadsheet would not read {text!r} as text. Choose other words.")
    return text


def checked_name(name: str) -> str:
    if not NAME.fullmatch(checked_text(name)):
        raise InputError(f"{name!r} cannot be a name. Use up to 40 letters, digits, _ and -, as in my_choice.")
    return name


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put a place in the config, such as "what_if.mine", in front of any refusal."""
    try:
        yield
    except OtdidError as error:
        raise type(error)(f"{place}: {error}") from None


def check_each(section: str, listed: dict[str, Any], check: Callable[[str, Any], None], *reserved: str) -> None:
    """Refuse a `section` of the config with all that is wrong in its entries."""
    problems, taken = [], set(reserved)
    for name, entry in listed.items():
        try:
            if name.lower() in taken:  # each names a file, and some systems ignore a file name's case
                raise InputError(f"{section}.{name}: This name is taken. Choose another.")
            taken.add(name.lower())
            check(name, entry)
        except InputError as error:
            problems.append(f"  {error}")
    if problems:
        kind = "A what-if" if section == "what_if" else "An experiment"
        raise InputError("\n".join([f"{kind} is not valid, so nothing was run:", *problems]))
