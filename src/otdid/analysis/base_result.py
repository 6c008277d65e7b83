"""What the results for two periods and for many have in common."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from otdid.analysis import weighted_sums
from otdid.analysis.cic_ranges import CicRanges
from otdid.analysis.options import check_table, method_name, require
from otdid.analysis.together import Together
from otdid.checks import choices, diagnostics, placebo
from otdid.design.selection import Selection
from otdid.errors import Caution, InputError, StretchWarning
from otdid.estimators.fitter import Fitter
from otdid.inference import joint
from otdid.inference.blocks import Study
from otdid.inference.contrasts import DECILES, Contrasts
from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling, between, differences
from otdid.output import export, for_print, summary

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure


class BaseResult(ABC):
    """rows_used, dropped: how many rows were used; each of the others, with the reason.
    warnings, notes: what was warned of; what was assumed. Each warning is text, and has a `kind`.
    """

    effects: pd.DataFrame
    tests: pd.DataFrame
    dropped: pd.DataFrame
    _sides = ("treated", "control")

    def __init__(
        self,
        selection: Selection,
        fitter: Fitter,
        sampling: Sampling,
        warnings: list[Caution],
        notes: list[str],
        *,
        combine: weighted_sums.Combine | None = None,
    ) -> None:
        self._sums = weighted_sums.checked(combine, selection.outcomes)
        self.selection, self.fitter, self.sampling = selection, fitter, sampling
        self.warnings, self.notes = warnings, notes
        self.outcomes, self.methods = selection.outcomes, list(fitter.methods)
        self.rows_used = selection.rows_used
        self._own: dict[str, pd.DataFrame] = {}
        self._publish(dropped=selection.dropped)
        self._contrasts = Contrasts(selection.all_studies, fitter, sampling)
        self._keys: dict[str, Any] = {"method": self.methods, "outcome": self.outcomes}
        self._quantiles: dict[tuple, Any] = {}
        self._placebos: dict[tuple[float, ...], placebo.Placebo] = {}
        self._treated = [0]  # the studies behind the average effect on the treated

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

    def _publish(self, **tables: pd.DataFrame) -> None:
        """Each attribute is the user's to edit. Every other answer comes from the result's own copy."""
        self._own |= tables
        vars(self).update({name: table.copy() for name, table in tables.items()})

    def _copies(self, *names: str) -> dict[str, pd.DataFrame]:
        return {name: self._own[name].copy() for name in names}

    def __repr__(self) -> str:
        return "\n\n".join([self.describe_data(), self.describe_effects(), *self.describe_cautions()])

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return for_print.in_a_notebook(self.as_table("html"), self.describe_data(), self.describe_cautions())

    @cached_property
    def joint_tests(self) -> pd.DataFrame:
        """For each method, the p-value for all outcomes' average effects being zero; in an event study, the overall."""
        return self._together.tests.copy()

    @cached_property
    def combined(self) -> pd.DataFrame:
        """Those average effects for each weighted sum in `combine`, whose name is in the column `outcome`."""
        return self._together.sums.copy()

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

    def _conclude(self, overall: Range) -> pd.DataFrame:
        """Set all that follows from the average effects, of shape (methods, outcomes), and return their table."""
        self._overall = self.sampling.table(overall, self._keys)
        studies, fits = self._studies(self._treated), [self._contrasts.fits[k] for k in self._treated]
        self._ranges = CicRanges(studies, self.fitter, self._sums)
        self._together = Together(overall, self._contrasts, self._treated, self._ranges)
        self._publish(tests=self._differences(overall))
        checked = self._overall, studies, self.fitter
        if text := choices.units(*checked):
            self.warnings.insert(0, Caution(text, "units"))  # the gravest
        elif text := choices.later_in_scale(*checked, fits, self.selection):
            self.warnings.insert(0, Caution(text, "later_scale"))
        if text := choices.other_plans(*checked):
            self.warnings.append(Caution(text, "tied_plans"))
        self.warnings += [Caution(text, "no_joint_test") for text in self._together.warnings(self.selection.blocks_are)]
        self.notes += [*self._together.notes(), *choices.other_seed(*checked)]
        return self._overall

    def _with_sums(self) -> pd.DataFrame:
        """The average effects on the outcomes and then on their sums, with any of CiC's ranges."""
        tables = [self._overall, self._together.sums] if self._sums.size else [self._overall]
        return self._ranges.beside(pd.concat(tables, ignore_index=True))

    def _joint_test(self, show: Callable[[str, pd.DataFrame], str]) -> list[str]:
        """With one outcome, it would only repeat that outcome's test."""
        if len(self.outcomes) < 2 or self._together.tests["p_value"].isna().all():
            return []
        return [show("Test that the average effects on all outcomes are zero", self._together.tests)]

    def _overall_tables(self) -> list[str]:
        effects, count = self._with_sums(), len(self._overall)
        tables = {"Average effects on the treated": effects[:count], "Weighted sums": effects[count:]}
        return summary.titled(tables) + self._joint_test(summary.p_values)

    def _difference_table(self) -> list[str]:
        differences = self._ranges.beside_differences(self._own["tests"], self._overall)
        return summary.titled({"Differences between methods": differences})

    def _joint_tables(self) -> dict[str, pd.DataFrame]:
        sums = {"combined": self._together.sums.copy()} if self._sums.size else {}
        return {"joint_tests": self._together.tests.copy(), **sums}

    def _region(self) -> "PrintFigure":
        from otdid.output import plots

        edges, centres = self._together.regions(), self._ranges.beside(self._overall)
        return plots.region(edges, centres, self.outcomes[:2], self.sampling.level)

    @property
    def _counted(self) -> str:
        return "rows" if self.selection.treated_units is None else "units"

    def _studies(self, pool: Sequence[int]) -> list[Study]:
        studies = self.selection.all_studies
        return [studies[k] for k in pool]

    def _differences(self, means: Range) -> pd.DataFrame:
        """Between each two methods' average effects."""
        pairs = list(combinations(range(len(self.methods)), 2))
        first, second = [a for a, _ in pairs], [b for _, b in pairs]
        names = [f"{self.methods[a]}-{self.methods[b]}" for a, b in pairs]
        table = self.sampling.table(differences(means, first, second), {"methods": names, "outcome": self.outcomes})
        point = between(means.lower, first, second)
        return table.assign(
            estimate=point.estimate.ravel(), std_error=point.std_error.ravel() if self.sampling.draws else np.nan
        )

    def _covariance(self, found: Subsamples, method: str | None, keys: list[str]) -> pd.DataFrame:
        """Of one method's rows of `effects`, which `found` holds along its axes and the columns `keys` name."""
        method = self._estimated(method)
        if not self.sampling.draws:
            raise InputError("The covariance comes from the draws. Leave out draws=0.")
        place, axis = self.methods.index(method), -found.estimate.ndim
        own = found.part(lambda values: values.take(place, axis).reshape(*values.shape[:axis], -1))
        rows = self._own["effects"].query("method == @method").set_index(keys).index
        return pd.DataFrame(joint.covariance(own), rows, rows)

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

    def _on_everyone(self, levels: Sequence[float]) -> Any:
        """The average effects on all the treated. Their quantile effects at `levels` come from the same pass."""
        means, self._quantiles[tuple(levels)] = self._contrasts.means_and_quantiles(levels, self._treated)
        return means

    def _warn(self, text: str | None) -> None:
        """That a method cannot follow a change, at the line that asked the later question."""
        if text:
            text = self._with_advice(text)
            self.warnings += [text] * (text not in self.warnings)
            warnings.warn(text, StretchWarning, stacklevel=3)

    def _with_advice(self, text: str) -> Caution:
        kind, study = "cannot_follow", diagnostics.largest(self.selection)
        return Caution(text + diagnostics.other_method(kind, study, self.selection, self.fitter), kind)

    def _quantile_effects(self, levels: Sequence[float]) -> tuple[pd.DataFrame, str | None]:
        """The table, and any warning on it."""
        levels = tuple(np.atleast_1d(levels).tolist())
        if not levels or not all(isinstance(level, float) and 0 < level < 1 for level in levels):
            raise InputError(f"Quantile levels must lie between 0 and 1, such as 0.25; got {levels}.")
        if levels not in self._quantiles:
            self._on_everyone(levels)
        if levels not in self._placebos:
            answer = self._quantiles[levels]
            self._placebos[levels] = placebo.of_quantiles(self._contrasts, answer, levels, self._treated)
        found = self._placebos[levels]
        table = found.table(self.sampling, self._keys | {"quantile": levels}, band=True)
        names = [f"the {level:g} quantile of {outcome}" for outcome in self.outcomes for level in levels]
        return table[[*table.columns.drop("std_error"), "std_error"]], found.warning(names)

    def quantile_effects(self, levels: Sequence[float] = DECILES) -> pd.DataFrame:
        """Differences of quantiles. band_low and band_high hold at all levels at once, for a method and outcome.

        DiD and gaussian cannot follow every change in an outcome's shape. Their intervals also cover the estimate less
        the effect that they find among the controls.
        """
        table, text = self._quantile_effects(levels)
        self._warn(text)
        return table

    def _deciles_to_save(self) -> pd.DataFrame:
        """The user did not ask for these, so what would be a warning is a note in the summary beside them."""
        table, text = self._quantile_effects(DECILES)
        if text and (text := self._with_advice(text)) not in [*self.warnings, *self.notes]:
            self.notes.append(text)
        return table

    def _quantile_plot(self, deciles: pd.DataFrame) -> "PrintFigure":
        from otdid.output import plots

        return plots.quantiles(self._ranges.beside(deciles, self._ranges.at_deciles))

    def save(self, folder: str | Path, *, joint: bool = False) -> list[Path]:
        """Write the summary, tables and figures, and return their paths. `joint` adds the functionals."""
        return export.write(self.files(joint=joint), Path(folder))

    def _adjustments(self) -> Iterator[str]:
        chosen = self.selection
        yield from weighted_sums.in_words(self._sums)
        if chosen.weights is not None:
            yield f"Weighted by: {chosen.weights}."
        if chosen.adjust:
            names = [f"{name}{'' if str(name) in chosen.regressors else ' (as dummies)'}" for name in chosen.adjust]
            when = ", in each period" if chosen.adjust_at == "each" else ", before treatment"
            yield f"Adjusted for: {', '.join(names)}{when * bool(chosen.changing)}."
        if chosen.covariates:
            yield f"Covariates (not used by CiC or DiD): {', '.join(map(str, chosen.covariates))}."
        if self.fitter.standardise != "none":
            yield f"Standardised: {self.fitter.standardise}. Effects are in the outcomes' own units."

    def _how_drawn(self) -> list[str]:
        how, total, kind = self.sampling, self.selection.study.size, self.selection.blocks_are
        if self._own["effects"]["ci_low"].isna().all():
            return []
        drawn = "half-samples of" if how.size == total / 2 else f"subsamples of {how.size} of"
        share = "drawn within groups" if how.form == "t" else "corrected for that share"
        recipe = f"{100 * how.level:g}% {how.form.replace('_', '-')} intervals from {how.draws} {drawn} {total} {kind}"
        return [f"{recipe}, {share}. Seed {how.seed}."]

    def _dropped_by_group(self) -> Iterator[str]:
        """A line for each reason. An event study's cohorts count together."""
        chosen = self.selection
        sides = np.select([chosen.dropped_groups > 0, chosen.dropped_groups == 0], self._sides, "")
        for reason, own in pd.Series(sides).groupby(chosen.dropped["reason"].to_numpy()):
            counts = [f"{(own == side).sum()} {side}" for side in self._sides]
            yield f"  {len(own)} dropped: {reason}" + f" ({', '.join(counts)})" * bool((own != "").any())

    def describe_data(self) -> str:
        """How the table was understood, and what became of its rows."""
        lines = [*self._design(), f"Rows: {self.rows_used} used, {len(self.selection.dropped)} dropped."]
        lines += self._dropped_by_group()
        return "\n".join(map(summary.wrapped, [*lines, *self._adjustments()]))

    def describe_effects(self) -> str:
        return "\n\n".join([*self._tables(), *self._how_drawn()])

    def describe_bounds(self) -> list[str]:
        """CiC's bounds on the average effect as text, for the outcomes whose ties set them materially apart."""
        if not self._ranges.tied:
            return []
        found = self._ranges.overall
        return summary.titled({"CiC under ties": found[found["outcome"].isin(self._ranges.tied)]})

    def describe_cautions(self) -> list[str]:
        return summary.remarks(self.notes, list(self.warnings))
