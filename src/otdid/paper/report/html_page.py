"""The report's Markdown as one HTML file, which needs no other file and no network."""

import base64
from itertools import pairwise
from pathlib import Path
from string import Template

from markdown_it import MarkdownIt
from markdown_it.token import Token

WORDY = 70  # characters in a cell, from which a table's rows are stacked on a narrow screen
PNG_WIDTH = slice(16, 20)  # the bytes of a PNG file that hold its width
DOTS_TO_A_PIXEL = 2  # so that the lettering has one size in all figures


def _dress_tables(tokens: list[Token]) -> None:
    """Give each cell its column's name, and mark the wordy tables and the values that differ."""
    for token, following in pairwise(tokens):
        if token.type == "table_open":
            table, names, cells = token, [], 0
        elif token.type == "th_open":
            names.append(following.content)
        elif token.type == "td_open":
            name = names[cells % len(names)]
            token.attrSet("data-label", name if name.endswith("?") else f"{name}:")
            cells += 1
            if following.content.startswith("**≠"):
                token.attrSet("class", "differs")
            if len(following.content) > WORDY:
                table.attrSet("class", "wordy")


def body(markdown: str, images: Path) -> str:
    """`images` is the folder from which the text's paths to its figures start."""
    parser = MarkdownIt().enable("table")
    tokens = parser.parse(markdown)
    _dress_tables(tokens)
    for token in (child for block in tokens for child in block.children or [] if child.type == "image"):
        content = (images / str(token.attrs["src"])).read_bytes()
        token.attrSet("width", int.from_bytes(content[PNG_WIDTH]) // DOTS_TO_A_PIXEL)
        token.attrSet("src", f"data:image/png;base64,{base64.b64encode(content).decode()}")
    text = parser.renderer.render(tokens, parser.options, {})
    return text.replace("<table", '<div class="scroll"><table').replace("</table>", "</table></div>")


def page(markdown: str, templates: Path) -> str:
    frame, style = ((templates / name).read_text(encoding="utf-8") for name in ("page.html", "report.css"))
    return Template(frame).substitute(style=style, body=body(markdown, Path()))
