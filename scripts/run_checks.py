"""Runs suites of tests or linters, several programs at a time, and counts their results.

Only what fails prints its output. The last line is `N passed, N failed`; a program that crashes, hangs or
runs no test counts as a failure.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from suites import SUITES, Check

TIME_LIMIT = 900  # seconds for one program
GRACE = 15  # seconds for it to stop its own servers when interrupted
COLOUR = re.compile(r"\x1b\[[0-9;]*m")


@dataclass
class Run:
    check: Check
    process: subprocess.Popen[bytes]
    output: IO[bytes]
    started: float


def start(check: Check) -> Run:
    output = tempfile.TemporaryFile()
    process = subprocess.Popen(
        ["env", *check.command],  # a missing program then fails like any other
        env={**os.environ, **check.environment},
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    return Run(check, process, output, time.monotonic())


def signal_group(run: Run, number: int) -> None:
    try:
        os.killpg(run.process.pid, number)
    except ProcessLookupError:
        pass


def stop(runs: list[Run]) -> None:
    for run in runs:
        signal_group(run, signal.SIGINT)
    for run in runs:
        try:
            run.process.wait(GRACE)
        except subprocess.TimeoutExpired:
            pass
        signal_group(run, signal.SIGKILL)
        run.process.wait()


def describe(counts: Counter[str]) -> str:
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    return f"{counts['passed']} passed, {counts['failed']} failed{skipped}"


def report(run: Run) -> Counter[str]:
    seconds = time.monotonic() - run.started
    with run.output:
        run.output.seek(0)
        output = COLOUR.sub("", run.output.read().decode(errors="replace"))
    counts = run.check.count(output, run.process.returncode)
    skipped = f" ({counts['skipped']} skipped)" if counts["skipped"] else ""
    verdict = "FAIL" if counts["failed"] else "ok"
    print(f"{verdict:4} {counts['passed']:4}/{counts['passed'] + counts['failed']:<4} {seconds:5.1f} s  "
          f"{run.check.name}{skipped}")
    if counts["failed"]:
        late = f", stopped after {TIME_LIMIT} s" if seconds > TIME_LIMIT else ""
        print(f"$ {' '.join(run.check.command)}\n{output}[exit status {run.process.returncode}{late}]\n")
    sys.stdout.flush()
    return counts


def run_all(checks: list[Check], jobs: int) -> Counter[str]:
    waiting = list(checks)
    running: list[Run] = []
    failed: list[str] = []
    total: Counter[str] = Counter()
    try:
        while waiting or running:
            while waiting and sum(not run.check.mostly_waits for run in running) < jobs:
                running.append(start(waiting.pop(0)))
            time.sleep(0.02)
            stop([run for run in running if time.monotonic() - run.started > TIME_LIMIT])
            for run in [run for run in running if run.process.poll() is not None]:
                running.remove(run)
                counts = report(run)
                total += counts
                if counts["failed"]:
                    failed.append(run.check.name)
    finally:
        stop(running)
    if failed:
        print("Failures in:", ", ".join(failed))
    return total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--build", type=Path, default=Path("build"), help="the folder of what is tested")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--only", default="", help="run what has this text in its name")
    parser.add_argument("--tally", type=Path, help="append the counts to this file, for a later grand total")
    options = parser.parse_args()

    checks = [check for suite in options.suites for check in SUITES[suite](options.build)]
    checks = [check for check in checks if options.only in check.name]
    if not checks:
        parser.error("there is nothing to run")
    for number in signal.SIGTERM, signal.SIGHUP, signal.SIGINT:
        signal.signal(number, signal.default_int_handler)
    try:
        total = run_all(sorted(checks, key=lambda check: not check.mostly_waits), max(options.jobs, 1))
    except KeyboardInterrupt:
        return 130
    if options.tally:
        with options.tally.open("a") as tally:
            print(total["passed"], total["failed"], total["skipped"], file=tally)
    else:
        print(describe(total))
    return 1 if total["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
