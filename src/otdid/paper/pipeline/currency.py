"""What a result depends on beyond its input files, and whether the extensions on disk are still current."""

import hashlib
import json
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

COMPUTING = ("numpy", "scipy", "pandas", "POT")
DRAWING = ("matplotlib", "seaborn")
READING = ("pyarrow", "openpyxl", "xlrd")


@cache
def versions(*packages: str) -> dict[str, str]:
    return {"Python": platform.python_version()} | {name: metadata.version(name) for name in packages}


def digest(path: str | Path) -> str | None:
    try:
        with Path(path).expanduser().open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def fingerprint(code: Iterable[str], settings: dict[str, Any]) -> str:
    parts = [sorted({str(digest(file)) for file in code}), settings, versions(*COMPUTING, *DRAWING)]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def record(settings: dict[str, Any], made_by: str, files: list[str]) -> str:
    """The settings, and beside them the fingerprint of all that made these files and the hash of each."""
    return json.dumps(settings | {"made_by": made_by, "files": {file: digest(file) for file in files}}, sort_keys=True)


def is_current(path: Path, **made: Any) -> bool:
    return path.exists() and path.read_text(encoding="utf-8") == record(**made)
