# The paper's simulations: the example with two outcomes, and the experiment with many.

RUN_BATCHES = batches(SIM["runs"], SIM["runs_per_job"])


rule simulate_bivariate:
    """Each method's error in a batch of runs with two outcomes."""
    output:
        "results/simulations/runs/errors.bivariate.{batch}.csv",
    log:
        "logs/simulate_bivariate/{batch}.log",
    priority: 10
    resources:
        mem_mb=solve_mb(SIM["n"]),
        runtime=15,
    params:
        call=call(
            "paper.simulations.scores:score_runs",
            design="bivariate",
            batch="{batch}",
            alpha=SIM["alpha"],
            n=SIM["n"],
            mesh_side=SIM["mesh_side"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule simulate_dimension:
    """Each method's error in a batch of runs of a design such as d50, which has 50 outcomes."""
    output:
        "results/simulations/runs/errors.{design}.{batch}.csv",
    log:
        "logs/simulate_dimension/{design}.{batch}.log",
    wildcard_constraints:
        design=r"d\d+",
    priority: 10
    resources:
        mem_mb=solve_mb(SIM["n"]),
        runtime=15,
    params:
        call=call(
            "paper.simulations.scores:score_runs",
            design="{design}",
            batch="{batch}",
            n=SIM["n"],
            mesh_side=SIM["mesh_side"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule summarise_bivariate:
    """Table 3: the errors' mean and spread over the runs."""
    input:
        errors=expand("results/simulations/runs/errors.bivariate.{batch}.csv", batch=RUN_BATCHES),
    output:
        "results/simulations/bivariate.csv",
    log:
        "logs/summarise_bivariate.log",
    params:
        call=call("paper.simulations.summaries:over_runs"),
    shell:
        CALL


rule summarise_dimensions:
    """Table 1: the errors' mean and spread over the runs, for each number of outcomes."""
    input:
        errors=expand(
            "results/simulations/runs/errors.d{d}.{batch}.csv", d=sorted(SIM["dimensions"]), batch=RUN_BATCHES
        ),
    output:
        "results/simulations/dimensions.csv",
    log:
        "logs/summarise_dimensions.log",
    params:
        call=call("paper.simulations.summaries:over_runs"),
    shell:
        CALL


rule describe_bivariate_run:
    """The first run with two outcomes, as Figures 2, 3 and 6 show it."""
    output:
        "results/simulations/bivariate_run/marginals.csv",
        "results/simulations/bivariate_run/density.csv",
        "results/simulations/bivariate_run/ecdf.csv",
    log:
        "logs/describe_bivariate_run.log",
    resources:
        mem_mb=solve_mb(SIM["n"]),
    params:
        call=call(
            "paper.simulations.scores:describe_bivariate",
            alpha=SIM["alpha"],
            kde_bandwidth=SIM["kde_bandwidth"],
            n=SIM["n"],
            mesh_side=SIM["mesh_side"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL


rule describe_dimension_run:
    """The one run that Figure 4 shows."""
    output:
        "results/simulations/dimension_run/ecdf.csv",
    log:
        "logs/describe_dimension_run.log",
    resources:
        mem_mb=solve_mb(SIM["n"]),
    params:
        call=call(
            "paper.simulations.scores:describe_dimension",
            d=SIM["figure4_dimension"],
            plane=SIM["plane"],
            n=SIM["n"],
            mesh_side=SIM["mesh_side"],
            seed=SEED,
            solver=SOLVER,
        ),
    shell:
        CALL
