"""Find the source files that a module depends on, by reading its import statements."""

import ast
from functools import cache
from pathlib import Path


def closure(source: Path, module: str) -> list[Path]:
    """`module`, a file under `source`/otdid, followed by every file there that it imports, however indirectly."""
    first = source / "otdid" / module
    found, pending = {first}, [first]
    while pending:
        new = _imported(source, pending.pop()) - found
        found |= new
        pending += new
    return [first, *sorted(found - {first})]


@cache
def _imported(source: Path, file: Path) -> set[Path]:
    names = []
    for node in ast.walk(ast.parse(file.read_bytes(), filename=file)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {_file_of(source, name) for name in names if name.startswith("otdid.")}


def _file_of(source: Path, name: str) -> Path:
    """The file of a dotted name, which is a module, a package or something defined in one."""
    path = source.joinpath(*name.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        # By listing, so that a class `Study` is not taken for study.py where case is ignored.
        if file.is_file() and path.name in {entry.stem for entry in path.parent.iterdir()}:
            return file
    return _file_of(source, name.rpartition(".")[0])
