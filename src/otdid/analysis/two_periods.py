"""`estimate`: from a data frame and column names to a result."""

import math
import warnings
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import pandas as pd

from otdid.analysis import diagnostics
from otdid.analysis.result import Result
from otdid.errors import InputError, StretchWarning
from otdid.estimators.fitter import NAMES, Fitter
from otdid.estimators.scaling import POOLS
from otdid.inference.contrasts import Sampling
from otdid.inference.draws import SUBSAMPLE_SHARE
from otdid.inference.intervals import FORMS
from otdid.tables.layout import Layout, Variables
from otdid.tables.selection import select


def _require(name: str, value: Any, valid: bool, expected: str) -> None:
    if not valid:
        raise InputError(f"{name} must be {expected}; got {value!r}.")


def _whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def estimate(
    frame: pd.DataFrame,
    outcomes: Variables,
    group: str,
    time: str | None = None,
    *,
    treated: Any = None,
    post: Any = None,
    unit: str | None = None,
    covariates: Variables | None = None,
    standardise: str | bool | None = None,
    weights: str | None = None,
    cluster: str | None = None,
    methods: str | Sequence[str] = ("ot", "cic", "did"),
    draws: int = 1000,
    subsample_size: int | None = None,
    level: float = 0.95,
    interval_form: str = "equal_tailed",
    rate: float | str = 0.5,
    seed: int = 0,
    cores: int | str = 1,
    progress: bool = True,
    decimal: str | None = None,
) -> Result:
    """Estimate the effects of a treatment on the treated, from two groups seen in two periods.

    outcomes, covariates: column names. With no `time` the table is wide, and each is "name=before:after".
    group, time: columns with two values each. Give `treated` and `post` unless the coding is plain.
    unit: the column that pairs a panel's rows; None for repeated cross-sections.
    standardise: "common", "group", "period", "cell" or "none"; by default "common" with covariates, else "none".
    weights, cluster: columns of sampling weights, and of what a subsample keeps or drops whole.
    methods: any of "ot", "cic", "did", "ot_local", "gaussian" and "sinkhorn".
    draws, subsample_size: how many subsamples (0 for no intervals), of what size (by default three quarters).
    level, interval_form: "equal_tailed" or "symmetric" intervals, corrected for the subsample's share.
    rate: the β in the estimator's rate n^−β, or "estimate" to find it from three subsample sizes.
    cores: a number or "all". The result depends on `seed`, and not on `cores` or the order of the rows.
    decimal: "." or ",", for numbers stored as text that could be read either way.

    Raises `InputError` for data or options that cannot be used; warns with `StretchWarning`.
    """
    _require("The table", type(frame).__name__, isinstance(frame, pd.DataFrame), "a DataFrame (see otdid.read_table)")
    chosen = tuple(dict.fromkeys(str(m).strip().lower() for m in ([methods] if isinstance(methods, str) else methods)))
    _require("methods", methods, bool(chosen) and set(chosen) <= set(NAMES), f"among {', '.join(NAMES)}")
    _require("draws", draws, _whole(draws, 0) and draws != 1, "0 (no intervals) or a whole number from 2")
    _require("seed", seed, _whole(seed, 0), "a whole number, 0 or more")
    _require("level", level, isinstance(level, Real) and 0 < level < 1, "between 0 and 1, such as 0.95")
    _require("interval_form", interval_form, interval_form in FORMS, " or ".join(FORMS))
    _require(
        "rate", rate, rate == "estimate" or (isinstance(rate, Real) and 0 < float(rate) <= 1), "in (0, 1] or 'estimate'"
    )
    _require("cores", cores, cores == "all" or _whole(cores, 1), "a whole number from 1, or 'all'")
    _require("decimal", decimal, decimal in (None, ".", ","), "'.' or ','")

    layout = Layout(outcomes, group, time, unit, () if covariates is None else covariates, weights, cluster)
    notes = frame.attrs.get("notes", [])
    try:
        selection = select(layout.records(frame, treated, post, decimal), layout, frame.index)
    except InputError as error:  # what was assumed in reading the file may be the cause
        raise InputError(" ".join([str(error), *notes])) from None
    if not isinstance(standardise, str):
        standardise = "common" if (bool(selection.covariates) if standardise is None else standardise) else "none"
    _require("standardise", standardise, standardise in POOLS, f"one of {', '.join(POOLS)}")
    blocks = selection.study.size
    size = int(SUBSAMPLE_SHARE * blocks) if subsample_size is None else subsample_size
    fits = not draws or (_whole(size, 1) and size < blocks)
    _require("subsample_size", size, fits, f"a whole number below the {blocks} {selection.blocks_are} in use")

    fitter = Fitter(chosen, len(selection.outcomes), standardise)
    cautions = list(diagnostics.stretches(selection, fitter, draws))
    if 0 < draws < (needed := math.ceil(round(2 / (1 - level), 6)) - 1):
        cautions.append(f"{draws} draws are too few for the level {level:g}, which needs {needed}. Raise draws.")
    for text in cautions:
        warnings.warn(text, StretchWarning, stacklevel=2)
    sampling = Sampling(draws, size, level, interval_form, rate, seed, -1 if cores == "all" else int(cores), progress)
    return Result(selection, fitter, sampling, cautions, notes)
