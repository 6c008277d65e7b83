"""How a fresh file differs from its copy in the reference, for each format."""

import difflib
import html
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

# The same seed and pins give the same plans; another processor may round differently.
RELATIVE, ABSOLUTE = 1e-4, 1e-6
SHADE = 0.05  # of full scale. Rounding can change a pixel on a line's edge by less, and no pixel may change by more
TOLERANCES = (
    f"Numbers in CSV files may differ by {RELATIVE:g} of their size plus {ABSOLUTE:g}, and a figure's pixels by "
    f"{SHADE:.0%} of full scale. Text may not differ."
)
PDF_SCALE = 2  # pixels to a point
MOST_LINES = 6  # shown of a text's differences


def _pixels(file: Path) -> np.ndarray:
    """A PNG or PDF figure as an array of shape (height, width, colours), with values from 0 to 1."""
    if file.suffix == ".png":
        from matplotlib.image import imread

        return imread(file)
    import pypdfium2

    pages = pypdfium2.PdfDocument(file.read_bytes())
    return np.vstack([page.render(scale=PDF_SCALE).to_numpy() / 255 for page in pages])


def _of_figures(fresh: Path, reference: Path) -> Iterator[str]:
    new, old = _pixels(fresh), _pixels(reference)
    if new.shape != old.shape:
        yield "its size differs"
        return
    count = (np.abs(new - old).max(axis=-1) > SHADE).sum()
    if count:
        yield f"{count:,} of its pixels differ"


def _of_tables(fresh: Path, reference: Path) -> Iterator[str]:
    new, old = (pd.read_csv(file, dtype=str, keep_default_na=False) for file in (fresh, reference))
    if list(new.columns) != list(old.columns) or len(new) != len(old):
        yield f"{len(new)} rows of {', '.join(new.columns)}; the reference has {len(old)} of {', '.join(old.columns)}"
        return
    a, b = (frame.apply(pd.to_numeric, errors="coerce").to_numpy(float) for frame in (new, old))
    same = (new == old).to_numpy() | np.isclose(a, b, rtol=RELATIVE, atol=ABSOLUTE)
    for row, column in np.argwhere(~same):
        place = f"line {row + 2} ({new.iat[row, 0]}), {new.columns[column]}"
        yield f"{place}: {new.iat[row, column]!r}, but {old.iat[row, column]!r} in the reference"


def of_texts(fresh: str, reference: str) -> Iterator[str]:
    lines = islice(difflib.unified_diff(reference.splitlines(), fresh.splitlines(), n=0), 2, None)  # without the heads
    for line in islice((line for line in lines if not line.startswith("@@")), MOST_LINES):
        yield f"only {'this run' if line[0] == '+' else 'the reference'} has {line[1:]!r}"


def visible(page: str) -> str:
    """The text of a page of HTML."""
    return html.unescape(re.sub(r"<[^<>]*>", "", page)).strip()


def _of_files(fresh: Path, reference: Path) -> Iterator[str]:
    if fresh.suffix in (".png", ".pdf"):
        return _of_figures(fresh, reference)
    if fresh.suffix == ".csv":
        return _of_tables(fresh, reference)
    return of_texts(fresh.read_text(encoding="utf-8"), reference.read_text(encoding="utf-8"))


def between(fresh: Path, reference: Path) -> list[str]:
    try:
        if fresh.read_bytes() == reference.read_bytes():
            return []
        found = list(_of_files(fresh, reference))
    except (OSError, ValueError, SyntaxError, RuntimeError):  # the last two for a damaged PNG and PDF
        found = [f"{reference} is missing or unreadable; restore it with git"]
    return [f"{fresh}: {text}" for text in found]
