"""One subsample's time, then wall times of the workflow in fresh clones of the last commit. Takes half an hour or more.

OTDID_SURVEY=path/to/public.dat ./run python benchmarks/workflow.py [COMMIT]

With an earlier commit, it only times the default run of that and of the last one, side by side.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from otdid.estimators.counterfactual import average_effects
from otdid.estimators.paper_methods import paper_estimators
from otdid.inference import blocks
from otdid.paper.evidence import coverage
from otdid.paper.survey import subsamples

ROOT = Path(__file__).resolve().parents[1]
DRAWS = 1000


def draws() -> None:
    """OT, CiC and DiD on 300 of 391 units: each draw estimated afresh, and with what the draws share done once."""
    estimators = paper_estimators()

    def one_by_one(study: blocks.Study, kept: np.ndarray) -> list[np.ndarray]:
        return [average_effects(study.part(marks), estimators.values()) for marks in kept]

    print("| Outcomes | Afresh, ms | Shared, ms | Ratio |\n|:--|--:|--:|--:|")
    for design in ("continuous", "counts"):
        study = coverage.panel(design, np.random.default_rng(0))
        kept = blocks.plain_draws(study.size, 300, 0, range(DRAWS))
        ways = (partial(one_by_one, study, kept), partial(subsamples.effects, study, kept, "shared", estimators))
        with threadpool_limits(1):
            afresh, shared = (1000 * min(timeit.repeat(way, number=1, repeat=3)) / DRAWS for way in ways)
        print(f"| {design} | {afresh:.2f} | {shared:.2f} | {afresh / shared:.1f} |", flush=True)


def clone(path: Path, commit: str = "HEAD") -> Path:
    subprocess.run(["git", "clone", "--quiet", ROOT, path], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=path, check=True)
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


def against(earlier: str, scratch: Path) -> None:
    """Both run at once, on a core each, so that a drift in the machine's speed slows them alike."""
    folders = clone(scratch / "earlier", earlier), clone(scratch / "last")
    with ThreadPoolExecutor() as pool:
        before, now = pool.map(partial(timed, arguments="--cores 1"), folders)
    print(f"\nThe default run takes {now / before:.2f} of the time that it took at {earlier}.")


def main() -> None:
    if not os.environ.get("OTDID_SURVEY"):
        sys.exit("Set OTDID_SURVEY to a copy of the survey, so that no download is timed.")
    os.environ["OTDID_SURVEY"] = str(Path(os.environ["OTDID_SURVEY"]).expanduser().resolve())
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as scratch:
            return against(sys.argv[1], Path(scratch))
    draws()
    print("\n| Command | Seconds |\n|:--|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        everything = clone(Path(scratch, "all"))
        default = timed(everything, "--cores 2")
        timed(everything, "--cores 2 figure4")  # nothing to do: Snakemake's own start-up
        timed(everything, "--cores 2 figure4 --force")
        fast = timed(clone(Path(scratch, "fast")), "paper --cores 2")
        dense = timed(clone(Path(scratch, "dense")), "paper --cores 1 --config solver=dense")
    print(f"\nThe paper target is {dense / fast:.1f} times faster than with dense POT on one core.")
    print(f"The default run takes {default / fast:.1f} times as long as the paper target.")


if __name__ == "__main__":
    main()
