"""Find a column by its name, and read its cells as labels."""

import difflib
import re
import unicodedata
from collections.abc import Hashable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from otdid.errors import InputError

MISSING = r"|\.[a-z]?|-+|n/?a|#n/a|<na>|nan|nat|null|none"
NO_VALUE = "#NO STORED VALUE!"  # stands for a formula that no spreadsheet has calculated
UNREADABLE = "#UNREADABLE TYPE!"  # fills a column of a type that has no counterpart here; it matters only if it is used
SPREADSHEET_ERRORS = ["#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!", NO_VALUE]
SPACE = r"[\s\p{Z}\x{200b}\x{feff}]"  # in Arrow's regular expressions


def key(name: Any) -> str:
    """A name or label without its case, or its odd spaces. A footnote's mark after a number stays apart from it."""
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹])", "^", str(name))
    return " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", text)).casefold().split())


def loose(name: Any) -> str:
    return re.sub("[ _]", "", key(name))


def place(column: pd.Series, position: int) -> str:
    return f"{column.index.name if column.index.name in ('line', 'row') else 'row'} {column.index[position]}"


def find(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """The column of that name or, failing that, the one that differs only in case, spaces or underscores."""
    for form in (lambda text: text, key, loose):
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


def is_single(column: pd.Series) -> bool:
    """Whether it holds numbers in single precision, under NumPy's, pandas' or Arrow's type for them."""
    return column.dtype.kind == "f" and getattr(column.dtype, "itemsize", 8) == 4


def text_cells(column: pd.Series) -> tuple[np.ndarray, pa.ChunkedArray]:
    """Which cells hold text, and that text. A column of strings never becomes Python objects."""
    if isinstance(column.dtype, pd.StringDtype):
        written = column.notna().to_numpy()
        text = pa.array(column if written.all() else column[written])
    else:
        cells = column.to_numpy(object) if column.dtype.kind in "OSU" else np.empty(0, dtype=object)
        written = np.zeros(len(column), dtype=bool)
        written[: len(cells)] = [isinstance(cell, str) for cell in cells]
        text = pa.array(cells[written[: len(cells)]], pa.large_string())
    return written, text if isinstance(text, pa.ChunkedArray) else pa.chunked_array([text])


def matches(text: pa.Array | pa.ChunkedArray, pattern: str) -> np.ndarray:
    """Which texts match in full, whatever their case and the spaces around them."""
    return np.asarray(pc.match_substring_regex(text, f"(?i)^{SPACE}*(?:{pattern}){SPACE}*$"), dtype=bool)


def marks_missing(text: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Which texts stand for a missing value. None ends in a digit, which spares most of them the pattern."""
    missing = ~np.asarray(pc.ascii_is_decimal(pc.utf8_slice_codeunits(text, -1)), dtype=bool)
    missing[missing] = matches(text.filter(missing), MISSING)
    return missing


def is_missing(text: pd.Series) -> np.ndarray:
    written, cells = text_cells(text)
    missing = text.isna().to_numpy(copy=True)
    missing[written] = marks_missing(cells)
    return missing


def check_cells(column: pd.Series) -> list[str]:
    """Refuse a spreadsheet's broken cells. Its #N/A means a missing value, and gets a note."""
    written, text = text_cells(column)
    marked = np.asarray(pc.starts_with(text, "#"), dtype=bool)
    if not marked.any():
        return []
    cells = column.iloc[np.flatnonzero(written)[marked]].astype(object)
    if (cells == UNREADABLE).any():
        raise InputError(
            f"Column {column.name!r} is of a type that otdid cannot read. Save it as numbers, text or dates."
        )
    if (broken := cells.isin(SPREADSHEET_ERRORS).to_numpy(bool)).any():
        cell, where = cells.iloc[broken.argmax()], f"Column {column.name!r}, {place(cells, int(broken.argmax()))},"
        if cell == NO_VALUE:
            raise InputError(f"{where} is a formula with no stored value. Recalculate the workbook, and save it.")
        raise InputError(f"{where} holds the spreadsheet error {cell}. Correct its formula, or empty the cell.")
    count = (cells == "#N/A").sum()
    return [f"Column {column.name!r} has {count} error cell(s) with #N/A, read as missing."] if count else []


def label(cell: Any) -> str:
    """A cell as text, the same whether the file stored 2, 2.0 or "2"."""
    if isinstance(cell, float | np.floating) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    text = " ".join(str(cell).split())
    return re.sub(r"^(-?\d+)(?:[.,]0{1,2}|\.0{4,})$", r"\1", text)


def _odd(names: pa.Array, pattern: str) -> np.ndarray:
    """`matches`, for a pattern that no name of letters and digits alone can have."""
    odd = ~np.asarray(pc.ascii_is_alnum(names), dtype=bool)
    odd[odd] = matches(names.filter(odd), f"(?s:{pattern})")
    return odd


def factorised(column: pd.Series) -> tuple[np.ndarray, pa.Array]:
    """The `label` of each distinct value, followed by "" for a gap; and each cell's place among them."""
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):
        raise InputError(f"Column {column.name!r} holds lists or other nested values. Give each cell one.") from None
    names = None
    if values.dtype.kind in "iu" or isinstance(values.dtype, pd.StringDtype):
        names = pa.chunked_array([pa.array(values)]).cast(pa.large_string()).combine_chunks()
    if names is None or _odd(names, f".*{SPACE}.*|.*[.,]0+").any():
        names = pa.array(map(label, values), pa.large_string())
    return np.where(codes < 0, len(names), codes), pa.concat_arrays([names, pa.array([""], pa.large_string())])


def identifiers(column: pd.Series) -> pd.Categorical:
    """Names of units or clusters, NaN where missing. Their order, shorter first, is not that of the rows."""
    codes, names = factorised(column)
    rounded = _odd(names, r"\d[.,]\d+e\+\d\d")  # as a spreadsheet writes a long number into a CSV file
    if column.dtype.kind == "f" or column.dtype == object:
        exact = 2**24 if is_single(column) else 2**53
        first = np.unique(codes, return_index=True)[1]
        cells = column.iloc[first].to_numpy(object)
        sizes = np.array([abs(float(cell)) if isinstance(cell, float | np.floating) else 0 for cell in cells])
        if np.isinf(sizes).any():
            where = place(column, int(first[np.isinf(sizes).argmax()]))
            raise InputError(f"Column {column.name!r} is infinite on {where}. Give that row a name, or leave it empty.")
        rounded[codes[first]] |= sizes > exact
    if rounded.any():
        at = int(rounded[codes].argmax())
        raise InputError(
            f"Column {column.name!r} has {column.iloc[at]} on {place(column, at)}: an identifier too long for the "
            "floating-point number that holds it, so different ones may have merged. Store them as integers or text."
        )
    names = pc.if_else(marks_missing(names), None, names).dictionary_encode()
    order = pc.sort_indices(
        pa.table({"length": pc.utf8_length(names.dictionary), "name": names.dictionary}),
        [("length", "ascending"), ("name", "ascending")],
    ).to_numpy()
    ranks = np.full(len(order) + 1, -1)
    ranks[order] = np.arange(len(order))
    ordered = pd.Index(pd.array(names.dictionary.take(order), pd.StringDtype("pyarrow")))
    return pd.Categorical.from_codes(ranks[names.indices.fill_null(-1).to_numpy()][codes], ordered)


def joined(parts: list[pd.Categorical]) -> pd.Categorical:
    """One identifier from several, such as a state and a county. It is missing where any of them is."""
    if len(parts) == 1:
        return parts[0]
    codes = np.column_stack([part.codes for part in parts])  # (rows, parts)
    known = (codes >= 0).all(axis=1)
    distinct, numbers = np.unique(codes[known], axis=0, return_inverse=True)
    names = zip(*(part.categories[own] for part, own in zip(parts, distinct.T, strict=True)), strict=True)
    shown = [" / ".join(repr(name) if re.search("[/'\"]", name) else name for name in own) for own in names]
    combined = np.full(len(codes), -1)
    combined[known] = numbers.ravel()
    return pd.Categorical.from_codes(combined, shown)
