"""A user's effects as a table for a paper, and as what a notebook shows."""

import html

import numpy as np
import pandas as pd

from otdid.output import summary
from otdid.output.names import label
from otdid.output.typeset import Table, number, pair


def _cells(row: pd.Series, under: str) -> tuple[str, str]:
    """The estimate, and what stands under it. A wide range gets its interval in place of a standard error."""
    digits = row["digits"]
    estimate = number(row["estimate"], digits)
    if np.isnan(row["ci_low"]):
        return estimate, ""
    if under == "p_value":
        return estimate, f"({summary.p_value(row['p_value'])})"
    if row["is_wide"] or under == "interval":
        return estimate, f"[{pair(row['ci_low'], row['ci_high'], digits)[1:-1]}]"
    return estimate, f"({number(row['std_error'], digits)})"


def side_by_side(
    effects: pd.DataFrame, sizes: dict[str, int], under: str, remarks: list[str], digits: int | None = None
) -> Table:
    """A column for each method. `effects` names each of its lines in the column `row`."""
    methods = effects["method"].unique()
    largest = effects[["estimate", "std_error"]].abs().max(axis=1).groupby(effects["outcome"]).transform("max")
    rows = []
    decimals = summary.digits(largest) if digits is None else digits
    for name, own in effects.assign(digits=decimals).groupby("row", sort=False):
        estimates, below = zip(*(_cells(row, under) for _, row in own.iterrows()), strict=True)
        rows.append([" ".join(str(name).split()), *estimates])
        if any(below):
            rows.append(["", *below])
    rows += [[name, *[f"{size:,}"] * len(methods)] for name, size in sizes.items()]

    notes = ["Average effects on the treated."]
    in_parentheses = "P-values" if under == "p_value" else "Standard errors"
    for bracket, meaning in (
        ("(", f"{in_parentheses} are in parentheses."),
        ("[", "Intervals are in square brackets."),
    ):
        if any(cell.startswith(bracket) for row in rows for cell in row[1:]):
            notes.append(meaning)
    if under == "std_error" and effects["is_wide"].any():
        notes.append("An interval stands in place of a standard error that would understate the uncertainty.")
    return Table(effects, ["", *map(label, methods)], rows, " ".join(" ".join(notes + remarks).split()))


def in_a_notebook(table: str, description: str, cautions: list[str]) -> str:
    """The classes keep a notebook from reading a dollar sign as the start of a formula."""
    said = "".join(f"<p><strong>{html.escape(text)}</strong></p>\n" for text in cautions)
    return f'<div class="tex2jax_ignore mathjax_ignore">\n<pre>{html.escape(description)}</pre>\n{table}{said}</div>\n'
