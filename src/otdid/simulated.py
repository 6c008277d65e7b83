"""A small data set to try the estimator on."""

import numpy as np
import pandas as pd

from otdid.seeds import stream


def example(stores: int = 400, seed: int = 0) -> pd.DataFrame:
    """A made-up panel of stores in two regions. Treatment, in the north, adds 3 to `ft` and takes 2 from `pt`.

    The trend reverses the outcomes' correlation and the regions differ, as in the paper's bivariate example.
    So OT aims at the true effects, and CiC and DiD do not.
    """
    rng, north = stream(seed, "example"), np.arange(stores) % 2 == 1
    latent = rng.beta(np.where(north[:, None], [3, 4], [3, 3]), 3, size=(stores, 2))
    before = 20 * latent @ [[1, 0.5], [0.5, 1]]
    after = 15 + 20 * (latent + rng.normal(0, 0.02, latent.shape)) @ [[1, -0.5], [-0.5, 1]] + np.outer(north, [3, -2])
    identity = {"store": np.arange(1, stores + 1), "region": np.where(north, "north", "south")}
    waves = [
        pd.DataFrame(identity | {"wave": wave, "ft": values[:, 0], "pt": values[:, 1]})
        for wave, values in ((1, before), (2, after))
    ]
    return pd.concat(waves).sort_values(["store", "wave"], ignore_index=True).round(3)
