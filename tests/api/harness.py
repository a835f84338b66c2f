"""Starts the real program and talks to it over HTTP."""
import http.client
import json
import os
import re
import select
import signal
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PETROV = str(Path(os.environ.get("PETROV", ROOT / "build/petrov")).resolve())
SANITIZED = bool(os.environ.get("PETROV_SANITIZED"))

NO_FIELDS = {"output": {"levels": "none"}}
TINY = {"exact": "exp(-t)*sin(pi*x)*sin(pi*y)", "domain": {"box": [[0, 0], [1, 1]], "cells": [2, 2]},
        "p": 1, "r": 1, "steps": 2}
# Runs for minutes in little memory: a job to cancel, kill or wait for.
ENDLESS = {**TINY, "domain": {"box": [[0, 0], [1, 1]], "cells": [48, 48]}, "steps": 200000, **NO_FIELDS}


def until(condition, seconds=60):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def numbers(job):
    """A job's rows, without their timings."""
    return [{key: value for key, value in row.items() if key != "seconds"} for row in job["levels"]]


class Reply:
    def __init__(self, response):
        self.status, self.headers, self.body = response.status, response.headers, response.read()

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)

    def expect(self, status):
        assert self.status == status, self.body[:2000]
        return self

    def __repr__(self):
        return f"<{self.status} {self.body[:500]!r}>"


class Service:
    """`petrov serve` on a free port. `log` holds the log of every start; `popen` goes to Popen."""

    def __init__(self, data, *options, token=None, program=PETROV, wrapper=(), **popen):
        self.data, self.options, self.token = Path(data), [str(option) for option in options], token
        self.command, self.popen = [*wrapper, program], popen
        self.log = self.data.with_name(self.data.name + ".log")
        if "--workers" in self.options and "--threads" not in self.options:
            self.options += ["--threads", "1"]  # tests run side by side, so no core is idle
        if token:
            token_file = self.data.with_name(self.data.name + ".token")
            token_file.write_text(token + "\n")
            self.options += ["--token-file", str(token_file)]
        self.start()

    def start(self):
        command = [*self.command, "serve", "--listen", "127.0.0.1:0", "--data", self.data]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command + self.options, stdout=subprocess.PIPE, stderr=log,
                                            text=True, **self.popen)
        with self.process.stdout as output:
            line = output.readline() if select.select([output], [], [], 60)[0] else ""
        address = re.fullmatch(r"listening on (http://.+:(\d+))\n", line)
        if not address:
            self.kill()
            raise AssertionError(f"the service did not start: {line}{self.log.read_text()}")
        self.url, self.port = address[1], int(address[2])

    def kill(self):
        self.port = 0  # another test's service may get the old one, and must hear from no client of this one
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Stop it as an operator would, and check that neither it nor a worker tripped a sanitizer."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
            try:
                self.process.wait(30)
            finally:
                self.kill()
        log = self.log.read_text(errors="replace")
        assert self.process.returncode in (0, -signal.SIGKILL), log
        assert "Sanitizer" not in log and "runtime error" not in log, log

    def restart(self):
        self.stop()
        self.start()

    def workers(self):
        """The ids of its living workers. A child counts once it has loaded the program and taken its name."""
        found = []
        for pid in filter(str.isdigit, os.listdir("/proc")):
            try:
                name, _, rest = Path(f"/proc/{pid}/stat").read_text().rpartition(")")
                state, parent = rest.split()[:2]
            except (OSError, ValueError):
                continue
            if int(parent) == self.process.pid and state != "Z" and name.endswith("(petrov-worker"):
                found.append(int(pid))
        return sorted(found)

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def call(self, method, path, body=None, headers=None):
        """A dict or list is sent as JSON, an iterator in chunks. A header set to None is left out."""
        if isinstance(body, (dict, list)):
            body = json.dumps(body)
        if isinstance(body, str):
            body = body.encode()
        headers = {"Authorization": self.token and f"Bearer {self.token}", **(headers or {})}
        connection = self.connect()
        try:
            connection.request(method, path, body, {name: text for name, text in headers.items() if text})
            return Reply(connection.getresponse())
        finally:
            connection.close()

    def get(self, path, headers=None):
        return self.call("GET", path, None, headers)

    def post(self, path, body=None, headers=None):
        return self.call("POST", path, body, headers)

    def put(self, path, body=None, headers=None):
        return self.call("PUT", path, body, headers)

    def delete(self, path, headers=None):
        return self.call("DELETE", path, None, headers)

    def submit(self, job):
        """Post a job, and return its id."""
        return self.post("/v1/jobs", job).expect(201).json["id"]

    def job(self, job_id, wait=0):
        return self.get(f"/v1/jobs/{job_id}?wait={wait}").expect(200).json

    def solve(self, job):
        """Post a job, and return its document once it is done."""
        document = self.post("/v1/jobs?wait=100", job).expect(201).json
        assert document["status"] == "done", document
        return document

    def start_endless(self, **keys):
        """Return the id of a long job that a worker is in the middle of."""
        job_id = self.submit({**ENDLESS, **keys})
        self.wait_until_busy(job_id)
        return job_id

    def wait_until_busy(self, job_id):
        until(lambda: self.job(job_id)["progress"]["fraction"] > 0)

    def upload(self, mesh):
        """Post a Gmsh file's bytes, and return its id."""
        return self.post("/v1/meshes", mesh).expect(201).json["id"]

    def metric(self, name):
        return float(re.search(rf"^{re.escape(name)} (\S+)$", self.get("/metrics").text, re.MULTILINE)[1])
