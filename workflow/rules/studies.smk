# Users' own studies, listed in the config.

STUDIES = config["studies"]
if workflow.is_main_process:
    or_stop(settings.check_study_files, STUDIES)


rule estimate_study:
    input:
        code("files.py"),
        lambda wildcards: os.path.expanduser(STUDIES[wildcards.study]["file"]),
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
    shell:
        CALL_UNREAD
