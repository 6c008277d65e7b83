"""Fill the templates in workflow/report/: the referee's page, and the reference's pages."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from otdid.paper.exhibits.typeset import markdown_text
from otdid.paper.pipeline import catalogue
from otdid.paper.report import provenance
from otdid.paper.report.findings import findings
from otdid.paper.vocabulary import VERDICTS

AUDIT = "results/audit.csv"


def render(template: str, root: str, built: list[str], settings: dict[str, Any], **more: Any) -> str:
    """A page on the run in the working directory, of which the exhibits named in `built` exist."""
    audit = pd.read_csv(AUDIT, dtype=str, keep_default_na=False)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(root, "workflow/report")),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "markdown": markdown_text,
        "minus": lambda text: text.replace("-", "−"),
        "text_of": lambda path: Path(path).read_text(encoding="utf-8"),
        "base64_of": lambda path: base64.b64encode(Path(path).read_bytes()).decode(),
    }
    return environment.get_template(template).render(
        exhibits={exhibit.id: exhibit for exhibit in catalogue.load(Path(root, catalogue.FILE))},
        built=built,
        audit=audit.to_dict("records"),
        verdicts=[(name, (audit["verdict"] == name).sum(), meaning) for name, meaning in VERDICTS.items()],
        findings=list(findings(audit, settings)),
        settings=settings,
        **more,
    )


def report(root: str, built: list[str], settings: dict[str, Any], changed: dict[str, Any]) -> str:
    """The self-contained page. `changed` has the reference's value of each setting that differs from it."""
    exhibits = [exhibit for exhibit in catalogue.load(Path(root, catalogue.FILE)) if exhibit.id in built]
    with_survey, jobs = any(exhibit.survey for exhibit in exhibits), provenance.jobs_by_output()
    return render(
        "report.html",
        root,
        built,
        settings,
        changed=changed,
        with_survey=with_survey,
        computed_by={
            exhibit.id: list(dict.fromkeys(job["code"] for job in provenance.upstream(exhibit.inputs, jobs)))
            for exhibit in exhibits
        },
        facts=provenance.facts(Path(root), settings["seed"], with_survey),
        stages=provenance.stages(provenance.upstream([AUDIT, *(e.outputs[0] for e in exhibits)], jobs)),
    )
