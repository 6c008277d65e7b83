"""Find the source files that a module depends on, by reading its import statements."""

import ast
from functools import cache
from pathlib import Path


@cache
def closure(source: Path, module: str) -> list[Path]:
    """The file of a `module` such as "paper.survey.effects", then every file under `source` that importing it loads."""
    first = _file_of(source, f"otdid.{module}")
    found, pending = {first}, [first]
    while pending:
        new = _imported(source, pending.pop()) - found
        found |= new
        pending += new
    # Importing a file runs each `__init__.py` above it. The topmost loads these two, and all else only on demand.
    found |= {source / "otdid/errors.py", source / "otdid/aliases/__init__.py"}
    found |= {folder / "__init__.py" for file in found for folder in file.parents if source in folder.parents}
    return [first, *sorted(found - {first})]


@cache
def _imported(source: Path, file: Path) -> set[Path]:
    try:
        tree = ast.parse(file.read_bytes(), filename=file)
    except (SyntaxError, ValueError):  # which its job will report
        return set()
    names = []
    for node in ast.walk(tree):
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
