# Further simulations beyond the paper, outside the default run.

EXT_RUNS = f"0-{EXT['runs'] - 1}"
WORDS = "output"  # users' results can print and draw themselves, which the studies of their coverage never ask for


rule summarise_table1_at_length:
    """Table B7: Table 1's runs, and many more."""
    input:
        errors=expand(
            "results/simulations/runs/errors.d{d}.{batch}.csv",
            d=sorted(SIM["dimensions"]),
            batch=RUN_BATCHES + batches(EXT["table1_runs"], 4 * SIM["runs_per_job"], start=SIM["runs"]),
        ),
    output:
        "results/extensions/dimensions_at_length.csv",
    log:
        "logs/summarise_table1_at_length.log",
    params:
        call=call("paper.simulations.summaries:over_runs"),
    shell:
        CALL


rule measure_rate:
    """The counterfactual's distance from the truth, at growing sample sizes."""
    output:
        "results/extensions/rate/errors.{design}.{batch}.csv",
    log:
        "logs/measure_rate/{design}.{batch}.log",
    resources:
        mem_mb=solve_mb(max(EXT["rate_sizes"])),
        runtime=30,
    params:
        call=call(
            "paper.experiments.rate:distances",
            design="{design}",
            batch="{batch}",
            sizes=EXT["rate_sizes"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule fit_rate:
    """Figure B1 and Table B1: how fast that distance falls."""
    input:
        errors=expand("results/extensions/rate/errors.shifted{d}.{batch}.csv", d=EXT["rate_dimensions"], batch=EXT_RUNS),
    output:
        "results/extensions/distances.csv",
        "results/extensions/slopes.csv",
    log:
        "logs/fit_rate.log",
    params:
        call=call("paper.experiments.rate:fit"),
    shell:
        CALL


rule summarise_cover_by_dimension:
    """Tables B2 and B6: how often users' intervals contain the truth, by the trend and the number of outcomes."""
    input:
        trials=trial_files("coverage"),
    output:
        "results/extensions/coverage.csv",
    log:
        "logs/summarise_cover_by_dimension.log",
    params:
        call=call("paper.experiments.measures:coverage"),
    shell:
        CALL


rule cover_by_question:
    """Users' intervals for means, quantiles and dependence, on a batch of panels of one kind."""
    output:
        "results/extensions/questions/trials.{design}.{batch}.csv",
    log:
        "logs/cover_by_question/{design}.{batch}.log",
    priority: 10
    resources:
        runtime=15,
    params:
        call=call(
            "validation.questions:trials",
            without=WORDS,
            design="{design}",
            batch="{batch}",
            n=EXT["coverage_n"],
            draws=EXT["panel_draws"],
            level=CK["level"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule summarise_cover_by_question:
    """Tables B5 and B10: how often those intervals contain the truth."""
    input:
        trials=expand(
            "results/extensions/questions/trials.{design}.{batch}.csv",
            design=EXT["question_designs"],
            batch=batches(EXT["question_panels"], 2 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/questions.csv",
    log:
        "logs/summarise_cover_by_question.log",
    params:
        call=call("paper.simulations.summaries:coverage", by=["design", "method", "question", "n", "level", "draws"]),
    shell:
        CALL


rule cover_event_studies:
    """Event studies on a batch of panels with staggered adoption."""
    output:
        "results/extensions/event_studies/trials.{design}.{batch}.csv",
    log:
        "logs/cover_event_studies/{design}.{batch}.log",
    priority: 10
    resources:
        runtime=15,
    params:
        call=call(
            "validation.event_studies:trials",
            without=WORDS,
            design="{design}",
            batch="{batch}",
            draws=EXT["panel_draws"],
            level=CK["level"],
            seed=SEED,
        ),
    shell:
        CALL


rule summarise_event_studies:
    """Tables B8 and B10: how often their intervals contain the truth."""
    input:
        trials=expand(
            "results/extensions/event_studies/trials.{design}.{batch}.csv",
            design=EXT["event_designs"],
            batch=batches(EXT["event_panels"], 3 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/event_studies.csv",
    log:
        "logs/summarise_event_studies.log",
    params:
        call=call("paper.simulations.summaries:coverage", by=["design", "method", "question", "level", "draws"]),
    shell:
        CALL


rule cover_adjusting:
    """Users' intervals and warnings on a batch of data sets with control variables, or with few controls."""
    output:
        "results/extensions/adjusting/trials.{design}.{batch}.csv",
    log:
        "logs/cover_adjusting/{design}.{batch}.log",
    priority: 10
    resources:
        runtime=15,
    params:
        call=call(
            "validation.adjusting:trials",
            without=WORDS,
            design="{design}",
            batch="{batch}",
            draws=EXT["panel_draws"],
            level=CK["level"],
            seed=SEED,
        ),
    shell:
        CALL


rule summarise_adjusting:
    """Table B9: how often those intervals contain the truth, and how often the user is warned."""
    input:
        trials=expand(
            "results/extensions/adjusting/trials.{design}.{batch}.csv",
            design=EXT["adjust_designs"],
            batch=batches(EXT["adjust_panels"], 2 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/adjusting.csv",
    log:
        "logs/summarise_adjusting.log",
    params:
        call=call("validation.adjusting:summarise", without=WORDS),
    shell:
        CALL


rule summarise_maps:
    """Figure B2 and Tables B3 and B4: every estimator's mean errors on each design."""
    input:
        trials=trial_files("maps"),
    output:
        "results/extensions/maps.csv",
    log:
        "logs/summarise_maps.log",
    params:
        call=call("paper.experiments.measures:mean_errors"),
    shell:
        CALL


rule record_extensions:
    """The settings of the extensions' exhibits, through which the report depends on them all."""
    input:
        exhibit_files("extensions", survey=False),
    output:
        EXT_BUILT,
    log:
        "logs/record_extensions.log",
    localrule: True
    params:
        call=call("paper.pipeline.settings:as_json", settings=EXT_SETTINGS),
    shell:
        CALL
