"""Experiments as a referee runs them."""

import re

import pandas as pd
import pytest
import yaml
from clones import ROOT, Clone
from lettering import faults

from otdid.paper.exhibits import experiment_figures, experiment_tables
from otdid.paper.experiments import checks, measures, trials

GUIDE = (ROOT / "docs/experiments.md").read_text()
(OWN_CODE,) = re.findall(r"```python\n(.*?)```", GUIDE, re.S)


def listed_in(text):
    blocks = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", text, re.S))
    return {name: entry for block in blocks for name, entry in block.get("experiments", {}).items()}


def test_the_manuals_experiments_are_valid(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(OWN_CODE)
    for text in (GUIDE, (ROOT / "README.md").read_text()):
        assert len(listed_in(text)) > 1
        checks.check_all(listed_in(text))


@pytest.mark.slow
def test_a_referees_file_reruns_its_own_experiment_and_a_fault_loses_nothing(tmp_path):
    clone = Clone.fresh(tmp_path)
    assert "lists no experiment" in clone.run("experiments")
    (tmp_path / "mine.py").write_text(OWN_CODE)
    ours = {"design": "gradient", "n": [30, 60], "runs": 3, "draws": 4}
    clone.configure(experiments={"mine": listed_in(GUIDE)["mine"] | {"n": 60, "runs": 3}, "ours": ours})
    runs = tmp_path / "results/experiments/runs"
    runs.mkdir(parents=True)
    others = {"audit.where.1of9.csv", "own.notes.csv"}
    for name in {"own.mine.3of9.csv", "own.dropped.1of2.csv"} | others:
        (runs / name).touch()
    (runs.parent / "own.dropped.csv").touch()
    output = clone.run("experiments")
    assert sorted(file.name for file in runs.parent.glob("*.csv")) == ["own.mine.csv", "own.ours.csv"]
    current = {f"own.{name}.{part}of2.csv" for name in ("mine", "ours") for part in (1, 2)}
    assert {file.name for file in runs.iterdir()} == current | others
    assert "mine.py:five_nearest" in output
    assert "no finite mean" in output
    table = clone.read("results/experiments.csv")
    assert {"name", "method", "noise", "n", "measure", "value", "se", "runs"} <= set(table)

    clone.configure(experiments={"ours": ours | {"title": "In other words"}})
    assert clone.planned("experiments") == {"list_experiments", "draw_experiments"}
    clone.edit("mine.py", "[:, :5]", "[:, :5, 0]")
    output = clone.run("experiments", fails=True)
    assert re.search(r"experiments.mine \(.*IndexError.*\n.*mine.py, line 14, in five_nearest", output)
    pd.testing.assert_frame_equal(clone.read("results/experiments.csv"), table)
    assert "own.ours.1of2" not in clone.run("experiments", "-n")

    (tmp_path / "mine.py").unlink()
    assert "nothing was run" in clone.run("experiments", fails=True)
    assert clone.planned("figure1") == {"figure1"}


@pytest.mark.slow
def test_a_change_reruns_only_the_experiment_that_read_it_and_planning_runs_no_code(tmp_path):
    clone = Clone.fresh(tmp_path)
    lines = {"reads": "open('k.txt').read()", "plain": "", "starts": "import os; os.system('true')"}
    for name, line in lines.items():
        code = f"{line}\nopen('ran', 'w').close()\ndef draw(rng):\n    return rng.normal(size=(4, 9, 1))\n"
        (tmp_path / f"{name}.py").write_text(code)
    (tmp_path / "k.txt").write_text("1")
    clone.configure(experiments={name: {"design": f"{name}.py:draw", "methods": "did", "runs": 3} for name in lines})
    clone.run(*(f"results/experiments/own.{name}.csv" for name in lines))
    (tmp_path / "ran").unlink()
    (tmp_path / "k.txt").write_text("2")
    output = clone.run("experiments", "-n")
    assert set(re.findall(r"output: results/experiments/runs/own\.(\w+)", output)) == {"reads", "starts"}
    assert "reason: k.txt has changed" in output
    assert output.count("In starts, your code starts another process") == 1
    assert not (tmp_path / "ran").exists()


def test_a_users_experiment_is_no_part_of_the_replication(copy):
    copy.configure(experiments={"where": {"design": "tied", "n": 30, "runs": 3}})
    assert copy.planned("audit") == set()
    assert copy.planned() == {"run_experiments", "summarise_experiments", "list_experiments", "draw_experiments"}


def test_a_users_text_stays_text_and_no_lettering_collides(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a-b.py").write_text("def draw(rng, word):\n    return rng.normal(size=(4, 9, 1))\n")
    experiments = {
        "words": {"design": "a-b.py:draw", "word": ["=1+1", "$\\x$ <b>"], "runs": 3},
        "grid": {
            "design": "gradient",
            "n": list(range(10, 22)),
            "gap": [0, 1],
            "runs": 3,
            "draws": 2,
            "methods": "cic",
        },
    }
    found = measures.summarise(trials.run(experiments, "1of1", 0.95, 5, 0, "auto"))
    titles = {"words": "A long title that costs $5 or $6, and that goes on and on " * 3, "grid": "grid"}
    table = experiment_tables.listed(found, titles)
    assert table.data["word"].iloc[0] == "'=1+1"
    assert "<b>" not in table.html()
    assert faults(experiment_figures.along_the_grid(found, titles)) == []
