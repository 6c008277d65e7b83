"""Make Snakemake run a job when the job's record says so, and say why.

Snakemake compares file times, never looks inside an output, and trusts a result of which it has no record. It has no
setting for another rule, so the two classes here extend its own. All else is Snakemake's: forcing, and running the jobs
that follow from one that runs. Every job also checks its inputs against their records, and `verify` checks them all.
A rule that a user adds has no records, and Snakemake plans it in its usual way.
"""

import json
import os
from collections.abc import AsyncIterator, Callable
from functools import cache, partial
from typing import Any

import snakemake.workflow
from snakemake.dag import DAG
from snakemake.jobs import Reason
from snakemake.logging import logger
from snakemake_interface_common.exceptions import WorkflowError

from otdid.paper import watching
from otdid.paper.pipeline import records

MOST_CAUSES = 3  # that one job lists
ASK_WITH_N = (
    "--list-changes goes by Snakemake's own notes, which do not decide what is current here. "
    "Run the same command with -n in its place, which lists each job that would run and why."
)


@cache
def _say_once(text: str) -> None:
    logger.warning(text)


def _ignored(empty: type) -> Any:
    """One of Snakemake's own grounds for a rerun, which stays empty whatever Snakemake finds."""
    return property(lambda _self: empty(), lambda _self, _value: None)


class Why(Reason):
    """The `causes` are the job's own. `inherited` gives those of the jobs whose results it reads.

    A job that `must_be_current` may not be kept from running, as --allowed-rules would keep it.
    """

    updated_input = _ignored(set)
    params_changed = code_changed = input_changed = software_stack_changed = _ignored(bool)
    no_metadata = outdated_metadata = _ignored(bool)

    def __init__(self, causes: list[str], inherited: Callable[[], list[str]], *, must_be_current: bool = False) -> None:
        self.causes: list[str] = []
        super().__init__()  # which calls `clear`
        self.causes, self.inherited, self.must_be_current = causes, inherited, must_be_current

    def clear(self) -> None:
        if self.causes and self.must_be_current:
            causes = "; ".join(self.causes[:MOST_CAUSES])
            raise WorkflowError(f"Some results are not current: {causes}. Run `verify` again, with no rule left out.")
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


def require_in_effect(dag: Any) -> None:
    """Stop if Snakemake plans without our extension, as it would then take stale results for current ones."""
    if not getattr(dag, "decides_by_contents", False):
        logger.error(
            "Snakemake has not taken up this workflow's check of which results are current, so nothing was run. "
            "Install the version of Snakemake that requirements.lock names. In a clone, ./run snakemake does that."
        )
        os._exit(1)  # Snakemake would bury an exception under the rule that happened to ask


def decide_by_contents(prepare: Callable[[], None], is_verifying: Callable[[], bool], command: str) -> None:
    """`prepare` is called once it is known what kind of run this is, before any job is planned.

    A run that `is_verifying` refuses results from another folder. The rules that keep records run the shell `command`.
    """

    class Plan(DAG):
        decides_by_contents = True

        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            prepare()

        def _is_users(self, job: Any) -> bool:
            return bool(job.output) and job.rule.shellcmd != command

        def reason(self, job: Any) -> Reason:
            if job not in self._reason and not self._is_users(job):
                inherited = partial(self._inherited, job)
                self._reason[job] = Why(self._changes(job), inherited, must_be_current=is_verifying())
            return super().reason(job)

        async def check_output_mtime(self, job: Any, expanded_output: Any) -> None:
            """Snakemake refuses an output that is older than an input, which may be dated in the future."""
            if self._is_users(job):
                await super().check_output_mtime(job, expanded_output)

        async def summary(self, detailed: bool = False) -> AsyncIterator[str]:
            """With the status that our records give, in the last column but one."""
            ours = {file: self.reason(job) for job in self.jobs if not self._is_users(job) for file in job.output}
            async for line in super().summary(detailed):
                file, *others, status, plan = line.split("\t")
                if file in ours and status != "missing":
                    status = str(ours[file]) if ours[file] else "ok"
                yield "\t".join([file, *others, status, plan])

        def get_outputs_with_changes(self, *_: Any, **__: Any) -> Any:
            raise WorkflowError(ASK_WITH_N)

        def _inherited(self, job: Any) -> list[str]:
            reasons = (self.reason(earlier) for earlier in self.dependencies[job])
            return [cause for reason in reasons if isinstance(reason, Why) for cause in reason.roots()]

        def _changes(self, job: Any) -> list[str]:
            awaits_download = any(file.flags.get("checkpoint_target") for file in job.input)  # and is planned again
            if awaits_download or not job.output:
                return []
            found = records.changes(json.loads(job.params.call), only_from_here=is_verifying())
            for cause in (cause for cause in found if cause.endswith(records.ALTERED)):
                logger.warning(f"{cause}, so it has to be made again.")
            for cause in (cause for cause in found if cause.endswith(watching.ALWAYS)):
                _say_once(f"In {job.wildcards.name}, {cause}.")
            return found

    snakemake.workflow.DAG = Plan
