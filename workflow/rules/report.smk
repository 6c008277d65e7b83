# The referee's page, and the committed copy of a full run.

SETTINGS = settings.decisive(config)
CHANGED = settings.changed(SETTINGS, ROOT / catalogue.REFERENCE / "settings.json", ROOT / "config.yaml")
DEFAULT_PARTS = ("paper", "audit")


def on_this_run(function, **arguments):
    """A call that names the exhibits that are up to date once this run's jobs are done."""

    def with_exhibits(wildcards):
        parts = (*DEFAULT_PARTS, "extensions") if with_extensions() else DEFAULT_PARTS
        built = [e.id for e in EXHIBITS if e.part in parts and (not e.survey or survey_expected())]
        return call(function, root=str(ROOT), built=built, **arguments)(wildcards)

    return with_exhibits


rule write_report:
    input:
        code("paper/report/pages.py"),
        ROOT / catalogue.FILE,
        expand(ROOT / "workflow/report/{file}", file=["findings.md", "page.html", "report.css"]),
        "results/audit.csv",
        "results/readings.csv",
        buildable(*DEFAULT_PARTS),
        extensions_asked_for,
    output:
        "results/report.html",
        "results/scorecard.csv",
    log:
        "logs/write_report.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    params:
        call=on_this_run("report", settings=SETTINGS, changed=CHANGED),
    shell:
        CALL_UNREAD


rule verify:
    """Compare this run with results/reference/, and fail on any difference."""
    input:
        code("paper/report/reference.py"),
        "results/report.html",
        [exhibit_files(part, survey=True) for part in DEFAULT_PARTS],
    log:
        "logs/verify.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    params:
        call=on_this_run("verify", changed=CHANGED),
    shell:
        CALL_UNREAD


# It declares no output, or a fresh clone would rewrite the very files that `verify` compares with.
use rule verify as reference with:
    log:
        "logs/reference.log",
    params:
        call=on_this_run("renew", settings=SETTINGS),
