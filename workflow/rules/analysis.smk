# Users' own studies, listed in the config.

STUDIES = config["studies"]
# The rule's output is this list and not the folder, which Snakemake would delete with the user's own files in it.
STUDY_FILES = "results/studies/{study}/.files.txt"


def runnable_studies(_wildcards):
    """Those whose file is there. The others keep their last results, and are named when the run ends."""
    prepare()
    REQUESTED.add("studies")
    return [STUDY_FILES.format(study=name) for name in STUDIES if name not in settings.missing_files(STUDIES)]


def study_call(wildcards):
    options = {"seed": config["seed"], **STUDIES[wildcards.study]}
    return call("save_study", currency.DRAWING + currency.READING, options=options, folder="results/studies")(wildcards)


def study_file(wildcards):
    """No input, since Snakemake would read braces in the file's name as wildcards."""
    if workflow.is_main_process:
        or_stop(settings.check_study_files, pick(STUDIES, wildcards.study))
    return currency.digest(STUDIES[wildcards.study]["file"])


rule estimate_study:
    input:
        code("analysis/from_file.py"),
    output:
        STUDY_FILES,
    log:
        "logs/estimate_study/{study}.log",
    wildcard_constraints:
        study="|".join(STUDIES) or "(?!)",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        call=study_call,
        content=study_file,
    shell:
        CALL_UNREAD


for study in STUDIES:

    rule:
        name:
            f"results/studies/{study}"
        input:
            STUDY_FILES.format(study=study),
