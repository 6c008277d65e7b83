"""A method is its record, whatever it is called."""

from dataclasses import MISSING, fields

import numpy as np
import pandas as pd
import pytest

import otdid
from otdid.estimators.methods import FOR_USERS, METHODS
from otdid.estimators.traits import Method
from otdid.output.names import label


def strained(rng):
    """The groups differ, one outcome is tied, the other has heavy tails, and the spread grows for everyone."""
    frame = pd.DataFrame({"unit": np.tile(np.arange(160), 2), "t": np.repeat([0, 1], 160)})
    frame["d"] = frame["unit"] % 2
    latent = (rng.normal(size=(320, 2)) + 0.8 * frame[["d"]].to_numpy()) * (1 + 3 * frame[["t"]].to_numpy())
    return frame.assign(y=latent[:, 0].round(), z=np.exp(latent[:, 1]))


@pytest.mark.parametrize("name", METHODS)
def test_a_method_under_a_second_name_has_the_same_intervals_and_warnings(rng, monkeypatch, name):
    monkeypatch.setitem(METHODS, "twin", (METHODS | FOR_USERS)[name])
    frame = strained(rng)
    first, twin = (
        otdid.estimate(frame, ["y", "z"], "d", "t", unit="unit", methods=m, draws=12) for m in (name, "twin")
    )
    for table in (lambda r: r.effects, lambda r: r.quantile_effects(), lambda r: r.functionals()):
        pd.testing.assert_frame_equal(table(first).drop(columns="method"), table(twin).drop(columns="method"))
    assert first.warnings
    for own, twins in zip(first.warnings, twin.warnings, strict=True):
        assert own in (twins.replace("twin", name), twins.replace("twin", label(name)))
    assert twin.as_table().splitlines()[2:6] == first.as_table().splitlines()[2:6]


def test_a_method_that_is_only_listed_can_be_shown(rng, monkeypatch):
    monkeypatch.setitem(METHODS, "twin", METHODS["did"])
    result = otdid.estimate(strained(rng), ["y", "z"], "d", "t", methods=["cic", "twin"], draws=12)
    assert "CiC - twin" in str(result)
    assert "effects.png" in result.files()


def test_no_trait_has_a_default():
    assert {field.default for field in fields(Method)} == {MISSING}
