"""Which job runs when, and within what limits."""
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from harness import ENDLESS, PETROV, SANITIZED, TINY, is_alive, until


def cancel(service, job_id):
    service.post(f"/v1/jobs/{job_id}/cancel").expect(200)


def kill_its_worker(service, job_id, signal_number=signal.SIGKILL):
    service.wait_until_busy(job_id)
    attempt = service.job(job_id)["started"]
    os.kill(*service.workers(), signal_number)
    until(lambda: (job := service.job(job_id))["started"] != attempt or job["finished"])


def test_single_jobs_go_first_and_studies_take_turns(serve):
    service = serve("--workers", 1)
    blocker = service.start_endless()
    # Each member lasts some milliseconds, so that their starting times differ.
    study = {"job": {**TINY, "steps": 1000}, "vary": {"/T": [1, 2, 3]}}
    studies = [service.post("/v1/studies", study).expect(201).json["id"] for _ in range(2)]
    service.submit(study["job"])
    cancel(service, blocker)
    for study_id in studies:
        assert service.get(f"/v1/studies/{study_id}?wait=100").json["status"] == "done"
    jobs = sorted(service.get("/v1/jobs?status=done").json["jobs"], key=lambda job: job["started"])
    assert [job["study"] for job in jobs] == [None] + studies * 3


@pytest.mark.skipif(SANITIZED, reason="the sanitizer's own memory is above so small a budget")
def test_jobs_start_only_when_they_fit_together_and_a_large_one_is_not_overtaken(serve):
    large = {**ENDLESS, "domain": {"box": [[0, 0], [1, 1]], "cells": [96, 96]}}
    service = serve("--workers", 2)
    estimates = [service.post("/v1/validate", job).json["memory"] for job in (ENDLESS, large, TINY)]
    assert estimates[2] < estimates[1]
    budget = estimates[0] + estimates[1] - 1000
    service = serve("--workers", 2, "--memory", int(budget))
    first, second, small = service.start_endless(), service.submit(large), service.submit(TINY)
    assert service.job(small, wait=0.3)["status"] == service.job(second)["status"] == "queued"
    cancel(service, first)
    assert service.job(small, wait=100)["status"] == "done"
    assert service.job(second)["started"] <= service.job(small)["started"]


def test_a_job_too_large_for_the_service_is_refused_at_its_levels(serve):
    service = serve("--job-memory", "200M")
    assert (
        service.post("/v1/jobs", {**TINY, "levels": 11}).expect(422).json["errors"][0]["pointer"] == "/levels"
    )


def test_a_job_accepted_under_a_higher_limit_fails_instead_of_blocking_the_queue(serve):
    service = serve("--workers", 1)
    job_id = service.start_endless()
    service.options += ["--memory", "1M"]
    service.restart()
    job = service.job(job_id, wait=100)
    assert job["status"] == "failed" and job["error"]["pointer"] == "/levels"


def test_a_worker_that_holds_more_memory_than_its_limit_ends_its_job():
    # No job is known to outgrow its estimate, so the worker is burdened with a long order.
    order = {"id": "a", "job": ENDLESS, "memory_limit": 60e6, "burden": [[]] * 10**6}
    worker = subprocess.run(
        [PETROV, "worker"], input=json.dumps(order), text=True, capture_output=True, timeout=100
    )
    _, kind, end = json.loads(worker.stdout.splitlines()[-1])
    assert (kind, end["status"]) == ("end", "failed") and "passed its memory limit" in end["error"]["detail"]
    assert end["error"]["pointer"] == "/levels"


def test_a_job_past_its_time_limit_fails_with_the_cause(serve):
    service = serve("--workers", 1, "--job-time", "0.3s")
    job = service.post("/v1/jobs?wait=100", {**ENDLESS, "output": {"times": 2}}).json
    assert job["status"] == "failed" and "time limit of 0.3 s" in job["error"]["detail"]
    assert not (service.data / "jobs" / job["id"]).exists()
    assert service.post("/v1/jobs?wait=100", ENDLESS).json["status"] == "failed"
    assert service.metric("petrov_worker_deaths_total") == 0


def test_the_time_limit_holds_for_a_worker_that_does_not_answer(serve):
    service = serve("--workers", 1, "--job-time", "0.3s")
    worker, = until(service.workers)
    os.kill(worker, signal.SIGSTOP)
    job = service.post("/v1/jobs?wait=100", ENDLESS).json
    assert job["status"] == "failed" and "time limit of 0.3 s" in job["error"]["detail"]
    assert not is_alive(worker) and until(service.workers)


def test_a_job_that_kills_its_worker_three_times_fails_with_the_cause(serve):
    service = serve("--workers", 1)
    job_id = service.submit(ENDLESS)
    for _ in range(2):
        kill_its_worker(service, job_id)
    service.restart()
    kill_its_worker(service, job_id, signal.SIGUSR1)
    job = service.job(job_id)
    assert job["status"] == "failed" and "three times" in job["error"]["detail"]
    assert f"signal {signal.SIGUSR1.value}" in job["error"]["detail"]
    service.solve(TINY)


def test_the_daemons_own_end_never_counts_against_a_job_and_leaves_no_worker(serve):
    service = serve("--workers", 2)
    job_id = service.submit(ENDLESS)
    for end in [service.kill, service.stop] * 3:
        service.wait_until_busy(job_id)
        workers = until(lambda: len(found := service.workers()) == 2 and found)
        end()
        until(lambda: not any(map(is_alive, workers)))
        service.start()
    service.wait_until_busy(job_id)


def test_a_shutdown_that_reaches_the_workers_first_does_not_count_either(serve):
    service = serve("--workers", 1)
    job_id = service.submit(ENDLESS)
    for _ in range(3):
        kill_its_worker(service, job_id, signal.SIGTERM)
    service.wait_until_busy(job_id)


def test_a_worker_that_does_not_answer_can_be_cancelled(serve):
    service = serve("--workers", 1)
    job_id = service.start_endless()
    os.kill(*service.workers(), signal.SIGSTOP)
    cancel(service, job_id)
    service.solve(TINY)


def ticks(worker):
    """The processor time of its solving thread, and of all that help it. The second thread only reports."""
    used = [sum(map(int, (task / "stat").read_text().rpartition(")")[2].split()[11:13]))
            for task in Path(f"/proc/{worker}/task").iterdir()]
    return used[0], sum(used[2:])


def works_alone(worker):
    own, helped = ticks(worker)
    until(lambda: ticks(worker)[0] > own + 50)
    return ticks(worker)[1] == helped


@pytest.mark.skipif(SANITIZED, reason="half a minute of solving, for no further code of the service")
def test_a_lone_job_takes_the_idle_threads_and_gives_them_back(serve):
    service = serve("--workers", 2, "--threads", 2)
    job = {**ENDLESS, "p": 2, "r": 2, "domain": {"box": [[0, 0], [1, 1]], "cells": [64, 64]}}
    service.start_endless(**job)
    lone, = until(lambda: [worker for worker in service.workers() if ticks(worker)[1] > 0])
    other, = set(service.workers()) - {lone}
    service.start_endless(**job)
    until(lambda: works_alone(lone))
    assert ticks(other)[1] == 0
