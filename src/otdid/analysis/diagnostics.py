"""Say where a study stretches the method."""

from collections.abc import Iterator

import numpy as np

from otdid.estimators import support
from otdid.estimators.fitter import JOINT, Fitter
from otdid.samples import Cells, Sample
from otdid.tables.selection import Selection

OUTSIDE = 0.1  # of the treated
TIED = 0.2  # of the controls
SCALE_RATIO = 10
# Controls to the power 1/d: how many lie along each axis. OT's intervals cover as they should at 8.7
# (the audit's Table A4) and at 12.2, and too rarely at 5.3 and below (the extensions' Table B2).
POINTS_PER_AXIS = 7
FEW_BLOCKS = 20  # in a group


def _repeated(sample: Sample) -> float:
    return 1 - len(sample.merged()) / len(sample)


def _on_the_data(cells: Cells, names: list[str], fitter: Fitter) -> Iterator[str]:
    controls, treated = cells.control_before, cells.treated_before
    joint = set(fitter.methods) & set(JOINT)
    if joint or "cic" in fitter.methods:
        outside = (support.outside if joint else support.outside_range)(treated, controls)
        if outside.mean() > OUTSIDE:
            yield (
                f"{outside.sum()} of {len(treated)} treated rows lie outside the controls' support before treatment. "
                "No control shows their trend, so it is extrapolated. Compare with a trimmed sample."
            )
        tied = [name for j, name in enumerate(names[: fitter.outcomes]) if _repeated(controls.columns([j])) > TIED]
        if tied:
            yield (
                f"Many ties in {', '.join(map(str, tied))}. The theory is for continuous outcomes: another plan "
                "as good may give another OT estimate, and CiC's is only the effect's lower bound. See the CiC bounds."
            )
    varies = np.ptp(controls.points, axis=0) > 0
    spreads, d = np.sqrt(np.diag(controls.covariance()))[varies], int(varies.sum())
    if joint and d > 1 and fitter.standardise == "none" and spreads.max() > SCALE_RATIO * spreads.min():
        wide, narrow = (np.array(names, dtype=object)[varies][at] for at in (spreads.argmax(), spreads.argmin()))
        yield (
            f"The columns are on very different scales: {wide} varies {spreads.max() / spreads.min():,.0f} times as "
            f"much as {narrow}, and so decides the matching. Consider standardising."
        )
    if joint - {"gaussian"} and d and len(controls) ** (1 / d) < POINTS_PER_AXIS:
        yield (
            f"Too few controls for the dimension: {len(controls)} for {d} columns. Where the groups differ, OT is then "
            "biased and its intervals cover too rarely. Use fewer columns, or try the methods gaussian and ot_local."
        )


def stretches(selection: Selection, fitter: Fitter, draws: int) -> Iterator[str]:
    study = selection.study
    yield from _on_the_data(study.cells, selection.outcomes + selection.covariates, fitter)
    fewest = min(len(np.unique(blocks)) for blocks in study.blocks)
    if draws and fewest < FEW_BLOCKS:
        yield f"One group has only {fewest} {selection.blocks_are} to subsample, so the intervals are unreliable."
