"""Small data sets to try the estimator on."""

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
    return pd.concat(waves).sort_values(["store", "wave"], ignore_index=True, kind="stable").round(3)


def staggered(stores: int = 600, seed: int = 0) -> pd.DataFrame:
    """A made-up panel over 2001 to 2006. Thirds of the stores adopt in 2004, in 2005 and never (`adopted` is 0).

    Treatment adds 1 to `ft` for each year that it has lasted, and nothing to `pt`. Adopters are larger, and large
    stores grow faster in any case, so trends are not parallel: DiD finds effects before treatment, and OT does not.
    """
    rng, adopted = stream(seed, "staggered"), np.resize([0, 2004, 2005], stores)
    latent, years = rng.beta(np.where(adopted[:, None] > 0, [4, 3], 3), 3, size=(stores, 2)), []
    for k, year in enumerate(range(2001, 2007)):
        noisy = latent + rng.normal(0, 0.03, latent.shape)
        ft, pt = 20 * (noisy @ [[1 + 0.2 * k, 0.3 - 0.1 * k], [0.3 - 0.1 * k, 1 + 0.2 * k]]).T
        ft += np.where(adopted > 0, np.maximum(year - adopted + 1, 0), 0)
        years.append(
            pd.DataFrame({"store": range(1, stores + 1), "adopted": adopted, "year": year, "ft": ft, "pt": pt})
        )
    return pd.concat(years).sort_values(["store", "year"], ignore_index=True, kind="stable").round(3)
