"""How often a table is warned of or refused by chance, in sound designs and in those that each check is there for.

./run python benchmarks/false_alarms.py [--panels 1000] [--methods did] [--only WORD]
"""

import argparse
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
REFUSED = "refused"
COHORTS = (100, 50, 50)
TRADES: dict[str, Any] = {"adjust": "trade", "categorical": "trade"}
Design = Callable[..., list[Caution]]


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


def staggered(rng: np.random.Generator, d: int, gap: float = 0, **options: Any) -> list[Caution]:
    """Placebo laws in half of fifty states."""
    frame = panel(rng, np.repeat([0, 3, 5, 7], [25, 9, 8, 8]), 8, d, gap, skewed=False)
    return otdid.event_study(frame, list(frame)[:d], "cohort", "period", unit="unit", draws=0, **options).warnings


def spoilt(
    rng: np.random.Generator,
    spoil: Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame],
    sizes: tuple[int, ...] = (200, 200),
    d: int = 1,
    skewed: bool = False,
    **options: Any,
) -> list[Caution]:
    """A panel that `spoil` has changed. `sizes` are the controls' and each cohort's. Twenty units make a state."""
    starts = [0, 1] if len(sizes) == 2 else [0, 3, 4]
    frame = panel(rng, np.repeat(starts, sizes), 2 if len(sizes) == 2 else 5, d, gap=0, skewed=skewed)
    frame = spoil(frame.assign(state=frame["unit"] // 20), rng)
    fit = otdid.estimate if len(sizes) == 2 else otdid.event_study
    return fit(frame, list(frame)[:d], "cohort", "period", **{"unit": "unit", "draws": 0} | options).warnings


def gaps(frame: pd.DataFrame, rng: np.random.Generator, share: float = 0.1, rare: bool = False) -> pd.DataFrame:
    """Each outcome has its own gaps, at random. A `rare` one is 1 in a twentieth of the rows."""
    outcomes = frame.filter(regex=r"y\d")
    outcomes = 1.0 * (outcomes > 1.645) if rare else outcomes
    return frame.assign(**outcomes.mask(rng.random(outcomes.shape) < share))


def selective(frame: pd.DataFrame, _: np.random.Generator) -> pd.DataFrame:
    """The treated lack the second outcome later on if their first is low."""
    return frame.assign(y1=frame["y1"].mask((frame["cohort"] > 0) & (frame["period"] == 2) & (frame["y0"] < -0.5)))


def amounts(frame: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The trend is linear in two counts, one of them with a long tail. The groups differ in both."""
    is_treated = frame.groupby("unit")["cohort"].first() > 0
    visits = rng.negative_binomial(2, np.where(is_treated, 0.3, 0.4))[frame["unit"]]
    return frame.assign(visits=visits, y0=frame["y0"] + frame["period"] * (frame["kind"] + visits / 2))


def changing(frame: pd.DataFrame, rng: np.random.Generator, slope: float = 0, more: float = 0.5) -> pd.DataFrame:
    """A dummy switches on for a tenth of the controls and for `more` of the treated, and adds `slope`."""
    is_treated = frame.groupby("unit")["cohort"].first() > 0
    switches = rng.random(len(is_treated)) < np.where(is_treated, 0.1 + more, 0.1)
    x = switches[frame["unit"]] * (frame["period"] > frame["period"].max() / 2 + 0.5)
    return frame.assign(x=1 * x, y0=frame["y0"] + slope * x)


def levels(frame: pd.DataFrame, rng: np.random.Generator, own: float = 0) -> pd.DataFrame:
    """Forty trades, most of them rare, each with its trend. The share `own` of the treated have one of their own."""
    is_treated = frame.groupby("unit")["cohort"].first() > 0
    trade = np.where(is_treated & (rng.random(len(is_treated)) < own), 40, rng.zipf(1.5, len(is_treated)) % 40)
    trend = np.append(rng.normal(0, 0.5, 40), 2)[trade][frame["unit"]]
    return frame.assign(trade=trade[frame["unit"]], y0=frame["y0"] + frame["period"] * trend)


def leaving(
    frame: pd.DataFrame, rng: np.random.Generator, shares: tuple[float, float], by_state: bool = False
) -> pd.DataFrame:
    """These shares of the controls' and of the treated's later rows are absent. `by_state`, they vary around that."""
    chances = np.take(shares, frame["cohort"] > 0)
    if by_state:
        chances = chances * rng.uniform(0, 2, len(frame))[frame["state"]]
    return frame[(frame["period"] == 1) | (rng.random(len(frame)) > chances)]


def blank(frame: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A twentieth of the rows lack their outcome, as many their period, and as many their state."""
    columns = frame[["y0", "period", "state"]]
    return frame.assign(**columns.mask(rng.random(columns.shape) < 0.05))


def table(spoil: Callable[..., pd.DataFrame], how: dict[str, Any] | None = None, **options: Any) -> Design:
    return partial(spoilt, spoil=partial(spoil, **how or {}), **options)


two = partial(partial, two_periods)
DESIGNS: dict[str, Design] = {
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
    "Sound table: gaps in 5 outcomes": table(gaps, d=5),
    "Sound table: gaps in 3 skewed outcomes, 50 + 50": table(gaps, {"share": 0.15}, d=3, skewed=True, sizes=(50, 50)),
    "Sound table: gaps in 3 rare outcomes, cross-sections": table(gaps, {"share": 0.3, "rare": True}, d=3, unit=None),
    "Sound table: gaps in 2 outcomes, 10 + 10 states": table(gaps, d=2, cluster="state"),
    "Sound table: gaps in 2 outcomes, event study": table(gaps, d=2, sizes=COHORTS),
    "Sound table: two counts in adjust": table(amounts, d=2, adjust=["kind", "visits"]),
    "Sound table: two counts, 76 + 315, skewed": table(
        amounts, sizes=(76, 315), skewed=True, adjust=["kind", "visits"]
    ),
    "Sound table: two counts, event study": table(amounts, sizes=COHORTS, adjust=["kind", "visits"]),
    "Sound table: an irrelevant control changes, 76 + 315": table(changing, d=2, sizes=(76, 315), adjust="x"),
    "Sound table: an irrelevant control changes, event study": table(changing, sizes=COHORTS, adjust="x"),
    "Sound table: a relevant control changes alike": table(changing, {"slope": 3, "more": 0}, adjust="x"),
    "Sound table: rare levels": table(levels, **TRADES),
    "Sound table: a third of each group leaves": table(leaving, {"shares": (0.3, 0.3)}),
    "Sound table: 3% of 400 + 30 leave": table(leaving, {"shares": (0.03, 0.03)}, sizes=(400, 30)),
    "Sound table: a tenth leave, event study": table(leaving, {"shares": (0.1, 0.1)}, sizes=COHORTS),
    "Sound table: losses vary over 4 + 4 states": table(
        leaving, {"shares": (0.3, 0.3), "by_state": True}, sizes=(80, 80), cluster="state"
    ),
    "Sound table: losses vary by state, event study": table(
        leaving, {"shares": (0.3, 0.3), "by_state": True}, sizes=(200, 100, 100), cluster="state"
    ),
    "Sound table: blank cells, clustered cross-sections": table(blank, unit=None, cluster="state"),
    "Faulty table: a tenth of the controls leave, and 30% of the treated": table(leaving, {"shares": (0.1, 0.3)}),
    "Faulty table: half of the treated leave, 3 + 3 states": table(
        leaving, {"shares": (0, 0.5)}, sizes=(60, 60), cluster="state"
    ),
    "Faulty table: gaps follow another outcome": table(selective, d=2),
    "Faulty table: a second policy": table(changing, {"slope": 1}, adjust="x"),
    "Faulty table: a fifth of the treated have their own level": table(levels, {"own": 0.2}, **TRADES),
    "Apart by 1: 25 + 25, 1 outcome": two(controls=25, treated=25, d=1, gap=1),
    "Apart by 2: 25 + 25, 1 outcome": two(controls=25, treated=25, d=1, gap=2),
    "Apart by 1: 76 + 315, 2 outcomes": two(controls=76, treated=315, d=2, gap=1),
    "Apart by 1.5: event study, 2 outcomes": partial(staggered, d=2, gap=1.5),
    "Apart by 0.5, scaled by group": two(controls=100, treated=100, d=2, gap=0.5, standardise="group"),
    "Faulty table: codes": two(controls=200, treated=200, d=1, adjust="kind", trends=[0, 2, 0, 0, 3, 0]),
}


def met(design: Design, seed: int, options: dict[str, Any]) -> set[str]:
    """The kinds of warning that one panel gets, or its refusal."""
    try:
        return {each.kind for each in design(np.random.default_rng(seed), **options)} - NOT_BY_CHANCE
    except otdid.InputError:
        return {REFUSED}


def with_error(times: int, count: int) -> str:
    share = times / count
    return f"{share:.1%} ({np.sqrt(share * (1 - share) / count):.1%})"


def main(panels: int, methods: str | None, only: str) -> None:
    options = {"methods": methods.split(",")} if methods else {}
    print("| Design | Refused (s.e.) | Warned (s.e.) | By kind |\n|:--|--:|--:|:--|")
    for name in (name for name in DESIGNS if only in name):
        found = [met(DESIGNS[name], seed, options) for seed in range(panels)]
        by_kind = Counter(kind for kinds in found for kind in kinds)
        refused = by_kind.pop(REFUSED, 0)
        warned = sum(map(bool, found)) - refused
        listed = ", ".join(f"{kind} {times / panels:.1%}" for kind, times in by_kind.most_common())
        print(f"| {name} | {with_error(refused, panels)} | {with_error(warned, panels)} | {listed} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=1000, help="of each design")
    parser.add_argument("--methods", help="in place of the default ones; did is cheap, and decides every refusal")
    parser.add_argument("--only", default="", help="the designs whose name has this in it")
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        main(**vars(parser.parse_args()))
