"""The list of figures and tables in workflow/exhibits.yaml."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from otdid.paper.pipeline.settings import flattened

FILE, REFERENCE = "workflow/exhibits.yaml", "results/reference"


def file_of(function: str) -> str:
    """The file under src/otdid/ of a function such as "paper.survey.effects:draw"."""
    return function.partition(":")[0].replace(".", "/") + ".py"


def committed(root: str | Path, file: str) -> Path:
    """The place of a result's copy in the reference."""
    return Path(root, REFERENCE, file.removeprefix("results/"))


@dataclass(frozen=True)
class Exhibit:
    id: str
    part: str
    file: str
    title: str
    caption: str
    call: str
    files: dict[str, list[str]]  # by the argument that they become
    settings: dict[str, str]
    survey: bool
    in_report: bool = True

    @property
    def code(self) -> str:
        return file_of(self.call)

    @property
    def inputs(self) -> list[str]:
        return [file for files in self.files.values() for file in files]

    @property
    def is_figure(self) -> bool:
        return self.id.startswith("figure")

    @property
    def label(self) -> str:
        """ "Figure 4" for figure4, "Table A2" for tableA2."""
        return re.sub("^(figure|table)", r"\1 ", self.id).title()

    @property
    def outputs(self) -> list[str]:
        if self.is_figure:
            return [f"figures/{self.file}.{suffix}" for suffix in ("png", "pdf")]
        return [f"results/tables/{self.file}.{suffix}" for suffix in ("csv", "md", "tex", "html")]

    @property
    def lying_about(self) -> list[str]:
        return [path for path in self.outputs if Path(path).exists()]

    def arguments(self, config: dict[str, Any]) -> dict[str, Any]:
        values = flattened(config)
        return {name: values[key] for name, key in self.settings.items()}


def _under_results(files: str | list[str]) -> list[str]:
    return [f"results/{file}" for file in ([files] if isinstance(files, str) else files)]


def load(path: Path) -> list[Exhibit]:
    return [
        Exhibit(
            id=name,
            part=part,
            file=entry["file"],
            title=entry["title"],
            caption=entry["caption"],
            call=entry["call"],
            files={argument: _under_results(files) for argument, files in entry.get("inputs", {}).items()},
            settings=entry.get("settings", {}),
            survey=entry.get("survey", False),
            in_report=entry.get("in_report", True),
        )
        for part, entries in yaml.load(path.read_text(encoding="utf-8"), yaml.CSafeLoader).items()
        for name, entry in entries.items()
    ]
