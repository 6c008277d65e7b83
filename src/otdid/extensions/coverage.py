"""How often the default intervals hold the truth as the dimension grows, when the groups differ."""

from dataclasses import replace

import numpy as np
import pandas as pd

from otdid.estimators.fitter import Fitter
from otdid.extensions import designs
from otdid.inference.contrasts import Contrasts
from otdid.inference.sampling import Sampling
from otdid.paper import batches
from otdid.paper.simulations import summaries
from otdid.seeds import stream

METHODS = ("ot", "ot_debiased", "gaussian")


def trials(design: str, batch: str, n: int, draws: int, level: float, seed: int, solver: str) -> pd.DataFrame:
    """Each panel's estimates and intervals for every outcome. Nobody is treated, so the true effect is zero.

    The design "shifted" also tries the local linear map, and OT at an estimated rate.
    """
    trend, d = designs.parsed(design)
    frames = []
    for number in batches.numbers(batch):
        rng = stream(seed, "coverage by dimension", design, number)
        study, own_seed = designs.panel(rng, n, d, trend), int(rng.integers(2**63))
        usual = Sampling(draws, n, level, "t", rate=0.5, seed=own_seed, cores=1, progress=False)
        cases: list[tuple[str, tuple[str, ...], Sampling]] = [("half", METHODS, usual)]
        if trend == "shifted":
            cases = [("half", (*METHODS, "ot_local"), usual), ("estimated", ("ot",), replace(usual, rate="estimate"))]
        for rule, methods, sampling in cases:
            found = Contrasts([study], Fitter(methods, d, solver=solver, seed=own_seed), sampling).means()
            table = sampling.table(found, {"method": methods, "outcome": range(d)})
            frames.append(table.assign(rule=rule, panel=number, rate=np.ravel(found.lower.rate)))
    return pd.concat(frames).rename(columns=summaries.AS_TRIALS).assign(trend=trend, d=d, n=n, level=level, draws=draws)


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    by = ["trend", "d", "method", "rule", "n", "level", "draws"]
    return summaries.coverage(trials, by).join(trials.groupby(by)["rate"].mean(), on=by)
