"""How often an event study's default intervals hold the truth, and how often its test keeps a true assumption."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.analysis.many_periods import event_study
from otdid.paper import batches
from otdid.seeds import stream


class Rollout(NamedTuple):
    """Each treated unit draws its cohort with equal chances. The cohorts' effects rise evenly from 0 to `most`."""

    treated: int
    never: int
    cohorts: tuple[int, ...]
    most: float
    persistence: float = 0  # of the noise, from one period to the next
    outcomes: tuple[str, ...] = ("y",)  # a design with two has no effect, and is there for the joint test alone

    @property
    def effects(self) -> pd.Series:
        return pd.Series(np.linspace(0, self.most, len(self.cohorts)), self.cohorts)


PERIODS = 6
CROSSING = 0.5  # the share of the first outcome that enters a second one
DESIGNS = {
    "unequal": Rollout(150, 50, (2, 4, 6), most=6),
    "few": Rollout(90, 2, (3, 4, 5), most=1),
    "serial": Rollout(45, 15, (3, 4, 5), most=1, persistence=0.9),
    "small": Rollout(15, 35, (2, 3, 4, 5, 6), most=1),
    "joint": Rollout(30, 30, (3, 5), most=0, outcomes=("y", "z")),
}


def panel(design: Rollout, rng: np.random.Generator) -> pd.DataFrame:
    """A unit's level, a common trend and noise of variance 1. Every method's assumption holds."""
    cohorts = np.append(rng.choice(design.cohorts, design.treated), [0] * design.never)
    noise = rng.normal(size=(PERIODS, len(cohorts)))
    for t in range(1, PERIODS):
        noise[t] = design.persistence * noise[t - 1] + np.sqrt(1 - design.persistence**2) * noise[t]
    period, unit = np.indices(noise.shape).reshape(2, -1)
    frame = pd.DataFrame({"unit": unit, "period": period + 1, "cohort": cohorts[unit]})
    effect = frame["cohort"].map(design.effects).fillna(0) * (frame["period"] >= frame["cohort"])
    return frame.assign(y=rng.normal(size=len(cohorts))[unit] + 0.3 * period + noise.ravel() + effect)


def _together(design: Rollout, rng: np.random.Generator, **options: Any) -> list[pd.DataFrame]:
    """The joint test, as an interval that holds 0 unless it rejects; and the first outcome less the second."""
    frame = panel(design, rng)
    frame["z"] = panel(design, rng)["y"] + CROSSING * frame["y"]
    options |= {"unit": "unit", "combine": {"gap": [1, -1]}, "seed": int(rng.integers(2**63))}
    with warnings.catch_warnings(action="ignore"):
        study = event_study(frame, design.outcomes, "cohort", "period", **options)
    test = study.joint_tests.assign(question="joint test", low=1 - options["level"] - study.joint_tests["p_value"])
    return [test.assign(high=1), _against(study.combined, 0).assign(question="sum")]


def truth(design: Rollout) -> tuple[pd.Series, float]:
    """The population's effect at each event time from 0, and over all its treated cohorts and periods."""
    seen = [(time, effect) for cohort, effect in design.effects.items() for time in range(PERIODS - cohort + 1)]
    effects = pd.DataFrame(seen, columns=["time", "effect"])
    return effects.groupby("time")["effect"].mean(), effects["effect"].mean()


def _against(table: pd.DataFrame, true: pd.Series | float, ends: str = "ci") -> pd.DataFrame:
    """The intervals that were given, less the truth."""
    less = {"error": "estimate", "low": f"{ends}_low", "high": f"{ends}_high"}
    found = table.assign(se=table["std_error"], **{name: table[column] - true for name, column in less.items()})
    return found.dropna(subset="low")


def _one_at_a_time(design: Rollout, rng: np.random.Generator, draws: int, level: float) -> list[pd.DataFrame]:
    """The band counts as one interval, and so does the test."""
    by_time, overall = truth(design)
    frame, own_seed = panel(design, rng), int(rng.integers(2**63))
    with warnings.catch_warnings(action="ignore"):
        study = event_study(frame, "y", "cohort", "period", unit="unit", draws=draws, level=level, seed=own_seed)
    true = study.effects["event_time"].map(by_time).fillna(0)
    each, band = (_against(study.effects, true, ends) for ends in ("ci", "band"))
    return [
        _against(study.overall, overall).assign(question="overall"),
        each.assign(question="event time " + each["event_time"].astype(str)),
        band.groupby("method", as_index=False).agg({"low": "max", "high": "min"}).assign(question="band"),
        study.pre_tests.assign(question="test", low=1 - level - study.pre_tests["p_value"], high=1),
    ]


def trials(design: str, batch: str, draws: int, level: float, seed: int) -> pd.DataFrame:
    """A row for each panel, method and question."""
    frames, own = [], DESIGNS[design]
    for number in batches.numbers(batch):
        rng = stream(seed, "event studies", design, number)
        if len(own.outcomes) > 1:
            tables = _together(own, rng, draws=draws, level=level)
        else:
            tables = _one_at_a_time(own, rng, draws, level)
        frames += [table.assign(panel=number) for table in tables]
    kept = ["method", "question", "panel", "error", "low", "high", "se"]
    return pd.concat(frames)[kept].assign(design=design, level=level, draws=draws)
