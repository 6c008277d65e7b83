"""An event study's effects: for each cohort and period, and pooled by event time, cohort and period."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from otdid.design.cohorts import Timing
from otdid.design.selection import Selection
from otdid.inference.contrasts import Contrasts, Effects, entries
from otdid.inference.intervals import Subsamples
from otdid.inference.sampling import Sampling


class Pooled(NamedTuple):
    """Each of these has the shape (outcomes, its pools), but `overall`, which has the shape (outcomes,)."""

    alone: Effects
    by_time: Effects
    by_cohort: Effects
    by_period: Effects
    overall: Effects


def _as_given(name: str) -> int | str:
    """A year as a number, so that tables sort and filter by it."""
    return int(name) if name.removeprefix("-").isdecimal() else name


def comparisons(selection: Selection, timing: Timing) -> pd.DataFrame:
    """A row for each study. `order` is its period's place in time, and `base` the event time of its base period."""
    rows = []
    for each, study in selection.studies.items():
        rows.append(
            {
                "cohort": _as_given(selection.groups[each.treated]),
                "period": _as_given(selection.periods[each.after]),
                "event_time": timing.event_time(each.treated, each.after),
                "treated": len(study.cells.treated_after),
                "controls": len(study.cells.control_after),
                "order": each.after,
                "base": timing.event_time(each.treated, each.before),
            }
        )
    return pd.DataFrame(rows)


def pools(about: pd.DataFrame) -> dict[str, dict]:
    """For each way to pool the `comparisons`, the numbers of each pool's studies by the pool's name."""
    treated = about[about["event_time"] >= 0]
    return {
        "number": {k: [k] for k in about.index},
        "event_time": about.groupby("event_time").groups,
        "cohort": treated.groupby("cohort", sort=False).groups,
        "period": treated.sort_values("order", kind="stable").groupby("period", sort=False).groups,
        "overall": {"overall": treated.index},
    }


def pooled(contrasts: Contrasts, about: pd.DataFrame) -> Pooled:
    """One pass over the draws serves all the ways to pool."""
    ways = pools(about).values()
    effects = contrasts.means([list(pool) for way in ways for pool in way.values()])  # (outcomes, all pools)
    by_way, start = [], 0
    for way in ways:
        by_way.append(entries(effects, np.s_[:, start : start + len(way)]))
        start += len(way)
    alone, by_time, by_cohort, by_period, overall = by_way
    return Pooled(alone, by_time, by_cohort, by_period, entries(overall, np.s_[:, 0]))


def _pre_tests(by_time: Effects, about: pd.DataFrame, outcomes: int, sampling: Sampling) -> pd.DataFrame:
    """An event time is tested if it lies before every cohort's base, and so is neither treated nor anticipated."""
    is_before = (about["event_time"] < about["base"]).groupby(about["event_time"]).all().to_numpy()  # (event times,)
    p_values = np.full(len(by_time), np.nan)
    if sampling.draws and is_before.any():
        p_values[:] = [own[:, is_before].mapped(Subsamples.flattened).band_p_value() for own in by_time.values()]
    return pd.DataFrame({"method": list(by_time), "effects": is_before.sum() * outcomes, "p_value": p_values})


def tables(effects: Pooled, about: pd.DataFrame, outcomes: list[str], sampling: Sampling) -> dict[str, pd.DataFrame]:
    names = {way: list(own) for way, own in pools(about).items()}

    def table(found: Effects, way: str, *, band: bool = False) -> pd.DataFrame:
        return sampling.table(found, {"outcome": outcomes, way: names[way]}, band=band)

    alone = table(effects.alone, "number")
    described = about.drop(columns=["order", "base"]).iloc[alone.pop("number")].reset_index(drop=True)
    behind = about.groupby("event_time").agg({"treated": "sum", "controls": "min"})
    return {
        "cohorts": pd.concat([alone.iloc[:, :2], described, alone.iloc[:, 2:]], axis=1),
        "effects": table(effects.by_time, "event_time", band=True).join(behind, "event_time"),
        "by_cohort": table(effects.by_cohort, "cohort"),
        "by_period": table(effects.by_period, "period"),
        "pre_tests": _pre_tests(effects.by_time, about, len(outcomes), sampling),
    }
