"""Evidence on the survey's average effects, intervals and tests."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.output.names import label
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import OUTCOMES

ESTIMATES, INTERVALS = "card_krueger/estimates.csv", "card_krueger/intervals.csv"
METHODS, TESTS = ["ot", "cic", "did"], ["ot-cic", "ot-did"]
GRID = "CiC's ranks are searched in a floating-point grid"
EXCHANGED = "CiC's and DiD's subsample draws are exchanged"
DEPARTURES = {"exchanged": EXCHANGED, "exchanged_grid": f"{EXCHANGED} and {GRID}"}


def _listed(chosen: pd.Series) -> str:
    names = [f"{label(quantity)} {OUTCOMES[outcome].lower()}" for quantity, outcome in chosen.index[chosen]]
    return ", ".join(names) or "none"


def _only_did_holds_zero(intervals: pd.DataFrame) -> Claim:
    rows = intervals.loc[METHODS]
    depth = np.minimum(-rows["ci_low"], rows["ci_high"])  # positive where the interval holds zero
    margins = depth.where(rows.index.isin([("did", "pt")]), -depth)
    return Claim(margins, INTERVALS, f"hold zero: {_listed(depth >= 0)}", rows[["ci_low_se", "ci_high_se"]].max(axis=1))


def _three_of_four_tests(intervals: pd.DataFrame) -> Claim:
    rows = intervals.loc[TESTS]
    size = 1 - rows["level"]
    excess = rows["p_value"] - size
    margins = excess.where(rows.index.isin([("ot-cic", "pt")]), -excess)
    se = np.sqrt(size * (2 - size) / rows["draws"])  # of a two-sided p-value at the threshold
    return Claim(margins, INTERVALS, f"are significant: {_listed(excess < 0)}", se)


def _under_each_recipe(check: Callable[[pd.DataFrame], Claim], recipes: dict[str, pd.DataFrame]) -> Claim:
    claim = check(recipes["paper"])
    note = f"By the paper's recipe these {claim.note}. Corrected, these {check(recipes['corrected']).note}."
    return replace(claim, note=note, departures={text: check(recipes[name]) for name, text in DEPARTURES.items()})


def _end(intervals: pd.DataFrame, method: str, outcome: str, end: str) -> Number:
    row = intervals.loc[method, outcome]
    return Number(row[end], INTERVALS, se=row[f"{end}_se"], replications=row["draws"])


def evidence(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Iterator[tuple[str, Number | Claim]]:
    estimates, intervals = results["estimates"], results["intervals"]
    effects = estimates[estimates["ties"] == settings["card_krueger.ties"]].set_index(["method", "outcome"])["estimate"]
    chosen = intervals[intervals["form"] == settings["card_krueger.interval_form"]]
    recipes = {name: rows.set_index(["quantity", "outcome"]) for name, rows in chosen.groupby("recipe")}
    ranges = results["tie_range"].set_index("outcome")

    for method, outcome in product(METHODS, OUTCOMES):
        effect = effects[method, outcome]
        # Another way of breaking ties moves an interval with its estimate.
        ties = tuple(ranges.loc[outcome] - effect) if method == "ot" else (0, 0)
        grid = {GRID: Number(effects["cic_grid", outcome], ESTIMATES)} if method == "cic" else {}
        yield f"table2.{method}.{outcome}.estimate", Number(effect, ESTIMATES, ties=ties, departures=grid)
        for end in ("ci_low", "ci_high"):
            departures = {text: _end(recipes[name], method, outcome, end) for name, text in DEPARTURES.items()}
            note = f"Corrected for b/n, it is {recipes['corrected'].loc[(method, outcome), end]:.2f}."
            number = replace(_end(recipes["paper"], method, outcome, end), ties=ties, departures=departures, note=note)
            yield f"table2.{method}.{outcome}.{end}", number

    yield "claim.only_did_holds_zero", _under_each_recipe(_only_did_holds_zero, recipes)
    yield "claim.three_of_four_tests", _under_each_recipe(_three_of_four_tests, recipes)
    ft, pt = effects["ot"][["ft", "pt"]]
    note = f"The estimates are {ft:.2f}, {pt:.2f} and {ft + pt / 2:.2f}."
    yield "claim.substitution", Claim([ft, -pt, ft + pt / 2], ESTIMATES, note)
    cic, did = effects["cic", "pt"], effects["did", "pt"]
    note = f"The estimates are {pt:.2f} by OT, {cic:.2f} by CiC and {did:.2f} by DiD."
    yield "claim.part_time_loss_larger", Claim([cic - pt, did - pt], ESTIMATES, note)
