"""What a user waits for, each as a ratio within one run.

./run python benchmarks/users.py intervals    # the default call against the estimate alone, and later questions
./run python benchmarks/users.py sizes [COMMIT]    # the default call at several sizes, and against that commit
./run python benchmarks/users.py files        # the whole command on a large CSV against a bare pandas.read_csv
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

COMMAND = "-m otdid estimate {} --outcomes x0,x1 --group treated --time post --methods cic,did --draws 0"
SIZES = (200, 500, 1000, 2000, 10_000)
ONE_SIZE = """
import pathlib, sys, timeit, warnings
sys.path.insert(0, sys.argv[1])
import otdid
warnings.simplefilter("ignore")
def fit(rows):
    return otdid.estimate(otdid.example(2 * rows), ["ft", "pt"], "region", "wave", unit="store", treated="north")
fit(20)  # so that no import is timed
pathlib.Path(sys.argv[3]).write_text(str(min(timeit.repeat(lambda: fit(int(sys.argv[2])), number=1, repeat=2))))
"""
WRITE = """
import sys, numpy as np, pyarrow as pa, pyarrow.csv
rows, rng = np.arange(int(sys.argv[2])), np.random.default_rng(0)
table = {"id": rows // 2, "treated": rows // 2 % 2, "post": rows % 2}
table["region"] = rng.choice(["north", "south"], len(rows))
table |= {f"x{k}": rng.normal(50, 10, len(rows)).round(4) for k in range(10)}
pa.csv.write_csv(pa.table(table), sys.argv[1], pa.csv.WriteOptions(quoting_style="none"))
"""


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    found = work()
    return time.perf_counter() - start, found


def intervals() -> None:
    import otdid

    warnings.simplefilter("ignore", otdid.StretchWarning)
    print("| Rows a cell | Draws | Estimate, s | Default call, s | Ratio | Other quantiles and functionals, s |")
    print("|--:|--:|--:|--:|--:|--:|")
    for rows in (200, 1000, 5000, 10_000):
        frame = otdid.example(2 * rows)
        fit = partial(otdid.estimate, frame, ["ft", "pt"], "region", "wave", unit="store", treated="north")
        alone = min(timed(partial(fit, draws=0))[0] for _ in range(3))
        default, result = timed(partial(fit, progress=False))
        later = timed(partial(result.quantile_effects, [0.25, 0.75]))[0] + timed(result.functionals)[0]
        draws = result.sampling.draws
        print(f"| {rows:,} | {draws} | {alone:.2f} | {default:.1f} | {default / alone:.0f} | {later:.1f} |", flush=True)


def process(*arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes. This process stays small, as a child's peak starts from its parent's size."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet).pid, 0)
    if status:
        sys.exit(f"This failed: python {' '.join(arguments)}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def sizes(commit: str | None) -> None:
    """Each size runs in a process of its own, today's code and the commit's in turn."""
    root = Path(__file__).resolve().parents[1]
    print(f"| Rows a cell | Seconds | MB |{f' Seconds at {commit} | Ratio |' * bool(commit)}")
    print("|--:" * (5 if commit else 3) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        if commit:
            archive = subprocess.run(["git", "archive", commit, "src"], cwd=root, capture_output=True, check=True)
            subprocess.run(["tar", "-x", "-C", scratch], input=archive.stdout, check=True)

        def measured(folder: str | Path, rows: int) -> tuple[float, float]:
            answer = Path(scratch, "seconds")
            _, megabytes = process("-c", ONE_SIZE, str(Path(folder, "src")), str(rows), str(answer))
            return float(answer.read_text()), megabytes

        for rows in SIZES:
            seconds, megabytes = measured(root, rows)
            line = f"| {rows:,} | {seconds:.2f} | {megabytes:.0f} |"
            if commit:
                earlier, _ = measured(scratch, rows)
                line += f" {earlier:.2f} | {seconds / earlier:.2f} |"
            print(line, flush=True)


def files() -> None:
    print("| Rows | Design | read_csv | otdid | Ratio of times |\n|--:|:--|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        path = str(Path(scratch, "large.csv"))
        for rows, repeats in ((10**6, 3), (10**7, 1)):
            process("-c", WRITE, path, str(rows))
            bare = min(process("-c", f"import pandas; pandas.read_csv({path!r})") for _ in range(repeats))
            for design, more in (("Cross-sections", []), ("Panel", ["--unit", "id"])):
                command = [word.format(path) for word in COMMAND.split()]
                ours = min(process(*command, *more) for _ in range(repeats))
                cells = " | ".join(f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in (bare, ours))
                print(f"| {rows:,} | {design} | {cells} | {ours[0] / bare[0]:.1f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["intervals", "sizes", "files"])
    parser.add_argument("commit", nargs="?")
    given = parser.parse_args()
    {"intervals": intervals, "sizes": partial(sizes, given.commit), "files": files}[given.part]()
