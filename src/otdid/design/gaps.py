"""A user's own marks for a missing value, in a column of any type."""

import csv
import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from otdid.design.coding import Levels
from otdid.errors import InputError
from otdid.readers import columns


def _number(word: str) -> float:
    """NaN, which equals nothing, if the word is no number. A comma is a decimal mark unless three digits follow it."""
    plain = re.sub(r",(?!\d{3}$)", ".", word.replace("−", "-"))
    return float(plain) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf", plain) else np.nan


def _spaced(word: str) -> str:
    """A pattern for the word, with any spaces between its parts."""
    return f"{columns.SPACE}+".join(map(re.escape, word.split()))


def _is_marked(column: pd.Series, word: str, codes: list[Any]) -> np.ndarray:
    """Which cells are this word, the number that it spells, or one of the `codes` that have it as their label."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        by_category = _is_marked(pd.Series(column.cat.categories), word, codes)
        return np.append(by_category, False)[column.cat.codes]
    numbers = [_number(word), *(_number(str(code)) for code in codes)]
    if column.dtype.kind in "iuf":
        numbers += [float(np.float32(each)) for each in numbers if each % 1 > 0]  # once single, and since widened
        precision = f"f{getattr(column.dtype, 'itemsize', 8)}" if column.dtype.kind == "f" else "f8"
        with np.errstate(over="ignore"):
            return np.isin(column.to_numpy(precision, na_value=np.nan), np.array(numbers, precision))

    written, text = columns.text_cells(column)
    is_marked = column.isin(codes).to_numpy(bool, copy=True) if codes else np.zeros(len(column), dtype=bool)
    is_marked[written] |= columns.matches(text, _spaced(word) + "(?:[.,]0{1,2}|[.]0{4,})?")

    # Exact decimals, dates, truth values and numbers among text go by how they print.
    places, names = columns.factorised(column[~written])
    printed = [name.lower() for name in names.to_pylist()]
    is_mark = np.equal(printed, word) | np.isin([_number(name) for name in printed], numbers)
    is_marked[~written] |= is_mark[places]
    return is_marked


def split(text: str) -> list[str]:
    """Marks with commas between them. As in a CSV file, one that holds a comma stands in double quotes."""
    (marks,) = csv.reader([" ".join(text.split())], skipinitialspace=True)
    return [mark.strip() for mark in marks if mark.strip()]


def as_option(mark: str) -> str:
    """The words that give this mark, which `split` reads back."""
    quoted = '"' + mark.replace('"', '""') + '"' if re.search('[,"]', mark) else mark
    return f"--missing={shlex.quote(quoted)} (in Python, missing={[mark]!r})"


class Marks:
    """The marks that were given as `missing`, and how many cells of each column have had each."""

    def __init__(self, given: Any = None) -> None:
        if isinstance(given, Mapping):
            raise InputError("missing takes a list of marks, which hold for every column. It takes no mapping.")
        marks = split(given) if isinstance(given, str) else given
        listed = [] if marks is None else marks if is_list_like(marks) else [marks]
        self.counts: dict[str, Counter[str]] = {columns.label(mark): Counter() for mark in listed}
        self._texts = [mark for mark in listed if isinstance(mark, str)]

    def _refuse_split_cells(self, column: pd.Series) -> None:
        """--missing=-99,9 gives two marks. If a cell reads -99,9, it would stay, and every 9 would go."""
        if len(self._texts) < 2:
            return
        _, text = columns.text_cells(column)
        for first, second in pairwise(self._texts):
            cells = text.filter(columns.matches(text, f"{_spaced(first)},{columns.SPACE}*{_spaced(second)}0*"))
            if len(cells):
                cell = cells[0].as_py()
                raise InputError(
                    f"Column {column.name!r} has {cell!r}, but missing lists {first!r} and {second!r} as two marks. "
                    f"If you mean one, give {as_option(cell)}. If you mean two, exchange their order."
                )

    def from_cells(self, column: pd.Series, name: str, value_labels: dict[Any, str]) -> pd.Series:
        """The column with a gap in place of each mark."""
        for mark, counts in self.counts.items():
            word = columns.key(mark)
            codes = [code for code, label in value_labels.items() if columns.key(label) == word]
            is_marked = _is_marked(column, word, codes) & column.notna().to_numpy()
            if is_marked.any():
                counts[name] += int(is_marked.sum())
                keeps_gaps = column.convert_dtypes() if column.dtype.kind in "iub" else column  # integers stay exact
                column = keeps_gaps.mask(is_marked)
        self._refuse_split_cells(column)
        return column

    def among_numbers(self, values: np.ndarray, name: str) -> np.ndarray:
        """Which are marks, once text has been read as numbers. That finds −99 where it is written $-99.000 or (99)."""
        found = np.zeros(len(values), dtype=bool)
        for mark, counts in self.counts.items():
            is_marked = ~found & (values == _number(columns.key(mark)))
            if is_marked.any():
                counts[name] += int(is_marked.sum())
                found |= is_marked
        return found

    def among_levels(self, levels: Levels, name: str) -> np.ndarray:
        """The same for the rows of a categorical column, whose levels may spell numbers."""
        amounts = [_number(columns.key(level)) for level in levels.stored]
        return self.among_numbers(np.append(amounts, np.nan)[levels.rows], name)

    def taken_from(self, name: str) -> Iterator[str]:
        """For an error about this column, of which a mark may be the cause."""
        for mark, counts in self.counts.items():
            if counts[name]:
                yield (
                    f"The mark {mark!r} in missing has emptied {counts[name]} of its cells. If that is a real value "
                    "here, leave it out of missing, and empty the cells that it should mark in the other columns."
                )

    def notes(self) -> Iterator[str]:
        for mark, counts in self.counts.items():
            places = ", ".join(f"{count} in {name!r}" for name, count in counts.items())
            yield f"Cells with the mark {mark!r} are read as missing: {places or 'there are none'}."
