# What a run can build, which depends on the survey, the extensions and the user's own files.

DEFAULT_PARTS = ("paper", "audit")
REQUESTED = set()  # the parts that this run was asked for, and that its closing lines speak of
STUDIES = config["studies"]
# A study's output is this list and not the folder, which Snakemake would delete with the user's own files in it.
STUDY_FILES = "results/studies/{study}/.files.txt"
WHAT_IFS = config["what_if"] or {}
OUR_WHAT_IFS = settings.load(ROOT / "workflow/what_ifs.yaml")
UNITS = ["heads", "halves", "standardised"]  # the sections that hold the specifications
MOST_T_DRAWS = 500  # a standard error from these is as steady as a quantile from 2,000
WHAT_IF_TABLE = [f"results/what_if.{suffix}" for suffix in ("csv", "md", "tex", "html")]
WHAT_IF_FIGURE = [f"figures/what_if.{suffix}" for suffix in ("png", "pdf")]
EXPERIMENTS = config["experiments"] or {}
OUR_EXPERIMENTS = settings.load(ROOT / "workflow/experiments.yaml")
EXPERIMENT_TABLE = [f"results/experiments.{suffix}" for suffix in ("csv", "md", "tex", "html")]
EXPERIMENT_FIGURE = [f"figures/experiments.{suffix}" for suffix in ("png", "pdf")]
EXT_BUILT = "results/extensions/settings.json"
EXT_SETTINGS = {"seed": SEED, "solver": SOLVER, "extensions": EXT, "level": CK["level"]}
EXT_SETTINGS |= {key: SIM[key] for key in ("mesh_side", "n", "runs", "dimensions")}
EXT_SETTINGS |= {name: OUR_EXPERIMENTS[name] for name in ("coverage", "maps", "more")}

LOCAL_COPY = None
if workflow.is_main_process:
    LOCAL_COPY = or_stop(download.local_copy, config["survey"]["path"], VERIFIED.parent)


def survey_expected():
    """Whether to ask for the survey's results. Only a download that may fail has to be waited for."""
    if config["require_survey"] or LOCAL_COPY:
        return True
    checkpoints.obtain_survey.get()
    return not (VERIFIED / download.FAILURE).exists()


def judged_parts():
    return ["simulations", "survey" if survey_expected() else "no_survey"]


def exhibit_files(part, survey):
    return [path for e in EXHIBITS if e.part == part and e.survey == survey for path in e.outputs]


def buildable(*parts):
    """Inputs for these parts' exhibits. The survey's come only if it can be had."""

    def from_survey(_wildcards):
        REQUESTED.update(parts)
        return [path for part in parts for path in exhibit_files(part, True)] if survey_expected() else []

    return [path for part in parts for path in exhibit_files(part, False)] + [from_survey]


@cache
def with_extensions():
    """They take long, so they join a run only if they are asked for, or if they need no job."""
    if is_target("extensions", "reference"):
        return True
    record = records.of(EXT_BUILT)
    is_as_set = record and json.dumps(record["arguments"]["settings"]) == json.dumps(EXT_SETTINGS)
    if workflow.dag_settings.forceall or not is_as_set:
        return False
    behind = records.upstream([EXT_BUILT])
    return not any(any(records.faults(each, only_from_here=is_target("verify"))) for each in behind)


def any_extensions(_wildcards):
    return [EXT_BUILT] if with_extensions() else []


def on_this_run(function, **arguments):
    """A call whose argument `built` names the exhibits that are current once this run's jobs are done.

    Without the extensions, the report shows the reference's copy of them.
    """

    def with_exhibits(wildcards, input, output):
        parts = (*DEFAULT_PARTS, "extensions") if with_extensions() else DEFAULT_PARTS
        built = [e.id for e in EXHIBITS if e.part in parts and (not e.survey or survey_expected())]
        borrowed = [] if with_extensions() else ["README.md", *exhibit_files("extensions", survey=False)]
        opens = [str(catalogue.committed(ROOT, file)) for file in borrowed]
        return call(function, opens=opens, root=str(ROOT), built=built, **arguments)(wildcards, input, output)

    return with_exhibits


def untitled(listed):
    """What-ifs or experiments without their titles, which change no result."""
    return {name: {key: value for key, value in entry.items() if key != "title"} for name, entry in listed.items()}


def titles_of(listed):
    return {name: entry.get("title", name) for name, entry in listed.items()}


def what_ifs_in(wildcards):
    return OUR_WHAT_IFS[wildcards.name] if wildcards.whose == "audit" else {wildcards.name: WHAT_IFS[wildcards.name]}


def on_titles(function):
    def with_titles(wildcards, input, output):
        return call(function, file=input[0], titles=titles_of(what_ifs_in(wildcards)))(wildcards, input, output)

    return with_titles


def on_what_ifs(function, **arguments):
    """A call for one of the user's what-ifs, or for a section of ours, with its numbers of subsamples."""

    def with_what_ifs(wildcards, input, output):
        name, is_ours = wildcards.name, wildcards.whose == "audit"
        has_fewer = is_ours and name in ("wages", "within", "others", "lagged", *UNITS)
        draws = AUDIT["specification_draws" if has_fewer else "what_if_draws"]
        t_draws = min(draws, MOST_T_DRAWS)
        if is_ours and name in ("table2", "wages"):  # whose t intervals have tables of their own, A11 and A15
            draws = t_draws = CK["draws"] if name == "table2" else draws
        what_ifs = untitled(what_ifs_in(wildcards))
        return call(function, what_ifs=what_ifs, draws=draws, t_draws=t_draws, **arguments)(wildcards, input, output)

    return with_what_ifs


def listed_what_ifs(_wildcards):
    if not (WHAT_IFS and survey_expected()):
        return []
    REQUESTED.add("what_if")
    return WHAT_IF_TABLE + WHAT_IF_FIGURE


def is_needed(kind):
    return any(name == "all" or kind in name for name in workflow.dag_settings.targets or ["all"])


def check_designs_and_methods():
    """This loads NumPy, so a run that does not need the user's experiments or rivals goes without it."""
    if EXPERIMENTS and is_needed("experiments"):
        from otdid.paper.experiments import checks

        or_stop(checks.check_all, EXPERIMENTS)
    if any("methods" in entry for entry in WHAT_IFS.values()) and is_needed("what_if"):
        from otdid.paper.what_if import answers

        or_stop(answers.check_methods, WHAT_IFS)


def experiments_in(name, whose):
    """A section of ours, or one of the user's."""
    if whose == "audit":
        return entries.with_settings(untitled(OUR_EXPERIMENTS[name]), settings.flattened(config))
    return untitled({name: EXPERIMENTS[name]})


def trial_files(name, whose="audit"):
    parts = entries.parts(experiments_in(name, whose))
    return [f"results/experiments/runs/{whose}.{name}.{part}.csv" for part in parts]


def remove_old_runs():
    """Of the experiments that this run needs, keep only the current runs. Those that the config has dropped go too."""
    jobs = [job for job in workflow.dag.jobs if job.rule.name == "run_experiments"]
    kept = {Path(file) for name in EXPERIMENTS for file in trial_files(name, "own")}
    kept |= {Path(file) for job in jobs for file in trial_files(job.wildcards.name, job.wildcards.whose)}
    kept -= {Path(job.output[0]) for job in jobs if workflow.dag.needrun(job)}
    for start in {"own" if job.wildcards.whose == "own" else f"audit.{job.wildcards.name}" for job in jobs}:
        for file in set(Path("results/experiments/runs").glob(f"{start}.*[0-9]of[0-9]*.csv")) - kept:
            file.unlink()
        for file in Path("results/experiments").glob("own.*.csv") if start == "own" else []:
            if file.stem.removeprefix("own.") not in EXPERIMENTS:  # the summary of one that the config has dropped
                file.unlink()


def on_experiments(function, **arguments):
    """A call on those experiments."""

    def with_experiments(wildcards, input, output):
        own = experiments_in(wildcards.name, wildcards.whose)
        return call(function, experiments=own, **arguments)(wildcards, input, output)

    return with_experiments


def experiments_mb(wildcards):
    """Enough for Sinkhorn's dense matrices, up to the size at which it refuses."""
    largest = max(max(entries.sizes(entry)) for entry in experiments_in(wildcards.name, wildcards.whose).values())
    return solve_mb(largest) + solve_mb(min(largest, 7000), dense=True)


def listed_experiments(_wildcards):
    if not EXPERIMENTS:
        return []
    REQUESTED.add("experiments")
    return EXPERIMENT_TABLE + EXPERIMENT_FIGURE


def runnable_studies(_wildcards):
    """Those whose file is there. The others keep their last results, and are named when the run ends."""
    REQUESTED.add("studies")
    return [STUDY_FILES.format(study=name) for name in STUDIES if name not in settings.missing_files(STUDIES)]


def on_a_study(function, **arguments):
    """A call whose argument `options` is the study's entry in the config.

    The study's file is no input, since Snakemake would read braces in its name as wildcards.
    """

    def with_options(wildcards, input, output):
        own = STUDIES[wildcards.study]
        packages, options = records.DRAWING + records.READING, {"seed": SEED, **own}
        return call(function, packages, [own["file"]], options=options, **arguments)(wildcards, input, output)

    return with_options


def print_closing_lines():
    failure = VERIFIED / download.FAILURE
    if REQUESTED and failure.exists():
        missing = [e for e in EXHIBITS if e.survey and e.part in REQUESTED]
        print(notices.incomplete(missing, failure.read_text(encoding="utf-8")), file=sys.stderr)
    if "audit" in REQUESTED:
        print(notices.verdicts(Path("results/audit.csv"), Path("results/report.html"), list(CHANGED)), file=sys.stderr)
    if "what_if" in REQUESTED:
        print(f"Your what-ifs: {WHAT_IF_TABLE[0]}. The target `what_if` shows them here.", file=sys.stderr)
    if "experiments" in REQUESTED:
        print(f"Your experiments: {EXPERIMENT_TABLE[0]}. The target `experiments` shows them here.", file=sys.stderr)
    if "studies" in REQUESTED:
        or_stop(settings.check_study_files, STUDIES)
