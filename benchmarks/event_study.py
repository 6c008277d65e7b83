"""An event study's time and memory, each as a ratio within one run on one core. Takes about three minutes.

./run python benchmarks/event_study.py speed     # against its bare simplex solves, and DiD against diff-diff
./run python benchmarks/event_study.py growth    # at ten times the units, and at ten times the draws
"""

import argparse
import multiprocessing
import resource
import sys
import time
import timeit
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from ot.lp import emd_wrap
from threadpoolctl import threadpool_limits

import otdid

COHORTS = 12


def panel(units: int, periods: int) -> pd.DataFrame:
    """Two outcomes. A quarter of the units are never treated, and the others adopt at evenly spread dates."""
    dates = np.linspace(periods / 5, 0.9 * periods, COHORTS).round().astype(int)
    cohorts = np.resize([*dates, *[0] * (COHORTS // 3)], units)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(units, 1, 2)) + rng.normal(size=(units, periods, 2))
    unit, period = np.indices((units, periods)).reshape(2, -1)
    y, z = values.reshape(-1, 2).T
    return pd.DataFrame({"unit": unit, "period": period + 1, "cohort": cohorts[unit], "y": y, "z": z})


def ours(frame: pd.DataFrame, outcomes: Any = ("y", "z"), **options: Any) -> otdid.EventStudy:
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        return otdid.event_study(frame, outcomes, "cohort", "period", unit="unit", progress=False, **options)


def theirs(frame: pd.DataFrame, draws: int) -> None:
    from diff_diff import CallawaySantAnna

    model = CallawaySantAnna(
        control_group="not_yet_treated", base_period="universal", estimation_method="reg", n_bootstrap=draws, seed=0
    )
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        model.fit(frame, "y", "unit", "period", "cohort", aggregate="event_study")


def seconds(work: Any, repeats: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def simplex_seconds(frame: pd.DataFrame, **options: Any) -> float:
    """The time that a call's draws spend inside POT's simplex."""
    solve, spent = emd_wrap.emd_c, [0.0]

    def timed(*arguments: Any) -> Any:
        start = time.perf_counter()
        found = solve(*arguments)
        spent[0] += time.perf_counter() - start
        return found

    with mock.patch.object(emd_wrap, "emd_c", timed):
        ours(frame, **options)
    return spent[0]


def speed() -> None:
    def show(call: str, draws: int, own: float, against: str, other: float) -> None:
        print(f"| {call} | {draws} | {own:.2f} | {against} | {other:.2f} | {own / other:.1f} |", flush=True)

    print("| Call | Draws | Seconds | Against | Seconds | Ratio |\n|:--|--:|--:|:--|--:|--:|")
    frame = panel(50, 30)
    draws = ours(frame).sampling.draws
    show("50 × 30, defaults", draws, seconds(partial(ours, frame), 2), "its simplex solves", simplex_seconds(frame))
    for units, periods in ((50, 30), (3000, 20)):
        frame = panel(units, periods)
        did = partial(ours, frame, "y", methods="did")
        draws = did().sampling.mean_draws
        other = seconds(partial(theirs, frame, draws))
        show(f"{units:,} × {periods}, DiD of one outcome", draws, seconds(did), "diff-diff", other)
    for units in (6000, 100_000):
        frame = panel(units, 5).query("period in (1, 5)").eval("treated = 1 * (cohort > 0)").eval("after = period // 5")
        did = partial(otdid.estimate, frame, "y", "treated", "after", unit="unit", methods="did", progress=False)
        draws = did().sampling.mean_draws
        other = seconds(partial(theirs, frame.eval("cohort = 5 * treated"), draws), 1)
        show(f"{units:,} × 2, DiD of one outcome", draws, seconds(did, 1), "diff-diff", other)


def _measured(units: int, periods: int, methods: list[str], draws: int) -> tuple[float, float, float]:
    """Seconds in all and in the simplex, and peak megabytes."""
    frame, start = panel(units, periods), time.perf_counter()
    in_simplex = simplex_seconds(frame, methods=methods, draws=draws)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, in_simplex, peak


def growth() -> None:
    print("| Methods | Units × periods | Draws | Seconds | Ratio | The simplex's own ratio | Peak MB |")
    print("|:--|--:|--:|--:|--:|--:|--:|")
    for methods, units, periods, draws in ((["ot", "cic", "did"], 50, 30, 100), (["did"], 3000, 20, 40)):
        first = None
        for n, k in ((units, draws), (10 * units, draws), (units, 10 * draws)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                total, in_simplex, peak = fresh.submit(_measured, n, periods, methods, k).result()
            first = first or (total, in_simplex)
            own = f"{in_simplex / first[1]:.1f}" if in_simplex else ""
            cells = [", ".join(methods), f"{n:,} × {periods}", k, f"{total:.1f}", f"{total / first[0]:.1f}", own]
            print(f"| {' | '.join(map(str, cells))} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["speed", "growth"])
    {"speed": speed, "growth": growth}[parser.parse_args().part]()
