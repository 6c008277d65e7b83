"""Refuse a key that is given twice, of which YAML would keep the last in silence."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml

from otdid.errors import InputError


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


def _in_text(text: str, place: str = "") -> Iterator[tuple[str, int, int]]:
    try:
        node = yaml.compose(text.expandtabs(1), yaml.BaseLoader)  # JSON may be indented with tabs, and YAML may not
    except yaml.YAMLError:  # Snakemake has read it as plain text
        return
    yield from _repeats(node, place, set())


def refuse(files: Iterable[str | Path], arguments: Iterable[str]) -> None:
    """In these files, and in the `arguments` of --config. One file may still override another."""
    problems, given = [], set()
    for file in dict.fromkeys(Path(file).resolve() for file in files):
        found = _in_text(file.read_text(encoding="utf-8", errors="replace"))
        problems += [
            f"{key}: in line {first} of {file.name}, and again in line {second}" for key, first, second in found
        ]
    for argument in arguments:
        name, _, text = argument.partition("=")
        repeated = [key for key, _, _ in _in_text(text, f"{name}.")]
        if name in given:
            repeated.append(name)
        problems += [f"{key}: twice after --config" for key in repeated]
        given.add(name)
    if problems:
        remedy = "Rename or remove one of each pair, or join their entries under one key."
        raise InputError("\n  ".join(["A key is given twice, so nothing was run:", *problems]) + f"\n{remedy}")
