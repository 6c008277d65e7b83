"""The lines that close a run."""

import csv
import textwrap
import time
from pathlib import Path

from otdid.paper.pipeline.catalogue import REFERENCE, Exhibit
from otdid.paper.vocabulary import VERDICT_LABELS

RULE, INDENT = "=" * 100, " " * 4
CLOCKS = 60  # seconds by which a file server's clock may be ahead. A log that is dated later is not this run's


def _rows(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def verdicts(audit: Path, report: Path, changed: list[str]) -> str:
    """The scorecard beside the audit's file, then the counts of verdicts."""
    lines = [""]
    for row in _rows(audit.with_name("scorecard.csv")):
        answer = ". ".join(dict.fromkeys([row["reproduces"], row["robust"]]))
        text = f"Same sign or ranking as the paper: {answer}."
        lines += [row["conclusion"], *textwrap.wrap(text, len(RULE), initial_indent=INDENT, subsequent_indent=INDENT)]
    results = [row["verdict"] for row in _rows(audit) if row["category"] == "result"]
    lines += ["", f"Of the {len(results)} numbers and claims that are the paper's own results:"]
    lines += [f"{results.count(name):6}  {text}" for name, text in VERDICT_LABELS.items() if name in results]
    lines += [f"Changed settings: {', '.join(changed)}"] if changed else []
    return "\n".join([*lines, "", f"Report: {report}"])


def errors(logs: Path, since: float) -> str:
    """This run's error messages once more, since Snakemake's account of a failed job scrolls them away."""
    recent = (log for log in sorted(logs.rglob("[!.]*.log")) if since <= log.stat().st_mtime <= time.time() + CLOCKS)
    texts = (log.read_text(encoding="utf-8", errors="replace") for log in recent)
    messages = dict.fromkeys(text.partition("\nError: ")[2].strip() for text in texts)
    return "".join(f"\n{RULE}\n{message}\n{RULE}\n" for message in messages if message)


def incomplete(missing: list[Exhibit], reason: str) -> str:
    lines = ["", RULE, "THE REPLICATION IS INCOMPLETE", f"Not built: {', '.join(each.label for each in missing)}."]
    old = [path for exhibit in missing for path in exhibit.lying_about]
    if old:
        names = ", ".join(dict.fromkeys(f"{path.rpartition('.')[0]}.*" for path in old))
        lines.append(f"These files are left from an earlier run, and may be out of date: {names}")
    lines.append(f"Our committed results for them, not computed here, are in {REFERENCE}/README.md.")
    return "\n".join([*lines, reason, RULE])
