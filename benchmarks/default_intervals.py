"""Whether the default intervals hold, on simulated data with no effect. Monte Carlo errors are in brackets.

./run python benchmarks/default_intervals.py apart [RUNS]     # groups that differ: coverage, tests and warnings
./run python benchmarks/default_intervals.py alike [RUNS]     # like groups: the width, against the plain interval's
./run python benchmarks/default_intervals.py awkward [RUNS]   # ties, rare events and unlike units
./run python benchmarks/default_intervals.py bent [RUNS]      # a trend that bends where the controls are sparse

Every option has its default but `draws`, which is 40. That is the fewest that the default ever takes.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import joblib
import numpy as np
import pandas as pd

import otdid
from otdid.estimators.fitter import Fitter
from otdid.inference.contrasts import Contrasts
from otdid.paper.experiments.designs import DESIGNS
from otdid.seeds import stream

TREATED, DRAWS = 315, 40
OUTCOMES, CONTROLS = (2, 5, 10), (76, 300, 1200)
Design = Callable[[np.random.Generator], Any]  # the controls before and after, and then the treated


def lasting(rng: np.random.Generator, n: int, treated: int, outcomes: int, gap: float = 0.5) -> list[np.ndarray]:
    """Normal outcomes whose two waves correlate by 0.9, so that a small bias is large next to the noise."""
    cells = []
    for units, mean in ((n, 0), (treated, gap)):
        level = rng.normal(mean, 1, (units, outcomes))
        cells += [level + rng.normal(0, 1 / 3, level.shape) for _ in range(2)]
    return cells


def trial(design: Design, name: str, run: int, with_plain: bool = False) -> pd.DataFrame:
    """A row for each default method."""
    cells = design(stream(0, name, run))[:4]
    parts = []
    for k, cell in enumerate(cells):
        group, period = divmod(k, 2)
        parts.append(pd.DataFrame(cell).add_prefix("y").assign(d=group, t=period, id=2 * np.arange(len(cell)) + group))
    frame = pd.concat(parts, ignore_index=True)
    with warnings.catch_warnings(action="ignore"):
        try:
            result = otdid.estimate(frame, list(frame)[:-3], "d", "t", unit="id", draws=DRAWS, seed=run)
        except otdid.InputError:
            return pd.DataFrame({"method": ["ot"], "refused": 1.0})
    effects = result.effects.eval("covers = ci_low <= 0 <= ci_high").eval("width = ci_high - ci_low")
    rows = effects.groupby("method", sort=False)[["covers", "width"]].mean().reset_index()
    rows = rows.assign(rejects=result.joint_tests["p_value"] < 0.05, warned=bool(result.warnings), refused=0.0)
    if with_plain:
        plain = Contrasts([result.selection.study], Fitter(("ot", "cic"), len(result.outcomes)), result.sampling)
        widths = {name: np.diff(own.interval(0.95, "t"), axis=0).mean() for name, own in plain.overall_means().items()}
        rows["ratio"] = rows["width"] / rows["method"].map(widths)
    return rows


def trials(design: Design, name: str, runs: int, with_plain: bool = False) -> pd.DataFrame:
    tasks = (joblib.delayed(trial)(design, name, run, with_plain) for run in range(runs))
    return pd.concat(joblib.Parallel(-1)(tasks))


def share(values: pd.Series) -> str:
    values = values.dropna().astype(float)
    return f"{100 * values.mean():.1f} ({100 * values.sem():.1f})"


def grid(names: list[str], **arguments: float) -> Iterator[tuple[str, int, Design]]:
    for name, outcomes, n in product(names, OUTCOMES, CONTROLS):
        design = partial((DESIGNS | {"lasting": lasting})[name], n=n, treated=TREATED, **arguments)
        if name != "bivariate":
            yield f"{name}, {outcomes}, {n}", n, partial(design, outcomes=outcomes)
        elif outcomes == 2:
            yield f"{name}, {outcomes}, {n}", n, design


def apart(runs: int) -> None:
    """CiC and DiD are shown only for the designs that meet their assumptions. The largest size gets half the runs."""
    print("| Design, outcomes, controls | OT covers | Debiased | CiC | DiD | OT's test rejects | Debiased | Warned |")
    print("|:--" + "|--:" * 7 + "|")
    everything = []
    for name, n, design in grid(["bivariate", "no_trend", "lasting", "kinked"]):
        rows = trials(design, name, runs // 2 if n == max(CONTROLS) else runs)
        if name.startswith(("bivariate", "kinked")):
            rows = rows[rows["method"].str.startswith("ot")]
        everything.append(rows)
        _print_row(name, rows)
    rows = pd.concat(everything)
    _print_row("All", rows)
    print(f"\nRefused: {rows['refused'].sum():.0f} of {(rows['method'] == 'ot').sum()}.")


def _print_row(name: str, rows: pd.DataFrame) -> None:
    by_method = dict(list(rows.groupby("method")))
    covers = [share(by_method[m]["covers"]) if m in by_method else "" for m in ("ot", "ot_debiased", "cic", "did")]
    rejects = [share(by_method[m]["rejects"]) for m in ("ot", "ot_debiased")]
    print(f"| {name} | {' | '.join([*covers, *rejects, share(by_method['ot']['warned'])])} |", flush=True)


def alike(runs: int) -> None:
    print("| Design, outcomes, controls | OT's width, as a share of the plain one | CiC's |\n|:--|--:|--:|")
    for name, _, design in grid(["no_trend", "lasting"], gap=0):
        ratios = trials(design, name, runs, with_plain=True).groupby("method")["ratio"]
        cells = [f"{ratios.mean()[method]:.2f} ({ratios.sem()[method]:.2f})" for method in ("ot", "cic")]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def shaped(rng: np.random.Generator, shape: Callable, outcomes: int, sizes: tuple[int, int] = (300, 300)) -> list:
    """The lasting design with a gap of 1, in which everyone falls by a half, seen through a `shape`."""
    cells = lasting(rng, *sizes, outcomes, gap=1)
    return [shape(cell - fall) for cell, fall in zip(cells, (0, 0.5, 0, 0.5), strict=True)]


def rare(rng: np.random.Generator, risk: float) -> list[np.ndarray]:
    return [1.0 * (rng.random((units, 1)) < risk) for units in (300, 300, 30, 30)]


AWKWARD: dict[str, Design] = {
    **{f"{d} binary": partial(shaped, shape=lambda z: 1.0 * (z > 0), outcomes=d) for d in (1, 2, 5, 10)},
    "A binary outcome beside a continuous one": partial(
        shaped, shape=lambda z: np.c_[z[:, 0] > 0, z[:, 1]], outcomes=2
    ),
    "2 counts": partial(shaped, shape=lambda z: np.floor(np.exp(z / 2 + 0.7)), outcomes=2),
    "2 outcomes that are often zero": partial(shaped, shape=lambda z: np.maximum(z, 0), outcomes=2),
    "A top code beside a continuous outcome": partial(shaped, shape=lambda z: np.minimum(z, [1.1, np.inf]), outcomes=2),
    "2 lognormal outcomes": partial(shaped, shape=np.exp, outcomes=2),
    "Dollars beside hours": partial(shaped, shape=lambda z: z * [10_000, 8], outcomes=2),
    "An event with a risk of 3%, among 30 treated": partial(rare, risk=0.03),
}


def awkward(runs: int) -> None:
    """Trends are parallel only in the last two designs, so DiD is left out of the others."""
    print("| Design | OT covers | Debiased | CiC | DiD | OT's test rejects | Debiased | Warned |")
    print("|:--" + "|--:" * 7 + "|")
    for name, design in AWKWARD.items():
        rows = trials(design, name, runs)
        _print_row(name, rows if name in list(AWKWARD)[-2:] else rows[rows["method"] != "did"])


def bending(rng: np.random.Generator, trend: Callable, mean: float, spread: float, n: int) -> list[np.ndarray]:
    """Two outcomes that are standard normal in the controls, and have this mean and spread in the treated."""
    before, after = rng.normal(size=(2, n, 2))
    treated = rng.normal(mean, spread, (TREATED, 2))
    return [before, trend(after), treated, trend(treated)]


BENT = {
    "Treated 1.5 times as spread, exponential trend": partial(
        bending, trend=lambda z: np.exp(0.7 * z), mean=0, spread=1.5
    ),
    "Treated 1.5 higher, trend that levels off": partial(bending, trend=lambda z: np.tanh(2 * z), mean=1.5, spread=1),
}


def bent(runs: int) -> None:
    print("| Design, controls | OT covers | Debiased | CiC | DiD | OT's test rejects | Debiased | Warned |")
    print("|:--" + "|--:" * 7 + "|")
    for (name, design), n in product(BENT.items(), CONTROLS[:2]):
        _print_row(f"{name}, {n}", trials(partial(design, n=n), name, runs).query("method != 'did'"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["apart", "alike", "awkward", "bent"])
    parser.add_argument("runs", nargs="?", type=int, default=100)
    given = parser.parse_args()
    {"apart": apart, "alike": alike, "awkward": awkward, "bent": bent}[given.part](given.runs)
