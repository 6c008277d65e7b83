"""The list of figures and tables in workflow/exhibits.yaml."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from otdid.paper.pipeline.settings import flattened

FILE, REFERENCE = "workflow/exhibits.yaml", "results/reference"


@dataclass(frozen=True)
class Exhibit:
    id: str
    part: str
    file: str
    title: str
    caption: str
    code: str
    function: str
    inputs: list[str]
    settings: dict[str, str]
    survey: bool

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
    def committed(self) -> str:
        """Its copy in the reference."""
        return f"{REFERENCE}/{self.outputs[0].removeprefix('results/')}"

    @property
    def lying_about(self) -> list[str]:
        return [path for path in self.outputs if Path(path).exists()]

    def arguments(self, config: dict[str, Any]) -> dict[str, Any]:
        values = flattened(config)
        return {name: values[key] for name, key in self.settings.items()}


def load(path: Path) -> list[Exhibit]:
    return [
        Exhibit(
            id=name,
            part=part,
            file=entry["file"],
            title=entry["title"],
            caption=entry["caption"],
            code=entry["call"].partition(":")[0],
            function=entry["call"].partition(":")[2],
            inputs=[f"results/{file}" for file in entry.get("inputs", [])],
            settings=entry.get("settings", {}),
            survey=entry.get("survey", False),
        )
        for part, entries in yaml.safe_load(path.read_text(encoding="utf-8")).items()
        for name, entry in entries.items()
    ]
