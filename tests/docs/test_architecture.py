"""The architecture page against the tree."""
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/architecture.md").read_text()


@pytest.mark.parametrize("top", ["solver", "server"])
def test_a_folder_includes_only_those_listed_before_it(top):
    listed = re.findall(rf"^\| `{top}/(\w+)` \|", PAGE, re.MULTILINE)
    assert sorted(listed) == sorted({path.parent.name for path in ROOT.glob(f"{top}/*/*.[ch]")})
    for position, folder in enumerate(listed):
        for source in ROOT.glob(f"{top}/{folder}/*.[ch]"):
            for header in re.findall(r'^#include "(\w+/.+)"', source.read_text(), re.MULTILINE):
                assert (ROOT / top / header).exists(), (source, header)
                assert header.split("/")[0] in listed[:position + 1], (source, header)


def test_every_path_that_it_names_exists():
    paths = re.findall(r"`((?:solver|server|schema)/[\w./]*)`", PAGE)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
