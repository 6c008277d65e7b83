"""Run a function from a user's file as it would run by hand, and report its exceptions by the user's own lines.

Only a job may call `function`, which runs the file. What the code reads goes into that job's record.
"""

import functools
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from otdid.errors import InputError
from otdid.paper import watching

MOST_LINES = 3  # of the user's own, in the account of an exception
NOT_FOUND = "Install that package with pip. If it is a file of yours, put it beside the file that the config names."
LIBRARIES = (*watching.INSTALLED, f"{Path(__file__).parents[2]}/", "<")  # as in "<frozen os>"


def _shown(file: str) -> str:
    return file.removeprefix(f"{Path.cwd()}/")


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        file, line = _shown(error.filename or "Your code"), (error.text or "").strip()
        raise InputError(f"{file} is not valid Python: {error.msg}. Correct line {error.lineno}:\n    {line}") from None
    except (Exception, SystemExit) as error:
        own = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(LIBRARIES)]
        lines = [f"{_shown(each.filename)}, line {each.lineno}, in {each.name}: {each.line}" for each in own]
        remedy = NOT_FOUND if isinstance(error, ModuleNotFoundError) else "Correct it, and run again."
        account = "\n    ".join([f"Your code raised {type(error).__name__}: {error}", *lines[-MOST_LINES:]])
        raise InputError(f"{account}\n    {remedy}") from None


def _is_own(module: Any) -> bool:
    """A folder with no `__init__.py` is a module too, which has no file."""
    places = [module.__file__] if getattr(module, "__file__", None) else getattr(module, "__path__", [])
    return any(not place.startswith(LIBRARIES) for place in places)


class Script:
    """A user's file, with a current folder, an import path and modules of its own. So no file disturbs another."""

    def __init__(self, file: Path) -> None:
        # Under its own name another process can import it. A library's name is left to the library.
        is_free = file.stem not in {*sys.modules, *sys.stdlib_module_names} and "." not in file.stem
        self.module = ModuleType(file.stem if is_free else "your_file")
        self.module.__file__ = str(file)
        self.modules = {self.module.__name__: self.module}
        self.folder, self.path = os.getcwd(), [str(file.resolve().parent), *sys.path]
        with self.running():
            exec(compile(file.read_bytes(), file, "exec"), vars(self.module))
            self.folder = os.getcwd()  # where each call starts

    @contextmanager
    def running(self) -> Iterator[None]:
        usual_path, usual_modules = sys.path, set(sys.modules)
        sys.path = self.path
        sys.modules.update(self.modules)
        try:
            with _reported(), chdir(self.folder), watching.watched():
                yield
        finally:
            own = [name for name in sys.modules.keys() - usual_modules if _is_own(sys.modules[name])]
            self.modules = {name: sys.modules.pop(name) for name in own}
            self.path, sys.path = sys.path, usual_path


_script = functools.cache(Script)


def file_of(name: str) -> Path:
    """The file in a name such as "mine.py:draw". It must be valid Python, and is not run."""
    given, _, own_name = name.rpartition(":")
    if not given or not own_name.isidentifier():
        raise InputError(f'{name!r} names no function. Give the file and the function, as in "mine.py:draw".')
    file = Path(os.path.expanduser(given)).absolute()
    try:
        source = file.read_bytes()
    except (OSError, ValueError):
        raise InputError(f"There is no file {given} to read. Correct its path, which starts at {Path.cwd()}.") from None
    with _reported():
        compile(source, file, "exec")
    return file


def function(name: str) -> Callable[..., Any]:
    """The function that such a name stands for."""
    script = _script(file_of(name))
    given, _, own_name = name.rpartition(":")
    names = vars(script.module)
    found = names.get(own_name)
    if not callable(found):
        public = {key: value for key, value in names.items() if not key.startswith("_")}
        defined = [key for key, value in public.items() if getattr(value, "__module__", None) == names["__name__"]]
        remedy = f"Choose from {', '.join(defined)}." if defined else "Define it there."
        raise InputError(f"{given} has no function {own_name}. {remedy}")

    @functools.wraps(found)
    def running(*arguments: Any, **options: Any) -> Any:
        with script.running():
            return found(*arguments, **options)

    return running
