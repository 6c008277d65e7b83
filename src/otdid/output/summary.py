"""A result in words and plain tables."""

import textwrap

import numpy as np
import pandas as pd

from otdid.output.names import label

HEADINGS = {"std_error": "s.e.", "ci_low": "from", "ci_high": "to", "p_value": "p"}
AMOUNTS = ["estimate", "lower_bound", "conditional_independence", "upper_bound", "std_error", "ci_low", "ci_high"]


def p_value(p: float) -> str:
    return "-" if np.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def digits(size: pd.Series) -> pd.Series:
    """After the decimal point, to show four figures of each size."""
    return (3 - np.floor(np.log10(size.where(size > 1e-12, 1)))).clip(0, 12).astype(int)


def _table(frame: pd.DataFrame) -> str:
    """Four figures of each outcome's largest amount. Columns with nothing in them are left out."""
    shown = frame.dropna(axis=1, how="all")
    amounts = [name for name in AMOUNTS if name in shown]
    size = shown[amounts].abs().max(axis=1).groupby(shown["outcome"]).transform("max")
    decimals = digits(size)
    cells = {name: shown[name] for name in shown if name not in [*AMOUNTS, "p_value"]}
    for name in {"method", "methods"} & set(cells):
        cells[name] = shown[name].map(label).str.replace("−", "-")
    for name in amounts:
        cells[name] = ["-" if np.isnan(x) else f"{x:z.{k}f}" for x, k in zip(shown[name], decimals, strict=True)]
    if "p_value" in shown:
        cells["p_value"] = shown["p_value"].map(p_value)
    headings = [HEADINGS.get(name, name.replace("_", " ")) for name in cells]
    return pd.DataFrame(cells).set_axis(headings, axis=1).to_string(index=False, col_space=9)


def cell_means(means: pd.DataFrame, sizes: list[int]) -> str:
    """From a row for each (group, period) and a column for each outcome."""
    decimals = digits(means.abs().max())
    rows = [sizes, *([f"{mean:z.{decimals[name]}f}" for mean in means[name]] for name in means)]
    table = pd.DataFrame(rows, ["size", *(f"mean {name}" for name in means)], means.index.map(" ".join))
    return table.to_string(col_space=15)


def p_values(title: str, tests: pd.DataFrame) -> str:
    lines = [f"{label(row.method):>13}  p {p_value(row.p_value)}" for row in tests.itertuples()]
    return "\n".join([title, *lines])


def p_values_in_words(title: str, tests: pd.DataFrame) -> str:
    parts = [f"p = {p_value(row.p_value)} by {label(row.method)}" for row in tests.dropna().itertuples()]
    return f"{title}: {'; '.join(parts).replace('= <', '< ')}."


def titled(tables: dict[str, pd.DataFrame]) -> list[str]:
    """Each table that has rows, under its title."""
    return [f"{title}\n{_table(frame)}" for title, frame in tables.items() if len(frame)]


def wrapped(text: str) -> str:
    return textwrap.fill(text, 110, subsequent_indent="  ", break_on_hyphens=False)


def remarks(notes: list[str], warnings: list[str]) -> list[str]:
    texts = [f"Note: {text}" for text in notes] + [f"Warning: {text}" for text in warnings]
    return [wrapped(text) for text in texts]
