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
        "results/simulations/overlap.csv",
    output:
        "results/verdicts/verdicts.simulations.csv",
        "results/verdicts/readings.simulations.csv",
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
            name=["estimates", "tie_range", "covariate_ranges", "facts", "cited", *BY_TIES],
        ),
        rules.break_ties_otherwise.output,
    output:
        "results/verdicts/verdicts.survey.csv",
        "results/verdicts/readings.survey.csv",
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
        "results/verdicts/readings.no_survey.csv",
    log:
        "logs/compare_without_survey.log",
    params:
        call=call("without_survey"),


use rule compare_simulations as list_published with:
    input:
        code("paper/audit/compare.py"),
        ROOT / "data/published.yaml",
    output:
        "results/verdicts/printed.csv",
    log:
        "logs/list_published.log",
    params:
        call=call("as_printed"),


use rule compare_simulations as join_verdicts with:
    input:
        code("paper/audit/compare.py"),
        "results/verdicts/verdicts.simulations.csv",
        "results/verdicts/readings.simulations.csv",
        lambda _: expand(
            "results/verdicts/{name}.{part}.csv",
            name=["verdicts", "readings"],
            part="survey" if survey_expected() else "no_survey",
        ),
    output:
        "results/audit.csv",
        "results/readings.csv",
    log:
        "logs/join_verdicts.log",
    params:
        call=call("joined"),
