"""The methods that an experiment or a what-if can name: ours, the yardsticks, and a user's own."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from otdid.errors import InputError
from otdid.estimators.counterfactual import Counterfactual
from otdid.estimators.fitter import Fitter
from otdid.estimators.methods import METHODS
from otdid.estimators.traits import Method, Shared
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts
from otdid.inference.sampling import Sampling
from otdid.paper.constants import ESTIMATED_RATE, PAPER_RATE
from otdid.paper.experiments import arrays, entries, users_code
from otdid.paper.experiments.baselines import BASELINES
from otdid.samples import Cells, Sample

OTHER_RATES = (ESTIMATED_RATE, PAPER_RATE)


def _rival(name: str, function: Callable[..., Any]) -> Method:
    """Of a rival's traits, only those on how to fit it are used."""
    try:
        inspect.signature(function).bind(*Cells._fields[:3])
    except (TypeError, ValueError):
        raise InputError(f"{name} must take three arrays: {', '.join(Cells._fields[:3])}. Correct it.") from None

    def fit(on: Shared) -> Counterfactual:
        np.random.seed(on.stream("rival").integers(2**32))  # noqa: NPY002  # in case it draws from NumPy's own stream
        given = [sample.points.copy() for sample in on.cells[:3]]  # which it may change
        what = f"The counterfactual from {name}, in a sample or subsample of {len(given[2])} treated units,"
        points = arrays.checked(function(*given), what, 1, given[0].shape[1])
        # It does not say which point is whose. So each treated unit gets the mean, for control variables to add to.
        means = Sample.of(np.tile(points.mean(axis=0), (len(given[2]), 1)))
        return Counterfactual(Sample.of(points), means.points, lambda: (np.arange(len(means)), means))

    return replace(METHODS["ot"], fit=fit, at_once=None, quick_on_one_column=False)


def method(name: str) -> Method:
    if entries.is_users(name):
        return _rival(name, users_code.function(name))
    if name in BASELINES:
        return _rival(name, BASELINES[name])
    known = METHODS | dict.fromkeys(OTHER_RATES, METHODS["ot"])
    if name not in known:
        choices = ", ".join([*known, *BASELINES])
        raise InputError(f'There is no method {name!r}. Choose from {choices}, or give "FILE.py:FUNCTION".')
    return known[name]


def check(name: str) -> None:
    """Refuse a name that is no method. A user's file is not run."""
    if entries.is_users(name):
        users_code.file_of(name)
    else:
        method(name)


def _sampling_for(name: str, study: Study, usual: Sampling) -> Sampling:
    """The paper's rate goes with subsamples whose share tends to zero, as the theory of subsampling asks."""
    if name == ESTIMATED_RATE:
        return replace(usual, rate="estimate")
    if name != PAPER_RATE:
        return usual
    outcomes = study.cells.treated_after.points.shape[1]
    smallest = min(map(len, study.cells))
    share = min(smallest ** (-1 / 3), 1 / 2)
    return replace(usual, rate=min(1 / outcomes, 1 / 2), size=share * study.size)


def in_groups(study: Study, fitter: Fitter, sampling: Sampling, ranged: np.ndarray) -> Iterator[Contrasts]:
    """The fits of each group of methods that can share their draws' work. So a rival slows down no other method."""
    groups = defaultdict(list)
    for name, record in fitter.records.items():
        groups[_sampling_for(name, study, sampling), record.at_once is None].append(name)
    for (own_sampling, _), names in groups.items():
        yield Contrasts([study], replace(fitter, methods=tuple(names)), own_sampling, ranged=ranged)
