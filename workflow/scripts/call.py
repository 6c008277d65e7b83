"""Every rule's script: read the inputs, call one function of the package, write what it returns, and keep a record.

The job comes as JSON on standard input, from `call` in workflow/rules/common.smk. Each named input becomes the argument
of that name: CSV files as one data frame, and anything else as a path. The function returns one value for each output.
Outputs that differ only in their suffix share a value. With no output, what the function returns is shown.

Given `--again` and a job's log, it calls that job's function once more and writes nothing. That is for a debugger.
"""

import gc
import importlib
import json
import os
import platform
import resource
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

STARTED = time.perf_counter()
gc.set_threshold(50_000)  # at the default, collecting garbage takes a fifth of the time of loading the libraries
sys.path.insert(0, str(Path(__file__).resolve().parent))

import otdid_loader  # noqa: E402, F401

from otdid.errors import REMEDIES, OtdidError, cannot_write  # noqa: E402
from otdid.paper.pipeline import records  # noqa: E402

JOB = "Job: "  # starts the line of a log that holds the job


def read(files: list[str]) -> Any:
    if not files[0].endswith(".csv"):
        return Path(files[0])
    import pandas as pd

    only_blanks = {"keep_default_na": False, "na_values": [""]}  # are gaps, and no words such as NA
    frames = [pd.read_csv(file, dtype=dict.fromkeys(records.text_columns(file), str), **only_blanks) for file in files]
    return pd.concat(frames, ignore_index=True)


def text_columns(value: Any) -> list[str]:
    if not hasattr(value, "to_csv"):
        return []
    from pandas.api.types import infer_dtype

    return [name for name, column in value.items() if infer_dtype(column) == "string"]


def write(value: Any, path: Path) -> None:
    if isinstance(value, str):
        path.write_text(value, encoding="utf-8")
    elif isinstance(value, dict):
        for name, content in value.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content)
    elif hasattr(value, "to_csv"):
        value.to_csv(path, index=False)
    else:
        value.save(path)


def load(name: str) -> Callable[..., Any]:
    module, _, function = name.partition(":")
    try:
        return getattr(importlib.import_module(f"otdid.{module}"), function)
    except SyntaxError as error:
        raise OtdidError(f"{error.filename} is not valid Python: {error}. Correct it, or restore it.") from None


def peak_megabytes() -> float:
    # On Linux, ru_maxrss starts from the parent's size; VmHWM is this process alone.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def keep_out_own_matplotlib_settings(job: records.Job) -> None:
    """matplotlib reads a backend from the environment, and a matplotlibrc from the current or the home folder."""
    cache = Path(".snakemake/matplotlib").resolve()  # for its list of fonts, as the home folder may be read-only
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull, MPLCONFIGDIR=str(cache))
    if "matplotlib" in job["software"]:
        with chdir(Path(__file__).parent):
            importlib.import_module("matplotlib")


def called(job: records.Job) -> Any:
    keep_out_own_matplotlib_settings(job)
    function = load(job["function"])
    return function(**{name: read(files) for name, files in job["files"].items()}, **job["arguments"], **job["idle"])


def run(job: records.Job, rule: str) -> None:
    found = list(records.untrusted(file for file in job["inputs"] if file not in job["opens"]))
    if found:
        raise OtdidError(f"Stopped, because {'; '.join(found)}. Run the workflow again, with no rule left out.")
    record = job | {"rule": rule, "code": records.digests(job["code"]), "inputs": records.digests(job["inputs"])}

    returned = called(job)
    if not job["outputs"]:
        print(returned, file=sys.__stderr__)
        return
    outputs = [Path(file) for file in job["outputs"]]
    stems = dict.fromkeys(path.with_suffix("") for path in outputs)
    values = dict(zip(stems, returned if isinstance(returned, tuple) else [returned], strict=True))
    record["text"] = {str(path): text_columns(values[path.with_suffix("")]) for path in outputs}
    with records.writing(job["outputs"]):
        for path in outputs:
            write(values[path.with_suffix("")], path)
        for file, mode in job.get("modes", {}).items():
            os.chmod(file, mode)
        record["seconds"] = round(time.perf_counter() - STARTED, 2)
        record["peak_mb"] = round(peak_megabytes())
        record["machine"] = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
        records.keep(record, job["outputs"])
    print(f"Took {record['seconds']} seconds and {record['peak_mb']} MB.")


def again(log_file: Path) -> int:
    lines = log_file.read_text(encoding="utf-8").splitlines() if log_file.is_file() else []
    jobs = [line.removeprefix(JOB) for line in lines if line.startswith(JOB)]
    if not jobs:
        print(
            f"{log_file} is no log of a job. Run the job's target once, then name its file under logs/.",
            file=sys.stderr,
        )
        return 2
    print(called(json.loads(jobs[0])))
    return 0


def main() -> int:
    if sys.argv[1] == "--again":
        return again(Path(sys.argv[-1]))
    job, log_file = json.load(sys.stdin), Path(sys.argv[1])
    with log_file.open("w", encoding="utf-8", buffering=1) as log:
        print(f"{job['function']} on {json.dumps(job['files'] | job['arguments'])}\n{JOB}{json.dumps(job)}", file=log)
        try:
            with redirect_stdout(log), redirect_stderr(log):
                run(job, rule=log_file.parts[1].removesuffix(".log"))
        except Exception as error:
            if isinstance(error, OSError) and error.errno in REMEDIES:
                raise  # and the log may have no room for it
            message = f"Error: {error}" if isinstance(error, OtdidError) else traceback.format_exc()
            for stream in (log, sys.stderr):
                print(f"\n{message}\n", file=stream)
            return 1
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)  # Snakemake's own process says that the run was stopped
    except OSError as error:
        sys.exit(f"Error: {cannot_write(error, error.filename or 'the results')}")
    finally:
        gc.freeze()  # all is written, and a last search for garbage would take longer than many a job
