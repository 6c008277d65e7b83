"""Where a figure's text really lands when it is saved."""

import importlib
import io
from itertools import combinations
from unittest import mock

import pandas as pd
import yaml
from matplotlib.figure import Figure
from matplotlib.text import Text

from otdid.paper.pipeline import catalogue

GAP = 5  # points between two texts on one line, or they read as one


def faults(figure):
    """Each text that leaves the figure, and each two that run into each other."""
    drawn, page = [], []
    draw_text, draw_figure = Text.draw, Figure.draw

    def text(self, renderer):
        draw_text(self, renderer)
        if self.get_visible() and self.get_text().strip():
            drawn.append((self.get_text(), self.get_window_extent(renderer).frozen(), self.get_rotation()))

    def whole(self, renderer):  # the layout is tried before the drawing that counts
        drawn.clear()
        page[:] = self.bbox.frozen(), self.dpi / 72
        draw_figure(self, renderer)

    with mock.patch.object(Text, "draw", text), mock.patch.object(Figure, "draw", whole):
        figure.write(io.BytesIO(), "raw")
    frame, point = page
    assert drawn
    found = [f"{name!r} leaves it" for name, box, _ in drawn if frame.count_contains(box.padded(-1).corners()) < 4]
    boxes = [(name, box.padded(0 if turned else point * GAP / 2, -point / 2)) for name, box, turned in drawn]
    return found + [f"{a!r} meets {b!r}" for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


def exhibit_figures(folder):
    """Every figure whose result files are in a folder, drawn again from them."""
    config = yaml.safe_load((folder / "config.yaml").read_text())
    for exhibit in catalogue.load(folder / catalogue.FILE):
        if exhibit.is_figure and all((folder / file).exists() for file in exhibit.inputs):
            module, _, function = exhibit.call.partition(":")
            frames = {name: [pd.read_csv(folder / file) for file in files] for name, files in exhibit.files.items()}
            tables = {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}
            yield (
                exhibit.id,
                getattr(importlib.import_module(f"otdid.{module}"), function)(**tables, **exhibit.arguments(config)),
            )
