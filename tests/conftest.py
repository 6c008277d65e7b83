import fcntl
import gc
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import warm
from clones import ROOT, Clone
from threadpoolctl import threadpool_limits

import otdid
from otdid.paper.survey import cleaning, download

STORES = {"outcomes": ["ft", "pt"], "group": "region", "time": "wave", "unit": "store", "treated": "north"}


def fit(frame, **options):
    return otdid.estimate(frame, **STORES | {"draws": 0} | options)


def unavailable(reason):
    """Skip with the reason, except in CI, where nothing may be skipped."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that needs a finished run or a wheel is slow, without saying so."""
    for item in items:
        if {"built", "installed"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The workers fill the cores already. The limit holds for the programs that tests start too."""
    os.environ.update(warm.ONE_THREAD)
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def cached_bytecode():
    """The programs that tests start keep their bytecode, as a user's do. So they compile the package only once."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session", autouse=True)
def quiet_collector():
    """The libraries and the collected tests stay to the end, so the garbage collector need not search them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def warm_python(cached_bytecode):
    with warm.python() as program:
        Clone.python = program
        yield


@pytest.fixture
def undrawn(monkeypatch):
    """For a test that saves a result and looks at no figure. Each is made, but its files hold only their format."""

    def write(_figure, target, format):
        (target.write_bytes if isinstance(target, Path) else target.write)(format.encode())

    monkeypatch.setattr("otdid.output.style.PrintFigure.write", write)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def stores():
    """A small panel, and `STORES` names its columns."""
    return otdid.example(60)


@pytest.fixture(scope="session")
def survey_path():
    """A local copy of the survey. Tests never download it."""
    given = os.environ.get("OTDID_SURVEY")
    if given:
        return (ROOT / os.path.expanduser(given)).resolve()
    for pattern in ("*.dat", "*.zip", "verified/public.dat"):
        for path in (ROOT / "data/raw").glob(pattern):
            return path
    unavailable("no copy of the survey: run the workflow once, set OTDID_SURVEY, or put public.dat in data/raw/")


@pytest.fixture(scope="session")
def survey_bytes(survey_path):
    return download.obtain(str(survey_path), [], 1)[download.NAME]


@pytest.fixture(scope="session")
def cleaned(survey_bytes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    (folder / download.NAME).write_bytes(survey_bytes)
    return dict(
        zip(("restaurants", "outcomes", "covariates", "dropped", "counts"), cleaning.clean(folder), strict=True)
    )


def built_once(name, start, runs, survey_path, tmp_path_factory):
    """This worker's copy of a clone that the first worker to ask makes with `start`, and runs, for all.

    Each of the `runs` is a list of Snakemake's arguments.
    """
    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / name
    output = shared.with_suffix(".txt")
    with shared.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not output.exists():
            first = start(shared)
            output.write_text("".join(first.run(*arguments) for arguments in runs))
    clone = Clone(shared, survey_path).copied(own / f"a copy of {name}")
    clone.output = output.read_text()
    return clone


@pytest.fixture(scope="session")
def built(survey_path, tmp_path_factory):
    """A clone after the default run of the small config on two cores. Tests that change it take a copy."""
    return built_once("the referee's", partial(Clone.fresh, survey=survey_path), [[]], survey_path, tmp_path_factory)


@pytest.fixture(scope="session")
def extended(built, survey_path, tmp_path_factory):
    """The same with its extensions."""
    return built_once("the extended", built.copied, [["extensions"]], survey_path, tmp_path_factory)


@pytest.fixture(scope="session")
def with_reference(extended, survey_path, tmp_path_factory):
    """The same with a reference of its own, and a report that has taken note of it."""
    return built_once("the verified", extended.copied, [["reference"], []], survey_path, tmp_path_factory)


@pytest.fixture
def copy(built, tmp_path):
    return built.copied(tmp_path / "another's copy")
