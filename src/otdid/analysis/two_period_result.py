"""What `estimate` returns."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from otdid import functionals
from otdid.analysis import cic_bounds
from otdid.analysis.base_result import BaseResult, editable
from otdid.analysis.overall import Overall
from otdid.checks import placebo
from otdid.errors import InputError
from otdid.inference.contrasts import DECILES
from otdid.output import export, summary
from otdid.readers.columns import key
from otdid.samples import Sample

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure

PLOTS = ("effects", "quantiles", "marginals", "joint", "region")
MANY_ROWS = 50_000
OPEN_UNDER_TIES = (
    "Ties leave the counterfactual distribution known only within a range. The intervals for means and quantiles allow "
    "for that. Those for functionals cannot, and can be far too narrow."
)
Functional = Callable[[np.ndarray, np.ndarray], float]


class Result(BaseResult):
    """Effects on the treated: observed less counterfactual, in the period after treatment.

    effects: a row for each method and outcome, with estimate, ci_low, ci_high, p_value and std_error.
    tests: the same columns for the difference between each two methods.
    rates: the β of each average effect's rate n^−β, as given or estimated.
    """

    rates = editable("rates")

    @cached_property
    def laws(self) -> dict[str, Sample]:
        """The treated group's observed outcomes, and each method's counterfactual."""
        return dict(zip(["observed", *self.methods], self._contrasts.laws[0], strict=False))

    @cached_property
    def _overall(self) -> Overall:
        # Draws that are too large to keep would have to be fitted again for the deciles.
        levels = DECILES if self.rows_used > MANY_ROWS else ()
        return Overall(self._contrasts.overall_means(levels=levels), self._contrasts, [0], self._weights)

    def _own_tables(self) -> dict[str, pd.DataFrame]:
        effects = self._overall.table
        rates = np.ravel([own.point.rate for own in self._overall.effects.values()])
        return {"effects": effects, "rates": effects[["method", "outcome"]].assign(rate=rates)}

    def _columns(self, outcomes: Sequence[str] | None) -> list[int]:
        known = [key(name) for name in self.outcomes]
        chosen = self.outcomes if outcomes is None else [outcomes] if isinstance(outcomes, str) else outcomes
        if not chosen or not {key(name) for name in chosen} <= set(known):
            raise InputError(f"Choose outcomes from {self.outcomes}; got {outcomes!r}.")
        return [known.index(key(name)) for name in chosen]

    def _beside_outcomes(self, name: str) -> str:
        """A name for a column that no outcome has."""
        return self._beside_outcomes(f"{name}_") if name in self.outcomes else name

    def counterfactual(self, method: str | None = None) -> pd.DataFrame:
        """The treated group's outcomes without treatment, by the first method or the one named: a weighted sample."""
        law = self.laws[self._estimated(method)].merged()
        frame = pd.DataFrame(law.points, columns=self.outcomes)
        return frame.assign(**{self._beside_outcomes("weight"): law.weights / law.weights.sum()})

    def unit_effects(self) -> pd.DataFrame:
        """Each treated unit's observed outcome less its expected counterfactual. These hold its own noise too."""
        if self.selection.treated_units is None:
            raise InputError("Unit effects need a panel. Name the column that identifies units.")
        keys = [self.methods, self.selection.treated_units, self.outcomes]
        observed = np.tile(self.laws["observed"].points.ravel(), len(self.methods))
        expected = np.ravel([self._contrasts.fits[0][method].unit_means for method in self.methods])
        values = {"observed": observed, "counterfactual": expected, "effect": observed - expected}
        return pd.DataFrame(values, pd.MultiIndex.from_product(keys, names=["method", "unit", "outcome"])).reset_index()

    def cic_bounds(self) -> pd.DataFrame:
        """For outcomes with ties: CiC's bounds on the average effect, and its conditional-independence estimate."""
        return cic_bounds.table(self._overall.studies, self.fitter, self._weights)

    def covariance(self, method: str | None = None) -> pd.DataFrame:
        """Of the first or the named method's rows of `effects`, in their order. Its rank is at most `draws`."""
        return self._covariance(self._overall.effects, method, ["outcome"])

    def functionals(
        self, functions: Mapping[str, Functional] | None = None, *, bins: int | None = None
    ) -> pd.DataFrame:
        """Scalars of the joint law, observed and counterfactual, with an interval for the difference.

        By default: the correlation and the mutual information, in `bins` bins, of each two outcomes. Each of your
        own `functions` takes (n, d) points and n weights that total 1, and returns a number.

        CiC, DiD and gaussian cannot follow every change in the joint law. Their intervals also cover the estimate less
        the effect that they find among the controls.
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
        found = placebo.of_functionals(self._contrasts, measure)
        self._warn(self._with_advice(found.warning(list(chosen))), "cannot_follow")
        uses_ranks = self.fitter.which(lambda method: method.uses_ranks)
        if uses_ranks and self.sampling.draws and cic_bounds.tied([self.selection.study], self.fitter).any():
            self._warn(OPEN_UNDER_TIES, "ties")
        table = self.sampling.table(found.effects(), {"functional": list(chosen)})
        table.insert(2, "observed", np.tile(observed, len(self.methods)))
        table.insert(3, "counterfactual", np.ravel(counterfactuals))
        return table

    def _dependence(self, bins: int | None) -> dict[str, Functional]:
        def on_arrays(function: Callable[..., float], **options: object) -> Functional:
            return lambda points, weights: function(Sample(points, weights), **options)

        found, bins = {}, bins or functionals.bins_for(*self.laws.values())
        binning = {"bins": bins, "binned": functionals.need_bins(*self.laws.values())}  # alike for every law and draw
        for pair in combinations(range(len(self.outcomes)), 2):
            names = ", ".join(str(self.outcomes[j]) for j in pair)
            found[f"correlation({names})"] = on_arrays(functionals.correlation, pair=pair)
            found[f"mutual_information({names})"] = on_arrays(functionals.mutual_information, pair=pair, **binning)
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
        """A figure of "effects", "quantiles", "marginals" or, for the first two outcomes, "joint" or "region"."""
        from otdid.output import plots

        if kind not in PLOTS:
            raise InputError(f"Unknown kind of plot {kind!r}. Choose one of: {', '.join(PLOTS)}.")
        if kind == "effects":
            return plots.effects(self._overall.with_sums())
        if kind == "quantiles":
            return plots.quantiles(self.quantile_effects())
        if kind == "marginals":
            return plots.marginals(self._marginals())
        if kind == "region":
            return self._region()
        if len(self.outcomes) < 2:
            raise InputError("The joint plot needs two outcomes. Choose another kind of plot.")
        return plots.joint(self._level_curves(), self.outcomes, self._marginals())

    def _marginals(self) -> pd.DataFrame:
        frames = []
        for (j, outcome), (series, law) in product(enumerate(self.outcomes), self.laws.items()):
            values, shares = law.columns([j]).merged().steps(0)
            points = np.unique(law.points[:, j], return_counts=True)[1]
            steps = pd.DataFrame({"value": values, "share": shares, "points": points})
            frames.append(steps.assign(outcome=outcome, series=series))
        return pd.concat(frames)

    def _level_curves(self) -> pd.DataFrame:
        frames = []
        for (series, law), level in product(self.laws.items(), (0.25, 0.5, 0.75)):
            corners = functionals.value_at_risk(law.columns([0, 1]), level)
            frames.append(pd.DataFrame(corners, columns=["x", "y"]).assign(series=series, level=level))
        return pd.concat(frames)

    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        from otdid.output import plots

        deciles = self._deciles_to_save()
        tables = self.main_tables() | {"quantile_effects": deciles} | self._covariances()
        tables |= {f"counterfactual_{method}": self.counterfactual(method) for method in self.methods}
        if self.selection.treated_units is not None:
            tables["unit_effects"] = self.unit_effects()
        if joint:
            tables |= {"dominance": self.dominance(), "functionals": self.functionals()}
            tables |= {f"value_at_risk_{side}": self.value_at_risk(orthant=side) for side in ("lower", "upper")}
        figures = {"effects": self.plot(), "quantiles": plots.quantiles(deciles)}
        can_draw = {"marginals": True, "joint": len(self.outcomes) > 1, "region": self._overall.has_regions}
        figures |= {kind: self.plot(kind) for kind, can in can_draw.items() if can}
        return export.contents_of(str(self), tables, figures)

    def main_tables(self) -> dict[str, pd.DataFrame]:
        own = self._copies("effects", "tests") | {"cic_bounds": self.cic_bounds()} | self._copies("dropped")
        return own | self._joint_tables()

    def _design(self) -> list[str]:
        chosen, panel = self.selection, self.selection.treated_units is not None
        sizes = [len(sample) for sample in chosen.study.cells]
        control, treated = (f"{sizes[k]} units" if panel else f"{sizes[k]} and {sizes[k + 1]} rows" for k in (0, 2))
        kind = "Panel" if panel else "Repeated cross-sections"
        return [
            f"{kind}. Before: {chosen.periods[0]}. After: {chosen.periods[1]}.",
            f"Treated: {chosen.groups[1]} ({treated}). Control: {chosen.groups[0]} ({control}).",
        ]

    def describe_data(self) -> str:
        chosen = self.selection
        cells = self.fitter.outcomes_of(chosen.study.cells)
        names = [(side, period) for side in ("Control", "Treated") for period in ("before", "after")]
        means = pd.DataFrame([cell.mean() for cell in cells], pd.MultiIndex.from_tuples(names), self.outcomes)
        return f"{super().describe_data()}\n\n{summary.cell_means(means, [len(cell) for cell in cells])}"

    def _for_print(self) -> tuple[pd.DataFrame, dict[str, int]]:
        controls, treated = self.selection.sizes
        sizes = {f"Treated {self._counted}": treated, f"Control {self._counted}": controls, "Rows": self.rows_used}
        rows = self._overall.with_sums()
        return rows.assign(row=rows["outcome"]), sizes

    def _tables(self) -> list[str]:
        parts = self._overall_tables() + self.describe_bounds() + self._difference_table()
        if self.sampling.draws and self.sampling.rate != 0.5:
            parts.append(f"Rates: {', '.join(f'{rate:.2f}' for rate in self._own['rates']['rate'])}.")
        return parts
