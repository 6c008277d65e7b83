"""A what-if's numbers, and the target that shows them."""

import numpy as np
import pandas as pd
import pytest
import yaml
from clones import ROOT, Clone
from lettering import faults

from otdid.paper.evidence import conclusions, ties
from otdid.paper.exhibits import what_if_figure, what_if_tables
from otdid.paper.survey import cleaning
from otdid.paper.what_if import answers, significance

OURS = yaml.safe_load((ROOT / "workflow/what_ifs.yaml").read_text())


@pytest.fixture
def ask(cleaned):
    def answer(what_ifs, draws=2, size=300):
        return answers.answer(cleaned["restaurants"], what_ifs, size, draws, draws, 0.95, 0, "shared")

    return answer


def estimates(found, method="ot", outcome="ft"):
    return found.query("method == @method and outcome == @outcome").groupby("name")["estimate"].first()


def test_our_what_ifs_estimates_are_those_of_an_independent_script(ask):
    found = ask(OURS["samples"] | OURS["controls"] | OURS["regions"] | OURS["wages"] | OURS["within"] | OURS["others"])
    expected = {"open": 2.64, "suburbs": 4.97, "easton_suburbs": 5.22, "north_central": 2.91, "south_central": 1.98}
    expected |= {f"without_chain_{k}": value for k, value in enumerate([2.79, 3.78, 2.57, 2.47], 1)}
    expected |= {"low_pa": 3.38, "low_high": 3.23, "high_pa": 0.70, "low_high_pa": 0.88}
    assert estimates(found)[list(expected)].to_dict() == pytest.approx(expected, abs=0.006)
    # Here equally good pairings give estimates that differ. Around Easton they are 0.37 and 0.44.
    tied = {"balanced": 2.51, "managers": 2.40, "easton": 0.37, "north_south": 0.42, "five_more": 4.5}
    tied |= {"balanced_control": 2.49}
    assert estimates(found)[list(tied)].to_dict() == pytest.approx(tied, abs=0.08)
    assert estimates(found, "did")[["low_pa", "low_high", "low_high_pa", "five_more"]].tolist() == pytest.approx(
        [3.99, 3.58, 1.73, 3.45], abs=0.006
    )
    assert found.query("name == 'suburbs' and outcome == 'ft'")["control_change"].iloc[0] == pytest.approx(
        -5.89, abs=0.005
    )


def test_the_specifications_estimates_are_those_of_an_independent_script(ask, cleaned):
    found = conclusions.specifications(ask(OURS["heads"] | OURS["halves"] | OURS["standardised"]))
    against_did = found.query("method == 'ot-did' and outcome == 'pt' and closed == 'in' and adjusted == 'none'")
    assert against_did.query("units == 'halves'")["estimate"].tolist() == pytest.approx([-2.75 + 1.005] * 3, abs=0.006)
    found = found[~found["method"].str.contains("debiased")]  # which two draws can call for by chance
    assert len(found) == 12 * 3 * 5 * 4  # specifications, forms, methods with their differences, and measures
    plain = found.query("form == 't' and adjusted == 'none'").set_index(["outcome", "method", "units", "closed"])
    expected = {
        ("substitution", "ot", "heads", "in"): 4.89,
        ("substitution", "ot", "heads", "out"): 4.65,
        ("substitution", "ot", "halves", "in"): 5.71,
        ("substitution", "cic", "heads", "in"): 4.08,
        ("substitution", "did", "heads", "in"): 4.45,
        ("pt", "ot", "halves", "in"): -2.75,
    }
    assert plain["estimate"][list(expected)].to_dict() == pytest.approx(expected, abs=0.006)
    # Standardised, several plans are optimal. An integer program gives the effects that they allow.
    lows, highs = ties.effect_range(cleaning.study_of(cleaned["outcomes"]).cells, "common").T
    ours = [plain["estimate"][outcome, "ot", "standardised", "in"] for outcome in ("ft", "pt")]
    assert ((lows <= ours) & (ours <= highs)).all()
    assert lows[0] - highs[1] <= 5.19 <= highs[0] - lows[1]  # the independent script's difference


def test_each_specification_is_what_its_name_says():
    for name, entry in (OURS["heads"] | OURS["halves"] | OURS["standardised"]).items():
        closed, adjusted = "out" if "keep" in entry else "in", "chain_and_ownership" if "adjust" in entry else "none"
        assert name == f"{entry.get('units', 'heads')}_{closed}_{adjusted}"


def test_dids_interval_for_one_outcome_is_the_textbook_one(ask, cleaned):
    sample = cleaned["restaurants"].dropna(subset=["EMPFT", "EMPPT", "EMPFT2", "EMPPT2", "PSODA", "PSODA2"])
    changes = (sample["PSODA2"] - sample["PSODA"]).groupby(sample["STATE"])
    effect, std_error = changes.mean()[1] - changes.mean()[0], np.hypot(*changes.sem())
    did = ask({"soda": {"outcomes": "PSODA"}}, draws=1500).query("method == 'did'")
    np.testing.assert_allclose(did["estimate"], effect)
    np.testing.assert_allclose(did["ci_high"] - did["ci_low"], 2 * 1.96 * std_error, rtol=0.08)


def test_units_change_only_how_ot_matches(ask):
    found = ask({"a": {"units": "halves"}, "b": {"units": {"ft": 40, "pt": 20}}, "c": {}})
    ot, did = estimates(found, outcome="pt"), estimates(found, "did", "pt")
    assert ot["a"] == pytest.approx(ot["b"])
    assert abs(ot["a"] - ot["c"]) > 0.5
    np.testing.assert_allclose(did, did["c"])


@pytest.mark.parametrize(
    ("entry", "caution"),
    [
        ({"control": "STATE == 0 and CHAIN == 2"}, "One group has only 12"),
        ({"control": "STATE == 0 and NREGS > 4"}, "outside the controls' range"),
        ({"keep": "WAGE_ST2 > 4.3"}, "depends on WAGE_ST2"),
        ({"treated": "EMPFT < 5", "control": "EMPFT >= 5"}, "regression to the mean"),
        ({"outcomes": ["EMPFT", "EMPPT", "NMGRS", "NREGS"]}, "With 4 outcomes OT is biased"),
        ({"outcomes": ["EMPFT", "PSODA"]}, "all but ignores PSODA"),
        ({"outcomes": {"free": "MEALS == 1"}}, "only a range for the effect on free"),
        (
            {"treated": "STATE == 1 and WAGE_ST < 5", "control": "WAGE_ST >= 5"},
            "mixes 68 restaurants in New Jersey with 23",
        ),
    ],
)
def test_a_doubtful_answer_comes_with_its_caution(ask, entry, caution):
    assert caution in ask({"mine": entry}, draws=20)["cautions"].iloc[0]


def test_for_a_rare_event_cic_shows_its_range_and_every_interval_holds_the_plain_difference(ask):
    found = ask({"closed": {"outcomes": {"closed": "EMPFT + EMPPT == 0"}}}, draws=100)
    cic, plain = found.query("method == 'cic'"), 5 / 315 - 1 / 76  # five closed in New Jersey, and one in Pennsylvania
    assert ((cic["ci_low"] < plain) & (plain < cic["ci_high"]) & (plain < cic["estimate_upper"])).all()
    assert "−0.98 to 0.02" in what_if_tables.listed(found).markdown()


def test_table_2_needs_no_caution_but_on_cics_ties(ask):
    (caution,) = ask({"mine": {}}, draws=40)["cautions"].iloc[0].split(". ")
    assert "ft and pt the lower end of a narrow range" in caution


def test_a_subsample_may_lose_a_small_group(ask):
    found = ask({"few": {"control": "STATE == 0 and CHAIN == 2"}}, draws=100, size=80)  # one in 17 loses all twelve
    assert np.isfinite(found[["ci_low", "ci_high"]]).all(axis=None)


@pytest.mark.parametrize(
    ("lows", "word"),
    [
        ((0.4, 0.9), "significant"),
        ((0.2, 0.9), "borderline"),
        ((-0.9, 0.9), "borderline"),
        ((-0.9, -0.2), "borderline"),
        ((-0.9, -0.4), "not significant"),
    ],
)
def test_a_limit_within_noise_of_zero_or_forms_that_disagree_are_borderline(lows, word):
    rows = pd.DataFrame({"ci_low": lows, "ci_high": 5.0, "ci_low_se": 0.1, "ci_high_se": 0.1, "effect": "a"})
    mirrored = rows.assign(ci_low=-rows["ci_high"], ci_high=-rows["ci_low"], effect="b")
    assert set(significance.of(pd.concat([rows, mirrored], ignore_index=True), ["effect"])) == {word}


def test_a_title_stays_text_and_the_figure_holds_any_outcomes(ask):
    title = r"$5 <b>and</b> \input{x} $6 | a title that is much too long to stand beside a panel in one line"
    found = ask({"table2": {}, "mine": {"title": title, "outcomes": ["PSODA", "PFRY", "NREGS"]}}, draws=20)
    table = what_if_tables.listed(found)
    assert "<b>" not in table.html()
    assert r"\input{x}" not in table.latex()
    assert faults(what_if_figure.intervals(found)) == []


def test_table_2s_row_has_table_2s_own_numbers(built):
    keys, values = ["method", "outcome", "form"], ["estimate", "ci_low", "ci_high", "p_value"]
    table2 = built.read("results/card_krueger/intervals.csv").query("recipe == 'corrected'")
    table2 = table2.rename(columns={"quantity": "method"}).set_index(keys)[values]
    own = built.read("results/what_ifs/audit.table2.csv").set_index(keys)[values]
    np.testing.assert_allclose(own.loc[table2.index], table2, atol=1e-9)


def test_a_new_what_if_computes_nothing_else_and_a_bad_one_loses_nothing(copy):
    before = copy.results()
    copy.configure(what_if={"easton": {"control": "PA2 == 1"}})
    assert copy.planned() == {"answer_what_ifs", "title_what_ifs", "list_what_ifs", "draw_what_ifs"}
    output = copy.run("what_if")
    assert output.index("315 treated restaurants and 76 controls") < output.index("and 41 controls")
    table = copy.read("results/what_if.csv")
    assert table["name"].tolist() == ["table2"] * 18 + ["easton"] * 18
    assert {"method", "outcome", "form", "estimate", "ci_low", "ci_high", "p_value", "treated", "controls"} < set(table)
    assert before.items() < copy.results().items()

    before = copy.results()
    copy.configure(what_if={"easton": {"control": "PA2 == 2"}, "other": {"keep": "CHIAN == 1"}})
    output = copy.run("what_if", fails=True)
    assert "what_if.easton: The control group is empty" in output
    assert "what_if.other.keep" in output
    assert copy.results() == before


@pytest.mark.slow
def test_a_what_if_on_the_command_line_works_in_a_fresh_clone_without_the_simulations(tmp_path, survey_path):
    clone = Clone.fresh(tmp_path, survey_path)
    clone.run("what_if", "--config", 'what_if={hours: {units: {ft: 40, pt: 20}, keep: "CHAIN != 4", title: "{a} b"}}')
    assert clone.read("results/what_if.csv")["treated"].iloc[-1] == 275
    assert not (tmp_path / "results/simulations").exists()
