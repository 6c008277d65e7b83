"""Load a function from a user's file, and report its exceptions by the user's own lines."""

import functools
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from otdid.errors import InputError

MOST_LINES = 3  # of the user's own, in the account of an exception
ONE_FILE = "Install that package with ./run pip install. If it is a file of yours, move its code into this one."


@contextmanager
def _reported(file: str) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        line = (error.text or "").strip()
        raise InputError(f"{file} is not valid Python: {error.msg}. Correct line {error.lineno}:\n    {line}") from None
    except (Exception, SystemExit) as error:
        own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
        lines = [f"{file}, line {frame.lineno}, in {frame.name}: {frame.line}" for frame in own[-MOST_LINES:]]
        remedy = ONE_FILE if isinstance(error, ModuleNotFoundError) else "Correct it, and run again."
        account = "\n    ".join([f"Your code raised {type(error).__name__}: {error}", *lines])
        raise InputError(f"{account}\n    {remedy}") from None


@functools.cache
def _module(file: str, source: bytes) -> ModuleType:
    """Compiled from the source itself, since cached bytecode can outlive an edit."""
    module = ModuleType(f"your file {file}")
    module.__file__ = file
    sys.modules[module.__name__] = module  # where dataclasses look for it
    with _reported(file):
        exec(compile(source, file, "exec"), vars(module))
    return module


def function(name: str) -> Callable[..., Any]:
    """The function that a name such as "mine.py:draw" stands for."""
    given, _, own_name = name.rpartition(":")
    if not given or not own_name.isidentifier():
        raise InputError(f'{name!r} names no function. Give the file and the function, as in "mine.py:draw".')
    file = str(Path(given).expanduser())
    try:
        source = Path(file).read_bytes()
    except (OSError, ValueError):
        raise InputError(f"There is no file {given} to read. Correct its path, which starts at {Path.cwd()}.") from None
    names = vars(_module(file, source))
    found = names.get(own_name)
    if not callable(found):
        defined = [key for key, value in names.items() if getattr(value, "__module__", None) == names["__name__"]]
        remedy = f"Choose from {', '.join(defined)}." if defined else "Define it there."
        raise InputError(f"{given} has no function {own_name}. {remedy}")

    @functools.wraps(found)
    def reporting(*arguments: Any, **options: Any) -> Any:
        with _reported(file):
            return found(*arguments, **options)

    return reporting
