"""Weighted samples summarised as the tidy frames that figures are drawn from."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from otdid.samples import Sample


def on_mesh(surfaces: Mapping[str, np.ndarray], axes: Sequence[np.ndarray]) -> pd.DataFrame:
    """Columns series, x, y and value, from one array on the mesh for each series."""
    index = pd.MultiIndex.from_product([list(surfaces), *axes], names=["series", "x", "y"])
    return pd.DataFrame({"value": np.ravel(list(surfaces.values()))}, index).reset_index()


def ecdfs(samples: Mapping[str, Sample], axes: Sequence[np.ndarray]) -> pd.DataFrame:
    return on_mesh({name: sample.joint_cdf(axes) for name, sample in samples.items()}, axes)


def histograms(samples: Mapping[str, Sample], names: Sequence[str], width: float, start: float) -> pd.DataFrame:
    """Each marginal's density in bins of one `width`, with an edge at `start`."""
    frames = []
    for column, name in enumerate(names):
        steps = (np.concatenate([s.points[:, column] for s in samples.values()]) - start) / width
        edges = start + width * np.arange(np.floor(steps.min()), np.floor(steps.max()) + 2)
        for series, sample in samples.items():
            density = np.histogram(sample.points[:, column], edges, weights=sample.weights, density=True)[0]
            bins = {"left": edges[:-1], "right": edges[1:], "density": density}
            frames.append(pd.DataFrame({"series": series, "outcome": name, **bins}))
    return pd.concat(frames, ignore_index=True)
