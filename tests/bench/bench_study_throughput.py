#!/usr/bin/python3
"""Times studies of small members on the service against `xargs -P 2 petrov run` on the same jobs.

The service's time runs from the POST until the reply says that every member is durably done. The goals: the
smaller study is no slower than xargs, and ten times the members cost less than a fifth more per member.
"""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

PETROV = os.environ.get("PETROV", "build/petrov")
JOB = {"exact": "sin(omega*t)*sin(pi*x)*sin(pi*y)", "domain": {"cells": [4, 4]}, "p": 1, "r": 1}


def frequencies(members: int) -> list[float]:
    return [1 + 9 * index / members for index in range(members)]


def time_xargs(members: int, folder: Path) -> float:
    paths = [folder / f"{index}.json" for index in range(members)]
    for path, omega in zip(paths, frequencies(members)):
        path.write_text(json.dumps({**JOB, "parameters": {"omega": omega}}))
    start = time.perf_counter()
    subprocess.run(["xargs", "-0", "-P", "2", "-n", "1", PETROV, "run", "--threads", "1"],
                   input="\0".join(map(str, paths)).encode(), stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def time_service(members: int, folder: Path) -> float:
    study = json.dumps({"job": JOB, "vary": {"/parameters/omega": frequencies(members)}}).encode()
    command = [PETROV, "serve", "--listen", "127.0.0.1:0", "--workers", "2", "--data", str(folder / "data")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as service:
        try:
            assert service.stdout
            url = service.stdout.readline().split()[-1]
            start = time.perf_counter()
            with urllib.request.urlopen(f"{url}/v1/studies?wait=3600", study) as reply:
                counts = json.load(reply)["counts"]
            seconds = time.perf_counter() - start
        finally:
            service.terminate()
    if counts["done"] != members:
        sys.exit(f"not every member is done: {counts}")
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=2000, help="of the smaller study")
    parser.add_argument("--repeats", type=int, default=3, help="the median is reported")
    parser.add_argument("--folder", default="build", help="on the disk to measure; /tmp may be in memory")
    arguments = parser.parse_args()
    cases = [("xargs", time_xargs, arguments.members), ("service", time_service, arguments.members),
             ("service", time_service, 10 * arguments.members)]
    times: list[list[float]] = [[] for _ in cases]
    for _ in range(arguments.repeats):
        for (_, measure, members), taken in zip(cases, times):
            with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
                taken.append(measure(members, Path(folder)) / members)
    xargs, small, large = medians = [statistics.median(taken) for taken in times]
    for (name, _, members), each in zip(cases, medians):
        print(f"{name:8} {members:7} members {each * members:8.2f} s {1000 * each:7.3f} ms each")
    print(f"the service is {xargs / small:.2f} times as fast as xargs (goal: at least 1)")
    print(f"the time per member grows by {large / small - 1:+.0%} (goal: below +20%)")
    return int(small > xargs or large >= 1.2 * small)


if __name__ == "__main__":
    sys.exit(main())
