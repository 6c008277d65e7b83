"""What the results for two periods and for many have in common."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from otdid.analysis import cic_bounds, descriptions, weighted_sums
from otdid.analysis.options import check_table, method_name, require
from otdid.analysis.overall import Overall
from otdid.checks import diagnostics, placebo
from otdid.design.selection import Selection
from otdid.errors import Caution, InputError, StretchWarning
from otdid.estimators.fitter import Fitter
from otdid.inference import joint
from otdid.inference.contrasts import DECILES, Contrasts, Effects
from otdid.inference.sampling import Sampling
from otdid.output import export, for_print, summary

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure


def editable(name: str) -> Any:
    """An attribute that holds the user's copy of a table. Every other answer comes from the result's own."""
    return cached_property(lambda result: result._own[name].copy())


@dataclass(eq=False, repr=False)
class BaseResult(ABC):
    """A result holds the question. Each answer is computed when it is first needed, and then kept.

    rows_used, dropped: how many rows were used; each of the others, with the reason.
    warnings, notes: what was warned of; what was assumed. Each warning is text, and has a `kind`.
    joint_tests: for each method, the p-value for the average effects on all outcomes being zero.
    combined: those average effects for each weighted sum in `combine`, whose name is in the column `outcome`.
    """

    selection: Selection
    fitter: Fitter
    sampling: Sampling
    warnings: list[Caution]
    notes: list[str]
    _: KW_ONLY
    combine: weighted_sums.Combine | None = None
    _placebos: dict[tuple[float, ...], placebo.Placebo] = field(default_factory=dict, init=False)

    _sides: ClassVar = ("treated", "control")
    effects = editable("effects")
    tests = editable("tests")
    dropped = editable("dropped")
    joint_tests = editable("joint_tests")
    combined = editable("combined")

    @property
    @abstractmethod
    def _overall(self) -> Overall:
        """The average effects on all the treated."""

    @abstractmethod
    def _own_tables(self) -> dict[str, pd.DataFrame]:
        """`effects`, and the tables that only this kind of result has."""

    @abstractmethod
    def _design(self) -> list[str]:
        """How the groups and periods were understood."""

    @abstractmethod
    def _tables(self) -> list[str]:
        """The main tables, as text."""

    @abstractmethod
    def _for_print(self) -> tuple[pd.DataFrame, dict[str, int]]:
        """The effects that `as_table` shows, with their names in the column `row`; and the sample sizes."""

    @abstractmethod
    def covariance(self, method: str | None = None) -> pd.DataFrame:
        """Of the first or the named method's rows of `effects`, in their order."""

    @abstractmethod
    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        """What `save` writes, by file name."""

    @abstractmethod
    def main_tables(self) -> dict[str, pd.DataFrame]:
        """The tables that need no further computing, by name."""

    @property
    def outcomes(self) -> list[str]:
        return self.selection.outcomes

    @property
    def methods(self) -> list[str]:
        return list(self.fitter.methods)

    @property
    def rows_used(self) -> int:
        return self.selection.rows.used

    @cached_property
    def _weights(self) -> pd.DataFrame:
        return weighted_sums.checked(self.combine, self.outcomes)

    @cached_property
    def _contrasts(self) -> Contrasts:
        return Contrasts(self.selection.all_studies, self.fitter, self.sampling)

    @cached_property
    def _own(self) -> dict[str, pd.DataFrame]:
        return self._own_tables() | {
            "tests": self._overall.differences,
            "dropped": self.selection.rows.dropped[["row", "reason"]],
            "joint_tests": self._overall.joint_tests,
            "combined": self._overall.sums,
        }

    def _copies(self, *names: str) -> dict[str, pd.DataFrame]:
        return {name: self._own[name].copy() for name in names}

    def _joint_tables(self) -> dict[str, pd.DataFrame]:
        return self._copies("joint_tests", "combined") if self._weights.size else self._copies("joint_tests")

    def __repr__(self) -> str:
        return "\n\n".join([self.describe_data(), self.describe_effects(), *self.describe_cautions()])

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return for_print.in_a_notebook(self.as_table("html"), self.describe_data(), self.describe_cautions())

    def as_table(self, format: str = "markdown", *, under: str = "std_error", digits: int | None = None) -> str:
        """The effects as a table for a paper, in "latex", "markdown" or "html", with the methods side by side.

        `under` each estimate stands its "std_error", "interval" or "p_value". `digits` is the number of decimals.
        By default each outcome gets as many as show four figures.
        """
        require("format", format, format in ("latex", "markdown", "html"), "'latex', 'markdown' or 'html'")
        check_table(under, digits)
        effects, sizes = self._for_print()
        if self.selection.blocks_are == "clusters":
            sizes["Clusters"] = self.selection.study.size
        remarks = [*self._tests_in_words(), *self._adjustments(), *self._how_drawn()]
        if self.warnings:
            remarks.append(f"The estimation gave {len(self.warnings)} warning(s), which its summary lists.")
        return getattr(for_print.side_by_side(effects, sizes, under, remarks, digits), format)()

    def _tests_in_words(self) -> list[str]:
        return self._joint_test(summary.p_values_in_words)

    def _joint_test(self, show: Callable[[str, pd.DataFrame], str]) -> list[str]:
        """With one outcome, it would only repeat that outcome's test."""
        tests = self._overall.joint_tests
        if len(self.outcomes) < 2 or tests["p_value"].isna().all():
            return []
        return [show("Test that the average effects on all outcomes are zero", tests)]

    def _overall_tables(self) -> list[str]:
        effects, count = self._overall.with_sums().drop(columns="is_wide"), len(self._overall.table)
        tables = {"Average effects on the treated": effects[:count], "Weighted sums": effects[count:]}
        return summary.titled(tables) + self._joint_test(summary.p_values)

    def _difference_table(self) -> list[str]:
        """Without a method that another one's range holds anyway."""
        held = {name for method in self.fitter.records.values() for name in method.corrected}
        table = self._overall.differences
        is_shown = [held.isdisjoint(pair.split("-")) for pair in table["methods"]]
        return summary.titled({"Differences between methods": table.loc[is_shown]})

    def _region(self) -> "PrintFigure":
        from otdid.output import plots

        return plots.region(self._overall.regions(), self._overall.table, self.outcomes[:2], self.sampling.level)

    @property
    def _counted(self) -> str:
        return "units" if self.selection.is_panel else "rows"

    def _covariance(self, effects: Effects, method: str | None, keys: list[str]) -> pd.DataFrame:
        """Of one method's `effects`, whose entries the columns `keys` of the table `effects` name."""
        method = self._estimated(method)
        if not self.sampling.draws:
            raise InputError("The covariance comes from the draws. Leave out draws=0.")
        rows = self._own["effects"].query("method == @method").set_index(keys).index
        return pd.DataFrame(joint.covariance(effects[method].point.flattened()), rows, rows)

    def _covariances(self) -> dict[str, pd.DataFrame]:
        """As tables: each row of `effects`, and a column for each."""
        tables = {}
        for method in self.methods if self.sampling.draws else []:
            matrix = self.covariance(method)
            names = [f"with {' at '.join(map(str, keys))}" for keys in matrix.columns.to_frame().itertuples(False)]
            tables[f"covariance_{method}"] = matrix.set_axis(names, axis=1).reset_index()
        return tables

    def _estimated(self, method: str | None) -> str:
        """The method that a user names, or the first."""
        name = self.methods[0] if method is None else method_name(method)
        if name not in self.methods:
            raise InputError(f"{method!r} was not estimated. Choose from {self.methods}, or add it to methods.")
        return name

    def _quantile_effects(self, levels: Sequence[float]) -> tuple[pd.DataFrame, str | None]:
        """The table, and the reason if a method has no intervals in it."""
        levels = tuple(np.atleast_1d(levels).tolist())
        if not levels or not all(isinstance(level, float) and 0 < level < 1 for level in levels):
            raise InputError(f"Quantile levels must lie between 0 and 1, such as 0.25; got {levels}.")
        if levels not in self._placebos:
            answer = self._contrasts.quantiles(levels, self._overall.pool)
            self._placebos[levels] = placebo.of_quantiles(self._contrasts, answer, levels, self._overall.pool)
        found = self._placebos[levels]
        table = found.quantile_table(self.sampling, self.outcomes, levels)
        text = found.warning([f"the {level:g} quantile of {outcome}" for outcome in self.outcomes for level in levels])
        if text:
            text += " So its quantile effects on that outcome have no interval."
        return table, self._with_advice(text)

    def _with_advice(self, text: str | None) -> str | None:
        """On a change that a method cannot follow."""
        study = diagnostics.largest(self.selection)
        return text and text + diagnostics.other_method("cannot_follow", study, self.selection, self.fitter)

    def quantile_effects(self, levels: Sequence[float] = DECILES) -> pd.DataFrame:
        """Differences of quantiles. band_low and band_high hold at all levels at once, for a method and outcome.

        DiD and gaussian cannot follow every change in an outcome's shape. If they find a clear effect among the
        controls, they give no interval for that outcome. Otherwise it also covers the estimate less what they find.
        """
        table, text = self._quantile_effects(levels)
        self._warn(text, "cannot_follow")
        return table

    def _warn(self, text: str | None, kind: str) -> None:
        """At the line that asked a later question."""
        if not text:
            return
        if text not in self.warnings:
            self.warnings.append(Caution(text, kind))
        warnings.warn(Caution(text, kind), StretchWarning, stacklevel=3)

    def _deciles_to_save(self) -> pd.DataFrame:
        """The user did not ask for these, so what would be a warning is a note in the summary beside them."""
        table, text = self._quantile_effects(DECILES)
        if text and text not in [*self.warnings, *self.notes]:
            self.notes.append(text)
        return table

    def save(self, folder: str | Path, *, joint: bool = False) -> list[Path]:
        """Write the summary, tables and figures, and return their paths. `joint` adds the functionals."""
        return export.write(self.files(joint=joint), Path(os.path.expanduser(folder)))

    def _adjustments(self) -> list[str]:
        return [*weighted_sums.in_words(self._weights), *descriptions.adjustments(self.selection, self.fitter)]

    def _how_drawn(self) -> list[str]:
        if self._own["effects"]["ci_low"].isna().all():
            return []
        return [descriptions.intervals(self.selection, self.fitter, self.sampling)]

    def describe_data(self) -> str:
        """How the table was understood, and what became of its rows."""
        lines = [*self._design(), *descriptions.rows(self.selection, self._sides), *self._adjustments()]
        return "\n".join(map(summary.wrapped, lines))

    def describe_effects(self) -> str:
        return "\n\n".join([*self._tables(), *map(summary.wrapped, self._how_drawn())])

    def describe_bounds(self) -> list[str]:
        """CiC's bounds on the average effect as text, for the outcomes whose ties set them materially apart."""
        studies = self._overall.studies
        tied = self._weights[cic_bounds.tied(studies, self.fitter)]
        if not len(tied) or not self.fitter.which(lambda method: method.uses_ranks):
            return []
        table = cic_bounds.table(studies, self.fitter, self._weights)
        is_shown = table["outcome"].isin([*tied.index, *tied.columns[tied.any()]])
        return summary.titled({"CiC under ties": table[is_shown]})

    def describe_cautions(self) -> list[str]:
        return summary.remarks(self.notes, list(self.warnings))
