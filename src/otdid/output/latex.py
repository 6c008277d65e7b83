"""A table as LaTeX that fits the text of a standard article, with no package but booktabs.

Heads and row labels are broken into lines, and the type gets smaller. Columns that still do not fit go into a second
table below the first, which repeats the labels. Widths are estimated in ems of Computer Modern.
"""

import math
from collections.abc import Iterator, Sequence

from otdid.output.latex_letters import LATEX, engine_comment

# Sizes of type, each with the ems that a line holds in an article of 10, 11 or 12 points.
ROOM = {r"\normalsize": 32, r"\fontsize{8}{9.5}": 40, r"\fontsize{7}{8}": 43, r"\fontsize{6}{7}": 46.5}
LINES = dict(zip(ROOM, (32, 52, 62, 72), strict=True))  # that a page holds beside the rules and a note
EMS = {" .,:;'ilj": 0.32, "()ftrs-": 0.4, "0123456789aceogvxyz": 0.51, "bdhknpqu": 0.56, "mMW%": 0.92}  # others: 0.78
GAP = 0.7  # ems between two columns
LABEL = 7  # ems below which a row's label is not broken
FEW_ROWS = 30  # in all parts of a short table
ROW_END = r" \\"


def _width(text: str) -> float:
    return sum(next((ems for kind, ems in EMS.items() if character in kind), 0.78) for character in text)


def _unbroken_width(column: Sequence[str]) -> float:
    return max(map(_width, column)) + GAP


def _least_width(column: Sequence[str], *, is_label: bool) -> float:
    head, *cells = column
    words = [word for text in (column if is_label else [head]) for word in text.split()]
    widest = max(map(_width, cells), default=0)
    return max([*map(_width, words), min(widest, LABEL) if is_label else widest]) + GAP


def _set(text: str, width: float, placing: str) -> str:
    """One cell, in as many lines as its column's width needs. `placing` is a tabular's, such as "[t]{@{}l@{}}"."""
    lines: list[str] = []
    for word in text.split():
        if lines and _width(f"{lines[-1]} {word}") + GAP <= width + 1e-9:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    broken = r"\\".join(line.translate(LATEX) for line in lines)
    return rf"\begin{{tabular}}{placing}{broken}\end{{tabular}}" if len(lines) > 1 else broken


def _column(texts: Sequence[str], width: float, side: str) -> list[str]:
    """The head's lines end at the rule, and a cell's lines start at its row."""
    head, *cells = texts
    return [_set(head, width, f"[b]{{@{{}}{side}@{{}}}}"), *(_set(c, width, f"[t]{{@{{}}{side}@{{}}}}") for c in cells)]


def _height(text: str) -> int:
    """In lines, of the rows in a text. A row is as high as its highest cell."""
    rows = [line.removesuffix(ROW_END) for line in text.splitlines() if line.endswith(ROW_END)]
    return sum(1 + max(cell.count(r"\\") for cell in row.split(" & ")) for row in rows)


def _pages(rows: list[str], most_lines: int) -> Iterator[list[str]]:
    page: list[str] = []
    lines = 0
    for row in rows:
        height = _height(row)
        if page and lines + height > most_lines:
            yield page
            page, lines = [], 0
        page.append(row)
        lines += height
    if page:
        yield page


def _tabulars(columns: list[Sequence[str]], stubs: int, size: str) -> Iterator[str]:
    """One for each page. Room that is left widens the labels, and then the heads, until they need no break."""
    sides = ["l" if k < stubs else "r" for k in range(len(columns))]
    widths = [_least_width(column, is_label=k < stubs) for k, column in enumerate(columns)]
    for k, column in enumerate(columns):
        widths[k] += max(0, min(_unbroken_width(column) - widths[k], ROOM[size] - sum(widths)))
    header, *rows = (" & ".join(row) + ROW_END for row in zip(*map(_column, columns, widths, sides), strict=True))
    start = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule", header, r"\midrule"]
    for page in _pages(rows, LINES[size] - _height(header)):
        yield "\n".join([*start, *page, r"\bottomrule", r"\end{tabular}"])


def _parts(widths: list[float], stubs: int, room: float) -> list[list[int]]:
    """The columns of each table: the labels, and an equal share of the others. The tables are as few as will fit."""
    labels, others = list(range(stubs)), list(range(stubs, len(widths)))
    for count in range(1, len(others) + 1):
        share = math.ceil(len(others) / count)
        parts = [labels + others[first : first + share] for first in range(0, len(others), share)]
        if share == 1 or all(sum(widths[k] for k in part) <= room for part in parts):
            return parts
    return [labels]


def table(header: list[str], rows: list[list[str]], note: str, stubs: int) -> str:
    columns: list[Sequence[str]] = list(zip(header, *rows, strict=True))
    widths = [_least_width(column, is_label=k < stubs) for k, column in enumerate(columns)]
    # Larger type is taken only if it leaves room for half of what the labels would like beyond their least width.
    wanted = sum(widths) + (sum(map(_unbroken_width, columns[:stubs])) - sum(widths[:stubs])) / 2
    *_, small, smallest = ROOM
    size = next((size for size, room in ROOM.items() if wanted <= room), smallest)
    parts = _parts(widths, stubs, ROOM[size])
    if 1 < len(parts) <= FEW_ROWS / max(len(rows), 1) and parts == _parts(widths, stubs, ROOM[small]):
        size = small  # a short table that is split anyway gains nothing from the smallest type
    pieces = [piece for part in parts for piece in _tabulars([columns[k] for k in part], stubs, size)]

    is_long = sum(map(_height, pieces)) > LINES[size]
    place = "outside any table environment, as it needs more than a page" if is_long else "inside a table environment"
    note_size = r"\footnotesize" if size == r"\normalsize" else ""
    lines = [
        rf"% Needs \usepackage{{booktabs}}. \input it {place}.",
        *engine_comment("".join([*header, *(cell for row in rows for cell in row), note])),
        rf"\begingroup{size}\selectfont\setlength{{\tabcolsep}}{{{GAP / 2}em}}\setlength{{\parindent}}{{0pt}}",
        "\n\\par\\medskip\n".join(pieces),
        rf"\par\smallskip{{{note_size}\raggedright {note.translate(LATEX)}\par}}",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"
