from importlib import metadata

# The workflow extends two of Snakemake's classes, so it runs only on the minor version that it is tested with.
TESTED = "9.27"
if not metadata.version("snakemake").startswith(f"{TESTED}."):
    raise WorkflowError(
        f"This workflow needs Snakemake {TESTED}, and this is {metadata.version('snakemake')}. "
        "Run it as ./run snakemake --cores all, which installs that version in .venv."
    )


configfile: os.path.join(workflow.basedir, "config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/targets.smk"
include: "workflow/rules/survey.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/evidence.smk"
include: "workflow/rules/what_if.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/analysis.smk"


rule all:
    """Everything that can be built: without the survey, the rest and a notice."""
    default_target: True
    input:
        buildable(*DEFAULT_PARTS),
        "results/report.html",
        listed_what_ifs,
        listed_experiments,
        runnable_studies,


rule audit:
    """The verdicts, the reasons for them, and the report."""
    input:
        buildable(*DEFAULT_PARTS),
        "results/report.html",


rule paper:
    """The paper's 8 figures and 5 tables."""
    input:
        buildable("paper"),


rule simulations:
    """The paper's exhibits that need no survey."""
    input:
        exhibit_files("paper", survey=False),


rule card_krueger:
    """The paper's exhibits from the survey."""
    input:
        exhibit_files("paper", survey=True),


rule extensions:
    """Further simulations, beyond the paper. If there is a report, they join it."""
    input:
        EXT_BUILT,
        lambda _: "results/report.html" if os.path.exists("results/report.html") else [],


rule studies:
    """Your own studies, as the config lists them."""
    input:
        runnable_studies,


onsuccess:
    print_closing_lines()


onerror:
    print(notices.errors(Path("logs"), STARTED), file=sys.stderr)
