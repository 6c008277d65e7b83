import re
from importlib import metadata

# The workflow extends two of Snakemake's classes, so it runs only on the minor version that it is tested with.
TESTED = "9.27"
if not metadata.version("snakemake").startswith(f"{TESTED}."):
    raise WorkflowError(
        f"This workflow needs Snakemake {TESTED}, and this is {metadata.version('snakemake')}. "
        f"Install it with pip install 'snakemake=={TESTED}.*'. In a clone, ./run snakemake does that for you."
    )


configfile: os.path.join(workflow.basedir, "config.yaml")


# `otdid replicate` sets this variable. The config.yaml of the folder that it builds in overrides ours, key by key.
# One that holds only comments is passed over, as Snakemake would refuse it.
OWN_CONFIG = Path("config.yaml").read_bytes() if os.path.isfile("config.yaml") else b""
if "OTDID_REPLICATE" in os.environ and re.search(rb"(?m)^\s*[^#\s]", OWN_CONFIG):

    configfile: "config.yaml"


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
