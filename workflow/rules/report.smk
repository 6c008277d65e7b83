# The referee's page, and the committed copy of a full run.

SETTINGS = settings.decisive(config)
CHANGED = settings.changed(SETTINGS, ROOT / catalogue.REFERENCE / "settings.json", ROOT / "config.yaml")


rule write_report:
    """The report on this run, and its scorecard."""
    input:
        ROOT / catalogue.FILE,
        expand(ROOT / "workflow/report/{file}", file=["findings.md", "page.html", "report.css"]),
        "results/audit.csv",
        "results/readings.csv",
        buildable(*DEFAULT_PARTS),
        any_extensions,
    output:
        "results/report.html",
        "results/scorecard.csv",
    log:
        "logs/write_report.log",
    localrule: True
    params:
        call=on_this_run("paper.report.pages:report", settings=SETTINGS, changed=CHANGED),
    shell:
        CALL


rule verify:
    """Compare this run with results/reference/, and fail on any difference."""
    input:
        "results/report.html",
        [exhibit_files(part, survey=True) for part in DEFAULT_PARTS],
    log:
        "logs/verify.log",
    localrule: True
    params:
        call=on_this_run("paper.report.reference:verify", settings=SETTINGS),
    shell:
        CALL


rule reference:
    """Renew results/reference/. It declares no output, or a fresh clone would rewrite what `verify` compares with."""
    input:
        "results/report.html",
        [exhibit_files(part, survey=True) for part in DEFAULT_PARTS],
    log:
        "logs/reference.log",
    localrule: True
    params:
        call=on_this_run("paper.report.reference:renew", settings=SETTINGS),
    shell:
        CALL
