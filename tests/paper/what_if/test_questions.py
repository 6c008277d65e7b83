"""What a what-if may say, whom it selects, and how a mistake is refused."""

import re

import pytest
import yaml
from clones import ROOT

from otdid.errors import InputError
from otdid.paper.pipeline import settings
from otdid.paper.survey import fields
from otdid.paper.what_if import expressions, questions, selection

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
RESTAURANT = dict.fromkeys(fields.NAMES) | {"EMPFT": 4.0, "EMPFT2": 6.0, "EMPPT": 0.0, "CHAIN": 2.0, "WAGE_ST": 4.25}


@pytest.fixture(scope="module")
def survey(survey_bytes):
    return fields.restaurants(survey_bytes.decode())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-EMPFT + 2 * (CHAIN ** 3 - 1) / 7", -2),
        ("EMPFT // 3 + EMPFT % 3", 2),
        ("1 < CHAIN <= 2", 1),
        ("3 > CHAIN > 2", 0),
        ("not CHAIN == 2 or EMPFT > 3 and EMPPT > 0", 0),
        ("EMPFT * (CHAIN == 2)", 4),
        ("5.05 - WAGE_ST == 0.8", 1),
        ("NMGRS > 0 or CHAIN == 2", None),
        ("EMPFT / EMPPT", None),
        ("(-EMPFT) ** 0.5", None),
        ("9 ** 9 ** 9 ** EMPFT", None),
    ],
)
def test_an_expression_has_its_value_or_none(text, value):
    assert expressions.formula(text).of(RESTAURANT) == value


def test_in_the_second_wave_a_name_stands_for_that_waves_answer():
    assert expressions.formula("EMPFT + CHAIN").of(RESTAURANT, second_wave=True) == 8


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"keep": "CHIAN != 4"}, r"keep: The survey has no field CHIAN\. Did you mean CHAIN\?"),
        ({"keep": "chain != 4"}, "Did you mean CHAIN"),
        ({"keep": "CHAIN = 4"}, "write =="),
        ({"keep": "CHAIN == 1 | CHAIN == 2"}, "Write the words and, or, not"),
        ({"keep": "CHAIN in (1, 2)"}, "one by one"),
        ({"keep": "CHAIN == 'KFC'"}, "no plain expression"),
        ({"keep": "open('made', 'w') == 1"}, "no plain expression"),
        ({"keep": "CHAIN.real == 1"}, "no plain expression"),
        ({"keep": "CHAIN == 1 # or CHAIN == 2"}, "cannot be read"),
        ({"keep": ""}, "cannot be read"),
        ({"keep": "(" * 300}, "cannot be read"),
        ({"keep": "CHAIN > 0 and " * 40 + "CHAIN > 0"}, "Shorten it"),
        ({"control": "PA2"}, "control: .*as in PA2 == 1"),
        ({"keep": "CHAIN == 1 or 2"}, "'2' is a number, and no condition"),
        ({"keep": "CHAIN == 5"}, "The treated group is empty.*CHAIN == 5"),
        ({"control": "STATE == 0 and EMPFT > 45"}, "The control group has only"),
        ({"treated": "PA2 == 1"}, "41 restaurants are in both groups"),
        ({"outcomes": {"ft": "EMPFT2"}}, "Write EMPFT, which stands for both waves"),
        ({"outcomes": {"closed": "STATUS2 == 3"}}, "Only the second wave asked STATUS2"),
        ({"outcomes": ["PCTAFF"]}, "cannot change between the waves"),
        ({"outcomes": ["EMPFT + EMPPT"]}, "needs a name"),
        ({"outcomes": {"null": "EMPFT"}}, "would not read 'null' as text"),
        ({"adjust": ["CO_OWNER"]}, "adjust: .*Did you mean CO_OWNED"),
        ({"adjust": "WAGE_ST2"}, "after the law"),
        ({"adjust": "EMPFT"}, "part of the outcome ft"),
        ({"adjust": "NORTHJ"}, "NORTHJ is 0 in every control"),
        ({"adjust": "CHAIN", "control": "STATE == 0 and CHAIN != 2"}, "add CHAIN != 2 to keep"),
        ({"outcomes": "PSODA", "units": "halves"}, "There is no outcome pt"),
        ({"title": "-1e3"}, "title: A spreadsheet"),
    ],
)
def test_a_mistake_is_refused_with_the_what_ifs_name_and_a_remedy(survey, entry, message):
    with pytest.raises(InputError, match=rf"what_if\.mine\b.*{message}"):
        selection.check_all({"sound": {}, "mine": entry}, survey)


@pytest.mark.parametrize("name", ["table2", "Sound", "../up", "a b", "2020", "NA"])
def test_a_name_must_be_fit_for_a_file_and_a_table(name):
    with pytest.raises(InputError, match=re.escape(f"what_if.{name}:")):
        selection.check_all({"sound": {}, name: {}}, None)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"controls": "PA2 == 1"}, "what_if.mine.controls: unknown key; did you mean 'control'"),
        ({"units": "hours"}, "what_if.mine.units: 'hours' is not one of"),
        ({"units": {"pt": "0"}}, "what_if.mine.units.pt"),
        ({"outcomes": {}}, "what_if.mine.outcomes"),
    ],
)
def test_the_schema_refuses_a_wrong_key_or_value(entry, message):
    with pytest.raises(InputError, match=message):
        settings.checked({"what_if": {"mine": entry}}, SCHEMA)


@pytest.mark.parametrize(
    ("entry", "sizes"),
    [
        ({}, (315, 76, 0)),
        ({"outcomes": {"ft": "EMPFT + NMGRS"}}, (309, 75, 7)),  # Card and Krueger's balanced sample has 384
        ({"treated": "STATE == 1 and WAGE_ST < 5"}, (231, 76, 16)),
        ({"treated": "STATE == 0 and WAGE_ST < 5", "control": "STATE == 0 and WAGE_ST >= 5"}, (50, 23, 3)),
        ({"treated": "PA2 == 1", "control": "PA1 == 1"}, (41, 35, 0)),
    ],
)
def test_the_groups_have_the_sizes_that_an_independent_script_counts(survey, entry, sizes):
    chosen = selection.select(questions.checked("mine", entry), selection.table2_sample(survey))
    assert (chosen.is_treated.count(True), chosen.is_treated.count(False), chosen.dropped) == sizes


def test_the_manual_lists_every_field_and_its_examples_are_sound(survey):
    manual = (ROOT / "docs/what-if.md").read_text()
    listed = manual.partition("## The survey's fields")[2]
    assert set(re.findall(r"`([A-Z][A-Z0-9_]+)`", listed)) == set(fields.NAMES)
    assert dict(re.findall(r"\| `(\w+)` \| `(\w+)` \|", listed)) == fields.SECOND_WAVE
    for page in (manual, (ROOT / "README.md").read_text()):
        examples = settings.checked(yaml.safe_load(re.search("```yaml(.*?)```", page, re.S)[1]), SCHEMA)["what_if"]
        assert examples
        selection.check_all(examples, survey)


@pytest.mark.parametrize(
    ("text", "value"),
    [("WAGE_ST % 0.05", 0), ("WAGE_ST // 0.05", 85), ("0.3 // 0.1", 3), ("-WAGE_ST % 0.1", 0.05), ("EMPFT % 0", None)],
)
def test_remainders_are_those_of_decimals(text, value):
    assert expressions.formula(text).of(RESTAURANT) == value


def test_log_is_the_natural_logarithm_and_the_only_function():
    found = expressions.formula("log(EMPFT) / log(2)")
    assert found.fields == ("EMPFT",)
    assert found.of(RESTAURANT) == pytest.approx(2)
    assert expressions.formula("log(EMPPT)").of(RESTAURANT) is None
    for text in ("exp(EMPFT)", "log(EMPFT, 2)", "log()", "log(x=EMPFT)", "log(*EMPFT)", "log", "EMPFT(2)", "log(2)(3)"):
        with pytest.raises(InputError):
            expressions.formula(text)


@pytest.mark.parametrize("count", [150, 199, 200, 390])
def test_a_long_row_of_signs_is_refused_in_a_sentence(count):
    with pytest.raises(InputError, match=r"no condition|Simplify it"):
        expressions.condition("-" * count + "EMPFT")


def test_a_blank_count_of_call_backs_is_zero_for_the_plan_and_for_the_job(survey_bytes, cleaned):
    counts = [restaurant["NCALLS2"] for restaurant in fields.restaurants(survey_bytes.decode())]
    assert counts == cleaned["restaurants"]["NCALLS2"].tolist()
    assert counts.count(0) == 249
