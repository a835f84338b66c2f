"""Reads the manual's pages into blocks and their markers (see README.md)."""

import re
import textwrap
from dataclasses import dataclass

from harness import ROOT

PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))] if page.exists()]

MARKERS = {"file", "output", "fails", "serves", "validate", "refused", "study", "model", "data", "from",
           "tested by", "not run"}
FENCED = re.compile(
    r"(?P<markers>(?:^ *<!--[^\n]*-->\n\n?)*)^ *```(?P<language>\w*)\n(?P<text>.*?)^ *```$", re.M | re.S
)


@dataclass
class Block:
    place: str
    language: str
    text: str
    markers: dict


def blocks_of(page):
    source = page.read_text()
    for match in FENCED.finditer(source):
        line = source.count("\n", 0, match.start("language")) + 1
        place = f"{page.relative_to(ROOT)}:{line}"
        markers = dict(re.findall(r"<!-- *([^:\n]*?) *(?:: *(.*?) *)?-->", match["markers"]))
        assert set(markers) <= MARKERS, f"{place}: unknown marker {set(markers) - MARKERS}"
        assert match["language"] not in ("bash", "shell", "console"), f"{place}: write commands as `sh`"
        yield Block(place, match["language"], textwrap.dedent(match["text"]), markers)


def prose_of(page):
    return FENCED.sub("", page.read_text())
