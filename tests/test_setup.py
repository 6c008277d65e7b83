"""The pins, the conda file and the config's schema."""

import inspect
import re
import tomllib
from functools import reduce
from importlib import metadata

import pytest
import yaml
from clones import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import otdid
from otdid import cli
from otdid.analysis.options import Options
from otdid.errors import InputError
from otdid.inference.intervals import ALL_FORMS
from otdid.paper.pipeline import settings

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = PYPROJECT["project"]
MAIN, TOOLS = (
    [Requirement(line) for line in (ROOT / name).read_text().splitlines() if line[0] != "#"]
    for name in ("requirements.lock", "requirements-dev.lock")
)
PINS = MAIN + TOOLS


def test_every_requirement_is_pinned_to_a_version_that_meets_it():
    assert all(re.fullmatch(r"==[\w.]+", str(pin.specifier)) and not pin.url for pin in PINS)
    versions = {canonicalize_name(pin.name): str(pin.specifier)[2:] for pin in PINS}
    extras = PROJECT["optional-dependencies"]
    for_a_clone = PYPROJECT["dependency-groups"]["setup"] + extras["dev"]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras["replication"] + extras["formats"] + for_a_clone):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_main_command_installs_no_test_tool():
    tools = {canonicalize_name(Requirement(name).name) for name in PROJECT["optional-dependencies"]["dev"]}
    assert not tools & {canonicalize_name(pin.name) for pin in MAIN}


def test_the_tests_run_on_the_pins():
    for pin in PINS:
        if pin.marker is None or pin.marker.evaluate():
            assert metadata.version(pin.name) in pin.specifier


def test_the_conda_file_installs_the_same_pins_and_nothing_else():
    python, *others = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.startswith("python" + PROJECT["requires-python"])
    from_pip = ["--requirement requirements.lock", "--editable ."]
    assert others == ["conda-ecosystem-user-package-isolation", "pip", {"pip": from_pip}]


def test_the_config_and_its_schema_have_the_same_keys():
    def keys(schema):
        return {
            k: keys(v) if "properties" in v else {} if k in ("studies", "what_if", "experiments") else None
            for k, v in schema["properties"].items()
        }

    config = settings.checked(yaml.safe_load((ROOT / "config.yaml").read_text()), SCHEMA)
    assert set(settings.flattened(config)) == set(settings.flattened(keys(yaml.safe_load(SCHEMA.read_text()))))


def test_a_config_of_the_first_release_gets_the_newer_keys_at_their_shipped_values():
    shipped, old = (yaml.safe_load((ROOT / "config.yaml").read_text()) for _ in range(2))
    for key in ("coverage_trends", "question_designs", "question_panels"):
        del old["extensions"][key]
    assert settings.checked(old, SCHEMA) == shipped


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"sead": 1}, "sead: unknown key; did you mean 'seed'"),
        ({"simulations": {"rusn": 3}}, "simulations.rusn: unknown key; did you mean 'runs'"),
        ({"simulations": {"n": "12.5"}}, "simulations.n"),
        ({"simulations": {"alpha": "nan"}}, "simulations.alpha"),
        ({"card_krueger": {"subsample_size": 391}}, "card_krueger.subsample_size"),
        ({"card_krueger": {"ties": "last"}}, "card_krueger.ties: 'last' is not one of"),
    ],
)
def test_a_bad_config_is_refused_by_name(config, message):
    with pytest.raises(InputError, match=message):
        settings.checked(config, SCHEMA)


def test_the_package_the_command_and_the_citation_have_one_version(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"otdid {otdid.__version__}\n"
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == otdid.__version__
    assert "version" not in PROJECT  # so that the wheel takes it from the package too


def test_every_count_of_draws_runs_or_panels_has_a_limit():
    def counts(schema, place=()):
        inner = schema.get("additionalProperties")
        for key, rule in (schema.get("properties", {}) | ({"a": inner} if isinstance(inner, dict) else {})).items():
            yield from [(*place, key)] if re.search("draws|runs|panels", key) else counts(rule, (*place, key))

    places = list(counts(yaml.safe_load(SCHEMA.read_text())))
    assert len(places) > 20
    for place in places:
        config = reduce(lambda value, key: {key: value}, reversed(place), "1e15")
        with pytest.raises(InputError, match=f"{'.'.join(place)}: 1000000000000000 is past the limit"):
            settings.checked(config, SCHEMA)


def test_the_functions_the_flags_and_the_schema_have_the_same_options():
    def named(function):
        return {each.name for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD}

    study = yaml.safe_load(SCHEMA.read_text())["properties"]["studies"]["additionalProperties"]
    commands = cli._parser()._subparsers._group_actions[0].choices
    for_files = {"file", "sheet", "encoding", "digits", "under"}
    for command, options, branch in (
        ("estimate", named(otdid.estimate) | {"joint"}, "else"),
        ("event-study", named(otdid.event_study) | named(Options), "then"),
    ):
        flags = {action.dest for action in commands[command]._actions} - {"help", "format", "out"}
        keys = set(study["properties"]) - set(study[branch]["propertyNames"]["not"]["enum"])
        keys -= {"cohort"} if branch == "else" else set()  # which would make it an event study
        assert flags | {"progress"} == keys | {"cores"} == (options | for_files) - {"frame"}


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("methods", ["did", ["ot", "cic"], []]),
        ("draws", [0, 1, 2, 10**6, 10**6 + 1, -1]),
        ("level", [0, 0.5, 1]),
        ("rate", [0, 0.5, 1, 2, "estimate", "guess"]),
        ("seed", [-1, 0]),
        ("progress", [True, False]),
        ("interval_form", [*ALL_FORMS, "normal"]),
        ("panel_weights", ["own", "first", "last"]),
        ("adjust_at", ["before", "each", "after"]),
    ],
)
def test_the_schema_takes_the_values_that_the_functions_take(key, values):
    def takes(check, *arguments, **options):
        try:
            return bool(check(*arguments, **options))
        except InputError:
            return False

    for value in values:
        config = {"studies": {"s": {"file": "a", "outcomes": "y", "group": "g", key: value}}}
        assert takes(settings.checked, config, SCHEMA) == takes(Options, **{key: value}), value
