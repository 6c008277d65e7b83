"""Where a run's results came from: its code, packages and data, and the jobs that made each file."""

import subprocess
from pathlib import Path

import pandas as pd

from otdid.output.typeset import markdown_table
from otdid.paper.pipeline import catalogue, records
from otdid.paper.pipeline.records import Record
from otdid.paper.survey import download


def git(root: Path, *arguments: str) -> str:
    """What git answers, or nothing if the project is not a checkout."""
    try:
        (root / ".git").stat()  # or git would answer for an enclosing repository
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def _commit(root: Path) -> str:
    changed = ", with uncommitted changes" if git(root, "status", "--porcelain") else ""
    return git(root, "rev-parse", "HEAD") + changed or "unknown, as this is not a git checkout"


def facts(jobs: list[Record], with_survey: bool) -> str:
    """The software that the jobs recorded as they ran, and the survey's hash."""
    software = dict.fromkeys(f"{name} {version}" for job in jobs for name, version in job["software"].items())
    survey = f" The survey's SHA-256 hash, checked before cleaning, is `{download.SHA256}`." * with_survey
    return f"The software was {', '.join(software) or 'not recorded'}.{survey}\n"


def this_run(root: Path, jobs: list[Record]) -> str:
    """The commit and the machine, and each stage's time and memory when it last ran."""
    frame = pd.DataFrame(jobs, columns=["rule", "seconds", "peak_mb", "machine"])
    stage = frame["rule"].replace(r"^(figure|table)[A-Z]?\d+$", r"\1s", regex=True)
    totals = frame.groupby(stage).agg(jobs=("rule", "size"), seconds=("seconds", "sum"), mb=("peak_mb", "max"))
    totals = totals.sort_values("seconds", ascending=False, kind="stable")
    rows = [[f"`{row.Index}`", str(row.jobs), f"{row.seconds:.1f}", str(row.mb)] for row in totals.itertuples()]
    table = markdown_table(["Stage", "Jobs", "Seconds in all", "Largest job, MB"], rows)
    return f"The commit is {_commit(root)}. The jobs ran on {'; '.join(frame['machine'].unique())}.\n\n{table}"


def code_behind(files: list[str]) -> list[str]:
    """The files under src/otdid/ whose functions computed these results, in the order in which they ran."""
    functions = (job["function"] for job in records.upstream(files) if job["rule"] != "obtain_survey")
    return [catalogue.file_of(function) for function in functions]
