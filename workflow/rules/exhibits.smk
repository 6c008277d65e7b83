# One rule for each figure and table in workflow/exhibits.yaml, named like the entry.

REQUESTED = set()
BRACKETS = str.maketrans("{}", "()")  # Snakemake's own report reads braces in a label as wildcards


report: "../report/workflow.rst"


for exhibit in EXHIBITS:

    rule:
        name:
            exhibit.id
        input:
            code(exhibit.code),
            exhibit.inputs,
        output:
            report(
                exhibit.outputs[0],
                caption="../report/exhibit.rst",
                category=exhibit.part.capitalize(),
                labels={"exhibit": exhibit.label, "content": exhibit.title.translate(BRACKETS)},
            ),
            exhibit.outputs[1:],
        log:
            f"logs/{exhibit.id}.log",
        localrule: True
        threads: 1
        resources:
            mem_mb=500,
            runtime=2,
        params:
            call=call(exhibit.function, currency.DRAWING if exhibit.is_figure else (), **exhibit.arguments(config)),
            caption=literally(exhibit.caption),
        shell:
            CALL


def exhibit_files(part, survey):
    return [path for e in EXHIBITS if e.part == part and e.survey == survey for path in e.outputs]


def buildable(*parts):
    """Input functions for these parts' exhibits. The survey's come only if it can be had."""

    def from_survey(wildcards):
        REQUESTED.update(parts)
        return [path for part in parts for path in exhibit_files(part, True)] if survey_expected() else []

    return [path for part in parts for path in exhibit_files(part, False)] + [from_survey]


def print_closing_lines():
    failure = VERIFIED / download.FAILURE
    if REQUESTED and failure.exists():
        missing = [
            e for part in ("paper", "audit") for e in EXHIBITS if e.survey and e.part == part and part in REQUESTED
        ]
        print(notices.incomplete(missing, failure.read_text(encoding="utf-8")), file=sys.stderr)
    if "audit" in REQUESTED:
        print(notices.verdicts(Path("results/audit.csv"), Path("results/report.html"), list(CHANGED)), file=sys.stderr)
    if "studies" in REQUESTED:
        or_stop(settings.check_study_files, STUDIES)
