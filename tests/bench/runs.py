"""Running `petrov run` on a job, and measuring it from outside."""
import bisect
import collections
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems import Job

PETROV = Path(os.environ.get("PETROV", "build/petrov")).resolve()


@dataclass
class Run:
    seconds: float  # by the wall clock, for the whole process
    peak_bytes: int
    document: dict[str, Any]

    @property
    def finest(self) -> Any:
        return self.document["levels"][-1]


def run(job: Job, *options: str, threads: int = 1, under: Sequence[str] = ()) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        job_file, peak_file = Path(folder, "job.json"), Path(folder, "peak")
        job_file.write_text(json.dumps(job))
        # A child of Python would start with Python's own peak.
        command = ["/usr/bin/time", "--format=%M", f"--output={peak_file}", *under]
        command += [str(PETROV), "run", str(job_file), "--json", "--threads", str(threads), *options]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"petrov failed on {json.dumps(job)}:\n{done.stderr}{done.stdout}")
        return Run(seconds, 1024 * int(peak_file.read_text()), json.loads(done.stdout))


def alternate(rounds: int, *contenders: Callable[[], Run]) -> list[Run]:
    """Each contender's median run. They take turns, so that a slow spell of the machine hits them all."""
    results = [[contender() for contender in contenders] for _ in range(rounds)]
    medians = [statistics.median_low(result.seconds for result in column) for column in zip(*results)]
    return [next(row[i] for row in results if row[i].seconds == median) for i, median in enumerate(medians)]


def time_by_source(job: Job) -> dict[str, float]:
    """The share of perf's samples in each source file's functions; outside the program, in each library."""
    with tempfile.NamedTemporaryFile() as samples:
        run(job, under=["perf", "record", "--quiet", "--freq=5000", f"--output={samples.name}", "--"])
        command = ["perf", "report", f"--input={samples.name}", "--stdio", "--verbose", "--sort=dso,symbol"]
        report = subprocess.run([*command, "--show-nr-samples"], capture_output=True, text=True, check=True)
    symbols = subprocess.check_output(["nm", "--numeric-sort", "--line-numbers", PETROV], text=True)
    functions = re.findall(r"^(\w+) [tT] \S+\t(\S+):\d+$", symbols, re.MULTILINE)
    starts = [int(address, 16) for address, _ in functions]
    counts: collections.Counter[str] = collections.Counter()
    for count, library, address in re.findall(r"^ +\S+% +(\d+) +(\S+) +(0x\w+)", report.stdout, re.MULTILINE):
        own = Path(library).name == PETROV.name
        counts[functions[bisect.bisect(starts, int(address, 16)) - 1][1] if own else library] += int(count)
    return {source: count / counts.total() for source, count in counts.items()}
