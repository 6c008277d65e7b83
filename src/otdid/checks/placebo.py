"""Ask a method a user's question about the controls themselves, in whom it should find no effect.

CiC keeps the dependence that the outcomes had before treatment, DiD keeps their whole shape, and `gaussian` moves them
along a line. If something else changes for everyone, they report that as an effect. The other methods carry the
controls' earlier sample onto their later one, so they cannot fail this check.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from otdid.estimators.traits import Method
from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts, Effects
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


def _less_false_effect(end: Subsamples, false: Subsamples) -> Subsamples:
    return replace(end, estimate=end.estimate - false.estimate, draws=end.draws - np.nan_to_num(false.draws))


@dataclass(frozen=True)
class Placebo:
    """Every method's `answer`, and the `false` effects that the suspect ones find among the controls."""

    answer: Effects
    false: dict[str, Subsamples]

    def failures(self, method: str) -> np.ndarray:
        """For each of a method's effects, whether its false effect is beyond chance, and large enough to matter."""
        answer = self.answer[method].point
        if method not in self.false:
            return np.zeros(answer.estimate.shape, dtype=bool)
        false = self.false[method]
        is_clear = false.p_value("t") < BY_CHANCE / answer.estimate.size
        return is_clear & (np.abs(false.estimate) > BIAS * answer.std_error)

    def warning(self, names: Sequence[str]) -> str | None:
        """On the clearest failure. `names` are those of a method's entries."""
        failures = {}  # for each method that fails: the least p-value, its entry's name, and that false effect
        for method, false in self.false.items():
            p_values = np.where(self.failures(method), false.p_value("t"), np.inf).ravel()
            entry = int(p_values.argmin())
            if np.isfinite(p_values[entry]):
                failures[label(method)] = p_values[entry], names[entry], false.estimate.flat[entry]
        if not failures:
            return None
        worst = min(failures, key=lambda method: failures[method][0])
        _, name, size = failures[worst]
        return (
            f"{' and '.join(failures)} cannot follow how {name} changed among the controls. Asked about them, "
            f"{worst} finds an effect of {size:.2g}, though nobody was treated. Such a change passes for an effect on "
            "the treated too."
        )

    def effects(self) -> Effects:
        """The answer, with ranges that also hold it once the false effect is taken off.

        A false effect too small for any test to find could otherwise make an interval miss half the time.
        """
        effects = dict(self.answer)
        for method, false in self.false.items():
            own = self.answer[method]
            lower = own.lower.replaced(false.estimate > 0, _less_false_effect(own.lower, false))
            upper = own.upper.replaced(false.estimate < 0, _less_false_effect(own.upper, false))
            effects[method] = Range(own.point, lower, upper)
        return effects

    def quantile_table(self, sampling: Sampling, outcomes: Sequence[object], levels: Sequence[float]) -> pd.DataFrame:
        """A method that fails at any quantile of an outcome gives no interval for that outcome."""
        table = sampling.table(self.effects(), {"outcome": outcomes, "quantile": levels}, band=True)
        table = table[[*table.columns.drop("std_error"), "std_error"]]
        has_failed = [np.repeat(self.failures(method).any(axis=-1), len(levels)) for method in self.answer]
        table.loc[np.ravel(has_failed), "ci_low":] = np.nan
        return table


def _asked_again(
    contrasts: Contrasts,
    answer: Effects,
    pool: Sequence[int],
    is_suspect: Callable[[Method], bool],
    ask: Callable[[Contrasts], Effects],
) -> Placebo:
    """The controls get as many draws, of the same size and from the same seed."""
    suspects = contrasts.fitter.which(is_suspect)
    if not suspects or not contrasts.sampling.draws or np.isnan(answer[suspects[0]].point.freedom).all():
        return Placebo(answer, {})
    studies = [_controls_twice(contrasts.studies[k]) for k in pool]
    fitter = replace(contrasts.fitter, methods=suspects)
    controls = Contrasts(studies, fitter, replace(contrasts.sampling, rate=0.5), ranged=False)
    return Placebo(answer, {method: found.point for method, found in ask(controls).items()})


def of_functionals(contrasts: Contrasts, measure: Callable[[Sample], np.ndarray]) -> Placebo:
    """For one study."""

    def ask(own: Contrasts) -> Effects:
        return own.functionals(measure)

    return _asked_again(contrasts, ask(contrasts), [0], lambda method: method.keeps_dependence, ask)


def of_quantiles(contrasts: Contrasts, answer: Effects, levels: Sequence[float], pool: Sequence[int]) -> Placebo:
    """For the `answer` on a `pool` of studies, of shape (outcomes, levels)."""

    def ask(controls: Contrasts) -> Effects:
        return controls.quantiles(levels, range(len(pool)))

    return _asked_again(contrasts, answer, pool, lambda method: method.keeps_shape, ask)
