import re
import shutil
import subprocess

import pandas as pd
from conftest import unavailable

from otdid.output.typeset import Table, number

AWKWARD = Table(pd.DataFrame(), ["a_b & 5%", "<i>"], [[r"[1] \input{x} $ # ~ ^", "x|y"]], "√ − é")


def test_every_figure_and_table_is_built_in_every_format(built):
    for k in range(1, 9):
        assert {file.suffix for file in built.path.glob(f"figures/figure{k}_*")} == {".pdf", ".png"}
    for k in range(1, 6):
        assert {file.suffix for file in built.path.glob(f"results/tables/table{k}_*")} >= {".csv", ".md", ".tex"}


def test_the_latex_tables_compile(extended, tmp_path):
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not installed")
    tables = [AWKWARD.latex(), *(file.read_text() for file in extended.path.glob("results/tables/*.tex"))]
    body = "".join(rf"\begin{{table}}{chr(10)}{table}\end{{table}}\clearpage" for table in tables)
    preamble = r"\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, capture_output=True, text=True, input="")
    assert done.returncode == 0, done.stdout
    assert "Overfull \\hbox" not in done.stdout


def test_text_stays_text():
    assert "<i>" not in AWKWARD.html()
    assert len(re.findall(r"(?<!\\)\|", AWKWARD.markdown().splitlines()[2])) == 3


def test_another_processors_last_bit_changes_no_printed_digit():
    assert len({number(0.525 + noise) for noise in (-1e-15, 0, 1e-15)}) == 1
