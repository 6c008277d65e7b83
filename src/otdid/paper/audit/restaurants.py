"""Evidence on the survey's level curves and unit-level effects."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.paper.audit.readings import TIES, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim
from otdid.paper.vocabulary import OUTCOMES, UNIT_EFFECTS

UNITS, SIDES, DECILES = (f"card_krueger/{name}.csv" for name in ("unit_summary", "sides", "deciles"))
# Each definition of a restaurant's effect, and the place in the paper that suggests it.
DEFINITIONS = {
    "observed": 'Section 4.3: "variance from the observed potential outcome"',
    "brenier": "Corollary 1",
    "transported": 'Section 4.3: "the transport plans for both groups"',
}
DEFINED = {name: f"defined as {UNIT_EFFECTS[name].removeprefix('as ')}" for name in DEFINITIONS}
TAILS = {"spread": "the range from 5% to 95%", "sd": "the standard deviation"}
SIZES = {"": "size in full-time equivalents", "_own": "size as the outcome's own first-wave value"}
THIRDS = ["small", "middle", "large"]
GIVEN_SIZE = {"in each third by size": THIRDS, "on average, as OT matches restaurants by size": ["mean"]}


def _deciles(deciles: pd.DataFrame) -> Claim:
    """The claim that most observed deciles have more full-time and fewer part-time staff than the counterfactual."""
    gaps = (deciles["observed"] - deciles["ot"]).groupby(deciles["outcome"])
    ft, pt = gaps.get_group("ft"), gaps.get_group("pt")
    return Claim([np.sign(ft).sum(), -np.sign(pt).sum()], DECILES, by_our_threshold=True)


def _level_curves(sides: pd.DataFrame, deciles: pd.DataFrame, default: str) -> Topic:
    weighings = {
        "alike": ("unweighted", '"the quantile plot"'),
        "restaurants": ("weighted by the restaurants", '"the distribution of restaurants"'),
    }
    evidence: dict[Reading, Evidence] = {}
    for ties, (weighed, (weighing, words)), together in product(TIES, weighings.items(), (True, False)):
        own = sides[sides["ties"] == ties].set_index(["weighed", "level", "more"]).sort_index()
        ft, pt = (own.loc["restaurants", "all", outcome] for outcome in OUTCOMES)
        note = (
            f"Weighted by the restaurants, the observed curves have more full-time staff at {ft['agrees']:.0%} of "
            f"points and fewer at {ft['disagrees']:.0%}. They have fewer part-time staff at {pt['agrees']:.0%} and "
            f"more at {pt['disagrees']:.0%}. This describes the sample; it is no test."
        )
        rows = own.loc[weighed].loc["all"] if together else own.loc[weighed].drop("all")
        claim = Claim(rows["agrees"] - rows["disagrees"], SIDES, note, by_our_threshold=True)
        choice = f"{'all curves together' if together else 'each curve on its own'}, {weighing}"
        evidence[Reading(choice, ties, f"Section 4.3: {words}")] = {"claim.throughout_distribution": claim}
    for ties, rows in deciles.groupby("ties"):
        reading = Reading("each outcome's own deciles", ties, 'Section 4.3: "throughout the distribution"')
        evidence[reading] = {"claim.throughout_distribution": _deciles(rows)}
    return Topic("Figure 5", evidence, next(reading for reading in evidence if reading.ties == default))


def _both(row: pd.Series, statistic: str) -> np.ndarray:
    return row[[f"{outcome}_{statistic}" for outcome in OUTCOMES]].to_numpy(float)


def _pair(row: pd.Series, statistic: str) -> str:
    return "({:.1f}, {:.1f})".format(*_both(row, statistic))


def _correlation(rows: pd.DataFrame, definition: str) -> Evidence:
    found = rows["correlation"]
    others = "; ".join(f"{found['NJ', 'ot', name]:.2f} ({UNIT_EFFECTS[name]})" for name in DEFINITIONS)
    note = f"It is {others}. Raw changes in untreated Pennsylvania correlate at {found['PA', 'none', 'change']:.2f}."
    return {"claim.negative_correlation": Claim(-found["NJ", "ot", definition], UNITS, note)}


def _tails(rows: pd.DataFrame, of_ot: str, of_cic: str, measure: str) -> Evidence:
    nj = rows.loc["NJ"]
    note = " ".join(
        f"With effects {DEFINED[name]}, the (full-time, part-time) standard deviations are "
        f"{_pair(nj.loc['cic', name], 'sd')} by CiC and {_pair(nj.loc['ot', name], 'sd')} by OT."
        for name in DEFINITIONS
    )
    margins = _both(nj.loc["cic", of_cic], measure) - _both(nj.loc["ot", of_ot], measure)
    return {"claim.cic_wider_tails": Claim(margins, UNITS, note)}


def _by_size(rows: pd.DataFrame, definition: str, size: str) -> Evidence:
    """The mean effects in the smallest and the largest third of restaurants."""
    untreated = rows.loc["PA", "none", "change"]
    remarks = {
        "NJ": "Regression to the mean needs no treatment. In such thirds, Pennsylvania's raw changes are "
        f"{_pair(untreated, 'small_own')} and {_pair(untreated, 'large_own')}.",
        "PA": "The reversal is a matter of sign. An effect in Pennsylvania is counterfactual minus observed, so the "
        "same regression to the mean enters it the other way.",
    }
    found: Evidence = {}
    for name, state, sign in (("large_lose_small_gain", "NJ", 1), ("pennsylvania_reversed", "PA", -1)):
        row = rows.loc[state, "ot", definition]
        note = (
            f"With size in full-time equivalents, the (full-time, part-time) effects are {_pair(row, 'small')} in the "
            f"smallest third and {_pair(row, 'large')} in the largest. With size as the outcome's own value, they are "
            f"{_pair(row, 'small_own')} and {_pair(row, 'large_own')}. {remarks[state]}"
        )
        found[f"claim.{name}"] = Claim(
            [sign * _both(row, f"small{size}"), -sign * _both(row, f"large{size}")], UNITS, note
        )
    return found


def _despite_size(rows: pd.DataFrame, definition: str, parts: list[str]) -> Evidence:
    """The claim that full-time staff rise and part-time staff fall in each of these parts of New Jersey's sample."""
    row = rows.loc["NJ", "ot", definition]
    small, middle, large = (_pair(row, third) for third in THIRDS)
    note = (
        f"By first-wave full-time equivalents, the (full-time, part-time) effects are {small} in the smallest third, "
        f"{middle} in the middle one and {large} in the largest. These are point estimates, with no test."
    )
    return {"claim.holds_given_size": Claim([[1, -1] * _both(row, part) for part in parts], UNITS, note)}


def _units(summary: pd.DataFrame, definition: str, ties: str) -> Iterator[Topic]:
    keys = ["state", "method", "definition"]
    rows = {rule: own.set_index(keys).sort_index() for rule, own in summary.groupby("ties")}
    texts = {name: f"effects {text}" for name, text in DEFINED.items()} | {
        "counterfactual": "the counterfactuals themselves"
    }
    places = DEFINITIONS | {"counterfactual": "Figure 8's caption"}

    def reading(name: str, rule: str, detail: str = "") -> Reading:
        return Reading(", ".join(filter(None, [texts[name], detail])), rule, places[name])

    evidence = {reading(name, rule): _correlation(rows[rule], name) for name, rule in product(DEFINITIONS, TIES)}
    yield Topic("Figure 7", evidence, reading(definition, ties))

    # Both methods' effects are defined alike, or the comparison would change two things.
    ways = product(places, TIES, TAILS)
    evidence = {reading(name, rule, TAILS[by]): _tails(rows[rule], name, name, by) for name, rule, by in ways}
    unlike = Reading(
        "OT's effects defined as in Corollary 1, and CiC's as observed minus counterfactual", searched=True
    )
    evidence[unlike] = _tails(rows["shared"], "brenier", "observed", "spread")
    yield Topic("Figure 8", evidence, reading(definition, ties, TAILS["spread"]))

    ways = product(DEFINITIONS, TIES, SIZES)
    evidence = {reading(name, rule, SIZES[size]): _by_size(rows[rule], name, size) for name, rule, size in ways}
    yield Topic("Effects by size", evidence, reading(definition, ties, SIZES[""]))

    ways = product(DEFINITIONS, TIES, GIVEN_SIZE)
    evidence = {reading(name, rule, how): _despite_size(rows[rule], name, GIVEN_SIZE[how]) for name, rule, how in ways}
    yield Topic("Substitution given size", evidence, reading(definition, ties, next(iter(GIVEN_SIZE))))


def topics(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Iterator[Topic]:
    ties, definition = (settings[f"card_krueger.{key}"] for key in ("ties", "unit_effect"))
    yield _level_curves(results["sides"], results["deciles"], ties)
    yield from _units(results["unit_summary"], definition, ties)
