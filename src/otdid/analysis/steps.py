"""What `estimate` and `event_study` both do before and after they make their result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd

from otdid.analysis.base_result import BaseResult
from otdid.analysis.options import Options
from otdid.checks import adjusting, diagnostics
from otdid.design.selection import Selection
from otdid.errors import Caution, InputError, StretchWarning
from otdid.estimators.fitter import Fitter
from otdid.inference.sampling import Sampling
from otdid.readers import frames

Finished = TypeVar("Finished", bound=BaseResult)


@contextmanager
def reading(frame: Any) -> Iterator[pd.DataFrame]:
    """The frame in pandas. What was assumed in reading its file joins any error, as it may be the cause."""
    plain, facts = frames.plain(frame)
    try:
        yield frame if facts else plain
    except InputError as error:
        raise InputError(" ".join([str(error), *facts.get("notes", [])])) from None


def prepared(selection: Selection, options: Options) -> tuple[Selection, Fitter, Sampling, list[Caution], list[str]]:
    """A `BaseResult`'s arguments."""
    fitter, sampling = options.fitter(selection), options.sampling(selection)
    adjusting.refuse_to_rank_rounding(selection, fitter)
    cautions = [*diagnostics.stretches(selection, fitter, sampling.draws), *options.cautions(selection.study.size)]
    return (
        selection,
        fitter,
        sampling,
        cautions,
        [*selection.notes, *diagnostics.remarks(selection, fitter, sampling.draws)],
    )


def announced(result: Finished) -> Finished:
    """Issue a result's warnings, at the line that asked for it."""
    for text in result.warnings:
        warnings.warn(text, StretchWarning, stacklevel=3)
    return result
