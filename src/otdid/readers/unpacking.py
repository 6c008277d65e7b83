"""Turn a pipe or a compressed file into a plain file on disk, within a limit on its size."""

import bz2
import gzip
import lzma
import re
import sys
import zipfile
from pathlib import Path
from typing import IO, Any

from otdid.errors import InputError

MOST_BYTES = 16 * 2**30  # once unpacked; ten million rows of 14 numbers are about 2 GB
# Tables shrink about five times when packed. Past this size, a ratio far beyond that is refused.
FREELY, MOST_RATIO = 256 * 2**20, 200
CHUNK = 2**22
PAPERWORK = r"(.*/)?(readme|licen[cs]e|codebook)"
LAYERS = 3  # of packing. An archive may hold one of R's files, which are compressed themselves
ZIP = b"PK\x03\x04"


def head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)


def check_size(size: int, packed: int | None = None, most: int = MOST_BYTES) -> None:
    if size > most:
        raise InputError(
            f"it is too large: past the limit of {most / 2**30:g} GB once unpacked. Keep only the rows and columns "
            "that you need."
        )
    if packed is not None and size > max(FREELY, MOST_RATIO * packed):
        raise InputError(
            f"it is too large once unpacked: past the limit of {MOST_RATIO} times its own size. If it really is a "
            "table, unpack it yourself or save it as CSV."
        )


def _copied(source: IO[bytes], target: Path, packed: int | None = None) -> Path:
    with target.open("wb") as file:
        while chunk := source.read(CHUNK):
            check_size(file.tell() + len(chunk), packed)
            file.write(chunk)
    return target


def _only_table(path: Path) -> IO[bytes] | None:
    """A zip archive's one data file; None if the archive is itself a workbook."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "xl/workbook.bin" in names or "mimetype" in names:
            raise InputError("binary and OpenDocument workbooks are not read. Save it as .xlsx or CSV.")
        if "[Content_Types].xml" in names:
            return None
        names = [name for name in names if not re.search(r"(^|/)(__MACOSX|\.)|/$", name)]
        for paperwork in (rf"{PAPERWORK}([^.]*|.*\.(txt|md|pdf|html?|docx?|rtf))", f"{PAPERWORK}.*"):
            names = [name for name in names if not re.fullmatch(paperwork, name, re.IGNORECASE)] or names
        if len(names) != 1:
            raise InputError(f"the archive must hold one table, but has: {', '.join(names[:8]) or 'none'}. Unpack it.")
        member = archive.getinfo(names[0])
        if member.flag_bits & 1:
            raise InputError("the archive is protected by a password. Unpack it first.")
        check_size(member.file_size)
        return archive.open(member)


# By a file's first bytes. pandas and Arrow go by its name, and would unpack it with no limit.
OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
    ZIP: _only_table,
}


def plain_file(path: Path, scratch: Path) -> Path:
    """`path` itself or, in `scratch`, what it holds. The path "-" is standard input."""
    if str(path) == "-":
        path = _copied(sys.stdin.buffer, scratch / "input")
    elif not path.is_file():
        with path.open("rb") as pipe:
            path = _copied(pipe, scratch / "input")
    packed = path.stat().st_size
    check_size(packed)
    for layer in range(LAYERS):
        source = next((opener(path) for magic, opener in OPENERS.items() if re.match(magic, head(path))), None)
        if source is None:
            break
        with source:
            path = _copied(source, scratch / f"layer {layer}", packed)
    return path
