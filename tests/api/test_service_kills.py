"""Seeded kills of the daemon and its workers during a stream of submissions.

PETROV_KILLS sets their number (the manual's figure is for 200), and PETROV_SEED the seed.
"""
import contextlib
import http.client
import itertools
import os
import random
import signal
import sqlite3
import threading
import time

from harness import TINY, is_alive, until

KILLS = int(os.environ.get("PETROV_KILLS", 16))
JOBS = [
    {**TINY, "levels": levels, "steps": steps, "output": {"times": 4, "levels": "all"}}
    for levels, steps in [(1, 2), (3, 10), (4, 20), (2, 400)]
]


def unfinished(service):
    return sum(len(service.get(f"/v1/jobs?status={status}").json["jobs"]) for status in ("queued", "running"))


def submit_until(stop, service, acknowledged):
    """As a careful client does: with a key, and again until it is answered."""
    for number in itertools.count():
        kind = number % len(JOBS)
        while len(acknowledged) == number:
            try:
                if unfinished(service) >= 6:
                    time.sleep(0.01)
                    continue
                reply = service.post("/v1/jobs", JOBS[kind], {"Idempotency-Key": f"job {number}"})
                acknowledged.append((reply.expect(201).json["id"], kind))
            except (OSError, http.client.HTTPException):
                time.sleep(0.005)
        if stop.is_set():
            return


def has_job_on_its_last_chance(service):
    # From a snapshot that may be a moment old, so one strike counts as two.
    with contextlib.closing(sqlite3.connect(f"file:{service.data}/petrov.db?mode=ro", uri=True)) as database:
        return database.execute("SELECT 1 FROM jobs WHERE finished IS NULL AND strikes > 0").fetchone()


def kill_something(service, chance):
    workers = until(service.workers)
    if chance.random() < 0.5 and not has_job_on_its_last_chance(service):
        worker = chance.choice(workers)
        os.kill(worker, signal.SIGKILL)
        until(lambda: worker not in (now := service.workers()) and len(now) == 2)
    else:
        service.kill()
        until(lambda: not any(map(is_alive, workers)))
        service.start()


def results(service, job):
    """Its errors, its series, and a last frame, which is read through its checksum."""
    level = job["levels"][-1]["level"]
    frame = service.get(f"/v1/jobs/{job['id']}/fields/{level}/last.json").expect(200).json
    series = service.get(f"/v1/jobs/{job['id']}/series.csv").expect(200).body
    return [row["errors"] for row in job["levels"]], series, frame["u"]


def files(service, job_id):
    # A short series gets a file only if its job happens to be slow.
    return set(os.listdir(service.data / "jobs" / job_id)) - {"series.txt"}


def test_every_acknowledged_job_ends_done_with_the_numbers_of_an_undisturbed_run(serve):
    calm, service = serve("--workers", 2), serve("--workers", 2)
    expected = [calm.solve(job) for job in JOBS]
    chance, stop, acknowledged = random.Random(int(os.environ.get("PETROV_SEED", 1))), threading.Event(), []
    client = threading.Thread(target=submit_until, args=(stop, service, acknowledged), daemon=True)
    client.start()
    for kill in range(KILLS):
        until(lambda: len(acknowledged) > kill)
        time.sleep(chance.uniform(0, 0.1))
        kill_something(service, chance)
    stop.set()
    client.join()

    for job_id, kind in acknowledged:
        job = service.job(job_id, wait=100)
        assert job["status"] == "done", job
        assert results(service, job) == results(calm, expected[kind])
        assert files(service, job_id) == files(calm, expected[kind]["id"])
    assert (
        service.metric('petrov_jobs{status="done"}')
        == len(acknowledged)
        == len(os.listdir(service.data / "jobs"))
    )
    assert unfinished(service) == 0
    log = service.log.read_text()
    print(
        f"{KILLS} kills; {len(acknowledged)} jobs; {log.count('ended early')} lost their worker; "
        f"{log.count('queued again')} restarts found jobs running"
    )
    service.stop()
    with contextlib.closing(sqlite3.connect(service.data / "petrov.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
