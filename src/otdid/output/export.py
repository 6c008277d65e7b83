"""A result as files."""

import hashlib
import io
import json
import os
import shutil
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.errors import InputError, cannot_write
from otdid.output import first_format
from otdid.output.names import inert

SUMMARY = "summary.txt"
RECORD = ".otdid.json"  # the hash of each file that was written


def as_csv(frame: pd.DataFrame) -> str:
    text = [name for name in frame if frame[name].dtype.kind not in "biuf"]
    frame = frame.copy()
    frame[text] = frame[text].map(inert)
    # The writer quotes a cell only for the characters that end its lines, so it gets both. Outside quotes, one stays.
    pieces = frame.rename(columns=inert).to_csv(index=False, lineterminator="\r\n").split('"')
    pieces[::2] = [piece.replace("\r\n", "\n") for piece in pieces[::2]]
    return '"'.join(pieces)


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


def _record(*versions: dict[str, str]) -> bytes:
    files = {name: [each[name] for each in versions if name in each] for each in versions for name in each}
    return json.dumps({"version": 2, "files": files}, indent=1).encode()


def _put_in_place(files: list[tuple[str, bytes | None]], folder: Path) -> None:
    """Write these in turn, or remove those with no content. Nothing is touched until all are on the disk."""

    def clear() -> None:
        for part in folder.glob(f"{RECORD}.part*"):
            part.unlink()

    clear()
    try:
        for k, (name, content) in enumerate(files):
            (folder / f"{RECORD}.part{k}").write_bytes(content or b"")
            if (folder / name).exists():
                shutil.copymode(folder / name, folder / f"{RECORD}.part{k}")
        for k, (name, content) in enumerate(files):
            if content is None:
                (folder / name).unlink()
            else:
                (folder / f"{RECORD}.part{k}").replace(folder / name)
    finally:
        clear()


def _replaceable(folder: Path, hashes: dict[str, str]) -> dict[str, str]:
    """The hashes of the files that an earlier result left and nobody has changed. Refuses to lose any other file."""
    present = {path.name: path for path in folder.glob("*") if path.is_file() and not path.is_symlink()}
    record = _recorded(folder, present)
    known = record or {}
    found = {name: _hash(path.read_bytes()) for name, path in present.items() if name in known or name in hashes}
    ours = {name: own for name, own in found.items() if own in known.get(name, []) or own == hashes.get(name)}
    taken = ", ".join(name for name in hashes if name not in ours and os.path.lexists(folder / name))
    if taken:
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
        outdated = [(name, None) for name in earlier.keys() - contents.keys()]
        both = _record(earlier, hashes)  # in case the process is killed on the way
        _put_in_place([(RECORD, both), *contents.items(), *outdated, (RECORD, _record(hashes))], folder)
    except OSError as error:
        raise InputError(cannot_write(error, f"to {folder}")) from None
    return [folder / name for name in contents]
