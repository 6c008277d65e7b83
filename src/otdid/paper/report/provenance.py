"""Where a run's results came from: its code, packages and data, and the jobs that made each file."""

import json
import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.paper.exhibits.typeset import markdown_table
from otdid.paper.survey import download

Job = dict[str, Any]


def _commit(root: Path) -> str:
    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()

    try:
        (root / ".git").stat()  # or git would answer for an enclosing repository
        return git("rev-parse", "HEAD") + (", with uncommitted changes" if git("status", "--porcelain") else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown: not a git checkout"


def facts(jobs: list[Job], with_survey: bool) -> str:
    """The software that the jobs recorded as they ran, and the survey's hash."""
    software = dict.fromkeys(f"{name} {version}" for job in jobs for name, version in job["software"].items())
    survey = f" The survey's SHA-256 hash, checked before cleaning, is `{download.SHA256}`." * with_survey
    return f"The software was {', '.join(software) or 'not recorded'}.{survey}\n"


def this_run(root: Path, jobs: list[Job]) -> str:
    """The commit and the machine, and each stage's time and memory when it last ran."""
    frame = pd.DataFrame(jobs, columns=["rule", "seconds", "peak_mb", "machine"])
    stage = frame["rule"].replace(r"^(figure|table)[A-Z]?\d+$", r"\1s", regex=True)
    totals = frame.groupby(stage).agg(jobs=("rule", "size"), seconds=("seconds", "sum"), mb=("peak_mb", "max"))
    totals = totals.sort_values("seconds", ascending=False)
    rows = [[f"`{row.Index}`", str(row.jobs), f"{row.seconds:.1f}", str(row.mb)] for row in totals.itertuples()]
    table = markdown_table(["Stage", "Jobs", "Seconds in all", "Largest job, MB"], rows)
    return f"The commit is {_commit(root)}. The jobs ran on {'; '.join(frame['machine'].unique())}.\n\n{table}"


@cache
def jobs_by_output() -> dict[str, Job]:
    """The record at the end of each finished job's log, under each file that the job wrote."""
    jobs: dict[str, Job] = {}
    for log in sorted(Path("logs").rglob("*.log")):
        last = log.read_text(encoding="utf-8").rstrip().rpartition("\n")[2]
        if last.startswith('{"seconds"'):
            job = json.loads(last) | {"log": str(log), "rule": log.parts[1].removesuffix(".log")}
            jobs |= dict.fromkeys(job["outputs"], job)
    return jobs


def upstream(files: Iterable[str], jobs: dict[str, Job]) -> list[Job]:
    """The jobs behind these files, each after those that it needs."""
    found: dict[str, Job] = {}
    for job in (jobs[file] for file in files if file in jobs):
        found |= {each["log"]: each for each in [*upstream(job["inputs"], jobs), job]}
    return list(found.values())


def code_behind(files: list[str]) -> list[str]:
    """The source files whose functions computed these results, in the order in which they ran."""
    jobs = [job for job in upstream(files, jobs_by_output()) if job["rule"] != "obtain_survey"]
    return [f"src/otdid/{job['code'].rpartition('src/otdid/')[2]}" for job in jobs]
