"""How often a 95% interval misses the truth with no warning, where a method or a setting is strained.

./run python benchmarks/silent_misses.py [DATA_SETS]     # 200 of each design by default; about ten minutes
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import otdid

UNITS = 600
Trial = tuple[Any, pd.DataFrame]  # a result, and rows of it whose true value is 0


def panel(rng: np.random.Generator, cohorts: np.ndarray, periods: int, noise: float) -> pd.DataFrame:
    """Two outcomes of variance 1, of which `noise` squared is drawn anew in each period."""
    lasting, passing = rng.normal(size=(len(cohorts), 1, 2)), rng.normal(size=(len(cohorts), periods, 2))
    y, z = (np.sqrt(1 - noise**2) * lasting + noise * passing).reshape(-1, 2).T
    unit, period = np.indices((len(cohorts), periods)).reshape(2, -1)
    return pd.DataFrame({"unit": unit, "t": period, "group": cohorts[unit], "y": y, "z": z})


def two_periods(rng: np.random.Generator, noise: float = 0.6) -> pd.DataFrame:
    return panel(rng, np.arange(UNITS) % 2, 2, noise)


def fit(frame: pd.DataFrame, outcomes: Any, **options: Any) -> otdid.Result:
    return otdid.estimate(frame, outcomes, "group", "t", unit="unit", draws=40, **options)


def dependence(rng: np.random.Generator, change: float) -> Trial:
    frame = two_periods(rng)
    correlation = change * frame["t"]
    frame["z"] = correlation * frame["y"] + np.sqrt(1 - correlation**2) * frame["z"]
    result = fit(frame, ["y", "z"], methods=["cic", "did"])
    return result, result.functionals().query("functional == 'correlation(y, z)'")


def sinkhorn(rng: np.random.Generator, gap: float) -> Trial:
    frame = two_periods(rng, noise=0.1)
    frame[["y", "z"]] = frame[["y", "z"]].add(gap * frame["group"], axis=0).mul(1 + 0.5 * frame["t"], axis=0)
    result = fit(frame, ["y", "z"], methods="sinkhorn")
    return result, result.effects


def small_cohort(rng: np.random.Generator, gap: float) -> Trial:
    frame = panel(rng, np.repeat([0, 2, 4], [300, 300, 30]), 6, noise=0.1)
    frame["y"] = (frame["y"] + gap * (frame["group"] == 4)) * (1 + 0.1 * frame["t"])
    result = otdid.event_study(frame, "y", "group", "t", unit="unit", methods="cic", draws=40)
    return result, result.by_cohort.query("cohort == 4")


def scaled_by_group(rng: np.random.Generator, effect: float) -> Trial:
    result = fit(two_periods(rng).eval(f"y = y + {effect} * group * t"), "y", methods="ot", standardise="group")
    return result, result.effects[["ci_low", "ci_high"]] - effect


def shared_scale(rng: np.random.Generator, effect: float, gap: float, way: str) -> Trial:
    """The trend takes half of each outcome from the other. The treated's z is `gap` higher."""
    frame = two_periods(rng, noise=0.1).eval(f"z = z + {gap} * group")
    frame = frame.assign(y=frame.eval(f"y - t * z / 2 + {effect} * group * t"), z=frame.eval("z - t * y / 2"))
    result = fit(frame, ["y", "z"], methods="ot", standardise=way)
    return result, result.effects[["ci_low", "ci_high"]][:1] - effect


def setting(rng: np.random.Generator, **options: Any) -> Trial:
    result = fit(two_periods(rng), "y", methods="cic", **options)
    return result, result.effects


DESIGNS: dict[str, Callable[[np.random.Generator], Trial]] = {
    **{f"Correlation by CiC and DiD; it rises by {x} for all": partial(dependence, change=x) for x in (0, 0.15, 0.5)},
    **{f"Sinkhorn; the groups are {x} s.d. apart": partial(sinkhorn, gap=x) for x in (0, 0.2, 0.7)},
    **{f"A cohort of 30 by CiC; it lies {x} s.d. out": partial(small_cohort, gap=x) for x in (0, 1.5, 2.5)},
    **{f"Scaled by group; the effect is {x} s.d.": partial(scaled_by_group, effect=x) for x in (0, 0.2, 2)},
    **{
        f"Scale {way}; the effect is 4 s.d., the gap {gap}": partial(shared_scale, effect=4, gap=gap, way=way)
        for way, gap in (("common", 0), ("common", 0.4), ("before", 0.4))
    },
    **{f"CiC; subsamples of {x} of {UNITS}": partial(setting, subsample_size=x) for x in (540, 599)},
    **{f"CiC; rate {x}": partial(setting, rate=x) for x in ("estimate", 1)},
}


def main(count: int) -> None:
    print("| Design | Covers | Is warned | Misses in silence |\n|:--|--:|--:|--:|")
    for name, design in DESIGNS.items():
        shares = []
        for seed in range(count):
            result, rows = design(np.random.default_rng(seed))
            covered, is_warned = ((rows["ci_low"] <= 0) & (rows["ci_high"] >= 0)).mean(), bool(result.warnings)
            shares.append([covered, is_warned, (1 - covered) * (not is_warned)])
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in np.mean(shares, axis=0))} |", flush=True)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
