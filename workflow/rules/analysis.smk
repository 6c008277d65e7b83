# Users' own studies, listed in the config.

if STUDIES and workflow.is_main_process:
    from otdid.estimators.methods import METHODS  # only now, since it loads NumPy

    or_stop(settings.check_study_methods, STUDIES, list(METHODS))


rule estimate_study:
    """The tables, figures and summary of one study."""
    output:
        STUDY_FILES,
    log:
        "logs/estimate_study/{study}.log",
    wildcard_constraints:
        study="|".join(STUDIES) or "(?!)",
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        call=on_a_study("analysis.from_file:prepare_study", study="{study}", folder="results/studies"),
    shell:
        CALL


for study in STUDIES:

    rule:
        """Its folder, as a target."""
        name:
            f"results/studies/{study}"
        input:
            STUDY_FILES.format(study=study),
