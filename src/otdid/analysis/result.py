"""What `estimate` returns."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from otdid import functionals
from otdid.errors import InputError
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.inference import contrasts
from otdid.inference.contrasts import Sampling
from otdid.inference.intervals import Subsamples
from otdid.output import export, summary
from otdid.samples import Sample
from otdid.tables.columns import key
from otdid.tables.selection import Selection

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure

DECILES = tuple(k / 10 for k in range(1, 10))
PLOTS = ("effects", "quantiles", "marginals", "joint")
Functional = Callable[[np.ndarray, np.ndarray], float]


def _quantiles(law: Sample, levels: Sequence[float]) -> np.ndarray:
    return np.concatenate([law.quantile(j, levels) for j in range(law.points.shape[1])])


def _means_and_deciles(law: Sample) -> np.ndarray:
    return np.concatenate([law.mean(), _quantiles(law, DECILES)])


class Result:
    """Effects on the treated: observed less counterfactual, in the period after treatment.

    effects: a row for each method and outcome, with estimate, ci_low, ci_high and p_value.
    tests: the same columns for the difference between each two methods.
    rates: the β of each average effect's rate n^−β, as given or estimated.
    rows_used, dropped, warnings: how many rows were used; each of the others, with the reason; what was warned of.
    """

    def __init__(
        self, selection: Selection, fitter: Fitter, sampling: Sampling, warnings: list[str], notes: list[str]
    ) -> None:
        self.selection, self.fitter, self.sampling = selection, fitter, sampling
        self.warnings, self.notes = warnings, notes
        self.outcomes, self.methods = selection.outcomes, list(fitter.methods)
        self.dropped, self.rows_used = selection.dropped, selection.rows - len(selection.dropped)
        self._cells = selection.study.cells.columns(slice(len(self.outcomes)))
        self._fits = fitter.fits(selection.study.cells)
        self.laws = {"observed": self._cells.treated_after} | {name: fit.sample for name, fit in self._fits.items()}

        found, d = self._effects(_means_and_deciles), len(self.outcomes)
        means = contrasts.part(found, lambda values: values[..., :d])
        self._deciles = contrasts.part(found, lambda values: values[..., d:])
        self.effects = sampling.table(means, {"method": self.methods, "outcome": self.outcomes})
        self.rates = self.effects[["method", "outcome"]].assign(rate=np.ravel(means.rate))
        pairs = list(combinations(range(len(self.methods)), 2))
        names = [f"{self.methods[a]}-{self.methods[b]}" for a, b in pairs]
        differences = contrasts.between(means, [a for a, _ in pairs], [b for _, b in pairs])
        self.tests = sampling.table(differences, {"methods": names, "outcome": self.outcomes})

    def __repr__(self) -> str:
        return "\n\n".join([self.describe_data(), self.describe_effects(), *self.describe_cautions()])

    def _effects(self, measure: contrasts.Measure) -> Subsamples:
        return self.sampling.effects(self.selection.study, self.fitter, list(self.laws.values()), measure)

    def _columns(self, outcomes: Sequence[str] | None) -> list[int]:
        known = [key(name) for name in self.outcomes]
        chosen = self.outcomes if outcomes is None else [outcomes] if isinstance(outcomes, str) else outcomes
        if not chosen or not {key(name) for name in chosen} <= set(known):
            raise InputError(f"Choose outcomes from {self.outcomes}; got {outcomes!r}.")
        return [known.index(key(name)) for name in chosen]

    def _beside_outcomes(self, name: str) -> str:
        """A name for a column that no outcome has."""
        return self._beside_outcomes(f"{name}_") if name in self.outcomes else name

    def quantile_effects(self, levels: Sequence[float] = DECILES) -> pd.DataFrame:
        """Differences of quantiles. band_low and band_high hold at all levels at once, for a method and outcome."""
        levels = tuple(np.atleast_1d(levels).tolist())
        if not levels or not all(isinstance(level, float) and 0 < level < 1 for level in levels):
            raise InputError(f"Quantile levels must lie between 0 and 1, such as 0.25; got {levels}.")
        found = self._deciles if levels == DECILES else self._effects(partial(_quantiles, levels=levels))
        found = contrasts.part(found, lambda v: v.reshape(*v.shape[:-1], len(self.outcomes), len(levels)))
        table = self.sampling.table(found, {"method": self.methods, "outcome": self.outcomes, "quantile": levels})
        low, high = map(np.ravel, found.band(self.sampling.level)) if self.sampling.draws else (np.nan, np.nan)
        # The band is symmetric, so a skewed pointwise interval could otherwise stick out of it.
        return table.assign(band_low=np.minimum(low, table["ci_low"]), band_high=np.maximum(high, table["ci_high"]))

    def counterfactual(self, method: str | None = None) -> pd.DataFrame:
        """The treated group's outcomes without treatment, by the first method or the one named: a weighted sample."""
        if method not in (None, *self.methods):
            raise InputError(f"{method!r} was not estimated. Choose from {self.methods}, or add it to methods.")
        law = self.laws[method or self.methods[0]].merged()
        frame = pd.DataFrame(law.points, columns=self.outcomes)
        return frame.assign(**{self._beside_outcomes("weight"): law.weights / law.weights.sum()})

    def unit_effects(self) -> pd.DataFrame:
        """Each treated unit's observed outcome less its expected counterfactual. These hold its own noise too."""
        if self.selection.treated_units is None:
            raise InputError("Unit effects need a panel. Name the column that identifies units.")
        keys = [self.methods, self.selection.treated_units, self.outcomes]
        observed = np.tile(self._cells.treated_after.points.ravel(), len(self.methods))
        expected = np.ravel([fit.unit_means for fit in self._fits.values()])
        values = {"observed": observed, "counterfactual": expected, "effect": observed - expected}
        return pd.DataFrame(values, pd.MultiIndex.from_product(keys, names=["method", "unit", "outcome"])).reset_index()

    def cic_bounds(self) -> pd.DataFrame:
        """For outcomes with ties: CiC's bounds on the average effect, and its conditional-independence estimate."""
        index = pd.Index(self.outcomes, name="outcome")
        return pd.DataFrame(bounds.cic_bounds(self._cells).T, index, list(bounds.ESTIMATES)).reset_index()

    def functionals(
        self, functions: Mapping[str, Functional] | None = None, *, bins: int | None = None
    ) -> pd.DataFrame:
        """Scalars of the joint law, observed and counterfactual, with an interval for the difference.

        By default: the correlation and the mutual information, in `bins` bins, of each two outcomes. Each of your
        own `functions` takes (n, d) points and n weights that total 1, and returns a number.
        """
        chosen = self._dependence(bins) if functions is None else functions
        if not isinstance(chosen, Mapping) or not chosen or not all(map(callable, chosen.values())):
            raise InputError("functionals needs two outcomes, or a mapping of names to functions f(points, weights).")

        def measure(law: Sample) -> np.ndarray:
            values = [f(law.points.copy(), law.weights / law.weights.sum()) for f in chosen.values()]
            for name, value in zip(chosen, values, strict=True):
                if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
                    raise InputError(f"The function {name!r} must return one number; it returned {value!r}.")
            return np.array(values, dtype=float)

        observed, *counterfactuals = map(measure, self.laws.values())
        table = self.sampling.table(self._effects(measure), {"method": self.methods, "functional": list(chosen)})
        table.insert(2, "observed", np.tile(observed, len(self.methods)))
        table.insert(3, "counterfactual", np.ravel(counterfactuals))
        return table

    def _dependence(self, bins: int | None) -> dict[str, Functional]:
        def on_arrays(function: Callable[..., float], **options: object) -> Functional:
            return lambda points, weights: function(Sample(points, weights), **options)

        found, bins = {}, bins or functionals.bins_for(*self.laws.values())
        for pair in combinations(range(len(self.outcomes)), 2):
            names = ", ".join(str(self.outcomes[j]) for j in pair)
            found[f"correlation({names})"] = on_arrays(functionals.correlation, pair=pair)
            found[f"mutual_information({names})"] = on_arrays(functionals.mutual_information, pair=pair, bins=bins)
        return found

    def dominance(self, outcomes: Sequence[str] | None = None) -> pd.DataFrame:
        """First- and second-order dominance each way, and its largest violation. It describes; it is not a test."""
        laws, rows = {name: law.columns(self._columns(outcomes)) for name, law in self.laws.items()}, []
        for method, order in product(self.methods, (1, 2)):
            pair = (laws["observed"], laws[method])
            gaps = [functionals.dominance_violation(*way, order=order) for way in (pair, pair[::-1])]
            rows.append((method, order, *(gap == 0 for gap in gaps), *gaps))
        sides = [f"{side}_{what}" for what in ("dominates", "violation") for side in ("observed", "counterfactual")]
        return pd.DataFrame(rows, columns=["method", "order", *sides])

    def value_at_risk(
        self, level: float = 0.9, orthant: str = "lower", outcomes: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """The corners of the "lower"- or "upper"-orthant value at risk, observed and by each method."""
        columns = self._columns(outcomes)
        curves = {
            name: functionals.value_at_risk(law.columns(columns), level, orthant) for name, law in self.laws.items()
        }
        frame = pd.DataFrame(np.vstack(list(curves.values())), columns=[self.outcomes[j] for j in columns])
        frame.insert(0, self._beside_outcomes("law"), np.repeat(list(curves), [len(c) for c in curves.values()]))
        return frame

    def plot(self, kind: str = "effects") -> "PrintFigure":
        """A matplotlib figure of "effects", "quantiles", "marginals" or, for the first two outcomes, "joint"."""
        from otdid.output import plots

        if kind not in PLOTS:
            raise InputError(f"Unknown kind of plot {kind!r}. Choose one of: {', '.join(PLOTS)}.")
        if kind == "effects":
            return plots.effects(self.effects)
        if kind == "quantiles":
            return plots.quantiles(self.quantile_effects())
        if kind == "marginals":
            return plots.marginals(self._marginals())
        if len(self.outcomes) < 2:
            raise InputError("The joint plot needs two outcomes. Choose another kind of plot.")
        return plots.joint(self._level_curves(), self.outcomes)

    def _marginals(self) -> pd.DataFrame:
        frames = []
        for (j, outcome), (series, law) in product(enumerate(self.outcomes), self.laws.items()):
            values, shares = law.columns([j]).merged().steps(0)
            frames.append(pd.DataFrame({"outcome": outcome, "series": series, "value": values, "share": shares}))
        return pd.concat(frames)

    def _level_curves(self) -> pd.DataFrame:
        frames = []
        for (series, law), level in product(self.laws.items(), (0.25, 0.5, 0.75)):
            corners = functionals.value_at_risk(law.columns([0, 1]), level)
            frames.append(pd.DataFrame(corners, columns=["x", "y"]).assign(series=series, level=level))
        return pd.concat(frames)

    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        """What `save` writes, by file name."""
        tables = {"effects": self.effects, "tests": self.tests, "quantile_effects": self.quantile_effects()}
        tables |= {"cic_bounds": self.cic_bounds(), "dropped": self.dropped}
        tables |= {f"counterfactual_{method}": self.counterfactual(method) for method in self.methods}
        if self.selection.treated_units is not None:
            tables["unit_effects"] = self.unit_effects()
        if joint:
            tables |= {"dominance": self.dominance(), "functionals": self.functionals()}
            tables |= {f"value_at_risk_{side}": self.value_at_risk(orthant=side) for side in ("lower", "upper")}
        figures = {kind: self.plot(kind) for kind in PLOTS if kind != "joint" or len(self.outcomes) > 1}
        return export.contents_of(str(self), tables, figures)

    def save(self, folder: str | Path, *, joint: bool = False) -> list[Path]:
        """Write the summary, tables and figures, and return their paths. `joint` adds the functionals."""
        return export.write(self.files(joint=joint), Path(folder))

    def describe_data(self) -> str:
        """How the table was understood, and what became of its rows."""
        chosen = self.selection
        (control, treated), (before, after), sizes = chosen.groups, chosen.periods, list(map(len, chosen.study.cells))
        panel = chosen.treated_units is not None
        counts = [f"{sizes[k]} units" if panel else f"{sizes[k]} and {sizes[k + 1]} rows" for k in (0, 2)]
        lines = [
            f"{'Panel' if panel else 'Repeated cross-sections'}. Before: {before}. After: {after}.",
            f"Treated: {treated} ({counts[1]}). Control: {control} ({counts[0]}).",
            f"Rows: {self.rows_used} used, {len(self.dropped)} dropped.",
            *(f"  {count} dropped: {reason}" for reason, count in self.dropped.groupby("reason").size().items()),
        ]
        if chosen.covariates:
            lines.append(f"Covariates (not used by CiC or DiD): {', '.join(map(str, chosen.covariates))}.")
        if self.fitter.standardise != "none":
            lines.append(f"Standardised: {self.fitter.standardise}. Effects are in the outcomes' own units.")
        return "\n".join(lines)

    def describe_effects(self) -> str:
        how, study = self.sampling, self.selection.study
        parts = summary.titled(
            {"Average effects on the treated": self.effects, "Differences between methods": self.tests}
        )
        if how.draws:
            parts.append(
                f"{100 * how.level:g}% {how.form.replace('_', '-')} intervals from {how.draws} subsamples "
                f"of {how.size} of {study.size} {self.selection.blocks_are}, corrected for that share. Seed {how.seed}."
            )
            if how.rate != 0.5:
                parts[-1] += f"\nRates: {', '.join(f'{rate:.2f}' for rate in self.rates['rate'])}."
        return "\n\n".join(parts)

    def describe_cautions(self) -> list[str]:
        return summary.remarks(self.notes, self.warnings)
