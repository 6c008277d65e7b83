"""Copies of the project, in which tests run the workflow as a user would."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ["profiles", "workflow", "src"]
FILES = ["Snakefile", "config.yaml", "data/published.yaml", "tests/small.yaml"]

# What no config key makes small. A full run, which `.ci/run` verifies, has the real sizes and the real look.
SMALLER = {
    "workflow/experiments.yaml": {"draws: 40": "draws: 4", r"(30|10|8|6) \* audit": "audit"},
    "workflow/schemas/config.schema.yaml": {"minimum: 39": "minimum: 9"},
    "tests/small.yaml": {"(panel|specification)_draws: 39": r"\1_draws: 9"},
    "src/otdid/output/style.py": {
        'dpi": 250': 'dpi": 50',
        'fonttype": 42': 'fonttype": 3',
        r"layout=Constrained.*?\)": "layout=None",
        '"outside upper': '"upper',
    },
}


def jobs_in(account):
    """(rule, details) for each job in Snakemake's account that writes a file."""
    jobs = re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):\n((?:    .*\n)+)", account, re.M)
    return [(name, details) for name, details in jobs if "output:" in details]


class Clone:
    """Its `python` runs Snakemake and the jobs. That is this worker's warm one, unless a test names another."""

    python = None  # set by a fixture in conftest.py

    def __init__(self, path, survey=None):
        self.path, self.survey, self.environment = path, survey, {}

    @classmethod
    def fresh(cls, path, survey=None):
        for name in FOLDERS:  # without Python's caches, which another test may be writing
            shutil.copytree(ROOT / name, path / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in FILES:
            (path / name).parent.mkdir(exist_ok=True)
            shutil.copy2(ROOT / name, path / name)
        clone = cls(path, survey)
        clone.configure(survey={"sources": []})  # no test may reach the real hosts
        for file, changes in SMALLER.items():
            text = (path / file).read_text()
            for pattern, smaller in changes.items():
                text, count = re.subn(pattern, smaller, text)
                assert count, f"{file} no longer has {pattern}"
            (path / file).write_text(text)
        return clone

    def copied(self, path, as_if_computed_there=True):
        subprocess.run(["cp", "-Rp", self.path, path], check=True)  # which is quicker than `shutil.copytree`
        copy = Clone(path, self.survey)
        if as_if_computed_there:
            copy.record_as_computed_in(path.resolve(), "**/*")
        return copy

    def record_as_computed_in(self, folder, pattern):
        for record in self.path.glob(f".snakemake/records/{pattern}.json"):
            record.write_text(json.dumps(json.loads(record.read_text()) | {"folder": str(folder)}))

    def cold(self):
        """The same clone under the real Python, for a test of what happens when a process starts or is stopped."""
        same = Clone(self.path, self.survey)
        same.python, same.environment = sys.executable, self.environment
        return same

    def configure(self, **sections):
        file = self.path / "tests/small.yaml"
        config = yaml.safe_load(file.read_text())
        for name, value in sections.items():
            config[name] = config.get(name, {}) | value if isinstance(value, dict) else value
        file.write_text(yaml.safe_dump(config))

    def edit(self, file, old, new):
        text = (self.path / file).read_text()
        assert old in text
        (self.path / file).write_text(text.replace(old, new))

    def edit_unseen(self, file, old, new):
        """An edit that leaves the file's date as it was."""
        before = (self.path / file).stat()
        self.edit(file, old, new)
        os.utime(self.path / file, ns=(before.st_atime_ns, before.st_mtime_ns))

    def start(self, *arguments):
        environment = {k: v for k, v in os.environ.items() if k != "OTDID_SURVEY"}
        environment["no_proxy"] = "127.0.0.1"
        if self.survey:
            environment["OTDID_SURVEY"] = str(self.survey)
        small = [] if "--configfile" in arguments else ["--configfile", "tests/small.yaml"]
        return subprocess.Popen(
            [self.python, "-m", "snakemake", *small, "--cores", "2", *arguments],
            cwd=self.path,
            env=environment | self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, fails=False):
        process = self.start(*arguments)
        output = process.communicate()[0]
        assert (process.returncode != 0) == fails, output
        assert "Traceback" not in output, output
        return output

    def planned(self, *arguments):
        """The rules that a run would start, but for those that only collect files."""
        return {name for name, _ in jobs_in(self.run(*arguments, "-n"))}

    def reasons(self, *arguments):
        """Why a dry run would start each rule."""
        jobs = jobs_in(self.run(*arguments, "-n"))
        return {name: re.search("reason: (.*)", details)[1] for name, details in jobs}

    def jobs(self):
        """The last real run's jobs, from Snakemake's own log."""
        logs = sorted(self.path.glob(".snakemake/log/*.log"))
        return jobs_in(next(text for log in reversed(logs) if "Finished job" in (text := log.read_text())))

    def read(self, file):
        return pd.read_csv(self.path / file)

    def results(self):
        """The bytes of every result file and figure, by path."""
        files = [*self.path.glob("results/**/*.csv"), *self.path.glob("figures/*")]
        return {str(file.relative_to(self.path)): file.read_bytes() for file in files}
