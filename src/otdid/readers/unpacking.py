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
OPENERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ\0": lzma.open}


def head(path: Path, size: int = 4096) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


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


def _decompressed(path: Path, target: Path, packed: int) -> Path:
    for magic, opener in OPENERS.items():
        if re.match(magic, head(path)):
            with opener(path) as source:
                return _copied(source, target, packed)
    return path


def _only_table(archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    """The archive's one data file; None if the archive is itself a workbook."""
    names = archive.namelist()
    if "xl/workbook.bin" in names or "mimetype" in names:
        raise InputError("binary and OpenDocument workbooks are not read. Save it as .xlsx or CSV.")
    if "[Content_Types].xml" in names:
        return None
    found = [name for name in names if not re.search(r"(^|/)(__MACOSX|\.)|/$", name)]
    for beside_the_table in (rf"{PAPERWORK}([^.]*|.*\.(txt|md|pdf|html?|docx?|rtf))", f"{PAPERWORK}.*"):
        if len(found) > 1:
            found = [name for name in found if not re.fullmatch(beside_the_table, name, re.IGNORECASE)] or found
    if len(found) != 1:
        raise InputError(f"the archive must hold one table, but has: {', '.join(found[:8]) or 'none'}. Unpack it.")
    if archive.getinfo(found[0]).flag_bits & 1:
        raise InputError("the archive is protected by a password. Unpack it first.")
    return archive.getinfo(found[0])


def plain_file(path: Path, scratch: Path) -> Path:
    """`path` itself or, in `scratch`, what it holds. The path "-" is standard input."""
    if str(path) == "-":
        path = _copied(sys.stdin.buffer, scratch / "input")
    elif not path.is_file():
        with path.open("rb") as pipe:
            path = _copied(pipe, scratch / "input")
    packed = path.stat().st_size
    check_size(packed)
    path = _decompressed(path, scratch / "unpacked", packed)
    if head(path).startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            if member := _only_table(archive):
                check_size(member.file_size, packed)
                with archive.open(member) as source:
                    path = _copied(source, scratch / "member", packed)
                path = _decompressed(path, scratch / "unpacked member", packed)  # R's files are compressed themselves
    return path
