# What all rules use: the checked config, and the way to call a function of the package.

import atexit
import gc
import json
import logging
import os
import re
import shlex
import sys
import time
import uuid
from functools import cache
from pathlib import Path

# Spare the garbage collector its searches through Snakemake's own objects, now and at exit.
gc.freeze()
atexit.register(gc.freeze)

logging.raiseExceptions = False  # or a full disk gives a traceback for each line of Snakemake's log

STARTED = time.time()
ROOT = Path(os.path.relpath(workflow.basedir))
sys.path.insert(0, str(ROOT.resolve() / "workflow/scripts"))

import otdid_loader
from snakemake.logging import logger

from otdid.errors import OtdidError
from otdid.paper.constants import PAPERS_LEVEL
from otdid.paper.experiments import entries
from otdid.paper.pipeline import (
    as_written,
    catalogue,
    dependencies,
    notices,
    planning,
    progress,
    records,
    settings,
    state,
)
from otdid.paper.pipeline.launch import PACKAGE, require_own_reference
from otdid.paper.survey import download


def or_stop(function, *arguments):
    """Call a check, and turn its refusal into one message without a traceback."""
    try:
        return function(*arguments)
    except OtdidError as error:
        sys.exit(f"\nError: {error}\n")  # Snakemake would put its own stack around an exception


def written_config():
    given = workflow.config_settings
    defaults = [] if given.replace_workflow_config else workflow.configfiles[len(given.configfiles) :]
    if workflow.is_main_process:
        as_written.refuse_second_flag(sys.argv[1:])
        for name in ("exhibits", "experiments", "what_ifs"):
            as_written.in_file(ROOT / f"workflow/{name}.yaml")  # which refuses a key that is given twice
    return as_written.merged(defaults, given.configfiles, given.config_args or [])


config = or_stop(settings.checked, or_stop(written_config), ROOT / "workflow/schemas/config.schema.yaml")
SEED, SOLVER = config["seed"], config["solver"]
SIM, CK, AUDIT, EXT = (config[name] for name in ("simulations", "card_krueger", "audit", "extensions"))
EXHIBITS = catalogue.load(ROOT / catalogue.FILE)
SOURCE = Path(os.path.relpath(PACKAGE.parent))
VERIFIED = Path("data/raw/verified")

# `shell`, since `script` does not quote the interpreter's path and fails under a folder with a space.
# Without `exec`, the shell would print the whole of a job that is killed.
RUNNER = str(ROOT / "workflow/scripts/call.py")
COMMAND = shlex.join(["exec", sys.executable, RUNNER]).replace("{", "{{").replace("}", "}}")
CALL = " ".join([COMMAND, "{log:q} <<< {params.call:q}"])


@cache
def permissions(file):
    """Those that a result had when the run began. Snakemake deletes it before its job starts."""
    return os.stat(file).st_mode if os.path.exists(file) else None


def call(function, packages=(), opens=(), idle=None, without="", **arguments):
    """Describe a job that calls `function`, such as "paper.survey.effects:draw" in src/otdid/paper/survey/effects.py.

    The function gets the `arguments`, where "{batch}" stands for that wildcard, and each named input under its name.
    It opens any other inputs itself. The job runs again when any of these changes, or the function's code, or what that
    code imports, or the version of a numerical library or of one of the `packages`, or a file that it `opens`.
    Arguments that cannot change the result are `idle`, and a folder of code that cannot is named by `without`.
    """

    def described(wildcards, input, output):
        if workflow.is_main_process:
            planning.require_in_effect(workflow.dag)
        filled = {f"{{{name}}}": value for name, value in wildcards.items()}
        code = dependencies.closure(SOURCE, function.partition(":")[0], without)
        job = {
            "function": function,
            "arguments": {name: filled.get(v, v) if isinstance(v, str) else v for name, v in arguments.items()},
            "idle": idle or {},
            "files": {name: [files] if isinstance(files, str) else list(files) for name, files in input.items()},
            "inputs": [*input, *opens],
            "opens": list(opens),
            "outputs": list(output),
            "modes": {file: permissions(file) for file in output if permissions(file)},
            "code": [*map(str, code), RUNNER],
            "software": {name: records.version(name) for name in ("Python", *records.COMPUTING, *packages)},
        }
        return json.dumps(job)

    return described


def is_target(*names):
    return any(name in workflow.dag_settings.targets for name in names)


def prepare():
    """Get ready for a real run."""
    if workflow.touch:
        raise WorkflowError(
            "--touch has no use here, because contents decide what is current and file times do not. "
            "Run with -n to see why a job would run, or name the targets that you want."
        )
    if is_target("reference"):
        or_stop(require_own_reference)  # as its job would, but before all else is computed
    check_designs_and_methods()
    progress.stop_when_unread(logger)
    if workflow.execution_settings is not None and not workflow.dryrun:
        records.start_run()
        state.recover(Path(".snakemake"), VERIFIED / download.FAILURE)
        if not workflow.output_settings.verbose:
            progress.shorten(logger, {e.id: f"{e.label}: {e.title}" for e in EXHIBITS})


if workflow.is_main_process:  # and not a cluster's node, which runs the one job that it was sent
    os.environ[records.RUN] = str(uuid.uuid4())
    planning.decide_by_contents(prepare, is_verifying=lambda: is_target("verify"), command=CALL)


def literally(text):
    """A parameter in which Snakemake does not read braces as wildcards."""
    return lambda _wildcards: text


def solve_mb(n, dense=SOLVER == "dense"):
    """Megabytes for a job that solves n points against n. A dense solver holds about 50 bytes for each pair."""
    return 600 + (50 * n**2 // 10**6 if dense else n // 30)


def batches(total, size, start=0):
    """Ranges such as "0-9", "10-19" that cover the runs or draws from `start` up to `total`."""
    return [f"{first}-{min(first + size, total) - 1}" for first in range(start, total, size)]


def draw_files(size, draws):
    """The survey's subsamples of one size."""
    pattern = "results/card_krueger/draws/draws.{size}.{batch}.csv"
    return expand(pattern, size=size, batch=batches(draws, CK["draws_per_job"]))


wildcard_constraints:
    batch=r"\d+-\d+",
    design=r"[a-z]+\d*",
    size=r"\d+",
    whose="audit|own",
