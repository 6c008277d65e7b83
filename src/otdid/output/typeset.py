"""Write a table as CSV, Markdown, booktabs LaTeX or HTML."""

import html
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from otdid.output import latex


def number(value: float, digits: int = 2) -> str:
    """A mean can lie exactly halfway, as 0.525 does. Rounding it first keeps its last bits from picking the side."""
    return f"{round(float(value), digits + 9):z.{digits}f}".replace("-", "−")


def pair(low: float, high: float, digits: int = 2) -> str:
    return f"({number(low, digits)}, {number(high, digits)})"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\|*_`<\[$~]|&(?=#?\w+;))", r"\\\1", text)


def markdown_table(header: list[str], rows: list[list[str]], stubs: int = 1) -> str:
    """From cells that are Markdown already. The first `stubs` columns are set flush left."""
    rule = [":--"] * stubs + ["--:"] * (len(header) - stubs)
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


@dataclass(frozen=True)
class Table:
    """`data` holds the numbers in full, for the CSV; `header`, `rows` and `note` are what a reader sees.

    The first `stubs` columns name the row and are set flush left.
    """

    data: pd.DataFrame
    header: list[str]
    rows: list[list[str]]
    note: str
    stubs: int = 1

    def save(self, path: Path) -> None:
        if path.suffix == ".csv":
            self.data.to_csv(path, index=False)
        else:
            render = {".md": self.markdown, ".tex": self.latex, ".html": self.html}[path.suffix]
            path.write_text(render(), encoding="utf-8")

    def markdown(self) -> str:
        header, *rows = ([markdown_text(cell) for cell in row] for row in (self.header, *self.rows))
        return f"{markdown_table(header, rows, self.stubs)}\n{markdown_text(self.note)}\n"

    def latex(self) -> str:
        return latex.table(self.header, self.rows, self.note, self.stubs)

    def html(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            kinds = [("" if k < self.stubs else ' class="number"', cell) for k, cell in enumerate(cells)]
            return "<tr>" + "".join(f"<{tag}{kind}>{html.escape(c)}</{tag}>" for kind, c in kinds) + "</tr>\n"

        body = "".join(row(cells, "td") for cells in self.rows)
        return (
            f'<div class="scroll"><table>\n<thead>{row(self.header, "th")}</thead>\n'
            f'<tbody>\n{body}</tbody></table></div>\n<p class="note">{html.escape(self.note)}</p>\n'
        )
