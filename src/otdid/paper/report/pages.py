"""The report on the run in the working directory: the findings' text, with that run's numbers and exhibits."""

import inspect
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.paper.pipeline import catalogue, records
from otdid.paper.report import headings, html_page, prose, provenance
from otdid.paper.report.blocks import Blocks
from otdid.paper.report.results import Results
from otdid.paper.report.scorecard import scorecard
from otdid.paper.report.topics import checks, extensions, headline, limits, simulations, survey

AUDIT, READINGS, SCORECARD = (f"results/{name}.csv" for name in ("audit", "readings", "scorecard"))
TEMPLATES = "workflow/report"
TOPICS = {
    name: function
    for module in (headline, survey, simulations, limits, checks, extensions)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}
NO_SURVEY = "The survey was not available."
BLOCKS = ["cautions", "scorecard", "show", "beside_the_paper", "show_the_rest", "verdicts", "provenance"]
BLOCKS += ["listed", "stamp", "audit_file", "experiments"]


def markdown(
    root: str, built: list[str], settings: dict[str, Any], changed: dict[str, Any], *, committed: bool
) -> tuple[str, pd.DataFrame]:
    """The text and its scorecard, from the exhibits in `built`. `committed` gives the copy for the reference."""
    exhibits = {exhibit.id: exhibit for exhibit in catalogue.load(Path(root, catalogue.FILE))}
    audit = pd.read_csv(AUDIT, dtype=str, keep_default_na=False)
    # The experiments' passages go without a notice, as their section says that they were not computed.
    lacking = {file: NO_SURVEY if each.survey else "" for each in exhibits.values() for file in each.inputs}
    run = Results(audit, [READINGS, *(file for name in built for file in exhibits[name].inputs)], lacking)
    card = scorecard(run)

    jobs = records.upstream([AUDIT, *(exhibits[name].outputs[0] for name in built)])
    facts = [provenance.facts(jobs, with_survey=any(exhibits[name].survey for name in built))]
    if not committed:
        facts.append(provenance.this_run(jobs))
    blocks = Blocks(exhibits, built, run, card, settings, changed, facts, Path(root), committed)

    values = {name: prose.attempt(partial(topic, run)) for name, topic in TOPICS.items()}
    values |= {name: getattr(blocks, name) for name in BLOCKS}
    text = Path(root, TEMPLATES, "findings.md").read_text(encoding="utf-8")
    return headings.with_contents(prose.filled(text, values | {"paper": run.published()})), card


def report(root: str, built: list[str], settings: dict[str, Any], changed: dict[str, Any]) -> tuple[str, pd.DataFrame]:
    """The self-contained page, and its scorecard. `changed` has the reference's value of each setting that differs."""
    text, card = markdown(root, built, settings, changed, committed=False)
    return html_page.page(text, Path(root, TEMPLATES)), card
