"""How often each warning that rests on chance is given, in sound designs and in those that it is there for.

./run python benchmarks/false_alarms.py [DATA_SETS]     # 200 of each design by default; about three minutes
"""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import otdid
from otdid.errors import Caution

# Those that follow from the design alone, and so cannot be false alarms.
NOT_BY_CHANCE = {"few_blocks", "covariates"}


def panel(
    rng: np.random.Generator, cohorts: np.ndarray, periods: int, d: int, gap: float, skewed: bool
) -> pd.DataFrame:
    """Persistent outcomes with no effect. The treated's lie `gap` standard deviations higher."""
    units = len(cohorts)
    values = 0.8 * rng.normal(size=(units, 1, d)) + 0.6 * rng.normal(size=(units, periods, d))
    values += gap * (cohorts > 0)[:, None, None]
    frame = pd.DataFrame((np.exp(values) if skewed else values).reshape(-1, d)).add_prefix("y")
    unit, period = np.indices((units, periods)).reshape(2, -1)
    kind = rng.binomial(5, np.where(cohorts > 0, 0.6, 0.4))  # a count, in which the groups differ
    return frame.assign(unit=unit, period=period + 1, cohort=cohorts[unit], kind=kind[unit])


def two_periods(
    rng: np.random.Generator, controls: int, treated: int, d: int, gap: float = 0, skewed: bool = False, **options: Any
) -> list[Caution]:
    frame = panel(rng, np.repeat([0, 1], [controls, treated]), 2, d, gap, skewed)
    frame["y0"] += (frame["period"] - 1) * np.take(options.pop("trends", np.zeros(6)), frame["kind"])
    return otdid.estimate(frame, list(frame)[:d], "cohort", "period", unit="unit", draws=0, **options).warnings


def staggered(rng: np.random.Generator, d: int, gap: float = 0) -> list[Caution]:
    """Placebo laws in half of fifty states."""
    frame = panel(rng, np.repeat([0, 3, 5, 7], [25, 9, 8, 8]), 8, d, gap, skewed=False)
    return otdid.event_study(frame, list(frame)[:d], "cohort", "period", unit="unit", draws=0).warnings


def thinned(rng: np.random.Generator, treated: int, shares: tuple[float, float], **options: Any) -> list[Caution]:
    """These shares of the controls and of the treated lack their later outcome, at random. Ten units make a state."""
    frame = panel(rng, np.repeat([0, 1], [400, treated]), 2, 1, gap=0, skewed=False)
    is_lost = (frame["period"] == 2) & (rng.random(len(frame)) < np.take(shares, frame["cohort"]))
    frame = frame.assign(y0=frame["y0"].mask(is_lost), state=frame["unit"] // 10)
    return otdid.estimate(frame, "y0", "cohort", "period", methods="did", draws=2, **options).warnings


two = partial(partial, two_periods)
DESIGNS: dict[str, Callable[[np.random.Generator], list[Caution]]] = {
    "Sound: 25 + 25 units, 1 outcome": two(controls=25, treated=25, d=1),
    "Sound: 25 + 25, 2 outcomes": two(controls=25, treated=25, d=2),
    "Sound: 45 + 5, 2 outcomes": two(controls=45, treated=5, d=2),
    "Sound: 10 + 40, 1 outcome": two(controls=10, treated=40, d=1),
    "Sound: 76 + 315, 3 skewed outcomes": two(controls=76, treated=315, d=3, skewed=True),
    "Sound: 100 + 100, 6 outcomes, gaussian too": two(controls=100, treated=100, d=6, methods=["ot", "gaussian"]),
    "Sound: 100 + 100, scaled by group": two(controls=100, treated=100, d=2, standardise="group"),
    "Sound: 100 + 100, on a common scale": two(controls=100, treated=100, d=2, standardise="common"),
    "Sound: 200 + 200, adjusted for a count": two(controls=200, treated=200, d=1, adjust="kind", trends=range(6)),
    "Sound: event study, 1 outcome": partial(staggered, d=1),
    "Sound: event study, 2 outcomes": partial(staggered, d=2),
    "Sound: 400 + 400, a third of each lost": partial(thinned, treated=400, shares=(0.3, 0.3), unit="unit"),
    "Sound: 400 + 30, 3% of each lost": partial(thinned, treated=30, shares=(0.03, 0.03), unit="unit"),
    "Sound: clustered cross-sections, a tenth lost": partial(thinned, treated=200, shares=(0.1, 0.1), cluster="state"),
    "A tenth of the controls lost, and a quarter of the treated": partial(thinned, treated=400, shares=(0.1, 0.25)),
    "Apart by 1: 25 + 25, 1 outcome": two(controls=25, treated=25, d=1, gap=1),
    "Apart by 2: 25 + 25, 1 outcome": two(controls=25, treated=25, d=1, gap=2),
    "Apart by 1: 76 + 315, 2 outcomes": two(controls=76, treated=315, d=2, gap=1),
    "Apart by 1.5: event study, 2 outcomes": partial(staggered, d=2, gap=1.5),
    "Apart by 0.5, scaled by group": two(controls=100, treated=100, d=2, gap=0.5, standardise="group"),
    "Codes: 200 + 200": two(controls=200, treated=200, d=1, adjust="kind", trends=[0, 2, 0, 0, 3, 0]),
}


def main(count: int) -> None:
    print("| Design | Any | By kind |\n|:--|--:|:--|")
    for name, design in DESIGNS.items():
        found = [{each.kind for each in design(np.random.default_rng(seed))} - NOT_BY_CHANCE for seed in range(count)]
        by_kind = Counter(kind for kinds in found for kind in kinds)
        listed = ", ".join(f"{kind} {times / count:.0%}" for kind, times in by_kind.most_common())
        print(f"| {name} | {sum(map(bool, found)) / count:.0%} | {listed} |", flush=True)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
