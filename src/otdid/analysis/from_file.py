"""Estimate from a file, as the command line and the workflow both do."""

import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

from otdid.analysis.result import Result
from otdid.analysis.two_periods import estimate
from otdid.errors import StretchWarning
from otdid.tables.layout import Layout
from otdid.tables.reading import read_table


def estimate_file(file: str | Path, sheet: str | None = None, encoding: str | None = None, **options: Any) -> Result:
    """`estimate` on the file's table. Its warnings are left for the caller to show, in `result.warnings`."""
    layout = Layout(**{field.name: options[field.name] for field in fields(Layout) if field.name in options})
    frame = read_table(file, layout.column_names, sheet=sheet, encoding=encoding)
    with warnings.catch_warnings(action="ignore", category=StretchWarning):
        return estimate(frame, **options)


def run_study(study: str, options: dict[str, Any]) -> dict[str, bytes]:
    """The files of one entry under `studies` in the workflow's config."""
    result = estimate_file(**{name: value for name, value in options.items() if name != "joint"})
    print(f"Study {study}\n{result}")
    return result.files(joint=options.get("joint", False))
