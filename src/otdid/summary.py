"""A result in words and plain tables."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from otdid.names import label

if TYPE_CHECKING:
    from otdid.result import Result

HEADINGS = {"ci_low": "from", "ci_high": "to", "p_value": "p"}


def data(result: "Result") -> str:
    """How the table was understood, and what became of its rows."""
    chosen = result.selection
    (control, treated), (before, after), sizes = chosen.groups, chosen.periods, list(map(len, chosen.study.cells))
    panel = chosen.treated_units is not None
    counts = [f"{sizes[k]} units" if panel else f"{sizes[k]} and {sizes[k + 1]} rows" for k in (0, 2)]
    lines = [
        f"{'Panel' if panel else 'Repeated cross-sections'}. Before: {before}. After: {after}.",
        f"Treated: {treated} ({counts[1]}). Control: {control} ({counts[0]}).",
        f"Rows: {result.rows_used} used, {len(result.dropped)} dropped.",
        *(f"  {count} dropped: {reason}" for reason, count in result.dropped.groupby("reason").size().items()),
    ]
    if chosen.covariates:
        lines.append(f"Covariates (not used by CiC or DiD): {', '.join(map(str, chosen.covariates))}.")
    if result.fitter.standardise != "none":
        lines.append(f"Standardised: {result.fitter.standardise}. Effects are in the outcomes' own units.")
    return "\n".join(lines)


def _table(frame: pd.DataFrame) -> str:
    size = frame[["estimate", "ci_low", "ci_high"]].abs().max(axis=1).groupby(frame["outcome"]).transform("max")
    digits = (3 - np.floor(np.log10(size.where(size > 1e-12, 1)))).clip(0, 12).astype(int)  # four figures
    shown = frame.assign(**{frame.columns[0]: frame.iloc[:, 0].map(label).str.replace("−", "-")})
    for column in ("estimate", "ci_low", "ci_high"):
        shown[column] = [f"{value:z.{places}f}" for value, places in zip(frame[column], digits, strict=True)]
    shown["p_value"] = ["<0.001" if p < 0.001 else f"{p:.3f}" for p in frame["p_value"]]
    shown = shown if frame["ci_low"].notna().any() else shown.drop(columns=list(HEADINGS))
    return shown.rename(columns=HEADINGS).to_string(index=False, col_space=9)


def estimates(result: "Result") -> str:
    how, study = result.sampling, result.selection.study
    parts = [f"Average effects on the treated\n{_table(result.effects)}"]
    if len(result.tests):
        parts.append(f"Differences between methods\n{_table(result.tests)}")
    if how.draws:
        parts.append(
            f"{100 * how.level:g}% {how.form.replace('_', '-')} intervals from {how.draws} subsamples of {how.size} of "
            f"{study.size} {result.selection.blocks_are}, corrected for that share. Seed {how.seed}."
        )
        if how.rate != 0.5:
            parts[-1] += f"\nRates: {', '.join(f'{rate:.2f}' for rate in result.rates['rate'])}."
    return "\n\n".join(parts)


def cautions(result: "Result") -> list[str]:
    texts = [f"Note: {text}" for text in result.notes] + [f"Warning: {text}" for text in result.warnings]
    return [textwrap.fill(text, 110, subsequent_indent="  ", break_on_hyphens=False) for text in texts]
