"""Downloads whose files are damaged or deleted on the way."""
import contextlib
import http.client
import io
import os
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from gmsh_text import square_mesh
from harness import TINY, until

# Each download of a frame is far more than a socket holds, so it cannot end before it is read.
LARGE = {**TINY, "domain": {"cells": [80, 80]}, "p": 3, "steps": 1, "output": {"times": 2}}
LINKS = ("0/0.vtu", "0.zip", "0/0.json")  # the slowest last, so that none lies idle for long


@contextlib.contextmanager
def begun(service, job_id, *links):
    """Replies of which only the headers were read."""
    with contextlib.ExitStack() as stack:
        replies = []
        for link in links:
            connection = stack.enter_context(contextlib.closing(service.connect()))
            connection.request("GET", f"/v1/jobs/{job_id}/fields/{link}")
            replies.append(stack.enter_context(connection.getresponse()))
            assert replies[-1].status == 200
        yield replies


def truncate(path):
    os.truncate(path, 0)


def overwrite(path):
    """As corners and shapes, these bytes point far outside any array."""
    with path.open("r+b") as file:
        file.write(b"\x7f" * path.stat().st_size)


@pytest.mark.parametrize("damage", [truncate, overwrite])
@pytest.mark.parametrize("name", ["level-0-0.field", "level-0.mesh"])
def test_a_file_damaged_during_its_downloads_ends_them_and_not_the_service(service, name, damage):
    job_id = service.solve(LARGE)["id"]
    logged = len(service.log.read_text())
    with begun(service, job_id, *LINKS) as downloads:
        damage(service.data / "jobs" / job_id / name)
        for download in downloads:
            with pytest.raises(http.client.IncompleteRead):
                download.read()
    assert len(re.findall("broken off: .* is damaged", service.log.read_text()[logged:])) == len(LINKS)
    assert f"{name} is damaged" in service.get(f"/v1/jobs/{job_id}/fields/0/0.vtu").expect(500).json["detail"]


def test_downloads_outlast_their_job_and_then_its_files_go(service):
    job_id = service.solve(LARGE)["id"]
    with begun(service, job_id, "0/0.vtu", "0.zip") as (frame, level):
        service.delete(f"/v1/jobs/{job_id}").expect(204)
        service.get(f"/v1/jobs/{job_id}/fields/0.zip").expect(404)
        with zipfile.ZipFile(io.BytesIO(level.read())) as archive:
            assert archive.testzip() is None and len(archive.namelist()) == 3
            assert archive.read("level-0-0000.vtu") == frame.read()
    until(lambda: not (service.data / "jobs" / job_id).exists())


def test_a_finished_download_does_not_delay_the_removal_of_its_files(service):
    job_id = service.solve(TINY)["id"]
    for link in LINKS:
        service.get(f"/v1/jobs/{job_id}/fields/{link}").expect(200)
    service.delete(f"/v1/jobs/{job_id}").expect(204)
    assert not (service.data / "jobs" / job_id).exists()


def test_a_frame_that_goes_with_its_interrupted_job_is_not_found(service):
    job_id = service.start_endless(output={"times": 2})
    frame = f"/v1/jobs/{job_id}/fields/0/0.vtu"
    try:
        until(lambda: service.get(frame).status == 200)
        # The folder as a request finds it halfway through its removal, after a cancel or a worker's death.
        for name in ("level-0.mesh", "level-0-0.field"):
            (service.data / "jobs" / job_id / name).unlink()
            service.get(frame).expect(404)
    finally:
        service.delete(f"/v1/jobs/{job_id}").expect(204)


def test_a_request_that_meets_a_deletion_gets_all_or_404(service):
    def read_until_gone(path, whole):
        while (reply := service.get(path)).status == 200:
            assert reply.body == whole
        reply.expect(404)

    for _ in range(10):
        job = f"/v1/jobs/{service.solve({**TINY, 'steps': 500, 'output': {'times': 20}})['id']}"
        mesh = f"/v1/meshes/{service.upload(square_mesh())}"
        paths = [f"{job}/fields/{link}" for link in LINKS]
        paths += [f"{job}/fields", f"{job}/series", f"{mesh}/surface"]
        wholes = [service.get(path).expect(200).body for path in paths]
        with ThreadPoolExecutor(len(paths)) as pool:
            readers = pool.map(read_until_gone, paths, wholes)
            deleted = [service.delete(path).status for path in (job, mesh)]
        assert deleted == [204, 204] and len(list(readers)) == len(paths)
