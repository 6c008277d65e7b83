"""Result folders with no record: those of format 1, and the workflow's of format 2.

Their files are known by their names and by how they start.
"""

import re
from pathlib import Path

STARTS = {
    r"summary\.txt": rb"(Panel|Repeated cross-sections)\. (Before: |\d+ periods, from )",
    r"(effects|tests|quantile_effects|overall|cohorts)\.csv": rb"methods?,outcome,(\w+,)*estimate,ci_low,ci_high,",
    r"pre_tests\.csv": rb"method,effects,p_value\n",
    r"(unit_effects|dominance|functionals)\.csv": rb"method,(unit,outcome|order|functional),observed",
    r"cic_bounds\.csv": rb"outcome,lower_bound,conditional_independence,",
    r"dropped\.csv": rb"row,reason\n",
    r"counterfactual_(ot|cic|did|ot_debiased|ot_local|gaussian|sinkhorn)\.csv": rb".*,weight_*\n",
    r"value_at_risk_(lower|upper)\.csv": rb"law_*,",
    r"(effects|quantiles|marginals|joint)\.png": rb"(?s)\x89PNG.{0,99}Matplotlib.{0,99}pHYs\0\0\x26\x73",  # 250 dpi
    r"(effects|quantiles|marginals|joint)\.pdf": rb"(?s)%PDF(?!.*CreationDate).*Matplotlib",
}


def files_among(present: dict[str, Path]) -> dict[str, bytes]:
    """The content of those files that are a result's. Without its summary, none is."""
    found = {}
    for name, path in present.items():
        for pattern, start in STARTS.items():
            if re.fullmatch(pattern, name) and re.match(start, content := path.read_bytes()):
                found[name] = content
    return found if "summary.txt" in found else {}
