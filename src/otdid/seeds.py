"""The one place where random numbers come from."""

import zlib

import numpy as np


def stream(seed: int, *identity: int | str) -> np.random.Generator:
    """The generator of one run or draw, fixed by the seed and that run's own identity.

    No stream depends on which others were used, so results are the same however the work is split.
    """
    key = tuple(zlib.crc32(part.encode()) if isinstance(part, str) else part for part in identity)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
