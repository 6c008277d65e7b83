"""Open a CSV, TSV, Excel, Stata or Parquet file as a data frame."""

import codecs
import csv
import gzip
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.errors import InputError
from otdid.tables.columns import key

DELIMITERS = ",;\t| "
HEADER_WITHIN = 100  # rows from the top
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
Rows = list[tuple[int, list[Any]]]  # each with its line in the file


def read_table(
    path: str | Path, columns: Iterable[str] = (), *, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """The file's table, indexed by line. Text stays text: `estimate` reads the numbers in the columns it uses.

    The names in `columns` help to find the header, below any title. The format is told from the content.
    """
    path, wanted = Path(path).expanduser(), {key(name) for name in columns}
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    try:
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _excel(content, wanted, sheet)
        if content.startswith(b"PAR1"):
            frame = pd.read_parquet(io.BytesIO(content))
            return _numbered(frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True))
        if content.startswith(b"<stata_dta>") or re.match(rb"[\x66-\x73][\x01\x02]\x01", content):
            return _stata(content)
        return _delimited(content, wanted, encoding)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # each reader has errors of its own for a damaged file
        raise InputError(f"{path} is damaged, or is no table ({error}). Save it again as CSV or Excel.") from None


def _numbered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _stata(content: bytes) -> pd.DataFrame:
    """Codes stay codes, and their labels go into `attrs`: pandas refuses a label that two codes share."""
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame, labels = _numbered(reader.read()), reader.value_labels()
        names = zip(frame.columns, getattr(reader, "_lbllist", frame.columns), strict=True)
    frame.attrs["value_labels"] = {column: labels[name] for column, name in names if name in labels}
    return frame


def _excel(content: bytes, wanted: set[str], sheet: str | None) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):  # about styles that the reader does not know
        book = pd.read_excel(io.BytesIO(content), sheet_name=None, header=None, dtype=object, keep_default_na=False)
    sheets = {name: _filled(enumerate(cells.fillna("").to_numpy().tolist(), 1)) for name, cells in book.items()}
    found = {name: _header(rows, wanted)[0][0] for name, rows in sheets.items() if rows}
    if sheet is None:
        chosen = [name for name, count in found.items() if count == max(found.values())]
    else:
        chosen = [name for name in found if key(name) == key(sheet)]
    if len(chosen) != 1:
        raise InputError(f"name the sheet to read with --sheet. Those with data are: {', '.join(found) or 'none'}.")
    return _framed(sheets[chosen[0]], wanted, "row")


def _decoded(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed."""
    if encoding:
        try:
            return content.decode(encoding), []
        except (LookupError, UnicodeDecodeError) as error:
            raise InputError(f"it cannot be read as {encoding} ({error}). Give another --encoding, or none.") from None
    for mark, name in MARKS.items():
        if content.startswith(mark):
            return content.decode(name), []
    if content[:400].count(0) > len(content[:400]) / 4:
        return content.decode("utf-16-be" if content[:400:2].count(0) > content[1:400:2].count(0) else "utf-16-le"), []
    try:
        return content.decode("utf-8"), []
    except UnicodeDecodeError:
        note = "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding."
        return content.decode("cp1252", errors="replace"), [note]


def _delimited(content: bytes, wanted: set[str], encoding: str | None) -> pd.DataFrame:
    text, notes = _decoded(content, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("it holds binary data")

    def split(delimiter: str, limit: int | None = None) -> Rows:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, cells) for cells in islice(reader, limit)]
        if not limit and rows and any("\n" in cell for cell in rows[-1][1]) and text.count('"') % 2:
            line = rows[-2][0] + 1 if len(rows) > 1 else 1
            raise InputError(f"a quotation mark on line {line} is never closed. Close it, or remove it.")
        return _filled(rows)

    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    tops = {delimiter: split(delimiter, 10 * HEADER_WITHIN) for delimiter in DELIMITERS}
    if not all(tops.values()):
        raise InputError("the file is empty. It needs a row of column names and rows of data.")
    delimiter = max(tops, key=lambda each: _header(tops[each], wanted)[0])
    frame = _framed(split(delimiter), wanted, "line")
    frame.attrs = {"delimiter": delimiter, "notes": notes}
    return frame


def _filled(rows: Iterable[tuple[int, list[Any]]]) -> Rows:
    return [(line, cells) for line, cells in rows if any(str(cell).strip() for cell in cells)]


def _width(cells: Sequence[Any]) -> int:
    return max(place for place, cell in enumerate(cells, 1) if str(cell).strip())


def _header(rows: Rows, wanted: set[str]) -> tuple[tuple[int, bool], int]:
    """How like a header the likeliest row is, and its place: the first with most names, and as wide as the data."""
    usual = Counter(_width(cells) for _, cells in rows[:HEADER_WITHIN]).most_common(1)[0][0]
    scores = [(len(wanted & set(map(key, cells))), _width(cells) >= usual > 1) for _, cells in rows[:HEADER_WITHIN]]
    return max(scores), scores.index(max(scores))


def _framed(rows: Rows, wanted: set[str], counted_as: str) -> pd.DataFrame:
    (_, header), *body = rows[_header(rows, wanted)[1] :]
    body = [(line, cells) for line, cells in body if cells != header]  # files joined end to end repeat it
    for line, cells in body:
        if len(cells) > len(header) and _width(cells) > len(header):
            raise InputError(
                f"line {line} has {_width(cells)} fields but the header has {len(header)}. "
                "Quote the values that contain the separator, and name every column."
            )
    lines = pd.Index([line for line, _ in body], name=counted_as)
    table = [(cells + [""] * len(header))[: len(header)] for _, cells in body]
    return pd.DataFrame(table, lines, [str(name).strip() for name in header], dtype=object)
