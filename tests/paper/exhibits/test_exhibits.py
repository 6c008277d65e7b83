import re
import shutil
import subprocess

import pandas as pd
import pytest
from clones import ROOT
from conftest import unavailable

from otdid.output import latex
from otdid.output.typeset import Table, number

AWKWARD = Table(pd.DataFrame(), ["a_b & 5%", "<i>"], [[r"[1] \input{x} $ # ~ ^", "x|y"]], "√ − é")


def test_every_figure_and_table_is_built_in_every_format(built):
    for k in range(1, 9):
        assert {file.suffix for file in built.path.glob(f"figures/figure{k}_*")} == {".pdf", ".png"}
    for k in range(1, 6):
        assert {file.suffix for file in built.path.glob(f"results/tables/table{k}_*")} >= {".csv", ".md", ".tex"}


@pytest.mark.parametrize("points", [10, 12])
def test_the_latex_tables_fit_a_standard_article(points, tmp_path, extended):
    """Those of this run, and the committed ones, which have the real numbers of rows and digits."""
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not installed")
    files = [*extended.path.glob("results/tables/*.tex"), *ROOT.glob("results/reference/tables/*.tex")]
    tall = latex.table(["Name", "Value"], [["A label of many words " * 6, "1"]] * 50, "A note.", stubs=1)
    tables = [AWKWARD.latex(), tall, *(file.read_text() for file in files)]
    placed = [table if "outside any table" in table else f"\\begin{{table}}\n{table}\\end{{table}}" for table in tables]
    body = "\\clearpage\n".join(placed)
    preamble = rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, capture_output=True, text=True, input="")
    assert done.returncode == 0, done.stdout
    assert re.findall("Overfull.*|Float too large.*", done.stdout) == []


def test_text_stays_text():
    assert "<i>" not in AWKWARD.html()
    assert len(re.findall(r"(?<!\\)\|", AWKWARD.markdown().splitlines()[2])) == 3


def test_another_processors_last_bit_changes_no_printed_digit():
    assert len({number(0.525 + noise) for noise in (-1e-15, 0, 1e-15)}) == 1


def test_a_table_too_wide_for_any_type_is_split_and_loses_no_cell():
    cells = [f"{k}.2345678" for k in range(14)]
    text = Table(pd.DataFrame(), ["Row", *(f"Column {k}" for k in range(14))], [["mine", *cells]], "").latex()
    assert text.count("mine") == text.count(r"\toprule") > 1
    assert re.findall(r"\d+\.2345678", text) == cells


def test_the_tables_data_have_the_published_value_beside_ours(built):
    table2 = built.read("results/tables/table2_average_effects.csv").set_index(["recipe", "quantity", "outcome"])
    row = table2.loc["paper", "ot", "ft"]
    assert row[["published_estimate", "published_ci_low", "published_ci_high"]].tolist() == [3.07, 2.00, 4.67]
    assert row["interval"] == "ours, uncorrected"
    for name in ("1", "3", "5", "A1", "A2", "A3", "A5", "A6", "A9", "A10", "A23"):
        (file,) = built.path.glob(f"results/tables/table{name}_*.csv")
        published = pd.read_csv(file).filter(like="published_")
        assert published.size
        assert published.notna().any().all()
