"""Read cells as numbers, however people write them. Where a number could be read two ways, ask."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from otdid.design import gaps
from otdid.errors import InputError
from otdid.readers.columns import MISSING, SPACE, is_single, label, marks_missing, matches, place, text_cells
from otdid.transport.problem import LARGEST

# By decimal mark: digits, plain or in groups of three, then a fraction and an exponent.
NUMBER = {
    mark: rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    for mark, other in (".,", ",.")
}
SIGN = r"(?:[a-z]{1,2}\$|\p{Sc}|%|usd|eur|gbp|chf)"  # of a currency, or percent
IN_PERCENT = "Column {!r} is in percent: 12% is read as 12, so effects are in percentage points."
MANY_LEVELS = 10
REWRITES = {
    f"{SPACE}+": " ",
    "^ | $": "",
    "−": "-",
    "’": "'",
    "^true$": "1",
    "^false$": "0",
    rf"^(\(?[+-]?) ?{SIGN} ?([(+-]?[\d.,])": r"\1\2",
    rf"(\d[)-]?) ?{SIGN}([)-]?)$": r"\1\2",
    r"^\(([^+-].*)\)$|^([^+-].*\d)-$": r"-\1\2",  # as accounts write a negative amount
}


class Written(NamedTuple):
    """The cells of a column that hold text other than a missing value's mark: their places, and that text."""

    column: pd.Series
    rows: np.ndarray
    text: pa.ChunkedArray


def _as_floats(column: pd.Series) -> np.ndarray:
    """Cells that are numbers already. Single precision is read as it prints, so that Stata's 0.1 is 0.1."""
    try:
        if is_single(column):
            return np.asarray(pa.array(column.to_numpy("float32", na_value=np.nan)).cast(pa.string()).cast("float64"))
        if column.dtype.kind in "biuf":
            return column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind not in "cmM":
            return np.where(column.isna(), np.nan, column.to_numpy(object)).astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"Column {column.name!r} holds dates or other things that are not numbers. Convert them. For a date, give "
        "the days or years since a fixed date."
    )


def _plain(text: pa.ChunkedArray) -> np.ndarray | None:
    """The numbers, if all are written as a program writes them."""
    try:
        return np.asarray(text.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None


def _tidied(written: Written, notes: list[str]) -> Written:
    """Without odd spaces, and without a currency or percent sign if the column keeps to one."""
    text = pc.replace_substring_regex(written.text, r"\p{No}", "?")  # or 5² would be normalised to 52, and 1½ to 11⁄2
    text, name = pc.utf8_lower(pc.utf8_normalize(text, "NFKC")), written.column.name
    signs = pc.struct_field(pc.extract_regex(text, f"(?P<sign>{SIGN})"), "sign")
    amounts = matches(text, r".*[1-9].*")
    found = pc.unique(signs.filter(amounts)).to_pylist()
    if len(set(found) - {None}) > 1 or {"%", None} <= set(found):
        listed = " and ".join(repr(sign) if sign else "no sign" for sign in found)
        raise InputError(f"Column {name!r} mixes numbers with {listed}. Convert them to one unit.")
    if "%" in found:
        notes.append(IN_PERCENT.format(name))
    if matches(text, r"\([\d.,' ]+\)").any():  # which in a table of results would be a standard error
        notes.append(f"Column {name!r} has numbers in brackets, which are read as negative.")
    for pattern, replacement in REWRITES.items():
        text = pc.replace_substring_regex(text, pattern, replacement)
    return written._replace(text=text)


def _parsed(text: pa.ChunkedArray, mark: str) -> np.ndarray:
    plain = pc.replace_substring(pc.replace_substring_regex(text, r"[ ',]" if mark == "." else r"[ '.]", ""), ",", ".")
    return np.asarray(pc.if_else(matches(text, NUMBER[mark]), plain, "nan").cast(pa.float64()))


def _decimal_mark(texts: list[Written], readings: dict[str, list[np.ndarray]], delimiter: str | None) -> str:
    """The mark under which more cells are numbers. Where both read them all, they must agree."""
    counts = {mark: sum(np.isfinite(values).sum() for values in reading) for mark, reading in readings.items()}
    if counts["."] != counts[","]:
        return max(counts, key=counts.__getitem__)
    for (column, rows, text), point, comma in zip(texts, readings["."], readings[","], strict=True):
        unsure = (np.abs(point - comma) > 0) & (matches(text, ".*,.*") | (delimiter == ";"))
        if unsure.any():
            at = int(unsure.argmax())
            raise InputError(
                f"{column.iloc[rows[at]]!r} in column {column.name!r}, {place(column, rows[at])}, may be {point[at]:g} "
                f"or {comma[at]:g}. Give the decimal mark: --decimal . or --decimal , (in Python, decimal=)."
            )
    return "."


def share_of_numbers(column: pd.Series) -> float:
    """Of the cells that hold anything, the share that look like numbers."""
    written, text = text_cells(column)
    words = ~matches(text, rf"{MISSING}|true|false|[(+−-]*(?:{SIGN} ?)?[+-]?[\d.,' ]+(?:e[+-]?\d+)? ?{SIGN}?[)-]?")
    return 1 - words.sum() / max(1, column[~written].count() + (~marks_missing(text)).sum())


def on_labelled_codes(column: pd.Series, name: str, labels: dict[Any, str]) -> Iterator[str]:
    """A note if an outcome's codes are not what their labels say. With 1 for yes and 2 for no, a rise means fewer."""
    present = set(column[column.isin(list(labels))].unique()) if labels else set()
    codes = [code for code in labels if code in present and label(code) != label(labels[code])]
    if not codes:
        return
    if len(codes) < column.nunique() / 2:
        yield (
            f"Column {name!r} has {label(codes[0])}, labelled {labels[codes[0]]!r}, which is used as a number. If it "
            "marks a gap, give it as --missing (in Python, missing=)."
        )
        return
    listed = ", ".join(f"{label(code)} for {labels[code]!r}" for code in codes[:6])
    if len(codes) > 6:
        listed += ", …"
    yield f"The effects on {name!r} are in its codes ({listed}). If those are not the amounts you mean, recode it."


def on_numbers_as_levels(name: str, levels: list[str]) -> Iterator[str]:
    """A note if many numbers or dates become dummies only because they are, or stand among, text."""
    words = [level for level in levels if not re.fullmatch(r"[\W\d]*\d[\W\d]*", level)]
    if len(levels) - len(words) > max(MANY_LEVELS, len(words)):
        yield (
            f"Column {name!r} holds text such as {(words or levels)[0]!r}, so each of its {len(levels)} values gets a "
            "dummy. If it is an amount or a date, give it as numbers, and list any word that marks a gap in missing. "
            "If its values are codes, list it in categorical."
        )


def _refuse(column: pd.Series, at: int, mark: str) -> InputError:
    cell, where = str(column.iloc[at]), place(column, at)
    if cell.strip().lower() in ("-inf", "-infinity"):
        return InputError(
            f"Column {column.name!r} has {cell!r} on {where}: minus infinity, as the logarithm of 0 gives. Use the "
            "outcome in levels. Dropping such rows would select on the outcome."
        )
    return InputError(
        f"Column {column.name!r} has {cell!r} on {where}, which is not a finite number with the decimal mark "
        f"{mark!r}. Correct it or, if it marks a gap, give {gaps.as_option(cell)}."
    )


def numbers(columns: list[pd.Series], decimal: str | None, delimiter: str | None, notes: list[str]) -> np.ndarray:
    """The columns side by side as floats, with NaN where a value is missing. Text and infinity are errors."""
    values, texts = np.full((len(columns[0]), len(columns)), np.nan), []
    for j, column in enumerate(columns):
        written, text = text_cells(column)
        values[~written, j] = _as_floats(column[~written])
        given = ~marks_missing(text)
        texts.append(Written(column, np.flatnonzero(written)[given], text if given.all() else text.filter(given)))
    mark, read = ".", [_plain(each.text) for each in texts]
    may_have_commas = decimal == "," or (not decimal and delimiter == ";")
    if may_have_commas or any(each is None for each in read):
        texts = [_tidied(each, notes) for each in texts]
        readings = {mark: [_parsed(each.text, mark) for each in texts] for mark in decimal or NUMBER}
        mark = decimal or _decimal_mark(texts, readings, delimiter)
        read = list(readings[mark])
    for j, (column, rows, _) in enumerate(texts):
        values[rows, j] = read[j]
        bad = np.abs(values[:, j]) > LARGEST
        bad[rows] |= np.isnan(values[rows, j])
        if bad.any():
            raise _refuse(column, int(bad.argmax()), mark)
    return values
