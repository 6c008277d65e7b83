"""The few findings that matter, in words. Each is worded from the result files, and left out if not computed."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from otdid.paper.audit.verdicts import STANDARD_ERRORS, decimals
from otdid.paper.exhibits.typeset import number, pair


class Finding(NamedTuple):
    headline: str
    text: str
    exhibits: list[str]


@cache
def _result(name: str) -> pd.DataFrame:
    return pd.read_csv(f"results/{name}.csv")


def _matched(rows: pd.DataFrame) -> int:
    return int(rows["verdict"].isin(["reproduced", "consistent"]).sum())


def _beside(row: pd.Series, digits: int = 2) -> str:
    return f"{number(float(row['replicated']), digits)} (published: {row['published'].replace('-', '−')})"


def _estimates(audit: pd.DataFrame) -> Finding:
    rows = audit.filter(like=".estimate", axis=0)
    ft, pt = (pair(low, high) for _, low, high in _result("card_krueger/tie_range").to_numpy())
    text = (
        f"OT gives {_beside(rows.loc['table2.ot.ft.estimate'])} full-time and "
        f"{_beside(rows.loc['table2.ot.pt.estimate'])} part-time jobs per restaurant; ties in the data allow {ft} and "
        f"{pt}. Of Table 2's {len(rows)} estimates, {_matched(rows)} are reproduced or within that range."
    )
    for row in rows[rows["verdict"] == "explained"].itertuples():
        text += f" {row.description}: {row.note[0].lower()}{row.note[1:]}"
    holds = "differs" not in set(rows["verdict"])
    return Finding(f"The survey's point estimates {'' if holds else 'do not all '}hold", text, ["table2", "tableA1"])


def _coverage(audit: pd.DataFrame, form: str) -> Finding:
    rows = _result("coverage/coverage").query("form == @form")
    paper, corrected = (rows[rows["recipe"] == recipe] for recipe in ("paper", "corrected"))
    text = (
        f"On simulated panels of the survey's size, {rows['level'].iloc[0]:.0%} intervals by the paper's recipe hold "
        f"the true effect {paper['coverage'].min():.0%} to {paper['coverage'].max():.0%} of the time. Corrected for "
        f"the overlap of subsample and sample, they hold it {corrected['coverage'].min():.1%} to "
        f"{corrected['coverage'].max():.1%} of the time."
    )
    exhibits = ["tableA4"]
    if "table2.ot.ft.estimate" in audit.index:
        found = _result("card_krueger/intervals").query("form == @form and recipe == 'corrected'")
        tests = found[found["quantity"].str.contains("-")]
        for name, row in zip(("full", "part"), found[found["quantity"] == "ot"].itertuples(), strict=True):
            zero = "includes" if row.ci_low <= 0 <= row.ci_high else "excludes"
            text += f" OT's corrected {name}-time interval, {pair(row.ci_low, row.ci_high)}, {zero} zero."
        significant = (tests["p_value"] < 1 - tests["level"]).sum()
        text += f" Differences between methods that stay significant: {significant or 'none'} of {len(tests)}."
        exhibits += ["figureA1", "figureA2"]
    narrow = (paper["coverage"] + STANDARD_ERRORS * paper["coverage_se"] < paper["level"]).all()
    return Finding("The paper's intervals are too narrow" if narrow else "The intervals' coverage", text, exhibits)


def _exchange(audit: pd.DataFrame) -> Finding:
    rows = audit.filter(regex=r"table2\.(cic|did)\..*ci_", axis=0)
    explained = rows[rows["verdict"] == "explained"]
    text = (
        f"Of their {len(rows)} published ends, the described recipe matches {_matched(rows) or 'none'}. "
        f"With the two methods' subsample draws exchanged, {len(explained)} are matched "
        f"({explained['note'].str.contains('grid').sum()} only with the floating-point grid as well). "
        "This shows how the numbers can arise, not how they did."
    )
    follow = "follow" if _matched(rows) == len(rows) else "do not follow"
    return Finding(f"CiC's and DiD's intervals {follow} from the description", text, ["tableA3"])


def _bivariate(audit: pd.DataFrame) -> Finding:
    ot, cic, mirrors = (audit.loc[name] for name in ("table3.ot.mean", "table3.cic.mean", "claim.cic_mirrors"))
    text = f"{mirrors['note']} The eCDF error is {_beside(ot, 3)} for OT and {_beside(cic, 3)} for CiC."
    holds = "holds" if mirrors["replicated"] == "holds" else "does not hold"
    return Finding(f"The bivariate example {holds}", text, ["figure3", "table3"])


def _dimensions(mesh: str) -> Finding:
    errors = _result("simulations/dimensions").query("mesh == @mesh").pivot_table("mean", ["plane", "design"], "method")
    interacting, anywhere = errors.loc["interacting"], errors.loc["any"]
    wins = [(rows["ot"] < rows["cic"]).sum() for rows in (interacting, anywhere)]
    text = (
        f"OT's error is below CiC's in {wins[0]} of {len(interacting)} dimensions on the plane of two outcomes that "
        f"interact, and in {wins[1]} on a plane drawn at random. Both groups share a latent law in this design, and "
        f"the controls' raw later sample beats both estimators in "
        f"{(interacting['control'] < interacting[['ot', 'cic']].min(axis=1)).sum()}."
    )
    headline = "OT's lead in higher dimension depends on the plane" if wins[0] > wins[1] else "Higher dimension"
    return Finding(headline, text, ["table1", "tableA5"])


def _covariates(audit: pd.DataFrame) -> Finding:
    rows = audit.filter(like="table5.", axis=0)
    readings = _result("card_krueger/covariate_summary").pivot_table(index="standardise", columns="outcome")
    matches = sum(
        readings[statistic, outcome].round(decimals(printed)) == float(printed)
        for (_, outcome, statistic), printed in zip(rows.index.str.split("."), rows["published"], strict=True)
    )
    text = (
        f"The mean full-time effect with covariates is {_beside(rows.loc['table5.ft.mean'])}. The paper does not say "
        f"over which samples it standardises; of {len(readings)} readings tried, the best matches "
        f"{pd.Series(matches).max() or 'none'} of the table's {len(rows)} numbers."
    )
    return Finding(f"Table 5 is {'' if _matched(rows) == len(rows) else 'not '}reproduced", text, ["table5", "tableA6"])


def _correlation(audit: pd.DataFrame) -> Finding:
    found = _result("card_krueger/unit_summary").set_index(["state", "method", "definition"])["correlation"]
    untreated_too = found["PA", "none", "change"] <= found["NJ", "none", "change"] < 0
    headline = "Figure 7's negative correlation appears without treatment too" if untreated_too else "Figure 7"
    return Finding(headline, audit.loc["claim.negative_correlation", "note"], ["figure7", "tableA7"])


def findings(audit: pd.DataFrame, settings: dict[str, Any]) -> Iterator[Finding]:
    run = audit[audit["verdict"] != "not_run"].fillna("").set_index("id")
    if "table2.ot.ft.estimate" in run.index:
        yield _estimates(run)
    if "table3.ot.mean" in run.index:
        yield _bivariate(run)
    yield _coverage(run, settings["card_krueger.interval_form"])
    if "table2.cic.ft.ci_low" in run.index:
        yield _exchange(run)
    yield _dimensions(settings["simulations.mesh"])
    if "table5.ft.mean" in run.index:
        yield _covariates(run)
    if "claim.negative_correlation" in run.index:
        yield _correlation(run)
