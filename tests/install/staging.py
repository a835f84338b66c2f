"""What the tests of installed files share."""

import os
import re
import subprocess
from pathlib import Path

from harness import PETROV, ROOT, Service

BUILD = Path(PETROV).parent

# The last row of the paper's uniform table.
PAPER_ERRORS = "2.8219e-06", "5.6631e-05"


def output_of(*command, **keywords):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make_command(*arguments):
    return ["make", "-C", str(ROOT), f"BUILD={os.path.relpath(BUILD, ROOT)}", *arguments]


def make(*arguments):
    return output_of(*make_command(*arguments))


def without_checkout():
    """A command prefix that mounts an empty folder over the checkout; empty where the kernel forbids that."""
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    prefix = ["unshare", "--mount", *as_root, "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', str(ROOT)]
    hides = subprocess.run([*prefix, "test", "!", "-e", ROOT / "Makefile"], cwd="/", capture_output=True)
    return prefix if hides.returncode == 0 else []


def check_stands_alone(prefix, scratch):
    """The program under `prefix` solves the installed paper's job, and serves the dashboard."""
    program, hidden = prefix / "bin/petrov", without_checkout()
    table = output_of(*hidden, program, "run", prefix / "share/petrov/examples/paper.json", cwd=scratch)
    assert all(error in table for error in PAPER_ERRORS), table

    service = Service(scratch / "data", program=program, wrapper=hidden, cwd=scratch)
    try:
        page = service.get("/").expect(200).text
        assets = re.findall(r'(?:src|href)="(?:\./)?(assets/[^"]+)"', page)
        assert any(asset.endswith(".js") for asset in assets), page
        for asset in assets:
            assert service.get(f"/{asset}").expect(200).body == (BUILD / "web" / asset).read_bytes()
        job = service.get("/v1/examples/paper").expect(200).json
        assert len(service.solve({**job, "levels": 2})["levels"]) == 2
    finally:
        service.stop()
