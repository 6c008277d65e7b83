"""Other methods in a what-if: the yardsticks, a referee's own, and the debiased estimate."""

import re

import numpy as np
import pytest
import yaml
from clones import ROOT
from lettering import faults

from otdid.errors import InputError
from otdid.estimators.methods import METHODS
from otdid.paper.exhibits import what_if_figure, what_if_tables
from otdid.paper.experiments import rivals
from otdid.paper.what_if import answers

GUIDE = (ROOT / "docs/what-if.md").read_text()
RESULTS = ["estimate", "ci_low", "ci_high", "p_value", "std_error"]
OWN = """
def shift(before, after, treated):
    treated += after.mean(axis=0) - before.mean(axis=0)
    return treated

def one_point(before, after, treated):
    return shift(before, after, treated).mean(axis=0, keepdims=True)

def flat(before, after, treated):
    return treated.ravel()
"""


@pytest.fixture
def ask(cleaned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-my-own.py").write_text(OWN)

    def answer(draws=20, **entry):
        return answers.answer(cleaned["restaurants"], {"mine": entry}, 300, draws, draws, 0.95, 0, "shared")

    return answer


def shown(found):
    return list(found.loc[found["is_asked"], "method"].unique())


@pytest.mark.parametrize("changes", [{}, {"units": "halves"}, {"units": "standardised"}, {"adjust": "CHAIN"}])
def test_a_rival_that_is_did_gets_dids_answer_and_changes_no_other(ask, changes):
    own = ["-my-own.py:shift", "-my-own.py:one_point"]
    found, usual = ask(**changes, methods=[*own, "DiD"]), ask(**changes)
    assert shown(found) == ["did", *own]
    by_method = found.set_index("method")[RESULTS]
    for method in own:
        np.testing.assert_allclose(by_method.loc[method], by_method.loc["did"], atol=1e-9)
        np.testing.assert_allclose(by_method.loc[f"ot-{method}"], by_method.loc["ot-did"], atol=1e-9)
    for method in ("ot", "cic"):
        np.testing.assert_allclose(by_method.loc[method], usual.loc[usual["method"] == method, RESULTS], atol=1e-9)


def test_lagged_is_the_regression_of_an_independent_script(ask):
    found = ask(draws=400, methods="lagged").query("is_asked and form == 't'")
    assert found["estimate"].tolist() == pytest.approx([1.20, -0.72], abs=0.006)
    assert found["std_error"].iloc[0] == pytest.approx(1.07, rel=0.11)  # three standard errors at 400 draws
    assert "CiC" not in found["cautions"].iloc[0]


def test_every_method_is_answered_shown_and_kept_as_text(ask):
    methods = [*METHODS, *rivals.BASELINES, *rivals.OTHER_RATES, "-my-own.py:shift"]
    found = ask(draws=4, methods=methods)
    assert sorted(shown(found)) == sorted(methods)
    assert np.isfinite(found[RESULTS]).all(axis=None)
    assert "  -my-own.py:shift  " in what_if_tables.for_terminal(found, [])
    assert "'-my-own.py:shift" in set(what_if_tables.listed(found).data["method"])
    assert faults(what_if_figure.intervals(found)) == []


def test_the_debiased_estimate_is_shown_unasked_only_where_it_is_far_from_ots(ask):
    """Controls with few full-time staff lie far from many of the treated."""
    far = {"control": "STATE == 0 and EMPFT < 8"}
    unasked, asked = ask(**far), ask(**far, methods=["ot", "cic", "did", "ot_debiased"])
    assert shown(unasked) == shown(asked)
    np.testing.assert_allclose(unasked[RESULTS], asked[RESULTS], atol=1e-9)
    assert "debiased estimate is shown" in unasked["cautions"].iloc[0]
    assert shown(ask(**far, methods="did")) == ["did"]
    assert shown(ask()) == ["ot", "cic", "did"]


def test_a_faulty_rival_is_refused_with_its_what_if_named(ask):
    with pytest.raises(InputError, match=r"what_if\.mine: The counterfactual from -my-own\.py:flat.*shape"):
        ask(methods="-my-own.py:flat")
    for method, cause in (("laged", "Choose from .*lagged"), ("absent.py:f", "no file absent.py")):
        with pytest.raises(InputError, match=rf"what_if\.mine\.methods: .*{cause}"):
            answers.check_methods({"mine": {"methods": method}})


def test_the_manuals_rival_reruns_its_own_what_if_when_a_file_that_it_reads_changes(copy):
    (code,) = re.findall(r"```python\n(.*?)```", GUIDE, re.S)
    (copy.path / "rival.py").write_text(f"{code}\nopen('note.txt').read()\n")
    (copy.path / "note.txt").write_text("first")
    listed = yaml.safe_load(re.findall(r"```yaml\n(.*?)```", GUIDE, re.S)[1])["what_if"]
    copy.configure(what_if=listed | {"other": {"methods": "lagged"}})
    output = copy.run("what_if")
    assert output.index(" CiC ") < output.index("  rival.py:in_proportion ")
    found = copy.read("results/what_if.csv").query("method == 'rival.py:in_proportion' and outcome == 'ft'")
    assert found["estimate"].tolist() == pytest.approx([8.39 - 7.69 * 7.57 / 10.32] * 3, abs=0.02)  # the four means

    (copy.path / "note.txt").write_text("other")
    planned = copy.run("what_if", "-n")
    assert "untitled/own.rival.csv" in planned
    assert "untitled/own.other.csv" not in planned
    (copy.path / "rival.py").unlink()
    assert "what_if.rival.methods: There is no file" in copy.run("what_if", fails=True)
