"""Text tables. We find the encoding, the separator and the header; Arrow reads the body."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from otdid.errors import InputError
from otdid.readers import headers, unpacking
from otdid.readers.headers import Rows, Wanted

DELIMITERS = ",;\t| "
LONGEST_ROW = 2**23  # bytes
SAMPLED = 2**20  # bytes from which the layout is told
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ASSUMED = "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding."
NO_TABLE = "it is no table in a format that otdid reads: it holds binary data. Save it as CSV or Excel."


class Top(NamedTuple):
    """What the first rows show. The body starts after `lines` lines, and its rows usually have `fields` fields."""

    delimiter: str
    header: list[str]
    lines: int
    fields: int


def _marked_encoding(start: bytes) -> str | None:
    for mark, name in MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > max(len(start[:400]) / 4, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _rewritten(path: Path, target: Path, encoding: str, *, errors: str = "strict", aligned: bool = False) -> Path:
    """A copy in UTF-8 without an end-of-file mark and, if columns are `aligned` by spaces, with single ones."""
    with path.open(encoding=encoding, errors=errors) as source, target.open("w", encoding="utf-8") as copy:
        while text := (source.read(unpacking.CHUNK) + source.readline(LONGEST_ROW)).rstrip("\x1a\0"):
            if "\0" in text:
                raise InputError(NO_TABLE)
            copy.write(re.sub(r"(?m)^ +| +(?= |$)", "", text) if aligned else text)
    return target


def _counts(path: Path) -> Counter[str]:
    """Lines, quotation marks and control characters. Raises unless the file is UTF-8."""
    decoder, counts, chunk = codecs.getincrementaldecoder("utf-8")(), Counter[str](), b""
    with path.open("rb") as file:
        for chunk in iter(lambda: file.read(unpacking.CHUNK), b""):
            decoder.decode(chunk)
            counts["control"] += b"\0" in chunk or b"\x1a" in chunk
            counts["quotes"] += chunk.count(b'"') if b'"' in chunk else 0
            counts["lines"] += chunk.count(b"\n")
    decoder.decode(b"", final=True)
    counts["lines"] += not chunk.endswith(b"\n")
    return counts


def _in_utf8(path: Path, encoding: str | None, target: Path) -> tuple[Path, Counter[str], list[str]]:
    """The file or a copy, its `_counts`, and a note if the encoding had to be assumed."""
    notes = []
    if named := encoding or _marked_encoding(unpacking.head(path)):
        try:
            _rewritten(path, target, named)
        except (LookupError, UnicodeError) as error:
            raise InputError(f"it cannot be read as {named} ({error}). Give another --encoding, or none.") from None
    else:
        try:
            if not (counts := _counts(path))["control"]:
                return path, counts, []
            _rewritten(path, target, "utf-8")
        except UnicodeDecodeError:
            _rewritten(path, target, "cp1252", errors="replace")
            notes = [ASSUMED]
    return target, _counts(target), notes


def _split(lines: Any, delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _with_row_names(rows: Rows, text: str, delimiter: str) -> Rows:
    """R's write.table gives its column of row names no heading. A stray decimal comma must not pass for that."""
    (line, header), *body = rows
    one_more = len(body) > 1 and all(len(cells) == len(header) + 1 for _, cells in body[:-1])
    distinct = len({cells[0] for _, cells in body}) == len(body) and any(cells[-1] for _, cells in body)
    quoted = delimiter != "," or re.match(r'".*\r?\n"', text)
    return [(line, ["", *header]), *body] if one_more and distinct and quoted and len(header) > 1 else rows


def _top(text: str, wanted: Wanted) -> Top:
    found = {}
    for delimiter in DELIMITERS:
        reader = _split(io.StringIO(text, newline=None), delimiter)
        rows = headers.filled((reader.line_num, cells) for cells in islice(reader, 3 * headers.WITHIN))
        if not rows:
            raise InputError("the file is empty. It needs a row of column names and rows of data.")
        found[delimiter] = _with_row_names(rows, text, delimiter)

    def merit(delimiter: str) -> tuple[tuple[int, bool], float]:
        """Under decimal commas a row of data can pass for a header. The true separator finds an earlier one."""
        score, place = headers.likeliest(found[delimiter], wanted)
        return score, -np.inf if delimiter == " " else -place  # a title has spaces

    delimiter = max(found, key=merit)
    (line, header), *body = found[delimiter][headers.likeliest(found[delimiter], wanted)[1] :]
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0] if body else 0
    return Top(delimiter, [name.strip() for name in header], line, max(usual, len(header)))


def _single_spaced(text: str, top: Top) -> Top | None:
    """The top of a file in which one space ends each field, so that two enclose a missing value; or None."""
    lines = text.splitlines()[top.lines - 1 : -1 if len(text) > SAMPLED / 2 else None]
    header, *body = filter(any, csv.reader(lines, delimiter=" "))
    lengths = {len(cells) for cells in body}
    if lines[0].startswith('"') and lengths == {len(header) + 1}:  # R's row names
        header = ["", *header]
    return top._replace(header=header, fields=len(header)) if lengths == {len(header)} and all(header[1:]) else None


def _body(path: Path, top: Top, places: list[int], *, quoted: bool) -> pa.Table:
    """These columns of every record below the header, as text. Rows of another length are split by Python."""
    odd: dict[int, list[str]] = {}

    def keep(row: arrow_csv.InvalidRow) -> str:
        cells: list[str] = next(_split(io.StringIO(row.text), top.delimiter), [])
        # Between spaces, nothing shows which of a short row's values is the missing one.
        is_unclear = any(cells[top.fields :]) or (top.delimiter == " " and 1 < headers.width(cells) < len(top.header))
        beyond = str(headers.width(cells)) if is_unclear else ""
        odd[row.number - 1] = [cells[place] if place < len(cells) else "" for place in places] + [beyond]
        return "skip"

    with path.open(encoding="utf-8", newline="") as file:
        start = sum(len(line.encode()) for line in islice(file, top.lines))
    names = [str(place) for place in places]
    schema = pa.schema(dict.fromkeys(names, pa.large_string()))
    table = schema.empty_table()
    if start < path.stat().st_size:
        with pa.OSFile(str(path)) as file:
            file.seek(start)
            table = arrow_csv.read_csv(
                file,
                arrow_csv.ReadOptions(
                    use_threads=False, block_size=LONGEST_ROW, column_names=[str(k) for k in range(top.fields)]
                ),
                arrow_csv.ParseOptions(
                    delimiter=top.delimiter,
                    newlines_in_values=quoted,
                    ignore_empty_lines=False,
                    invalid_row_handler=keep,
                ),
                arrow_csv.ConvertOptions(column_types=schema, include_columns=names, check_utf8=False),
            )
    if not odd:
        return table
    table = table.append_column("beyond", pa.repeat(pa.scalar("", pa.large_string()), len(table)))
    added = pa.table(list(zip(*odd.values(), strict=True)), schema=table.schema)
    is_odd = np.zeros(len(table) + len(odd), dtype=bool)
    is_odd[list(odd)] = True
    return pa.concat_tables([table, added]).take(np.where(is_odd, len(table) + is_odd.cumsum(), (~is_odd).cumsum()) - 1)


def _look_like_rows(lines: list[str], top: Top) -> bool:
    """Whether these would all be records if quotation marks meant nothing: as long, and with a column of numbers."""
    rows = [line.rstrip("\n").split(top.delimiter) for line in lines if line.strip()]
    if len(rows) < 2 or {len(cells) for cells in rows} != {top.fields}:
        return False
    return any(all(re.fullmatch(r"[-+\d., ]*\d", cell) for cell in column) for column in zip(*rows, strict=True))


def _refuse_swallowed_rows(path: Path, top: Top, starts: np.ndarray) -> None:
    """Two stray quotation marks, such as ditto marks, make one cell of the rows between them."""
    with path.open(encoding="utf-8") as file:
        body = islice(file, top.lines, None)
        for start, end in pairwise(starts.tolist()):
            lines = list(islice(body, end - start))
            if len(lines) > 1 and _look_like_rows(lines, top):
                raise InputError(
                    f"the quotation marks on lines {start} and {end - 1} make one cell of the rows between them. "
                    'Remove them, or write each as """".'
                )


def _lines(path: Path, top: Top, records: int, counts: Counter[str]) -> np.ndarray:
    """The line on which each record starts. Only a quoted line break makes that more than counting."""
    if not counts["quotes"] or (top.lines + records == counts["lines"] and counts["quotes"] % 2 == 0):
        return np.arange(records) + top.lines + 1
    with path.open(encoding="utf-8") as file:
        reader = _split(islice(file, top.lines, None), top.delimiter)
        ends = [(reader.line_num, "\n" in "".join(row)) for row in reader]
    starts = [1, *(end + 1 for end, _ in ends)]
    if counts["quotes"] % 2 and ends and ends[-1][1]:
        raise InputError(f"a quotation mark on line {starts[-2] + top.lines} is never closed. Close it, or remove it.")
    if len(starts) != records + 1:
        raise InputError("its quotation marks do not pair up. Put none in a value, and no space before a quoted one.")
    _refuse_swallowed_rows(path, top, np.array(starts) + top.lines)
    return np.array(starts[:-1], dtype=int) + top.lines


def read(path: Path, wanted: Wanted, encoding: str | None, scratch: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table as text, indexed by line; and its separator and any notes."""
    path, counts, notes = _in_utf8(path, encoding, scratch / "utf8")
    csv.field_size_limit(max(min(path.stat().st_size + 1, 2**31 - 1), csv.field_size_limit()))
    text = unpacking.head(path, SAMPLED).decode(errors="ignore").lstrip("\ufeff")
    top = _top(text, wanted)
    if top.delimiter == " " and re.search(r"(?m)^ |  ", text):
        if single := _single_spaced(text, top):
            top = single
        else:
            path = _rewritten(path, scratch / "spaced", "utf-8-sig", aligned=True)
    facts = {"delimiter": top.delimiter, "notes": notes}
    if wanted.lacking(top.header):
        return pd.DataFrame(columns=top.header), facts

    # The first column tells a note or a row of gaps from an empty row, and the unnamed ones must be empty.
    named = sorted({0, *wanted.places(top.header)})
    table = _body(path, top, [*named, *range(len(top.header), top.fields)], quoted=counts["quotes"] > 0)
    lines = _lines(path, top, len(table), counts)
    for name in reversed(table.column_names[len(named) :]):
        if (at := pc.index(pc.not_equal(pc.utf8_trim_whitespace(table[name]), ""), True).as_py()) >= 0:
            fields = table[name][at] if name == "beyond" else int(name) + 1
            raise InputError(
                f"line {lines[at]} has {fields} fields but the header has {len(top.header)}. "
                "Quote the values that contain the separator, write NA for a missing one, and name every column."
            )
    columns = table.columns[: len(named)]
    if f'{top.delimiter} "' in text:
        columns = [pc.replace_substring_regex(column, r'^ +"(.*)"$', r"\1") for column in columns]
    empty, repeated = np.ones((2, len(table)), dtype=bool)
    for place, column in zip(named, columns, strict=True):
        if empty.any() or repeated.any():  # files joined end to end repeat the header
            trimmed = pc.utf8_trim(column, " \t\u00a0\ufeff")
            empty &= pc.equal(trimmed, "").to_numpy()
            repeated &= pc.equal(trimmed, top.header[place]).to_numpy()
    table, kept = pa.table(columns, table.column_names[: len(named)]), ~(empty | repeated)
    frame = (table if kept.all() else table.filter(kept)).to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    frame.index, frame.columns = pd.Index(lines[kept], name="line"), [top.header[place] for place in named]
    return frame, facts
