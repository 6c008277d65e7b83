"""Ask a method a user's question about the controls themselves, in whom it should find no effect.

CiC keeps the dependence that the outcomes had before treatment, DiD keeps their whole shape, and `gaussian` moves them
along a line. If something else changes for everyone, they report that as an effect. The other methods carry the
controls' earlier sample onto their later one, so they cannot fail this check.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from otdid.estimators.traits import Method
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts
from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range
from otdid.inference.sampling import Sampling
from otdid.output.names import label
from otdid.samples import Cells, Sample

BY_CHANCE = 0.02  # how often a method that is right may fail, over all that is asked of it
BIAS = 0.5  # standard errors; such a bias leaves a 95% interval 92%


def _controls_twice(study: Study) -> Study:
    before, after = study.cells[:2]
    return Study(Cells(before, after, before, after), 2 * study.blocks[:2], study.size)


@dataclass(frozen=True)
class Placebo:
    """The `answer` of all `methods`, and what those `asked` again find among the `controls`, along the first axis."""

    answer: Range
    methods: list[str]
    asked: Sequence[str] = ()
    controls: Subsamples | None = None

    @property
    def _places(self) -> list[int]:
        return [self.methods.index(method) for method in self.asked]

    def warning(self, names: Sequence[str]) -> str | None:
        """If a false effect is beyond chance, and large enough to matter. `names` are those of a method's entries."""
        if self.controls is None:
            return None
        shape = (len(self.asked), len(names))
        false_effects, p_values = self.controls.estimate.reshape(shape), self.controls.p_value("t").reshape(shape)
        std_errors = self.answer.lower.std_error[self._places].reshape(shape)
        fails = (p_values < BY_CHANCE / len(names)) & (np.abs(false_effects) > BIAS * std_errors)
        if not fails.any():
            return None
        method, entry = divmod(int(np.where(fails, p_values, 1).argmin()), len(names))
        failing = [label(name) for name, own in zip(self.asked, fails, strict=True) if own.any()]
        return (
            f"{' and '.join(failing)} cannot follow how {names[entry]} changed among the controls. Asked about them, "
            f"{label(self.asked[method])} finds an effect of {false_effects[method, entry]:.2g}, though nobody was "
            "treated. Such a change passes for an effect on the treated too."
        )

    def _corrected(self, end: Subsamples, outward: int) -> Subsamples:
        """One end of the answer, less the false effect wherever that moves it `outward`: down for −1, up for 1."""
        if self.controls is None:
            return end
        estimate, draws = end.estimate.copy(), end.draws.copy()  # (methods, entries…), (draws, methods, entries…)
        moves = outward * self.controls.estimate < 0  # (asked, entries…)
        estimate[self._places] -= np.where(moves, self.controls.estimate, 0)
        draws[:, self._places] -= np.where(moves, np.nan_to_num(self.controls.draws), 0)
        return replace(end, estimate=estimate, draws=draws)

    def table(self, sampling: Sampling, keys: Mapping[str, Any], *, band: bool = False) -> pd.DataFrame:
        """The answer, with intervals that also cover it once the false effect is taken off.

        A false effect too small for any test to find could otherwise make an interval miss half the time.
        """
        lower, upper, slack = self.answer
        table = sampling.table(Range(self._corrected(lower, -1), self._corrected(upper, 1), slack), keys, band=band)
        if self.controls is None:
            return table
        return table.assign(estimate=lower.estimate.ravel(), std_error=lower.std_error.ravel())


def _asked_again(
    contrasts: Contrasts,
    answer: Range,
    pool: Sequence[int],
    is_suspect: Callable[[Method], bool],
    ask: Callable[[Contrasts], Range],
) -> Placebo:
    """The controls get as many draws, of the same size and from the same seed."""
    asked = tuple(name for name in contrasts.methods if is_suspect(contrasts.fitter.records[name]))
    if not asked or not contrasts.sampling.draws or np.isnan(answer.lower.freedom).all():
        return Placebo(answer, contrasts.methods)
    studies = [_controls_twice(contrasts.studies[k]) for k in pool]
    fitter, sampling = replace(contrasts.fitter, methods=asked), replace(contrasts.sampling, rate=0.5)
    return Placebo(answer, contrasts.methods, asked, ask(Contrasts(studies, fitter, sampling, ranges=False)).lower)


def of_functionals(contrasts: Contrasts, measure: Callable[[Sample], np.ndarray]) -> Placebo:
    """For one study."""

    def ask(own: Contrasts) -> Range:
        return own.ask(measure, by_outcome=False).part(lambda values: values[..., 0])

    return _asked_again(contrasts, ask(contrasts), [0], lambda method: method.keeps_dependence, ask)


def of_quantiles(contrasts: Contrasts, answer: Range, levels: Sequence[float], pool: Sequence[int]) -> Placebo:
    """For the `answer` on a `pool` of studies, of shape (methods, outcomes, levels)."""

    def ask(controls: Contrasts) -> Range:
        return controls.means_and_quantiles(levels, range(len(pool)))[1]

    return _asked_again(contrasts, answer, pool, lambda method: method.keeps_shape, ask)
