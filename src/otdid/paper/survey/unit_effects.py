"""Effects on single restaurants, and the survey's observed and counterfactual distributions."""

import numpy as np
import pandas as pd

from otdid.estimators import paper_methods
from otdid.estimators.counterfactual import Estimator, unit_effects
from otdid.paper import distributions
from otdid.paper.constants import OUTCOME_CODES
from otdid.paper.survey.cleaning import study_of
from otdid.samples import Cells, Sample


def effects_by_definition(cells: Cells, ot: Estimator, solver: str) -> dict[tuple[str, str], np.ndarray]:
    """Unit-level effects on the treated group of `cells`, by (method, definition)."""
    before, after = cells.treated_before, cells.treated_after
    counterfactual, cic = ot(cells), paper_methods.cic(cells)
    own = Cells(before, after, before, after)
    own_trend = ot(own)
    return {
        ("ot", "observed"): unit_effects(cells, counterfactual),
        ("ot", "brenier"): after.points - paper_methods.brenier_images(after, counterfactual.sample, solver=solver),
        ("ot", "transported"): own_trend.unit_means - counterfactual.unit_means,
        ("ot", "placebo"): unit_effects(cells, own_trend),
        ("cic", "observed"): unit_effects(cells, cic),
        ("cic", "brenier"): after.points - paper_methods.brenier_images(after, cic.sample, solver=solver),
        ("cic", "transported"): paper_methods.cic(own).unit_means - cic.unit_means,
        ("ot", "counterfactual"): counterfactual.unit_means,
        ("cic", "counterfactual"): cic.unit_means,
        ("none", "change"): after.points - before.points,
    }


def _unit_frame(outcomes: pd.DataFrame, cells: Cells, ot: Estimator, solver: str) -> pd.DataFrame:
    """Both states' effects. Pennsylvania's are its counterfactual under treatment minus what it had."""
    frames = []
    for state, oriented, sign in (("NJ", cells, 1), ("PA", cells.swapped(), -1)):
        who = outcomes.loc[outcomes["state"] == state, ["restaurant", "state"]]
        who[["ft_before", "pt_before"]] = oriented.treated_before.points
        for (method, definition), effects in effects_by_definition(oriented, ot, solver).items():
            ft, pt = effects.T if definition in ("change", "placebo", "counterfactual") else sign * effects.T
            frames.append(who.assign(method=method, definition=definition, ft=ft, pt=pt))
    return pd.concat(frames, ignore_index=True)


def _summary(units: pd.DataFrame) -> pd.Series:
    """The two effects' correlation; each one's mean, 5%-95% spread, st. dev., and mean in each third by size.

    Size is full-time equivalents in the first wave or, in the columns "own", that outcome alone.
    """
    fte = units["ft_before"] + units["pt_before"] / 2
    values = {"correlation": units["ft"].corr(units["pt"])}
    for outcome in OUTCOME_CODES:
        effect = units[outcome]
        values[f"{outcome}_mean"] = effect.mean()
        values[f"{outcome}_spread"] = effect.quantile(0.95) - effect.quantile(0.05)
        values[f"{outcome}_sd"] = effect.std()
        for suffix, size in (("", fte), ("_own", units[f"{outcome}_before"])):
            small, large = size <= size.quantile(1 / 3), size >= size.quantile(2 / 3)
            values[f"{outcome}_small{suffix}"] = effect[small].mean()
            values[f"{outcome}_middle{suffix}"] = effect[~small & ~large].mean()
            values[f"{outcome}_large{suffix}"] = effect[large].mean()
    return pd.Series(values)


def describe(outcomes: pd.DataFrame, ties: str, solver: str) -> tuple[pd.DataFrame, ...]:
    """Unit effects; their summaries; the joint eCDFs; and histograms of counterfactuals and of effects."""
    cells = study_of(outcomes).cells
    methods = paper_methods.paper_estimators(ties=ties, solver=solver)
    units = _unit_frame(outcomes, cells, methods["ot"], solver)
    summary = units.groupby(["state", "method", "definition"], sort=False).apply(_summary).reset_index()

    fitted = {name: methods[name](cells) for name in ("ot", "cic")}
    laws = {"observed": cells.treated_after} | {name: fit.sample for name, fit in fitted.items()}
    effects = {name: Sample.of(unit_effects(cells, fit)) for name, fit in fitted.items()}
    mapped = units.query("state == 'NJ' and definition == 'brenier'")
    by_corollary = {name: Sample.of(mapped.loc[mapped["method"] == name, OUTCOME_CODES]) for name in fitted}
    # Whole employees: on a finer mesh the curves of these counts would be staircases.
    axes = [np.arange(-1, top + 1) for top in Sample.pooled(list(laws.values())).points.max(axis=0)]
    quantities = (("counterfactual", laws, 5, 0), ("effect", effects, 5, -2.5), ("brenier", by_corollary, 2, -1))
    marginals = [
        distributions.histograms(samples, OUTCOME_CODES, width, start).assign(quantity=quantity)
        for quantity, samples, width, start in quantities
    ]
    return units, summary.assign(ties=ties), distributions.ecdfs(laws, axes).assign(ties=ties), pd.concat(marginals)
