# Experiments: the user's from the config, and our own from workflow/experiments.yaml. One rule runs them all.

MEASURES = expand("results/experiments/own.{name}.csv", name=list(EXPERIMENTS))
TITLES = titles_of(EXPERIMENTS)


onstart:
    remove_old_runs()


rule run_experiments:
    """Every method's errors and intervals in one part of the runs."""
    output:
        "results/experiments/runs/{whose}.{name}.{part}.csv",
    log:
        "logs/run_experiments/{whose}.{name}.{part}.log",
    wildcard_constraints:
        name="|".join(map(re.escape, [*OUR_EXPERIMENTS, *EXPERIMENTS])),
        part=r"\d+of\d+",
    priority: 10
    resources:
        mem_mb=experiments_mb,
        runtime=60,
    params:
        call=on_experiments(
            "paper.experiments.trials:run",
            part="{part}",
            level=CK["level"],
            mesh_side=SIM["mesh_side"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule summarise_experiments:
    """The measures over all runs, with their Monte Carlo errors."""
    input:
        trials=lambda wildcards: trial_files(wildcards.name, wildcards.whose),
    output:
        "results/experiments/{whose}.{name}.csv",
    log:
        "logs/summarise_experiments/{whose}.{name}.log",
    wildcard_constraints:
        name="|".join(map(re.escape, [*OUR_EXPERIMENTS, *EXPERIMENTS])),
    params:
        call=call("paper.experiments.measures:summarise"),
    shell:
        CALL


if EXPERIMENTS:

    rule list_experiments:
        """The user's experiments as a table."""
        input:
            measures=MEASURES,
        output:
            EXPERIMENT_TABLE,
        log:
            "logs/list_experiments.log",
        localrule: True
        params:
            call=call("paper.exhibits.experiment_tables:listed", titles=TITLES),
        shell:
            CALL

    rule draw_experiments:
        """The same as a figure."""
        input:
            measures=MEASURES,
        output:
            EXPERIMENT_FIGURE,
        log:
            "logs/draw_experiments.log",
        localrule: True
        params:
            call=call("paper.exhibits.experiment_figures:along_the_grid", records.DRAWING, titles=TITLES),
        shell:
            CALL


rule experiments:
    """Run the experiments in the config, and show their answers."""
    input:
        EXPERIMENT_TABLE + EXPERIMENT_FIGURE if EXPERIMENTS else [],
        **{"measures": MEASURES} if EXPERIMENTS else {},
    log:
        "logs/experiments.log",
    localrule: True
    params:
        call=call(
            "paper.exhibits.experiment_tables:for_terminal",
            titles=TITLES,
            files=[EXPERIMENT_TABLE[0], EXPERIMENT_FIGURE[0]],
        ),
    shell:
        CALL
