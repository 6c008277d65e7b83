"""Tables and files as a user passes them on."""

import csv
import errno
import io
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from conftest import fit, unavailable

import otdid
from otdid.examples import staggered
from otdid.output import export, latex_letters
from otdid.output.typeset import Table


def test_the_table_for_a_paper_gives_the_test_before_treatment_the_weights_and_the_warnings():
    frame = staggered(24).assign(people=lambda f: 1 + f["store"] % 3)
    study = otdid.event_study(frame, "ft", "adopted", "year", unit="store", weights="people", methods="did", draws=20)
    table = study.as_table()
    assert f"before treatment are zero: p = {study.pre_tests['p_value'].item():.3f} by DiD" in table
    assert "Weighted by: people." in table
    assert "gave 1 warning(s)" in table
    assert "warning" not in fit(otdid.example(), methods="did").as_table()


@pytest.mark.parametrize("name", ["a\r=1+1", "a\r\nb", 'a"\r\n"b', "a\nb"])
def test_a_line_end_in_a_name_stays_in_its_cell(name):
    text = export.as_csv(pd.DataFrame({name: [name, "x"], "y": [1, 2]}))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [[name, "y"], [name, "1"], ["x", "2"]]
    assert text.endswith("x,2\n")


def test_pdflatex_sets_every_character_for_which_no_other_engine_is_named(tmp_path):
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not installed")
    letters = [*map(chr, latex_letters.LATEX), *sorted(latex_letters.KNOWN), "CO₂ ≈ η²"]
    text = Table(pd.DataFrame(), ["a"], [[" ".join(letters)]], "").latex()
    assert "XeLaTeX" not in text
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{text}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-600:]
    assert "% pdflatex cannot set CYRILLIC" in Table(pd.DataFrame(), ["доход"], [["1"]], "").latex()


@pytest.mark.parametrize("room", range(6))
def test_a_full_disk_leaves_the_whole_of_the_old_result(tmp_path, monkeypatch, room):
    export.write({"a.csv": b"old", "b.png": b"old", "gone.csv": b"old"}, tmp_path)
    before, write, written = {file: file.read_bytes() for file in tmp_path.iterdir()}, Path.write_bytes, []

    def until_full(path, content):
        written.append(write(path, content[:1] if len(written) == room else content))
        if len(written) > room:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(otdid.InputError, match=r"No space left.*Make room"):
        export.write({"a.csv": b"new", "b.png": b"new", "c.csv": b"new"}, tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    modes = {"private.csv": 0o600, "shared.csv": 0o664, "read_only.csv": 0o444}
    export.write(dict.fromkeys(modes, b"old"), tmp_path)
    for name, mode in modes.items():
        (tmp_path / name).chmod(mode)
    written = export.write(dict.fromkeys(modes, b"new"), tmp_path)
    assert {file.name: file.stat().st_mode & 0o777 for file in written} == modes
    assert {file.read_bytes() for file in written} == {b"new"}
