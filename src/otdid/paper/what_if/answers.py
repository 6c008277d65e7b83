"""The one function that answers what-ifs, a referee's and our own."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from otdid.estimators import bounds, tied_plans
from otdid.estimators.fitter import Fitter
from otdid.inference import joint
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts, Effects
from otdid.inference.intervals import FORMS
from otdid.inference.sampling import Sampling
from otdid.paper.constants import OUTCOME_CODES, WEIGHTS
from otdid.paper.survey.intervals import limit_errors
from otdid.paper.what_if import cautions, questions, selection, significance
from otdid.paper.what_if.questions import WhatIf
from otdid.paper.what_if.selection import Groups

METHODS = ("ot", "cic", "did")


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


def _answer(what_if: WhatIf, chosen: Groups, plain: Sampling, halves: Sampling, ties: str) -> pd.DataFrame:
    """The t form covers CiC's range under ties. The others take CiC as the paper does, unless that range is wide."""
    study, measures = _study(chosen, what_if.factors), _measures(what_if)
    weights = np.array(list(measures.values())).T  # (outcomes, measures)
    in_own_units = weights / np.array(what_if.factors)[:, None]
    scaling = "common" if what_if.is_standardised else "none"
    fitter = Fitter(METHODS, len(weights), scaling, regressors=len(chosen.regressors[0]), paired=True, ties=ties)

    cells, as_seen = fitter.outcomes_of(study.cells), fitter.outcome_cells(study.cells)
    by_halves = Contrasts([study], fitter, halves, ranged=bounds.shared_values(as_seen)).overall_means()
    is_wide = cautions.has_wide_range(cells, by_halves["did"].point)  # (outcomes,)
    by_plain = Contrasts([study], fitter, plain, ranged=any(is_wide) & bounds.ties_matter(as_seen)).overall_means()
    by_form = [(by_halves, halves), *((by_plain, replace(plain, form=form)) for form in FORMS)]
    highest = bounds.cic_bounds(as_seen)[-1] / what_if.factors  # (outcomes,)
    range_ends = {outcome: highest[j] for j, outcome in enumerate(what_if.outcomes) if is_wide[j]}

    on_plans = cautions.on_plans(what_if, tied_plans.reach(as_seen, scaling, ties), by_halves["ot"].point)

    frames = []
    for effects, sampling in by_form:
        found = {method: own.combined(in_own_units) for method, own in effects.items()}  # each (measures,)
        rows = _rows(found, list(measures), sampling)
        rows["std_error"] = np.ravel([own.lower.std_error for own in found.values()])
        rows["joint_p_value"] = rows["method"].map({method: joint.p_value(own) for method, own in effects.items()})
        differences = {f"ot-{other}": found["ot"].less(found[other]) for other in METHODS[1:]}
        frames += [rows, _rows(differences, list(measures), sampling)]
    rows = pd.concat(frames, ignore_index=True)

    changes = np.subtract(chosen.after, chosen.before) @ weights  # (restaurants, measures)
    mean_changes = pd.DataFrame(changes, columns=list(measures)).groupby(np.array(chosen.is_treated)).mean()
    return rows.assign(
        estimate_upper=rows["outcome"].map(range_ends).where(rows["method"] == "cic"),
        significance=significance.of(rows, by=["method", "outcome"]),
        treated_change=rows["outcome"].map(mean_changes.loc[True]),
        control_change=rows["outcome"].map(mean_changes.loc[False]),
        is_asked=rows["outcome"].isin(list(what_if.outcomes)) & rows["method"].isin(METHODS),
        cautions=" ".join([*cautions.on(what_if, chosen, cells, is_wide), *on_plans]),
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
        rows = _answer(what_if, chosen, plain, halves, ties)

        rows.insert(0, "name", name)
        sizes = {"treated": treated, "controls": total - treated, "dropped": chosen.dropped}
        frames.append(rows.assign(**sizes, title=what_if.title, definition=what_if.definition))
    return pd.concat(frames, ignore_index=True)
