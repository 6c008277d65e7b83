"""Designs that strain control variables and OT's units: how often intervals hold, and how often the user is told."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.analysis.two_periods import estimate
from otdid.examples import example
from otdid.paper import batches
from otdid.paper.simulations import summaries
from otdid.seeds import stream

UNITS = 600
TREATED = np.arange(UNITS) % 2
AFTER = np.array([[0], [1]])  # so that arrays have the shape (periods, units)
Rng = np.random.Generator


def _table(**columns: Any) -> pd.DataFrame:
    """A row for each period and unit. Nobody is treated, so every true effect is zero."""
    columns = {"unit": np.arange(UNITS), "treated": TREATED, "after": AFTER} | columns
    return pd.DataFrame({name: np.broadcast_to(values, (2, UNITS)).ravel() for name, values in columns.items()})


def _noise(rng: Rng) -> np.ndarray:
    """Of variance 1, half of which is the unit's own."""
    return (rng.normal(size=UNITS) + rng.normal(size=(2, UNITS))) / np.sqrt(2)


def sound(rng: Rng) -> pd.DataFrame:
    """The trend follows a number and a category, and the groups differ in both."""
    x, kind = rng.normal(0.5 * TREATED), rng.binomial(2, 0.4 + 0.2 * TREATED)
    y, z = ((1 + AFTER) * (x + kind) + _noise(rng) for _ in range(2))
    return _table(x=x, kind=np.array(["a", "b", "c"])[kind], y=y, z=z)


def skewed(rng: Rng) -> pd.DataFrame:
    """Sound too, but the noise is skewed and the regressor has a long tail."""
    x = rng.exponential(1 + 0.3 * TREATED)
    return _table(x=x, y=(1 + AFTER) * x + np.exp(0.7 * _noise(rng)))


def changing(rng: Rng) -> pd.DataFrame:
    """The outcome follows a column that reverts to its group's mean."""
    x = 0.5 * TREATED + _noise(rng)
    return _table(x=x, y=x + 0.5 * rng.normal(size=x.shape))


def composition(rng: Rng) -> pd.DataFrame:
    """A dummy's share doubles in both groups."""
    x = 1 * (rng.random((2, UNITS)) < 0.2 + 0.2 * AFTER)
    return _table(x=x, y=3 * x + rng.normal(size=x.shape))


def binary(rng: Rng) -> pd.DataFrame:
    """A threshold falls, with many of the treated just below it. The regressor is noise."""
    latent = np.where(TREATED, rng.choice([0.2, 0.6, 0.8], (2, UNITS), p=[0.1, 0.4, 0.5]), rng.random((2, UNITS)))
    return _table(x=rng.normal(size=latent.shape), y=1 * (latent > 0.7 - 0.2 * AFTER))


def rare(rng: Rng) -> pd.DataFrame:
    """A third of the treated have a level that two controls have."""
    units = np.arange(UNITS)
    is_rare = np.where(TREATED, units % 3 == 0, units < 4)
    return _table(x=np.where(is_rare, "rare", "usual"), y=AFTER * is_rare + _noise(rng))


def nonlinear(rng: Rng) -> pd.DataFrame:
    """The trend is a rising function of the outcome itself, as CiC allows."""
    x = rng.normal(0.5 * TREATED)
    latent = x + _noise(rng)
    return _table(x=x, y=np.where(AFTER, np.exp(0.75 * latent), latent))


def few_controls(rng: Rng, gap: float = 0) -> pd.DataFrame:
    """25 of them, `gap` standard deviations below the treated."""
    return _table(y=AFTER + gap * TREATED + _noise(rng)).query("treated == 1 or unit < 50")


def halved(rng: Rng) -> pd.DataFrame:
    """The guide's example without its effects, and with part-time staff counted as halves."""
    frame = example(seed=int(rng.integers(2**32))).rename(columns={"store": "unit"})
    treated, after = frame["region"] == "north", frame["wave"] == 2
    gains = treated & after
    return frame.assign(treated=treated, after=after, y=frame["ft"] - 3 * gains, z=(frame["pt"] + 2 * gains) / 2)


class Scenario(NamedTuple):
    """`warning` is the kind of the one that should appear. Without any, every warning counts."""

    data: Callable[[Rng], pd.DataFrame]
    options: dict[str, Any]
    warning: str = ""


USUAL: dict[str, Any] = {"outcomes": "y", "group": "treated", "time": "after", "unit": "unit", "adjust": "x"}
DESIGNS = {
    "sound": Scenario(sound, {"outcomes": ["y", "z"], "adjust": ["x", "kind"]}),
    "skewed": Scenario(skewed, {}),
    "changing": Scenario(changing, {"adjust_at": "before"}),
    "each": Scenario(changing, {"adjust_at": "each"}),
    "composition": Scenario(composition, {"unit": None}),
    "binary": Scenario(binary, {"unit": None, "methods": ["ot", "cic"]}),
    "rare": Scenario(rare, {}, "thin_fit"),
    "nonlinear": Scenario(nonlinear, {}, "no_linear_shift"),
    "few": Scenario(few_controls, {"adjust": None}),
    "apart": Scenario(partial(few_controls, gap=1), {"adjust": None}),
    "halved": Scenario(halved, {"outcomes": ["y", "z"], "adjust": None, "methods": "ot"}),
}


def trials(design: str, batch: str, draws: int, level: float, seed: int) -> pd.DataFrame:
    """A row for each panel, method, outcome and question. The band over the deciles counts as one interval."""
    frames, (data, options, warning) = [], DESIGNS[design]
    for number in batches.numbers(batch):
        rng = stream(seed, "adjusting", design, number)
        frame, own_seed = data(rng), int(rng.integers(2**63))
        with warnings.catch_warnings(action="ignore"):
            result = estimate(frame, **USUAL | options, draws=draws, level=level, seed=own_seed)
        deciles = result.quantile_effects().groupby(["method", "outcome"], sort=False, as_index=False)
        band = deciles.agg(ci_low=("band_low", "max"), ci_high=("band_high", "min"))
        found = pd.concat([result.effects.assign(question="mean"), band.dropna().assign(question="band")])
        frames.append(found.assign(panel=number, warned=any(warning in ("", each.kind) for each in result.warnings)))
    kept = ["method", "question", "panel", "error", "low", "high", "se", "warned"]
    return pd.concat(frames).rename(columns=summaries.AS_TRIALS)[kept].assign(design=design, level=level, draws=draws)


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    by = ["design", "method", "question", "level", "draws"]
    return summaries.coverage(trials, by).drop(columns="width").join(trials.groupby(by)["warned"].mean(), on=by)
