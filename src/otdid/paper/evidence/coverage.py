"""How often the intervals hold a known effect, on simulated panels of the survey's size."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import nbinom

from otdid.inference import strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import FORMS, Subsamples
from otdid.inference.ranges import Range
from otdid.inference.sampling import FEWEST_DRAWS
from otdid.paper import batches
from otdid.paper.constants import OUTCOME_CODES
from otdid.paper.survey import subsamples
from otdid.seeds import stream

# Round figures near the survey's, as (full-time, part-time). The study itself needs no survey.
CONTROLS, TREATED = 76, 315
MEAN, SPREAD = np.array([10.0, 19.0]), np.array([10.0, 10.0])
GAP = np.array([-0.25, 0.0])  # the treated group's latent mean, in standard deviations
CORRELATION, PERSISTENCE = -0.2, 0.4  # between the outcomes, and between the periods
TREND, EFFECT = np.array([-2.0, 1.0]), np.array([3.0, -2.0])


def panel(design: str, rng: np.random.Generator) -> Study:
    """Normal outcomes ("continuous"), or negative binomial ones with the same moments ("counts").

    The trend is a common shift, so all three estimators aim at `EFFECT`.
    """
    treated = np.arange(CONTROLS + TREATED) >= CONTROLS
    covariance = np.kron([[1, PERSISTENCE], [PERSISTENCE, 1]], [[1, CORRELATION], [CORRELATION, 1]])
    latent = rng.multivariate_normal(np.zeros(4), covariance, len(treated), method="cholesky")
    latent = latent.reshape(-1, 2, 2).swapaxes(0, 1) + np.outer(treated, GAP)
    if design == "counts":
        before, after = nbinom.ppf(ndtr(latent), MEAN**2 / (SPREAD**2 - MEAN), MEAN / SPREAD**2)
    else:
        before, after = MEAN + SPREAD * latent
    return Study.panel(before, after + TREND + np.outer(treated, EFFECT), treated)


def on_halves(study: Study, draws: int, seed: int, ties: str) -> Range:
    """The plain t form for OT, CiC and DiD, as a what-if has it, of shape (methods, outcomes)."""
    by_block = strata.strata_of([study])
    halves = [strata.stratified_draw(by_block, 0.5, seed, k) for k in range(draws)]
    everyone = np.ones(study.size, dtype=bool)
    found = subsamples.effects(study, np.array([everyone, *halves]), ties, ["ot", "cic", "cic_upper", "did"])
    # Of shape (1 + draws, methods, outcomes): the effects with CiC at its lower bound, and at its upper one.
    low, high = (np.stack([found["ot"], found[cic], found["did"]], axis=1) for cic in ("cic", "cic_upper"))
    lower, upper = (Subsamples(end[0], end[1:], 0.5, freedom=strata.degrees_of_freedom([study])) for end in (low, high))
    return Range(lower, lower, upper)


def trials(
    design: str, batch: str, subsample_size: int, draws: int, level: float, seed: int, ties: str
) -> pd.DataFrame:
    """Each panel's estimates and intervals, less the true effect, under both recipes and every form."""
    rows, methods = [], ("ot", "cic", "did")
    for number in batches.numbers(batch):
        rng = stream(seed, "coverage", design, number)
        study = panel(design, rng)
        own_seed = int(rng.integers(2**63))
        kept = rng.permuted(np.tile(np.arange(study.size) < subsample_size, (draws, 1)), axis=1)  # (draws, units)
        plain = subsamples.effects(study, kept, ties, methods)
        drawn = np.stack([plain[method] for method in methods], axis=1)
        fits = {("corrected", "t"): on_halves(study, FEWEST_DRAWS, own_seed, ties)}
        estimate = fits["corrected", "t"].lower.estimate
        for recipe, form in product(("paper", "corrected"), FORMS):
            point = Subsamples(estimate, drawn, subsample_size / study.size, corrected=recipe != "paper")
            fits[recipe, form] = Range.around(point)
        for (recipe, form), fit in fits.items():
            error, low, high = np.array([estimate, *fit.interval(level, form)]) - EFFECT
            values = np.column_stack([each.ravel() for each in (error, low, high, fit.lower.std_error)])
            for keys, found in zip(product(methods, OUTCOME_CODES), values, strict=True):
                rows.append((design, recipe, form, *keys, number, *found, level, len(fit.lower.draws)))
    columns = ["design", "recipe", "form", "method", "outcome", "panel", "error", "low", "high", "se", "level", "draws"]
    return pd.DataFrame(rows, columns=columns)
