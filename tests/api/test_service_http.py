"""HTTP itself: methods, caching, the limits on input, and clients that are slow or many."""
import contextlib
import json
import resource
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gmsh_text import square_mesh
from harness import ENDLESS, NO_FIELDS, SANITIZED, TINY, until


def send_raw(service, text):
    connection = socket.create_connection(("127.0.0.1", service.port), timeout=60)
    connection.sendall(text.encode())
    return connection


def request_head(line, *headers):
    return "\r\n".join([f"{line} HTTP/1.1", "Host: localhost", *headers, "", ""])


def test_an_unknown_path_is_404_and_an_unknown_method_405(service):
    assert service.get("/v1/job").expect(404).headers["Content-Type"] == "application/problem+json"
    assert service.put("/v1/jobs", TINY).expect(405).headers["Allow"] == "POST, GET, HEAD"
    assert service.get("/v1/jobs/any/cancel").expect(405).headers["Allow"] == "POST"


def test_head_is_get_without_the_body_and_leaves_the_connection_usable(service):
    job = f"/v1/jobs/{service.solve(TINY)['id']}"
    with contextlib.closing(service.connect()) as connection:
        for path in (
            job,
            f"{job}/fields/0/0.vtu",
            f"{job}/series",
            f"{job}/fields/0/0.json",
            "/",
            "/nothing",
        ):
            connection.request("HEAD", path)
            head = connection.getresponse()
            head.read()
            connection.request("GET", path)
            whole = connection.getresponse()
            size = len(whole.read())
            assert (head.status, head.headers["Content-Type"]) == (
                whole.status,
                whole.headers["Content-Type"],
            )
            assert head.headers["Content-Length"] in (None, str(size))


def test_built_in_files_are_revalidated_and_results_are_not_cached(service):
    page = service.get("/").expect(200)
    assert "Petrov" in page.text and page.headers["Cache-Control"] == "no-cache"
    assert service.get("/", {"If-None-Match": page.headers["ETag"]}).expect(304).body == b""
    assert service.get("/", {"If-None-Match": '"older"'}).body == page.body
    assert service.get("/v1/jobs").headers["Cache-Control"] == "no-store"


def test_metrics_pass_promtool_and_count_jobs(serve):
    service = serve()
    service.solve(TINY)
    subprocess.run(["promtool", "check", "metrics"], input=service.get("/metrics").body, check=True)
    assert service.metric('petrov_jobs{status="done"}') == service.metric("petrov_jobs_started_total") == 1
    assert service.metric('petrov_http_responses_total{code="201"}') == 1


def test_a_body_past_its_limit_is_refused_however_it_is_sent(serve):
    service = serve("--max-body", "256K", "--max-mesh", "1M")
    fits = json.dumps(TINY).ljust(256 * 1024).encode()
    assert service.post("/v1/validate", fits).status == 200
    assert service.post("/v1/validate", iter([fits])).status == 200
    for body in (fits + b" ", fits * 80, iter([fits, b" "]), iter([fits] * 20)):
        assert "--max-body" in service.post("/v1/jobs", body).expect(413).json["detail"]
    assert "--max-mesh" in service.post("/v1/meshes", fits * 5).expect(413).json["detail"]
    for headers in ([], ["Expect: 100-continue"]):  # without waiting for the body
        with send_raw(
            service, request_head("POST /v1/jobs", f"Content-Length: {10**13}", *headers)
        ) as client:
            assert client.recv(12) == b"HTTP/1.1 413"


def test_hostile_sizes_are_refused_under_a_cap_on_memory_and_time(serve):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
        if not SANITIZED:
            resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    service = serve("--workers", 1, preexec_fn=cap)
    doubling = {"a0": "x", **{f"a{n + 1}": f"sin(a{n}) + cos(a{n})" for n in range(200)}}
    for body in ("[" * 10**6, '{"a":' * 10**5, "[" + "[]," * 3 * 10**6 + "[]]"):
        assert service.post("/v1/jobs", body).status == 413
    for job in (
        {"f": "(" * 10**5 + "x" + ")" * 10**5},
        {"f": "x+" * 10**6 + "x"},
        {"steps": 10**15},
        {"levels": 30},
        {"output": {"times": 10**9}},
        {"domain": {"box": [[0, 0], [1, 1]], "cells": [10**9] * 2}},
    ):
        assert service.post("/v1/jobs", job).status == 422
    assert service.post("/v1/validate", {"f": "a200", "parameters": doubling}).status in (200, 422)
    service.solve(TINY)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer needs all of the address space")
def test_a_job_that_cannot_fit_under_the_services_ulimit_is_refused_at_its_levels(serve):
    service = serve("--workers", 1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)))
    fault, = service.post("/v1/jobs", {"levels": 10}).expect(422).json["errors"]
    assert fault["pointer"] == "/levels" and "the limit is 1.07 GB" in fault["detail"]


def peak_memory(service):
    return 1024 * int(Path(f"/proc/{service.process.pid}/status").read_text().split("VmHWM:")[1].split()[0])


@pytest.mark.skipif(SANITIZED, reason="the sanitizer keeps freed memory")
def test_many_checks_at_once_take_the_memory_of_one(serve):
    service = serve("--workers", 1)
    job = {"domain": {"cells": [300, 300]}, "p": 0,
           "boundary": {"left": {"where": "x < 0.5", "value": 1}, "default": {"flux": 0}}}

    def peak_after(count):
        with ThreadPoolExecutor(count) as clients:
            list(clients.map(lambda _: service.post("/v1/validate", job).expect(200), range(count)))
        return peak_memory(service)

    assert 2 * peak_after(1) > peak_after(24)


def test_where_on_a_huge_level_is_checked_by_the_worker(serve):
    service = serve("--workers", 1, "--memory", "1T")
    job = {"p": 0, "r": 1, "steps": 1, "boundary": {"left": {"where": "x < 0.5", "value": 1}}, **NO_FIELDS}
    fault, = service.post("/v1/jobs", {**job, "domain": {"cells": [2, 2]}}).expect(422).json["errors"]
    before = peak_memory(service)
    failed = service.post("/v1/jobs?wait=100", {**job, "domain": {"cells": [1420, 1420]}}).expect(201).json
    assert (failed["status"], failed["error"]["pointer"]) == ("failed", fault["pointer"])
    assert peak_memory(service) - before < 50e6  # its mesh takes 170 MB


def test_fields_past_the_limit_on_output_are_refused(serve):
    service = serve("--max-output", "1M")
    job = {**TINY, "levels": 6, "output": {"times": 100}}
    assert "output" in service.post("/v1/jobs", job).expect(422).json["detail"]
    assert service.post("/v1/validate", {**job, **NO_FIELDS}).status == 200


def test_a_full_queue_says_when_to_come_back(serve):
    service = serve("--workers", 1, "--max-queued", 2)
    service.start_endless()
    queued = [service.submit(ENDLESS) for _ in range(2)]
    assert int(service.post("/v1/jobs", TINY).expect(429).headers["Retry-After"]) > 0
    service.post(f"/v1/jobs/{queued[0]}/cancel")
    service.submit(TINY)


def test_waiting_clients_are_limited_and_those_who_leave_free_their_place(serve):
    service = serve("--workers", 1, "--max-waiting", 2)
    done, running = service.solve(TINY)["id"], service.start_endless()
    with send_raw(service, request_head(f"GET /v1/jobs/{running}?wait=100")), send_raw(
        service, request_head(f"GET /v1/jobs/{running}?wait=100")
    ):
        until(lambda: service.metric("petrov_http_waiting_clients") == 2)
        assert service.get(f"/v1/jobs/{running}?wait=1").expect(429).headers["Retry-After"]
        assert service.post("/v1/jobs?wait=1", TINY).status == 429
        assert len(service.get("/v1/jobs").json["jobs"]) == 2
        assert service.job(done, wait=1)["status"] == "done"
    until(lambda: service.metric("petrov_http_waiting_clients") == 0)


def test_five_hundred_clients_wait_and_all_are_answered(serve):
    service = serve("--workers", 1)
    job_id = service.start_endless()
    with contextlib.ExitStack() as stack:
        head = request_head(f"GET /v1/jobs/{job_id}?wait=100", "Connection: close")
        clients = [stack.enter_context(send_raw(service, head)) for _ in range(500)]
        until(lambda: service.metric("petrov_http_waiting_clients") == 500)
        service.post(f"/v1/jobs/{job_id}/cancel").expect(200)
        assert all(b'"status":"cancelled"' in client.makefile("rb").read() for client in clients)


@pytest.mark.parametrize("files", [None, 256], ids=["with room", "more than there are connections"])
def test_stalled_clients_hold_up_nobody(serve, files):
    def limit_files():
        if files:
            resource.setrlimit(resource.RLIMIT_NOFILE, (files, files))

    service = serve(preexec_fn=limit_files)
    job_id = service.solve({**TINY, "p": 3, "levels": [5], "refine": "space", "output": {"times": 1}})["id"]
    mesh = square_mesh(60).decode()
    stalled = [request_head(f"GET /v1/jobs/{job_id}/fields/5/0.vtu")] * 2
    stalled += [request_head("POST /v1/meshes", "Content-Length: 999999") + mesh] * 4
    stalled += ["GET /v1/jobs HTTP/1.1\r\nHo", request_head("POST /v1/jobs", "Content-Length: 9") + "{"] * 80
    with contextlib.ExitStack() as stack:
        for text in stalled:
            stack.enter_context(send_raw(service, text))
            service.get("/healthz").expect(200)
        service.solve({**TINY, **NO_FIELDS, "p": 0, "domain": {"mesh": service.upload(mesh)}})
        assert service.get(f"/v1/jobs/{job_id}/fields/5/0.vtu?arrays=u").status == 200
