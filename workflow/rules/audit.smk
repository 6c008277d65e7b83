# The verdicts. Only the rules here read the paper's numbers.


rule compare_simulations:
    """Judge the paper's numbers and claims on its simulations."""
    input:
        published=ROOT / "data/published.yaml",
        dimensions="results/simulations/dimensions.csv",
        bivariate="results/simulations/bivariate.csv",
        overlap="results/simulations/overlap.csv",
    output:
        "results/verdicts/verdicts.simulations.csv",
        "results/verdicts/readings.simulations.csv",
    log:
        "logs/compare_simulations.log",
    localrule: True
    params:
        call=call("paper.audit.compare:with_simulations", settings=settings.decisive({"simulations": SIM})),
    shell:
        CALL


rule compare_survey:
    """Judge the paper's numbers and claims on the survey. A result that ties can move comes for both ways to break them."""
    input:
        published=ROOT / "data/published.yaml",
        estimates="results/card_krueger/estimates.csv",
        tie_range="results/card_krueger/tie_range.csv",
        covariate_ranges="results/card_krueger/covariate_ranges.csv",
        facts="results/card_krueger/facts.csv",
        cited="results/card_krueger/cited.csv",
        intervals=["results/card_krueger/intervals_as_published.csv", "results/card_krueger/other_ties/intervals.csv"],
        covariate_summary=[
            "results/card_krueger/covariate_summary.csv",
            "results/card_krueger/other_ties/covariate_summary.csv",
        ],
        unit_summary=["results/card_krueger/unit_summary.csv", "results/card_krueger/other_ties/unit_summary.csv"],
        sides=["results/card_krueger/sides.csv", "results/card_krueger/other_ties/sides.csv"],
        deciles=["results/card_krueger/deciles.csv", "results/card_krueger/other_ties/deciles.csv"],
    output:
        "results/verdicts/verdicts.survey.csv",
        "results/verdicts/readings.survey.csv",
    log:
        "logs/compare_survey.log",
    localrule: True
    params:
        call=call("paper.audit.compare:with_survey", settings=settings.decisive({"card_krueger": CK})),
    shell:
        CALL


rule compare_without_survey:
    """Mark the same numbers and claims as not computed."""
    input:
        published=ROOT / "data/published.yaml",
    output:
        "results/verdicts/verdicts.no_survey.csv",
        "results/verdicts/readings.no_survey.csv",
    log:
        "logs/compare_without_survey.log",
    localrule: True
    params:
        call=call("paper.audit.compare:without_survey"),
    shell:
        CALL


rule list_published:
    """The paper's numbers alone, so that Table 5 need not wait for the verdicts."""
    input:
        published=ROOT / "data/published.yaml",
    output:
        "results/verdicts/printed.csv",
    log:
        "logs/list_published.log",
    localrule: True
    params:
        call=call("paper.published:as_printed"),
    shell:
        CALL


rule join_verdicts:
    """All verdicts in one file, and in another how well each way of computing an exhibit fits."""
    input:
        verdicts=lambda _: expand("results/verdicts/verdicts.{part}.csv", part=judged_parts()),
        readings=lambda _: expand("results/verdicts/readings.{part}.csv", part=judged_parts()),
    output:
        "results/audit.csv",
        "results/readings.csv",
    log:
        "logs/join_verdicts.log",
    localrule: True
    params:
        call=call("paper.audit.compare:joined"),
    shell:
        CALL
