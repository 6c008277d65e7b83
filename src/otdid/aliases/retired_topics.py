"""Released functions that gave the report its numbers on users' intervals, which the docs now describe."""

from typing import Any

import pandas as pd

from otdid.paper.report.results import Results, require
from otdid.paper.report.topics.extensions import ENOUGH
from otdid.paper.vocabulary import TOGETHER

SHORT = f"coverage + coverage_se < {ENOUGH}"
ALONE = f"question not in {TOGETHER}"


def questions(run: Results) -> dict[str, Any]:
    found = run.rows("extensions/questions", "design", "method", "question").query(ALONE)
    run.rows("extensions/questions", design="binary")  # the passage names it
    require(list(found.query(SHORT).index) == [("binary", "cic", "correlation")])
    least = found["coverage"].min()
    return {"enough": f"{ENOUGH:.0%}", "sound": len(found) - 1, "cases": len(found), "least": f"{least:.0%}"}


def event_studies(run: Results) -> dict[str, Any]:
    found, few = run.rows("extensions/event_studies").query(ALONE), run.rows("extensions/event_studies", design="few")
    require(found.query(SHORT).empty, few["coverage"] > 0.97)
    return {"least": f"{found['coverage'].min():.0%}"}


def joint_size(run: Results) -> dict[str, Any]:
    def coverage(question: str) -> pd.Series:
        both = pd.concat(run.rows(f"extensions/{name}") for name in ("questions", "event_studies"))
        return both.loc[both["question"] == question, "coverage"]

    rejected, covered = 1 - coverage("joint test"), coverage("sum")
    return {
        "size": f"{100 * (1 - run.rows('extensions/questions')['level'].iloc[0]):g}%",
        "cases": len(rejected),
        "typical": f"{rejected.median():.1%}",
        "most": f"{rejected.max():.1%}",
        "least": f"{covered.min():.1%}",
    }


def adjusting(run: Results) -> dict[str, Any]:
    found = run.rows("extensions/adjusting", "design")
    short, sound = (
        found.query(SHORT),
        run.rows("extensions/adjusting", design=["sound", "skewed", "each", "composition"]),
    )
    return {
        "short": short.index.nunique(),
        "designs": found.index.nunique(),
        "warned": f"{short['warned'].min():.0%}",
        "idle": f"{sound['warned'].max():.0%}",
    }
