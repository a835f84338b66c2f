"""Runs each page of the manual from top to bottom, as README.md here describes."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import PETROV, ROOT, Service
from output import agrees
from pages import PAGES, blocks_of
from shell import Shell

DEFAULT_ADDRESS = re.compile(r"(127\.0\.0\.1|localhost):8080")


def parse(text):
    return json.loads("{" + text + "}" if re.match(r'\s*"[^"]*"\s*:', text) else text)


def check_without_running(block):
    subprocess.run(["bash", "-n"], input=block.text, text=True, check=True)
    if "tested by" in block.markers:
        assert (ROOT / block.markers["tested by"]).is_file()
    else:
        assert block.markers["not run"], "say why it is not run"
    goals = re.findall(r"^make (\w+)", subprocess.check_output(["make", "help"], cwd=ROOT, text=True), re.M)
    assert set(re.findall(r"\bmake +([a-z]+)(?=\s)", re.sub(r"#.*", "", block.text))) <= set(goals)


class Reader:
    """Someone with a checkout and a running service, who does what a page shows."""

    def __init__(self, scratch):
        self.service = Service(scratch / "data", "--workers", 2)
        self.scratch, checkout = scratch, scratch / "checkout"
        for folder in "schema", "examples", "deploy":
            shutil.copytree(ROOT / folder, checkout / folder)
        for script in (checkout / "examples").glob("scripts/*.*"):
            script.write_text(self.readdress(script.read_text()))
        for name, target in ("build/petrov", PETROV), ("tools/python3", sys.executable):
            (checkout / name).parent.mkdir()
            (checkout / name).symlink_to(target)
        path = f"{checkout}/build:{checkout}/tools:{os.environ['PATH']}"
        self.shell = Shell(checkout, scratch, {**os.environ, "PATH": path, "no_proxy": "127.0.0.1"})

    def close(self):
        self.shell.close()
        self.service.stop()

    def readdress(self, text):
        return DEFAULT_ADDRESS.sub(f"127.0.0.1:{self.service.port}", text)

    def follow(self, block):
        markers, text = block.markers, self.readdress(block.text)
        if "file" in markers:
            Path(self.shell.folder(), markers["file"]).write_text(text)
        if "from" in markers:
            assert " ".join(block.text.split()) in " ".join((ROOT / markers["from"]).read_text().split())
        elif "output" in markers:
            assert agrees(text, self.shell.printed()), f"it printed:\n{self.shell.printed()}"
        elif block.language == "json":
            self.post(parse(text), markers)
        elif "tested by" in markers or "not run" in markers:
            if block.language == "sh":
                check_without_running(block)
        elif block.language == "sh" and "file" not in markers:
            self.type(text, markers)
        elif block.language == "python" and "file" not in markers:
            (self.scratch / "block.py").write_text(text)
            self.type(f"python3 {shlex.quote(str(self.scratch / 'block.py'))}\n", markers)

    def type(self, commands, markers):
        if "serves" in markers:
            commands = re.sub(r"--listen[ =]\S+", "", commands)
            commands = commands.replace("petrov serve", "petrov serve --listen 127.0.0.1:0")
            as_shown = self.shell.serves(commands)
        else:
            assert "petrov serve" not in commands.replace("serve --help", ""), "this needs <!-- serves -->"
            as_shown = self.shell.fails(commands) if "fails" in markers else self.shell.succeeds(commands)
        assert as_shown, f"it printed:\n{self.shell.printed()}"

    def upload_mesh_of(self, job):
        mesh = job.get("domain", {}).get("mesh")
        if isinstance(mesh, str) and (file := Path(self.shell.folder(), mesh)).is_file():
            job["domain"]["mesh"] = self.service.upload(file.read_bytes())

    def post(self, document, markers):
        if "data" in markers:
            return
        self.upload_mesh_of(document.get("job", document))
        if "study" in markers:
            study = self.service.post("/v1/studies?wait=100", document).expect(201).json
            assert study["counts"]["done"] == study["members"], study
        elif "model" in markers:
            reply = self.service.put("/v1/models/shown", document)
            assert reply.status in (200, 201), reply
        elif "refused" in markers:
            self.service.post("/v1/jobs", document).expect(422)
        elif "validate" in markers:
            self.service.post("/v1/validate", document).expect(200)
        else:
            self.service.solve(document)


@pytest.fixture
def reader(tmp_path):
    reader = Reader(tmp_path)
    yield reader
    reader.close()


@pytest.mark.parametrize("page", [page for page in PAGES if any(blocks_of(page))], ids=lambda page: page.name)
def test_what_the_page_shows_works(page, reader):
    for block in blocks_of(page):
        try:
            reader.follow(block)
        except Exception as fault:
            pytest.fail(f"{block.place}\n{block.text}\n{type(fault).__name__}: {fault}", pytrace=False)
