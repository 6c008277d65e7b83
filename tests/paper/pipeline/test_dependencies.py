"""A job's record names all the code that the job loads."""

import re
import subprocess
import sys

import pytest
from clones import ROOT

from otdid.paper.pipeline import catalogue, dependencies, records

CALLS = [*ROOT.glob("workflow/rules/*.smk"), ROOT / catalogue.FILE]
MODULES = sorted({name for file in CALLS for name in re.findall(r"\b((?:\w+\.)+\w+):[a-z]\w+", file.read_text())})
# Each module is imported afresh, but the libraries only once.
LOADED = """
import importlib, sys
for module in sys.argv[1:]:
    importlib.import_module(f"otdid.{module}")
    ours = [name for name in sys.modules if name.partition(".")[0] == "otdid"]
    print(*(sys.modules.pop(name).__file__.rpartition("/otdid/")[2] for name in ours))
"""


def declared(source, module):
    return {str(file.relative_to(source / "otdid")) for file in dependencies.closure(source, module)}


@pytest.mark.slow
def test_every_job_loads_only_its_declared_code():
    done = subprocess.run([sys.executable, "-c", LOADED, *MODULES], capture_output=True, text=True, check=True)
    assert len(MODULES) > 34
    for module, loaded in zip(MODULES, done.stdout.splitlines(), strict=True):
        assert set(loaded.split()) <= declared(ROOT / "src", module), module


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("from . import near", {"a/near.py"}),
        ("from .near import X", {"a/near.py"}),
        ("from ..b.far import *", {"b/far.py", "b/__init__.py", "b/shared.py"}),
        ("def f():\n    import otdid.b.far as far", {"b/far.py", "b/__init__.py", "b/shared.py"}),
        ("try:\n    pass\nexcept OSError:\n    from . import near", {"a/near.py"}),
        ("try:\n    pass\nfinally:\n    from . import near", {"a/near.py"}),
        ("match 1:\n    case 1:\n        if 0: pass\n        else: from . import near", {"a/near.py"}),
        ("import numpy", set()),
        ("import otdid", None),
        ("from otdid import estimate", None),
    ],
)
def test_every_kind_of_import_is_followed(tmp_path, statement, expected):
    """None stands for the whole package."""
    files = dict.fromkeys(["__init__.py", "errors.py", "a/__init__.py", "b/far.py", "b/shared.py", "unused.py"], "")
    files |= {"a/job.py": statement, "a/near.py": "X = 1", "b/__init__.py": "from . import shared"}
    for name, text in files.items():
        (tmp_path / "otdid" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "otdid" / name).write_text(text)
    found = declared(tmp_path, "a.job") - {"__init__.py", "errors.py", "a/__init__.py", "a/job.py"}
    assert found == (
        {"a/near.py", "b/far.py", "b/__init__.py", "b/shared.py", "unused.py"} if expected is None else expected
    )


def test_the_papers_exhibits_rest_on_nothing_in_the_audit_and_on_no_optional_map(built, monkeypatch):
    monkeypatch.chdir(built.path)
    exhibits = [each.outputs[0] for each in catalogue.load(ROOT / catalogue.FILE) if each.part == "paper"]
    files = {file for job in records.upstream(exhibits) for file in job["code"]}
    assert "src/otdid/estimators/paper_methods.py" in files
    assert not [file for file in files if re.search("/audit/|/evidence/|optional_maps", file)]
