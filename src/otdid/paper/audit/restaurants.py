"""Evidence on the rest of the survey's results: counts, cited estimates, covariates and unit-level effects."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from otdid.paper.audit.verdicts import Claim, Number
from otdid.paper.vocabulary import OUTCOMES, STANDARDISATIONS, UNIT_EFFECTS

FACTS, CITED, COVARIATES, UNITS = (
    f"card_krueger/{name}.csv" for name in ("facts", "cited", "covariate_summary", "unit_summary")
)
# Id: the measure of employment, and the estimate.
STUDIES = {
    "card_krueger": ("fte_managers", "did"),
    "neumark_wascher.ft": ("ft", "did"),
    "neumark_wascher.pt": ("pt", "did"),
    "ropponen.low": ("fte_managers", "lower_bound"),
    "ropponen.high": ("fte_managers", "upper_bound"),
}
Evidence = Iterator[tuple[str, Number | Claim]]


def _in_text(facts: pd.Series, cited: pd.DataFrame) -> Evidence:
    for name, value in facts.items():
        later = facts.get(f"{name}_second_wave")
        note = "" if later is None else f"Counted in the first wave; the second has {later}."
        yield f"text.{name}", Number(value, FACTS, note)
    yield "claim.fraction_is_half", Claim(0.5 - facts["fractions_not_half"], FACTS)
    for name, (measure, estimate) in STUDIES.items():
        tried = cited[cited["measure"] == measure].set_index("sample")
        note = (
            f"Cited from another study, whose sample the paper does not give. Computed on the "
            f"{tried.loc['balanced', 'restaurants']} restaurants with all staff counted in both waves; the "
            f"{len(tried)} samples tried give {tried[estimate].min():.3f} to {tried[estimate].max():.3f}."
        )
        yield f"cited.{name}", Number(tried.loc["balanced", estimate], CITED, note)


def _covariates(summary: pd.DataFrame, reading: str, plain: pd.Series) -> Evidence:
    ft, pt = by_outcome = [summary[summary["outcome"] == outcome].set_index("standardise") for outcome in OUTCOMES]
    for (outcome, rows), statistic in product(zip(OUTCOMES, by_outcome, strict=True), ("mean", "sd", "min", "max")):
        values = rows[statistic]
        note = f'The {len(rows)} readings of "standardize" tried give {values.min():.2f} to {values.max():.2f}.'
        yield f"table5.{outcome}.{statistic}", Number(values[reading], COVARIATES, note)

    def claim(margins: pd.Series, note: str) -> Claim:
        count = f"It holds under {(margins > 0).sum()} of the {len(margins)} readings tried"
        return Claim(margins[reading], COVARIATES, f"{note} {count}; this one is: {STANDARDISATIONS[reading]}.")

    sets, gains, losses = ft["sets"][reading], ft["positive"][reading], (pt["sets"] - pt["positive"])[reading]
    note = f"Of {sets} sets, {gains} have a full-time gain and {losses} a part-time loss."
    yield "claim.signs_never_change", claim(np.minimum(ft["min"], -pt["max"]), note)
    for name, rows, outcome in (("shrink_full_time", ft, "ft"), ("deepen_part_time", pt, "pt")):
        mean, baseline = rows.loc[reading, ["mean", "baseline"]]
        note = (
            f"The mean is {mean:.2f}, against {plain[outcome]:.2f} in Table 2 "
            f"and {baseline:.2f} on the same restaurants with no covariate."
        )
        yield f"claim.covariates_{name}", claim(plain[outcome] - rows["mean"], note)


def _both(row: pd.Series, statistic: str) -> np.ndarray:
    return row[[f"{outcome}_{statistic}" for outcome in OUTCOMES]].to_numpy(float)


def _pair(row: pd.Series, statistic: str) -> str:
    return "({:.1f}, {:.1f})".format(*_both(row, statistic))


def _by_size(row: pd.Series, margins: Callable[[np.ndarray, np.ndarray], ArrayLike], remark: str = "") -> Claim:
    """A claim about the mean effects in the smallest and the largest third of restaurants."""
    fte, own = (margins(_both(row, f"small{suffix}"), _both(row, f"large{suffix}")) for suffix in ("", "_own"))
    note = (
        f"By full-time equivalents, the (full-time, part-time) effects are {_pair(row, 'small')} in the smallest "
        f"third and {_pair(row, 'large')} in the largest. {remark}"
    )
    return Claim(fte, UNITS, note, departures={"size is each outcome's own first-wave value": Claim(own, UNITS)})


def _units(summary: pd.DataFrame, definition: str) -> Evidence:
    rows = summary.set_index(["state", "method", "definition"])
    nj, pa = (rows.loc[state, "ot", definition] for state in ("NJ", "PA"))
    untreated = rows.loc["PA", "none", "change"]
    others = "; ".join(
        f"{rows.loc[('NJ', 'ot', name), 'correlation']:.2f} as {UNIT_EFFECTS[name]}"
        for name in ("observed", "brenier", "transported")
    )
    note = f"It is {others}. Raw changes in untreated Pennsylvania correlate at {untreated['correlation']:.2f}."
    yield "claim.negative_correlation", Claim(-nj["correlation"], UNITS, note)

    ot, cic = (rows.loc["NJ", method, "observed"] for method in ("ot", "cic"))
    note = (
        f"As (full-time, part-time), the 5%–95% range is {_pair(cic, 'spread')} for CiC and {_pair(ot, 'spread')} "
        f"for OT; the standard deviation is {_pair(cic, 'sd')} and {_pair(ot, 'sd')}."
    )
    yield "claim.cic_wider_tails", Claim(_both(cic, "spread") - _both(ot, "spread"), UNITS, note)

    remark = (
        f"Regression to the mean needs no treatment: by own value, Pennsylvania's raw changes are "
        f"{_pair(untreated, 'small_own')} and {_pair(untreated, 'large_own')}."
    )
    yield "claim.large_lose_small_gain", _by_size(nj, lambda small, large: [small, -large], remark)
    remark = "These are counterfactual less observed. Taken the other way, as in New Jersey, every sign turns."
    yield "claim.pennsylvania_reversed", _by_size(pa, lambda small, large: [-small, large], remark)


def evidence(settings: dict[str, Any], results: dict[str, pd.DataFrame]) -> Evidence:
    effects = results["estimates"].set_index(["ties", "method", "outcome"])["estimate"].sort_index()
    plain = effects[settings["card_krueger.ties"], "ot"]
    yield from _in_text(results["facts"].set_index("fact")["value"], results["cited"])
    yield from _covariates(results["covariate_summary"], settings["card_krueger.standardise"], plain)
    yield from _units(results["unit_summary"], settings["card_krueger.unit_effect"])
