"""What a rule's module really loads, and how much a reader of the paper's exhibits has to read."""

import subprocess
import sys

import pytest
from clones import ROOT

from otdid.paper.pipeline import catalogue, dependencies, records


@pytest.mark.parametrize(
    "module", ["simulations/scores", "survey/effects", "survey/intervals", "evidence/coverage", "exhibits/intervals"]
)
@pytest.mark.slow
def test_the_papers_jobs_load_only_their_declared_code_and_no_optional_map(module):
    script = (
        f"import sys, otdid.paper.{module.replace('/', '.')};"
        "print(*(m.__file__ for name, m in sys.modules.items() if name.startswith('otdid')), sep='\\n')"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    files = {line.rpartition("/otdid/")[2] for line in loaded.splitlines()}
    declared = {
        str(p).rpartition("/otdid/")[2] for p in dependencies.closure(ROOT / "src", f"paper.{module.replace('/', '.')}")
    }
    assert files <= declared
    assert not declared & {"estimators/optional_maps.py", "estimators/fitter.py", "output/plots.py"}


def test_the_papers_exhibits_rest_on_nothing_in_the_audit_and_on_little_code(built, monkeypatch):
    monkeypatch.chdir(built.path)
    exhibits = [each.outputs[0] for each in catalogue.load(ROOT / catalogue.FILE) if each.part == "paper"]
    files = {file for job in records.upstream(exhibits) for file in job["code"]}
    assert not [file for file in files if "/audit/" in file or "/evidence/" in file]
    assert sum(len((built.path / file).read_text().splitlines()) for file in files) <= 3900
