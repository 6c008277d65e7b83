"""The report's Markdown as one HTML file, which needs no other file and no network."""

import base64
import re
from itertools import chain, pairwise, takewhile
from pathlib import Path
from string import Template
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token

from otdid.paper.report.headings import address

WORDY = 70  # characters in a cell, from which a table's rows are stacked on a narrow screen
PNG_WIDTH = slice(16, 20)  # the bytes of a PNG file that hold its width
DOTS_TO_A_PIXEL = 2  # so that the lettering has one size in all figures
PAPERS = ", paper"  # ends the head of a column that has ours beside it
Cell = tuple[Token, str]  # its opening tag, and its text


def _tables(tokens: list[Token]) -> list[tuple[Token, list[list[Cell]]]]:
    """Each table's opening tag, and its rows. The first row is the header."""
    found: list[tuple[Token, list[list[Cell]]]] = []
    for token, following in pairwise(tokens):
        if token.type == "table_open":
            found.append((token, []))
        elif token.type == "tr_open":
            found[-1][1].append([])
        elif token.type in ("th_open", "td_open"):
            shown = (child.content for child in following.children or [] if child.type in ("text", "code_inline"))
            found[-1][1][-1].append((token, "".join(shown)))
    return found


def _label_rows(rows: list[list[Cell]]) -> None:
    """Give each row's first cell the whole of its label, which a phone keeps in view as the table scrolls.

    The labels are the columns that are set flush left. Leading cells that are empty mean "as above".
    """
    stubs = len(list(takewhile(lambda cell: "left" in str(cell[0].attrs.get("style")), rows[0])))
    stubs = 1 if stubs == len(rows[0]) else stubs
    above = [""] * stubs
    for row in rows:
        own = [text for _, text in row[:stubs]]
        blanks = len(list(takewhile(lambda text: not text, own)))
        above = above[:blanks] + own[blanks:]
        row[0][0].attrSet("data-row", ", ".join(filter(None, above)))
        for cell, _ in row[1:stubs]:
            cell.attrJoin("class", "stub")


def _dress(table: Token, rows: list[list[Cell]]) -> None:
    """Say how a narrow screen is to show a table, and mark the values that differ."""
    names = [text for _, text in rows[0]]
    is_wordy = any(len(text) > WORDY for row in rows[1:] for _, text in row)
    is_paired = any(name.endswith(PAPERS) for name in names)
    table.attrSet("class", "wordy" if is_wordy else "paired" if is_paired else "plain")
    if not is_wordy:
        _label_rows(rows)
        for cell, text in chain(*rows):
            if re.fullmatch(r"\S+(-| − )\S+", text):
                cell.attrJoin("class", "word")  # such as "Full-time" or "OT − CiC", which must not break
    for row in rows[1:]:
        for name, (cell, text) in zip(names, row, strict=True):
            if is_wordy or is_paired:
                cell.attrSet("data-label", name if name.endswith("?") else f"{name}:")
            if text.startswith("≠"):
                cell.attrJoin("class", "differs")


def body(markdown: str, images: Path) -> str:
    """`images` is the folder from which the text's paths to its figures start."""
    parser = MarkdownIt().enable("table")
    tokens = parser.parse(markdown)
    for table, rows in _tables(tokens):
        _dress(table, rows)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", address(following.content))
    for token in (child for block in tokens for child in block.children or [] if child.type == "image"):
        content = (images / unquote(str(token.attrs["src"]))).read_bytes()
        token.attrSet("width", int.from_bytes(content[PNG_WIDTH]) // DOTS_TO_A_PIXEL)
        token.attrSet("src", f"data:image/png;base64,{base64.b64encode(content).decode()}")
    text = parser.renderer.render(tokens, parser.options, {})
    text = text.replace("<table", '<div class="scroll" tabindex="0"><table').replace("</table>", "</table></div>")
    # A box that is ticked enlarges its figure, which needs no script.
    return re.sub(r"<img [^<>]*>", r'<label class="zoom"><input type="checkbox"><span>\g<0></span></label>', text)


def page(markdown: str, templates: Path) -> str:
    frame, style = ((templates / name).read_text(encoding="utf-8") for name in ("page.html", "report.css"))
    return Template(frame).substitute(style=style, body=body(markdown, Path()))
