"""Import this before the package, to get the code that belongs to this workflow, exactly as its files now read.

Python trusts its cached bytecode if the source has the same size and date, and so can miss a quick edit. It also writes
that cache into the package. Here the contents decide, and the cache lies in the folder of the run.
"""

import marshal
import sys
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import source_hash
from pathlib import Path
from types import CodeType
from typing import Any

CACHE = Path(".snakemake/bytecode").resolve()


class ByContents(SourceFileLoader):
    @classmethod
    def find_spec(cls, name: str, path: Any, _target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.partition(".")[0] == "otdid" else None
        if spec and spec.origin:
            spec.loader = cls(name, spec.origin)
        return spec

    def get_code(self, name: str) -> CodeType:
        source = self.get_data(self.path)
        stamp = source_hash(bytes(Path(self.path)) + source)  # which also differs between versions of Python
        with suppress(OSError, EOFError, ValueError):  # there is none yet, or it is damaged
            kept = (CACHE / name).read_bytes()
            if kept.startswith(stamp):
                return marshal.loads(kept.removeprefix(stamp))
        code = self.source_to_code(source, self.path)
        self.set_data(str(CACHE / name), stamp + marshal.dumps(code))  # in one step, and only if it can be written
        return code


# A clone's own code comes before any that is installed. An installed package has no such folder.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src"))
sys.meta_path.insert(0, ByContents)
