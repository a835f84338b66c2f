"""`petrov run`, and the program's own options."""
import csv
import fcntl
import json
import os
import pty
import re
import resource
import select
import shutil
import signal
import struct
import subprocess
import termios
from xml.etree import ElementTree

import pytest
from pytest import approx

from command import EXAMPLES, petrov, solve
from harness import ENDLESS, PETROV, SANITIZED, TINY, numbers

# u = t + x lies in every discrete space, so each reported number is known.
LINEAR = {"exact": "t + x", "steps": 4, "levels": 2, "r": 1, "p": 1, "probes": {"=a,b": [0.25, 0.5]},
          "boundary": {"xmin": {"flux": "exact"}, "default": {"value": "exact"}}, "integrals": {"qx": "qx"}}


@pytest.mark.parametrize("command", [[], ["run"], ["serve"], ["backup"]])
def test_help_and_version(command):
    shown = petrov(*command, "--help")
    assert shown.returncode == 0 and shown.stdout.startswith(" ".join(["Usage: petrov", *command]))
    assert petrov("help", *command).stdout == shown.stdout
    assert re.fullmatch(r"petrov \d+\.\d+\.\d+\n", petrov(*command, "--version").stdout)


def test_the_job_in_the_help_runs():
    job = re.search(r"echo '(.*)' \| petrov run -", petrov("--help").stdout)[1]
    assert solve(job.encode())["warnings"] == []


@pytest.mark.parametrize("arguments, message", [
    ([], "Usage"), (["rnu"], 'did you mean "run"'), (["job.json"], "petrov run job.json"),
    (["run"], "name the job's file"), (["run", "a", "b"], "one job at a time"),
    (["run", "-", "--jsno"], "no option --jsno"), (["run", "-", "--threads"], "must follow --threads"),
    (["run", "-", "--threads", "0"], "whole number"), (["run", "-", "--threads=2x"], "not 2x"),
    (["run", "-", "--out", "--json"], "a folder must follow"),
    (["run", "-", "--out", "file"], "Not a directory"),
    (["run", "absent.json"], "absent.json: No such file"), (["run", "."], "Is a directory")])
def test_bad_usage(arguments, message, tmp_path):
    (tmp_path / "file").touch()
    done = petrov(*arguments, job={}, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_a_bad_job_lists_each_fault_on_a_line():
    done = petrov("run", "-", job={"levles": 2, "f": "sin(x", "\x1b[2J\n": 1})
    assert (done.returncode, done.stdout) == (2, "")
    pointers = [line.split(": ")[2] for line in done.stderr.splitlines()]
    assert pointers == ["/levles", r"/\u001b[2J\u000a", "/f"]
    broken = petrov("run", "-", job=b'{"p": 1,\n}')
    assert broken.returncode == 2 and "line 1, column 8" in broken.stderr


def test_a_job_that_fails_on_the_way():
    done = petrov("run", "-", "--json", job={"f": "sqrt(0.55 - t)"})
    document = json.loads(done.stdout)
    assert (done.returncode, document["status"], document["error"]["pointer"]) == (1, "failed", "/f")
    assert document["error"]["detail"] in done.stderr


def test_the_document_is_that_of_the_service(service):
    ours, theirs = solve(LINEAR), service.solve(LINEAR)
    assert set(theirs) - set(ours) <= {"study"} and set(ours) <= set(theirs)
    for key in "name", "status", "progress", "job", "warnings", "error", "expected_eoc":
        assert ours[key] == theirs[key]
    assert [list(row) for row in ours["levels"]] == [list(row) for row in theirs["levels"]]
    plan = json.loads(petrov("run", "-", "--validate", job=LINEAR).stdout)
    assert plan["levels"] == service.post("/v1/validate", LINEAR).json["levels"]


def test_a_job_as_people_type_and_save_it():
    clean = {"D": 2, "f": -1.5, "T": 3.141592653589793, "levels": 2, "p": 1, "scheme": "dG", "u0": "-pi*x"}
    typed = ('{"D": "2",\r\n"f": \u22121.5, "T": "π", "levels": 2.0, "p": "1", "scheme": "DG ",\u00a0'
             '"u0": "\u2212π*x", "exact": null}')
    for encoding in "utf-8-sig", "utf-16", "utf-16-be":
        assert numbers(solve(typed.encode(encoding))) == numbers(solve(clean))


def test_a_mesh_path_starts_at_the_job(tmp_path):
    (tmp_path / "deep").mkdir()
    job = shutil.copy(EXAMPLES / "insulated-pipe.json", tmp_path / "deep")
    missing = petrov("run", "deep/insulated-pipe.json", cwd=tmp_path)
    assert missing.returncode == 2 and missing.stderr.count("\n") == 1
    assert "/domain/mesh: the Gmsh file deep/insulated-pipe.msh cannot be read" in missing.stderr
    shutil.copy(EXAMPLES / "insulated-pipe.msh", tmp_path / "deep")
    assert petrov("run", job, cwd=tmp_path).returncode == 0
    assert len(list(tmp_path.rglob("*"))) == 3, "without --out it writes nothing"


@pytest.mark.parametrize("steps", [4, 1000], ids=["short", "longer than the buffer"])
def test_out_writes_fields_and_series(steps, tmp_path):
    out = tmp_path / "new/folder"
    solve({**LINEAR, "steps": steps, "output": {"times": [0.3, 1]}}, "--out", out)
    frames = list(ElementTree.parse(out / "level-1.pvd").iter("DataSet"))
    assert [float(frame.get("timestep")) for frame in frames] == [0.3, 1]
    assert {path.name for path in out.iterdir()} == {
        "level-1.pvd", "series.csv", "series-0.csv", *(frame.get("file") for frame in frames)}
    for name, count in ("series-0.csv", steps), ("series.csv", 2 * steps):
        with (out / name).open() as file:
            rows = [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]
        assert [row["t"] for row in rows] == approx([(step + 1) / count for step in range(count)])
        t = rows[1]["t"]
        assert rows[1] == approx({
            "t": t, "u_min": t, "u_max": t + 1, "mass": t + 0.5, "integrals.qx": -1,
            "probes.=a,b.u": t + 0.25, "probes.=a,b.q.0": -1, "probes.=a,b.q.1": 0,
            "outflow.total": 0, "outflow.xmin": 1, "outflow.default": -1}, abs=1e-9)


def test_output_that_cannot_be_written_fails_the_job(tmp_path):
    done = petrov("run", "-", "--out", tmp_path, job={**LINEAR, "steps": 1000, "output": {"levels": "none"}},
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert done.returncode == 1 and "could not be written: File too large" in done.stderr


def test_no_bar_without_a_terminal():
    assert petrov("run", "-", job=TINY).stderr == ""


@pytest.mark.parametrize("columns", [30, 120])
def test_the_bar_and_ctrl_c(columns, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(ENDLESS))
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    process = subprocess.Popen([PETROV, "run", tmp_path / "job.json", "--threads", "1"], stderr=terminal,
                               stdout=subprocess.PIPE, text=True,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        shown = b""
        while shown.count(b"\r") < 3:
            assert select.select([screen], [], [], 60)[0]
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        table = process.communicate(timeout=60)[0]
        while not shown.endswith(b" \r"):
            assert select.select([screen], [], [], 60)[0]
            shown += os.read(screen, 4096)
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    *bars, blank, _ = shown.decode().split("\r")[1:]
    assert all(re.match(r"\[#*-+\] +\d+%  level 0", bar) and len(bar) < columns for bar in bars)
    assert blank == " " * len(bars[-1])
    assert process.returncode == -signal.SIGINT and "The job is cancelled" in table


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs all of the address space")
@pytest.mark.parametrize("limit", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_job_that_cannot_fit_under_a_ulimit_is_refused_before_it_starts(limit):
    refused = petrov("run", "-", job={"levels": 10},
                     preexec_fn=lambda: resource.setrlimit(limit, (2**30,) * 2))
    assert refused.returncode == 2 and "the limit is 1.07 GB" in refused.stderr
