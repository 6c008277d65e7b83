"""Make Snakemake run a job when the job's record says so, and say why.

Snakemake compares file times, never looks inside an output, and trusts a result of which it has no record. It has no
setting for another rule, so the two classes here extend its own. All else is Snakemake's: forcing, and running the jobs
that follow from one that runs. Every job also checks its inputs against their records, and `verify` checks them all.
"""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import snakemake.workflow
from snakemake.dag import DAG
from snakemake.jobs import Reason
from snakemake.logging import logger

from otdid.paper.pipeline import records

MOST_CAUSES = 3  # that one job lists


def _ignored(empty: type) -> Any:
    """One of Snakemake's own grounds for a rerun, which stays empty whatever Snakemake finds."""
    return property(lambda _self: empty(), lambda _self, _value: None)


class Why(Reason):
    """The `causes` are the job's own. `inherited` gives those of the jobs whose results it reads."""

    updated_input = _ignored(set)
    params_changed = code_changed = input_changed = software_stack_changed = _ignored(bool)
    no_metadata = outdated_metadata = _ignored(bool)

    def __init__(self, causes: list[str], inherited: Callable[[], list[str]]) -> None:
        super().__init__()
        self.causes, self.inherited = causes, inherited

    def clear(self) -> None:
        super().clear()
        self.causes = []

    def __bool__(self) -> bool:
        return super().__bool__() or (bool(self.causes) and not self.finished)

    def roots(self) -> list[str]:
        """The first causes, however far upstream they lie."""
        own = ["a job was forced"] if self.forced else self.causes
        return list(dict.fromkeys(own or self.inherited()))[:MOST_CAUSES]

    def __str__(self) -> str:
        if self.forced or self.nooutput or not self.roots():
            return super().__str__()
        return ("" if self.causes else "an input will be made again, because ") + "; ".join(self.roots())

    def get_names(self) -> list[str]:
        own = [cause for cause in self.roots() if not cause.endswith("not there yet")]
        return own or list(super().get_names()) or ["output files have to be generated"]


def decide_by_contents(prepare: Callable[[], None], only_from_here: Callable[[], bool]) -> None:
    """`prepare` is called once it is known what kind of run this is, before any job is planned.

    `only_from_here` says whether this run refuses the results that were computed in another folder.
    """

    class Plan(DAG):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            prepare()

        def reason(self, job: Any) -> Why:
            if job not in self._reason:
                self._reason[job] = Why(self._changes(job), partial(self._inherited, job))
            return self._reason[job]

        def _inherited(self, job: Any) -> list[str]:
            return [cause for earlier in self.dependencies[job] for cause in self.reason(earlier).roots()]

        def _changes(self, job: Any) -> list[str]:
            awaits_download = any(file.flags.get("checkpoint_target") for file in job.input)  # and is planned again
            if awaits_download or not job.output:
                return []
            found = records.changes(json.loads(job.params.call), only_from_here=only_from_here())
            for cause in (cause for cause in found if cause.endswith(records.ALTERED)):
                logger.warning(f"{cause}, so it has to be made again.")
            return found

    snakemake.workflow.DAG = Plan
