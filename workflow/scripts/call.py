"""Every rule's script: read the inputs, call one function of the package, write what it returns.

The first input is the file that holds the function. Each input that is not code becomes the argument named
like the file, up to the first dot: a CSV as a data frame, anything else as a path. CSVs of the same name,
such as `errors.d2.0-9.csv` and `errors.d2.10-19.csv`, are stacked. The function returns one value for
each output; outputs that differ only in their suffix share a value. With no output, what it returns is shown.
"""

import argparse
import atexit
import gc
import importlib
import json
import os
import platform
import resource
import sys
import time
import traceback
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

STARTED = time.perf_counter()
SOURCE = Path(__file__).resolve().parents[2] / "src"
sys.path.insert(0, str(SOURCE))

from otdid.errors import OtdidError  # noqa: E402
from otdid.paper.pipeline import currency, records  # noqa: E402


def read(paths: list[Path]) -> dict[str, Any]:
    named = defaultdict(list)
    for path in paths:
        if path.suffix != ".py":
            named[path.name.split(".")[0]].append(path)
    return {name: stack(files) if files[0].suffix == ".csv" else files[0] for name, files in named.items()}


def stack(files: list[Path]) -> Any:
    import pandas as pd

    as_printed = dict.fromkeys(
        ["published", "replicated", "nearest_value", "judged_value", "rounded", "readings", "readings_holding"], str
    )  # so that 2.00 keeps its digits
    frames = [pd.read_csv(file, float_precision="round_trip", dtype=as_printed) for file in files]
    return pd.concat(frames, ignore_index=True)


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


def load(file: Path) -> ModuleType:
    """Import a file of the package, and keep the garbage collector off all that this loads.

    The libraries' own objects are never garbage, and searching them takes a third of a short job's time.
    """
    gc.disable()
    module = importlib.import_module(".".join(file.resolve().relative_to(SOURCE).with_suffix("").parts))
    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)  # for the libraries that are imported on first use
    return module


def run(call: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> None:
    function = getattr(load(inputs[0]), call["function"])
    returned = function(**read(inputs), **call["arguments"])
    if not outputs:
        print(returned, file=sys.__stderr__)
        return
    stems = dict.fromkeys(path.with_suffix("") for path in outputs)
    values = dict(zip(stems, returned if isinstance(returned, tuple) else [returned], strict=True))
    for path in outputs:
        write(values[path.with_suffix("")], path)


def peak_megabytes() -> float:
    # On Linux, ru_maxrss starts from the parent's size; VmHWM is this process alone.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("call", type=json.loads)
    parser.add_argument("--input", type=Path, nargs="+", required=True)
    parser.add_argument("--output", type=Path, nargs="*", required=True)
    parser.add_argument("--log", type=Path, required=True)
    job = parser.parse_args()
    job.input = [path for path in job.input if path != records.NOW]
    with job.log.open("w", encoding="utf-8", buffering=1) as log:
        print(f"{job.input[0]}: {json.dumps(job.call)}", file=log)
        try:
            with redirect_stdout(log), redirect_stderr(log):
                run(job.call, job.input, job.output)
        except Exception as error:
            message = f"Error: {error}" if isinstance(error, OtdidError) else traceback.format_exc()
            for stream in (log, sys.stderr):
                print(f"\n{message}\n", file=stream)
            return 1
        # The last line of a log is the job's record, from which the report takes its provenance.
        record = {
            "seconds": round(time.perf_counter() - STARTED, 2),
            "peak_mb": round(peak_megabytes()),
            "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
            "software": currency.versions(*(name for name in job.call["software"] if name != "Python")),
            "code": str(job.input[0]),
            "inputs": [str(path) for path in job.input if path.suffix != ".py"],
            "outputs": [str(path) for path in job.output],
        }
        print(f"\n{json.dumps(record)}", file=log)
    return 0


if __name__ == "__main__":
    sys.exit(main())
