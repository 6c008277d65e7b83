"""The committed copy of a full run: renew it, or compare this run with it."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from otdid.errors import OtdidError
from otdid.paper.pipeline import catalogue, launch, records
from otdid.paper.pipeline.settings import as_json, stored
from otdid.paper.report import differences, html_page, pages, provenance

GENERATED = "<!-- The target `reference` writes this page from workflow/report/findings.md. Edit that file. -->"
REPORT = "results/report.html"
EVERYTHING = f"{launch.COMMAND} --cores all --forceall extensions verify"
RESTORE = "install the package again" if launch.IS_INSTALLED else "restore it with git"


def _copies(root: str, built: list[str]) -> dict[str, Path]:
    """Each result file that the reference holds, and the place of its copy."""
    files = [file for e in catalogue.load(Path(root, catalogue.FILE)) if e.id in built for file in e.outputs]
    files = [pages.AUDIT, pages.READINGS, pages.SCORECARD, *files]
    return {file: catalogue.committed(root, file) for file in files}


def renew(root: str, built: list[str], settings: dict[str, Any]) -> str:
    launch.require_own_reference()
    folder = Path(root, catalogue.REFERENCE)
    text, _ = pages.markdown(root, built, settings, {}, committed=True)
    for old in ("tables", "figures"):
        shutil.rmtree(folder / old, ignore_errors=True)
    for file, copy in _copies(root, built).items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    (folder / "settings.json").write_text(as_json(settings), encoding="utf-8")
    (folder / "README.md").write_text(f"{GENERATED}\n\n{text}", encoding="utf-8")
    return f"Renewed {folder}. Look at `git diff` before you commit it."


def _report_differences(folder: Path, *, with_extensions: bool) -> Iterator[str]:
    """How the report's text differs from the committed one. Its figures are compared on their own, as PNG files."""
    try:
        committed = html_page.body((folder / "README.md").read_text(encoding="utf-8"), folder)
    except (OSError, ValueError):
        yield f"{REPORT}: {folder}/README.md or one of its figures is missing or unreadable; {RESTORE}"
        return
    fresh = Path(REPORT).read_text(encoding="utf-8").partition("<body>")[2].partition("<script>")[0]
    # The text marks what belongs to one run, and what belongs to the experiments.
    marked = re.compile(rf"<!-- ({'own' if with_extensions else 'own|experiments'}) -->.*?<!-- /\1 -->", re.DOTALL)
    texts = (differences.visible(marked.sub("", page)) for page in (fresh, committed))
    yield from (f"{REPORT}: {line}" for line in differences.of_texts(*texts))


def _other_settings(folder: Path, settings: dict[str, Any]) -> Iterator[str]:
    file = folder / "settings.json"
    theirs = stored(file)
    if not theirs:
        yield f"{file} is missing, empty or unreadable; {RESTORE}"
        return
    for key in theirs | settings:
        new, old = settings.get(key, "not set"), theirs.get(key, "not set")
        if new != old:
            yield f"The setting {key} is {new}, but {old} in {file}"


def _strays(root: str) -> Iterator[str]:
    """Name each file that no rule builds, as it would pass for a verified result. Hidden files are passed over."""
    folder, exhibits = Path(root, catalogue.REFERENCE), catalogue.load(Path(root, catalogue.FILE))
    copies = _copies(root, [exhibit.id for exhibit in exhibits])
    known = {*copies.values(), folder / "README.md", folder / "settings.json"}
    for file in sorted(folder.rglob("[!.]*")):
        if file.is_file() and file not in known:
            yield f"{file}: no rule builds this file; remove it"


def _remarks(root: str, jobs: list[records.Record], left_out: list[str]) -> Iterator[str]:
    computed = sum(job["run"] == os.environ.get(records.RUN, "") for job in jobs)
    reused = len(jobs) - computed
    yield f"Of the {len(jobs)} results behind these files, this run computed {computed} and reused {reused}."
    if reused:
        yield "A reused result was computed in this folder, from today's code, settings and inputs, and is unchanged."
        yield f"To compute everything again from the raw survey and compare: {EVERYTHING}"
    if left_out:
        yield f"Left out, as not built or not up to date: {', '.join(left_out)}. `extensions verify` covers them."
    if provenance.git(Path(root), "status", "--porcelain", catalogue.REFERENCE):
        yield f"Note that {catalogue.REFERENCE} has been changed since the last commit."


def verify(root: str, built: list[str], settings: dict[str, Any]) -> str:
    copies = _copies(root, built)
    jobs = records.upstream([REPORT, *copies])
    stale = [*records.untrusted(copies), *(fault for job in jobs for fault in records.faults(job, only_from_here=True))]
    if stale:
        causes = "; ".join(dict.fromkeys(stale))
        raise OtdidError(f"Some results are not current: {causes}. Run `verify` again, with no rule left out.")

    left_out = [exhibit.label for exhibit in catalogue.load(Path(root, catalogue.FILE)) if exhibit.id not in built]
    folder = Path(root, catalogue.REFERENCE)
    found = [*_other_settings(folder, settings), *_strays(root)]
    found += [line for file, copy in copies.items() for line in differences.between(Path(file), copy)]
    found += _report_differences(folder, with_extensions=not left_out)
    remarks = [differences.TOLERANCES, *_remarks(root, jobs, left_out)]
    if found:
        remedy = "If the change is meant, run the target `reference` and commit the result."
        if launch.IS_INSTALLED:
            pins = shlex.quote(str(launch.PROJECT / "requirements.lock"))
            remedy = f"Other versions of the libraries can cause differences. For ours, run pip install -r {pins}"
        raise OtdidError("\n".join([f"This run differs from {catalogue.REFERENCE}:", *found, remedy, *remarks]))
    return "\n".join([f"Verified: all {len(copies) + 1} files compared agree with {catalogue.REFERENCE}.", *remarks])
