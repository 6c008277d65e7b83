# What the audit computes to say why a published number holds or does not.

AUDIT = config["audit"]
BY_TIES = [
    "intervals",
    "covariate_summary",
    "unit_summary",
    "ecdf",
    "sides",
    "deciles",
]  # the results that the rule for ties moves


rule examine_ties:
    input:
        code("paper/evidence/ties.py"),
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/tie_range.csv",
        "results/card_krueger/support.csv",
    log:
        "logs/examine_ties.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("examine"),
    shell:
        CALL


rule compute_in_text_numbers:
    input:
        code("paper/evidence/in_text.py"),
        "data/clean/restaurants.csv",
        "data/clean/outcomes.csv",
        "results/card_krueger/counts.csv",
    output:
        "results/card_krueger/facts.csv",
        "results/card_krueger/cited.csv",
        "results/card_krueger/textbook.csv",
    log:
        "logs/compute_in_text_numbers.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("compute", level=CK["level"]),
    shell:
        CALL


use rule examine_ties as break_ties_otherwise with:
    input:
        code("paper/evidence/other_ties.py"),
        "data/clean/outcomes.csv",
        "data/clean/covariates.csv",
        "results/card_krueger/estimates.csv",
    output:
        expand("results/card_krueger/other_ties/{name}.csv", name=BY_TIES),
    log:
        "logs/break_ties_otherwise.log",
    priority: 10
    params:
        call=call(
            "compute",
            settings=ESTIMATED
            | pick(config, "seed")
            | pick(CK, "subsample_size", "draws", "level", "covariate_counts"),
        ),


use rule examine_ties as compute_default_intervals with:
    input:
        code("paper/survey/effects.py"),
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/default_intervals.csv",
    log:
        "logs/compute_default_intervals.log",
    params:
        call=call("by_default", seed=config["seed"], **pick(CK, "draws", "level", "ties")),


use rule examine_ties as compare_level_curves with:
    input:
        code("paper/evidence/level_curves.py"),
        "data/clean/outcomes.csv",
        "results/card_krueger/ecdf.csv",
    output:
        "results/card_krueger/sides.csv",
        "results/card_krueger/deciles.csv",
    log:
        "logs/compare_level_curves.log",
    params:
        call=call("compare", **ESTIMATED),


use rule examine_ties as vary_specification with:
    input:
        code("paper/evidence/specifications.py"),
        "data/clean/restaurants.csv",
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/specifications/specifications.{units}.csv",
        "results/card_krueger/specifications/differences.{units}.csv",
    log:
        "logs/vary_specification/{units}.log",
    priority: 10
    params:
        call=call(
            "estimate", draws=AUDIT["specification_draws"], seed=config["seed"], **pick(CK, "subsample_size", "level")
        ),


use rule examine_ties as count_conclusions with:
    input:
        code("paper/evidence/conclusions.py"),
        expand(rules.vary_specification.output, units=["heads", "halves", "standardised"]),
    output:
        "results/card_krueger/conclusions.csv",
    log:
        "logs/count_conclusions.log",
    params:
        call=call("count"),


use rule examine_ties as examine_table5_ties with:
    input:
        code("paper/evidence/ties.py"),
        "data/clean/covariates.csv",
    output:
        "results/card_krueger/covariate_ranges.csv",
    log:
        "logs/examine_table5_ties.log",
    params:
        call=call("examine_table5", counts=CK["covariate_counts"]),


use rule examine_ties as try_table5_recipe with:
    input:
        code("paper/evidence/scaling.py"),
        "data/clean/covariates.csv",
        "results/card_krueger/covariate_summary.csv",
    output:
        "results/card_krueger/trials.csv",
    log:
        "logs/try_table5_recipe.log",
    params:
        call=call("trials", counts=CK["covariate_counts"], **ESTIMATED),


use rule examine_ties as compare_second_controls with:
    input:
        code("paper/evidence/second_controls.py"),
        "data/clean/restaurants.csv",
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/second_controls.csv",
    log:
        "logs/compare_second_controls.log",
    params:
        call=call("compare", draws=AUDIT["specification_draws"], seed=config["seed"], **pick(CK, "level", "ties")),


use rule examine_ties as measure_overlap with:
    input:
        code("paper/evidence/overlap.py"),
    output:
        "results/simulations/overlap.csv",
    log:
        "logs/measure_overlap.log",
    params:
        call=call("measure", seed=config["seed"], **pick(SIM, "dimensions", "n", "alpha")),


use rule compute_intervals as vary_subsample_size with:
    input:
        code("paper/survey/intervals.py"),
        "results/card_krueger/estimates.csv",
        draw_files(CK["subsample_size"], CK["draws"]),
        [draw_files(size, AUDIT["size_draws"]) for size in AUDIT["sizes"] if size != CK["subsample_size"]],
    output:
        "results/card_krueger/intervals_by_size.csv",
    log:
        "logs/vary_subsample_size.log",


rule simulate_coverage:
    input:
        code("paper/evidence/coverage.py"),
    output:
        "results/coverage/runs/trials.{design}.{batch}.csv",
    log:
        "logs/simulate_coverage/{design}.{batch}.log",
    priority: 10
    threads: 1
    resources:
        mem_mb=500,
        runtime=15,
    params:
        call=call(
            "trials",
            draws=AUDIT["panel_draws"],
            seed=config["seed"],
            **pick(CK, "subsample_size", "level"),
            **ESTIMATED,
        ),
    shell:
        CALL


rule summarise_coverage:
    input:
        code("paper/simulations/summaries.py"),
        expand(
            "results/coverage/runs/trials.{design}.{batch}.csv",
            design=["continuous", "counts"],
            batch=batches(AUDIT["panels"], AUDIT["panels_per_job"]),
        ),
    output:
        "results/coverage/coverage.csv",
    log:
        "logs/summarise_coverage.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("coverage", by=["design", "recipe", "form", "method", "outcome", "level", "draws"]),
    shell:
        CALL
