"""Read the config as it was written, and refuse whatever would be dropped in silence.

Snakemake's own reading guesses each value's type, so that 2019.10 is 2019.1, 010 is 8 and NO is false. Here every value
stays text, and `settings` gives it the type that its key takes.
"""

import argparse
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from otdid.errors import InputError


class Unquoted(str):
    """A value that was written without quotes, and so need not be text."""


class _Loader(yaml.CSafeLoader):
    yaml_implicit_resolvers = {}  # noqa: RUF012  # in place of the guesses


_Loader.add_implicit_resolver("tag:yaml.org,2002:merge", re.compile("<<$"), ["<"])
_Loader.add_implicit_resolver("!unquoted", re.compile(""), None)
_Loader.add_constructor("!unquoted", lambda _loader, node: Unquoted(node.value))


def _repeats(node: yaml.Node | None, place: str, seen: set[int]) -> Iterator[tuple[str, int, int]]:
    """Each repeated key with its two lines. An anchor's node is `seen` once, however often it is used."""
    if node is None or isinstance(node, yaml.ScalarNode) or id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _repeats(item, place, seen)
        return
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = f"{place}{key.value}", key.start_mark.line + 1
        if name in lines and key.value != "<<":
            yield name, lines[name], line
        lines[name] = line
        yield from _repeats(value, f"{name}.", seen)


def _refuse(repeats: list[str]) -> None:
    if repeats:
        remedy = "Rename or remove one of each pair, or join their entries under one key."
        raise InputError("\n  ".join(["A key is given twice, so nothing was run:", *repeats]) + f"\n{remedy}")


def in_file(file: str | Path) -> Any:
    text, name = Path(file).read_text(encoding="utf-8"), Path(file).name
    repeats = _repeats(yaml.compose(text, _Loader), "", set())
    _refuse([f"{key}: in line {first} of {name}, and again in line {second}" for key, first, second in repeats])
    return yaml.load(text, _Loader)


def _in_config_file(file: str | Path) -> dict[str, Any]:
    """Snakemake also takes templates, and some JSON that is no YAML. Those are left to it."""
    try:
        found = in_file(file)
    except yaml.YAMLError:
        return load_configfile(file)
    return load_configfile(file) if "__use_yte__" in found else found


def _in_arguments(arguments: Sequence[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for argument in arguments:
        name, _, text = argument.partition("=")
        repeats = [name] if name in found else []
        try:
            repeats += [key for key, _, _ in _repeats(yaml.compose(text, _Loader), f"{name}.", set())]
            found[name] = yaml.load(text, _Loader)
        except yaml.YAMLError:
            raise InputError(f"--config {argument} is not valid YAML. Check its brackets and quotes.") from None
        _refuse([f"{key}: twice after --config" for key in repeats])
    return found


def merged(defaults: Sequence[str | Path], files: Sequence[str | Path], arguments: Sequence[str]) -> dict[str, Any]:
    """The workflow's own config files, overridden by the `files` of --configfile and the `arguments` of --config."""
    given = [*map(_in_config_file, files), _in_arguments(arguments)]
    config: dict[str, Any] = {}
    for source in (*given, *map(_in_config_file, defaults), *given):  # as in Snakemake, what is given orders the keys
        update_config(config, source)
    return config


def refuse_second_flag(words: Sequence[str]) -> None:
    """Snakemake keeps only the last --config of a command, and only the last --configfile."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="append", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="append", default=[])
    for flag, uses in vars(parser.parse_known_args(words)[0]).items():
        if len(uses) > 1:
            joined = shlex.join(value for use in uses for value in use)
            raise InputError(
                f"--{flag} is given more than once, and Snakemake would keep only the last. So nothing was run. "
                f"Give it once:\n  --{flag} {joined}"
            )
