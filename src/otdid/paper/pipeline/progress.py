"""One line on the terminal for each job. Snakemake's full account still goes to its own log file."""

import logging
import sys
from typing import Any

CHATTER = ("Select jobs to execute", "Execute ", "Updating checkpoint", "DAG of jobs will be updated", "Using shell")


class OneLineAJob(logging.Filter):
    """A filter for the terminal's handler. `titles` describe some rules; the others are named verb first."""

    def __init__(self, titles: dict[str, str]) -> None:
        super().__init__()
        self.titles = titles
        self.jobs: dict[int, str] = {}
        self.finished: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        fields: dict[str, Any] = vars(record)
        event = getattr(fields.get("event"), "value", None)
        if event == "job_info":
            rule, details = fields["rule_name"], ", ".join(fields["wildcards"].values())
            title = self.titles.get(rule, rule.replace("_", " ").capitalize() if fields["log"] else f"Target {rule}")
            if not self.jobs:
                print("Each job is listed when it ends, and has a log under logs/.", file=sys.stderr)
            self.jobs[fields["jobid"]] = f"{title} ({details})" if details else title
        elif event == "job_finished":
            self.finished.append(self.jobs.get(fields["job_id"], "Done"))
        elif event == "progress":
            done, total = fields["done"], fields["total"]
            print(f"[{done}/{total} {done / total:4.0%}] {'; '.join(self.finished)}", file=sys.stderr)
            self.finished.clear()
        elif event == "job_error":
            print(f"{self.jobs.get(fields['jobid'], 'A job')} failed. See {', '.join(fields['log'])}.", file=sys.stderr)
            return False
        elif "CalledProcessError in file" in str(record.msg):  # the job's whole command, which says nothing new
            return False
        routine = event in ("job_info", "job_started", "job_finished", "progress", "run_info", "resources_info")
        return record.levelno > logging.INFO or not (routine or str(record.msg).startswith(CHATTER))


def shorten(logger: logging.Logger, titles: dict[str, str]) -> None:
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(OneLineAJob(titles))
