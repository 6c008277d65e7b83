"""The committed copy of a full run: renew it, or compare a fresh run with it."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.image import imread

from otdid.errors import OtdidError
from otdid.paper.pipeline import catalogue
from otdid.paper.report import pages

GENERATED = "<!-- The target `reference` writes this page from workflow/report/findings.md. Edit that file. -->"
# The same seed and pins give the same plans; another processor may round differently.
RELATIVE, ABSOLUTE = 1e-4, 1e-6
PIXELS, SHADE = 0.001, 0.1  # the share of a figure's pixels that may change by more than this part of full scale


def _copies(root: str, built: list[str]) -> dict[str, Path]:
    """Each result file that the reference holds, and the place of its copy."""
    files = [e.outputs[0] for e in catalogue.load(Path(root, catalogue.FILE)) if e.id in built]
    files = [pages.AUDIT, pages.READINGS, pages.SCORECARD, *files]
    return {file: Path(root, catalogue.REFERENCE, file.removeprefix("results/")) for file in files}


def renew(root: str, built: list[str], settings: dict[str, Any]) -> str:
    folder = Path(root, catalogue.REFERENCE)
    for old in ("tables", "figures"):
        shutil.rmtree(folder / old, ignore_errors=True)
    for file, copy in _copies(root, built).items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in settings.items()]
    (folder / "settings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    text, _ = pages.markdown(root, built, settings, {}, committed=True)
    (folder / "README.md").write_text(f"{GENERATED}\n\n{text}", encoding="utf-8")
    return f"Renewed {folder}. Look at `git diff` before you commit it."


def _figure_differences(fresh: Path, reference: Path) -> Iterator[str]:
    new, old = imread(fresh), imread(reference)
    share = (np.abs(new - old).max(axis=-1) > SHADE).mean() if new.shape == old.shape else 1
    if share > PIXELS:
        yield f"{share:.1%} of the pixels differ"


def _table_differences(fresh: Path, reference: Path) -> Iterator[str]:
    # Notes and the scorecard's evidence only put the other columns and the tables into words.
    new, old = (
        pd.read_csv(file, dtype=str, keep_default_na=False).drop(columns=["note", "evidence"], errors="ignore")
        for file in (fresh, reference)
    )
    if list(new.columns) != list(old.columns) or len(new) != len(old):
        yield f"{len(new)} rows of {', '.join(new.columns)}; the reference has {len(old)} of {', '.join(old.columns)}"
        return
    a, b = (frame.apply(pd.to_numeric, errors="coerce").to_numpy(float) for frame in (new, old))
    same = (new == old).to_numpy() | np.isclose(a, b, rtol=RELATIVE, atol=ABSOLUTE)
    for row, column in np.argwhere(~same):
        place = f"line {row + 2} ({new.iat[row, 0]}), {new.columns[column]}"
        yield f"{place}: {new.iat[row, column]!r}, but {old.iat[row, column]!r} in the reference"


def differences(fresh: Path, reference: Path) -> list[str]:
    try:
        found = list((_figure_differences if fresh.suffix == ".png" else _table_differences)(fresh, reference))
    except (OSError, ValueError, SyntaxError):
        found = [f"{reference} is missing or unreadable; restore it with git"]
    return [f"{fresh}: {text}" for text in found]


def verify(root: str, built: list[str], changed: dict[str, Any]) -> str:
    copies = _copies(root, built)
    found = [line for file, copy in copies.items() for line in differences(Path(file), copy)]
    tolerances = (
        f"numbers within {RELATIVE:g} of their size plus {ABSOLUTE:g}, figures in all but {PIXELS:.1%} of pixels"
    )
    left_out = [exhibit.label for exhibit in catalogue.load(Path(root, catalogue.FILE)) if exhibit.id not in built]
    remark = f"Left out, as not built or not up to date: {', '.join(left_out)}. `extensions verify` covers them."
    remarks = [remark] if left_out else []
    if found:
        cause = f"These settings are not the reference's: {', '.join(changed)}. " if changed else ""
        remedy = f"{cause}If the change is meant, run the target `reference` and commit the result."
        raise OtdidError(
            "\n".join([f"This run differs from {catalogue.REFERENCE} ({tolerances}):", *found, remedy, *remarks])
        )
    return "\n".join(
        [f"Verified: all {len(copies)} files compared agree with {catalogue.REFERENCE} ({tolerances}).", *remarks]
    )
