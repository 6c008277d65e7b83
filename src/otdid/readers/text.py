"""A text file, which is UTF-8 unless the user names another encoding."""

import re
from pathlib import Path
from typing import NamedTuple

from otdid.errors import InputError

PIECE = 2**16  # characters read at a time
REMEDY = (
    "Name its encoding with --encoding (in Python, encoding=). The usual ones are cp1252 for Western Windows, cp1251 "
    "for Cyrillic, and utf-16 for Excel's Unicode text. If it is no table in text, save it as CSV or Excel."
)


class Text(NamedTuple):
    """A file that decodes from end to end, with its numbers of lines and of quotation marks."""

    path: Path
    encoding: str
    lines: int
    quotes: int


def checked(path: Path, encoding: str, scratch: Path) -> Text:
    """Decode all of the file, so that a wrong encoding shows whichever column it touches."""
    last, lines, quotes = "", 0, 0
    try:
        with path.open(encoding=encoding, newline="\n") as file:
            for piece in iter(lambda: file.read(PIECE), ""):
                if "\0" in (last + piece).rstrip("\0"):
                    raise UnicodeError("it holds binary data")
                lines += piece.count("\n")
                quotes += piece.count('"') if '"' in piece else 0  # looking is much quicker than counting
                last = piece[-1]
    except (LookupError, UnicodeError) as error:
        raise InputError(f"it cannot be read as {encoding} ({error}). {REMEDY}") from None
    text = Text(path, encoding, lines + (last != "\n"), quotes)
    if last in ("\x1a", "\0"):  # as old programs mark the end of a file
        return without(r"[\x1a\0]+\Z", text, scratch / "unmarked")
    return text


def without(pattern: str, text: Text, target: Path) -> Text:
    """A copy from which all that matches is removed."""
    with text.path.open(encoding=text.encoding) as file, target.open("w", encoding="utf-8") as copy:
        for lines in iter(lambda: file.readlines(PIECE), []):
            copy.write(re.sub(pattern, "", "".join(lines)))
    return checked(target, "utf-8", target.parent)
