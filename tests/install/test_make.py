"""The goals that a newcomer types, and the scripts behind them."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import urllib.request

import pytest
from harness import ROOT
from staging import PAPER_ERRORS, make_command, output_of


def test_run_prints_the_table_and_serves_until_ctrl_c(tmp_path):
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # the default port is to be taken, if it is not already
            stack.enter_context(socket.create_server(("127.0.0.1", 8080)))
        run = stack.enter_context(subprocess.Popen(
            make_command("run", f"DATA={tmp_path}/my jobs"), stdout=subprocess.PIPE, text=True,
            start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ))
        try:
            printed = ""
            while "Ctrl-C" not in printed and (line := run.stdout.readline()):
                printed += line
            assert all(error in printed for error in PAPER_ERRORS), printed
            dashboard = re.search(r"Dashboard: +(\S+)", printed)[1]
            assert ":8080/" not in dashboard
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert b"<script" in fetch(dashboard).read()
        finally:
            os.killpg(run.pid, signal.SIGINT)
        assert "Stopped" in run.stdout.read()
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)


def test_make_names_what_is_missing(tmp_path):
    for header in "jansson.h", "umfpack.h":
        (tmp_path / header).write_text("#error not installed\n")
    command = make_command(f"BUILD={tmp_path}/build", f"CPPFLAGS=-I{tmp_path}", "WEB=no")
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.findall(r"\S+-dev\b", done.stderr) == ["libsuitesparse-dev", "libjansson-dev"]
    assert not list(tmp_path.rglob("*.o"))


def test_the_embedded_table_changes_only_with_its_files(tmp_path):
    folder, table = tmp_path / "files", tmp_path / "table.c"

    def is_rewritten():
        os.utime(table, (0, 0))
        output_of(ROOT / "scripts/embed", table, f"web={folder}")
        return table.stat().st_mtime != 0

    folder.mkdir()
    table.touch()
    for name, text in ("a.js", "1"), ("a.js", "2"), ("b.css", ""):
        (folder / name).write_text(text)
        assert is_rewritten() and not is_rewritten()
    (folder / "a.js").unlink()
    assert is_rewritten()


PASSES = "echo '[ RUN      ] a'; echo '[       OK ] a'; "
FAILS = "echo '[ RUN      ] b'; echo '[  FAILED  ] b'; "


@pytest.mark.parametrize("program, last_line", [
    (PASSES + PASSES, "2 passed, 0 failed"),
    (PASSES + FAILS + FAILS + "exit 2", "1 passed, 2 failed"),
    (PASSES + "echo '[ RUN      ] b'; kill -KILL $$", "1 passed, 1 failed"),
    (PASSES + "echo 'a leak, found at exit'; exit 23", "1 passed, 1 failed"),
    ("true", "0 passed, 1 failed"),
], ids=["passes", "fails", "crashes", "leaks", "runs no test"])
def test_the_runner_counts_truly(tmp_path, program, last_line):
    for folder in "tests/unit", "build/tests/unit":
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "tests/unit/test_it.c").touch()
    (tmp_path / "build/tests/unit/test_it").write_text("#!/bin/sh\n" + program)
    (tmp_path / "build/tests/unit/test_it").chmod(0o755)
    command = [sys.executable, ROOT / "scripts/run_checks.py", "unit"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == last_line
    assert (done.returncode == 0) == last_line.endswith(" 0 failed")
