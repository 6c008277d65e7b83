"""When a result is current: the record of the job that wrote it must match today's job, and today's files.

A record holds the job's call and software, and the hash of each file of code, each input and each output. Contents
decide, and file times never do. A result with no record is not current. If the job ran a user's code, the record also
holds what that code read.
"""

import fcntl
import hashlib
import json
import os
import platform
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TextIO

from otdid.errors import OtdidError
from otdid.paper import watching

FOLDER = Path(".snakemake/records")  # not beside the results, so that whoever is sent those computes them again
RUN = "OTDID_RUN"  # the environment variable that tells a job which run it belongs to
TURN = "OTDID_TURN"  # and the one that tells it how many runs had started in this folder by then
LISTING = ".files.txt"  # an output that names the other files that its job wrote beside it
ALTERED = "is not what its job wrote"
COMPUTING = ("numpy", "scipy", "pandas", "POT")
DRAWING = ("matplotlib", "seaborn")
READING = ("pyarrow", "openpyxl", "xlrd")

# What a rule's `call` gives: its function, arguments, software, named files, and lists of code, inputs and outputs.
Job = dict[str, Any]
Record = dict[str, Any]  # the same with a hash for each file, and how the job went


@cache
def version(package: str) -> str:
    from importlib import metadata  # slow to import, and no job needs it

    return platform.python_version() if package == "Python" else metadata.version(package)


def digest(file: str | Path) -> str | None:
    """The hash of a file, or of a folder's visible files. None if it cannot be read."""
    path = os.path.expanduser(file)
    if not os.path.isdir(path):
        return watching.state(path)
    listed = [(each.name, digest(each)) for each in sorted(Path(path).glob("[!.]*"))]
    return hashlib.sha256(repr(listed).encode()).hexdigest()


def digests(files: Iterable[str]) -> dict[str, str | None]:
    return {file: digest(file) for file in files}


def of(output: str) -> Record | None:
    try:
        return json.loads((FOLDER / f"{output}.json").read_bytes())
    except (OSError, ValueError):
        return None


def text_columns(file: str) -> list[str]:
    """The columns of a CSV file that were text when its job wrote them. As a number, "2.00" would lose its digits."""
    return (of(file) or {}).get("text", {}).get(file, [])


@contextmanager
def _locked(name: str) -> Iterator[TextIO]:
    """A file that no other process has meanwhile."""
    path = FOLDER / f"{name}.lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+", encoding="utf-8") as file:
        with suppress(OSError):  # a file system without locks
            fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        yield file


def start_run() -> None:
    """Count this run. The count is the length of a file, which a crash cannot leave half written."""
    with _locked("turns") as file:
        os.environ[TURN] = str(len(file.read()) + 1)
        file.write(".")


@contextmanager
def writing(outputs: list[str]) -> Iterator[None]:
    """Let one job write these files at a time. One that has outlived its run may not replace a later run's."""
    with _locked(outputs[0]):
        with _locked("turns") as file:
            own, latest = int(os.environ.get(TURN, 0)), len(file.read())
        for output in outputs if own else []:
            if own < (of(output) or {}).get("turn", 0) <= latest:
                raise OtdidError(f"A later run has written {output}, so this job of an earlier run wrote nothing.")
        yield


def keep(record: Record, outputs: list[str]) -> None:
    """Complete a finished job's record with its outputs, and file it under each of them."""
    written = list(outputs)
    for listing in (Path(file) for file in outputs if file.endswith(LISTING)):
        written += [str(listing.with_name(name)) for name in listing.read_text(encoding="utf-8").splitlines()]
    origin = {"run": os.environ.get(RUN), "turn": int(os.environ.get(TURN, 0)), "folder": str(Path.cwd())}
    text = json.dumps(record | watching.for_record() | {"outputs": digests(written)} | origin)
    for output in outputs:
        path = FOLDER / f"{output}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def faults(record: Record, *, only_from_here: bool = False) -> Iterator[str]:
    """How the files and the installed software differ from those in a record."""
    for kind, fault in (("outputs", ALTERED), ("code", "has changed"), ("inputs", "has changed")):
        for file, recorded in record[kind].items():
            found = digest(file)
            if found != recorded:
                yield f"{file} {fault if found else 'is missing'}"
    yield from record.get("doubts", [])
    for path, recorded in record.get("read", {}).items():
        found = watching.state(path)
        if found != recorded:
            yield f"{path} {'has changed' if found else 'is missing'}"
    if "read" in record and record["folder"] != str(Path.cwd()):
        yield "your code ran in another folder, where its paths may have led to other files"
    for package, recorded in record["software"].items():
        if version(package) != recorded:
            yield f"{package} is {version(package)}, and was {recorded}"
    if only_from_here and record["folder"] != str(Path.cwd()):
        yield "it was computed in another folder, and `verify` accepts only what was computed in this one"


def _other_values(now: dict[str, Any], before: dict[str, Any]) -> Iterator[str]:
    """Compared as text, since 1 is not true, and since the order of keys can decide a result."""
    for name in now | before:
        new, old = (json.dumps(each[name]) if name in each else "not set" for each in (now, before))
        if new == old:
            continue
        if isinstance(now.get(name), dict) and isinstance(before.get(name), dict):
            yield from list(_other_values(now[name], before[name])) or [f"the keys of {name} are in another order"]
        else:
            yield f"{name} is {new}, and was {old}"


def changes(job: Job, *, only_from_here: bool = False) -> list[str]:
    """Why a job has to run, in the terms of what was changed. The list is empty if its results are current."""
    missing = [file for file in job["outputs"] if not Path(file).exists()]
    if missing:
        return [f"{missing[0]} is not there yet"]
    record, *others = map(of, job["outputs"])
    if not record or any(other != record for other in others):
        return [f"there is no record of how {job['outputs'][0]} was made"]
    found = [*_other_values(job["arguments"], record["arguments"]), *faults(record, only_from_here=only_from_here)]
    if job["function"] != record["function"]:
        found.append(f"it calls {job['function']}, and called {record['function']}")
    other_files = sorted({*job["inputs"], *job["code"]} ^ {*record["inputs"], *record["code"]})
    if other_files:
        found.append(f"the list of files that it reads differs by {other_files[0]}")
    elif job["files"] != record["files"]:
        found.append("its input files go to other arguments")
    return found


def upstream(files: Iterable[str]) -> list[Record]:
    """The records of the jobs behind these files, each after those that it needs."""
    found: dict[str, Record] = {}  # by the job's first output
    seen: set[str] = set()

    def follow(file: str) -> None:
        record = None if file in seen else of(file)
        if record:
            seen.update(record["outputs"])
            for each in record["inputs"]:
                follow(each)
            found[next(iter(record["outputs"]))] = record

    for file in files:
        follow(file)
    return list(found.values())


def untrusted(files: Iterable[str]) -> Iterator[str]:
    """What keeps any of these files from passing as a job's result."""
    seen: dict[str, str] = {}  # the hash of each file that a user's code read for them
    for file in files:
        record = of(file)
        if record:
            if record["outputs"][file] != digest(file):
                yield f"{file} {ALTERED}"
            for path, state in record.get("read", {}).items():
                if state and not path.endswith("/") and seen.setdefault(path, state) != state:
                    yield f"{path} was edited between two parts of the runs, which would mix old and new data"
        elif file.startswith(("results/", "figures/", "data/clean/")):
            yield f"there is no record of how {file} was made"
