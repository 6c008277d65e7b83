"""What `event_study` returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from otdid.analysis import cic_bounds, event_tables
from otdid.analysis.base_result import BaseResult, editable
from otdid.analysis.options import require
from otdid.analysis.overall import Overall, are_wide
from otdid.design.cohorts import GAP, Timing, Window
from otdid.output import export, summary

if TYPE_CHECKING:
    from otdid.output.style import PrintFigure

# What the summary shows. The files have everything.
MOST_ROWS, FEWEST_TIMES, MOST_TIMES = 36, 4, 9
MOST_COHORTS = 8


class Scope(NamedTuple):
    """The arguments of `event_study` that say what is compared."""

    controls: str
    window: Window | None
    balanced: bool
    anticipation: int


@dataclass(eq=False, repr=False, kw_only=True)
class EventStudy(BaseResult):
    """Effects on the treated, each against the cohort's last untreated period.

    effects: by event time, with cohorts weighted by size. The band holds at all event times at once. `treated`
        counts the units or rows behind each, and `controls` the fewest that any of its cohorts has.
    overall: over all treated cohorts and periods, weighted by size. `quantile_effects` are over the same.
    by_cohort, by_period: the same over each cohort's periods from its adoption on, and over each period's cohorts.
    cohorts: a row for each cohort and period.
    tests: for the difference between each two methods' overall effects.
    pre_tests: for each method, the p-value for all effects before treatment being zero, in all outcomes.
    """

    timing: Timing
    scope: Scope
    cohort_column: str

    _sides: ClassVar = ("ever treated", "never treated")
    overall = editable("overall")
    by_cohort = editable("by_cohort")
    by_period = editable("by_period")
    cohorts = editable("cohorts")
    pre_tests = editable("pre_tests")

    @cached_property
    def _about(self) -> pd.DataFrame:
        return event_tables.comparisons(self.selection, self.timing)

    @cached_property
    def _pooled(self) -> event_tables.Pooled:
        return event_tables.pooled(self._contrasts, self._about)

    @cached_property
    def _overall(self) -> Overall:
        treated = np.flatnonzero(self._about["event_time"] >= 0).tolist()
        return Overall(self._pooled.overall, self._contrasts, treated, self._weights)

    def _own_tables(self) -> dict[str, pd.DataFrame]:
        tables = event_tables.tables(self._pooled, self._about, self.outcomes, self.sampling)
        return tables | {"overall": self._overall.table}

    def cic_bounds(self) -> pd.DataFrame:
        """For outcomes with ties: CiC's bounds at each event time, and its conditional-independence estimate."""
        studies, by_time = self.selection.all_studies, []
        for time, pool in event_tables.pools(self._about)["event_time"].items():
            found = cic_bounds.table([studies[k] for k in pool], self.fitter, self._weights)
            found.insert(1, "event_time", time)
            by_time.append(found)
        return pd.concat(by_time).sort_index(kind="stable").reset_index(drop=True)  # outcome by outcome

    def covariance(self, method: str | None = None) -> pd.DataFrame:
        """Of the first or the named method's rows of `effects`, in their order. Its rank is at most `draws`."""
        return self._covariance(self._pooled.by_time, method, ["outcome", "event_time"])

    def plot(self, kind: str = "effects") -> "PrintFigure":
        """A matplotlib figure of the "effects" by event time, or of the overall "quantiles" or confidence "region"."""
        from otdid.output import event_plot, plots

        require("kind", kind, kind in ("effects", "quantiles", "region"), "'effects', 'quantiles' or 'region'")
        if kind == "region":
            return self._region()
        if kind == "quantiles":
            return plots.quantiles(self.quantile_effects())
        bases = sorted(set(self._about["base"]) - set(self._about["event_time"]))
        return event_plot.event_times(self._own["effects"], bases, self.timing.unit, self._counted)

    def main_tables(self) -> dict[str, pd.DataFrame]:
        names = ("effects", "overall", "cohorts", "pre_tests", "dropped", "by_cohort", "by_period", "tests")
        return self._copies(*names) | {"cic_bounds": self.cic_bounds()} | self._joint_tables()

    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        from otdid.output import plots

        require("joint", joint, not joint, "off in an event study, which has no functionals")
        deciles = self._deciles_to_save()
        tables = self.main_tables() | {"quantile_effects": deciles} | self._covariances()
        figures = {"effects": self.plot(), "quantiles": plots.quantiles(deciles)}
        if self._overall.has_regions:
            figures["region"] = self._region()
        return export.contents_of(str(self), tables, figures)

    def _for_print(self) -> tuple[pd.DataFrame, dict[str, int]]:
        overall = self._overall.with_sums().assign(when="overall")
        times = self._own["effects"]["event_time"].map(lambda time: f"event time {time:g}".replace("-", "−"))
        by_time = self._own["effects"].assign(when=times, is_wide=are_wide(self._pooled.by_time))
        rows = pd.concat([overall, by_time], ignore_index=True)
        place_of = [*self.outcomes, *self._weights].index
        rows = rows.sort_values("outcome", key=lambda names: names.map(place_of), kind="stable")
        comparisons = list(self.selection.studies)
        cohorts = {comparisons[k].treated for k in self._overall.pool}
        treated = sum(self.selection.sizes[cohort] for cohort in cohorts)
        others = sum(self.selection.sizes) - treated
        sizes = {f"Treated {self._counted}": treated, f"{self._counted.capitalize()} only as controls": others}
        return rows.assign(row=rows["outcome"].map(str) + ", " + rows["when"]), sizes | {"Rows": self.rows_used}

    def _pre_test(self, show: Callable[[str, pd.DataFrame], str]) -> list[str]:
        tests = self._own["pre_tests"]
        if tests["p_value"].isna().all():
            return []
        return [show("Test that all effects before treatment are zero", tests)]

    def _tests_in_words(self) -> list[str]:
        return self._pre_test(summary.p_values_in_words) + super()._tests_in_words()

    def _never_treated(self) -> str:
        marks, count = self.timing.never_marks, self.selection.sizes[0]
        if not count:
            return "Never treated: none in use."
        listed = marks[:MOST_COHORTS]
        if len(marks) > MOST_COHORTS:
            listed = [*listed, "others"]
        line = f"Never treated: {count} {self._counted}, marked by {' or '.join(listed)} in {self.cohort_column!r}."
        if GAP in marks:
            line += " Drop any that were treated long before."
        return line

    def _design(self) -> list[str]:
        periods, sizes = self.selection.periods, zip(self.selection.groups[1:], self.selection.sizes[1:], strict=True)
        kind = "Panel" if self._counted == "units" else "Repeated cross-sections"
        listed = [f"{cohort} ({size})" for cohort, size in sizes if size]
        if len(listed) > MOST_COHORTS:
            listed[MOST_COHORTS - 2 : -1] = [f"{len(listed) - MOST_COHORTS + 1} more"]
        lines = [
            f"{kind}. {len(periods)} periods, from {periods[0]} to {periods[-1]}.",
            f"Cohorts ({self._counted}): {', '.join(listed)}.",
            self._never_treated(),
            f"Controls: the {'never' if self.scope.controls == 'never' else 'never or not yet'} treated.",
        ]
        if self.timing.unit:
            lines[0] += f" Event time is in {self.timing.unit}."
        if self.scope.window:
            lines.append("Window: event times {:g} to {:g}.".format(*self.scope.window))
        if self.scope.balanced:
            lines[-1] += " Only the cohorts that are seen to its end."
        if self.scope.anticipation:
            lines.append(f"Anticipation: {self.scope.anticipation} period(s), in neither the average nor the test.")
        return lines

    def _tables(self) -> list[str]:
        parts = self._overall_tables() + self._pre_test(summary.p_values)
        times = self._own["effects"]["event_time"].unique()
        count = np.clip(MOST_ROWS // len(self._overall.table), FEWEST_TIMES, MOST_TIMES)
        nearest = sorted(times, key=lambda time: (abs(time + 0.25), -time))[:count]
        title = "By event time"
        if len(times) > count:
            title += f": {count} of {len(times)}, near adoption. The table `effects` has all."
        shown = self._own["effects"][self._own["effects"]["event_time"].isin(nearest)]
        shown = shown.drop(columns=["band_low", "band_high", "controls"])
        return parts + summary.titled({title: shown}) + self._difference_table()
