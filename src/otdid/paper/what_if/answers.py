"""The one function that answers what-ifs, a referee's and our own."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from otdid.estimators import bounds, tied_plans
from otdid.estimators.fitter import Fitter
from otdid.inference import joint
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Effects
from otdid.inference.intervals import FORMS, Subsamples, less
from otdid.inference.sampling import Sampling
from otdid.paper.constants import OUTCOME_CODES, WEIGHTS
from otdid.paper.experiments import rivals
from otdid.paper.names import at
from otdid.paper.survey.intervals import limit_errors
from otdid.paper.what_if import cautions, questions, selection, significance
from otdid.paper.what_if.questions import METHODS, WhatIf
from otdid.paper.what_if.selection import Groups

DEBIASED = "ot_debiased"
WORTH_SHOWING = 0.5  # of OT's standard error, by which the debiased estimate must differ to be shown unasked


def _study(chosen: Groups, factors: list[float]) -> Study:
    """The outcomes in the units of distance, followed by any control variables."""
    regressors = np.array(chosen.regressors)  # (restaurants, terms)
    before, after = (np.hstack([np.multiply(wave, factors), regressors]) for wave in (chosen.before, chosen.after))
    return Study.panel(before, after, np.array(chosen.is_treated))


def _measures(what_if: WhatIf) -> dict[str, Any]:
    """Each measure's weights on the outcomes. Full-time and part-time staff also get Table A11's two sums."""
    if list(what_if.outcomes) == OUTCOME_CODES:
        return WEIGHTS
    return dict(zip(what_if.outcomes, np.eye(len(what_if.outcomes)), strict=True))


def _rows(effects: Effects, measures: list[str], sampling: Sampling) -> pd.DataFrame:
    """Each method's `effects` have the shape (measures,)."""
    how = sampling.level, sampling.form
    return sampling.table(effects, {"outcome": measures}).assign(
        form=sampling.form,
        ci_low_se=np.ravel([limit_errors(own.lower, *how)[0] for own in effects.values()]),
        ci_high_se=np.ravel([limit_errors(own.upper, *how)[1] for own in effects.values()]),
        level=sampling.level,
        draws=sampling.draws,
    )


def check_methods(what_ifs: dict[str, Any]) -> None:
    for name, entry in what_ifs.items():
        methods = questions.checked(name, entry).methods
        with at(f"what_if.{name}.methods"):
            for method in methods:
                rivals.check(method)


def _effects(study: Study, fitter: Fitter, sampling: Sampling, ranged: np.ndarray) -> Effects:
    """Each method's average effects, of shape (outcomes,)."""
    found: Effects = {}
    for contrasts in rivals.in_groups(study, fitter, sampling, ranged):
        found |= contrasts.overall_means()
    return {method: found[method] for method in fitter.methods}


def _is_debiased_far(study: Study, fitter: Fitter, ot: Subsamples) -> bool:
    observed, counterfactual = replace(fitter, methods=(DEBIASED,)).laws(study.cells)
    correction = less(observed.mean() - counterfactual.mean(), ot.estimate)  # (outcomes,)
    return bool((np.abs(correction) > WORTH_SHOWING * ot.std_error).any())


def _answer(what_if: WhatIf, chosen: Groups, plain: Sampling, halves: Sampling, ties: str) -> pd.DataFrame:
    """The t form covers CiC's range under ties. The others take CiC as the paper does, unless that range is wide.

    Table 2's methods are always fitted, as the cautions rest on them.
    """
    study, measures = _study(chosen, what_if.factors), _measures(what_if)
    weights = np.array(list(measures.values())).T  # (outcomes, measures)
    in_own_units = weights / np.array(what_if.factors)[:, None]
    scaling = "common" if what_if.is_standardised else "none"
    records = {method: rivals.method(method) for method in [*METHODS, *what_if.methods]}
    regressors = len(chosen.regressors[0])
    fitter = Fitter(tuple(records), len(weights), scaling, regressors=regressors, paired=True, ties=ties)
    fitter = replace(fitter, others=records, seed=halves.seed)

    cells, as_seen = fitter.outcomes_of(study.cells), fitter.outcome_cells(study.cells)
    has_ties = bounds.shared_values(as_seen)  # (outcomes,)
    by_halves = _effects(study, fitter, halves, has_ties)
    shown, unasked = what_if.methods, []
    if "ot" in shown and DEBIASED not in shown and _is_debiased_far(study, fitter, by_halves["ot"].point):
        by_halves |= _effects(study, replace(fitter, methods=(DEBIASED,)), halves, has_ties)
        fitter, shown, unasked = fitter.plus([DEBIASED]), [*shown, DEBIASED], [cautions.DEBIASED]
    is_wide = cautions.has_wide_range(cells, by_halves["did"].point)  # (outcomes,)
    by_plain = _effects(study, fitter, plain, any(is_wide) & bounds.ties_matter(as_seen))
    by_form = [(by_halves, halves), *((by_plain, replace(plain, form=form)) for form in FORMS)]
    highest = bounds.cic_bounds(as_seen)[-1] / what_if.factors  # (outcomes,)
    range_ends = {outcome: highest[j] for j, outcome in enumerate(what_if.outcomes) if is_wide[j]}

    on_plans = cautions.on_plans(what_if, tied_plans.reach(as_seen, scaling, ties), by_halves["ot"].point)

    frames = []
    compared = [method for method in fitter.methods[1:] if method not in rivals.OTHER_RATES]  # which share OT's draws
    for effects, sampling in by_form:
        found = {method: own.combined(in_own_units) for method, own in effects.items()}  # each (measures,)
        rows = _rows(found, list(measures), sampling)
        rows["std_error"] = np.ravel([own.lower.std_error for own in found.values()])
        rows["joint_p_value"] = rows["method"].map({method: joint.p_value(own) for method, own in effects.items()})
        differences = {f"ot-{other}": found["ot"].less(found[other]) for other in compared}
        frames += [rows, _rows(differences, list(measures), sampling)]
    rows = pd.concat(frames, ignore_index=True)

    changes = np.subtract(chosen.after, chosen.before) @ weights  # (restaurants, measures)
    mean_changes = pd.DataFrame(changes, columns=list(measures)).groupby(np.array(chosen.is_treated)).mean()
    return rows.assign(
        estimate_upper=rows["outcome"].map(range_ends).where(rows["method"] == "cic"),
        significance=significance.of(rows, by=["method", "outcome"]),
        treated_change=rows["outcome"].map(mean_changes.loc[True]),
        control_change=rows["outcome"].map(mean_changes.loc[False]),
        is_asked=rows["outcome"].isin(list(what_if.outcomes)) & rows["method"].isin(shown),
        cautions=" ".join([*cautions.on(what_if, chosen, cells, is_wide), *on_plans, *unasked]),
    )


def answer(
    restaurants: pd.DataFrame,
    what_ifs: dict[str, Any],
    subsample_size: int,
    draws: int,
    t_draws: int,
    level: float,
    seed: int,
    ties: str,
) -> pd.DataFrame:
    """A row for each what-if, form of interval, method (or OT less another method) and measure.

    A subsample holds the share of the restaurants that `subsample_size` is of Table 2's. The t form takes halves.
    """
    records: Any = restaurants.astype(object).where(restaurants.notna(), None).to_dict("records")
    sample, frames = selection.table2_sample(records), []
    for name, entry in what_ifs.items():
        what_if = questions.checked(name, entry)
        chosen = selection.select(what_if, sample)
        total, treated = len(chosen.is_treated), sum(chosen.is_treated)

        halves = Sampling(t_draws, total / 2, level, "t", rate=0.5, seed=seed, cores=1, progress=False)
        size = min(round(subsample_size / len(sample) * total), total - 1)
        plain = replace(halves, draws=draws, size=size, form="equal_tailed", may_lose_cells=True)
        with at(f"what_if.{name}"):
            rows = _answer(what_if, chosen, plain, halves, ties)

        rows.insert(0, "name", name)
        sizes = {"treated": treated, "controls": total - treated, "dropped": chosen.dropped}
        frames.append(rows.assign(**sizes, title=what_if.title, definition=what_if.definition))
    return pd.concat(frames, ignore_index=True)
