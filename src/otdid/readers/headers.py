"""Find the row of column names below any title, and the columns that are asked for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from otdid.readers.columns import key, loose

WITHIN = 100  # rows from the top
Rows = list[tuple[int, list[Any]]]  # each with its line in the file


class Wanted(NamedTuple):
    """The names that the caller will use, and whether to read `only` their columns."""

    names: frozenset[str]
    only: bool

    def lacking(self, header: Sequence[Any]) -> bool:
        return self.only and not self.names <= set(map(loose, header))

    def places(self, header: Sequence[Any]) -> list[int]:
        """The columns to read. If a name is not found that is all of them, for the message to list."""
        everything = not self.only or self.lacking(header)
        return [place for place, name in enumerate(header) if everything or loose(name) in self.names]

    def among(self, header: Sequence[str]) -> list[str]:
        return [header[place] for place in self.places(header)]


def filled(rows: Iterable[tuple[int, list[Any]]]) -> Rows:
    return [(line, cells) for line, cells in rows if width(cells)]


def width(cells: Sequence[Any]) -> int:
    """The place of the last cell that holds anything."""
    return next((place for place in range(len(cells), 0, -1) if key(cells[place - 1])), 0)


def likeliest(rows: Rows, wanted: Wanted) -> tuple[tuple[int, bool], int]:
    """How like a header the likeliest row is, and its place: the first with most names, and as wide as the data."""
    top = [cells for _, cells in rows[:WITHIN]]
    usual = Counter(map(width, top)).most_common(1)[0][0]
    scores = [(len(wanted.names & set(map(loose, cells))), width(cells) >= usual > 1) for cells in top]
    return max(scores), scores.index(max(scores))
