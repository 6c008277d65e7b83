"""What the findings' text can place between its paragraphs, as Markdown: exhibits, verdicts and provenance."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from otdid.output.typeset import markdown_table, markdown_text
from otdid.paper.constants import PAPERS_LEVEL
from otdid.paper.pipeline.catalogue import REFERENCE, Exhibit, committed
from otdid.paper.report import comparisons, downloads, provenance
from otdid.paper.report.prose import linked
from otdid.paper.report.results import NotComputed, Results
from otdid.version import VERSION

PUBLISHED_VALUES = "results/verdicts/"  # all that an exhibit takes from the files in this folder
BORROWED = "> This is from the committed reference. This run did not compute it."


def own(text: str) -> str:
    """Mark words that belong to one run or one copy of the report, and that `verify` therefore passes over."""
    return f"<span><!-- own -->{text}<!-- /own --></span>" if text else ""


@dataclass
class Blocks:
    """`changed` has the usual value of each changed setting.

    The `committed` copy links to the files beside it. The other stands alone, so it holds its data and names its code.
    """

    exhibits: dict[str, Exhibit]
    built: list[str]
    run: Results
    card: pd.DataFrame
    settings: dict[str, Any]
    changed: dict[str, Any]
    facts: list[str]
    root: Path
    committed: bool
    placed: set[str] = field(default_factory=set)
    compared: set[str] = field(default_factory=set)  # the tables that stand beside the paper's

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
            rows.append([row.conclusion, row.reproduces, row.robust, f"{row.evidence} See {links}."])
        header = ["The paper concludes", "Do we get the same sign or ranking?", "What do our checks show?", "Evidence"]
        return markdown_table(header, rows, stubs=4)

    def stamp(self) -> str:
        return own(f"Made by otdid {VERSION}." if self.committed else provenance.stamp(self.root))

    def audit_file(self) -> str:
        return "[audit.csv](audit.csv)" if self.committed else downloads.of_file("audit.csv", "results/audit.csv")

    def _files(self, exhibit: Exhibit) -> list[str]:
        """This run's files of an exhibit. For an extension that it has not built, those of the reference."""
        if exhibit.id in self.built:
            return exhibit.outputs
        copies = [committed(self.root, file) for file in exhibit.outputs]
        return list(map(str, copies)) if exhibit.part == "extensions" and all(map(Path.is_file, copies)) else []

    def _data(self, exhibit: Exhibit) -> str:
        """A table's data are its CSV file. A figure's are the results that it draws, which the reference lacks."""
        if not self._files(exhibit) or (exhibit.is_figure and not (exhibit.inputs and exhibit.id in self.built)):
            return ""
        if self.committed:
            return "" if exhibit.is_figure else f"[Data]({exhibit.outputs[0].removeprefix('results/')}). "
        if not exhibit.is_figure:
            return f"{downloads.of_file('Save the data', self._files(exhibit)[0])}. "
        files = [file for file in exhibit.inputs if not downloads.has_a_row_per_restaurant(file)]
        withheld = ", without the rows for single restaurants" if files != exhibit.inputs else ""
        return f"{downloads.of_archive('Save the data', exhibit.file, files)}{withheld}. "

    def _source(self, exhibit: Exhibit) -> str:
        results = [file for file in exhibit.inputs if not file.startswith(PUBLISHED_VALUES)]
        paths = dict.fromkeys([*provenance.code_behind(results), exhibit.code])
        code = ", ".join(f"[`{path}`](../../src/otdid/{path})" if self.committed else f"`{path}`" for path in paths)
        return f'<small class="source">{own(self._data(exhibit))}Target `{exhibit.id}`, code {code}.</small>'

    def _framed(self, exhibit: Exhibit, body: str) -> str:
        self.placed.add(exhibit.id)
        title = "" if exhibit.part == "paper" else f"**{exhibit.label}. {exhibit.title}.** "  # or a heading has it
        lead = f'<a id="{exhibit.id}"></a>{title}{linked(markdown_text(exhibit.caption))}'
        return "\n\n".join(['<div class="exhibit">', lead, body, self._source(exhibit), "</div>"])

    def show(self, name: str) -> str:
        """An exhibit with its caption."""
        exhibit = self.exhibits[name]
        files = self._files(exhibit)
        if not files:
            old = ", ".join(f"`{file}`" for file in exhibit.lying_about)
            body = "> Not built in this run."
            if old:
                body += f" These files are from an earlier run: {old}."
        elif exhibit.is_figure:
            body = f"![{markdown_text(exhibit.title)}]({quote(files[0])})"
        else:
            table, _, note = Path(files[1]).read_text(encoding="utf-8").strip().rpartition("\n\n")
            body = f"{table}\n\n<small>{note}</small>"
        if files and name not in self.built:
            body = f"{BORROWED}\n\n{body}"
        return self._framed(exhibit, body)

    def beside_the_paper(self, name: str) -> str:
        """A table with the paper's values. If this run's settings allow no comparison, our own table alone."""
        exhibit = self.exhibits[name]
        if name not in self.built:
            return self.show(name)
        try:
            table = comparisons.side_by_side(name, pd.read_csv(exhibit.outputs[0]), self.run)
        except NotComputed:
            return self.show(name)
        self.compared.add(name)
        return self._framed(exhibit, table)

    def _of(self, part: str) -> list[Exhibit]:
        """A part's figures and then its tables, by their numbers."""
        found = [each for each in self.exhibits.values() if each.part == part and each.in_report]
        return sorted(found, key=lambda each: (not each.is_figure, len(each.id), each.id))

    def listed(self, part: str) -> str:
        return "\n".join(f"- [{each.label}](#{each.id}). {each.title}" for each in self._of(part))

    def show_the_rest(self, part: str) -> str:
        """The exhibits of one part that the text has not placed."""
        return "\n\n".join(self.show(each.id) for each in self._of(part) if each.id not in self.placed)

    def experiments(self) -> str:
        """In a run without the extensions, the reference's passages on them."""
        if any(self.exhibits[name].part == "extensions" for name in self.built):
            return ""
        page = committed(self.root, "README.md")
        if not page.is_file():
            return f"This run did not compute them, and `{REFERENCE}/` does not hold our own results."
        before_exhibits = page.read_text(encoding="utf-8").rpartition("<!-- experiments -->")[2].partition("<div")[0]
        notice = "> This run did not compute them. The rest of this section is from the committed reference."
        return f"{notice}\n\n{before_exhibits.strip()}"

    def verdicts(self) -> str:
        audit, readings = self.run.audit, self.run.rows("readings")
        parts = [comparisons.counts(audit)]
        places = {exhibit.label: name for name, exhibit in self.exhibits.items()} | {"Text": "claims-in-the-text"}
        for label, place in places.items():
            judged, tried = audit[audit["exhibit"] == label], readings[readings["exhibit"] == label]
            if len(judged):
                parts += [
                    f"#### Verdicts: {label}\n",
                    comparisons.verdicts(judged, place, has_cells=place in self.compared),
                ]
            if len(tried):
                parts.append(comparisons.ways_tried(tried))
        return "\n".join(parts)

    def provenance(self) -> str:
        rows = [[f"`{key}`", markdown_text(str(value))] for key, value in self.settings.items()]
        return "\n".join([*self.facts, markdown_table(["Setting", "Value"], rows, stubs=2)])
