"""A referee's own set-up changes nothing, and the workflow behaves as others of Snakemake do."""

import logging
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import pytest
from clones import ROOT, Clone
from conftest import fit, unavailable

from otdid.paper.pipeline import progress

OWN_RULES = """

rule by_shell:
    input: "results/tables/table4_variables.csv"
    output: "results/mine.txt"
    shell: "wc -l <{input} >{output}; echo shell >>runs.txt"

rule by_python:
    input: "results/mine.txt"
    output: "twice.txt"
    run:
        Path(output[0]).write_text(2 * Path(input[0]).read_text())
        shell("echo python >>runs.txt")

rule failing:
    output: "never.txt"
    shell: "echo my own reason >&2; false"
"""


@pytest.fixture
def fresh(tmp_path, survey_path):
    return Clone.fresh(tmp_path / "a clone", survey_path)


def test_own_matplotlib_settings_change_no_figure(built, fresh, tmp_path):
    for folder in (fresh.path, tmp_path / "config", tmp_path / "named"):
        folder.mkdir(exist_ok=True)
        (folder / "matplotlibrc").write_text("font.family: serif\nsavefig.bbox: tight\ntext.usetex: True\n")
    fresh.environment = {
        "MPLCONFIGDIR": str(tmp_path / "config"),
        "MATPLOTLIBRC": str(tmp_path / "named"),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    fresh.cold().run("figure1")
    assert fresh.results().items() <= built.results().items()
    assert len(fresh.results()) == 2


def test_a_users_own_plot_follows_their_settings_and_leaves_them_as_they_were(stores):
    with mpl.rc_context({"font.family": "serif", "font.size": 14}):
        figure = fit(stores).plot("effects")
        assert mpl.rcParams["font.size"] == 14
    assert figure.axes[0].title.get_fontfamily() == ["serif"]


def test_a_macs_hidden_files_and_dates_in_the_future_change_nothing(with_reference, tmp_path):
    copy, next_year = with_reference.copied(tmp_path / "copy"), time.time() + 3e7
    for path in list(copy.path.rglob("*")):
        hidden = path.with_name(f"._{path.name}"[:255])
        hidden.write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X\xff\xfe\nError: no log")
        for each in (path, hidden):
            os.utime(each, (next_year, next_year))
    assert copy.planned() == set()
    assert "Verified" in copy.run("verify", "--forcerun", "list_published")
    copy.edit("src/otdid/paper/exhibits/model.py", "import", "imp ort")
    assert "no log" not in copy.run("figure1", fails=True)


def test_a_clone_made_with_windows_line_ends_has_none(tmp_path):
    if not shutil.which("git"):
        unavailable("git is not installed")
    for name in (".gitattributes", "run", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    for command in ("init -q", "add .", "-c core.autocrlf=true checkout-index --all --prefix=windows/"):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True)
    assert b"\r" not in (tmp_path / "windows/run").read_bytes() + (tmp_path / "windows/requirements.lock").read_bytes()


@pytest.mark.slow
def test_a_rule_of_ones_own_runs_once_and_again_when_its_input_changes(fresh):
    fresh.edit("Snakefile", "\n\nonsuccess:", f"{OWN_RULES}\n\nonsuccess:")
    for _ in range(2):
        fresh.run("twice.txt")
    assert (fresh.path / "twice.txt").read_text().split() == ["11", "11"]
    assert (fresh.path / "runs.txt").read_text().split() == ["shell", "python"]
    fresh.edit("src/otdid/paper/vocabulary.py", "Cash registers", "Tills")
    assert fresh.planned("twice.txt") == {"table4", "by_shell", "by_python"}
    assert "my own reason" in fresh.run("never.txt", fails=True)


@pytest.mark.slow
def test_another_snakemake_or_one_that_ignores_our_extension_is_refused(fresh):
    fresh.edit("src/otdid/paper/pipeline/planning.py", "snakemake.workflow.DAG = Plan", "pass")
    assert "has not taken up this workflow's check" in fresh.run("figure1", fails=True)
    assert not fresh.results()
    fresh.edit("Snakefile", 'TESTED = "', 'TESTED = "1')
    assert "This workflow needs Snakemake" in fresh.run("figure1", fails=True)


def test_the_snakefile_and_the_package_accept_the_same_snakemake():
    major, minor = re.search(r'TESTED = "(\d+)\.(\d+)"', (ROOT / "Snakefile").read_text()).groups()
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert f"snakemake>={major}.{minor},<{major}.{int(minor) + 1}" in extras["replication"]


@pytest.mark.slow
@pytest.mark.parametrize("lines", [1, 8])
def test_a_run_ends_when_its_reader_does_and_the_next_one_goes_on(fresh, lines):
    process = fresh.cold().start("--cores", "1")
    for _ in range(lines):
        process.stdout.readline()
    process.stdout.close()
    process.wait(timeout=120)  # only so that a hang fails the test
    assert not (fresh.path / "results/report.html").exists()
    fresh.run("table4")


def test_a_job_that_fails_on_a_cluster_shows_the_clusters_reason(capsys):
    fields = {"event": SimpleNamespace(value="job_error"), "jobid": 3, "log": ["logs/a.log"]}
    record = logging.makeLogRecord(fields | {"rule_msg": "SLURM-job '7' failed, SLURM status is: 'TIMEOUT'."})
    progress.OneLineAJob({}).filter(record)
    assert (
        capsys.readouterr().err == "A job failed. See logs/a.log.\nSLURM-job '7' failed, SLURM status is: 'TIMEOUT'.\n"
    )


@pytest.mark.slow
def test_a_study_may_lie_among_the_workflows_own_data(fresh):
    (fresh.path / "data/clean").mkdir()
    (fresh.path / "data/clean/a.csv").write_text("g,t,y\n0,0,1\n0,1,2\n1,0,1\n1,1,5\n")
    study = {"file": "data/clean/a.csv", "outcomes": ["y"], "group": "g", "time": "t", "draws": 0, "methods": ["did"]}
    fresh.configure(studies={"a": study | {"combine": {"half": [0.5]}, "digits": 1, "under": "p_value"}})
    fresh.run("studies")
    assert fresh.read("results/studies/a/effects.csv")["estimate"].tolist() == [3]
    assert "| half | 1.5 |" in (fresh.path / "results/studies/a/effects.md").read_text()


def test_the_summary_agrees_with_the_records_and_the_list_of_changes_points_to_the_dry_run(copy):
    copy.edit_unseen("src/otdid/paper/exhibits/model.py", "import", "import ")
    rows = [line.split("\t") for line in copy.run("--summary").splitlines() if "\t" in line][1:]
    stale = {file: status for file, *_, status, plan in rows if (status, plan) != ("ok", "no update")}
    assert {Path(file).stem for file in stale} == {"figure1_causal_model", "report", "scorecard"}
    assert all("model.py has changed" in status for status in stale.values())
    assert "Run the same command with -n" in copy.run("--list-changes=code", fails=True)


def test_another_working_directory_gets_the_same_results(built, fresh, tmp_path):
    """The real Python runs here, so this also compares it with the warm one, and sees what the imports print."""
    fresh.cold().run("table5", "figure1", "--directory", str(tmp_path / "elsewhere"))
    assert Clone(tmp_path / "elsewhere").results().items() <= built.results().items()
    assert list(tmp_path.glob("elsewhere/results/tables/table5*"))
    assert not fresh.results()
    assert not [log for log in tmp_path.glob("elsewhere/logs/**/*.log") if "warning" in log.read_text().lower()]


def test_a_job_runs_again_under_a_debugger_from_its_log(copy):
    before = copy.results()
    copy.edit("src/otdid/paper/survey/effects.py", "    study, rows =", "    breakpoint()\n    study, rows =")
    command = [sys.executable, "workflow/scripts/call.py", "--again", "logs/estimate_effects.log"]
    done = subprocess.run(command, cwd=copy.path, input="p len(outcomes)\ncontinue\n", capture_output=True, text=True)
    assert "(Pdb) 391" in done.stdout
    assert copy.results() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os.killpg(0, signal.SIGINT)", "Stopped."),
        ("os.kill(os.getpid(), signal.SIGKILL)", "Run again with fewer --cores"),
        ("raise OSError(errno.ENOSPC, 'No space left on device')", "Make room on the disk"),
    ],
    ids=["Ctrl-C", "killed", "full disk"],
)
def test_a_run_that_is_cut_short_says_why_once(fresh, fault, message):
    code = f"import errno, os, signal, time\ndef causal_model():\n    {fault}\n    time.sleep(60)\n"
    (fresh.path / "src/otdid/paper/exhibits/model.py").write_text(code)
    output = fresh.cold().run("figure1", fails=True)
    assert output.count(message) == 1
    assert "call.py" not in output
