"""What the paper names and Table 2 does not give: intervals for both states together, and Section 3.2's functionals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otdid import functionals
from otdid.estimators.fitter import Fitter
from otdid.estimators.paper_methods import paper_estimators
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts
from otdid.inference.intervals import Subsamples
from otdid.inference.sampling import Sampling
from otdid.paper.constants import OUTCOME_CODES
from otdid.paper.survey import averages, intervals, subsamples
from otdid.paper.survey.cleaning import study_of
from otdid.samples import Sample

METHODS = ("ot", "cic")  # DiD's effect is the same in both states, and it only shifts a distribution
FORMS = ("equal_tailed", "symmetric")


def over_both_states(study: Study, sampling: Sampling, ties: str) -> Iterator[pd.DataFrame]:
    """Each subsample weighs the states by the restaurants that it holds."""
    kept = sampling.marker([study])(range(sampling.draws))  # (draws, restaurants)
    swapped = Study(study.cells.swapped(), (*study.blocks[2:], *study.blocks[:2]), study.size)
    in_new_jersey, in_pennsylvania = (subsamples.effects(each, kept, ties, METHODS) for each in (study, swapped))
    share = kept[:, study.blocks[3]].sum(axis=1, keepdims=True) / sampling.size  # (draws, 1): New Jersey's
    for method in METHODS:
        _, estimate = averages.of_new_jersey_and_of_both(study.cells, paper_estimators(ties=ties)[method])
        drawn = share * in_new_jersey[method] - (1 - share) * in_pennsylvania[method]  # (draws, outcomes)
        for form in FORMS:
            found = intervals.summary(Subsamples(estimate, drawn, sampling.size / study.size), sampling.level, form)
            yield pd.DataFrame({"method": method, "outcome": OUTCOME_CODES, "form": form} | found)


def of_the_joint_law(study: Study, sampling: Sampling, ties: str) -> Iterator[pd.DataFrame]:
    """The effects on two measures of dependence; and by how much each law fails to dominate the other."""
    contrasts = Contrasts([study], Fitter(METHODS, len(OUTCOME_CODES), ties=ties), sampling, ranged=False)
    observed, *laws = contrasts.laws[0]
    bins, binned = functionals.bins_for(observed, *laws), functionals.need_bins(observed, *laws)

    def dependence(law: Sample) -> np.ndarray:
        return np.array([functionals.correlation(law), functionals.mutual_information(law, bins=bins, binned=binned)])

    effects = contrasts.functionals(dependence)
    for method, law in zip(METHODS, laws, strict=True):
        rows = sampling.table({method: effects[method]}, {"functional": ["correlation", "mutual_information"]})
        yield rows.assign(observed=dependence(observed), counterfactual=dependence(law), bins=bins)
        excess = [functionals.dominance_violation(observed, law), functionals.dominance_violation(law, observed)]
        yield pd.DataFrame({"method": method, "functional": ["cdf_above", "cdf_below"], "estimate": excess})


def examine(
    outcomes: pd.DataFrame, subsample_size: int, draws: int, level: float, seed: int, ties: str
) -> tuple[pd.DataFrame, ...]:
    """Both come from the first of Table 2's own subsamples."""
    study = study_of(outcomes)
    sampling = Sampling(draws, subsample_size, level, FORMS[0], rate=0.5, seed=seed, cores=1, progress=False)
    parts = over_both_states(study, sampling, ties), of_the_joint_law(study, sampling, ties)
    return tuple(pd.concat(rows, ignore_index=True).assign(level=level, draws=draws) for rows in parts)
