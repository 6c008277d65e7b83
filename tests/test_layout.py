"""Released import paths, and what a rule's module really loads."""

import subprocess
import sys
from importlib import import_module

import pytest
from clones import ROOT
from conftest import fit

from otdid import aliases
from otdid.paper.pipeline import dependencies

# A name or two that the first release had in each module that has since moved.
RELEASED = {
    "analysis": "estimate",
    "contrasts": "Sampling part between",
    "diagnostics": "stretches",
    "discrete": "cic_bounds ESTIMATES",
    "estimators": "Counterfactual ot cic did route average_effects brenier_images",
    "export": "as_csv files write",
    "files": "estimate_file run_study",
    "inference": "subsample estimated_rate Subsamples FORMS",
    "maps": "ot_local gaussian sinkhorn",
    "methods": "Fitter NAMES",
    "names": "label",
    "parallel": "subsample",
    "plots": "draw",
    "result": "Result",
    "scaling": "scales_of",
    "study": "Study",
    "style": "PrintFigure panels",
    "summary": "data estimates cautions",
    "support": "outside",
    "tables.columns": "numbers labels",
}


@pytest.mark.parametrize("module", sorted({*RELEASED, *aliases.MOVED}))
def test_a_released_path_still_has_its_names(module):
    starred = {}
    exec(f"from otdid.{module} import *", starred)
    for name in RELEASED[module].split():
        assert starred[name] is getattr(import_module(f"otdid.{module}"), name)
    assert not hasattr(import_module(f"otdid.{module}"), "never_released")


def test_released_functions_of_a_result_still_work(stores):
    from otdid import export, plots, summary

    result = fit(stores, methods="did")
    assert str(result).startswith(f"{summary.data(result)}\n\n{summary.estimates(result)}")
    assert len(plots.draw(result, "effects").axes) == 2
    assert export.files(result)["effects.csv"].decode() == export.as_csv(result.effects)


@pytest.mark.parametrize("module", ["simulation", "effects", "intervals", "reasons/coverage", "exhibits/intervals"])
def test_the_papers_jobs_load_only_their_declared_code_and_no_optional_map(module):
    script = (
        f"import sys, otdid.paper.{module.replace('/', '.')};"
        "print(*(m.__file__ for name, m in sys.modules.items() if name.startswith('otdid')), sep='\\n')"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    files = {line.rpartition("/otdid/")[2] for line in loaded.splitlines() if not line.endswith("__init__.py")}
    declared = {str(p).rpartition("/otdid/")[2] for p in dependencies.closure(ROOT / "src", f"paper/{module}.py")}
    assert files - declared <= {"aliases.py", "errors.py"}  # which `import otdid` itself loads
    assert not declared & {"estimators/optional_maps.py", "estimators/fitter.py", "output/plots.py"}
