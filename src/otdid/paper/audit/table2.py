"""Evidence on the survey's average effects, intervals and tests."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.output.names import label
from otdid.paper.audit.readings import TIES, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.constants import BOTH, WEIGHTS
from otdid.paper.vocabulary import OUTCOMES

ESTIMATES, INTERVALS = "card_krueger/estimates.csv", "card_krueger/intervals_as_published.csv"
METHODS, TESTS = ["ot", "cic", "did"], ["ot-cic", "ot-did"]
FORMS = {
    "equal_tailed": ("equal-tailed intervals", "Table 2, whose limits lie unevenly about its estimates"),
    "symmetric": ("symmetric intervals", 'Section 4.3: "symmetric"'),
}
GRID, EXCHANGED = "a rounding error in looking up CiC's ranks", "CiC's and DiD's subsample estimates swapped"
INSIDE = "CiC's average taken without any restaurant that starts below every control"
AVERAGES = {"": "OT averaged over New Jersey", BOTH: "OT averaged over both states"}
DEPARTURES = {
    "grid": GRID,
    "exchanged": EXCHANGED,
    "exchanged_grid": f"{EXCHANGED} and {GRID}",
    "exchanged_inside": f"{EXCHANGED} and {INSIDE}",
}
Ways = dict[Reading, tuple[str, str, str]]  # the recipe, the form and the rule for ties


def _listed(chosen: pd.Series) -> str:
    names = [f"{label(quantity)} {OUTCOMES[outcome].lower()}" for quantity, outcome in chosen.index[chosen]]
    return ", ".join(names) or "none"


def _only_did_holds_zero(intervals: pd.DataFrame) -> Claim:
    rows = intervals.loc[METHODS]
    depth = np.minimum(-rows["ci_low"], rows["ci_high"])  # positive where the interval holds zero
    margins = depth.where(rows.index.isin([("did", "pt")]), -depth)
    return Claim(
        margins, INTERVALS, f"include zero: {_listed(depth >= 0)}", rows[["ci_low_se", "ci_high_se"]].max(axis=1)
    )


def _three_of_four_tests(intervals: pd.DataFrame) -> Claim:
    rows = intervals.loc[TESTS]
    size = 1 - rows["level"]
    excess = rows["p_value"] - size
    margins = excess.where(rows.index.isin([("ot-cic", "pt")]), -excess)
    se = np.sqrt(size * (2 - size) / rows["draws"])  # of a two-sided p-value at the threshold
    return Claim(margins, INTERVALS, f"are significant: {_listed(excess < 0)}", se)


def _ties(method: str, outcome: str, estimate: float, ranges: pd.DataFrame) -> tuple[float, float]:
    """Another way of breaking ties moves OT's estimate, and its interval with it."""
    return tuple(ranges.loc[outcome, ["low", "high"]] - estimate) if method == "ot" else (0, 0)


def _estimates(effects: pd.DataFrame, corrected: pd.DataFrame, ranges: pd.DataFrame) -> Evidence:
    """`effects` has a row for each outcome, and a column for each method."""
    found: Evidence = {}
    for method, outcome in product(METHODS, OUTCOMES):
        ties = _ties(method, outcome, effects.loc[outcome, method], ranges)
        found[f"table2.{method}.{outcome}.estimate"] = Number(effects.loc[outcome, method], ESTIMATES, ties=ties)
    ft, pt, fte = effects.loc["ft", "ot"], effects.loc["pt", "ot"], WEIGHTS["fte"] @ effects["ot"]
    p = corrected["p_value"]
    note = (
        f"The point estimates are {ft:.2f}, {pt:.2f} and {fte:.2f}. With corrected intervals their p-values are "
        f"{p['ot', 'ft']:.3f}, {p['ot', 'pt']:.3f} and {p['ot', 'fte']:.3f}."
    )
    found["claim.substitution"] = Claim([ft, -pt, fte], ESTIMATES, note)
    cic, did = effects.loc["pt", ["cic", "did"]]
    note = (
        f"The point estimates are {pt:.2f} by OT, {cic:.2f} by CiC and {did:.2f} by DiD. With corrected intervals the "
        f"differences have p-values of {p['ot-cic', 'pt']:.2f} and {p['ot-did', 'pt']:.2f}."
    )
    found["claim.part_time_loss_larger"] = Claim([cic - pt, did - pt], ESTIMATES, note)
    return found


def _estimates_topic(results: dict[str, pd.DataFrame], corrected: dict[str, pd.DataFrame], default: str) -> Topic:
    """The estimates under both averages and both rules for ties, and under two changes to CiC."""
    ways = {
        Reading(text, rule, 'Table 2: "ATE", over no stated group'): (rule, ending, "cic")
        for (ending, text), rule in product(AVERAGES.items(), TIES)
    }
    ways[Reading(INSIDE, searched=True)] = ("shared", "", "cic_inside")
    ways[Reading(GRID, searched=True)] = ("shared", "", "cic_grid")
    effects = results["estimates"].pivot(index=["ties", "outcome"], columns="method", values="estimate")
    ranges, evidence = results["tie_range"].set_index("outcome"), {}
    for reading, (rule, ending, cic) in ways.items():
        own = effects.loc[rule, [f"ot{ending}", cic, "did"]].set_axis(METHODS, axis=1)
        own_ranges = ranges[[f"low{ending}", f"high{ending}"]].set_axis(["low", "high"], axis=1)
        evidence[reading] = _estimates(own, corrected[rule], own_ranges)
    return Topic("Estimates", evidence, next(each for each, way in ways.items() if way == (default, "", "cic")))


def _novelty(corrected: dict[str, pd.DataFrame], default: str) -> Topic:
    """Whether substitution is a finding of OT's alone, or at least a stronger one."""
    evidence: dict[Reading, Evidence] = {}
    for rule, rows in corrected.items():
        effects, p = rows["estimate"], rows["p_value"]
        ot, cic, did = (effects[method, "substitution"] for method in METHODS)
        note = (
            f"The full-time effect minus the part-time one is {ot:.2f} by OT, {cic:.2f} by CiC and {did:.2f} by DiD, "
            "and the last two ignore the outcomes' dependence. With corrected intervals OT's differences from them "
            f"have p-values of {p['ot-cic', 'substitution']:.2f} and {p['ot-did', 'substitution']:.2f}."
        )
        lacking = [max(-effects[method, "ft"], effects[method, "pt"]) for method in ("cic", "did")]
        ways = {
            ('"contributes" taken to mean that OT shows more', 'Section 4.1: "contributes"'): [ot - cic, ot - did],
            ('"novel" taken to mean that CiC and DiD show none', 'Section 5: "a novel insight"'): lacking,
        }
        for (choice, place), margins in ways.items():
            evidence[Reading(choice, rule, place)] = {"claim.substitution_is_new": Claim(margins, INTERVALS, note)}
    return Topic("Novelty", evidence, next(reading for reading in evidence if reading.ties == default))


def _limits(methods: list[str], rows: pd.DataFrame, corrected: pd.DataFrame, ranges: pd.DataFrame) -> Evidence:
    found: Evidence = {}
    for method, outcome, end in product(methods, OUTCOMES, ("ci_low", "ci_high")):
        row = rows.loc[method, outcome]
        note = f"With the interval's width corrected, it is {corrected.loc[(method, outcome), end]:.2f}."
        ties = _ties(method, outcome, row["estimate"], ranges)
        number = Number(row[end], INTERVALS, note, row[f"{end}_se"], row["draws"], ties)
        found[f"table2.{method}.{outcome}.{end}"] = number
    return found


def _other_limits_and_tests(rows: pd.DataFrame, corrected: pd.DataFrame, ranges: pd.DataFrame) -> Evidence:
    found = _limits(["cic", "did"], rows, corrected, ranges)
    rows, corrected = (each[each.index.isin(list(OUTCOMES), "outcome")] for each in (rows, corrected))
    for name, check in (("only_did_holds_zero", _only_did_holds_zero), ("three_of_four_tests", _three_of_four_tests)):
        note = f"Uncorrected, these {check(rows).note}. Once corrected, these {check(corrected).note}."
        found[f"claim.{name}"] = replace(check(rows), note=note)
    return found


def topics(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Iterator[Topic]:
    """Each part of the table is tried with only those departures that can change it."""
    grouped = results["intervals"].groupby(["recipe", "form", "ties"])
    rows = {key: found.set_index(["quantity", "outcome"]) for key, found in grouped}
    ranges = results["tie_range"].set_index("outcome")
    form, ties = settings["card_krueger.interval_form"], settings["card_krueger.ties"]

    def topic(name: str, check: Callable[..., Evidence], ways: Ways, departures: list[str]) -> Topic:
        default = next(reading for reading, way in ways.items() if way == ("paper", form, ties))
        # On equal-tailed intervals, the form that the published ones have.
        tried = {Reading(DEPARTURES[each], searched=True): (each, "equal_tailed", "shared") for each in departures}
        evidence = {
            reading: check(rows[way], rows["corrected", *way[1:]], ranges) for reading, way in (ways | tried).items()
        }
        return Topic(name, evidence, default)

    by_form: Ways = {
        Reading(text, rule, place): ("paper", each, rule) for each, (text, place) in FORMS.items() for rule in TIES
    }
    corrected = {rule: rows["corrected", form, rule] for rule in TIES}
    yield _estimates_topic(results, corrected, ties)
    yield _novelty(corrected, ties)
    yield topic("OT's limits", partial(_limits, ["ot"]), by_form, [])
    yield topic("CiC's and DiD's limits, and the tests", _other_limits_and_tests, by_form, list(DEPARTURES))
