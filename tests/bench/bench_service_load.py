#!/usr/bin/python3
"""How reading slows down on a full and busy service, and whether the daemon's memory stays flat.

The idle service holds one page of jobs. The loaded one holds 100,000 more, solves on both workers, and has
500 clients in ?wait. Both run side by side and are timed in turns, so that drift hits them alike; the loaded
one's workers are paused during the idle one's turns.
"""
import argparse
import contextlib
import http.client
import json
import os
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PETROV = os.environ.get("PETROV", "build/petrov")
SMALL = {"exact": "t*x*y", "p": 0, "r": 1, "steps": 1, "output": {"levels": "none"}}
LONG = {**SMALL, "p": 2, "r": 2, "steps": 1000000, "domain": {"box": [[0, 0], [1, 1]], "cells": [64, 64]}}
PAGE, WAITING, TURNS, READS_PER_TURN = 50, 500, 10, 200


class Service:
    def __init__(self, port: int, pid: int) -> None:
        self.port, self.pid = port, pid
        self.connection = http.client.HTTPConnection("127.0.0.1", port)

    def call(self, path: str, body: object = None) -> bytes:
        self.connection.request("POST" if body else "GET", path, json.dumps(body) if body else None)
        reply = self.connection.getresponse()
        text = reply.read()
        if reply.status >= 300:
            sys.exit(f"{path}: {reply.status} {text!r}")
        return text

    def post(self, path: str, body: object) -> Any:
        return json.loads(self.call(path, body))

    def time_read(self, path: str, reconnect: bool) -> float:
        if reconnect:
            self.connection.close()
        start = time.perf_counter()
        self.call(path)
        return time.perf_counter() - start

    def metric(self, name: str) -> float:
        lines = self.call("/metrics").decode().splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(name + " "))

    def signal_workers(self, number: int) -> None:
        children = subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(self.pid)])
        for pid in children.split():
            os.kill(int(pid), number)


@contextlib.contextmanager
def serving(folder: Path) -> Iterator[Service]:
    command = [PETROV, "serve", "--listen", "127.0.0.1:0", "--data", str(folder), "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield Service(int(process.stdout.readline().rpartition(":")[2]), process.pid)
        finally:
            process.terminate()


def add_page(service: Service) -> str:
    return [str(service.post("/v1/jobs?wait=60", SMALL)["id"]) for _ in range(PAGE)][0]


def load(service: Service, jobs: int, stack: contextlib.ExitStack) -> None:
    sample = {"count": jobs, "seed": 1, "ranges": {"/T": {"uniform": [1, 2]}}}
    service.post("/v1/studies?wait=3600", {"job": SMALL, "sample": sample})
    add_page(service)
    busy = [service.post("/v1/jobs", LONG)["id"] for _ in range(2)]
    for n in range(WAITING):
        client = stack.enter_context(socket.create_connection(("127.0.0.1", service.port)))
        client.sendall(f"GET /v1/jobs/{busy[n % 2]}?wait=3600 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    while service.metric("petrov_http_waiting_clients") < WAITING:
        time.sleep(0.1)


def compare(idle: Service, loaded: Service, paths: tuple[str, str], reconnect: bool) -> tuple[float, float]:
    calm: list[float] = []
    busy: list[float] = []
    for _ in range(TURNS):
        loaded.signal_workers(signal.SIGSTOP)
        calm += [idle.time_read(paths[0], reconnect) for _ in range(READS_PER_TURN)]
        loaded.signal_workers(signal.SIGCONT)
        busy += [loaded.time_read(paths[1], reconnect) for _ in range(READS_PER_TURN)]
    return statistics.median(calm), statistics.median(busy)


def report_times(idle: Service, loaded: Service, jobs: tuple[str, str]) -> bool:
    print(f"{'median':44}{'idle':>10}{'loaded':>10}{'ratio':>8}")
    worst = 0.0
    for label, paths in (("a job", jobs), (f"a page of {PAGE}", ("/v1/jobs",) * 2),
                         (f"a page of {PAGE} done", ("/v1/jobs?status=done",) * 2)):
        for reconnect in (False, True):
            calm, busy = compare(idle, loaded, paths, reconnect)
            name = f"{label}, {'new' if reconnect else 'kept'} connection"
            print(f"{name:44}{1e3 * calm:7.3f} ms{1e3 * busy:7.3f} ms{busy / calm:8.2f}")
            worst = max(worst, busy / calm)
    return worst <= 3


def report_memory(service: Service, job: str, requests: int) -> bool:
    paths, sizes = [job, "/v1/jobs", f"{job}/table", f"{job}/series", "/healthz"], []
    for n in range(requests):
        service.time_read(paths[n % len(paths)], reconnect=n % 10 == 0)
        if (n + 1) % (requests // 10) == 0:
            sizes.append(service.metric("process_resident_memory_bytes") / 2**20)
    print(f"resident MiB after each tenth of {requests} requests:", *(f"{size:.1f}" for size in sizes))
    return sizes[-1] <= 1.05 * sizes[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=100000)
    parser.add_argument("--requests", type=int, default=100000)
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        loaded = stack.enter_context(serving(folder / "loaded"))
        loaded_job = f"/v1/jobs/{add_page(loaded)}"
        load(loaded, options.jobs, stack)
        idle = stack.enter_context(serving(folder / "idle"))
        quick = report_times(idle, loaded, (f"/v1/jobs/{add_page(idle)}", loaded_job))
        flat = report_memory(loaded, loaded_job, options.requests)
        if loaded.metric('petrov_jobs{status="running"}') != 2:
            sys.exit("the long jobs ended before the measurement did")
    print("within the targets" if quick and flat else "a ratio is above 3, or memory grew by more than 5%")
    return not (quick and flat)


if __name__ == "__main__":
    sys.exit(main())
