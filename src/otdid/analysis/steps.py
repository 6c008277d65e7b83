"""What `estimate` and `event_study` both do before and after they make their result."""

import warnings
from typing import Any, TypeVar

import pandas as pd

from otdid.analysis import weighted_sums
from otdid.analysis.base_result import BaseResult
from otdid.analysis.options import Options
from otdid.checks import adjusting, choices, diagnostics
from otdid.design.selection import Selection
from otdid.errors import Caution, StretchWarning
from otdid.estimators.fitter import Fitter
from otdid.inference.sampling import Sampling
from otdid.readers import frames

Finished = TypeVar("Finished", bound=BaseResult)


def as_table(frame: Any) -> pd.DataFrame:
    """The frame in pandas, with whatever its reader knew of it."""
    plain, facts = frames.plain(frame)
    return frame if facts else plain


def prepared(selection: Selection, options: Options) -> tuple[Selection, Fitter, Sampling, list[Caution], list[str]]:
    """A `BaseResult`'s arguments."""
    weighted_sums.checked(options.combine, selection.outcomes)
    fitter, sampling = options.fitter(selection), options.sampling(selection)
    adjusting.refuse_to_rank_rounding(selection, fitter)
    cautions = [*diagnostics.stretches(selection, fitter, sampling.draws), *options.cautions(selection.study.size)]
    notes = [*selection.notes, *diagnostics.remarks(selection, fitter, sampling.draws)]
    return selection, fitter, sampling, cautions, notes


def _check_the_answer(result: BaseResult) -> None:
    overall, selection = result._overall, result.selection
    text = choices.later_in_scale(overall.table, overall.studies, result.fitter, selection)
    if text:
        result.warnings.insert(0, Caution(text, "later_scale"))  # the gravest
    text = overall.why_no_test(selection.blocks_are)
    if text:
        result.warnings.append(Caution(text, "no_joint_test"))
    result.notes += overall.notes()


def answered(result: Finished) -> Finished:
    """Estimate the average effects, check them, and issue the warnings at the line that asked for the result."""
    _check_the_answer(result)
    for text in result.warnings:
        warnings.warn(text, StretchWarning, stacklevel=3)
    return result
