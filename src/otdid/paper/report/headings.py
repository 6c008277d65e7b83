"""An address for each of the report's headings, and its list of contents."""

import re

PLACE = "<!-- contents -->"  # where the text wants them
EXHIBIT = re.compile(r"((?:Figure|Table) \d+)\. .*")


def address(heading: str) -> str:
    """The address that GitHub gives a heading, so that the committed Markdown's links work there too."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def with_contents(markdown: str) -> str:
    """Insert the contents: a line for each part, with its sections. A section on an exhibit is listed by number."""
    parts: list[list[str]] = []
    for marks, heading in re.findall(r"^(###?) (.*)$", markdown, re.MULTILINE):
        name = EXHIBIT.sub(r"\1", heading).replace(" ", "\N{NO-BREAK SPACE}" if EXHIBIT.match(heading) else " ")
        link = f"[{name}](#{address(heading)})"
        if marks == "##":
            parts.append([f"**{link}**"])
        else:
            parts[-1].append(link)
    lines = [f"- {part}: {' · '.join(sections)}" if sections else f"- {part}" for part, *sections in parts]
    return markdown.replace(PLACE, "\n".join(['<nav aria-label="Contents">\n', "**Contents**\n", *lines, "\n</nav>"]))
