"""Ask a method a user's question about the controls themselves, in whom it should find no effect.

CiC keeps the dependence that the outcomes had before treatment, DiD keeps their whole shape, and `gaussian` moves them
along a line. If something else changes for everyone, they report that as an effect. The other methods carry the
controls' earlier sample onto their later one, so they cannot fail this check.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from otdid.inference.blocks import Study
from otdid.inference.contrasts import Contrasts
from otdid.inference.intervals import Subsamples
from otdid.inference.ranges import Range
from otdid.inference.sampling import FEWEST_DRAWS, Sampling
from otdid.output.names import label
from otdid.samples import Cells, Sample

KEEP_DEPENDENCE, KEEP_SHAPE = ("cic", "did", "gaussian"), ("did", "gaussian")
BY_CHANCE = 0.02  # how often a method that is right may fail, over all that is asked of it
BIAS = 0.5  # standard errors; such a bias leaves a 95% interval 92%


def _controls_twice(study: Study) -> Study:
    before, after = study.cells[:2]
    return Study(Cells(before, after, before, after), 2 * study.blocks[:2], study.size)


@dataclass(frozen=True)
class Placebo:
    """The `answer` of all `methods`, and what those `asked` again find among the `controls`, along the first axis."""

    answer: Subsamples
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
        std_errors = self.answer.std_error[self._places].reshape(shape)
        fails = (p_values < BY_CHANCE / len(names)) & (np.abs(false_effects) > BIAS * std_errors)
        if not fails.any():
            return None
        method, entry = divmod(int(np.where(fails, p_values, 1).argmin()), len(names))
        failing = [label(name) for name, own in zip(self.asked, fails, strict=True) if own.any()]
        return (
            f"{' and '.join(failing)} cannot follow how {names[entry]} changed among the controls. Asked about them, "
            f"{label(self.asked[method])} finds an effect of {false_effects[method, entry]:.2g}, though nobody was "
            "treated. Such a change passes for an effect on the treated too. Use ot for this question."
        )

    def table(self, sampling: Sampling, keys: dict[str, Sequence[str]]) -> pd.DataFrame:
        """The answer, with intervals that also cover it once the false effect is taken off.

        A false effect too small for any test to find could otherwise make an interval miss half the time.
        """
        answer = self.answer
        if self.controls is None:
            return sampling.table(answer, keys)
        estimate, draws = answer.estimate.copy(), answer.draws.copy()  # (methods, entries), (draws, methods, entries)
        estimate[self._places] -= np.nan_to_num(self.controls.estimate)
        draws[:, self._places] -= np.nan_to_num(self.controls.draws)

        def end(is_corrected: np.ndarray) -> Subsamples:
            own = np.where(is_corrected, estimate, answer.estimate)
            return replace(answer, estimate=own, draws=np.where(is_corrected, draws, answer.draws))

        both = Range(end(estimate < answer.estimate), end(estimate >= answer.estimate))
        return sampling.table(both, keys).assign(estimate=answer.estimate.ravel(), std_error=answer.std_error.ravel())


def _asked_again(
    contrasts: Contrasts,
    answer: Subsamples,
    pool: Sequence[int],
    suspects: Sequence[str],
    sampling: Sampling,
    ask: Callable[[Contrasts], Range],
) -> Placebo:
    asked = tuple(method for method in contrasts.methods if method in suspects)
    if not asked or not contrasts.sampling.draws or np.isnan(answer.freedom).all():
        return Placebo(answer, contrasts.methods)
    studies = [_controls_twice(contrasts.studies[k]) for k in pool]
    controls = Contrasts(studies, replace(contrasts.fitter, methods=asked), replace(sampling, rate=0.5), ranges=False)
    return Placebo(answer, contrasts.methods, asked, ask(controls).lower)


def of_functionals(contrasts: Contrasts, measure: Callable[[Sample], np.ndarray]) -> Placebo:
    """For one study. The controls get as many draws, of the same size and from the same seed."""

    def ask(own: Contrasts) -> Range:
        return own.ask(measure, by_outcome=False).part(lambda values: values[..., 0])

    return _asked_again(contrasts, ask(contrasts).lower, [0], KEEP_DEPENDENCE, contrasts.sampling, ask)


def of_quantiles(contrasts: Contrasts, answer: Range, levels: Sequence[float], pool: Sequence[int]) -> Placebo:
    """For a warning alone, which few draws serve."""

    def ask(controls: Contrasts) -> Range:
        return controls.means_and_quantiles(levels, range(len(pool)))[1]

    halves = contrasts.sampling.halved(contrasts.studies[0].size, FEWEST_DRAWS)
    return _asked_again(contrasts, answer.lower, pool, KEEP_SHAPE, halves, ask)
