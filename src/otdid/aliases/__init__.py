"""What earlier releases' callers still use: old import paths here, and the code that only they reach in `retired`.

`import otdid` installs the finder below. Nothing else in the package imports this folder.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A released module, and the modules that hold its names now.
MOVED = {
    "analysis": ["analysis.two_periods"],
    "analysis.answer": ["analysis.base_result", "analysis.steps"],
    "analysis.base_result": ["analysis.steps"],
    "analysis.result": ["analysis.two_period_result"],
    "contrasts": ["inference.sampling"],
    "analysis.diagnostics": ["analysis.group_checks", "analysis.unit_checks"],
    "design.selection": ["design.regressors"],
    "diagnostics": ["analysis.diagnostics", "analysis.group_checks", "analysis.unit_checks"],
    "discrete": ["estimators.bounds"],
    "estimators": ["estimators.counterfactual", "estimators.paper_methods"],
    "export": ["output.export"],
    **{f"extensions.{name}": ["aliases.retired_simulations"] for name in ("comparison", "coverage", "designs")},
    "files": ["analysis.from_file"],
    "inference": ["inference.intervals", "inference.ranges", "inference.sampling"],
    "inference.blocks": ["inference.strata"],
    "inference.draws": ["inference.sampling"],
    "inference.intervals": ["inference.ranges"],
    "inference.parallel": [],
    "maps": ["estimators.optional_maps", "estimators.gaussian_map"],
    "methods": ["estimators.fitter"],
    "names": ["output.names"],
    "output.latex": ["output.latex_letters"],
    "output.typeset": ["output.latex", "output.latex_letters"],
    "output.plots": ["output.event_plot"],
    "paper.audit.compare": ["paper.published"],
    "paper.covariates": ["paper.survey.covariates"],
    "paper.designs": ["paper.simulations.designs"],
    "paper.download": ["paper.survey.download"],
    "paper.effects": ["paper.survey.effects"],
    "paper.evidence.second_controls": ["aliases.retired_checks"],
    "paper.evidence.specifications": ["aliases.retired_checks"],
    "paper.intervals": ["paper.survey.intervals"],
    "paper.report.topics.extensions": ["aliases.retired_topics"],
    "paper.resampling": ["paper.survey.subsamples", "paper.evidence.coverage"],
    "paper.simulation": ["paper.simulations.scores"],
    "paper.summaries": ["paper.simulations.summaries"],
    "paper.survey": ["paper.survey.cleaning"],
    "paper.survey.subsamples": ["paper.evidence.coverage"],
    "paper.units": ["paper.survey.unit_effects"],
    "paper.vocabulary": ["paper.constants"],
    "parallel": [],
    "plots": ["output.plots"],
    "result": ["analysis.two_period_result", "inference.contrasts"],
    "scaling": ["estimators.scaling"],
    "simulated": ["examples"],
    "study": ["inference.blocks", "inference.strata"],
    "style": ["output.style"],
    "summary": ["output.summary"],
    "support": ["estimators.support"],
    "tables.columns": ["design.numeric"],
    "paper.exhibits.extensions": ["extensions.exhibits"],
    "paper.exhibits.typeset": ["output.typeset", "output.latex", "output.latex_letters"],
    "paper.exhibits.users": ["extensions.users_exhibits"],
    "paper.exhibits.reasons": ["paper.exhibits.evidence"],
    "paper.reasons.specifications": ["aliases.retired_checks"],
}
# A released folder, with the folders that have its files now under the same names.
FOLDERS = {
    "tables": {
        "readers": "columns delimited frames headers r_files reading unpacking workbooks",
        "design": "adoption coding cohorts layout numeric panels periods selection",
    },
    "trials": {"extensions": "adjusting event_studies"},
    "paper.extensions": {"extensions": "comparison coverage designs questions rate"},
    "paper.reasons": {"paper.evidence": "coverage in_text level_curves other_ties overlap specifications ties"},
}
for folder, homes in FOLDERS.items():
    MOVED[folder] = []
    for home, files in homes.items():
        for file in files.split():
            now = f"{home}.{file}"  # which may have moved on in its turn
            MOVED[f"{folder}.{file}"] = [now, *MOVED.get(now, []), *MOVED.get(f"{folder}.{file}", [])]
# Released functions that the package no longer uses, by the module that had them, with their names in `retired`.
FUNCTIONS = {
    "analysis.answer": {"Answer": "BaseResult"},
    "contrasts": {"part": "part", "contrast": "contrast"},
    "analysis.placebo": {name: name for name in ("KEEP_DEPENDENCE", "KEEP_SHAPE")},
    "estimators.fitter": {name: name for name in ("JOINT", "SEPARATE", "NAMES")},
    "methods": {name: name for name in ("JOINT", "SEPARATE", "NAMES")},
    "export": {"files": "files"},
    "inference": {"subsample": "subsample", "estimated_rate": "estimated_rate"},
    "inference.draws": {"subsample": "subsample", "estimated_rate": "estimated_rate"},
    "inference.parallel": {"subsample": "subsample_on_cores", "each_draw": "on_cores"},
    "inference.sampling": {"part": "part", "contrast": "contrast"},
    "paper.effects": {"by_default": "retired_checks.by_default"},
    "paper.evidence.limits": {
        "by_units": "retired_simulations.by_units",
        "by_outcomes": "retired_simulations.by_outcomes",
        "simulate": "retired_simulations.simulate_limits",
    },
    "paper.survey.effects": {"by_default": "retired_checks.by_default"},
    "paper.what_if.significance": {"RULE": "retired_checks.SIGNIFICANCE_RULE"},
    "parallel": {"subsample": "subsample_on_cores"},
    "plots": {"draw": "plot"},
    "readers.columns": {"without": "without"},
    "tables.columns": {"without": "without"},
    "summary": {"data": "describe_data", "estimates": "describe_effects", "cautions": "describe_cautions"},
    "transport.subsets": {"destinations": "destinations"},
}
# The same for methods, by the module and name of their class.
METHODS = {
    "estimators.fitter": {"Fitter": {"fit": "fit"}},
    "inference.blocks": {"Study": {"draw": "draw"}},
    "inference.sampling": {"Sampling": {"effects": "effects", "each_draw": "each_draw"}},
}


def _retired(name: str) -> Any:
    module, _, own = name.rpartition(".")
    return getattr(import_module(f"otdid.aliases.{module or 'retired'}"), own)


def forwarding(module: str) -> Callable[[str], Any]:
    """A `__getattr__` that finds the released names of `module`, and imports nothing until one is asked for."""
    old = module.removeprefix("otdid.")

    def find(name: str) -> Any:
        own, functions = vars(sys.modules[module]), FUNCTIONS.get(old, {})
        if name in functions:
            return _retired(functions[name])
        # `from package import file` asks here first, and must not load the package's other files.
        is_file = f"{old}.{name}" in MOVED or PathFinder.find_spec(name, own.get("__path__", []))
        if not is_file and (name == "__all__" or not name.startswith("__")):
            names = own
            for home in MOVED.get(old, []):
                names = vars(import_module(f"otdid.{home}")) | names
            if name == "__all__":
                files = [file for listed in FOLDERS.get(old, {}).values() for file in listed.split()]
                return [each for each in [*names, *functions, *files] if not each.startswith("_")]
            if name in names:
                return names[name]
        elif f"{old}.{name}" in MOVED:
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Method:
    """A method that is loaded from `retired` when it is first used."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        return _retired(self.name).__get__(instance, owner)


class _Loader:
    """Loads a released module's file, if it still has one, and then gives it the names that have left it."""

    def __init__(self, usual: Any) -> None:
        self.usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self.usual, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self.usual:
            self.usual.exec_module(module)
        vars(module)["__getattr__"] = forwarding(module.__name__)
        for owner, methods in METHODS.get(module.__name__.removeprefix("otdid."), {}).items():
            for method, name in methods.items():
                setattr(getattr(module, owner), method, _Method(name))


class Finder:
    """Answers for the modules in the tables above, and for no others."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != "otdid" or old not in MOVED | FUNCTIONS | METHODS:
            return None
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin:  # a folder that is gone may have left its cache behind
            spec = ModuleSpec(name, None, is_package=old in FOLDERS)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


sys.meta_path.insert(0, Finder())
