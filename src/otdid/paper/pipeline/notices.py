"""The lines that close a run."""

import csv
from collections import Counter
from pathlib import Path

from otdid.paper.vocabulary import VERDICTS

RULE = "=" * 100


def verdicts(audit: Path, report: Path, changed: list[str]) -> str:
    with audit.open(encoding="utf-8", newline="") as file:
        counts = Counter(row["verdict"] for row in csv.DictReader(file))
    caveat = [f"Changed settings: {', '.join(changed)}"] if changed else []
    return "\n".join(["", *caveat, f"Verdicts: {', '.join(f'{counts[v]} {v}' for v in VERDICTS)}", f"Report: {report}"])


def errors(logs: Path, since: float) -> str:
    """This run's error messages once more, since Snakemake's account of a failed job scrolls them away."""
    texts = (log.read_text(encoding="utf-8") for log in sorted(logs.rglob("*.log")) if log.stat().st_mtime >= since)
    messages = dict.fromkeys(text.partition("\nError: ")[2].strip() for text in texts)
    return "".join(f"\n{RULE}\n{message}\n{RULE}\n" for message in messages if message)


def incomplete(missing: list[str], reason: str) -> str:
    return "\n".join(["", RULE, "THE REPLICATION IS INCOMPLETE", f"Not built: {', '.join(missing)}.", reason, RULE])
