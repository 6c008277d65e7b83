"""The look of every figure: one colour and line for each series, safe for colour-blind readers and in grey."""

import io
import os
from collections import defaultdict
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from otdid.output.names import label

COLUMN, PAGE = 3.5, 7.0  # widths in inches

# Colours from Okabe and Ito's palette, and Paul Tol's indigo.
LISTED: dict[str, tuple[str, Any]] = {
    "truth": ("#000000", "-"),
    "observed": ("#000000", "-"),
    "ot": ("#0072B2", (0, (4, 1.2))),
    "cic": ("#D55E00", (0, (1, 1))),
    "did": ("#009E73", (0, (5, 1.5, 1, 1.5))),
    "ot_debiased": ("#332288", (0, (6, 1, 1, 1))),
    "ot_local": ("#CC79A7", (0, (7, 1.5))),
    "sinkhorn": ("#56B4E9", (0, (3, 1, 1, 1, 1, 1))),
    "gaussian": ("#E69F00", (0, (2, 1))),
    "control": ("#777777", (0, (2, 2))),
}
SPARE_COLOURS = ("#882255", "#999933", "#44AA99", "#AA4499")  # for series that are not listed, also from Paul Tol
SERIES = defaultdict(lambda: (SPARE_COLOURS[0], "-"), LISTED)
MARKERS = defaultdict(lambda: "h", zip(LISTED, "**os^PvXD<", strict=True))
SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "savefig.dpi": 250,
}


def styled() -> Any:
    """A decorator that draws with these settings and leaves the caller's own alone."""
    return mpl.rc_context(SETTINGS)


class PrintFigure(Figure):
    @styled()
    def write(self, target: str | Path | BinaryIO, format: str) -> None:
        """Write the figure with no date in it, so that the same figure gives the same bytes."""
        self.savefig(target, format=format, metadata={"CreationDate": None} if format == "pdf" else None)

    def save(self, path: str | Path) -> None:
        self.write(Path(os.path.expanduser(path)), Path(path).suffix[1:].lower() or "png")

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        buffer = io.BytesIO()
        self.write(buffer, "png")
        return buffer.getvalue()

    def legend_above(self, columns: int = 4) -> None:
        """One legend for all panels, outside them so that it covers no data."""
        entries = {
            text: handle for axes in self.axes for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        self.legend(entries.values(), entries, loc="outside upper center", ncols=columns)


def panels(
    width: float, height: float, rows: int = 1, columns: int = 1, **shared: Any
) -> tuple[PrintFigure, np.ndarray]:
    """A figure and its axes, flat and in reading order."""
    figure = PrintFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(wspace=0.05))
    return figure, figure.subplots(rows, columns, squeeze=False, **shared).ravel()


def line(series: str) -> dict[str, Any]:
    """Keyword arguments that draw a series in its own colour and line."""
    colour, dashes = SERIES[series]
    return {"color": colour, "linestyle": dashes, "label": label(series)}


def plain(text: object) -> str:
    """A user's text, which matplotlib must not read as a formula."""
    return str(text).replace("$", r"\$")
