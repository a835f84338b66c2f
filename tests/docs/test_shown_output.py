"""The comparison of shown output must be able to fail."""

import pytest
from output import agrees


@pytest.mark.parametrize("shown, printed", [
    ("5  2.8219e-06", "5 2.82194e-06\n"),
    ("18.26", "18.2537"),
    ('{"id": "...", "status": "done"}', '{"id":"4f1e9-a","status":"done"}'),
    ("level\n...\n5 3.00 ...", "level 0 - 1 2.9 5 2.9 5 3.00 0.4"),
])
def test_agrees(shown, printed):
    assert agrees(shown, printed)


@pytest.mark.parametrize("shown, printed", [
    ("2.8219e-06", "2.8222e-06"),
    ("1024", "1025"),
    ("1.5", "-1.5"),
    ("done", "done twice"),
    ("... done", "failed"),
    ("done", ""),
])
def test_differs(shown, printed):
    assert not agrees(shown, printed)
