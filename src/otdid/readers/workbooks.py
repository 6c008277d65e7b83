"""Excel workbooks: the right sheet, with merged cells filled and broken cells marked."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from otdid.errors import InputError
from otdid.readers import headers, unpacking
from otdid.readers.columns import NO_VALUE, key
from otdid.readers.headers import Wanted

MOST_BYTES = 2**30  # of a workbook's unpacked XML, which takes about ten times that in memory
MANY_ZEROS = 0.25  # of a column's formulas


class Percent(float):
    """A number that its cell shows as a percentage."""


class Doubtful(float):
    """A formula's stored 0, which may only stand in for its value."""


def _as_shown(value: Any, number_format: str) -> Any:
    """A percent sign does not multiply if it is quoted, escaped or in brackets, or if it only pads the cell."""
    is_percent = "%" in number_format and "%" in re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", number_format)
    return Percent(value) if is_percent and type(value) in (int, float) else value


def _mark_placeholders(cells: list[list[Any]], formula_places: list[tuple[int, int]]) -> None:
    """XlsxWriter stores 0 for each formula whose value it was not given, and leaves the calculating to Excel.

    A column's zeros are taken for such if they are many, unless it is a dummy. Otherwise they are only in doubt.
    """
    places = pd.DataFrame(formula_places, columns=["row", "column"])
    for j, rows in places.groupby("column")["row"]:
        values = [cells[i][j] for i in rows]
        is_dummy = set(values) == {0, 1}
        are_placeholders = not is_dummy and values.count(0) >= MANY_ZEROS * len(values)
        for i in (i for i in rows if cells[i][j] == 0):
            cells[i][j] = NO_VALUE if are_placeholders else Doubtful(0)


class Sheet(NamedTuple):
    """Rows of cells, and each merged range as its first and past-the-last row, then the same for columns."""

    cells: list[list[Any]]
    merged: list[tuple[int, int, int, int]]


def _xlsx(path: Path) -> dict[str, Sheet]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacking.check_size(sum(member.file_size for member in archive.infolist()), path.stat().st_size, MOST_BYTES)
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("it is an Office document, but no workbook. Copy its table into Excel or a CSV file.")
        books = (archive.read(name) for name in archive.namelist() if name == "xl/workbook.xml")
        awaits_calculation = any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)
    sheets = {}
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about styles that openpyxl lacks
        formulas = openpyxl.load_workbook(file, read_only=True)
        for sheet in openpyxl.load_workbook(file, data_only=True).worksheets:
            # A stray format can stretch a sheet to its last cell, so the rows come from the reader that skips gaps.
            formulas[sheet.title].reset_dimensions()
            cells, formula_places = [], []
            for i, written in enumerate(formulas[sheet.title].values):
                stored = (None if value is None else sheet.cell(i + 1, j) for j, value in enumerate(written, 1))
                cells.append([_stored_value(cell) for cell in stored])
                formula_places += [(i, j) for j, value in enumerate(written) if _is_formula(value)]
            if awaits_calculation:
                _mark_placeholders(cells, formula_places)
            ranges = [(r.min_row - 1, r.max_row, r.min_col - 1, r.max_col) for r in sheet.merged_cells.ranges]
            sheets[sheet.title] = Sheet(cells, ranges)
    return sheets


def _stored_value(cell: Any) -> Any:
    """Of a cell in which something is written. A formula that gave empty text is empty; one never run is marked."""
    if cell is None or cell.value is None:
        return NO_VALUE if cell is not None and cell.data_type == "n" else ""
    return _as_shown(cell.value, cell.number_format)


def _is_formula(written: Any) -> bool:
    return written.startswith("=") if isinstance(written, str) else hasattr(written, "ref")  # an array formula has one


def _xls(path: Path) -> dict[str, Sheet]:
    import xlrd

    content = path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("the workbook is protected by a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=content, formatting_info=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return _as_shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    return {s.name: Sheet([list(map(value, row)) for row in s.get_rows()], s.merged_cells) for s in book.sheets()}


def _framed(sheet: Sheet, wanted: Wanted) -> pd.DataFrame:
    rows = headers.filled(enumerate(sheet.cells))
    (_, header), *body = rows[headers.likeliest(rows, wanted)[1] :]
    size = max(headers.width(cells) for _, cells in rows)
    grid = {row: (cells + [""] * size)[:size] for row, cells in body if cells != header}
    for first, end, left, right in sheet.merged:
        is_note = first in grid and end == first + 1 and sum(cell != "" for cell in grid[first]) == 1
        if first in grid and left < size and not is_note:
            for row in range(first, min(end, len(sheet.cells))):
                if row in grid:
                    grid[row][left:right] = [grid[first][left]] * (min(right, size) - left)
    names = [str(name).strip() for name in (header + [""] * size)[:size]]
    frame = pd.DataFrame(list(grid.values()), pd.Index([row + 1 for row in grid], name="row"), names, dtype=object)
    return frame.iloc[:, wanted.places(names)]


def _in_percent(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
    """12% is 12, as in a text file. A column keeps one unit, though some of its cells may lack the format."""
    cells = frame.to_numpy(object, copy=True)
    places = [j for j, column in enumerate(cells.T) if Percent in set(map(type, column))]
    for j in places:
        cells[:, j] = [float(f"{100 * x:.15g}") if type(x) in (int, float, Percent) else x for x in cells[:, j]]
    return pd.DataFrame(cells, frame.index, frame.columns, dtype=object), {"in_percent": list(frame.columns[places])}


def read(path: Path, wanted: Wanted, sheet: str | None) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The sheet that is named, or the only one that has the most of the wanted columns."""
    sheets = _xlsx(path) if unpacking.head(path).startswith(b"PK") else _xls(path)
    tops = {name: headers.filled(enumerate(each.cells[: 10 * headers.WITHIN])) for name, each in sheets.items()}
    found = {name: headers.likeliest(rows, wanted)[0][0] for name, rows in tops.items() if rows}
    if sheet is None:
        chosen = [name for name, count in found.items() if count == max(found.values())]
    else:
        chosen = [name for name in found if key(name) == key(sheet)]
    if len(chosen) != 1:
        raise InputError(f"name the sheet to read with --sheet. Those with data are: {', '.join(found) or 'none'}.")
    frame, facts = _in_percent(_framed(sheets[chosen[0]], wanted))
    return frame, facts | {"in_doubt": [name for name, column in frame.items() if Doubtful in set(map(type, column))]}
