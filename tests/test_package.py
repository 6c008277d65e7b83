"""The package as a researcher installs it, and the examples in its manual."""

import os
import re
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from clones import ROOT

GUIDE = (ROOT / "docs/your-data.md").read_text()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.S)


def test_estimating_loads_neither_snakemake_nor_matplotlib_nor_the_replication():
    script = "import sys, otdid; otdid.estimate(otdid.example(), 'ft', 'region', 'wave', treated='north', draws=0)"
    loaded = run(sys.executable, "-c", f"{script}; print(*sys.modules)").split()
    assert not {"snakemake", "matplotlib", "otdid.paper"} & set(loaded)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment of a new venv with a wheel of this checkout. It borrows the pinned dependencies."""
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    venv.create(folder / "venv", symlinks=True)
    next(folder.glob("venv/lib/*/site-packages")).joinpath("pins.pth").write_text(site.getsitepackages()[0])
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python", "install", "--ignore-installed"]
    run(*pip, "--no-deps", "--no-index", next(folder.glob("*.whl")))
    environment = {"PATH": f"{folder / 'venv/bin'}{os.pathsep}{os.defpath}", "HOME": str(folder)}
    assert Path(run("python", "-c", "import otdid; print(otdid.__file__)", env=environment)).is_relative_to(folder)
    return environment


def test_the_guides_examples_run_from_the_wheel_and_print_what_it_shows(installed, tmp_path):
    commands = "".join(block for block in blocks("sh") if block.startswith("otdid"))
    printed = run("sh", "-ec", commands, cwd=tmp_path, env=installed)
    assert [block in printed for block in blocks("text")] == [True, True]
    run("python", "-c", "".join(blocks("python")), cwd=tmp_path, env=installed)
    assert (tmp_path / "quantiles.png").read_bytes().startswith(b"\x89PNG")
