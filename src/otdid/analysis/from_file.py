"""Estimate from a file, as the command line and the workflow both do."""

import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

from otdid.analysis.many_periods import event_study
from otdid.analysis.two_periods import estimate
from otdid.design.layout import Layout
from otdid.errors import StretchWarning
from otdid.output import export
from otdid.readers.reading import read_table


def estimate_file(file: str | Path, sheet: str | None = None, encoding: str | None = None, **options: Any) -> Any:
    """`estimate` on the file's table or, given a `cohort`, `event_study`. Warnings are left in `result.warnings`."""
    roles = {field.name: options[field.name] for field in fields(Layout) if field.name in options}
    layout = Layout(**{"group": options.get("cohort")} | roles)  # type: ignore[arg-type]
    frame = read_table(file, layout.column_names, sheet=sheet, encoding=encoding, only=True)
    with warnings.catch_warnings(action="ignore", category=StretchWarning):
        return event_study(frame, **options) if "cohort" in options else estimate(frame, **options)


def run_study(study: str, options: dict[str, Any]) -> dict[str, bytes]:
    """The files of one entry under `studies` in the workflow's config."""
    result = estimate_file(**{name: value for name, value in options.items() if name != "joint"})
    print(f"Study {study}\n{result}")
    return result.files(joint=options.get("joint", False))


def save_study(study: str, options: dict[str, Any], folder: str) -> str:
    """Write them as `--out` does, which spares the user's own files. Returns their names."""
    written = export.write(run_study(study, options), Path(folder, study), keep=Path(options["file"]).expanduser())
    return "".join(f"{path.name}\n" for path in written)
