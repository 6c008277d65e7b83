"""A result as files."""

import io
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.errors import InputError

SUMMARY = "summary.txt"


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which marks it as text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell


def as_csv(frame: pd.DataFrame) -> str:
    return frame.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def contents_of(summary: str, tables: dict[str, pd.DataFrame], figures: dict[str, Any]) -> dict[str, bytes]:
    """Every file's content by its name, so that nothing is written until all of it exists."""
    found = {SUMMARY: f"{summary}\n".encode()}
    found |= {f"{name}.csv": as_csv(table).encode() for name, table in tables.items()}
    for name, figure in figures.items():
        for suffix in ("png", "pdf"):
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # a letter that the font lacks
                figure.write(buffer := io.BytesIO(), suffix)
            found[f"{name}.{suffix}"] = buffer.getvalue()
    return found


def write(contents: dict[str, bytes], folder: Path) -> list[Path]:
    """Write the files. They replace those of an earlier result, and never any other file."""
    paths = [folder / name for name in contents]
    try:
        earlier = (folder / SUMMARY).is_file() and b"Average effects on the treated" in (folder / SUMMARY).read_bytes()
        taken = [path.name for path in paths if path.exists()]
        if taken and not earlier:
            raise InputError(f"{folder} already holds {', '.join(taken)}, not from otdid. Choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, contents.values(), strict=True):
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return paths
