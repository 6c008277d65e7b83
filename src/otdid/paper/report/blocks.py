"""What the findings' text can place between its paragraphs, as Markdown: exhibits, verdicts and provenance."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from otdid.output.typeset import markdown_table, markdown_text
from otdid.paper.pipeline.catalogue import REFERENCE, Exhibit
from otdid.paper.report import comparisons, provenance
from otdid.paper.report.prose import linked
from otdid.paper.report.results import NotComputed, Results
from otdid.paper.vocabulary import PAPERS_LEVEL

PUBLISHED_VALUES = "results/verdicts/"  # all that an exhibit takes from the files in this folder


@dataclass
class Blocks:
    """`top` leads from the page's folder to the project's. `changed` has the usual value of each changed setting."""

    exhibits: dict[str, Exhibit]
    built: list[str]
    run: Results
    card: pd.DataFrame
    settings: dict[str, Any]
    changed: dict[str, Any]
    facts: list[str]
    top: str
    placed: set[str] = field(default_factory=set)

    def cautions(self) -> str:
        lines = []
        if not any(self.exhibits[name].survey for name in self.built):
            lines.append(
                "> **This replication is incomplete.** The Card & Krueger survey was not available, so nothing here "
                "speaks of its results. Put `public.dat` or `njmin.zip` in `data/raw/` and run again. Our committed "
                f"results for what is missing, not computed here, are in `{REFERENCE}/README.md`."
            )
        if self.changed:
            changes = (f"`{key}` is {self.settings[key]}, not {usual}" for key, usual in self.changed.items())
            lead = "> **This run used a changed config.** Its results need not be those of the replication"
            lines.append(f"{lead}: {'; '.join(changes)}.")
            if "card_krueger.level" in self.changed:
                lines[-1] += f" Comparisons with the paper's intervals stay at its level of {PAPERS_LEVEL:.0%}."
        return "\n\n".join(lines)

    def scorecard(self) -> str:
        rows = []
        for row in self.card.itertuples():
            links = ", ".join(f"[{self.exhibits[name].label}](#{name})" for name in row.exhibits.split())
            links = links.replace("(#table2)", "(#table2_again)")  # which has the corrected intervals
            rows.append([row.conclusion, row.reproduces, row.robust, f"{row.evidence} See {links}."])
        header = ["The paper concludes", "Do we get the same sign or ranking?", "What do our checks show?", "Evidence"]
        return markdown_table(header, rows, stubs=4)

    def _source(self, exhibit: Exhibit) -> str:
        results = [file for file in exhibit.inputs if not file.startswith(PUBLISHED_VALUES)]
        code = dict.fromkeys([*provenance.code_behind(results), exhibit.code])
        links = [f"[{'/'.join(Path(file).parts[-2:])}]({self.top}/src/otdid/{file})" for file in code]
        data = "" if exhibit.is_figure else f"[Data]({exhibit.outputs[0].removeprefix('results/')}). "
        return (
            f"<small>{data}Code: {', '.join(links)}. To rebuild it: `./run snakemake --cores all {exhibit.id}`</small>"
        )

    def _framed(self, exhibit: Exhibit, body: str, again: str = "") -> str:
        self.placed.add(exhibit.id)
        title = again or (
            f"{exhibit.label}. {exhibit.title}" if exhibit.part != "paper" else ""
        )  # else it has a heading
        lead = f'<a id="{exhibit.id}{"_again" * bool(again)}"></a>' + f"**{title}.** " * bool(title)
        return f"{lead}{linked(markdown_text(exhibit.caption))}\n\n{body}\n\n{self._source(exhibit)}"

    def show(self, name: str, again: str = "") -> str:
        """An exhibit with its caption. `again` is its title where it stands for the second time."""
        exhibit = self.exhibits[name]
        if name not in self.built:
            old = ", ".join(f"`{file}`" for file in exhibit.lying_about)
            body = "> Not built in this run." + f" These files are from an earlier run: {old}." * bool(old)
        elif exhibit.is_figure:
            body = f"![{markdown_text(exhibit.title)}]({exhibit.outputs[0]})"
        else:
            table, _, note = Path(exhibit.outputs[1]).read_text(encoding="utf-8").strip().rpartition("\n\n")
            body = f"{table}\n\n<small>{note}</small>"
        return self._framed(exhibit, body, again)

    def beside_the_paper(self, name: str) -> str:
        """A table with the paper's values. If this run's settings allow no comparison, our own table alone."""
        exhibit = self.exhibits[name]
        try:
            if name not in self.built:
                return self.show(name)
            return self._framed(exhibit, comparisons.side_by_side(name, pd.read_csv(exhibit.outputs[0]), self.run))
        except NotComputed:
            return self.show(name)

    def show_the_rest(self, part: str) -> str:
        rest = [name for name, exhibit in self.exhibits.items() if exhibit.part == part and name not in self.placed]
        return "\n\n".join(map(self.show, rest)) if set(rest) & set(self.built) else ""

    def verdicts(self) -> str:
        audit, readings = self.run.audit, self.run.rows("readings")
        parts = [comparisons.counts(audit)]
        for label in [*(exhibit.label for exhibit in self.exhibits.values()), "Text"]:
            judged, tried = audit[audit["exhibit"] == label], readings[readings["exhibit"] == label]
            if len(judged):
                parts += [f"#### Verdicts: {label}\n", comparisons.verdicts(judged)]
            if len(tried):
                parts.append(comparisons.ways_tried(tried))
        return "\n".join(parts)

    def provenance(self) -> str:
        rows = [[f"`{key}`", markdown_text(str(value))] for key, value in self.settings.items()]
        return "\n".join([*self.facts, markdown_table(["Setting", "Value"], rows, stubs=2)])
