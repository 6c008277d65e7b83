"""Find a column by its name, and read its cells as numbers or as labels."""

import difflib
import re
import unicodedata
from collections.abc import Hashable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from otdid.errors import InputError
from otdid.transport.problem import LARGEST

MISSING = r"|\.[a-z]?|-+|n/?a|#n/a|<na>|nan|nat|null|none"
# By decimal mark: digits, plain or in groups of three, then a fraction and an exponent.
NUMBER = {
    mark: rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    for mark, other in (".,", ",.")
}


def key(name: Any) -> str:
    """A name or label without its case, or its odd spaces."""
    return " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", str(name))).casefold().split())


def place(column: pd.Series, position: int) -> str:
    return f"{column.index.name if column.index.name in ('line', 'row') else 'row'} {column.index[position]}"


def find(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """The column of that name or, failing that, the one that differs only in case, spaces or underscores."""
    for form in (lambda text: text, key, lambda text: re.sub("[ _]", "", key(text))):
        found = [position for position, column in enumerate(frame.columns) if form(column) == form(name)]
        if len(found) == 1:
            return frame.iloc[:, found[0]]
        if found:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
    if name in frame.index.names and name not in ("line", "row"):
        return pd.Series(frame.index.get_level_values(name), frame.index, name=name)
    names = {key(column): str(column) for column in frame.columns}
    close = difflib.get_close_matches(key(name), names, n=1, cutoff=0.5)
    hint = f"Did you mean {names[close[0]]!r}? " if close else ""
    listed = ", ".join(list(names.values())[:30])[:600]
    raise InputError(f"There is no column {name!r}. {hint}The columns are: {listed}.")


def _is_text(column: pd.Series) -> np.ndarray:
    return np.array([isinstance(cell, str) for cell in column.to_numpy(object)], dtype=bool)


def _as_floats(column: pd.Series) -> pd.Series:
    """Cells that are numbers already. Single precision is read as it prints, so that Stata's 0.1 is 0.1."""
    if str(column.dtype).lower() == "float32":
        return pd.Series(column.to_numpy("float32", na_value=np.nan).astype(str).astype(float), column.index)
    try:
        if column.dtype.kind not in "cmM":
            return column.astype(object).where(column.notna(), np.nan).astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"Column {column.name!r} holds dates or other things that are not numbers. Convert them.")


def _parsed(text: pd.Series, mark: str) -> pd.Series:
    plain = text.str.replace(r"[ ',]" if mark == "." else r"[ '.]", "", regex=True).str.replace(",", ".")
    return plain.where(text.str.fullmatch(NUMBER[mark])).astype(float)


def _decimal_mark(texts: list[pd.Series], delimiter: str | None) -> str:
    """The mark under which more cells are numbers. Where both read them all, they must agree."""
    readings = {mark: [_parsed(text, mark) for text in texts] for mark in NUMBER}
    counts = {mark: sum(values.count() for values in reading) for mark, reading in readings.items()}
    if counts["."] != counts[","]:
        return max(counts, key=counts.__getitem__)
    for text, point, comma in zip(texts, *readings.values(), strict=True):
        unsure = ((point - comma).abs() > 0) & (text.str.contains(",") | (delimiter == ";"))
        if unsure.any():
            at = unsure.argmax()
            raise InputError(
                f"{text.iloc[at]!r} in column {text.name!r}, {place(text, at)}, may be {point.iloc[at]:g} or "
                f"{comma.iloc[at]:g}. Give the decimal mark: --decimal . or --decimal , (in Python, decimal=)."
            )
    return "."


def numbers(columns: list[pd.Series], decimal: str | None, delimiter: str | None) -> np.ndarray:
    """The columns side by side as floats, with NaN where a value is missing. Text and infinity are errors."""
    values, texts, places = np.full((len(columns[0]), len(columns)), np.nan), [], []
    for j, column in enumerate(columns):
        written = _is_text(column)
        values[~written, j] = _as_floats(column[~written])
        text = column[written].astype(object).map(key).astype(str).str.replace("−", "-").str.replace("’", "'")
        given = ~text.str.fullmatch(MISSING).to_numpy(bool)
        texts.append(text[given].replace({"true": "1", "false": "0"}))
        places.append(np.flatnonzero(written)[given])
    mark = decimal or _decimal_mark(texts, delimiter)
    for j, (column, text, rows) in enumerate(zip(columns, texts, places, strict=True)):
        values[rows, j] = _parsed(text, mark)
        bad = np.abs(values[:, j]) > LARGEST
        bad[rows] |= np.isnan(values[rows, j])
        if bad.any():
            at = int(bad.argmax())
            raise InputError(
                f"Column {column.name!r} has {str(column.iloc[at])!r} on {place(column, at)}, which is not a finite "
                f"number with the decimal mark {mark!r}. Correct it, or leave the cell empty to drop that row."
            )
    return values


def label(cell: Any) -> str:
    """A cell as text, the same whether the file stored 2, 2.0 or "2"."""
    if isinstance(cell, float | np.floating) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    text = " ".join(str(cell).split())
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", text)


def labels(column: pd.Series) -> pd.Series:
    """A column of identifiers as text, with "" where one is missing."""
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):
        raise InputError(f"Column {column.name!r} holds lists or other nested values. Give each cell one.") from None
    return pd.Series(np.array([*map(label, distinct), ""], dtype=object)[codes], column.index, name=column.name)


def is_missing(text: pd.Series) -> np.ndarray:
    return text.isin([each for each in text.unique() if re.fullmatch(MISSING, key(each))]).to_numpy()
