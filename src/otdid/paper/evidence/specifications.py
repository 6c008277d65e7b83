"""The survey's effects under every combination of the choices that a referee would try.

The lists below were fixed before any of their results was computed, and every combination is reported. That makes 12
estimates by OT and 4 each by CiC and DiD, and each has an interval in three forms.
Effects are in heads whatever the units of matching, chains enter as dummies, and every interval is corrected. CiC is
the paper's point estimate; to allow for ties would widen its intervals.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from otdid.estimators.fitter import Fitter
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts
from otdid.inference.intervals import ALL_FORMS
from otdid.inference.sampling import Sampling, between
from otdid.paper.survey.cleaning import CLOSED_FOR_GOOD, second_wave
from otdid.paper.vocabulary import OUTCOME_FIELDS, OUTCOMES, WEIGHTS

# The units in which OT measures distance: each outcome's factor, and any scaling.
UNITS = {"heads": ((1, 1), "none"), "halves": ((1, 0.5), "none"), "standardised": ((1, 1), "common")}
METHODS, DIFFERENCES = ("ot", "cic", "did"), ("ot-cic", "ot-did")
CLOSED = ("in", "out")
ADJUSTED = ("none", "chain_and_ownership")


def _study(sample: pd.DataFrame, factors: tuple[float, float], adjusted: str) -> Study:
    """The two outcomes times their `factors`, followed by any dummies to adjust for."""
    dummies = pd.get_dummies(sample[["CHAIN", "CO_OWNED"]].astype(str), drop_first=True).to_numpy(float)
    regressors = dummies[:, :0] if adjusted == "none" else dummies
    before, after = (sample[fields].to_numpy(float) for fields in (OUTCOME_FIELDS, second_wave(OUTCOME_FIELDS)))
    before, after = (np.hstack([wave * factors, regressors]) for wave in (before, after))
    return Study.panel(before, after, (sample["state"] == "NJ").to_numpy())


def estimate(
    restaurants: pd.DataFrame,
    outcomes: pd.DataFrame,
    units: str,
    subsample_size: int,
    draws: int,
    level: float,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each specification in these `units` and each measure; and the same for OT less each other method."""
    factors, standardise = UNITS[units]
    in_heads = np.array(list(WEIGHTS.values())).T / np.array(factors)[:, None]  # (outcomes, measures)
    papers_sample = restaurants[restaurants["restaurant"].isin(outcomes["restaurant"])]
    share, frames = subsample_size / len(papers_sample), []
    for closed, adjusted in product(CLOSED, ADJUSTED):
        sample = papers_sample if closed == "in" else papers_sample[papers_sample["STATUS2"] != CLOSED_FOR_GOOD]
        study = _study(sample, factors, adjusted)
        regressors = study.cells.control_before.points.shape[1] - len(OUTCOMES)
        fitter = Fitter(METHODS, len(OUTCOMES), standardise, regressors=regressors, paired=True)

        halves = Sampling(draws, study.size / 2, level, "t", rate=0.5, seed=seed, cores=1, progress=False)
        plain = replace(halves, form="equal_tailed", size=round(share * study.size))
        by_halves, by_plain = (Contrasts([study], fitter, how, ranges=False).means().lower for how in (halves, plain))
        for form in ALL_FORMS:
            effects = (by_halves if form == "t" else by_plain).part(lambda values: values[..., 0]).combined(in_heads)
            for names, found in ((METHODS, effects), (DIFFERENCES, between(effects, [0, 0], [1, 2]))):
                table = replace(halves, form=form).table(found, {"method": names, "outcome": list(WEIGHTS)})
                frames.append(table.assign(closed=closed, adjusted=adjusted, form=form, restaurants=study.size))
    rows = pd.concat(frames, ignore_index=True).assign(units=units, level=level, draws=draws)
    # CiC and DiD take one outcome at a time, so units cannot change them, and they are listed once.
    listed = METHODS if units == "heads" else ["ot"]
    return rows[rows["method"].isin(listed)], rows[rows["method"].isin(DIFFERENCES)]
