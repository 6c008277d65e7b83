"""A result as files."""

import hashlib
import io
import json
import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.errors import InputError
from otdid.output import first_format

SUMMARY = "summary.txt"
RECORD = ".otdid.json"  # the hash of each file that was written


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which marks it as text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell


def as_csv(frame: pd.DataFrame) -> str:
    text = [name for name in frame if frame[name].dtype.kind not in "biuf"]
    frame = frame.copy()
    frame[text] = frame[text].map(inert)
    return frame.rename(columns=inert).to_csv(index=False, lineterminator="\n")


def stacked(effects: pd.DataFrame, sums: pd.DataFrame) -> pd.DataFrame:
    """The sums' rows below the effects. A column that only the effects have stays empty there, and keeps its type."""
    if sums.empty:
        return effects
    return pd.concat([effects.astype(dict.fromkeys(effects.columns.difference(sums.columns), object)), sums])


def as_records(frame: pd.DataFrame) -> Any:
    """Rows for JSON, which has no NaN."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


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


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _recorded(folder: Path, present: dict[str, Path]) -> dict[str, list[str]] | None:
    """For each file that an earlier result wrote here, the hashes that it may have. None if the record is damaged."""
    try:
        return {name: list(hashes) for name, hashes in json.loads((folder / RECORD).read_bytes())["files"].items()}
    except FileNotFoundError:
        return {name: [_hash(content)] for name, content in first_format.files_among(present).items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        return None


def _replace(path: Path, content: bytes) -> None:
    """In one step, so that an interruption leaves the old content or the new."""
    part = path.with_name(f"{RECORD}.part")
    part.unlink(missing_ok=True)
    part.write_bytes(content)
    part.replace(path)


def _record(folder: Path, *versions: dict[str, str]) -> None:
    files = {name: [each[name] for each in versions if name in each] for each in versions for name in each}
    _replace(folder / RECORD, json.dumps({"version": 2, "files": files}, indent=1).encode())


def _replaceable(folder: Path, hashes: dict[str, str]) -> dict[str, str]:
    """The hashes of the files that an earlier result left and nobody has changed. Refuses to lose any other file."""
    present = {path.name: path for path in folder.glob("*") if path.is_file() and not path.is_symlink()}
    record = _recorded(folder, present)
    known = record or {}
    found = {name: _hash(path.read_bytes()) for name, path in present.items() if name in known or name in hashes}
    ours = {name: own for name, own in found.items() if own in known.get(name, []) or own == hashes.get(name)}
    if taken := ", ".join(name for name in hashes if name not in ours and os.path.lexists(folder / name)):
        why = "not as otdid wrote it" if record is not None else f"which may have been edited, as {RECORD} is damaged"
        raise InputError(f"{folder} already holds {taken}, {why}. Move it, or choose another folder.")
    return ours


def write(contents: dict[str, bytes], folder: Path, *, keep: Path | None = None) -> list[Path]:
    """Write the files. An earlier result's are replaced or removed, and no other file is touched, nor `keep`."""
    hashes = {name: _hash(content) for name, content in contents.items()}
    try:
        kept = keep.resolve().name if keep and keep.resolve().parent == folder.resolve() else ""
        if kept in contents:
            raise InputError(f"Writing to {folder} would replace the input file. Choose another folder.")
        earlier = _replaceable(folder, hashes)
        earlier.pop(kept, None)
        folder.mkdir(parents=True, exist_ok=True)
        _record(folder, earlier, hashes)  # both, in case the writing is interrupted
        for name, content in contents.items():
            _replace(folder / name, content)
        for name in earlier.keys() - contents.keys():
            (folder / name).unlink()
        _record(folder, hashes)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return [folder / name for name in contents]
