"""Find the source files that a module depends on, by reading its import statements."""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path


@cache
def closure(source: Path, module: str, without: str = "") -> list[Path]:
    """The file of a `module` such as "paper.survey.effects", then every file under `source` that importing it loads.

    The folder `without` is left out.
    """
    top = source / "otdid"
    first = _file_of(source, f"otdid.{module}") or top.joinpath(*module.split(".")).with_suffix(".py")
    left_out = set((top / without).glob("*.py")) if without else set()
    found, pending = {first}, [first]
    while pending:
        reached = _imported(source, pending.pop()) - left_out
        pending += reached - found
        found |= reached
    # The topmost `__init__.py` loads the errors, and all else only on demand.
    return [first, *sorted((found | {top / "__init__.py", top / "errors.py"}) - {first})]


def _statements(file: Path) -> Iterator[ast.AST]:
    """At any depth. Expressions, which are most of a file, cannot hold an import statement and are not entered."""
    try:
        pending: list[ast.AST] = [ast.parse(file.read_bytes(), filename=file)]
    except (OSError, SyntaxError, ValueError):  # which its job will report
        return
    while pending:
        node = pending.pop()
        yield node
        for block in ("body", "orelse", "handlers", "finalbody", "cases"):
            pending += getattr(node, block, [])


def _imports(source: Path, file: Path) -> Iterator[tuple[str, str]]:
    """Each module that a file imports, with a name that it takes from it, or "*" if it takes the whole."""
    package = ".".join(file.parent.relative_to(source).parts)
    for node in _statements(file):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "*") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + 1:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((module, alias.name) for alias in node.names)


@cache
def _imported(source: Path, file: Path) -> set[Path]:
    """With the `__init__.py` of each folder that holds the file, as an import runs those too."""
    above = (folder / "__init__.py" for folder in file.parents if source / "otdid" in folder.parents)
    found = {each for each in above if each.is_file()}
    for module, name in _imports(source, file):
        if module.partition(".")[0] != "otdid":
            continue
        home = _file_of(source, f"{module}.{name}") or _file_of(source, module)
        if home == source / "otdid/__init__.py":  # which loads its names on demand, so any file may be meant
            return {each for each in home.parent.rglob("[!.]*.py") if each.is_file()}
        if home:
            found.add(home)
    return found


@cache
def _file_of(source: Path, module: str) -> Path | None:
    """The file of a module or a package, if it has one."""
    path = source.joinpath(*module.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        # By listing, so that a class `Study` is not taken for study.py where case is ignored.
        if file.is_file() and path.name in {entry.stem for entry in path.parent.iterdir()}:
            return file
    return None
