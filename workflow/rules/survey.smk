# Obtain and clean the Card & Krueger survey, and estimate the paper's effects on it.

# A hash fixes the survey, so a new place to get it from must rerun nothing.
WHERE_FROM = {
    "local": LOCAL_COPY,
    "sources": config["survey"]["sources"],
    "timeout": config["survey"]["timeout"],
}


checkpoint obtain_survey:
    """A folder with public.dat, hash checked, or with the reason why no source gave it."""
    output:
        directory(VERIFIED),
    log:
        "logs/obtain_survey.log",
    priority: 100
    localrule: True
    params:
        call=call("paper.survey.download:obtain", keep_in=str(VERIFIED.parent), idle=WHERE_FROM),
    shell:
        CALL


rule clean_survey:
    """The survey as tables: all restaurants, the samples of Tables 2 and 5, and who was dropped."""
    input:
        verified=VERIFIED,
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
    params:
        call=call("paper.survey.cleaning:clean"),
    shell:
        CALL


rule estimate_effects:
    """Table 2's estimates, with the variants that the audit tries."""
    input:
        outcomes="data/clean/outcomes.csv",
    output:
        "results/card_krueger/estimates.csv",
    log:
        "logs/estimate_effects.log",
    params:
        call=call("paper.survey.effects:estimate", solver=SOLVER),
    shell:
        CALL


rule draw_subsamples:
    """The same estimates on a batch of random subsamples."""
    input:
        outcomes="data/clean/outcomes.csv",
    output:
        "results/card_krueger/draws/draws.{size}.{batch}.csv",
    log:
        "logs/draw_subsamples/{size}.{batch}.log",
    priority: 10
    params:
        call=call("paper.survey.effects:draw", size="{size}", batch="{batch}", seed=SEED, ties=CK["ties"]),
    shell:
        CALL


rule compute_intervals:
    """Table 2's intervals and tests, from the subsamples."""
    input:
        estimates="results/card_krueger/estimates.csv",
        draws=draw_files(CK["subsample_size"], CK["draws"]),
    output:
        "results/card_krueger/intervals.csv",
    log:
        "logs/compute_intervals.log",
    params:
        call=call("paper.survey.intervals:intervals", ties=CK["ties"], level=CK["level"]),
    shell:
        CALL


rule compute_intervals_as_published:
    """The same at the paper's own level, at which they are compared with its intervals whatever the config's level is."""
    input:
        estimates="results/card_krueger/estimates.csv",
        draws=draw_files(CK["subsample_size"], CK["draws"]),
    output:
        "results/card_krueger/intervals_as_published.csv",
    log:
        "logs/compute_intervals_as_published.log",
    params:
        call=call("paper.survey.intervals:intervals", ties=CK["ties"], level=PAPERS_LEVEL),
    shell:
        CALL


rule vary_subsample_size:
    """The same intervals at other subsample sizes, for Figure A2."""
    input:
        estimates="results/card_krueger/estimates.csv",
        draws=[
            *draw_files(CK["subsample_size"], CK["draws"]),
            *draw_files([size for size in AUDIT["sizes"] if size != CK["subsample_size"]], AUDIT["size_draws"]),
        ],
    output:
        "results/card_krueger/intervals_by_size.csv",
    log:
        "logs/vary_subsample_size.log",
    params:
        call=call("paper.survey.intervals:intervals", ties=CK["ties"], level=CK["level"]),
    shell:
        CALL


rule describe_restaurants:
    """Effects on each restaurant, and the distributions behind Figures 5, 7 and 8."""
    input:
        outcomes="data/clean/outcomes.csv",
    output:
        "results/card_krueger/unit_effects.csv",
        "results/card_krueger/unit_summary.csv",
        "results/card_krueger/ecdf.csv",
        "results/card_krueger/marginals.csv",
    log:
        "logs/describe_restaurants.log",
    params:
        call=call("paper.survey.unit_effects:describe", ties=CK["ties"], solver=SOLVER),
    shell:
        CALL


rule vary_covariates:
    """Table 5: the effects with each set of covariates, under each way to standardise."""
    input:
        covariates="data/clean/covariates.csv",
    output:
        "results/card_krueger/covariate_sets.csv",
        "results/card_krueger/covariate_summary.csv",
    log:
        "logs/vary_covariates.log",
    priority: 10
    params:
        call=call("paper.survey.covariates:over_sets", counts=CK["covariate_counts"], ties=CK["ties"], solver=SOLVER),
    shell:
        CALL
