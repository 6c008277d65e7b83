"""Wall times of the workflow, each in a fresh clone of the last commit. Takes about a quarter of an hour.

OTDID_SURVEY=path/to/public.dat ./run python benchmarks/workflow.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def clone(path: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", ROOT, path], check=True)
    return path


def timed(folder: Path, arguments: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "snakemake", *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds = time.perf_counter() - start
    print(f"| `snakemake {arguments}` | {seconds:.1f} |", flush=True)
    return seconds


def main() -> None:
    if not os.environ.get("OTDID_SURVEY"):
        sys.exit("Set OTDID_SURVEY to a copy of the survey, so that no download is timed.")
    os.environ["OTDID_SURVEY"] = str(Path(os.environ["OTDID_SURVEY"]).expanduser().resolve())
    print("| Command | Seconds |\n|:--|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        everything = clone(Path(scratch, "all"))
        timed(everything, "--cores 2")
        timed(everything, "--cores 2 figure4")  # nothing to do: Snakemake's own start-up
        timed(everything, "--cores 2 figure4 --force")
        fast = timed(clone(Path(scratch, "fast")), "paper --cores 2")
        dense = timed(clone(Path(scratch, "dense")), "paper --cores 1 --config solver=dense")
    print(f"\nThe paper target is {dense / fast:.1f} times faster than with dense POT on one core.")


if __name__ == "__main__":
    main()
