"""Say where a study stretches the method."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from otdid.checks import adjusting, groups, rows
from otdid.design.selection import Comparison, Selection
from otdid.errors import Caution
from otdid.estimators import bounds
from otdid.estimators.fitter import Fitter
from otdid.inference import strata
from otdid.inference.blocks import Study

KURTOSIS = 12  # a normal distribution has 3, an exponential one 9
FEW_BLOCKS, FEW_EFFECTIVE = 20, 10  # in a group
# An event study is checked on so many comparisons, spread by their weight. It is warned if this share of them is.
CHECKED, CONCERNED = 24, 0.25
Check = Callable[[Study, Selection, Fitter], str | None]


def _ties(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    misled = fitter.which(lambda method: method.uses_ranks and method.ties is None)
    if not misled:
        return None
    tied = np.array(selection.outcomes, dtype=object)[bounds.ties_matter(fitter.outcomes_of(study.cells))]
    if not len(tied):
        return None
    return (
        f"Many ties in {', '.join(map(str, tied))} leave the effect known only within a range. The intervals of "
        f"{' and '.join(misled)} do not allow for that, and can be far too narrow."
    )


def _tails(study: Study, selection: Selection, fitter: Fitter) -> str | None:
    fragile = fitter.which(lambda method: method.needs_light_tails)
    if not fragile:
        return None
    for sample in fitter.outcomes_of(study.cells)[:3]:
        squares = np.square((sample.points - sample.mean()) / np.maximum(np.ptp(sample.points, axis=0), 1e-300))
        fourth, second = (np.average(squares**power, axis=0, weights=sample.weights) for power in (2, 1))
        heavy = fourth > KURTOSIS * second**2
        if heavy.any():
            return (
                f"{selection.outcomes[heavy.argmax()]} has heavy tails (kurtosis over {KURTOSIS}), under which "
                f"{' and '.join(fragile)} can be far off. Transform it, as by a logarithm."
            )
    return None


# Each check by the kind of its warning. What biases an estimate comes before what narrows an interval.
ON_ADJUSTING: dict[str, Check] = {
    "no_linear_shift": adjusting.nonlinear_trend,
    "thin_fit": adjusting.thin_fit,
}
ON_THE_METHOD: dict[str, Check] = {
    "own_scales": groups.own_scales,
    "support": groups.outside_support,
    "dimension": groups.dimension,
    "heavy_tails": _tails,
    "linearity": groups.linearity,
    "smoothing": groups.smoothing,
    "ties": _ties,
}
# These hold for each cohort, however small, since each has its own rows in the tables.
ON_OVERLAP = [kind for kind in ON_THE_METHOD if kind not in ("heavy_tails", "ties")]
# The methods that escape each kind of trouble, the best first.
INSTEAD = {
    "support": ("did",),
    "dimension": ("ot_debiased",),
    "heavy_tails": ("ot",),
    "linearity": ("ot_debiased",),
    "smoothing": ("ot", "ot_debiased"),
    "ties": ("ot",),
    "cannot_follow": ("ot",),
}


def other_method(kind: str, study: Study, selection: Selection, fitter: Fitter) -> str:
    """A sentence that recommends a method, but only one that these data do not strain as well."""
    for name in INSTEAD.get(kind, ()):
        alone = replace(fitter, methods=(name,))
        if not any(check(study, selection, alone) for check in ON_THE_METHOD.values()):
            return f" Compare with {name}."
    return f" These data strain {' and '.join(INSTEAD[kind])} too." if kind in INSTEAD else ""


def largest(selection: Selection) -> Study:
    """Of the comparisons behind the overall effect."""
    return max(selection.after_the_base.values(), key=lambda study: study.weight)


def _spread_by_weight(selection: Selection) -> Counter[Comparison]:
    """`CHECKED` comparisons, of which a heavy one counts several times."""
    later = list(selection.after_the_base)
    weights = np.cumsum([selection.studies[each].weight for each in later])
    places = weights.searchsorted((np.arange(CHECKED) + 0.5) / CHECKED * weights[-1])
    return Counter(later[k] for k in places)


def _standing_apart(selection: Selection, fitter: Fitter) -> list[Comparison]:
    """The middle comparison of each cohort that differs from its controls. Earlier ones count if it has no other."""
    if len(selection.groups) < 3 or not fitter.which(lambda method: method.uses_ranks):
        return []
    middles = []
    for _, comparisons in groupby(selection.studies, key=lambda each: each.treated):
        own = list(comparisons)
        own = [each for each in own if each.after > each.before] or own
        middles.append(own[(len(own) - 1) // 2])
    adjusted = ((each, fitter.adjusted(selection.studies[each].cells)) for each in middles)
    return [each for each, cells in adjusted if groups.stands_apart(cells, len(middles))]


def _about(found: dict[Comparison, str], selection: Selection) -> str:
    """The first text. In an event study it names its comparison, and any other cohorts that are concerned."""
    first, text = next(iter(found.items()))
    if len(selection.studies) < 2:
        return text
    others = [selection.groups[k] for k in sorted({each.treated for each in found} - {first.treated})]
    more = f" This concerns cohort {', '.join(others)} too." if others else ""
    return f"Cohort {selection.groups[first.treated]} in {selection.periods[first.after]}: {text}{more}"


def _on_the_blocks(studies: list[Study], selection: Selection) -> Iterator[Caution]:
    (fewest, effective), kind = strata.smallest_cell(studies), selection.blocks_are
    if fewest == 1:
        text = (
            f"One group has only one {kind[:-1]}. Nothing shows how much it would vary by chance, so an effect that "
            "rests on it alone has no interval or p-value."
        )
    elif fewest < FEW_BLOCKS:
        text = f"One group has only {fewest:.0f} {kind} to subsample, so its intervals are wide and only approximate."
    elif effective < FEW_EFFECTIVE:
        text = f"One group's weight lies in about {effective:.0f} {kind}, so the intervals are only approximate."
    else:
        return
    yield Caution(f"{text} Add {kind} to that group if you can, or report this limit.", "few_blocks")


def stretches(selection: Selection, fitter: Fitter, draws: int) -> Iterator[Caution]:
    """Each kind of warning once, the gravest first. In an event study it names one comparison that it concerns."""
    if selection.adjust.lost:
        text = (
            f"{', '.join(selection.adjust.lost)} in adjust differs from the columns before it by no more than "
            "rounding, so it is in effect dropped. If it is a power, subtract a typical value before you take the "
            "powers, as in (year - 2000)**4. If it only repeats the others, leave it out."
        )
        yield Caution(text, "column_dropped")
    missing = rows.who_is_missing(selection)
    lost = rows.lost_cohorts(selection)
    if lost or missing:
        yield Caution(lost or _about(missing, selection), "missing")
    checked, apart = _spread_by_weight(selection), _standing_apart(selection, fitter)
    checks = (ON_ADJUSTING if fitter.regressors else {}) | ON_THE_METHOD
    for kind, check in checks.items():
        alone = apart if kind in ON_OVERLAP else []
        texts = {each: check(selection.studies[each], selection, fitter) for each in dict.fromkeys([*checked, *alone])}
        found = {each: text for each, text in texts.items() if text}
        if sum(checked[each] for each in found) < CONCERNED * CHECKED:
            found = {each: text for each, text in found.items() if each in alone}
        if found:
            first = next(iter(found))
            found[first] += other_method(kind, selection.studies[first], selection, fitter)
            yield Caution(_about(found, selection), kind)
    if draws:
        yield from _on_the_blocks(list(selection.after_the_base.values()), selection)
    if selection.columns.covariates:
        text = (
            "covariates are not control variables: the transport methods move them along with the outcomes, as in the "
            "paper's appendix, and stay biased if the trend depends on them. To control for them, use adjust."
        )
        yield Caution(text, "covariates")


def remarks(selection: Selection, fitter: Fitter, draws: int) -> Iterator[str]:
    """What a reader of the tables may wonder at, though it changes no conclusion."""
    studies, kind = selection.all_studies, selection.blocks_are[:-1]
    lone = sum(study.block_counts[:, 0].min() == 1 for study in studies) if draws else 0
    if 0 < lone < len(studies):
        yield (
            f"One group has only one {kind} in {lone} of {len(studies)} comparisons. An effect that rests on it alone "
            "has no interval."
        )
    if selection.adjust.redundant:
        yield (
            f"{', '.join(selection.adjust.redundant)} in adjust is constant or follows from the columns before it, "
            "so it is dropped. That changes no estimate."
        )
