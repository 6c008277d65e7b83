"""The workflow when the survey has to be downloaded, and when it cannot be."""

import os
import signal
import time

import pytest
import warm
from clones import Clone
from servers import serving

pytestmark = pytest.mark.slow


@pytest.fixture
def files():
    return {}


@pytest.fixture
def clone(tmp_path, files):
    with serving(files) as address:
        clone = Clone.fresh(tmp_path)
        clone.configure(survey={"sources": [f"{address}/first", f"{address}/mirror"]})
        yield clone


@pytest.fixture
def another_python():
    """One that shares neither the order of its sets nor an unseeded generator with the one that made `built`."""
    with warm.python() as program:
        yield program


def kill_a_run(clone):
    process = clone.cold().start("table1")
    while process.poll() is None and len(list(clone.path.glob("logs/simulate_*/*.log"))) < 3:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()


def test_a_troubled_run_ends_with_the_results_of_a_smooth_one(built, clone, files, survey_bytes, another_python):
    """It is killed, resumes on one core without the survey, says what is missing, and gets it at the next try."""
    clone.python = another_python
    kill_a_run(clone)
    assert 0 < len(clone.results()) < len(built.results())

    (clone.path / "results/tables").mkdir(exist_ok=True)
    (clone.path / "results/tables/table2_average_effects.csv").write_text("old")
    notice = clone.run("--cores", "1").partition("THE REPLICATION IS INCOMPLETE")[2]
    assert "Figure 5, Figure 7, Figure 8, Table 2, Table 5" in notice
    assert "data/raw/" in notice
    assert "not computed here, are in results/reference" in notice
    assert "left from an earlier run" in notice
    assert "results/tables/table2_average_effects.*" in notice
    assert {file.name[6] for file in clone.path.glob("figures/figure?_*.png")} == set("12346")
    assert not list(clone.path.glob("data/**/*.dat"))
    assert set(clone.read("results/audit.csv").query("exhibit == 'Table 2'")["verdict"]) == {"not_run"}
    top = (clone.path / "results/report.html").read_text().partition("<h2")[0]
    assert "This replication is incomplete" in top
    assert "not computed here" in top
    assert clone.read("results/scorecard.csv")["reproduces"].tolist()[:6] == ["not run"] * 6

    files["mirror"] = survey_bytes
    second = clone.run("--cores", "1")
    assert "INCOMPLETE" not in second
    assert "Simulate bivariate" not in second
    assert len(list(clone.path.glob("figures/figure?_*.png"))) == 8
    assert "is incomplete" not in (clone.path / "results/report.html").read_text()
    assert {path: found for path, found in clone.results().items() if "no_survey" not in path} == built.results()


@pytest.mark.parametrize("arguments", [["table2"], ["card_krueger"], ["--config", "require_survey=true"]], ids=str)
def test_asking_for_the_survey_makes_its_absence_an_error(clone, arguments):
    assert "no source gave it" in clone.run(*arguments, fails=True)


def test_a_download_with_the_wrong_hash_is_named_and_never_kept(clone, files):
    files["first"] = b"1 2 3\n"
    assert "SHA-256" in clone.run("table2", fails=True)
    assert [file.name for file in clone.path.glob("data/raw/**/[!.]*") if file.is_file()] == ["unavailable.txt"]


def test_forcing_every_rule_offline_loses_no_survey(clone, files, survey_bytes):
    files["first"] = survey_bytes
    clone.run("data/clean/outcomes.csv")
    files.clear()
    clone.run("data/clean/outcomes.csv", "--forceall")
    assert (clone.path / "data/raw/verified/public.dat").read_bytes() == survey_bytes


def test_a_local_file_with_the_wrong_hash_is_an_error_and_is_kept(clone):
    file = clone.path / "data/raw/public.dat"
    file.parent.mkdir(parents=True)
    file.write_text("1 2 3\n")
    assert "SHA-256" in clone.run(fails=True)
    assert file.read_text() == "1 2 3\n"
