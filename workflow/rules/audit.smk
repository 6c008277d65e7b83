# The verdicts.


def settings_of(section):
    """A section's settings by dotted key, but for those that change no result."""
    return settings.decisive({section: config[section]})


rule compare_simulations:
    input:
        code("paper/audit/compare.py"),
        ROOT / "data/published.yaml",
        "results/simulations/dimensions.csv",
        "results/simulations/bivariate.csv",
    output:
        "results/verdicts/verdicts.simulations.csv",
    log:
        "logs/compare_simulations.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    params:
        call=call("with_simulations", settings=settings_of("simulations")),
    shell:
        CALL


use rule compare_simulations as compare_survey with:
    input:
        code("paper/audit/compare.py"),
        ROOT / "data/published.yaml",
        expand(
            "results/card_krueger/{name}.csv",
            name=["estimates", "intervals", "tie_range", "facts", "cited", "covariate_summary", "unit_summary"],
        ),
    output:
        "results/verdicts/verdicts.survey.csv",
    log:
        "logs/compare_survey.log",
    params:
        call=call("with_survey", settings=settings_of("card_krueger")),


use rule compare_simulations as compare_without_survey with:
    input:
        code("paper/audit/compare.py"),
        ROOT / "data/published.yaml",
    output:
        "results/verdicts/verdicts.no_survey.csv",
    log:
        "logs/compare_without_survey.log",
    params:
        call=call("without_survey"),


use rule compare_simulations as join_verdicts with:
    input:
        code("paper/audit/compare.py"),
        "results/verdicts/verdicts.simulations.csv",
        lambda _: f"results/verdicts/verdicts.{'survey' if survey_expected() else 'no_survey'}.csv",
    output:
        "results/audit.csv",
    log:
        "logs/join_verdicts.log",
    params:
        call=call("joined"),
