"""What the scorecard rests on, in words. Each finding is worded from the result files, and left out if not computed."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from otdid.paper.audit.verdicts import STANDARD_ERRORS
from otdid.paper.report.scorecard import result


class Finding(NamedTuple):
    headline: str
    text: str
    exhibits: list[str]


def _coverage() -> Finding:
    rows = result("coverage/coverage")
    paper = rows[rows["recipe"] == "paper"]

    def extent(found: pd.DataFrame) -> str:
        return f"{found['coverage'].min():.0%} to {found['coverage'].max():.0%}"

    inferred = paper[paper["form"] == "equal_tailed"]
    corrected = rows[(rows["recipe"] == "corrected") & (rows["form"] != "t")]
    t_form = rows[rows["form"] == "t"]
    text = (
        "The paper states no scaling for its subsamples. We infer √(b/n) and equal tails, which give its OT intervals. "
        f"On simulated panels of the survey's size, such {rows['level'].iloc[0]:.0%} intervals hold the true effect "
        f"{extent(inferred)} of the time. Corrected for the overlap of subsample and sample, they hold it "
        f"{extent(corrected)} of the time, equal-tailed or symmetric, and {extent(t_form)} in the t form."
    )
    narrow = (paper["coverage"] + STANDARD_ERRORS * paper["coverage_se"] < paper["level"]).all()
    return Finding(
        "Intervals by the inferred recipe are too narrow" if narrow else "The intervals' coverage", text, ["tableA4"]
    )


def _exchange(audit: pd.DataFrame, readings: pd.DataFrame) -> Finding:
    ends = audit.filter(regex=r"table2\.(cic|did)\..*ci_", axis=0)
    plain = ends["verdict"].isin(["reproduced", "consistent", "depends"]).sum()
    rows = readings[readings["topic"] == "Table 2"]
    tried = "; ".join(f"with {row.choice}, {row.numbers_matched}" for row in rows[~rows["allowed"]].itertuples())
    text = (
        f"The inferred recipe matches {plain or 'none'} of their {len(ends)} published limits, and "
        f"{rows.loc[rows['allowed'], 'numbers_matched'].max()} of Table 2's {rows['numbers'].iloc[0]} numbers in all. "
        f"Departures that we found by search match: {tried}. This shows how numbers can arise, not how they did."
    )
    follow = "follow" if plain == len(ends) else "do not follow"
    return Finding(f"CiC's and DiD's published intervals {follow} from that recipe", text, ["figureA1", "tableA3"])


def _correlation(audit: pd.DataFrame) -> Finding:
    found = result("card_krueger/unit_summary").set_index(["state", "method", "definition"])["correlation"]
    untreated_too = found["PA", "none", "change"] <= found["NJ", "none", "change"] < 0
    headline = "Figure 7's negative correlation appears without treatment too" if untreated_too else "Figure 7"
    claim = audit.loc["claim.negative_correlation"]
    return Finding(headline, f'The claim is: "{claim["description"]}" {claim["note"]}', ["figure7", "tableA7"])


def findings(audit: pd.DataFrame, readings: pd.DataFrame) -> Iterator[Finding]:
    run = audit[audit["verdict"] != "not_run"].set_index("id")
    yield _coverage()
    if "table2.cic.ft.ci_low" in run.index:
        yield _exchange(run, readings)
    if "claim.negative_correlation" in run.index:
        yield _correlation(run)
