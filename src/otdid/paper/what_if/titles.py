"""Give answers their titles. This is a step of its own, so that a new title estimates nothing."""

import csv
import io
from pathlib import Path

from otdid.output.names import inert


def added(file: str, titles: dict[str, str]) -> str:
    """The answers' CSV file, with each what-if's title in that column. Every other cell keeps its digits."""
    with Path(file).open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        title = " ".join(titles[row["name"]].split())
        writer.writerow(row | {"title": inert(title), "method": inert(row["method"])})
    return text.getvalue()
