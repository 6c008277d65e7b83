"""Estimate from a file, as the command line and the workflow both do."""

import os
import warnings
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from otdid.analysis.many_periods import event_study
from otdid.analysis.options import check_table
from otdid.analysis.two_periods import estimate
from otdid.design.layout import Layout
from otdid.errors import StretchWarning
from otdid.output import export
from otdid.readers.reading import read_table

TABLE = ("digits", "under")  # the options of `as_table`


def estimate_file(file: str | Path, sheet: str | None = None, encoding: str | None = None, **options: Any) -> Any:
    """`estimate` on the file's table or, given a `cohort`, `event_study`. Warnings are left in `result.warnings`."""
    roles = {field.name: options[field.name] for field in fields(Layout) if field.name in options}
    layout = Layout(**{"group": options.get("cohort")} | roles)  # type: ignore[arg-type]
    frame = read_table(file, layout.column_names, sheet=sheet, encoding=encoding, only=True)
    with warnings.catch_warnings(action="ignore", category=StretchWarning):
        return event_study(frame, **options) if "cohort" in options else estimate(frame, **options)


def table_options(options: dict[str, Any]) -> dict[str, Any]:
    """Take those of `as_table` out of the options, and check them before anything slow is done."""
    table = {name: options.pop(name) for name in TABLE if name in options}
    check_table(**table)
    return table


def files_of(result: Any, table: dict[str, Any], *, joint: bool) -> dict[str, bytes]:
    """The result's files, and its table for a paper if any of that `table`'s options was given."""
    with warnings.catch_warnings(action="ignore", category=StretchWarning):
        files = result.files(joint=joint)
    formats = {"effects.tex": "latex", "effects.md": "markdown"} if table else {}
    return files | {name: result.as_table(format, **table).encode() for name, format in formats.items()}


@dataclass(frozen=True)
class Unsaved:
    """A study's files. The workflow decides whether they are still wanted."""

    files: dict[str, bytes]
    folder: Path
    source: Path

    def save(self, listing: Path) -> None:
        """Write them as `--out` does, which spares the user's own files, and list their names."""
        written = export.write(self.files, self.folder, keep=self.source)
        listing.write_text("".join(f"{path.name}\n" for path in written), encoding="utf-8")


def prepare_study(study: str, options: dict[str, Any], folder: str) -> Unsaved:
    """One entry under `studies` in the workflow's config."""
    options = dict(options)
    joint, table = options.pop("joint", False), table_options(options)
    result = estimate_file(**options)
    files = files_of(result, table, joint=joint)
    print(f"Study {study}\n{result}")
    return Unsaved(files, Path(folder, study), Path(os.path.expanduser(options["file"])))
