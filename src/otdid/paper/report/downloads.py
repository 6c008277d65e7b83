"""Links that hold the data themselves, so that the page needs no other file."""

import base64
import io
import zipfile
from pathlib import Path

FIXED_DATE = (1980, 1, 1, 0, 0, 0)  # so that the same files give the same bytes


def has_a_row_per_restaurant(file: str) -> bool:
    """The page must not hold such a table, because the survey is not ours to pass on."""
    with Path(file).open(encoding="utf-8") as lines:
        return "restaurant" in lines.readline().strip().split(",")


def _link(text: str, name: str, kind: str, content: bytes) -> str:
    return f'<a download="{name}" href="data:{kind};base64,{base64.b64encode(content).decode()}">{text}</a>'


def of_file(text: str, file: str) -> str:
    return _link(text, Path(file).name, "text/csv", Path(file).read_bytes())


def of_archive(text: str, name: str, files: list[str]) -> str:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in map(Path, files):
            archive.writestr(zipfile.ZipInfo(file.name, FIXED_DATE), file.read_bytes(), zipfile.ZIP_DEFLATED)
    return _link(text, f"{name}.zip", "application/zip", buffer.getvalue())
