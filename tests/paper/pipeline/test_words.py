"""Words and colours compute nothing."""

import re

from otdid.paper import constants, vocabulary

SHOWN = ["output/*.py", "paper/vocabulary.py", "paper/exhibits/*.py", "validation/exhibits.py", "paper/report/**/*.py"]
# The rules that draw, or that write text: the exhibits, the verdicts' notes, the titles and the report.
SHOWING = r"(figure|table)[AB]?\d+|(list|draw|title)_what_ifs|(list|draw)_experiments|write_report|record_extensions"
SHOWING += "|compare_survey|compare_simulations|join_verdicts"


def test_no_label_title_colour_or_alias_reruns_a_rule_that_computes(extended, tmp_path):
    copy = extended.copied(tmp_path / "copy")
    experiment = {"design": "tied", "n": 20, "runs": 3}
    copy.configure(what_if={"a": {"keep": "CHAIN != 4"}}, experiments={"b": experiment})
    copy.run("what_if", "experiments")

    copy.configure(
        what_if={"a": {"keep": "CHAIN != 4", "title": "New"}}, experiments={"b": experiment | {"title": "New"}}
    )
    for pattern in SHOWN:
        for file in copy.path.glob(f"src/otdid/{pattern}"):
            file.write_text(f"{file.read_text()}# another word\n")
    for name in ("what_ifs", "exhibits"):
        file = copy.path / f"workflow/{name}.yaml"
        file.write_text(re.sub(r'(title: "?)(?=[A-Z])', r"\1New ", file.read_text()))
    planned = copy.planned("all", "extensions")
    assert planned > {"figureA3", "figureA4", "tableB9", "title_what_ifs", "list_experiments"}
    assert [rule for rule in planned if not re.fullmatch(SHOWING, rule)] == []


def test_the_rules_that_leave_out_the_words_do_not_depend_on_them(extended, tmp_path):
    copy = extended.copied(tmp_path / "copy")
    results = [f"results/extensions/{name}.csv" for name in ("adjusting", "event_studies", "questions")]
    for file in copy.path.glob("src/otdid/output/[!_]*.py"):  # each function fails, or in names.py gives another word
        body = 'return "a word"' if file.name == "names.py" else "raise SystemExit(1)"
        heading = r"(?m)^( *)((?:def (?!_greek).*|\)) -> .*:)$"  # `_greek` fills a table when its file is imported
        file.write_text(re.sub(heading, rf"\1\2\n\1    {body}", file.read_text()))
    copy.run(*results, "--forceall")
    assert all((copy.path / file).read_bytes() == (extended.path / file).read_bytes() for file in results)


def test_every_code_has_its_label():
    assert list(vocabulary.OUTCOMES) == constants.OUTCOME_CODES
    assert list(vocabulary.VARIABLES) == constants.TABLE4_FIELDS
    assert list(vocabulary.MESHES) == constants.MESH_CODES
    assert list(vocabulary.STANDARDISATIONS) == constants.SCALINGS
