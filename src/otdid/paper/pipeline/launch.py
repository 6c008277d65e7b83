"""`otdid replicate`: start Snakemake on the package's workflow, in the current folder."""

import os
import re
import shlex
import sys
from pathlib import Path
from typing import NoReturn

from otdid.errors import OtdidError

MARK = "OTDID_REPLICATE"  # the environment variable that tells the workflow and its jobs that they were started here
IS_LAUNCHED = MARK in os.environ
COMMAND = "otdid replicate" if IS_LAUNCHED else "./run snakemake"

PACKAGE = Path(__file__).resolve().parents[2]
IS_INSTALLED = (PACKAGE / "project").is_dir()  # where a wheel has the files from the top level of a clone
PROJECT = PACKAGE / "project" if IS_INSTALLED else PACKAGE.parents[1]


def require_own_reference() -> None:
    if IS_INSTALLED:
        raise OtdidError("The reference is part of the installed package, so it stays as it is. Renew it in a clone.")


def _missing() -> list[str]:
    """The requirements of the extra `replication` that are not installed."""
    from importlib import metadata  # slow to import, and no job needs it

    listed = (line.partition(";") for line in metadata.requires("otdid") or [])
    wanted = [requirement for requirement, _, condition in listed if "replication" in condition]
    return [each for each in wanted if not any(metadata.distributions(name=re.split("[<>=]", each)[0]))]


def replicate(arguments: list[str]) -> NoReturn:
    """Snakemake takes this process's place, and so gets its signals and gives its exit status."""
    if os.name == "nt":
        raise OtdidError("The workflow needs Linux or macOS. On Windows, run it inside WSL.")
    missing = _missing()
    if missing:
        install = shlex.join([sys.executable, "-m", "pip", "install", *missing])
        raise OtdidError(f"This needs the extra otdid[replication]. To install what is missing of it, run\n{install}")
    print(f"The default config.yaml, docs/ and results/reference/ are in {PROJECT}", file=sys.stderr, flush=True)
    if not Path("config.yaml").is_file():
        print("This folder has no config.yaml. Write one here to change any key.", file=sys.stderr, flush=True)
    # With -P, a user's file in this folder cannot take the place of a module that Snakemake imports.
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(PROJECT / "Snakefile"), *arguments]
    os.execve(sys.executable, command, os.environ | {MARK: "1"})
