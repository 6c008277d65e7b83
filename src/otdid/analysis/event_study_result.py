"""What `event_study` returns."""

from collections.abc import Callable
from itertools import chain, pairwise
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from otdid.analysis import base_result
from otdid.analysis.options import require
from otdid.analysis.weighted_sums import Combine
from otdid.design import cohorts
from otdid.design.selection import Selection
from otdid.errors import Caution
from otdid.estimators.fitter import Fitter
from otdid.inference.ranges import Range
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
    by_cohort, by_period: the same over each cohort's periods from its adoption on, and over each period's cohorts.
    cohorts: a row for each cohort and period.
    tests: for the difference between each two methods' overall effects.
    pre_tests: for each method, the p-value for all effects before treatment being zero, in all outcomes.
    """

    overall: pd.DataFrame
    by_cohort: pd.DataFrame
    by_period: pd.DataFrame
    cohorts: pd.DataFrame
    pre_tests: pd.DataFrame
    _sides = ("ever treated", "never treated")

    def __init__(
        self,
        selection: Selection,
        fitter: Fitter,
        sampling: Sampling,
        warnings: list[Caution],
        notes: list[str],
        *,
        timing: cohorts.Timing,
        design: Design,
        column: str,
        combine: Combine | None = None,
    ) -> None:
        super().__init__(selection, fitter, sampling, warnings, notes, combine=combine)
        self.controls, self.design, self._timing, self._column = design.controls, design, timing, column
        about = self._comparisons()
        when = about["event_time"].to_numpy()
        times = np.unique(when)
        self._treated = np.flatnonzero(when >= 0).tolist()
        self._at_each_time = {time: np.flatnonzero(when == time).tolist() for time in times}
        self._bases = sorted({timing.event_time(each.treated, each.before) for each in selection.studies} - set(times))
        follows_base = np.array([each.after > each.before for each in selection.studies])  # treated, or anticipated

        # One pass over the draws serves all the tables.
        treated = about[when >= 0]
        by_cohort = treated.groupby("cohort", sort=False).groups
        by_period = treated.sort_values("order", kind="stable").groupby("period", sort=False).groups
        pools = [[[k] for k in about.index], self._at_each_time.values(), by_cohort.values(), by_period.values()]
        found = self._contrasts.means([*map(list, chain(*pools)), self._treated])  # (methods, outcomes, pools)
        ends = np.cumsum([0, *map(len, pools)])
        alone, by_time, of_cohorts, of_periods = (found.part(itemgetter((..., slice(*own)))) for own in pairwise(ends))
        overall = found.part(lambda values: values[..., -1])

        table = sampling.table(alone, self._keys | {"number": about.index})
        described = about.drop(columns="order").iloc[table.pop("number")].reset_index(drop=True)
        behind = about.groupby("event_time").agg({"treated": "sum", "controls": "min"})
        self._publish(
            cohorts=pd.concat([table.iloc[:, :2], described, table.iloc[:, 2:]], axis=1),
            effects=sampling.table(by_time, self._keys | {"event_time": times}, band=True).join(behind, "event_time"),
            by_cohort=sampling.table(of_cohorts, self._keys | {"cohort": list(by_cohort)}),
            by_period=sampling.table(of_periods, self._keys | {"period": list(by_period)}),
            overall=self._conclude(overall),
            pre_tests=self._pre_tests(by_time, ~np.isin(times, when[follows_base])),
        )
        self._by_time = by_time.lower

    def _comparisons(self) -> pd.DataFrame:
        """A row for each study. `order` is its period's place in time."""
        chosen = self.selection
        about = {
            "cohort": [_as_given(chosen.groups[each.treated]) for each in chosen.studies],
            "period": [_as_given(chosen.periods[each.after]) for each in chosen.studies],
            "event_time": [self._timing.event_time(each.treated, each.after) for each in chosen.studies],
            "treated": [len(study.cells.treated_after) for study in chosen.all_studies],
            "controls": [len(study.cells.control_after) for study in chosen.all_studies],
            "order": [each.after for each in chosen.studies],
        }
        return pd.DataFrame(about)

    def cic_bounds(self) -> pd.DataFrame:
        """For outcomes with ties: CiC's bounds at each event time, and its conditional-independence estimate."""
        pools = {time: self._studies(pool) for time, pool in self._at_each_time.items()}
        found = pd.concat(self._ranges.over(studies).assign(event_time=time) for time, studies in pools.items())
        found.insert(1, "event_time", found.pop("event_time"))
        return found.sort_index(kind="stable").reset_index(drop=True)  # outcome by outcome

    def _pre_tests(self, by_time: Range, before: np.ndarray) -> pd.DataFrame:
        p = np.full(len(self.methods), np.nan)
        if self.sampling.draws and before.any():
            p = by_time.part(lambda values: values[..., before].reshape(*values.shape[:-2], -1)).joint_p_value()
        return pd.DataFrame({"method": self.methods, "effects": before.sum() * len(self.outcomes), "p_value": p})

    def covariance(self, method: str | None = None) -> pd.DataFrame:
        """Of the first or the named method's rows of `effects`, in their order. Its rank is at most `draws`."""
        return self._covariance(self._by_time, method, ["outcome", "event_time"])

    def plot(self, kind: str = "effects") -> "PrintFigure":
        """A matplotlib figure of the "effects" by event time, or of the overall "quantiles" or confidence "region"."""
        from otdid.output import event_plot

        require("kind", kind, kind in ("effects", "quantiles", "region"), "'effects', 'quantiles' or 'region'")
        if kind == "region":
            return self._region()
        if kind == "quantiles":
            return self._quantile_plot(self.quantile_effects())
        return event_plot.event_times(self._ranged, self._bases, self._timing.unit, self._counted)

    def main_tables(self) -> dict[str, pd.DataFrame]:
        names = ("effects", "overall", "cohorts", "pre_tests", "dropped", "by_cohort", "by_period", "tests")
        return self._copies(*names) | {"cic_bounds": self.cic_bounds()} | self._joint_tables()

    def files(self, *, joint: bool = False) -> dict[str, bytes]:
        require("joint", joint, not joint, "off in an event study, which has no functionals")
        deciles = self._deciles_to_save()
        tables = self.main_tables() | {"quantile_effects": deciles} | self._covariances()
        figures = {"effects": self.plot(), "quantiles": self._quantile_plot(deciles)}
        if self._together.has_regions:
            figures["region"] = self._region()
        return export.contents_of(str(self), tables, figures)

    @property
    def _ranged(self) -> pd.DataFrame:
        return self._ranges.beside(self._own["effects"], self.cic_bounds)

    def _for_print(self) -> tuple[pd.DataFrame, dict[str, int]]:
        overall = self._with_sums().assign(when="overall")
        times = self._own["effects"]["event_time"].map(lambda time: f"event time {time:g}".replace("-", "−"))
        rows = pd.concat([overall, self._ranged.assign(when=times)], ignore_index=True)
        place_of = [*self.outcomes, *self._sums].index
        rows = rows.sort_values("outcome", key=lambda names: names.map(place_of), kind="stable")
        cohorts = {each.treated for k, each in enumerate(self.selection.studies) if k in self._treated}
        treated = sum(self.selection.sizes[cohort] for cohort in cohorts)
        others = sum(self.selection.sizes) - treated
        sizes = {f"Treated {self._counted}": treated, f"{self._counted.capitalize()} only as controls": others}
        return rows.assign(row=rows["outcome"].map(str) + ", " + rows["when"]), sizes | {"Rows": self.rows_used}

    def _pre_test(self, show: Callable[[str, pd.DataFrame], str]) -> list[str]:
        tests = self._own["pre_tests"]
        return (
            [show("Test that all effects before treatment are zero", tests)] if tests["p_value"].notna().any() else []
        )

    def _tests_in_words(self) -> list[str]:
        return self._pre_test(summary.p_values_in_words) + super()._tests_in_words()

    def _never_treated(self) -> str:
        marks, count = self._timing.never_marks, self.selection.sizes[0]
        if not count:
            return "Never treated: none in use."
        listed = " or ".join(marks[:MOST_COHORTS]) + " or others" * (len(marks) > MOST_COHORTS)
        line = f"Never treated: {count} {self._counted}, marked by {listed} in {self._column!r}."
        return line + " Drop any that were treated long before." * (cohorts.GAP in marks)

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
            f"Controls: the {'never' if self.controls == 'never' else 'never or not yet'} treated.",
        ]
        if self._timing.unit:
            lines[0] += f" Event time is in {self._timing.unit}."
        if self.design.window:
            lines.append("Window: event times {:g} to {:g}.".format(*self.design.window))
            lines[-1] += " Only the cohorts that are seen to its end." * self.design.balanced
        if self.design.anticipation:
            lines.append(f"Anticipation: {self.design.anticipation} period(s), in neither the average nor the test.")
        return lines

    def _tables(self) -> list[str]:
        parts = self._overall_tables() + self._pre_test(summary.p_values)
        times = self._own["effects"]["event_time"].unique()
        count = np.clip(MOST_ROWS // len(self._overall), FEWEST_TIMES, MOST_TIMES)
        nearest = sorted(times, key=lambda time: (abs(time + 0.25), -time))[:count]
        title = "By event time"
        if len(times) > count:
            title += f": {count} of {len(times)}, near adoption. The table `effects` has all."
        shown = self._ranged[self._own["effects"]["event_time"].isin(nearest)]
        shown = shown.drop(columns=["band_low", "band_high", "controls"])
        return parts + summary.titled({title: shown}) + self._difference_table()
