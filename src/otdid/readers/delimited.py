"""Tables in text. We find the separator and the header, and Arrow parses the rows below it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from otdid.errors import InputError
from otdid.readers import headers
from otdid.readers.headers import Rows, Wanted
from otdid.readers.text import Text, checked, without

DELIMITERS = ",;\t| "
LONGEST_ROW = 2**23  # bytes
SAMPLED = 2**20  # characters from which the layout is told
PADDING = r"(?m)^ +| +(?= |$)"  # all spaces but one between columns that are aligned


class Top(NamedTuple):
    """What the first rows show. The body starts after `lines` lines, and its rows usually have `fields` fields."""

    delimiter: str
    header: list[str]
    lines: int
    fields: int


def _split(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _first_rows(start: str, delimiter: str) -> Rows:
    reader = _split(io.StringIO(start), delimiter)
    rows = headers.filled((reader.line_num, cells) for cells in islice(reader, 3 * headers.WITHIN))
    if not rows:
        raise InputError("the file is empty. It needs a row of column names and rows of data.")

    # R's write.table gives its column of row names no heading. A stray decimal comma must not pass for that.
    (line, header), *body = rows
    one_more = len(body) > 1 and all(len(cells) == len(header) + 1 for _, cells in body[:-1])
    distinct = len({cells[0] for _, cells in body}) == len(body) and any(cells[-1] for _, cells in body)
    quoted = delimiter != "," or re.match(r'".*\n"', start)
    if one_more and distinct and quoted and len(header) > 1:
        return [(line, ["", *header]), *body]
    return rows


def _top(start: str, wanted: Wanted) -> Top:
    """The separator is the one that finds the best header."""
    tops, merits = [], []
    for delimiter in DELIMITERS:
        rows = _first_rows(start, delimiter)
        score, place = headers.likeliest(rows, wanted)
        (line, header), *body = rows[place:]
        usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0] if body else 0
        tops.append(Top(delimiter, [name.strip() for name in header], line, max(usual, len(header))))
        # A title splits at spaces, and a row of data at decimal commas. The true separator finds an earlier header.
        merits.append((score, delimiter != " ", -place))
    return tops[merits.index(max(merits))]


def _single_spaced(start: str, top: Top) -> Top | None:
    """The top of a file in which one space ends each field, so that two enclose a missing value; or None."""
    lines = start.split("\n")[top.lines - 1 :]
    header, *body = filter(any, csv.reader(lines, delimiter=" "))
    lengths = {len(cells) for cells in body}
    if lines[0].startswith('"') and lengths == {len(header) + 1}:  # R's row names
        header = ["", *header]
    return top._replace(header=header, fields=len(header)) if lengths == {len(header)} and all(header[1:]) else None


def _body(text: Text, top: Top, places: list[int]) -> tuple[pa.Table, dict[int, int]]:
    """These columns of every record, as text; and the number of fields in records that do not fit the header."""
    unnamed = range(len(top.header), top.fields)
    places = [*places, *unnamed]
    schema = pa.schema({str(place): pa.large_string() for place in places})
    uneven, misfits = {}, {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        """Arrow takes no row of another length, such as a note below the table."""
        record = row.number - top.lines - 1
        cells: list[str] = next(_split(io.StringIO(row.text), top.delimiter), [])
        uneven[record] = [cells[place] if place < len(cells) else "" for place in places]
        # Between spaces, nothing shows which of a short row's values is the missing one.
        if any(cells[top.fields :]) or (top.delimiter == " " and 1 < headers.width(cells) < len(top.header)):
            misfits[record] = headers.width(cells)
        return "skip"

    names = [str(place) for place in range(top.fields)]
    has_quotes = text.quotes > 0
    reading = arrow_csv.ReadOptions(
        use_threads=False, block_size=LONGEST_ROW, skip_rows=top.lines, column_names=names, encoding=text.encoding
    )
    parsing = arrow_csv.ParseOptions(
        delimiter=top.delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False, invalid_row_handler=set_aside
    )
    converting = arrow_csv.ConvertOptions(column_types=schema, include_columns=schema.names, check_utf8=False)
    with pa.OSFile(str(text.path)) as file:  # given a path, Arrow would unpack it by its ending
        table = arrow_csv.read_csv(file, reading, parsing, converting)
    if uneven:
        records = np.delete(np.arange(len(table) + len(uneven)), list(uneven))
        order = np.append(records, list(uneven)).argsort(kind="stable")
        added = pa.table(list(zip(*uneven.values(), strict=True)), schema=schema)
        table = pa.concat_tables([table, added]).take(order)
    for place in reversed(unnamed):
        record = pc.index(pc.not_equal(pc.utf8_trim_whitespace(table[str(place)]), ""), True).as_py()
        if record >= 0:
            misfits.setdefault(record, place + 1)
    return table, misfits


def _look_like_rows(lines: list[str], top: Top) -> bool:
    """Whether these would all be records if quotation marks meant nothing: as long, and with a column of numbers."""
    rows = [line.rstrip("\n").split(top.delimiter) for line in lines if line.strip()]
    if len(rows) < 2 or {len(cells) for cells in rows} != {top.fields}:
        return False
    return any(all(re.fullmatch(r"[-+\d., ]*\d", cell) for cell in column) for column in zip(*rows, strict=True))


def _lines(text: Text, top: Top, records: int) -> np.ndarray:
    """The line on which each record starts. Stray quotation marks, which make one cell of many rows, are refused."""
    if not text.quotes or (top.lines + records == text.lines and text.quotes % 2 == 0):
        return np.arange(top.lines + 1, top.lines + 1 + records)
    with text.path.open(encoding=text.encoding) as file:
        reader = _split(islice(file, top.lines, None), top.delimiter)
        starts, has_break = [top.lines + 1], False
        for cells in reader:
            starts.append(top.lines + reader.line_num + 1)
            has_break = "\n" in "".join(cells)
        if text.quotes % 2 and has_break:
            raise InputError(f"a quotation mark on line {starts[-2]} is never closed. Close it, or remove it.")
        if len(starts) != records + 1:
            raise InputError(
                "its quotation marks do not pair up. Put none in a value, and no space before a quoted one."
            )
        file.seek(0)
        body = islice(file, top.lines, None)
        for start, end in pairwise(starts):
            lines = list(islice(body, end - start))
            if len(lines) > 1 and _look_like_rows(lines, top):
                raise InputError(
                    f"the quotation marks on lines {start} and {end - 1} make one cell of the rows between them. "
                    'Remove them, or write each as """".'
                )
    return np.array(starts[:-1], dtype=int)


def _hold_data(table: pa.Table, names: list[str]) -> np.ndarray:
    """Which rows are neither empty nor the header again, as in files that were joined end to end."""
    empty, repeated = np.ones((2, len(table)), dtype=bool)
    for name, column in zip(names, table.columns, strict=True):
        if empty.any() or repeated.any():
            trimmed = pc.utf8_trim(column, " \t\u00a0\ufeff")
            empty &= pc.equal(trimmed, "").to_numpy()
            repeated &= pc.equal(trimmed, name).to_numpy()
    return ~(empty | repeated)


def read(path: Path, wanted: Wanted, encoding: str, scratch: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table as text, indexed by line; and its separator."""
    csv.field_size_limit(2**31 - 1)  # an unclosed quotation mark makes one field of the rest of the file
    text = checked(path, encoding, scratch)
    with text.path.open(encoding=text.encoding) as file:
        start = file.read(SAMPLED).lstrip("\ufeff") + file.readline(LONGEST_ROW)
    top = _top(start, wanted)
    if top.delimiter == " " and re.search(r"(?m)^ |  ", start):
        single = _single_spaced(start, top)
        if single:
            top = single
        else:
            text = without(PADDING, text, scratch / "unpadded")
    facts = {"delimiter": top.delimiter}
    if wanted.lacking(top.header) or start.removesuffix("\n").count("\n") < top.lines:  # or there are no rows
        return pd.DataFrame(columns=top.header), facts

    places = sorted({0, *wanted.places(top.header)})  # the first column tells a note from an empty row
    names = [top.header[place] for place in places]
    table, misfits = _body(text, top, places)
    lines = _lines(text, top, len(table))
    if misfits:
        record = min(misfits)
        raise InputError(
            f"line {lines[record]} has {misfits[record]} fields but the header has {len(top.header)}. "
            "Quote the values that contain the separator, write NA for a missing one, and name every column."
        )
    table = table.select(range(len(places)))
    if f'{top.delimiter} "' in start:  # Arrow keeps the quotation marks of a value that follows a space
        table = pa.table([pc.replace_substring_regex(each, r'^ +"(.*)"$', r"\1") for each in table], table.column_names)
    kept = _hold_data(table, names)
    if not kept.all():
        table, lines = table.filter(kept), lines[kept]
    frame = table.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    frame.index, frame.columns = pd.Index(lines, name="line", copy=False), names
    return frame, facts
