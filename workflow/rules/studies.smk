# Users' own studies, listed in the config.

import hashlib

STUDIES = config["studies"]
if workflow.is_main_process:
    or_stop(settings.check_study_files, STUDIES)


def digest(path):
    with Path(path).expanduser().open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


rule estimate_study:
    input:
        code("analysis/from_file.py"),
    output:
        directory("results/studies/{study}"),
    log:
        "logs/estimate_study/{study}.log",
    wildcard_constraints:
        study="|".join(STUDIES) or "(?!)",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        call=lambda wildcards: call("run_study", options={"seed": config["seed"], **STUDIES[wildcards.study]})(
            wildcards
        ),
        # The file is no input, since Snakemake would read braces in its name as wildcards.
        content=lambda wildcards: digest(STUDIES[wildcards.study]["file"]),
    shell:
        CALL_UNREAD
