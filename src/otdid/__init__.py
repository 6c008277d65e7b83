"""Multivariate difference-in-differences by optimal transport (Torous, Gunsilius and Rigollet)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from otdid.errors import InputError, OtdidError, SolverError, StretchWarning

if TYPE_CHECKING:
    from otdid import estimators, functionals, transport
    from otdid.analysis.event_study_result import EventStudy
    from otdid.analysis.many_periods import event_study
    from otdid.analysis.two_period_result import Result
    from otdid.analysis.two_periods import estimate
    from otdid.examples import example
    from otdid.readers.reading import read_table
    from otdid.samples import Sample

__all__ = [
    "EventStudy",
    "InputError",
    "OtdidError",
    "Result",
    "Sample",
    "SolverError",
    "StretchWarning",
    "estimate",
    "estimators",
    "event_study",
    "example",
    "functionals",
    "read_table",
    "transport",
]

# Loaded on first use: the Snakefile imports this package, and must start without waiting for NumPy.
_HOMES = {
    "estimate": "analysis.two_periods",
    "event_study": "analysis.many_periods",
    "EventStudy": "analysis.event_study_result",
    "Result": "analysis.two_period_result",
    "Sample": "samples",
    "example": "examples",
    "read_table": "readers.reading",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("otdid.version").VERSION
    if name in _HOMES:
        return getattr(import_module(f"otdid.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"otdid.{name}")
    raise AttributeError(f"module 'otdid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
