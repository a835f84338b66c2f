"""The data folder: locks, versions, a full disk, damage, backups and expiry."""
import contextlib
import json
import os
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gmsh_text import square_mesh
from harness import NO_FIELDS, PETROV, TINY, until

VERSION_1 = Path(__file__).parent / "version-1"


def petrov(*arguments):
    return subprocess.run([PETROV, *arguments], capture_output=True, text=True, timeout=100)


def test_a_second_daemon_on_the_folder_is_refused_by_name(service):
    second = petrov("serve", "--listen", "127.0.0.1:0", "--data", service.data)
    assert second.returncode == 1 and second.stdout == ""
    assert f"{service.data} is already in use" in second.stderr and str(service.process.pid) in second.stderr
    service.solve(TINY)


def test_a_folder_from_a_newer_version_is_refused_and_left_alone(serve, tmp_path):
    service = serve()
    service.stop()
    database = service.data / "petrov.db"
    with contextlib.closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA user_version = 999")
    before = database.read_bytes()
    for command in (["serve", "--listen", "127.0.0.1:0"], ["backup", tmp_path / "copy"]):
        refused = petrov(*command, "--data", service.data)
        assert refused.returncode == 1 and f"{service.data} is from a newer version" in refused.stderr
    assert database.read_bytes() == before


def tables_of(service):
    with contextlib.closing(sqlite3.connect(f"file:{service.data}/petrov.db?mode=ro", uri=True)) as database:
        return set(database.execute("SELECT name, sql FROM sqlite_schema"))


def test_data_stored_by_version_1_is_served_and_its_queue_goes_on(serve, tmp_path):
    data = shutil.copytree(VERSION_1 / "files", tmp_path / "data")
    with contextlib.closing(sqlite3.connect(data / "petrov.db")) as connection:
        connection.executescript((VERSION_1 / "database.sql").read_text())
    service = serve(data=data)
    assert tables_of(service) == tables_of(serve()), "change the schema with a new migration"
    jobs = {job["name"]: job for job in service.get("/v1/jobs?study=none").json["jobs"]}
    # Each job has u = x + 2 y + t, which the method reproduces.
    frame = service.get(f"/v1/jobs/{jobs['done']['id']}/fields/0/last.json").expect(200).json
    assert frame["u"] == pytest.approx([x + 2 * y + 1 for x, y in frame["points"]])
    assert [
        row["mass"] for row in service.get(f"/v1/jobs/{jobs['done']['id']}/series").json["rows"]
    ] == pytest.approx([2, 2.5])
    assert jobs["cancelled"]["status"] == "cancelled"
    for name in ("done", "running", "queued"):
        assert service.job(jobs[name]["id"], wait=100)["levels"][0]["final"]["mass"] == pytest.approx(2.5)
    study = service.get("/v1/studies").json["studies"][0]
    rows = service.get(f"/v1/studies/{study['id']}/table?wait=100").json["rows"]
    assert [row["final"]["mass"] for row in rows] == pytest.approx([2.5, 3.5])
    evaluation = service.post("/umbridge/Evaluate", {"name": "mass", "input": [[3]]}).json
    assert evaluation["output"][0] == pytest.approx([4.5])


def test_a_damaged_or_missing_field_file_is_reported(service):
    job_id = service.solve({**TINY, "output": {"times": 3}})["id"]
    fields, folder = f"/v1/jobs/{job_id}/fields", service.data / "jobs" / job_id
    damaged = bytearray((folder / "level-0-1.field").read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (folder / "level-0-1.field").write_bytes(damaged)
    for path in ("0/1.vtu", "0/1.json", "0.zip"):
        detail = service.get(f"{fields}/{path}").expect(500).json["detail"]
        assert "checksum" in detail and str(service.data) not in detail
    (folder / "level-0-2.field").unlink()
    assert service.get(f"{fields}/0/2.vtu").status == 500
    assert service.get(f"{fields}/0/0.vtu").status == service.get(f"/v1/jobs/{job_id}/table").status == 200
    assert job_id in service.log.read_text()


def test_a_zip_reports_damage_in_the_last_of_many_frames(service):
    job_id = service.solve({**TINY, "output": {"times": 250}})["id"]
    os.truncate(service.data / "jobs" / job_id / "level-0-249.field", 100)
    assert "level-0-249.field" in service.get(f"/v1/jobs/{job_id}/fields/0.zip").expect(500).json["detail"]


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk):
    with open(disk / "filler", "ab", buffering=0) as filler, pytest.raises(OSError, match="No space"):
        while True:
            filler.write(bytes(1 << 20))


def test_a_full_disk_refuses_new_work_and_keeps_old_results(small_disk, serve, tmp_path):
    (small_disk / "data").mkdir()
    (tmp_path / "data").symlink_to(small_disk / "data")
    service = serve("--workers", 1, data=tmp_path / "data")
    kept, spare = service.solve(TINY), service.solve(TINY)
    frame = service.get(f"/v1/jobs/{kept['id']}/fields/0/last.vtu").body
    running, writing = service.start_endless(), service.submit(TINY)
    os.kill(*service.workers(), signal.SIGSTOP)  # or its series would race the test for the reserve
    fill(small_disk)

    assert service.post("/v1/jobs", TINY).status == 507
    assert service.post("/v1/studies", {"job": TINY, "vary": {"/p": [0, 1]}}).status == 507
    assert (
        service.post("/v1/meshes", square_mesh()).status
        == service.post("/v1/meshes", square_mesh(99)).status
        == 507
    )
    assert service.metric("petrov_disk_full") == 1
    service.delete(f"/v1/jobs/{spare['id']}").expect(204)
    service.post(f"/v1/jobs/{running}/cancel").expect(200)
    ended = service.job(writing, wait=100)
    assert ended["status"] == "done" or "No space" in ended["error"]["detail"]
    for end in (service.kill, service.stop):
        fill(small_disk)
        end()
        service.start()
        assert service.job(kept["id"]) == kept
        assert service.get(f"/v1/jobs/{kept['id']}/fields/0/last.vtu").body == frame

    (small_disk / "filler").unlink()
    service.solve(TINY)


def test_results_wait_for_room_in_the_database_and_none_is_lost(serve):
    service = serve("--workers", 1)
    blocker = service.start_endless()
    acknowledged = [service.submit({**TINY, **NO_FIELDS}) for _ in range(3)]
    service.post(f"/v1/jobs/{acknowledged.pop()}/cancel").expect(200)
    # As under a quota, which the file system's own figures do not show.
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
    assert service.post("/v1/jobs", TINY).status == 507
    os.kill(*service.workers(), signal.SIGKILL)
    until(lambda: service.metric("petrov_disk_full") == 1)
    assert service.job(acknowledged[-1])["warnings"][-1]["code"] == "executor_unavailable"

    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    service.post(f"/v1/jobs/{blocker}/cancel").expect(200)
    assert [service.job(job_id, wait=100)["status"] for job_id in acknowledged] == ["done", "done"]
    assert len(service.get("/v1/jobs").json["jobs"]) == 4


def test_a_backup_of_a_busy_service_serves(serve, tmp_path):
    service = serve("--workers", 2)
    job = {**TINY, "domain": {"mesh": service.upload(square_mesh())}}
    done = service.solve(job)
    frame = service.get(f"/v1/jobs/{done['id']}/fields/0/last.vtu").body
    running = service.start_endless()
    copies = [tmp_path / f"copy{n}" for n in range(3)]
    with ThreadPoolExecutor(1) as pool:
        backups = [pool.submit(petrov, "backup", "--data", service.data, copy) for copy in copies]
        recent = [service.solve(job)["id"]]
        while not backups[-1].done():
            recent.append(service.solve(job)["id"])
            service.delete(f"/v1/jobs/{recent.pop(0)}").expect(204)
    assert [backup.result().returncode for backup in backups] == [0] * 3
    assert "not empty" in petrov("backup", "--data", service.data, copies[0]).stderr
    service.stop()
    shutil.rmtree(service.data)

    for folder in copies:
        copy = serve("--workers", 2, data=folder)
        assert copy.job(done["id"]) == done
        for listed in copy.get("/v1/jobs").json["jobs"]:
            if listed["id"] != running:
                assert copy.get(f"/v1/jobs/{listed['id']}/fields/0/last.vtu?wait=100").body == frame
        copy.wait_until_busy(running)
        copy.stop()


def test_a_backup_of_nothing_says_so(tmp_path):
    missing = petrov("backup", "--data", tmp_path / "nothing", tmp_path / "copy")
    assert missing.returncode == 1 and "nothing/petrov.db" in missing.stderr and not os.listdir(tmp_path)
    assert petrov("backup").returncode == 2


def test_ended_jobs_and_studies_expire_with_their_files(serve):
    service = serve("--workers", 2)
    running, done = service.start_endless(), service.solve(TINY)["id"]
    service.post(
        "/v1/studies?wait=100", {"job": {**TINY, "output": {"times": 1}}, "vary": {"/p": [0, 1]}}
    ).expect(201)
    service.options += ["--expire", "1h"]
    service.restart()
    assert service.job(done)["status"] == "done"
    service.options += ["--expire", "0.001s"]
    service.restart()
    until(lambda: [job["id"] for job in service.get("/v1/jobs").json["jobs"]] == [running])
    until(lambda: set(os.listdir(service.data / "jobs")) <= {running})
    assert service.get("/v1/studies").json["studies"] == []


def test_stopping_answers_those_who_wait_and_tells_the_service_manager(serve, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager, ThreadPoolExecutor() as pool:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(60)
        service = serve(env={**os.environ, "NOTIFY_SOCKET": str(tmp_path / "notify")})
        assert manager.recv(100) == b"READY=1"
        waiting = pool.submit(service.get, f"/v1/jobs/{service.start_endless()}?wait=1000")
        until(lambda: service.metric("petrov_http_waiting_clients") == 1)
        service.stop()
        assert manager.recv(100) == b"STOPPING=1" and service.process.returncode == 0
        assert json.loads(waiting.result().body)["status"] in ("queued", "running")
