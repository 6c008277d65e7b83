"""A result in words and plain tables."""

import textwrap

import numpy as np
import pandas as pd

from otdid.output.names import label

HEADINGS = {"ci_low": "from", "ci_high": "to", "p_value": "p"}


def _table(frame: pd.DataFrame) -> str:
    size = frame[["estimate", "ci_low", "ci_high"]].abs().max(axis=1).groupby(frame["outcome"]).transform("max")
    digits = (3 - np.floor(np.log10(size.where(size > 1e-12, 1)))).clip(0, 12).astype(int)  # four figures
    shown = frame.assign(**{frame.columns[0]: frame.iloc[:, 0].map(label).str.replace("−", "-")})
    for column in ("estimate", "ci_low", "ci_high"):
        shown[column] = [f"{value:z.{places}f}" for value, places in zip(frame[column], digits, strict=True)]
    shown["p_value"] = ["<0.001" if p < 0.001 else f"{p:.3f}" for p in frame["p_value"]]
    shown = shown if frame["ci_low"].notna().any() else shown.drop(columns=list(HEADINGS))
    return shown.rename(columns=HEADINGS).to_string(index=False, col_space=9)


def titled(tables: dict[str, pd.DataFrame]) -> list[str]:
    """Each table that has rows, under its title."""
    return [f"{title}\n{_table(frame)}" for title, frame in tables.items() if len(frame)]


def remarks(notes: list[str], warnings: list[str]) -> list[str]:
    texts = [f"Note: {text}" for text in notes] + [f"Warning: {text}" for text in warnings]
    return [textwrap.fill(text, 110, subsequent_indent="  ", break_on_hyphens=False) for text in texts]
