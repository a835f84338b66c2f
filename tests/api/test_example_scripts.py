"""The scripts in examples/scripts, through a connection that keeps breaking."""
import csv
import itertools
import math
import os
import select
import socket
import socketserver
import subprocess
import sys
import threading

import pytest

from harness import ROOT

SCRIPTS = ROOT / "examples/scripts"


class BreakingProxy(socketserver.ThreadingTCPServer):
    """Passes every request on, but only every second reply. It loses the others, whole or in part."""

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), Relay)
        self.target = ("127.0.0.1", port)
        self.fates = itertools.cycle(["lost", "whole", "begun", "whole", "unfinished", "whole"])
        self.broken = 0


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        fate = next(self.server.fates)
        with socket.create_connection(self.server.target) as service:
            while True:
                source = select.select([self.request, service], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                if source is service and fate != "whole":
                    self.request.sendall({"lost": b"", "begun": data[:30], "unfinished": data[:-5]}[fate])
                    self.server.broken += 1
                    return
                (self.request if source is service else service).sendall(data)


@pytest.fixture
def remote(serve):
    service = serve("--workers", 2, token="a-token-for-the-example-scripts")
    with BreakingProxy(service.port) as proxy:
        threading.Thread(target=proxy.serve_forever, kwargs={"poll_interval": 0.02}).start()

        def run(*command, token=service.token):
            environment = {**os.environ, "PETROV_URL": f"http://127.0.0.1:{proxy.server_address[1]}",
                           "PETROV_TOKEN": token, "no_proxy": "127.0.0.1"}
            return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)

        yield service, proxy, run
        proxy.shutdown()


def test_the_sweep_makes_one_study_and_saves_its_whole_table(remote, tmp_path):
    service, proxy, run = remote
    result = run(SCRIPTS / "sweep.sh", tmp_path / "table.csv")
    assert result.returncode == 0 and proxy.broken >= 4, result.stderr
    study, = service.get("/v1/studies").json["studies"]
    assert (tmp_path / "table.csv").read_text() == service.get(f"/v1/studies/{study['id']}/table.csv").text
    lines = list(csv.DictReader(result.stdout.splitlines(), delimiter="\t"))
    assert [(line["p"], line["r"]) for line in lines] == list(itertools.product("123", repeat=2))
    for line in (line for line in lines if line["p"] == line["r"]):
        assert float(line["order"]) == pytest.approx(int(line["p"]) + 1, abs=0.2)


def test_the_fit_finds_the_conductivity_of_a_fourier_series(remote, tmp_path):
    def temperature(x, diffusivity=0.6 / 2e6):
        waves = (n * math.pi / 0.3 for n in range(1, 200))
        return 60 - 40 * x / 0.3 - 40 * sum(
            2 / (0.3 * w) * math.sin(w * x) * math.exp(-diffusivity * 7200 * w * w) for w in waves)

    service, proxy, run = remote
    probes = tmp_path / "probes.csv"
    lines = ["depth_m,temperature_C", *(f"{x},{temperature(x)}" for x in (0.01, 0.03, 0.07)), ""]
    probes.write_bytes("\r\n".join(lines).encode("utf-16"))
    result = run(sys.executable, SCRIPTS / "fit_conductivity.py", probes)
    assert result.returncode == 0 and proxy.broken >= 4, result.stderr
    assert result.stdout == "conductivity 0.600 W/(m K), misfit 0.00 K\n"
    assert service.get("/v1/models").json["models"] == []


@pytest.mark.parametrize("command", [[SCRIPTS / "sweep.sh", os.devnull],
                                     [sys.executable, SCRIPTS / "fit_conductivity.py"]])
def test_a_refusal_ends_a_script_with_its_cause(remote, command):
    result = remote[2](*command, token="wrong")
    assert result.returncode == 1 and "failed with status 401" in result.stderr
