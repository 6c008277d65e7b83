"""`./run`, with stand-ins for Python and uv that only write down what they are asked."""

import shutil
import subprocess

import pytest
from clones import ROOT

PYTHON = """#!/bin/sh
case "$1 $2" in
-c*) echo {version} ;;
"-m venv") mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
*) echo "{version} $*" >>"$HOME/calls" ;;
esac
"""
UV = """#!/bin/sh
echo "uv $*" >>"$HOME/calls"
if [ "$1" = venv ]; then mkdir -p "$HOME/.venv/bin" && cp "$0" "$HOME/.venv/bin/python"; fi
"""


@pytest.fixture
def run(tmp_path):
    for name in ("run", "pyproject.toml", "requirements.lock", "requirements-dev.lock"):
        shutil.copy2(ROOT / name, tmp_path)
    (programs := tmp_path / "bin").mkdir()
    for name in ("cat", "cksum", "cp", "dirname", "ls", "mkdir", "rm", "uname"):
        (programs / name).symlink_to(shutil.which(name))

    def command(tool, scripts, **given):
        for name, text in ({tool: "#!/bin/sh"} | scripts).items():
            (programs / name).write_text(text)
            (programs / name).chmod(0o755)
        (calls := tmp_path / "calls").write_text("")
        environment = {"PATH": str(programs), "HOME": str(tmp_path)} | given
        done = subprocess.run([tmp_path / "run", tool], env=environment, capture_output=True, text=True)
        return done, calls.read_text()

    return command


def test_a_python_that_the_pins_do_not_support_is_named_with_the_remedy(run):
    done, calls = run("snakemake", {"python3": PYTHON.format(version="3.14")})
    assert done.returncode == 2
    assert "need Python 3.11 to 3.13, python3 is 3.14" in done.stderr
    assert not calls


def test_a_supported_python_is_preferred_and_test_tools_come_on_first_use(run):
    pythons = {"python3": PYTHON.format(version="3.14"), "python3.12": PYTHON.format(version="3.12")}
    done, calls = run("snakemake", pythons)
    assert done.returncode == 0
    assert calls.startswith("3.12 -m pip install")
    assert "requirements-dev.lock" not in calls
    assert "requirements-dev.lock" in run("pytest", pythons)[1]
    assert not run("pytest", pythons)[1]


def test_uv_is_used_where_it_is_installed(run):
    done, calls = run("snakemake", {"python3": PYTHON.format(version="3.14"), "uv": UV})
    assert done.returncode == 0
    assert "--python >=3.11,<3.14" in calls
    assert "uv pip install" in calls


def test_an_environment_that_the_script_did_not_make_is_left_alone(run, tmp_path):
    (mine := tmp_path / ".venv/pyvenv.cfg").parent.mkdir()
    mine.write_text("mine")
    done, calls = run("snakemake", {"python3": PYTHON.format(version="3.12")})
    assert (done.returncode, calls, mine.read_text()) == (2, "", "mine")
    assert "Move it away" in done.stderr


def test_an_environment_whose_making_failed_is_made_again(run):
    failing = PYTHON.format(version="3.12").replace('"$3/bin/python"', '"$3/bin/python" && exit 1')
    assert run("snakemake", {"python3": failing})[0].returncode == 2
    assert run("snakemake", {"python3": PYTHON.format(version="3.12")})[0].returncode == 0


def test_settings_for_another_python_do_not_reach_the_command(run):
    scripts = {"python3": PYTHON.format(version="3.12"), "show": "#!/bin/sh\nexport -p"}
    given = {"PYTHONPATH": "/other", "PYTHONHOME": "/other", "PIP_TARGET": "/other", "MPLBACKEND": "module://other"}
    shown = run("show", scripts, PIP_USER="true", **given)[0].stdout.replace("'", "").replace('"', "")
    assert not [name for name in given if name in shown]
    assert "PIP_USER=false" in shown
    assert "PYTHONNOUSERSITE=1" in shown


def test_caches_go_into_the_project_only_if_the_usual_place_cannot_be_written(run, tmp_path):
    scripts = {"python3": PYTHON.format(version="3.12"), "show": '#!/bin/sh\necho "${XDG_CACHE_HOME:-usual}"'}
    assert run("show", scripts)[0].stdout == "usual\n"
    under_a_file = str(tmp_path / "pyproject.toml/cache")  # which not even the superuser can make
    assert run("show", scripts, XDG_CACHE_HOME=under_a_file)[0].stdout == f"{tmp_path.resolve()}/.snakemake/cache\n"
