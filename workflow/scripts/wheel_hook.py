"""Put the workflow and the files that it needs into a wheel, where `otdid replicate` finds them.

Hatchling's setting `force-include` would also copy them into an editable install, which has to use the clone's own.
"""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SHIPPED = [
    "Snakefile",
    "config.yaml",
    "workflow",
    "profiles",
    "data/published.yaml",
    "results/reference",
    "requirements.lock",
    "README.md",
    "CHANGELOG.md",
    "docs",
]


class ShipTheWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            build_data["force_include"] |= {path: f"otdid/project/{path}" for path in SHIPPED}
