"""Further questions put to Table 2's own subsamples: a joint test, the full-time share, power, and single controls."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import average_effects
from otdid.inference import blocks, joint, strata
from otdid.inference.blocks import Study
from otdid.inference.intervals import FORMS, Subsamples
from otdid.inference.ranges import Range
from otdid.paper.constants import OUTCOME_CODES, WANTED_POWER
from otdid.paper.survey import intervals
from otdid.paper.survey.cleaning import study_of
from otdid.paper.what_if import significance

FEWEST_DRAWS = 39  # for an interval without one control


def power(effect: float, std_error: float, level: float) -> float:
    """How often a two-sided test finds a true effect of this size, if the estimate is normal."""
    critical, distance = ndtri((1 + level) / 2), abs(effect) / std_error
    return float(ndtr(distance - critical) + ndtr(-distance - critical))


def detectable(std_error: float, level: float) -> float:
    """The least effect that has the wanted power."""
    if power(0, std_error, level) >= WANTED_POWER:
        return 0.0
    return brentq(lambda effect: power(effect, std_error, level) - WANTED_POWER, 0, 100 * std_error)


def full_time_share(study: Study, ot: Subsamples, kept: np.ndarray) -> Subsamples:
    """OT's effect on full-time staff as a percentage of all the treated restaurants' staff, of shape (1,)."""

    def effect(observed: np.ndarray, effects: np.ndarray) -> np.ndarray:
        counterfactual = observed - effects  # (…, outcomes)
        shares = [staff[..., :1] / staff.sum(axis=-1, keepdims=True) for staff in (observed, counterfactual)]
        return 100 * (shares[0] - shares[1])

    later = study.cells.treated_after
    marks = kept[:, study.blocks[3]]  # (draws, treated)
    drawn = marks @ later.points / marks.sum(axis=1, keepdims=True)  # (draws, outcomes)
    return Subsamples(effect(later.mean(), ot.estimate), effect(drawn, ot.draws), ot.fraction)


def without_each_control(
    study: Study, ot: Subsamples, kept: np.ndarray, level: float, ties: str
) -> Iterator[tuple[float, float]]:
    """OT's full-time effect, and the lower limit of its equal-tailed interval, with one control left out.

    The subsamples that lack a control are subsamples of the others, so no new ones are needed. The limit is NaN if
    they are too few.
    """
    estimator, fraction = paper_methods.paper_estimators(ties=ties)["ot"], kept[0].sum() / (study.size - 1)
    for control in study.blocks[0]:
        (estimate,) = average_effects(study.part(np.arange(study.size) != control), [estimator])
        draws = ot.draws[~kept[:, control]]  # (draws without it, outcomes)
        has_interval = len(draws) >= FEWEST_DRAWS and fraction < 1
        yield estimate[0], Subsamples(estimate, draws, fraction).interval(level)[0][0] if has_interval else np.nan


def examine(
    outcomes: pd.DataFrame,
    estimates: pd.DataFrame,
    draws: pd.DataFrame,
    printed: pd.DataFrame,
    level: float,
    seed: int,
    ties: str,
) -> tuple[pd.DataFrame, ...]:
    """Single figures by name; the full-time share's intervals; and each method's joint confidence region."""
    study, size = study_of(outcomes), int(draws["size"].iloc[0])
    kept = blocks.plain_draws(study.size, size, seed, range(len(draws)))  # (draws, restaurants)
    whole = estimates[estimates["ties"] == ties].set_index(["method", "outcome"])["estimate"]
    freedom = strata.degrees_of_freedom([study])

    figures, regions, found = {"level": level, "draws": len(draws)}, [], {}
    for method in ("ot", "cic", "did"):
        drawn = draws[[f"{method}_{outcome}" for outcome in OUTCOME_CODES]].to_numpy()  # (draws, outcomes)
        own = Subsamples(whole[method][OUTCOME_CODES].to_numpy(), drawn, size / study.size, freedom=freedom)
        found[method] = own
        figures[f"joint_p_{method}"] = joint.p_value(Range.around(own))
        for part, points in (("estimate", [own.estimate]), ("edge", joint.region(Range.around(own), level))):
            regions.append(pd.DataFrame(points, columns=OUTCOME_CODES).assign(method=method, part=part, level=level))

    ot = found["ot"]
    published_loss = float(printed.set_index("id")["published"]["table2.ot.pt.estimate"])
    left_out, limits = np.transpose(list(without_each_control(study, ot, kept, level, ties)))  # each (controls,)
    without_full_time = [np.mean(sample.points[:, 0] == 0) for sample in study.cells]
    controls, later_controls, treated, later_treated = (sample.points[:, 0] for sample in study.cells)  # full-time
    figures |= {
        "correlation": np.corrcoef(ot.draws.T)[0, 1],
        "published_loss": published_loss,
        "power": power(published_loss, ot.std_error[1], level),
        "detectable": detectable(ot.std_error[1], level),
        "estimate": ot.estimate[0],
        "mean_of_draws": ot.draws[:, 0].mean(),
        "controls": len(left_out),
        "least_without_one": left_out.min(),
        "most_without_one": left_out.max(),
        "intervals_without_one": np.isfinite(limits).sum(),
        "with_zero_without_one": (limits <= 0).sum(),
        "least_with_no_full_time": min(without_full_time),
        "most_with_no_full_time": max(without_full_time),
        "first_gap": treated.mean() - controls.mean(),
        "first_gap_se": np.sqrt(sum(staff.var(ddof=1) / len(staff) for staff in (treated, controls))),
        "second_gap": later_treated.mean() - later_controls.mean(),
        "across_waves": np.corrcoef(controls, later_controls)[0, 1],
    }

    share = full_time_share(study, ot, kept)
    shares = pd.concat(pd.DataFrame(intervals.summary(share, level, form)).assign(form=form) for form in FORMS)
    shares = shares.reset_index(drop=True).assign(outcome="share")
    shares["significance"] = significance.of(shares, by=["outcome"])
    return pd.DataFrame(figures.items(), columns=["figure", "value"]), shares, pd.concat(regions)
