"""Import paths of earlier releases. They keep working through this table; the package itself uses none of them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A released module, and the modules that hold its names now.
MOVED = {
    "analysis": ["analysis.two_periods"],
    "contrasts": ["inference.sampling"],
    "diagnostics": ["analysis.diagnostics"],
    "discrete": ["estimators.bounds"],
    "estimators": ["estimators.counterfactual", "estimators.paper_methods"],
    "export": ["output.export"],
    "files": ["analysis.from_file"],
    "inference": ["inference.draws", "inference.intervals"],
    "maps": ["estimators.optional_maps", "estimators.gaussian_map"],
    "methods": ["estimators.fitter"],
    "names": ["output.names"],
    "parallel": ["inference.parallel"],
    "plots": ["output.plots"],
    "result": ["analysis.result", "inference.contrasts"],
    "scaling": ["estimators.scaling"],
    "study": ["inference.blocks"],
    "style": ["output.style"],
    "summary": ["output.summary"],
    "support": ["estimators.support"],
    "tables.columns": ["tables.numeric"],
}
# Released functions that are now methods of a result.
METHODS: dict[str, dict[str, Callable[..., Any]]] = {
    "export": {"files": lambda result, joint=False: result.files(joint=joint)},
    "plots": {"draw": lambda result, kind: result.plot(kind)},
    "summary": {
        "data": lambda result: result.describe_data(),
        "estimates": lambda result: result.describe_effects(),
        "cautions": lambda result: result.describe_cautions(),
    },
}


def forwarding(module: str) -> Callable[[str], Any]:
    """A `__getattr__` that finds the released names of `module`, and imports nothing until one is asked for."""
    old = module.removeprefix("otdid.")

    def find(name: str) -> Any:
        # `from package import file` asks here first, and must not load the package's other files.
        is_file = PathFinder.find_spec(name, vars(sys.modules[module]).get("__path__", []))
        if not is_file and (name == "__all__" or not name.startswith("__")):
            names = vars(sys.modules[module]) | METHODS.get(old, {})
            for home in MOVED[old]:
                names = vars(import_module(f"otdid.{home}")) | names
            if name == "__all__":
                return [each for each in names if not each.startswith("_")]
            if name in names:
                return names[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class Finder:
    """Python asks this last, so it answers only for a released module that has no file any more."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        return ModuleSpec(name, self) if package == "otdid" and old in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


sys.meta_path.append(Finder())
