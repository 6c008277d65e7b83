# Experiments beyond the paper, outside the default run.

EXT = config["extensions"]
EXT_RUNS = f"0-{EXT['runs'] - 1}"
EXT_SETTINGS = {**pick(config, "seed", "solver", "extensions"), "level": CK["level"], "mesh_side": SIM["mesh_side"]}
EXT_RECORD = Path("results/extensions/settings.json")


rule measure_rate:
    input:
        code("paper/extensions/rate.py"),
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
        code("paper/extensions/rate.py"),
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
        code("paper/extensions/coverage.py"),
    output:
        "results/extensions/coverage/trials.{design}.{batch}.csv",
    log:
        "logs/cover_by_dimension/{design}.{batch}.log",
    params:
        call=call(
            "trials",
            n=EXT["coverage_n"],
            draws=EXT["panel_draws"],
            level=CK["level"],
            **pick(config, "seed", "solver"),
        ),


use rule summarise_dimensions as summarise_cover_by_dimension with:
    input:
        code("paper/extensions/coverage.py"),
        expand(
            "results/extensions/coverage/trials.shifted{d}.{batch}.csv",
            d=EXT["coverage_dimensions"],
            batch=batches(EXT["panels"], EXT["panels_per_job"]),
        ),
    output:
        "results/extensions/coverage.csv",
    log:
        "logs/summarise_cover_by_dimension.log",
    params:
        call=call("summarise"),


use rule measure_rate as compare_maps with:
    input:
        code("paper/extensions/comparison.py"),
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
        code("paper/summaries.py"),
        expand("results/extensions/maps/errors.{design}.{batch}.csv", design=EXT["map_designs"], batch=EXT_RUNS),
    output:
        "results/extensions/maps.csv",
    log:
        "logs/summarise_maps.log",


rule record_extensions:
    """The settings under which the extensions were built, so that a later report can tell if they are its own."""
    input:
        exhibit_files("extensions", survey=False),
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
        settings=json.dumps(EXT_SETTINGS, sort_keys=True),
    shell:
        "printf %s {params.settings:q} > {output:q} 2> {log:q}"


EXTENDING = bool({"extensions", "reference"} & set(sys.argv))  # the targets are not yet known to Snakemake
# They are no input of the default run, or a change to an estimator would rebuild them unasked.
EXTENDED = EXTENDING or (
    all(map(os.path.exists, [EXT_RECORD, *exhibit_files("extensions", survey=False)]))
    and EXT_RECORD.read_text(encoding="utf-8") == rules.record_extensions.params.settings
)
