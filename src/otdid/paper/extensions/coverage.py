"""How often the corrected interval holds the truth as the dimension grows, when the groups differ."""

from functools import partial

import numpy as np
import pandas as pd

from otdid.estimators import gaussian_map, optional_maps, paper_methods
from otdid.estimators.counterfactual import Estimator, average_effects
from otdid.inference.blocks import Study
from otdid.inference.draws import SUBSAMPLE_SHARE, estimated_rate, subsample
from otdid.inference.intervals import Subsamples
from otdid.paper import batches, summaries
from otdid.paper.extensions import designs
from otdid.samples import Sample
from otdid.seeds import stream


def trials(design: str, batch: str, n: int, draws: int, level: float, seed: int, solver: str) -> pd.DataFrame:
    """Each panel's estimates and intervals for every outcome, at the rate 1/2 and at an estimated rate.

    Nobody is treated, so the true effect is zero. Latent values are drawn anew in each period.
    """
    methods: dict[str, Estimator] = {
        "ot": partial(paper_methods.ot, solver=solver),
        "ot_local": partial(optional_maps.ot_local, solver=solver),
        "gaussian": gaussian_map.gaussian,
    }
    statistic = partial(average_effects, estimators=methods.values())
    frames, size = [], int(SUBSAMPLE_SHARE * 2 * n)
    for number in batches.numbers(batch):
        first, second = (designs.simulate(design, 2 * number + k, n, seed).cells for k in (0, 1))
        before, after = Sample.pooled(first[::2]).points, Sample.pooled(second[1::2]).points
        study, own_seed = (
            Study.panel(before, after, np.arange(2 * n) >= n),
            int(stream(seed, design, number).integers(2**63)),
        )
        estimate, drawn = statistic(study.cells), subsample(study, statistic, size, range(draws), own_seed)
        ot_alone = partial(average_effects, estimators=[methods["ot"]])
        rate = estimated_rate(study, ot_alone, draws, own_seed)[0]
        cases = [(name, "half", k, 0.5) for k, name in enumerate(methods)]
        cases.insert(1, ("ot", "estimated", 0, rate))
        for method, rule, k, beta in cases:
            fit = Subsamples(estimate[k], drawn[:, k], size / study.size, rate=beta)
            low, high = fit.interval(level)
            keys = {"d": before.shape[1], "method": method, "rule": rule, "panel": number, "rate": beta}
            frames.append(
                pd.DataFrame(keys | {"error": estimate[k], "low": low, "high": high, "se": fit.errors.std(0)})
            )
    return pd.concat(frames).assign(n=n, level=level, draws=draws)


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    by = ["d", "method", "rule", "n", "level", "draws"]
    return summaries.coverage(trials, by).join(trials.groupby(by)["rate"].mean(), on=by)
