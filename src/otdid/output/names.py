"""How methods and other series are named in tables and figures."""

from typing import Any

LABELS = {
    "ot": "OT",
    "cic": "CiC",
    "did": "DiD",
    "ot_debiased": "OT, debiased",
    "ot_local": "OT, local linear",
    "sinkhorn": "Sinkhorn",
    "gaussian": "Gaussian",
    "ot_estimated_rate": "OT, estimated rate",
    "ot_paper_rate": "OT, the paper's rate",
    "cic_interpolated": "CiC, interpolated",
    "lagged": "Lagged outcomes",
    "truth": "Truth",
    "observed": "Observed",
    "control": "Controls' later sample",
    "random": "Controls paired at random",
}


def label(name: str) -> str:
    """The label of a series, or of a difference such as "ot-cic". One that is not listed goes by its name."""
    return " − ".join(LABELS.get(part, part) for part in name.split("-"))


def method_label(method: str) -> str:
    """A user's own method goes by its file and function, in which a hyphen is no difference."""
    return LABELS.get(method, method)


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which marks it as text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell
