"""What a unit and a cohort weigh, and what a cluster is."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from panels import effect, many, noisy, panel, said, two

from otdid import InputError
from otdid.cli import main

BOTH = pytest.mark.parametrize(("fit", "periods"), [(two, [1, 2]), (many, [1, 2, 3])])


@BOTH
@pytest.mark.parametrize("names", [["unit", "state"], ["state", "t"], ["county", "state"]], ids=str)
def test_the_column_that_decides_the_group_is_the_cluster(fit, periods, names):
    frame = noisy(panel([0, 2], periods, size=60))
    frame["state"] = frame["unit"] // 10
    frame["county"] = (frame["unit"] % 10).where(frame["unit"] > 0)
    several = fit(frame, cluster=names, draws=20)
    assert_frame_equal(several.effects, fit(frame, cluster="state", draws=20).effects)
    assert "state alone decides" in said(several)


def test_a_column_that_only_repeats_the_group_is_not_the_cluster():
    assert two(panel([0, 2], [1, 2]).eval("c = unit % 4"), cluster=["group", "c"]).selection.study.size == 8


@BOTH
def test_whole_clusters_may_not_change_their_group(fit, periods):
    frame = noisy(panel([0, 2], periods, size=60)).eval("state = (unit // 10 + (t == 1)) % 12")
    with pytest.raises(InputError, match=r"whole cluster\(s\) of state change their group|cluster '0' adopts"):
        fit(frame, unit=None, cluster="state")
    assert effect(fit(frame, unit=None, cluster=["state", "t"])) == pytest.approx(2, abs=0.7)


def test_a_unit_that_moves_is_shown_with_a_row_in_each_cluster():
    frame = panel([0, 3], range(1, 9)).eval("state = unit % 6 + (unit == 0) * (t > 5)")
    with pytest.raises(InputError, match=r"more than one cluster \(rows 0, 5\) by column 'state'"):
        many(frame, cluster="state")


@pytest.mark.parametrize("unusable", [0, np.nan])
def test_a_units_first_weight_is_its_first_usable_one(unusable):
    frame = noisy(panel([0, 3], [1, 2, 3])).eval("w = 1.0 + unit % 3")
    spoilt = frame.assign(w=np.select([frame["t"] == 1, frame["t"] == 3], [unusable, frame["unit"] + 1], frame["w"]))
    assert effect(many(spoilt, weights="w")) == pytest.approx(effect(many(frame, weights="w")))


def test_a_negative_weight_is_named_though_it_is_not_the_first():
    with pytest.raises(InputError, match="-1 on row 3 of 'w'"):
        two(panel([0, 2], [1, 2]).assign(w=lambda f: np.where(f.index == 3, -1, 1)), weights="w")


def growing():
    """Cohort 2 has the effects 1, 2 and 3. Cohort 4, which is twice as large, has 10."""
    frame = panel([0, 2, 4, 4], [1, 2, 3, 4], size=10, gain=0)
    return frame.eval("y = y + on * ((cohort == 2) * (t - 1) + 10 * (cohort == 4))")


@pytest.mark.parametrize("options", [{"unit": None}, {}, {"panel_weights": "own"}], ids=str)
@pytest.mark.parametrize("year", [1, 4])
def test_a_years_scale_of_weights_changes_no_cohorts_weight(options, year):
    found = many(growing().eval(f"w = 1 + 999 * (t == {year})"), weights="w", **options)
    assert effect(found) == pytest.approx((1 + 2 + 3 + 2 * 10) / 5)


def test_a_larger_sample_in_one_year_changes_no_cohorts_weight():
    frame = growing()
    larger = frame.loc[frame.index.repeat(np.where(frame["t"] == 4, 5, 1))].reset_index(drop=True)
    assert effect(many(larger, unit=None)) == pytest.approx((1 + 2 + 3 + 2 * 10) / 5)
    assert effect(many(larger, unit=None, window=(0, 0))) == pytest.approx((1 + 2 * 10) / 3)


def test_units_that_leave_do_not_shrink_their_cohorts_weight():
    assert effect(many(growing().query("t < 4 or unit % 2 == 0"))) == pytest.approx((1 + 2 + 3 + 2 * 10) / 5)


@pytest.mark.usefixtures("undrawn")
def test_every_way_to_save_finds_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    frame = noisy(panel([0, 2], [1, 2]))
    frame.to_csv("t.csv")
    two(frame).save("~/saved")
    two(frame).plot().save("~/effects.png")
    flags = "--outcomes y --group group --time t --methods did --draws 0 --out=~/out"
    assert main(["estimate", "~/t.csv", *flags.split()]) == 0
    assert {path.name for path in tmp_path.iterdir()} >= {"saved", "effects.png", "out"}
    assert not (tmp_path / "~").exists()
