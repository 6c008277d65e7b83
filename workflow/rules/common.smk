# What every rule uses: the checked config, and the way a rule calls a function of the package.

import json
import os
import sys
import time
from pathlib import Path

STARTED = time.time()
ROOT = Path(os.path.relpath(workflow.basedir))
sys.path.insert(0, str(ROOT.resolve() / "src"))

from otdid.errors import OtdidError
from otdid.paper import download
from otdid.paper.pipeline import catalogue, dependencies, notices, settings, state


def or_stop(function, *arguments):
    """Call a check, and turn its refusal into one message without a traceback."""
    try:
        return function(*arguments)
    except OtdidError as error:
        raise WorkflowError(str(error)) from None


config = or_stop(settings.checked, config, ROOT / "workflow/schemas/config.schema.yaml")
SIM, CK = config["simulations"], config["card_krueger"]

# `shell`, since `script` does not quote the interpreter's path and fails under a folder with a space.
PYTHON, RUNNER = sys.executable, str(ROOT / "workflow/scripts/call.py")
CALL = "{PYTHON:q} {RUNNER:q} {params.call:q} --input {input:q} --output {output:q} --log {log:q}"
# For a function that opens its files itself.
CALL_UNREAD = CALL.replace("{input:q}", "{input[0]:q}")


def code(module):
    """A file under src/otdid/ and all that it imports from there, so that editing any reruns the rule."""
    return [str(path) for path in dependencies.closure(ROOT / "src", module)] + [RUNNER]


def call(function, **arguments):
    """The call of a function in the rule's first code file. The rule's wildcards are arguments too."""
    return lambda wildcards: json.dumps({"function": function, "arguments": {**arguments, **wildcards}})


def pick(section, *keys):
    return {key: section[key] for key in keys}


def solve_mb(n, dense=config["solver"] == "dense"):
    """Megabytes for a job that solves n points against n. A dense solver holds about 50 bytes for each pair."""
    return 600 + (50 * n**2 // 10**6 if dense else n // 30)


def batches(total, size):
    """Ranges such as "0-9", "10-19" that cover `total` runs or draws."""
    return [f"{first}-{min(first + size, total) - 1}" for first in range(0, total, size)]


wildcard_constraints:
    batch=r"\d+-\d+",
    design=r"[a-z]+\d*",
    size=r"\d+",
