"""Evidence on the survey's covariates, level curves and unit-level effects."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.paper.audit.readings import TIES, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import FEWER_COVARIATES, LEVELS, OUTCOMES, STANDARDISATIONS, UNIT_EFFECTS

COVARIATES, UNITS, ECDF = (f"card_krueger/{name}.csv" for name in ("covariate_summary", "unit_summary", "ecdf"))
DEFINITIONS = ("observed", "brenier", "transported")
NOT_AS_STATED = ("none", "spread_only", *FEWER_COVARIATES)  # the text has zero means, unit spreads, 2 to 4 covariates


def _table5(rows: pd.DataFrame, plain: pd.Series) -> Evidence:
    cells = product(OUTCOMES, ("mean", "sd", "min", "max"))
    found: Evidence = {f"table5.{o}.{s}": Number(rows.loc[o, s], COVARIATES) for o, s in cells}
    ft, pt = rows.loc["ft"], rows.loc["pt"]
    losses = pt["sets"] - pt["positive"]
    note = f"Of {ft['sets']} sets, {ft['positive']} have a full-time gain and {losses} a part-time loss."
    found["claim.signs_never_change"] = Claim([ft["min"], -pt["max"]], COVARIATES, note)
    for name, outcome in (("shrink_full_time", "ft"), ("deepen_part_time", "pt")):
        mean, baseline = rows.loc[outcome, ["mean", "baseline"]]
        note = (
            f"By default the mean is {mean:.2f}, against {plain[outcome]:.2f} in Table 2 "
            f"and {baseline:.2f} on the same restaurants with no covariate."
        )
        found[f"claim.covariates_{name}"] = Claim(plain[outcome] - mean, COVARIATES, note)
    return found


def _covariates(summary: pd.DataFrame, estimates: pd.DataFrame, default: tuple[str, str]) -> Topic:
    readings, evidence = {}, {}
    for (scaling, text), ties in product((STANDARDISATIONS | FEWER_COVARIATES).items(), TIES):
        reading = Reading(f'the scaling "{text}"', ties, scaling not in NOT_AS_STATED, scaling in FEWER_COVARIATES)
        rows = summary[(summary["standardise"] == scaling) & (summary["ties"] == ties)].set_index("outcome")
        plain = estimates[(estimates["ties"] == ties) & (estimates["method"] == "ot")].set_index("outcome")["estimate"]
        readings[scaling, ties], evidence[reading] = reading, _table5(rows, plain)
    return Topic("Table 5", evidence, readings[default])


def _leads(ecdf: pd.DataFrame, fixed: str, free: str, higher: str, lower: str) -> np.ndarray:
    """By level: at how many `fixed` values the `higher` curve lies beyond the other, and at how many short of it."""
    counts = []
    for level in LEVELS:
        curves = ecdf[(ecdf["value"] >= level) & (ecdf[fixed] >= 0)].pivot_table(free, fixed, "series", "min")
        counts.append([(curves[higher] > curves[lower]).sum(), (curves[higher] < curves[lower]).sum()])
    return np.array(counts)


def _level_curves(ecdf: pd.DataFrame, default: str) -> Topic:
    evidence: dict[Reading, Evidence] = {}
    for ties in TIES:
        own = ecdf[ecdf["ties"] == ties]
        counts = np.array([_leads(own, "x", "y", "ot", "observed"), _leads(own, "y", "x", "observed", "ot")])
        (more_pt, fewer_pt), (more_ft, fewer_ft) = counts.sum(axis=1)
        margins = counts[..., 0] - counts[..., 1]
        note = (
            f"On Figure 5's {len(LEVELS)} curves, at whole numbers of the other outcome, the counterfactual has more "
            f"part-time staff at {more_pt} points and fewer at {fewer_pt}; the observed has more full-time staff at "
            f"{more_ft} and fewer at {fewer_ft}. Both lean that way on {(margins > 0).all(axis=0).sum()} curves. "
            "This describes the sample; it is no test."
        )
        for text, chosen in (("all curves taken together", margins.sum(axis=1)), ("each curve on its own", margins)):
            evidence[Reading(text, ties)] = {"claim.throughout_distribution": Claim(chosen, ECDF, note)}
    return Topic("Figure 5", evidence, Reading("all curves taken together", default))


def _both(row: pd.Series, statistic: str) -> np.ndarray:
    return row[[f"{outcome}_{statistic}" for outcome in OUTCOMES]].to_numpy(float)


def _pair(row: pd.Series, statistic: str) -> str:
    return "({:.1f}, {:.1f})".format(*_both(row, statistic))


def _correlation(rows: pd.DataFrame, definition: str) -> Evidence:
    found = rows["correlation"]
    others = "; ".join(f"{found['NJ', 'ot', name]:.2f} as {UNIT_EFFECTS[name]}" for name in DEFINITIONS)
    note = f"It is {others}. Raw changes in untreated Pennsylvania correlate at {found['PA', 'none', 'change']:.2f}."
    return {"claim.negative_correlation": Claim(-found["NJ", "ot", definition], UNITS, note)}


def _tails(rows: pd.DataFrame, definition: str) -> Evidence:
    """CiC has only one natural unit effect, whichever OT's is. The figure's caption speaks of counterfactuals."""
    nj = rows.loc["NJ"]
    ot, cic = nj.loc["ot", definition], nj.loc["cic", definition if definition == "counterfactual" else "observed"]
    note = (
        f"As observed minus counterfactual, the (full-time, part-time) standard deviations are "
        f"{_pair(nj.loc['cic', 'observed'], 'sd')} for CiC and {_pair(nj.loc['ot', 'observed'], 'sd')} for OT. Through "
        f"the corollary's map OT's are {_pair(nj.loc['ot', 'brenier'], 'sd')}, and CiC's "
        f"{_pair(nj.loc['cic', 'brenier'], 'sd')}. The verdict compares the ranges from 5% to 95%."
    )
    return {"claim.cic_wider_tails": Claim(_both(cic, "spread") - _both(ot, "spread"), UNITS, note)}


def _by_size(rows: pd.DataFrame, definition: str, size: str = "") -> Evidence:
    """The mean effects in the smallest and the largest third of restaurants."""
    untreated = rows.loc["PA", "none", "change"]
    remarks = {
        "NJ": "Regression to the mean needs no treatment: by own value, Pennsylvania's raw changes are "
        f"{_pair(untreated, 'small_own')} and {_pair(untreated, 'large_own')}.",
        "PA": "These are counterfactual less observed. Taken the other way, as in New Jersey, every sign turns.",
    }
    found: Evidence = {}
    for name, state, sign in (("large_lose_small_gain", "NJ", 1), ("pennsylvania_reversed", "PA", -1)):
        row = rows.loc[state, "ot", definition]
        note = (
            f"By full-time equivalents, the (full-time, part-time) effects are {_pair(row, 'small')} in the smallest "
            f"third and {_pair(row, 'large')} in the largest. {remarks[state]}"
        )
        found[f"claim.{name}"] = Claim(
            [sign * _both(row, f"small{size}"), -sign * _both(row, f"large{size}")], UNITS, note
        )
    return found


def _units(summary: pd.DataFrame, default: Reading) -> Iterator[Topic]:
    rows = {
        ties: own.set_index(["state", "method", "definition"]).sort_index() for ties, own in summary.groupby("ties")
    }

    def under_each(check: Callable[[pd.DataFrame, str], Evidence], *more: str) -> dict[Reading, Evidence]:
        texts = UNIT_EFFECTS | {"counterfactual": "the counterfactuals themselves"}
        ways = product([*DEFINITIONS, *more], TIES)
        return {Reading(texts[definition], ties): check(rows[ties], definition) for definition, ties in ways}

    yield Topic("Figure 7", under_each(_correlation), default)
    yield Topic("Figure 8", under_each(_tails, "counterfactual"), default)
    own = Reading("size as each outcome's own first value", allowed=False, searched=True)
    yield Topic("Effects by size", under_each(_by_size) | {own: _by_size(rows["shared"], "observed", "_own")}, default)


def topics(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Iterator[Topic]:
    ties, scaling, definition = (settings[f"card_krueger.{key}"] for key in ("ties", "standardise", "unit_effect"))
    yield _covariates(results["covariate_summary"], results["estimates"], (scaling, ties))
    yield _level_curves(results["ecdf"], ties)
    yield from _units(results["unit_summary"], Reading(UNIT_EFFECTS[definition], ties))
