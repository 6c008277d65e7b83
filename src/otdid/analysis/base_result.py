"""What the results for two periods and for many have in common."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from otdid.analysis import adjust_checks, diagnostics
from otdid.analysis.options import Options, method_name
from otdid.design.selection import Selection
from otdid.errors import InputError, StretchWarning
from otdid.estimators.fitter import Fitter
from otdid.inference.contrasts import DECILES, Contrasts
from otdid.inference.sampling import Sampling
from otdid.output import export, summary
from otdid.readers import frames

Finished = TypeVar("Finished", bound="BaseResult")


@contextmanager
def reading(frame: Any) -> Iterator[pd.DataFrame]:
    """The frame in pandas. What was assumed in reading its file joins any error, as it may be the cause."""
    plain, facts = frames.plain(frame)
    try:
        yield frame if facts else plain
    except InputError as error:
        raise InputError(" ".join([str(error), *facts.get("notes", [])])) from None


def prepared(selection: Selection, options: Options) -> tuple[Selection, Fitter, Sampling, list[str], list[str]]:
    """A `BaseResult`'s arguments."""
    fitter, sampling = options.fitter(selection), options.sampling(selection)
    adjust_checks.refuse_to_rank_rounding(selection, fitter)
    cautions = [*diagnostics.stretches(selection, fitter, sampling.draws), *options.cautions()]
    return selection, fitter, sampling, cautions, [*selection.notes, *diagnostics.remarks(selection, sampling.draws)]


def announced(result: Finished) -> Finished:
    """Issue a result's warnings, at the line that asked for it."""
    for text in result.warnings:
        warnings.warn(text, StretchWarning, stacklevel=3)
    return result


class BaseResult(ABC):
    """rows_used, dropped: how many rows were used; each of the others, with the reason.
    warnings, notes: what was warned of; what was assumed.
    """

    effects: pd.DataFrame

    def __init__(
        self, selection: Selection, fitter: Fitter, sampling: Sampling, warnings: list[str], notes: list[str]
    ) -> None:
        self.selection, self.fitter, self.sampling = selection, fitter, sampling
        self.warnings, self.notes = warnings, notes
        self.outcomes, self.methods = selection.outcomes, list(fitter.methods)
        self.dropped, self.rows_used = selection.dropped, selection.rows_used
        self._contrasts = Contrasts(selection.all_studies, fitter, sampling)
        self._keys: dict[str, Any] = {"method": self.methods, "outcome": self.outcomes}
        self._quantiles: dict[tuple, Any] = {}

    @abstractmethod
    def _design(self) -> list[str]:
        """How the groups and periods were understood."""

    @abstractmethod
    def _tables(self) -> list[str]:
        """The main tables, as text."""

    @abstractmethod
    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        """What `save` writes, by file name."""

    @abstractmethod
    def main_tables(self) -> dict[str, pd.DataFrame]:
        """The tables that need no further computing, by name."""

    def __repr__(self) -> str:
        return "\n\n".join([self.describe_data(), self.describe_effects(), *self.describe_cautions()])

    def _check_the_units(self, overall: pd.DataFrame, pool: Sequence[int] = (0,)) -> None:
        """This warning needs the estimates, and is the gravest."""
        if text := diagnostics.units(overall, [self.selection.all_studies[k] for k in pool], self.fitter):
            self.warnings.insert(0, text)

    def _estimated(self, method: str | None) -> str:
        """The method that a user names, or the first."""
        name = self.methods[0] if method is None else method_name(method)
        if name not in self.methods:
            raise InputError(f"{method!r} was not estimated. Choose from {self.methods}, or add it to methods.")
        return name

    def _on_everyone(self, levels: Sequence[float]) -> Any:
        """The average effects on all the treated. Their quantile effects at `levels` come from the same pass."""
        means, self._quantiles[tuple(levels)] = self._contrasts.means_and_quantiles(levels)
        return means

    def quantile_effects(self, levels: Sequence[float] = DECILES) -> pd.DataFrame:
        """Differences of quantiles. band_low and band_high hold at all levels at once, for a method and outcome."""
        levels = tuple(np.atleast_1d(levels).tolist())
        if not levels or not all(isinstance(level, float) and 0 < level < 1 for level in levels):
            raise InputError(f"Quantile levels must lie between 0 and 1, such as 0.25; got {levels}.")
        if levels not in self._quantiles:
            self._on_everyone(levels)
        table = self.sampling.table(self._quantiles[levels], self._keys | {"quantile": levels}, band=True)
        return table[[*table.columns.drop("std_error"), "std_error"]]

    def save(self, folder: str | Path, *, joint: bool = False) -> list[Path]:
        """Write the summary, tables and figures, and return their paths. `joint` adds the functionals."""
        return export.write(self.files(joint=joint), Path(folder))

    def describe_data(self) -> str:
        """How the table was understood, and what became of its rows."""
        chosen, lines = self.selection, self._design()
        lines.append(f"Rows: {self.rows_used} used, {len(self.dropped)} dropped.")
        lines += [f"  {count} dropped: {reason}" for reason, count in self.dropped.groupby("reason").size().items()]
        if chosen.adjust:
            names = [f"{name}{'' if str(name) in chosen.regressors else ' (as dummies)'}" for name in chosen.adjust]
            when = ", in each period" if chosen.adjust_at == "each" else ", before treatment"
            lines.append(f"Adjusted for: {', '.join(names)}{when * bool(chosen.changing)}.")
        if chosen.covariates:
            lines.append(f"Covariates (not used by CiC or DiD): {', '.join(map(str, chosen.covariates))}.")
        if self.fitter.standardise != "none":
            lines.append(f"Standardised: {self.fitter.standardise}. Effects are in the outcomes' own units.")
        return "\n".join(map(summary.wrapped, lines))

    def describe_effects(self) -> str:
        how, total, kind = self.sampling, self.selection.study.size, self.selection.blocks_are
        if self.effects["ci_low"].isna().all():
            return "\n\n".join(self._tables())
        drawn = "half-samples of" if how.size == total / 2 else f"subsamples of {how.size} of"
        share = "drawn within groups" if how.form == "t" else "corrected for that share"
        recipe = f"{100 * how.level:g}% {how.form.replace('_', '-')} intervals from {how.draws} {drawn} {total} {kind}"
        return "\n\n".join([*self._tables(), f"{recipe}, {share}. Seed {how.seed}."])

    def describe_bounds(self) -> list[str]:
        return []

    def describe_cautions(self) -> list[str]:
        return summary.remarks(self.notes, self.warnings)
