"""How many of OT's specifications bear out each of the paper's conclusions on the survey.

A specification counts once, and only if it gives every part of what the conclusion says.
"""

import numpy as np
import pandas as pd

NAME = r"^(?P<units>heads|halves|standardised)_(?P<closed>in|out)_(?P<adjusted>.+)$"
# What each conclusion needs: the sign of a measure's effect, by OT or by OT less another method.
NEEDS = {
    "full_time": {("ot", "ft"): 1},
    "part_time": {("ot", "pt"): -1},
    "substitution": {("ot", "ft"): 1, ("ot", "pt"): -1},
    "larger_loss": {("ot-cic", "pt"): -1, ("ot-did", "pt"): -1},
    "net_gain": {("ot", "fte"): 1},
}


def specifications(answers: pd.DataFrame) -> pd.DataFrame:
    """The answers to the what-ifs that are specifications, with a column for each choice that their names give."""
    choices = answers["name"].str.extract(NAME)
    return answers.join(choices.dropna(), how="inner")


def count(answers: pd.DataFrame) -> pd.DataFrame:
    """For each conclusion and form of interval, in how many specifications it holds in sign, and significantly."""
    rows = []
    for form, found in specifications(answers).groupby("form", sort=False):
        wide = found.pivot(index=["units", "closed", "adjusted"], columns=["method", "outcome"])
        for conclusion, needs in NEEDS.items():
            signs = np.array(list(needs.values()))  # (parts,)
            estimate, low, high = (
                wide[name][list(needs)].to_numpy(float) for name in ("estimate", "ci_low", "ci_high")
            )
            in_sign = (signs * estimate > 0).all(axis=1)  # (specifications,)
            significant = ((signs * low > 0) & (signs * high > 0)).all(axis=1)
            rows.append((conclusion, form, len(wide), in_sign.sum(), significant.sum()))
    return pd.DataFrame(rows, columns=["conclusion", "form", "specifications", "in_sign", "significant"])
