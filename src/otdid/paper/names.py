"""The names and titles that a user gives to what-ifs and experiments."""

import re

from otdid.errors import InputError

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
