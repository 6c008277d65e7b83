"""The command line, and studies in the workflow's config."""

import io
import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from clones import Clone
from conftest import STORES, fit
from pandas.testing import assert_frame_equal

import otdid
from otdid.cli import main
from otdid.examples import staggered
from otdid.output import export

OPTIONS = ["--outcomes", "ft,pt", "--group", "region", "--time", "wave", "--unit", "store", "--treated", "north"]


@pytest.fixture
def run(stores, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    stores.to_csv("stores.csv", index=False)

    def command(*arguments, file="stores.csv", status=0):
        assert main(["estimate", file, *OPTIONS, "--draws", "40", *arguments]) == status
        return capsys.readouterr()

    return command


def test_csv_is_the_effects_alone_and_the_rest_goes_to_standard_error(run, stores):
    out, err = run("--format", "csv", "--interval-form", "symmetric", "--level", "0.99")
    expected = fit(stores, draws=40, interval_form="symmetric", level=0.99)
    assert_frame_equal(pd.read_csv(io.StringIO(out)), expected.effects)
    assert "120 used, 0 dropped" in err
    assert "Warning: 40 draws are too few" in err


def test_json_has_null_where_there_is_no_interval(run, stores):
    found = json.loads(run("--format", "json", "--draws", "0").out)
    assert found["effects"][0] == fit(stores).effects.iloc[0].to_dict() | dict.fromkeys(
        ["ci_low", "ci_high", "p_value", "std_error"]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--group", "regoin"], "Did you mean"), (["--out", "stores.csv"], "is a file"), (["--joint"], "--out")],
)
def test_an_error_is_one_message(run, arguments, message):
    out, err = run(*arguments, status=2)
    assert not out
    assert err.count("\n") == 1
    assert message in err


@pytest.mark.usefixtures("undrawn")
def test_too_long_a_name_is_one_message_and_the_result_is_still_shown(run):
    out, err = run("--out", "a" * 300, status=2)
    assert "DiD" in out
    assert err.endswith("File name too long. Choose a shorter name.\n")
    assert "File name too long" in run(file="a" * 300, status=2).err


@pytest.mark.usefixtures("undrawn")
def test_a_tilde_is_the_home_folder_unless_it_only_starts_a_name(run, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.copy("stores.csv", "~stores.csv")
    run("--draws", "0", "--methods", "did", "--out=~new", file="~stores.csv")
    assert (tmp_path / "~new/effects.csv").exists()
    assert run("--draws", "0", file="~/stores.csv").out == run("--draws", "0").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "status", "message"),
    [
        ("os.killpg(0, signal.SIGINT)", 130, "otdid: stopped"),
        ("os.kill(os.getpid(), signal.SIGKILL)", 2, "otdid: error: A worker process was killed"),
    ],
    ids=["Ctrl-C", "killed"],
)
def test_a_stop_among_the_workers_is_one_message(stores, tmp_path, stop, status, message):
    stores.to_csv(tmp_path / "stores.csv", index=False)
    program = f"""
import os, signal, sys, time
from otdid import cli
from otdid.inference import refits
def batch(studies, fitter, marker, numbers):
    if numbers[0] == 0:
        {stop}
    time.sleep(60)
refits._batch = batch
sys.exit(cli.main())
"""
    command = [sys.executable, "-c", program, "estimate", "stores.csv", *OPTIONS, "--cores", "2", "--out", "new"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, start_new_session=True)
    assert (done.returncode, done.stderr.count("\n")) == (status, 1), done.stderr
    assert done.stderr.startswith(message)
    assert not (tmp_path / "new").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_a_full_disk_under_the_output_is_one_message(monkeypatch, capsys):
    with open("/dev/full", "w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert main(["example"]) == 2
    assert capsys.readouterr().err.endswith("No space left on device. Make room on the disk, and run again.\n")


def test_out_writes_tables_and_figures_in_which_names_stay_text(run, stores, tmp_path):
    stores.rename(columns={"ft": "=1+$x^$"}).assign(store="@" + stores["store"].astype(str)).to_csv("odd.csv")
    run("--outcomes", "=1+$x^$,pt", "--out", "a b/c", "--joint", file="odd.csv")
    folder = tmp_path / "a b/c"
    assert {"joint.pdf", "quantiles.png", "functionals.csv", "summary.txt"} <= {f.name for f in folder.iterdir()}
    assert pd.read_csv(folder / "unit_effects.csv").iloc[0, 1:3].tolist() == ["'@2", "'=1+$x^$"]
    assert pd.read_csv(folder / "counterfactual_ot.csv").columns[0] == "'=1+$x^$"


@pytest.mark.usefixtures("undrawn")
def test_out_replaces_its_own_files_and_no_others(run, tmp_path):
    (tmp_path / "effects.csv").write_text("mine")
    assert "already holds effects.csv" in run("--out", ".", status=2).err
    assert (tmp_path / "effects.csv").read_text() == "mine"
    run("--out", "new")
    run("--out", "new", "--methods", "did")
    assert set(pd.read_csv("new/effects.csv")["method"]) == {"did"}


@pytest.mark.usefixtures("undrawn")
def test_out_removes_an_earlier_runs_files_but_none_that_a_user_added_or_changed(run, tmp_path):
    run("--out", "new")
    for name in ("functionals.csv", "counterfactual_cic.csv"):
        (tmp_path / "new" / name).write_text("mine")
    run("--out", "new", "--methods", "did")
    assert {path.name for path in tmp_path.glob("new/counter*")} == {"counterfactual_cic.csv", "counterfactual_did.csv"}
    assert "already holds functionals.csv" in run("--out", "new", "--joint", "--methods", "did", status=2).err
    assert (tmp_path / "new/functionals.csv").read_text() == "mine"


@pytest.mark.parametrize("damage", ["", '{"version": 2, "fi', "[]", '{"files": {"summary.txt": 3}}'])
def test_a_damaged_record_still_protects_an_edited_file(damage, tmp_path):
    export.write(contents := {"summary.txt": b"Panel. Before: 1", "a.csv": b"a"}, tmp_path)
    (tmp_path / "summary.txt").write_text("Panel. Before: 1. My notes")
    (tmp_path / export.RECORD).write_text(damage)
    with pytest.raises(otdid.InputError, match=r"holds summary.txt, .*is damaged"):
        export.write(contents, tmp_path)
    (tmp_path / "summary.txt").rename(tmp_path / "mine.txt")
    export.write(contents, tmp_path)
    assert "My notes" in (tmp_path / "mine.txt").read_text()


@pytest.mark.parametrize("writes", range(4))
def test_a_save_that_is_cut_off_in_any_write_leaves_a_folder_that_the_next_accepts(tmp_path, monkeypatch, writes):
    export.write({"a": b"old", "gone": b"old"}, tmp_path)
    write, count = Path.write_bytes, itertools.count()

    def cut_off(path, content):
        is_last = next(count) == writes
        write(path, content[:2] if is_last else content)
        if is_last:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", cut_off)
        with pytest.raises(KeyboardInterrupt):
            export.write({"a": b"second", "b": b"second"}, tmp_path)
    export.write({"a": b"third"}, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"a", export.RECORD}


def test_a_folder_of_the_first_release_is_taken_over(stores, tmp_path, request):
    """That release wrote fewer files, without std_error and without a record of them."""
    for name, content in fit(stores).files(joint=True).items():
        if not name.startswith(("joint_tests", "covariance", "region")):  # which came later
            (tmp_path / name).write_bytes(content)
    pd.read_csv(tmp_path / "effects.csv").drop(columns="std_error").to_csv(tmp_path / "effects.csv", index=False)
    (tmp_path / "dominance.csv").write_text("mine")
    request.getfixturevalue("undrawn")  # from here on, as the old figures are known by their contents
    written = fit(stores, outcomes="ft", methods="did").save(tmp_path)
    assert {path.name for path in set(tmp_path.iterdir()) - set(written)} == {".otdid.json", "dominance.csv"}


def test_a_workflow_study_of_the_second_release_is_taken_over(tmp_path, request):
    """Its folder had no record, and no covariance."""
    study = otdid.event_study(staggered(90), "ft", "adopted", "year", unit="store", draws=0)
    for name, content in study.files().items():
        if not name.startswith(("by_", "tests", "cic_bounds", "joint_tests")):  # which came later
            (tmp_path / name).write_bytes(content)
    (tmp_path / "notes.txt").write_text("mine")
    request.getfixturevalue("undrawn")
    study = otdid.event_study(staggered(60), "ft", "adopted", "year", unit="store", draws=5)
    written = study.save(tmp_path)
    assert {path.name for path in set(tmp_path.iterdir()) - set(written)} == {".otdid.json", "notes.txt"}
    assert_frame_equal(pd.read_csv(tmp_path / "overall.csv"), study.overall)


def test_an_event_study_from_the_command_line(tmp_path, capsys):
    staggered(90).to_csv(file := tmp_path / "years.csv")
    options = "--outcomes ft --cohort adopted --time year --unit store --controls never --draws 9 --format csv"
    options += " --window -3,2 --balanced --anticipation 1"
    assert main(["event-study", str(file), *options.split(), "--out", str(tmp_path / "out")]) == 0
    design = {"controls": "never", "window": (-3, 2), "balanced": True, "anticipation": 1}
    expected = otdid.event_study(staggered(90), "ft", "adopted", "year", unit="store", draws=9, **design)
    assert_frame_equal(pd.read_csv(io.StringIO(capsys.readouterr().out)), expected.effects)
    assert_frame_equal(pd.read_csv(tmp_path / "out/pre_tests.csv"), expected.pre_tests)
    assert (tmp_path / "out/effects.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_study_in_the_config_runs_and_reruns_with_its_file(stores, tmp_path):
    clone, file = Clone.fresh(tmp_path), "my {data} $HOME's; stores.csv"
    clone.configure(studies={"mine": STORES | {"file": file, "draws": 40}})
    assert "studies.mine.file: there is no file" in clone.run("studies", fails=True)
    stores.to_csv(tmp_path / file, sep=";", decimal=",")
    clone.run("studies")
    assert_frame_equal(clone.read("results/studies/mine/effects.csv"), fit(stores, draws=40).effects)
    stores[:100].to_csv(tmp_path / file)
    assert clone.planned("studies") == {"estimate_study"}
    assert "estimate_study" in clone.planned()

    (mine := tmp_path / "results/studies/mine/notes.txt").write_text("mine")
    clone.run("results/studies/mine")
    assert_frame_equal(clone.read("results/studies/mine/effects.csv"), fit(stores[:100], draws=40).effects)
    assert mine.read_text() == "mine"

    shutil.rmtree(tmp_path / ".snakemake")
    stores[:80].to_csv(tmp_path / file)
    assert clone.planned("studies") == {"estimate_study"}


@pytest.mark.slow
def test_a_studys_missing_file_stops_that_study_alone(tmp_path):
    clone, options = Clone.fresh(tmp_path), {"outcomes": "ft", "cohort": "adopted", "time": "year", "draws": 9}
    options |= {"window": [-3, 2], "balanced": True, "anticipation": 1}
    staggered(90).to_csv(tmp_path / "years.csv")
    clone.configure(studies={"gone": STORES | {"file": "gone.csv"}, "years": options | {"file": "years.csv"}})
    assert "studies.gone.file: there is no file" in clone.run("studies", fails=True)
    expected = otdid.event_study(staggered(90), **options).effects
    assert_frame_equal(clone.read("results/studies/years/effects.csv"), expected)
    clone.run("table4")
