import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def survey_path():
    """A local copy of the survey. Tests never download it."""
    given = os.environ.get("OTDID_SURVEY")
    if given:
        return (ROOT / given).resolve()
    for pattern in ("*.dat", "*.zip", "verified/public.dat"):
        for path in (ROOT / "data/raw").glob(pattern):
            return path
    reason = "no copy of the survey: run the workflow once, set OTDID_SURVEY, or put public.dat in data/raw/"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
