"""Write a table as CSV, Markdown, booktabs LaTeX or HTML."""

import html
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

GREEK = ["alpha", "beta", "gamma", "delta", "epsilon", "theta", "lambda", "mu", "pi", "rho", "sigma", "tau"]
LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {character: f"${character}$" for character in "<>|"}
    | {letter: f"$\\{name}$" for letter, name in zip("αβγδεθλμπρστ", GREEK, strict=True)}
    | {"Δ": r"$\Delta$", "Σ": r"$\Sigma$", "≤": r"$\leq$", "≥": r"$\geq$"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$", "–": "--", "×": r"$\times$", "√": r"$\surd$", "é": r"\'e"}
)
WIDE = 95  # characters that a page holds in normal type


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

    def _by_column(self, stub: str, other: str) -> list[str]:
        return [stub] * self.stubs + [other] * (len(self.header) - self.stubs)

    def markdown(self) -> str:
        header, *rows = ([markdown_text(cell) for cell in row] for row in (self.header, *self.rows))
        return f"{markdown_table(header, rows, self.stubs)}\n{markdown_text(self.note)}\n"

    def latex(self) -> str:
        header, *rows = (" & ".join(c.translate(LATEX) for c in row) + r" \\" for row in (self.header, *self.rows))
        width = sum(max(map(len, column)) + 2 for column in zip(self.header, *self.rows, strict=True))
        lines = [
            r"% Needs \usepackage{booktabs}. \input it inside a table environment.",
            *([r"\footnotesize"] if width > WIDE else []),
            rf"\begin{{tabular}}{{{''.join(self._by_column('l', 'r'))}}}",
            *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
            r"\end{tabular}",
            rf"\par\smallskip{{\footnotesize {self.note.translate(LATEX)}\par}}",
        ]
        return "\n".join(lines) + "\n"

    def html(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            kinds = zip(self._by_column("", ' class="number"'), cells, strict=True)
            return "<tr>" + "".join(f"<{tag}{kind}>{html.escape(c)}</{tag}>" for kind, c in kinds) + "</tr>\n"

        body = "".join(row(cells, "td") for cells in self.rows)
        return (
            f'<div class="scroll"><table>\n<thead>{row(self.header, "th")}</thead>\n'
            f'<tbody>\n{body}</tbody></table></div>\n<p class="note">{html.escape(self.note)}</p>\n'
        )
