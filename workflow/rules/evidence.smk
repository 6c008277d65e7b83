# What the audit computes to say why a published number holds or does not.


rule examine_ties:
    """The exact range of OT's estimates over ties, and how well the controls cover the treated."""
    input:
        outcomes="data/clean/outcomes.csv",
    output:
        "results/card_krueger/tie_range.csv",
        "results/card_krueger/support.csv",
    log:
        "logs/examine_ties.log",
    params:
        call=call("paper.evidence.ties:examine"),
    shell:
        CALL


rule examine_table5_ties:
    """The exact range of Table 5's numbers over ties."""
    input:
        covariates="data/clean/covariates.csv",
    output:
        "results/card_krueger/covariate_ranges.csv",
    log:
        "logs/examine_table5_ties.log",
    priority: 10
    params:
        call=call("paper.evidence.ties:examine_table5", counts=CK["covariate_counts"]),
    shell:
        CALL


rule break_ties_otherwise:
    """The survey's results again, with ties broken in the way that the config did not choose."""
    input:
        outcomes="data/clean/outcomes.csv",
        covariates="data/clean/covariates.csv",
        estimates="results/card_krueger/estimates.csv",
    output:
        "results/card_krueger/other_ties/intervals.csv",
        "results/card_krueger/other_ties/covariate_summary.csv",
        "results/card_krueger/other_ties/unit_summary.csv",
        "results/card_krueger/other_ties/sides.csv",
        "results/card_krueger/other_ties/deciles.csv",
    log:
        "logs/break_ties_otherwise.log",
    priority: 10
    params:
        call=call(
            "paper.evidence.other_ties:compute",
            settings={
                "ties": CK["ties"],
                "subsample_size": CK["subsample_size"],
                "draws": CK["draws"],
                "level": PAPERS_LEVEL,
                "covariate_counts": CK["covariate_counts"],
                "seed": SEED,
                "solver": SOLVER,
            },
        ),
    shell:
        CALL


rule compute_in_text_numbers:
    """The counts in the paper's text, the figures that it cites, and DiD's ordinary interval."""
    input:
        restaurants="data/clean/restaurants.csv",
        outcomes="data/clean/outcomes.csv",
        counts="results/card_krueger/counts.csv",
    output:
        "results/card_krueger/facts.csv",
        "results/card_krueger/cited.csv",
        "results/card_krueger/textbook.csv",
    log:
        "logs/compute_in_text_numbers.log",
    params:
        call=call("paper.evidence.in_text:compute", level=PAPERS_LEVEL),
    shell:
        CALL


rule compare_level_curves:
    """How much of Figure 5 lies as the paper says."""
    input:
        outcomes="data/clean/outcomes.csv",
        ecdf="results/card_krueger/ecdf.csv",
    output:
        "results/card_krueger/sides.csv",
        "results/card_krueger/deciles.csv",
    log:
        "logs/compare_level_curves.log",
    params:
        call=call("paper.evidence.level_curves:compare", ties=CK["ties"], solver=SOLVER),
    shell:
        CALL


rule examine_headline:
    """From Table 2's subsamples: the joint test, the full-time share, the power, and the weight of single controls."""
    input:
        outcomes="data/clean/outcomes.csv",
        estimates="results/card_krueger/estimates.csv",
        draws=draw_files(CK["subsample_size"], CK["draws"]),
        printed="results/verdicts/printed.csv",
    output:
        "results/card_krueger/headline.csv",
        "results/card_krueger/share.csv",
        "results/card_krueger/regions.csv",
    log:
        "logs/examine_headline.log",
    params:
        call=call("paper.evidence.headline:examine", level=CK["level"], seed=SEED, ties=CK["ties"]),
    shell:
        CALL


rule examine_other_quantities:
    """Intervals for the average over both states, and the functionals of the paper's Section 3.2."""
    input:
        outcomes="data/clean/outcomes.csv",
    output:
        "results/card_krueger/both_states.csv",
        "results/card_krueger/functionals.csv",
    log:
        "logs/examine_other_quantities.log",
    params:
        call=call(
            "paper.evidence.other_quantities:examine",
            subsample_size=CK["subsample_size"],
            draws=AUDIT["specification_draws"],
            level=CK["level"],
            seed=SEED,
            ties=CK["ties"],
        ),
    shell:
        CALL


rule try_table5_recipe:
    """What the recipe behind Table 5 gives on copies of the survey whose answer is known."""
    input:
        covariates="data/clean/covariates.csv",
        covariate_summary="results/card_krueger/covariate_summary.csv",
    output:
        "results/card_krueger/trials.csv",
    log:
        "logs/try_table5_recipe.log",
    params:
        call=call("paper.evidence.scaling:trials", counts=CK["covariate_counts"], ties=CK["ties"], solver=SOLVER),
    shell:
        CALL


rule simulate_limits:
    """OT's bias in other units and after a passing gap, and two counterexamples to the paper's rate."""
    input:
        trials=trial_files("limits"),
    output:
        "results/limits/units.csv",
        "results/limits/sizes.csv",
        "results/limits/gap.csv",
    log:
        "logs/simulate_limits.log",
    params:
        call=call("paper.evidence.limits:examine", runs=AUDIT["limit_runs"], seed=SEED),
    shell:
        CALL


rule measure_rounding:
    """Where each design of Figure A6 lies on its axis, and the survey too if it can be had."""
    input:
        unpack(lambda _: {"outcomes": "data/clean/outcomes.csv"} if survey_expected() else {}),
        measures="results/experiments/audit.where.csv",
    output:
        "results/limits/shifts.csv",
    log:
        "logs/measure_rounding.log",
    params:
        call=call("paper.evidence.rounding:shifts", seed=SEED),
    shell:
        CALL


rule measure_overlap:
    """How far the two groups overlap in the paper's simulations."""
    output:
        "results/simulations/overlap.csv",
    log:
        "logs/measure_overlap.log",
    params:
        call=call(
            "paper.evidence.overlap:measure", dimensions=SIM["dimensions"], n=SIM["n"], alpha=SIM["alpha"], seed=SEED
        ),
    shell:
        CALL


rule simulate_coverage:
    """The intervals on a batch of simulated surveys with a known effect."""
    output:
        "results/coverage/runs/trials.{design}.{batch}.csv",
    log:
        "logs/simulate_coverage/{design}.{batch}.log",
    priority: 20
    resources:
        runtime=15,
    params:
        call=call(
            "paper.evidence.coverage:trials",
            design="{design}",
            batch="{batch}",
            subsample_size=CK["subsample_size"],
            draws=AUDIT["panel_draws"],
            level=CK["level"],
            seed=SEED,
            ties=CK["ties"],
        ),
    shell:
        CALL


rule summarise_coverage:
    """Table A4: how often those intervals contain the effect."""
    input:
        trials=expand(
            "results/coverage/runs/trials.{design}.{batch}.csv",
            design=["continuous", "counts"],
            batch=batches(AUDIT["panels"], AUDIT["panels_per_job"]),
        ),
    output:
        "results/coverage/coverage.csv",
    log:
        "logs/summarise_coverage.log",
    params:
        call=call(
            "paper.simulations.summaries:coverage",
            by=["design", "recipe", "form", "method", "outcome", "level", "draws"],
        ),
    shell:
        CALL
