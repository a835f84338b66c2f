"""The systemd unit, without a running systemd."""

import os
import re
import socket
import subprocess

import pytest
from staging import output_of


@pytest.fixture
def unit(prefix):
    return prefix / "lib/systemd/system/petrov.service"


def test_systemd_finds_nothing_wrong(prefix, unit):
    environment = {**os.environ, "MANPATH": str(prefix / "share/man")}
    command = "systemd-analyze", "verify", unit
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "petrov" not in done.stderr, done.stderr


def test_it_is_hardened(unit):
    report = output_of("systemd-analyze", "security", "--offline=true", unit)
    assert float(re.search(r"exposure level for petrov.service: ([\d.]+)", report)[1]) < 2


def test_its_command_reports_when_it_is_ready(unit, tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef0123456789abcdef\n")
    (tmp_path / "token").chmod(0o440)
    command = re.sub("%[Sd]", str(tmp_path), re.search(r"^ExecStart=(.*)", unit.read_text(), re.M)[1])
    address = f"petrov-test-{os.getpid()}"
    environment = {"PETROV_LISTEN": "127.0.0.1:0", "PETROV_OPTIONS": "--workers 1",
                   "NOTIFY_SOCKET": "@" + address}
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0" + address)
        manager.settimeout(60)
        with subprocess.Popen(f"exec {command}", shell=True, env=environment) as service:
            try:
                assert b"READY=1" in manager.recv(4096)
            finally:
                service.terminate()
    assert service.returncode == 0
