# Obtain and clean the Card & Krueger survey.

LOCAL_COPY = None
if workflow.is_main_process:
    LOCAL_COPY = or_stop(download.local_copy, config["survey"]["path"], VERIFIED.parent)

# Not in `params`: a hash fixes the result, so a new place to get it from must rerun nothing.
SOURCES = pick(config["survey"], "sources", "timeout")
# A run of the first release kept no copy but its output, which `prepare` rescues.
FALLBACK = str(VERIFIED.parent / download.KEPT) if download.is_survey(VERIFIED / download.NAME) else None
OBTAIN = call("obtain", local=LOCAL_COPY or FALLBACK, keep_in=str(VERIFIED.parent), **SOURCES)({})
DOWNLOAD_CODE = code("paper/survey/download.py")[0]


checkpoint obtain_survey:
    """A folder with public.dat, hash checked, or with the reason why no source gave it."""
    input:
        when_planned,
    output:
        directory(VERIFIED),
    log:
        "logs/obtain_survey.log",
    priority: 100
    localrule: True
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    shell:
        "{PYTHON:q} {RUNNER:q} {OBTAIN:q} --input {DOWNLOAD_CODE:q} --output {output:q} --log {log:q}"


def survey_expected():
    """Whether to ask for the survey's results. Only a download that may fail has to be waited for."""
    if config["require_survey"] or LOCAL_COPY:
        return True
    prepare()
    checkpoints.obtain_survey.get()
    return not (VERIFIED / download.FAILURE).exists()


rule clean_survey:
    input:
        code("paper/survey/cleaning.py"),
        VERIFIED,
    output:
        "data/clean/restaurants.csv",
        "data/clean/outcomes.csv",
        "data/clean/covariates.csv",
        "data/clean/dropped.csv",
        "results/card_krueger/counts.csv",
    log:
        "logs/clean_survey.log",
    priority: 100
    localrule: True
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    params:
        call=call("clean"),
    shell:
        CALL


# Estimates from the survey.

ESTIMATED = {"solver": config["solver"], "ties": CK["ties"]}


def draw_files(size, draws):
    pattern = "results/card_krueger/draws/draws.{size}.{batch}.csv"
    return expand(pattern, size=size, batch=batches(draws, CK["draws_per_job"]))


rule estimate_effects:
    input:
        code("paper/survey/effects.py"),
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/estimates.csv",
    log:
        "logs/estimate_effects.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("estimate", solver=config["solver"]),
    shell:
        CALL


rule draw_subsamples:
    input:
        code("paper/survey/effects.py"),
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/draws/draws.{size}.{batch}.csv",
    log:
        "logs/draw_subsamples/{size}.{batch}.log",
    priority: 10
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("draw", seed=config["seed"], **ESTIMATED),
    shell:
        CALL


rule compute_intervals:
    input:
        code("paper/survey/intervals.py"),
        "results/card_krueger/estimates.csv",
        draw_files(CK["subsample_size"], CK["draws"]),
    output:
        "results/card_krueger/intervals.csv",
    log:
        "logs/compute_intervals.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("intervals", **pick(CK, "ties", "level")),
    shell:
        CALL


rule describe_restaurants:
    """Effects on each restaurant, and the distributions behind Figures 5, 7 and 8."""
    input:
        code("paper/survey/unit_effects.py"),
        "data/clean/outcomes.csv",
    output:
        "results/card_krueger/unit_effects.csv",
        "results/card_krueger/unit_summary.csv",
        "results/card_krueger/ecdf.csv",
        "results/card_krueger/marginals.csv",
    log:
        "logs/describe_restaurants.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("describe", **ESTIMATED),
    shell:
        CALL


rule vary_covariates:
    input:
        code("paper/survey/covariates.py"),
        "data/clean/covariates.csv",
    output:
        "results/card_krueger/covariate_sets.csv",
        "results/card_krueger/covariate_summary.csv",
    log:
        "logs/vary_covariates.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        call=call("over_sets", counts=CK["covariate_counts"], **ESTIMATED),
    shell:
        CALL
