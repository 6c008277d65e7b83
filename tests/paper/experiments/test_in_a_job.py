"""A user's code runs in a job as it would by hand, and the job's record holds what it read."""

import json
import os
import py_compile
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from clones import ROOT, Clone

from otdid.paper.pipeline import records

RUNNER = ROOT / "workflow/scripts/call.py"
DRAW = "\ndef draw(rng):\n    return rng.normal(size=(4, 10, 1))\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("logs").mkdir()


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith(".parquet"):
            pd.DataFrame({"k": [content]}).to_parquet(name)
        elif name.endswith(".feather"):
            pd.DataFrame({"k": [content]}).to_feather(name)
        else:
            Path(name).write_text(str(content))


def run(design="mine.py:draw", methods="did", python=None):
    experiments = {"mine": {"design": design, "methods": methods, "runs": 2}}
    arguments = {"experiments": experiments, "part": "1of1", "level": 0.95, "mesh_side": 5, "seed": 0, "solver": "auto"}
    job = {"function": "paper.experiments.trials:run", "arguments": arguments, "outputs": ["trials.csv"]}
    job |= {"idle": {}, "files": {}, "inputs": [], "opens": [], "code": [], "software": {}}
    subprocess.run([python or Clone.python, RUNNER, "logs/a.log"], input=json.dumps(job), text=True, check=True)
    return job


# A file, and a line that reads it.
READS = {
    "a.txt": "np.loadtxt('a.txt')",
    "b.csv": "pd.read_csv('b.csv')",
    "c.parquet": "pd.read_parquet('c.parquet')",
    "d.parquet": "import pyarrow.parquet as pq; pq.read_table('d.parquet')",
    "e.parquet": "pq.ParquetFile(Path('e.parquet')).read()",
    "f.parquet": "import pyarrow.dataset; pyarrow.dataset.dataset(['f.parquet']).to_table()",
    "table/year=1/g.parquet": "pd.read_parquet('table')",
    "h.feather": "import pyarrow.feather; pyarrow.feather.read_table('h.feather')",
    "i.txt": "pyarrow.memory_map('i.txt').read()",
    "j.txt": "pyarrow.OSFile('j.txt').read()",
    "k.csv": "import pyarrow.csv; pyarrow.csv.read_csv('k.csv')",
    "l.txt": "with suppress(FileExistsError): open('l.txt', 'x')\n    open('l.txt').read()",
    "helper.py": "import helper, otdid.examples",
    "tools/inner.py": "import tools.inner",
    "listed/m.txt": "[file.read_text() for file in Path('listed').glob('*.txt')]",
    "elsewhere/n.txt": "os.chdir('elsewhere'); open('n.txt').read(); os.chdir('..')",
}
# A file that is not there, a line that looks for it, and what changes when it appears.
LOOKS = [
    ("o.txt", "os.path.exists('o.txt')", "o.txt"),
    ("p.txt", "Path('p.txt').is_file()", "p.txt"),
    ("q.txt", "with suppress(OSError): open('q.txt')", "q.txt"),
    ("optional.py", "with suppress(ImportError): import optional", "optional.py"),
    ("listed/r.txt", "os.listdir('listed')", "listed/"),
    ("table/year=1/s.parquet", "pq.read_table('table')", "table/year=1/"),
]


@pytest.mark.parametrize("role", ["design", "rival"])
def test_each_file_that_the_code_reads_or_looks_for_is_in_the_record(role):
    lines = [
        *READS.values(),
        *(line for _, line, _ in LOOKS),
        "Path('scratch').write_text('1'); open('scratch').read()",
    ]
    top = "import os, numpy as np, pandas as pd\nfrom contextlib import suppress\nfrom pathlib import Path\n"
    body = "".join(f"    {line}\n" for line in lines)
    rival = f"def rival(before, after, treated):\n{body}    return after\n"
    code = top + (DRAW.replace("    return", f"{body}    return") if role == "design" else rival)
    write(dict.fromkeys(READS, "1\n") | {"mine.py": code})
    py_compile.compile("helper.py")
    job = run() if role == "design" else run("normal", "mine.py:rival")
    write({"unread.txt": 1, "unused.py": 1, "scratch": 2})
    os.utime("a.txt", (0, 0))
    assert records.changes(job) == []
    for file in [*READS, "mine.py"]:
        before = Path(file).read_bytes()
        Path(file).write_bytes(before + b" ")
        assert records.changes(job) == [f"{file} has changed"]
        Path(file).unlink()
        assert f"{file} is missing" in records.changes(job)
        Path(file).write_bytes(before)
    for file, _, changed in LOOKS:
        write({file: 1})
        assert records.changes(job) == [f"{changed} has changed"]
        Path(file).unlink()


POOL = """
import functools, multiprocessing

def twice(x):
    return 2 * x

@functools.cache
def two():
    with multiprocessing.get_context("{}").Pool(1) as pool:
        return pool.apply(twice, [1])

def draw(rng):
    return rng.normal(two(), size=(4, 10, 1))
"""


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import subprocess; subprocess.run(['true'])" + DRAW, "starts another process"),
        ("import os; os.system('true')" + DRAW, "starts another process"),
        (POOL.format("fork"), "starts another process"),
        ("import sqlite3; sqlite3.connect('data.db').close()" + DRAW, "opens a database"),
        ("from pyarrow.fs import LocalFileSystem" + DRAW, "names a FileSystem of Arrow's"),
        ("import pyreadstat" + DRAW, "loads the compiled code of pyreadstat"),
    ],
    ids=["subprocess", "system", "pool", "sqlite", "arrow", "compiled"],
)
def test_code_whose_reading_cannot_be_seen_is_never_current(code, cause):
    write({"mine.py": code})
    assert records.changes(run()) == [f"your code {cause}, so we cannot know what it reads, and it runs every time"]


@pytest.mark.slow
def test_a_new_python_can_import_the_design_and_its_libraries_load_as_usual():
    """Arrow and POT load much compiled code of other packages, which is no cause to run again."""
    libraries = "import pyarrow, ot.datasets; pyarrow.array(ot.datasets.make_1D_gauss(10, 5, 2))"
    write({"mine.py": POOL.format("spawn").replace("def two():", f"def two():\n    {libraries}")})
    (cause,) = records.changes(run(python=sys.executable))
    assert "starts another process" in cause


def test_a_file_that_is_edited_during_the_run_is_not_current_even_if_the_edit_is_undone():
    edits = "from pathlib import Path\nk = Path('k.txt')\nk.read_text()\nk.write_text('2')\nk.write_text('1')"
    write({"mine.py": edits + DRAW, "k.txt": 1})
    assert records.changes(run()) == ["k.txt was changed while the job ran"]


def test_a_moved_folder_runs_the_code_again(tmp_path, monkeypatch):
    write({"old/mine.py": DRAW, "old/logs/a.log": ""})
    monkeypatch.chdir("old")
    job = run()
    monkeypatch.chdir((tmp_path / "old").rename(tmp_path / "new"))
    assert records.changes(job) == ["your code ran in another folder, where its paths may have led to other files"]


def test_two_files_keep_their_own_helpers_and_folders_and_no_old_bytecode_is_run():
    """Each rival adds its helper's number and its folder's, and changes folder again whenever it is called."""
    rival = """
import os
os.chdir(os.path.dirname(__file__))

def rival(before, after, treated):
    import helper
    os.chdir("data")
    return after + helper.K + int(open("k.txt").read())
"""
    for name, k in (("a", 1), ("b", 2)):
        write({f"{name}/mine.py": rival, f"{name}/helper.py": "K = 0", f"{name}/data/k.txt": 10 * k})
        py_compile.compile(f"{name}/helper.py", invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)
        write({f"{name}/helper.py": f"K = {k}"})
    run("normal", ["control", "a/mine.py:rival", "b/mine.py:rival"])
    errors = pd.read_csv("trials.csv").groupby("method", sort=False)["error"].mean()
    assert (errors["control"] - errors).tolist() == pytest.approx([0, 11, 22])
