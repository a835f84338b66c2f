"""Tables and series in each format, read back as their users would."""
import csv
import io
import re

import pytest
from pytest import approx

from harness import ENDLESS, until

NAME = "=cmd|' /C calc'!A0 \\input{x} 100% \x1b[2J\nnext"
JOB = {"name": NAME, "exact": "exp(-t)*sin(x + y)", "p": 1, "r": 1, "steps": 3, "levels": [0, 1, 3],
       "norms": ["q_L2V", "u_L2L2"], "probes": {NAME: [0.5, 0.25]}, "integrals": {'@"a",b': "u^2"},
       "boundary": {"+top": {"where": "y > 0.999", "flux": "exact"}, "default": {"value": "exact"}}}


@pytest.fixture(scope="module")
def job(service):
    return service.solve(JOB)


def text(service, job, name):
    return service.get(f"/v1/jobs/{job['id']}/{name}").expect(200).text


def flat(value, path=""):
    if not isinstance(value, (dict, list)):
        return {path[1:]: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, part in parts for key, leaf in flat(part, f"{path}.{name}").items()}


def assert_csv_holds(written, rows):
    found = list(csv.DictReader(io.StringIO(written, newline="")))
    assert len(found) == len(rows)
    assert not any(name[0] in "=+-@" for name in found[0])
    for cells, row in zip(found, map(flat, rows)):
        assert list(cells) == list(row)
        for name, value in row.items():
            if isinstance(value, str | None):
                assert cells[name] == (value or "")
            else:
                assert float(cells[name]) == value


def test_json_and_csv_hold_every_number(service, job):
    table = service.get(f"/v1/jobs/{job['id']}/table").json
    assert table == {"norms": JOB["norms"], "expected_eoc": job["expected_eoc"], "rows": job["levels"]}
    assert_csv_holds(text(service, job, "table.csv"), job["levels"])


def ends(pattern, line):
    return [word.end() for word in re.finditer(pattern, line)]


def test_text_is_aligned_and_harmless(service, job):
    table = text(service, job, "table.txt")
    assert "\x1b" not in table and table.splitlines()[0].endswith("\\u000anext")
    head, _, *rows, _, expected = table.split("\n\n")[1].splitlines()
    assert head.split() == "level steps tau cells h dofs q_L2V eoc u_L2L2 eoc seconds".split()
    for line, row in zip(rows, job["levels"], strict=True):
        assert ends(r"\S+", line) == ends(r"\S+", head)
        assert float(line.split()[8]) == approx(row["errors"]["u_L2L2"], rel=1e-4)
    assert ends("2.00", expected) == ends("eoc", head)


def test_latex_is_a_tabular_with_the_name_in_one_comment(service, job):
    comment, begin, *lines, end = text(service, job, "table.tex").splitlines()
    assert comment.startswith("% ") and "\\input" not in comment
    assert (begin, end) == ("\\begin{tabular}{rrrrrrrrrr}", "\\end{tabular}")
    rows = [line.removesuffix(" \\\\").split("&") for line in lines if line != "\\hline"]
    assert [len(row) for row in rows] == [10] * 5
    for cell in sum(rows, []):
        assert cell.count("$") in (0, 2) and cell.count("{") == cell.count("}")
    digits, exponent = re.fullmatch(r" \$(.*) \\cdot 10\^\{(-?\d+)\}\$ ", rows[3][8]).groups()
    assert float(f"{digits}e{exponent}") == approx(job["levels"][2]["errors"]["u_L2L2"], rel=1e-4)


def test_a_lone_steady_level_shows_neither_steps_nor_errors(service):
    table = text(service, service.solve({"scheme": "steady", "f": 1}), "table.txt")
    assert table.splitlines()[2].split() == ["level", "cells", "h", "dofs", "seconds"]


def test_each_levels_series_ends_in_its_final_values(service, job):
    for row in job["levels"]:
        series = service.get(f"/v1/jobs/{job['id']}/series?level={row['level']}").json
        assert (series["level"], len(series["rows"])) == (row["level"], row["steps"])
        assert series["rows"][-1] == {"t": 1, **row["final"]}
    assert_csv_holds(text(service, job, "series.csv"), series["rows"])
    assert service.get(f"/v1/jobs/{job['id']}/series?level=2").status == 404


def test_a_series_can_be_read_while_it_grows(service):
    job_id = service.submit(ENDLESS)
    try:
        rows = until(lambda: service.get(f"/v1/jobs/{job_id}/series").expect(200).json["rows"])
    finally:
        service.post(f"/v1/jobs/{job_id}/cancel")
    assert [row["t"] * ENDLESS["steps"] for row in rows] == approx(range(1, len(rows) + 1))
