"""A study's table, as pandas and R read it."""
import csv
import io
import json
import shutil
import subprocess

import pandas
import pytest

import studies
from conformance import conforms
from harness import TINY

NAMES = ['=cmd|"calc"!A1', "two\nlines, and é", "@home"]
# The members differ in dimension, probes and norms. The last one fails while it runs.
MIXED = {
    "job": {"p": 1, "r": 1, "steps": 4, "levels": 2}, "combine": "zip",
    "vary": {"/name": NAMES, "/domain/cells": [[1, 1], [1, 1, 1], [1, 1]], "/u0": [-1.5, 0, 0],
             "/probes": [{"a": [0.3, 0.3]}, {'=b, "c"': [0.3, 0.3, 0.3]}, {}],
             "/norms": [["u_L2L2"], ["q_L2V"], ["u_L2L2"]], "/f": [1, "-x", "sqrt(0.3 - t) + sqrt(t - 0.1)"]},
}


def csv_of(service, study, wait=100):
    reply = service.get(f"/v1/studies/{study['id']}/table.csv?wait={wait}").expect(200)
    return conforms(service, "GET", "/v1/studies/{id}/table.csv", reply).text


@pytest.fixture(scope="module")
def mixed(service):
    return studies.post(service, MIXED, wait=100)


def test_a_failed_member_keeps_its_row_with_the_cause(service, mixed):
    assert (mixed["status"], mixed["counts"]) == ("done", studies.counts(done=2, failed=1))
    reply = service.get(f"/v1/studies/{mixed['id']}/table")
    *good, bad = conforms(service, "GET", "/v1/studies/{id}/table", reply).json["rows"]
    assert [(row["member"], row["level"], row["error"]) for row in good] == \
        [(member, level, None) for member in (0, 1) for level in (0, 1)]
    assert (bad["status"], bad["level"], bad["inputs"]["/name"]) == ("failed", None, "@home")
    assert bad["error"] == service.job(bad["job"])["error"] and bad["error"]["pointer"] == "/f"


def test_pandas_reads_the_same_numbers_from_both_forms(service, mixed):
    table = pandas.read_csv(io.StringIO(csv_of(service, mixed)), float_precision="round_trip")
    rows = studies.rows(service, mixed)
    nested = pandas.json_normalize(rows)
    for column in ("member", "job", "status", "level", "h", "errors.u_L2L2", "eoc.q_L2V", "final.mass",
                   "final.probes.a.u", 'final.probes.=b, "c".u'):
        pandas.testing.assert_series_equal(table[column], nested[column], check_exact=True, check_dtype=False)
    assert table['final.probes.=b, "c".q.2'][3] == rows[3]["final"]["probes"]['=b, "c"']["q"][2]
    assert list(table["/u0"]) == [-1.5, -1.5, 0, 0, 0]
    assert json.loads(table["/domain/cells"][2]) == [1, 1, 1]
    assert table["/name"][2] == NAMES[1] and table["error"][4].startswith("/f: ")


def test_no_text_starts_a_formula(service, mixed):
    header, *lines = csv.reader(io.StringIO(csv_of(service, mixed)))
    assert {len(line) for line in lines} == {len(header)}
    for cell in (cell for line in [header, *lines] for cell in line if cell.startswith(tuple("=+-@"))):
        float(cell)
    assert [line[header.index("/f")] for line in lines[1:3]] == ["1", "'-x"]
    assert lines[0][header.index("/name")] == "'" + NAMES[0]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs r-base-core")
def test_r_reads_the_csv_from_its_address(service, mixed):
    script = 't <- read.csv(commandArgs(TRUE)); cat(nrow(t), sum(t$X.u0), sprintf("%.17g", t$final.mass[2]))'
    printed = subprocess.run(["Rscript", "-e", script, f"{service.url}/v1/studies/{mixed['id']}/table.csv"],
                             capture_output=True, text=True, check=True).stdout
    mass = studies.rows(service, mixed)[1]["final"]["mass"]
    assert [float(word) for word in printed.split()] == pytest.approx([5, -3, mass], rel=1e-15)


def test_the_columns_are_there_before_any_member_has_run(serve, service, mixed):
    busy = serve("--workers", 1)
    busy.start_endless()
    header, *lines = csv.reader(io.StringIO(csv_of(busy, studies.post(busy, MIXED), wait=0)))
    assert header == next(csv.reader(io.StringIO(csv_of(service, mixed))))
    assert [line[2] for line in lines] == 3 * ["queued"]


def test_a_table_of_many_pieces_has_every_row_once(service):
    study = studies.post(service, studies.many(400, {**TINY, "levels": 2, "p": 0}))
    expected = [(member, level) for member in range(400) for level in (0, 1)]
    assert [(row["member"], row["level"]) for row in studies.rows(service, study)] == expected
    table = pandas.read_csv(io.StringIO(csv_of(service, study)))
    assert list(zip(table["member"], table["level"])) == expected
