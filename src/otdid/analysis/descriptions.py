"""In words: what became of a table's rows, what was adjusted for, and how the intervals were made."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otdid.design.selection import Selection
from otdid.estimators.fitter import Fitter
from otdid.inference.sampling import Sampling
from otdid.output.names import label


def rows(selection: Selection, sides: tuple[str, str]) -> Iterator[str]:
    """A line for each reason to drop a row. `sides` names the treated and the controls. Cohorts count together."""
    dropped = selection.rows.dropped
    yield f"Rows: {selection.rows.used} used, {len(dropped)} dropped."
    side = np.select([dropped["group"] > 0, dropped["group"] == 0], sides, "")  # (dropped rows,)
    for reason, own in pd.Series(side).groupby(dropped["reason"].to_numpy()):
        line = f"  {len(own)} dropped: {reason}"
        if (own != "").any():
            line += f" ({', '.join(f'{(own == name).sum()} {name}' for name in sides)})"
        yield line


def adjustments(selection: Selection, fitter: Fitter) -> Iterator[str]:
    columns, adjust = selection.columns, selection.adjust
    if columns.weights is not None:
        yield f"Weighted by: {columns.weights}."
    if adjust.columns:
        names = [str(name) if str(name) in adjust.regressors else f"{name} (as dummies)" for name in adjust.columns]
        if adjust.changing:
            names.append("in each period" if adjust.at == "each" else "before treatment")
        yield f"Adjusted for: {', '.join(names)}."
    if columns.covariates:
        yield f"Covariates (not used by CiC or DiD): {', '.join(map(str, columns.covariates))}."
    has_units = len(columns.outcomes + columns.covariates) > 1 or fitter.standardise != "before"
    if fitter.standardise != "none" and has_units and fitter.which(lambda method: method.moves_together):
        yield f"Standardised: {fitter.standardise}. Effects are in the outcomes' own units."


def intervals(selection: Selection, fitter: Fitter, sampling: Sampling) -> str:
    total = selection.study.size
    summed = fitter.which(lambda method: method.from_means)
    draws = sampling.mean_draws if summed == fitter.methods else sampling.draws
    kind = f"{100 * sampling.level:g}% {sampling.form.replace('_', '-')} intervals"
    drawn = "half-samples of" if sampling.size == total / 2 else f"subsamples of {sampling.size} of"
    share = "drawn within groups" if sampling.form == "t" else "corrected for that share"
    text = f"{kind} from {draws} {drawn} {total} {selection.blocks_are}, {share}."
    if summed and sampling.mean_draws > draws:
        text += f" {' and '.join(map(label, summed))} has {sampling.mean_draws}."
    text += f" Seed {sampling.seed}."
    if fitter.which(lambda method: bool(method.ends or method.ties)):
        text += (
            " An interval can be lopsided, because it also allows for ties, and for the bias of matching each"
            " treated unit to a control."
        )
    return text
