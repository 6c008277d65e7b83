"""The paper's conclusions: whether each reproduces, and whether it is robust. All is worded from result files."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.exhibits.typeset import number, pair

FORMS = {"equal_tailed": "equal-tailed", "symmetric": "symmetric", "t": "t"}
HOLDS = ("reproduced", "consistent")


class Score(NamedTuple):
    reproduces: str
    robust: str
    evidence: str


def result(name: str) -> pd.DataFrame:
    return pd.read_csv(f"results/{name}.csv")


def _under(row: pd.Series) -> str:
    return f"{row['readings_holding']} of {row['readings']}"


def _claims(audit: pd.DataFrame, *names: str) -> tuple[str, bool]:
    """Whether these claims reproduce, and whether they do under every reading."""
    rows = audit.loc[[f"claim.{name}" for name in names]]
    holding, readings = rows["readings_holding"].astype(int), rows["readings"].astype(int)
    always = bool((holding == readings).all())
    return "yes" if always else "under some readings" if holding.all() else "no", always


def _beside(row: pd.Series, digits: int = 2) -> str:
    return f"{number(float(row['replicated']), digits)} (published: {row['published'].replace('-', '−')})"


def _bivariate(audit: pd.DataFrame) -> Score:
    reproduces, always = _claims(audit, "cic_mirrors", "order_of_magnitude")
    ot, cic = (audit.loc[f"table3.{method}.mean"] for method in ("ot", "cic"))
    evidence = (
        f"{audit.loc['claim.cic_mirrors', 'note']} The error is {_beside(ot, 3)} for OT and {_beside(cic, 3)} for CiC; "
        f"CiC's published figure is matched on {_under(cic)} meshes."
    )
    return Score(reproduces, "yes, on every mesh" if always else "no", evidence)


def _dimensions(audit: pd.DataFrame) -> Score:
    reproduces, always = _claims(audit, "ot_beats_cic")
    errors = (
        result("simulations/dimensions").query("mesh == 'central'").pivot_table("mean", ["plane", "design"], "method")
    )
    wins = (errors["ot"] < errors["cic"]).groupby("plane").sum()
    evidence = (
        f"On a mesh over the truth's 1%–99% range, OT's error is below CiC's in {wins['interacting']} of "
        f"{len(errors) // 2} dimensions for two outcomes that interact, and in {wins['any']} for two drawn at random. "
        "The design's two groups are alike, so it does not test the correction for their difference."
    )
    return Score(reproduces, "yes" if always else "no, it depends on how the error is scored", evidence)


def _significance(outcome: str) -> tuple[pd.DataFrame, str, str]:
    """OT's corrected intervals in every form; whether they all exclude zero, and by how much; and their values."""
    plain = result("card_krueger/intervals").query("recipe == 'corrected'")
    rows = pd.concat([plain, result("card_krueger/default_intervals")])
    rows = rows[(rows["quantity"] == "ot") & (rows["outcome"] == outcome)]
    size, p = 1 - rows["level"], rows["p_value"]
    undecided = (p - size).abs() < STANDARD_ERRORS * np.sqrt(size * (2 - size) / rows["draws"])
    failing = (p > size) & ~undecided
    if failing.all():
        robust = "no, not significant"
    elif failing.any():
        robust = f"no, not significant in {failing.sum()} of {len(rows)} forms of interval"
    else:
        robust = "yes" if (p < size / 2).all() else "marginally"
    listed = ", ".join(f"{pair(row.ci_low, row.ci_high)} {FORMS[row.form]}" for row in rows.itertuples())
    text = f"Corrected intervals: {listed}."
    for row in rows[undecided].itertuples():
        text += f" Whether the {FORMS[row.form]} one holds zero is within Monte Carlo error (p = {row.p_value:.3f})."
    return rows, robust, text


def _effect(audit: pd.DataFrame, outcome: str) -> Score:
    row = audit.loc[f"table2.ot.{outcome}.estimate"]
    _, robust, intervals = _significance(outcome)
    evidence = f"OT gives {_beside(row)} jobs per restaurant. {intervals}"
    return Score("yes" if row["verdict"] in HOLDS else "no", robust, evidence)


def _part_time(audit: pd.DataFrame) -> Score:
    found = _effect(audit, "pt")
    tests = result("card_krueger/intervals").query("recipe == 'corrected' and outcome == 'pt'")
    least = tests.loc[tests["quantity"].str.contains("-"), "p_value"].min()
    reproduces = found.reproduces if _claims(audit, "part_time_loss_larger")[1] else "no"
    return Score(reproduces, found.robust, f"{found.evidence} Against CiC and DiD, the least p-value is {least:.2f}.")


def _equivalents(audit: pd.DataFrame) -> Score:
    rows, robust, intervals = _significance("fte")
    evidence = f"OT gives {number(rows['estimate'].iloc[0])} per restaurant; the paper gives no interval. {intervals}"
    return Score(_claims(audit, "substitution")[0], robust, evidence)


def _covariates(audit: pd.DataFrame) -> Score:
    signs, mean = audit.loc["claim.signs_never_change"], audit.loc["table5.ft.mean"]
    numbers = audit.filter(like="table5.", axis=0)
    reproduces, always = _claims(audit, "signs_never_change")
    evidence = (
        f"No sign changes under {_under(signs)} readings of the scaling and of ties. The nearest matches "
        f"{numbers['verdict'].isin([*HOLDS, 'depends']).sum()} of Table 5's {len(numbers)} numbers: its mean full-time "
        f"effect is {number(float(mean['nearest_value']))}, and the default's {_beside(mean)}. "
        "The procedure moves covariates along with the outcomes, so it does not control for them."
    )
    return Score(reproduces, "yes" if always else "no, it depends on the scaling", evidence)


# Each conclusion; a row of the audit that must have been run; how it is scored; and the exhibits behind that.
CONCLUSIONS: list[tuple[str, str, Callable[[pd.DataFrame], Score], str]] = [
    (
        "With two outcomes, OT recovers their joint distribution and CiC does not",
        "table3.ot.mean",
        _bivariate,
        "figure3 table3 tableA10",
    ),
    ("OT stays ahead of CiC with up to 100 outcomes", "claim.ot_beats_cic", _dimensions, "table1 tableA5"),
    (
        "New Jersey's minimum wage raised full-time employment",
        "claim.substitution",
        lambda audit: _effect(audit, "ft"),
        "table2 tableA11",
    ),
    (
        "It cut part-time employment, by more than other methods find",
        "claim.substitution",
        _part_time,
        "table2 tableA11",
    ),
    ("On balance it raised full-time equivalent employment", "claim.substitution", _equivalents, "tableA11"),
    ("Adding covariates changes neither sign", "claim.signs_never_change", _covariates, "table5 tableA6"),
]


def scorecard() -> pd.DataFrame:
    audit = pd.read_csv("results/audit.csv", dtype=str, keep_default_na=False, index_col="id")
    rows = []
    for conclusion, needed, score, exhibits in CONCLUSIONS:
        was_run = audit.loc[needed, "verdict"] != "not_run"
        found = score(audit) if was_run else Score("not run", "not run", audit.loc[needed, "note"])
        rows.append((conclusion, *found, exhibits))
    return pd.DataFrame(rows, columns=["conclusion", *Score._fields, "exhibits"])
