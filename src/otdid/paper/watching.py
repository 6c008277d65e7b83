"""Watch what a user's code reads, so that its job's record can tell when the result is no longer current.

Python announces each file that it opens and each folder that it lists. It does not announce a look at whether a file
is there, or what Arrow opens, so the functions that do those are replaced while the code runs. What cannot be seen at
all, such as another process's reading, is noted as a doubt, and a result with a doubt is never current.
"""

import _posixsubprocess
import hashlib
import os
import site
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any

SITES = (*site.getsitepackages(), site.getusersitepackages())
INSTALLED = tuple(f"{folder}/" for folder in (*SITES, sysconfig.get_path("stdlib")))
NO_INPUTS = (*INSTALLED, "/proc/", "/sys/", f"{Path.cwd()}/.snakemake/")  # the last holds caches
# The compiled code of these opens no data by itself, but for Arrow's, which is watched.
TRUSTED = {"numpy", "scipy", "pandas", "pyarrow", "ot", "sklearn", "statsmodels", "matplotlib", "openpyxl"}
ARROWS_PATHS = "_stringify_path"  # Arrow's readers pass a path through this or `os.stat`. pandas has loaded Arrow
STARTS = ("subprocess.Popen", "os.system", "os.fork", "os.forkpty", "os.posix_spawn", "os.spawn")
PROCESS = "starts another process"
BLIND_SPOTS = dict.fromkeys(STARTS, PROCESS) | {"sqlite3.connect": "opens a database", "socket.connect": "goes online"}
ALWAYS = "so we cannot know what it reads, and it runs every time"

Stamp = tuple[int, int, int]


def _stamp(path: str) -> Stamp | None:
    """What any writing to a file changes. None if it is no file."""
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_ctime_ns


@cache
def _digest(path: str, _stamp: Stamp) -> str:
    """Cached, since many jobs share the same code or data."""
    with open(path, "rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def state(path: str) -> str | None:
    """The hash of a file, or of the names in a folder if the path ends in a slash. Of anything else, if it is there."""
    try:
        if path.endswith("/"):
            return hashlib.sha256(ascii(sorted({*os.listdir(path)} - {"__pycache__"})).encode()).hexdigest()
        stamp = _stamp(path)
        if stamp:
            return _digest(path, stamp)
    except (OSError, ValueError):
        return None
    return "there" if os.path.exists(path) else None


def _is_loading_a_trusted_library() -> bool:
    """As it loads, a library may load other compiled code, or start a process to ask about the machine."""
    loading = (frame for frame, _ in traceback.walk_stack(None) if frame.f_code.co_name == "<module>")
    return any(frame.f_globals.get("__name__", "").partition(".")[0] in TRUSTED for frame in loading)


class Watch:
    """What users' code has read in this process, each in the state in which it was first seen."""

    def __init__(self) -> None:
        self.is_on = False
        self.read: dict[str, str | None] = {}
        self.stamps: dict[str, Stamp | None] = {}
        self.written: set[str] = set()
        self.doubts: set[str] = set()

    def note(self, given: Any, ending: str = "") -> None:
        if not self.is_on or not isinstance(given, str | bytes | os.PathLike):
            return
        path = str(Path(os.fsdecode(given)).absolute()) + ending
        if path not in self.read and path not in self.written and not path.startswith(NO_INPUTS):
            self.read[path] = None  # so that the next lines' own reading ends here
            self.stamps[path] = _stamp(path)
            self.read[path] = state(path)
            if path.endswith(".py") and self.stamps[path] and b"FileSystem" in Path(path).read_bytes():
                self.doubt("names a FileSystem of Arrow's")  # whose methods cannot be replaced

    def doubt(self, deed: str) -> None:
        if self.is_on and not _is_loading_a_trusted_library():
            self.doubts.add(f"your code {deed}, {ALWAYS}")

    def _opened(self, given: Any, flags: int) -> None:
        path = str(Path(os.fsdecode(given)).absolute())
        if path.endswith(".pyc") and "__pycache__" in path and not path.startswith(INSTALLED):
            raise FileNotFoundError(path)  # bytecode can outlive an edit, and this makes Python read the source
        if flags & os.O_TRUNC:  # what the code reads there afterwards is its own work
            self.written.add(path)
        elif not flags & os.O_WRONLY:
            self.note(path)

    def hear(self, event: str, details: tuple[Any, ...]) -> None:
        """Python's audit hook."""
        if not self.is_on:
            return
        if event in BLIND_SPOTS:
            self.doubt(BLIND_SPOTS[event])
        elif event == "open" and not isinstance(details[0], int):
            self._opened(details[0], details[2])
        elif event in ("os.listdir", "os.scandir"):
            if not sys._getframe(1).f_globals.get("__name__", "").startswith("importlib"):  # see `find_spec`
                self.note(details[0] or ".", "/")
        elif event == "import" and details[1]:  # only a compiled module comes with its file
            package = details[0].partition(".")[0]
            if package not in TRUSTED and package not in sys.stdlib_module_names:
                self.doubt(f"loads the compiled code of {package}")
        elif event == "ctypes.dlopen" and details[0] and not str(details[0]).startswith(INSTALLED):
            self.doubt(f"loads the compiled code of {details[0]}")

    def find_spec(self, name: str, folders: Sequence[str] | None, _target: Any = None) -> None:
        """Note where an import looks, as a module could appear there. The finding is left to Python."""
        for folder in folders or sys.path:
            for ending in (".py", "/__init__.py"):
                self.note(Path(folder, name.rpartition(".")[2] + ending))

    def _note_all_in(self, given: Any) -> None:
        """Arrow reads a folder as one table."""
        if not isinstance(given, str | os.PathLike):
            return
        if "://" in str(given):
            self.doubt("gives Arrow an address")
        path = os.path.expanduser(given)
        self.note(path)
        for folder, _, names in os.walk(path, followlinks=True):  # whose listings are heard
            for name in names:
                self.note(Path(folder, name))

    def replacements(self) -> Iterator[tuple[Any, str, Callable[[Any], None]]]:
        """Each function that Python does not announce, by its module and name, and who is told its first argument."""
        yield from ((os, name, self.note) for name in ("stat", "lstat", "access"))
        yield _posixsubprocess, "fork_exec", lambda _: self.doubt(PROCESS)
        for name, module in list(sys.modules.items()):
            if name.startswith("pyarrow.") and hasattr(module, ARROWS_PATHS):
                yield module, ARROWS_PATHS, self._note_all_in
            elif name == "pyarrow.util":
                self.doubts.add(f"your code can use a version of pyarrow that we cannot follow, {ALWAYS}")


@cache
def _watch() -> Watch:
    """An audit hook cannot be removed, so a process has one. Installing any package changes the names in a site."""
    watch = Watch()
    watch.read = {f"{folder}/": state(f"{folder}/") for folder in SITES}
    sys.addaudithook(watch.hear)
    return watch


def _telling(function: Callable[..., Any], tell: Callable[[Any], None]) -> Callable[..., Any]:
    @wraps(function)
    def told(*arguments: Any, **options: Any) -> Any:
        tell(arguments[0] if arguments else options.get("path"))
        return function(*arguments, **options)

    return told


@contextmanager
def watched() -> Iterator[None]:
    """Whatever runs inside is a user's code."""
    watch = _watch()
    with ExitStack() as undo:
        for module, name, tell in watch.replacements():
            undo.callback(setattr, module, name, getattr(module, name))
            setattr(module, name, _telling(getattr(module, name), tell))
        sys.meta_path.insert(0, watch)
        undo.callback(sys.meta_path.remove, watch)
        undo.callback(setattr, watch, "is_on", watch.is_on)
        watch.is_on = True
        yield


def for_record() -> dict[str, Any]:
    """What the users' code of this job has `read`, and any `doubts` that its result is current. Most jobs have none."""
    if not _watch.cache_info().currsize:
        return {}
    watch, here = _watch(), f"{Path.cwd()}/"
    edited = [path.removeprefix(here) for path, stamp in watch.stamps.items() if _stamp(path) != stamp]
    return {
        "read": {path.removeprefix(here) or "./": found for path, found in watch.read.items()},
        "doubts": [*sorted(watch.doubts), *(f"{path} was changed while the job ran" for path in edited)],
    }
