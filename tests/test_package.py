"""The package as a researcher installs it, and the examples in its manual."""

import filecmp
import os
import re
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from clones import ROOT
from warm import ONE_THREAD

GUIDE = (ROOT / "docs/your-data.md").read_text()
OWN_CONFIG = """
survey: {sources: []}
experiments: {a: {design: "mine.py:draw", methods: did, runs: 50}}
"""
OWN_DESIGN = """
import numpy as np

def draw(rng):
    cells = np.tile(rng.normal(size=(20, 1)), (4, 1, 1))
    cells[3] += 3 * cells[2].std()
    return tuple(cells)
"""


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
    """The environment of a new venv with a wheel of this checkout's sdist. It borrows the pinned dependencies."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "-d", folder, "-t"]
    run(*build, "sdist", cwd=ROOT)
    run("tar", "-xf", next(folder.glob("*.tar.gz")), cwd=folder)
    run(*build, "wheel", cwd=next(folder.glob("otdid-*/")))
    venv.create(folder / "venv", symlinks=True)
    next(folder.glob("venv/lib/*/site-packages")).joinpath("pins.pth").write_text(site.getsitepackages()[0])
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python", "install", "--ignore-installed"]
    run(*pip, "--no-deps", "--no-index", next(folder.glob("*.whl")))
    environment = {"PATH": f"{folder / 'venv/bin'}{os.pathsep}{os.defpath}", "HOME": str(folder)} | ONE_THREAD
    assert Path(run("python", "-c", "import otdid; print(otdid.__file__)", env=environment)).is_relative_to(folder)
    return environment


def test_the_guides_examples_run_from_the_wheel_and_print_what_it_shows(installed, tmp_path):
    commands = "".join(block for block in blocks("sh") if block.startswith("otdid"))
    printed = run("sh", "-ec", commands, cwd=tmp_path, env=installed)
    assert [block in printed for block in blocks("text")] == [True, True]
    fewer_draws = "import otdid.analysis.options as options; options.USUAL_DRAWS = 40\n"
    run("python", "-c", "".join([fewer_draws, *blocks("python")]), cwd=tmp_path, env=installed)
    assert (tmp_path / "quantiles.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def package(installed):
    return next(Path(installed["HOME"]).glob("venv/lib/*/site-packages/otdid"))


def replicate(*arguments, **options):
    done = subprocess.run(["otdid", "replicate", "--cores", "2", *arguments], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_the_wheel_replicates_in_any_folder_by_its_config_and_stays_as_it_was(installed, package, tmp_path):
    def dates():
        return {path: path.stat().st_mtime_ns for path in package.rglob("*")}

    before = dates()
    (tmp_path / "config.yaml").write_text(OWN_CONFIG)
    (tmp_path / "mine.py").write_text(OWN_DESIGN)
    target = "results/experiments/own.a.csv"
    done = replicate(target, "--config", "experiments={a: {runs: 3}}", cwd=tmp_path, env=installed)

    assert done.returncode == 0, done.stderr
    bias = pd.read_csv(tmp_path / target).set_index("measure").loc["bias"]
    assert bias["runs"] == 3
    assert abs(bias["value"]) == pytest.approx(3, rel=0.03)  # whether a variance is divided by 19 or by 20
    assert "Renew it in a clone" in replicate("reference", cwd=tmp_path, env=installed).stderr
    assert dates() == before


def test_the_wheel_holds_all_that_verify_needs(installed, package, survey_path, tmp_path):
    (tmp_path / "config.yaml").write_text("# seed: 1\n")
    done = replicate("-n", "extensions", "verify", cwd=tmp_path, env=installed | {"OTDID_SURVEY": str(survey_path)})
    assert done.returncode == 0, done.stderr
    assert "rule verify:" in done.stdout
    files = [file.relative_to(ROOT) for file in ROOT.glob("results/reference/**/*.*")]
    assert filecmp.cmpfiles(ROOT, package / "project", files, shallow=False) == (files, [], [])


def test_without_the_extra_the_command_says_what_to_install(installed, package, tmp_path):
    command = ["python", "-S", "-B", "-m", "otdid", "replicate", "--cores", "2"]  # -S keeps the borrowed libraries out
    alone = installed | {"PYTHONPATH": str(package.parent)}
    done = subprocess.run(command, cwd=tmp_path, env=alone, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.search(r"otdid\[replication\].*\n.* -m pip install .*seaborn 'snakemake[<>]", done.stderr)


def test_an_editable_install_holds_no_copy_of_the_workflow(tmp_path):
    script = "import sys, hatchling.build; hatchling.build.build_editable(sys.argv[1])"
    run(sys.executable, "-c", script, tmp_path, cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if name.startswith("otdid/")]
