# Experiments beyond the paper, outside the default run.

EXT = config["extensions"]
EXT_RUNS = f"0-{EXT['runs'] - 1}"
EXT_SETTINGS = {**pick(config, "seed", "solver", "extensions"), "level": CK["level"]}
EXT_SETTINGS |= pick(SIM, "mesh_side", "n", "runs", "dimensions")
EXT_RECORD = Path("results/extensions/settings.json")
TRIALS = call(
    "trials", n=EXT["coverage_n"], draws=EXT["panel_draws"], level=CK["level"], **pick(config, "seed", "solver")
)
USERS_TRIALS = call("trials", draws=EXT["panel_draws"], level=CK["level"], seed=config["seed"])


use rule summarise_dimensions as summarise_table1_at_length with:
    input:
        code("paper/simulations/summaries.py"),
        expand(
            "results/simulations/runs/errors.d{d}.{batch}.csv",
            d=sorted(SIM["dimensions"]),
            batch=RUN_BATCHES + batches(EXT["table1_runs"], 4 * SIM["runs_per_job"], start=SIM["runs"]),
        ),
    output:
        "results/extensions/dimensions_at_length.csv",
    log:
        "logs/summarise_table1_at_length.log",


rule measure_rate:
    input:
        code("extensions/rate.py"),
    output:
        "results/extensions/rate/errors.{design}.{batch}.csv",
    log:
        "logs/measure_rate/{design}.{batch}.log",
    threads: 1
    resources:
        mem_mb=solve_mb(max(EXT["rate_sizes"])),
        runtime=30,
    params:
        call=call("distances", sizes=EXT["rate_sizes"], **pick(config, "seed", "solver")),
    shell:
        CALL


use rule summarise_dimensions as fit_rate with:
    input:
        code("extensions/rate.py"),
        expand("results/extensions/rate/errors.shifted{d}.{batch}.csv", d=EXT["rate_dimensions"], batch=EXT_RUNS),
    output:
        "results/extensions/distances.csv",
        "results/extensions/slopes.csv",
    log:
        "logs/fit_rate.log",
    params:
        call=call("fit"),


use rule simulate_coverage as cover_by_dimension with:
    input:
        code("extensions/coverage.py"),
    output:
        "results/extensions/coverage/trials.{design}.{batch}.csv",
    log:
        "logs/cover_by_dimension/{design}.{batch}.log",
    params:
        call=TRIALS,


use rule summarise_dimensions as summarise_cover_by_dimension with:
    input:
        code("extensions/coverage.py"),
        expand(
            "results/extensions/coverage/trials.{design}.{batch}.csv",
            design=dict.fromkeys([f"shifted{d}" for d in EXT["coverage_dimensions"]] + EXT["coverage_trends"]),
            batch=batches(EXT["panels"], EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/coverage.csv",
    log:
        "logs/summarise_cover_by_dimension.log",
    params:
        call=call("summarise"),


use rule simulate_coverage as cover_by_question with:
    input:
        code("extensions/questions.py"),
    output:
        "results/extensions/questions/trials.{design}.{batch}.csv",
    log:
        "logs/cover_by_question/{design}.{batch}.log",
    params:
        call=TRIALS,


use rule summarise_dimensions as summarise_cover_by_question with:
    input:
        code("paper/simulations/summaries.py"),
        expand(
            "results/extensions/questions/trials.{design}.{batch}.csv",
            design=EXT["question_designs"],
            batch=batches(EXT["question_panels"], 2 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/questions.csv",
    log:
        "logs/summarise_cover_by_question.log",
    params:
        call=call("coverage", by=["design", "method", "question", "n", "level", "draws"]),


use rule simulate_coverage as cover_event_studies with:
    input:
        code("extensions/event_studies.py"),
    output:
        "results/extensions/event_studies/trials.{design}.{batch}.csv",
    log:
        "logs/cover_event_studies/{design}.{batch}.log",
    params:
        call=USERS_TRIALS,


use rule summarise_dimensions as summarise_event_studies with:
    input:
        code("paper/simulations/summaries.py"),
        expand(
            "results/extensions/event_studies/trials.{design}.{batch}.csv",
            design=EXT["event_designs"],
            batch=batches(EXT["event_panels"], 3 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/event_studies.csv",
    log:
        "logs/summarise_event_studies.log",
    params:
        call=call("coverage", by=["design", "method", "question", "level", "draws"]),


use rule simulate_coverage as cover_adjusting with:
    input:
        code("extensions/adjusting.py"),
    output:
        "results/extensions/adjusting/trials.{design}.{batch}.csv",
    log:
        "logs/cover_adjusting/{design}.{batch}.log",
    params:
        call=USERS_TRIALS,


use rule summarise_dimensions as summarise_adjusting with:
    input:
        code("extensions/adjusting.py"),
        expand(
            "results/extensions/adjusting/trials.{design}.{batch}.csv",
            design=EXT["adjust_designs"],
            batch=batches(EXT["adjust_panels"], 2 * EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/adjusting.csv",
    log:
        "logs/summarise_adjusting.log",
    params:
        call=call("summarise"),


use rule measure_rate as compare_maps with:
    input:
        code("extensions/comparison.py"),
    output:
        "results/extensions/maps/errors.{design}.{batch}.csv",
    log:
        "logs/compare_maps/{design}.{batch}.log",
    resources:
        mem_mb=solve_mb(EXT["map_n"], dense=True),
        runtime=30,
    params:
        call=call("score", n=EXT["map_n"], mesh_side=SIM["mesh_side"], **pick(config, "seed", "solver")),


use rule summarise_dimensions as summarise_maps with:
    input:
        code("paper/simulations/summaries.py"),
        expand("results/extensions/maps/errors.{design}.{batch}.csv", design=EXT["map_designs"], batch=EXT_RUNS),
    output:
        "results/extensions/maps.csv",
    log:
        "logs/summarise_maps.log",


EXT_MODULES = [f"extensions/{name}.py" for name in ("rate", "coverage", "questions", "comparison")]
EXT_MODULES += ["paper/simulations/scores.py", "extensions/event_studies.py", "extensions/adjusting.py"]
EXT_MODULES += [e.code for e in EXHIBITS if e.part == "extensions"]
EXT_MADE = {
    "settings": EXT_SETTINGS,
    "made_by": currency.fingerprint((file for module in EXT_MODULES for file in source_files(module)), EXT_SETTINGS),
    "files": exhibit_files("extensions", survey=False),
}


rule record_extensions:
    """What the extensions were built from, so that a later run can tell if they are still its own."""
    input:
        code("paper/pipeline/currency.py"),
        EXT_MADE["files"],
    output:
        EXT_RECORD,
    log:
        "logs/record_extensions.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
        runtime=1,
    params:
        call=call("record", **EXT_MADE),
    shell:
        CALL_UNREAD


def extensions_asked_for(_wildcards=None):
    """They are no input of the default run, or a change to an estimator would rebuild them unasked."""
    return [EXT_RECORD] if is_target("extensions", "reference") else []


@cache
def with_extensions():
    return bool(extensions_asked_for()) or currency.is_current(EXT_RECORD, **EXT_MADE)
