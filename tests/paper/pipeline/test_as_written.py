"""The config means what was typed, wherever it was typed."""

import json
import shlex

import pytest
import yaml
from clones import ROOT, Clone

from otdid.errors import InputError
from otdid.paper.pipeline import as_written, settings

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
STUDY = "file: s.csv, outcomes: y, group: g"


@pytest.fixture(params=["config.yaml", "--configfile", "--config"])
def read(request, tmp_path):
    def one_key(key, text):
        (file := tmp_path / "a.yaml").write_text(f"{key}: {text}")
        sources = {
            "config.yaml": ([file], [], []),
            "--configfile": ([], [file], []),
            "--config": ([], [], [f"{key}={text}"]),
        }
        return settings.checked(as_written.merged(*sources[request.param]), SCHEMA)[key]

    return one_key


def test_a_label_or_a_name_is_read_as_written(read):
    for text in ["2019.10", "yes", "NO", "off", "010", "007", "1e3", "1_0", "12:30", "0x1F", "1992-11-05", "NULL"]:
        labels = dict.fromkeys(["file", "sheet", "group", "treated", "control", "pre", "post"], text)
        pairs = ", ".join(f"{key}: {text}" for key in labels)
        found = read("studies", f"{{no: {{{pairs}, outcomes: {{{text}: [{text}, b]}}, missing: [{text}]}}}}")
        assert found == {"no": labels | {"outcomes": {text: [text, "b"]}, "missing": [text]}}
        assert read("what_if", f"{{{text}: {{title: {text}}}}}") == {text: {"title": text}}


def test_a_designs_argument_is_a_number_only_if_it_is_written_as_one(read):
    meanings = {"1.5e3": 1500, "1e-2": 0.01, "1_000": 1000, "-3": -3, "0": 0, "0.50": 0.5, "2.0": 2.0, "TRUE": True}
    meanings |= {".inf": float("inf"), "007": "007", "01.10": "01.10", "NO": "NO", "none": "none", "e1": "e1"}
    meanings |= {'"1.10"': "1.10", "'true'": "true", "!!str 5": "5", '""': ""}
    found = read("experiments", f"{{a: {{design: d, x: [{', '.join(meanings)}], n: 1.5e2}}}}")["a"]
    assert repr(found) == repr({"design": "d", "x": list(meanings.values()), "n": 150})


def test_every_other_value_gets_the_type_of_its_key(read):
    assert [read("seed", text) for text in ("010", "'10'", "1e1", str(2**70 + 1))] == [10, 10, 10, 2**70 + 1]
    assert [read("require_survey", text) for text in ("yes", "Off", "'false'")] == [True, False, False]
    paths = [read("survey", f"{{path: {text}}}")["path"] for text in ("null", "None", "", "''", "'null'")]
    assert paths == [None, None, None, None, "null"]
    assert repr(read("simulations", "{n: 1.5e3, dimensions: [2.0]}")) == "{'n': 1500, 'dimensions': [2]}"
    study = read("studies", f"{{s: {{{STUDY}, rate: 0.5, standardise: no, combine: {{2: [1, .5]}}}}}}")["s"]
    assert [study[key] for key in ("rate", "standardise", "combine")] == [0.5, False, {"2": [1, 0.5]}]
    assert read("studies", f"{{s: {{{STUDY}, standardise: none}}}}")["s"]["standardise"] == "none"


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("studies", f"{{s: {{{STUDY}, treated: }}}}", "studies.s.treated: this key has no value"),
        ("studies", f"{{{'s' * 300}: {{{STUDY}}}}}", "too long for a file"),
        ("experiments", "{a: {design: d, x: null}}", "experiments.a.x: this key has no value"),
        ("simulations", "{kde_bandwidth: 1e999}", "simulations.kde_bandwidth"),
    ],
    ids=["empty", "long", "null", "infinite"],
)
def test_what_fits_no_type_is_refused_by_name(read, key, text, message):
    with pytest.raises(InputError, match=message):
        read(key, text)


def test_the_shipped_config_reads_as_yaml_reads_it():
    found = settings.checked(as_written.merged([ROOT / "config.yaml"], [], []), SCHEMA)
    assert repr(found) == repr(yaml.safe_load((ROOT / "config.yaml").read_text()))


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("what_if: {a: &a {title: 1.10}, b: {<<: *a}}", "1.10"),
        (json.dumps({"what_if": {"b": {"title": "\U0001f354"}}}, indent="\t"), "\U0001f354"),
        ("__use_yte__: true\nwhat_if:\n  b:\n    title: ?2 * 1010", "2020"),
    ],
    ids=["anchor", "JSON", "template"],
)
def test_a_later_source_overrides_an_earlier_one_in_any_form_that_snakemake_reads(tmp_path, text, title):
    (tmp_path / "a.yaml").write_text(text)
    files = [ROOT / "tests/small.yaml", tmp_path / "a.yaml"]
    config = settings.checked(as_written.merged([ROOT / "config.yaml"], files, ["simulations={runs: 7}"]), SCHEMA)
    assert config["what_if"]["b"] == {"title": title}
    assert [config["simulations"][key] for key in ("alpha", "n", "runs")] == [0.5, 150, 7]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("seed: 1\nseed: 2", [], "seed: in line 1 of a.yaml, and again in line 2"),
        ("what_if:\n  a: {}\n  'a': {}", [], "what_if.a: in line 2"),
        ("studies: {s: {outcomes: {y: a, y: b}}}", [], "studies.s.outcomes.y"),
        ('{\n\t"seed": 1,\n\t"seed": 2}', [], "seed: in line 2"),
        ("{}", ["what_if={a: {}, a: {}}"], "what_if.a: twice after --config"),
        ("{}", ["seed=1", "seed=2"], "seed: twice"),
    ],
)
def test_a_key_that_is_given_twice_is_refused(tmp_path, text, arguments, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        as_written.merged([ROOT / "config.yaml"], [tmp_path / "a.yaml"], arguments)


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("table3 --config seed=1 -n --config 'audit={panels: 2}'", "--config seed=1 'audit={panels: 2}'"),
        ("-C seed=1 --config=solver=auto", "--config seed=1 solver=auto"),
        ("--configfile a b --cores 2 --configfiles c", "--configfile a b c"),
    ],
)
def test_a_second_flag_is_refused_with_the_one_that_gives_both(words, remedy):
    with pytest.raises(InputError) as refusal:
        as_written.refuse_second_flag(shlex.split(words))
    assert str(refusal.value).endswith(remedy)
    as_written.refuse_second_flag(shlex.split(f"{remedy} --cores 2 -c 1"))


@pytest.mark.slow
def test_the_workflow_runs_what_was_typed_and_a_replaced_result_keeps_its_permissions(tmp_path):
    """The treated gain 5 in October, and nothing in January. The paths start in the home folder."""
    clone = Clone.fresh(tmp_path / "clone")
    clone.environment = {"HOME": str(tmp_path)}
    cells = [(group, month) for group in ("yes", "no") for month in ("2018.12", "2019.1", "2019.10")]
    rows = [f"{g},{t},{k + 5 * ((g, t) == ('yes', '2019.10'))}" for g, t in cells for k in range(9)]
    (tmp_path / "s.csv").write_text("\n".join(["g,t,y", *rows]))
    (tmp_path / "mine.py").write_text("def draw(rng, code):\n    return rng.normal(size=(4, 9, len(code)))\n")
    study = "file: ~/s.csv, outcomes: y, group: g, time: t, treated: yes, pre: 2018.12, post: 2019.10, methods: DiD"
    clone.edit("config.yaml", "studies: {}", f"studies: {{no: {{{study}, draws: 0}}}}")
    experiment = "design: '~/mine.py:draw', code: [007, '1.1', '1.10'], methods: [DiD], runs: 3, title: +10% noise"
    (table := clone.path / "results/experiments.csv").parent.mkdir()
    table.touch(0o600)

    assert "+10% noise" in clone.run("studies", "experiments", "--config", f"experiments={{e1: {{{experiment}}}}}")
    assert clone.read("results/studies/no/effects.csv")["estimate"].item() == pytest.approx(5)
    assert {line.split(",")[3] for line in table.read_text().splitlines()} == {"code", "007", "1.1", "1.10"}
    assert table.stat().st_mode & 0o777 == 0o600
    assert "--config seed=1 solver=auto" in clone.run("--config", "seed=1", "--config", "solver=auto", fails=True)
