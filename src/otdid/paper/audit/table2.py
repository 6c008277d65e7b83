"""Evidence on the survey's average effects, intervals and tests."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from otdid.output.names import label
from otdid.paper.audit.readings import TIES, Evidence, Reading, Topic
from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import OUTCOMES

ESTIMATES, INTERVALS = "card_krueger/estimates.csv", "card_krueger/intervals.csv"
METHODS, TESTS = ["ot", "cic", "did"], ["ot-cic", "ot-did"]
FORMS = {"equal_tailed": "equal-tailed intervals", "symmetric": "symmetric intervals"}
GRID, EXCHANGED = "CiC's ranks on a floating-point grid", "CiC's and DiD's draws exchanged"
DEPARTURES = {"grid": GRID, "exchanged": EXCHANGED, "exchanged_grid": f"{EXCHANGED} and {GRID}"}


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


def _evidence(rows: pd.DataFrame, corrected: pd.DataFrame, ranges: pd.DataFrame) -> Evidence:
    found: Evidence = {}
    for method, outcome in product(METHODS, OUTCOMES):
        row, name = rows.loc[method, outcome], f"table2.{method}.{outcome}"
        # Another way of breaking ties moves an interval with its estimate.
        ties = tuple(ranges.loc[outcome] - row["estimate"]) if method == "ot" else (0, 0)
        found[f"{name}.estimate"] = Number(row["estimate"], ESTIMATES, ties=ties)
        for end in ("ci_low", "ci_high"):
            note = f"Corrected for b/n, it is {corrected.loc[(method, outcome), end]:.2f}."
            error = {"se": row[f"{end}_se"], "replications": row["draws"]}
            found[f"{name}.{end}"] = Number(row[end], INTERVALS, note, ties=ties, **error)
    for name, check in (("only_did_holds_zero", _only_did_holds_zero), ("three_of_four_tests", _three_of_four_tests)):
        note = f"By the inferred recipe these {check(rows).note}. Corrected, these {check(corrected).note}."
        found[f"claim.{name}"] = replace(check(rows), note=note)
    effects = rows["estimate"]
    ft, pt, cic, did = effects[[("ot", "ft"), ("ot", "pt"), ("cic", "pt"), ("did", "pt")]]
    note = f"The estimates are {ft:.2f}, {pt:.2f} and {ft + pt / 2:.2f}."
    found["claim.substitution"] = Claim([ft, -pt, ft + pt / 2], ESTIMATES, note)
    note = f"The estimates are {pt:.2f} by OT, {cic:.2f} by CiC and {did:.2f} by DiD."
    found["claim.part_time_loss_larger"] = Claim([cic - pt, did - pt], ESTIMATES, note)
    return found


def topic(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Topic:
    """The departures are tried on equal-tailed intervals, the form that the published ones have."""
    intervals = results["intervals"][results["intervals"]["outcome"].isin(list(OUTCOMES))]
    grouped = intervals.groupby(["recipe", "form", "ties"])
    rows = {key: found.set_index(["quantity", "outcome"]) for key, found in grouped}
    ways = {Reading(FORMS[form], ties): ("paper", form, ties) for form, ties in product(FORMS, TIES)}
    for recipe, text in DEPARTURES.items():
        ways[Reading(text, allowed=False, searched=True)] = (recipe, "equal_tailed", "shared")
    ranges = results["tie_range"].set_index("outcome")
    evidence = {reading: _evidence(rows[way], rows["corrected", *way[1:]], ranges) for reading, way in ways.items()}
    default = Reading(FORMS[settings["card_krueger.interval_form"]], settings["card_krueger.ties"])
    return Topic("Table 2", evidence, default)
