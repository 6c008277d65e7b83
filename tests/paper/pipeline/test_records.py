"""Nothing stale passes as current."""

import json
import os
import subprocess
import sys

import pytest
from clones import ROOT, Clone

from otdid.paper.pipeline import records


@pytest.mark.parametrize(
    ("before", "now", "cause"),
    [
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}, "the keys of options are in another order"),
        ({"deep": {"a": 1, "b": 2}}, {"deep": {"b": 2, "a": 1}}, "the keys of deep are in another order"),
        ({"treated": 1}, {"treated": True}, "treated is true, and was 1"),
        ({}, {"unit": None}, "unit is null, and was not set"),
    ],
)
def test_settings_that_python_holds_equal_can_differ(before, now, cause):
    assert list(records._other_values({"options": now}, {"options": before})) == [cause]


def job(folder, turn, settings):
    """Run a job as the run with that number would."""
    call = {"function": "paper.pipeline.settings:as_json", "arguments": {"settings": settings}, "outputs": ["a.json"]}
    call |= {"idle": {}, "files": {}, "inputs": [], "opens": [], "code": [], "software": {}}
    command = [sys.executable, ROOT / "workflow/scripts/call.py", "logs/a.log"]
    environment = os.environ | {records.TURN: str(turn)}
    subprocess.run(command, input=json.dumps(call), text=True, cwd=folder, env=environment, capture_output=True)
    return json.loads((folder / "a.json").read_text())


def test_a_job_that_outlives_its_run_leaves_a_later_answer_alone(tmp_path, monkeypatch):
    (tmp_path / "logs").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(records.TURN, "0")
    records.start_run()
    records.start_run()
    assert job(tmp_path, 2, {"seed": 2}) == {"seed": 2}
    assert job(tmp_path, 1, {"seed": 1}) == {"seed": 2}
    assert "A later run has written" in (tmp_path / "logs/a.log").read_text()

    (records.FOLDER / "turns.lock").unlink()  # then the count starts again, and must not block the next run
    records.start_run()
    assert job(tmp_path, 1, {"seed": 3}) == {"seed": 3}


def test_each_run_has_a_later_turn(copy, monkeypatch):
    copy.run("figure1", "--force")
    monkeypatch.chdir(copy.path)
    assert [records.of(f"figures/{name}.png")["turn"] for name in ("figure7_unit_effects", "figure1_causal_model")] == [
        1,
        2,
    ]


@pytest.mark.slow
def test_a_studys_sum_follows_the_order_of_its_outcomes(tmp_path):
    """DiD's effects are 4 on a and 0 on b."""
    clone = Clone.fresh(tmp_path)
    (tmp_path / "wide.csv").write_text("g,a0,a1,b0,b1\n0,1,2,1,2\n0,2,3,2,3\n1,1,6,1,2\n1,2,7,2,3\n")
    for outcomes, expected in (("b: [b0, b1], a: [a0, a1]", 2), ("a: [a0, a1], b: [b0, b1]", 4)):
        options = "group: g, methods: did, draws: 0, progress: false, combine: {sum: [1, 0.5]}"
        (tmp_path / "mine.yaml").write_text(f"studies: {{s: {{file: wide.csv, outcomes: {{{outcomes}}}, {options}}}}}")
        clone.run("studies", "--configfile", "mine.yaml")
        assert clone.read("results/studies/s/combined.csv")["estimate"].item() == expected


def test_a_title_that_pandas_would_take_for_a_gap_or_a_spreadsheet_for_a_formula_stays_text(copy):
    copy.configure(what_if={"a": {"title": "1.#IND"}, "e1": {"title": "+10% noise"}})
    output = copy.run("what_if")
    assert "1.#IND (nothing changed)" in output
    assert "\n+10% noise (nothing changed)" in output
    for file in ("results/what_if.csv", "results/what_ifs/own.e1.csv"):
        assert copy.read(file)["title"].iloc[-1] == "'+10% noise"
    assert "1.#IND" in (copy.path / "results/what_if.md").read_text()


@pytest.mark.parametrize(("second", "is_mixed"), [("old", False), (None, False), ("new", True)])
def test_parts_that_read_different_data_are_not_joined(monkeypatch, second, is_mixed):
    read = {"first.csv": {"data.csv": "old"}, "second.csv": {"data.csv": second}}
    monkeypatch.setattr(records, "of", lambda file: {"outputs": {file: None}, "read": read[file]})
    assert any("data.csv was edited" in text for text in records.untrusted(read)) == is_mixed
