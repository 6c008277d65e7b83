"""Where a run's results came from: its code, packages and data, and the jobs that made each file."""

import subprocess
from datetime import date
from pathlib import Path

import pandas as pd

from otdid.output.typeset import markdown_table
from otdid.paper.pipeline import catalogue, records
from otdid.paper.pipeline.records import Record
from otdid.paper.survey import download
from otdid.version import VERSION


def git(root: Path, *arguments: str) -> str:
    """What git answers, or nothing if the project is not a checkout."""
    try:
        (root / ".git").stat()  # or git would answer for an enclosing repository
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def stamp(root: Path) -> str:
    """When the report was made, and from what. No record holds these, so they make no result stale."""
    today = date.today()
    made = f"Made on {today.day} {today:%B %Y} by otdid {VERSION}"
    commit = git(root, "rev-parse", "--short=10", "HEAD")
    if not commit:
        return f"{made}, from a copy with no git history. Its commit is unknown."
    changes = " The code had uncommitted changes." if git(root, "status", "--porcelain") else ""
    return f"{made}, at commit {commit}.{changes}"


def facts(jobs: list[Record], with_survey: bool) -> str:
    """The software that the jobs recorded as they ran, and the survey's hash."""
    software = dict.fromkeys(f"{name} {version}" for job in jobs for name, version in job["software"].items())
    survey = f" The survey's SHA-256 hash, checked before cleaning, is `{download.SHA256}`." if with_survey else ""
    return f"The software was {', '.join(software) or 'not recorded'}.{survey}\n"


def this_run(jobs: list[Record]) -> str:
    """The machine, and each stage's time and memory when it last ran."""
    frame = pd.DataFrame(jobs, columns=["rule", "seconds", "peak_mb", "machine"])
    stage = frame["rule"].replace(r"^(figure|table)[A-Z]?\d+$", r"\1s", regex=True)
    totals = frame.groupby(stage).agg(jobs=("rule", "size"), seconds=("seconds", "sum"), mb=("peak_mb", "max"))
    totals = totals.sort_values("seconds", ascending=False, kind="stable")
    rows = [[f"`{row.Index}`", str(row.jobs), f"{row.seconds:.1f}", str(row.mb)] for row in totals.itertuples()]
    table = markdown_table(["Stage", "Jobs", "Seconds in all", "Largest job, MB"], rows)
    return f"The jobs ran on {'; '.join(frame['machine'].unique())}.\n\n{table}"


def code_behind(files: list[str]) -> list[str]:
    """The files under src/otdid/ whose functions computed these results, in the order in which they ran."""
    functions = (job["function"] for job in records.upstream(files) if job["rule"] != "obtain_survey")
    return [catalogue.file_of(function) for function in functions]
