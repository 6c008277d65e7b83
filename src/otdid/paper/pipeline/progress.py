"""One line on the terminal for each job. Snakemake's full account still goes to its own log file."""

import logging
import os
import re
import signal
import sys
import threading
from typing import Any, TextIO

from otdid.errors import KILLED, REMEDIES

CHATTER = ("Select jobs to execute", "Execute ", "Updating checkpoint", "DAG of jobs will be updated", "Using shell")
GOES_ON = "Finished results are kept, and the next run goes on from them."
STOPPED = "Stopped."
# What Snakemake writes when a run is cut short, and the one message that takes the place of its account.
ENDINGS = {
    r"^Terminating processes|^Cancelling snakemake|exit status 130\.|<Signals.SIGINT": STOPPED,
    r"<Signals.SIGKILL": f"Error: A job {KILLED}",
    **{rf"\[Errno {code}\]": f"Error: {os.strerror(code)}. {remedy}" for code, remedy in REMEDIES.items()},
}


class OneLineAJob(logging.Filter):
    """A filter for the terminal's handler. `titles` describe some rules; the others are named verb first."""

    def __init__(self, titles: dict[str, str]) -> None:
        super().__init__()
        self.titles = titles
        self.jobs: dict[int, str] = {}
        self.finished: list[str] = []
        self.endings: set[str] = set()

    def _is_explained(self, record: logging.LogRecord, event: str | None) -> bool:
        """Whether one of our `ENDINGS` stands for this record. Each is shown once."""
        found = [message for pattern, message in ENDINGS.items() if re.search(pattern, str(record.msg))]
        for message in set(found) - self.endings:
            print(message, GOES_ON, file=sys.stderr)
        self.endings.update(found)
        if event == "job_error":
            return STOPPED in self.endings
        return bool(found) or (bool(self.endings) and record.levelno > logging.INFO)

    def filter(self, record: logging.LogRecord) -> bool:
        fields: dict[str, Any] = vars(record)
        event = getattr(fields.get("event"), "value", None)
        if self._is_explained(record, event):
            return False
        if event == "job_info":
            rule, details = fields["rule_name"], ", ".join(fields["wildcards"].values())
            does_work = fields["log"] or fields["output"]
            title = self.titles.get(rule, rule.replace("_", " ").capitalize() if does_work else f"Target {rule}")
            if not self.jobs:
                print("Each job is listed when it ends, and has a log under logs/.", file=sys.stderr)
            self.jobs[fields["jobid"]] = f"{title} ({details})" if details else title
        elif event == "job_finished":
            self.finished.append(self.jobs.get(fields["job_id"], "Done"))
        elif event == "progress":
            done, total = fields["done"], fields["total"]
            print(f"[{done}/{total} {done / total:4.0%}] {'; '.join(self.finished)}", file=sys.stderr)
            self.finished.clear()
        elif event == "job_error" and fields["log"]:
            name, cause = self.jobs.get(fields["jobid"], "A job"), fields.get("rule_msg")  # the cause is a cluster's
            print(*filter(None, [f"{name} failed. See {', '.join(fields['log'])}.", cause]), sep="\n", file=sys.stderr)
            return False
        elif "CalledProcessError in file" in str(record.msg) and "call.py" in str(record.msg):
            return False  # it is the job's whole command, which says nothing new
        routine = event in ("job_info", "job_started", "job_finished", "progress", "run_info", "resources_info")
        return record.levelno > logging.INFO or not (routine or str(record.msg).startswith(CHATTER))


def _stop() -> None:
    """As on a signal to terminate, after which Snakemake lets its running jobs finish and starts no more."""
    on_signal = signal.getsignal(signal.SIGTERM)
    if callable(on_signal):
        # In a thread of its own, since it needs a lock that Snakemake may hold while it writes.
        threading.Thread(target=on_signal, args=(signal.SIGTERM, None), daemon=True).start()
    else:
        os.kill(os.getpid(), signal.SIGTERM)


class UntilUnread:
    """A stream that ends the run once nobody reads it, as after `| head`. Snakemake would hang on the broken pipe."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        try:
            self.stream.write(text)
            self.stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())
            _stop()
        return len(text)


def _on_the_terminal(logger: logging.Logger) -> list[Any]:
    streaming = (handler for handler in logger.handlers if isinstance(handler, logging.StreamHandler))
    return [handler for handler in streaming if not isinstance(handler, logging.FileHandler)]


def stop_when_unread(logger: logging.Logger) -> None:
    sys.stdout, sys.stderr = UntilUnread(sys.stdout), UntilUnread(sys.stderr)
    for handler in _on_the_terminal(logger):
        handler.stream = UntilUnread(handler.stream)


def shorten(logger: logging.Logger, titles: dict[str, str]) -> None:
    for handler in _on_the_terminal(logger):
        handler.addFilter(OneLineAJob(titles))
