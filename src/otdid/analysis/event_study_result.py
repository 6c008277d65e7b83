"""What `event_study` returns."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.analysis import base_result
from otdid.analysis.options import require
from otdid.design import cohorts
from otdid.design.selection import Selection
from otdid.errors import InputError
from otdid.estimators.fitter import Fitter
from otdid.inference.contrasts import DECILES
from otdid.inference.intervals import Range
from otdid.inference.sampling import Sampling
from otdid.output import export, summary

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure

# What the summary shows. The files have everything.
MOST_ROWS, FEWEST_TIMES, MOST_TIMES = 36, 4, 9
MOST_COHORTS = 8


class Design(NamedTuple):
    """The arguments of `event_study` that say what is compared."""

    controls: str
    window: cohorts.Window | None
    balanced: bool
    anticipation: int


def _as_given(name: str) -> Any:
    """A year as a number, so that tables sort and filter by it."""
    return int(name) if name.removeprefix("-").isdecimal() else name


class EventStudy(base_result.BaseResult):
    """Effects on the treated, each against the cohort's last untreated period.

    effects: by event time, with cohorts weighted by size. The band holds at all event times at once. `treated`
        counts the units or rows behind each, and `controls` the fewest that any of its cohorts has.
    overall: over all treated cohorts and periods, weighted by size. `quantile_effects` are over the same.
    cohorts: a row for each cohort and period.
    pre_tests: for each method, the p-value for all effects before treatment being zero, in all outcomes.
    """

    def __init__(
        self,
        selection: Selection,
        fitter: Fitter,
        sampling: Sampling,
        warnings: list[str],
        notes: list[str],
        *,
        timing: cohorts.Timing,
        design: Design,
    ) -> None:
        super().__init__(selection, fitter, sampling, warnings, notes)
        self.controls, self.design, self._unit = design.controls, design, timing.unit
        when = np.array([timing.event_time(each.treated, each.after) for each in selection.studies])  # (comparisons,)
        times = np.unique(when)
        self._treated = np.flatnonzero(when >= 0).tolist()
        self._bases = sorted({timing.event_time(each.treated, each.before) for each in selection.studies} - set(times))
        follows_base = np.array([each.after > each.before for each in selection.studies])  # treated, or anticipated

        # One pass over the draws serves all three tables.
        alone = [[k] for k in range(len(when))]
        at_each_time = [np.flatnonzero(when == time).tolist() for time in times]
        found = self._contrasts.means([*alone, *at_each_time, self._treated])  # (methods, outcomes, pools)
        by_comparison = found.part(lambda values: values[..., : len(when)])
        by_time = found.part(lambda values: values[..., len(when) : -1])
        overall = found.part(lambda values: values[..., -1])

        self.cohorts = self._cohorts(by_comparison, when)
        behind = self.cohorts.drop_duplicates(["cohort", "period"]).groupby("event_time")
        behind = behind.agg({"treated": "sum", "controls": "min"})
        self.effects = sampling.table(by_time, self._keys | {"event_time": times}, band=True).join(behind, "event_time")
        self.overall = sampling.table(overall, self._keys)
        self.pre_tests = self._pre_tests(by_time, ~np.isin(times, when[follows_base]))
        self._by_time = by_time.lower
        self._check_the_units(self.overall, self._treated)

    def _cohorts(self, by_comparison: Range, when: np.ndarray) -> pd.DataFrame:
        chosen = self.selection
        about = {
            "cohort": [_as_given(chosen.groups[each.treated]) for each in chosen.studies],
            "period": [_as_given(chosen.periods[each.after]) for each in chosen.studies],
            "event_time": when,
            "treated": [len(study.cells.treated_after) for study in chosen.all_studies],
            "controls": [len(study.cells.control_after) for study in chosen.all_studies],
        }
        table = self.sampling.table(by_comparison, self._keys | {"number": range(len(when))})
        described = pd.DataFrame(about).iloc[table.pop("number")].reset_index(drop=True)
        return pd.concat([table.iloc[:, :2], described, table.iloc[:, 2:]], axis=1)

    def _pre_tests(self, by_time: Range, before: np.ndarray) -> pd.DataFrame:
        p = np.full(len(self.methods), np.nan)
        if self.sampling.draws and before.any():
            p = by_time.part(lambda values: values[..., before].reshape(*values.shape[:-2], -1)).joint_p_value()
        return pd.DataFrame({"method": self.methods, "effects": before.sum() * len(self.outcomes), "p_value": p})

    def covariance(self, method: str | None = None) -> pd.DataFrame:
        """Of the first or the named method's rows of `effects`, in their order. Its rank is at most `draws`."""
        method = self._estimated(method)
        if not self.sampling.draws:
            raise InputError("The covariance comes from the draws. Leave out draws=0.")
        errors = self._by_time.errors[:, self.methods.index(method)]  # (draws, outcomes, event times)
        errors = errors.reshape(len(errors), -1)
        rows = pd.MultiIndex.from_frame(self.effects.loc[self.effects["method"] == method, ["outcome", "event_time"]])
        return pd.DataFrame(errors.T @ errors / len(errors), rows, rows)

    def _covariances(self) -> dict[str, pd.DataFrame]:
        """As tables: each row of `effects`, and a column for each."""
        tables = {}
        for method in self.methods if self.sampling.draws else []:
            matrix = self.covariance(method)
            names = [f"with {outcome} at {time}" for outcome, time in matrix.columns]
            tables[f"covariance_{method}"] = matrix.set_axis(names, axis=1).reset_index()
        return tables

    def _on_everyone(self, levels: Any) -> None:
        self._quantiles[tuple(levels)] = self._contrasts.means_and_quantiles(levels, self._treated)[1]

    def plot(self, kind: str = "effects") -> "PrintFigure":
        """A matplotlib figure of the "effects" by event time, or of the overall "quantiles"."""
        from otdid.output import event_plot, plots

        require("kind", kind, kind in ("effects", "quantiles"), "'effects' or 'quantiles'")
        if kind == "quantiles":
            return plots.quantiles(self.quantile_effects())
        return event_plot.event_times(self.effects, self._bases, self._unit, self._counted)

    def main_tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("effects", "overall", "cohorts", "pre_tests", "dropped")}

    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        require("joint", joint, not joint, "off in an event study, which has no functionals")
        tables = self.main_tables() | {"quantile_effects": self.quantile_effects(DECILES)} | self._covariances()
        return export.contents_of(str(self), tables, {"effects": self.plot(), "quantiles": self.plot("quantiles")})

    @property
    def _counted(self) -> str:
        return "rows" if self.selection.treated_units is None else "units"

    def _design(self) -> list[str]:
        periods, sizes = self.selection.periods, self.cohorts.groupby("cohort", sort=False)["treated"].max()
        kind = "Panel" if self._counted == "units" else "Repeated cross-sections"
        listed = [f"{cohort} ({size})" for cohort, size in sizes.items()]
        if len(listed) > MOST_COHORTS:
            listed[MOST_COHORTS - 2 : -1] = [f"{len(listed) - MOST_COHORTS + 1} more"]
        lines = [
            f"{kind}. {len(periods)} periods, from {periods[0]} to {periods[-1]}.",
            f"Cohorts ({self._counted}): {', '.join(listed)}.",
            f"Controls: the {'never' if self.controls == 'never' else 'never or not yet'} treated.",
        ]
        if self._unit:
            lines[0] += f" Event time is in {self._unit}."
        if self.design.window:
            lines.append("Window: event times {:g} to {:g}.".format(*self.design.window))
            lines[-1] += " Only the cohorts that are seen to its end." * self.design.balanced
        if self.design.anticipation:
            lines.append(f"Anticipation: {self.design.anticipation} period(s), in neither the average nor the test.")
        return lines

    def _tables(self) -> list[str]:
        parts = summary.titled({"Average effects on the treated": self.overall})
        if self.pre_tests["p_value"].notna().any():
            parts.append(summary.p_values("Test that all effects before treatment are zero", self.pre_tests))
        times = self.effects["event_time"].unique()
        count = np.clip(MOST_ROWS // len(self.overall), FEWEST_TIMES, MOST_TIMES)
        nearest = sorted(times, key=lambda time: (abs(time + 0.25), -time))[:count]
        title = "By event time"
        if len(times) > count:
            title += f": {count} of {len(times)}, near adoption. The table `effects` has all."
        shown = self.effects[self.effects["event_time"].isin(nearest)]
        return parts + summary.titled({title: shown.drop(columns=["band_low", "band_high", "controls"])})
