"""Fill in the text of the findings. A paragraph that the run does not bear out gives way to a notice."""

import re
from collections.abc import Callable
from numbers import Integral
from typing import Any

import jinja2
from jinja2 import meta

from otdid.errors import InputError
from otdid.output.typeset import number
from otdid.paper.report.results import NotBorneOut, NotComputed

BROKEN = "> This run does not bear out a passage that stands here in our reference run, so it is left out."
ABSENT = "> A passage is left out here."
WORDS = ["none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def in_prose(value: Any) -> Any:
    if isinstance(value, Integral) and 0 <= int(value) < len(WORDS):
        return WORDS[value]
    return number(value) if isinstance(value, float) else value


JINJA = jinja2.Environment(undefined=jinja2.StrictUndefined, finalize=in_prose)


class Notice(str):
    """What stands in for a topic's values."""

    __slots__ = ()


def attempt(look_up: Callable[[], Any]) -> Any:
    """What a topic returns, or the notice that stands in for it."""
    try:
        return look_up()
    except NotBorneOut:
        return Notice(BROKEN)
    except NotComputed as reason:
        return Notice(f"{ABSENT} {reason}" if str(reason) else "")


def linked(text: str) -> str:
    """Each mention of one of our own exhibits, such as "Table A4", leads to it."""
    return re.sub(r"\b(Table|Figure)\s([AB]\d+)\b", lambda m: f"[{m[1]} {m[2]}](#{m[1].lower()}{m[2]})", text)


def filled(text: str, values: dict[str, Any]) -> str:
    """The text with its `values`, of which any may be a notice.

    A paragraph that looks nothing up shares the fate of the one before it, on which it may rest.
    """
    paragraphs: list[str] = []
    notice = None
    for paragraph in re.split(r"\n{2,}", text):
        try:
            names = sorted(meta.find_undeclared_variables(JINJA.parse(paragraph)))
            if names or paragraph.startswith(("#", "<")):
                notice = next((values[name] for name in names if isinstance(values.get(name), Notice)), None)
            is_exhibit = any(callable(values.get(name)) for name in names)
            template = JINJA.from_string(paragraph if is_exhibit else linked(paragraph))
            written = template.render(values) if notice is None else notice
        except jinja2.TemplateError as error:
            raise InputError(f"findings.md: {error}. Correct the paragraph that starts {paragraph[:60]!r}.") from None
        if written.strip() and [written] != paragraphs[-1:]:
            paragraphs.append(written.strip())
    return "\n\n".join(paragraphs) + "\n"
