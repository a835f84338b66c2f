"""A job's life through the API."""
import io
import json
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import ENDLESS, NO_FIELDS, PETROV, TINY, numbers, until


def curl(*arguments):
    return subprocess.run(
        ["curl", "--silent", "--noproxy", "*", *arguments], check=True, capture_output=True
    ).stdout


def test_curl_posts_a_file_and_gets_the_finished_job(service, tmp_path):
    (tmp_path / "job.json").write_text(json.dumps({**TINY, "levels": 2}, indent=2))
    head, _, body = curl("-i", "-d", f"@{tmp_path}/job.json", f"{service.url}/v1/jobs?wait=60").partition(
        b"\r\n\r\n"
    )
    job = json.loads(body)
    assert (
        head.startswith(b"HTTP/1.1 201") and f"Location: /v1/jobs/{job['id']}".encode() in head.splitlines()
    )
    assert job["status"] == "done" and [row["level"] for row in job["levels"]] == [0, 1]
    assert job["created"] <= job["started"] <= job["finished"]
    assert service.job(job["id"]) == job


def test_the_service_and_the_command_line_give_the_same_document(service, tmp_path):
    job = {**TINY, "levels": [1, 2], "name": 'a "name"\\\n\u00e9'}
    (tmp_path / "job.json").write_text(json.dumps(job))
    alone = json.loads(
        subprocess.check_output([PETROV, "run", tmp_path / "job.json", "--json", "--threads", "1"])
    )
    served = service.solve(job)
    assert served.keys() - {"study"} == alone.keys() - {"study"}
    for key in ("name", "status", "progress", "job", "warnings", "error", "expected_eoc"):
        assert served[key] == alone[key]
    for ours, theirs in zip(served["levels"], alone["levels"], strict=True):
        assert ours["errors"] == pytest.approx(theirs["errors"], rel=1e-10)
    assert numbers(service.solve(served["job"])) == numbers(served)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_body_may_come_in_any_encoding_and_in_chunks(service, encoding):
    body = (
        json.dumps({**TINY, "name": "W\u00e4rme"}, indent=1, ensure_ascii=False)
        .replace("\n", "\r\n")
        .encode(encoding)
    )
    assert (
        service.post("/v1/validate", iter([body[:7], body[7:]])).expect(200).json["job"]["name"]
        == "W\u00e4rme"
    )


def test_broken_json_and_bad_jobs_are_refused_with_their_place(service):
    before = service.get("/v1/jobs").json
    broken = service.post("/v1/jobs", '{"p": 1,\n "r" 2}').expect(400)
    assert broken.headers["Content-Type"] == "application/problem+json"
    assert (broken.json["line"], broken.json["column"]) == (2, 6)
    refused = service.post("/v1/jobs", {"p": 99, "levls": 2}).expect(422).json
    assert {fault["pointer"] for fault in refused["errors"]} == {"/p", "/levls"}
    assert service.post("/v1/jobs", b"").status == 400
    assert service.post("/v1/jobs", []).status == 422
    assert service.get("/v1/jobs").json == before


def test_an_editor_can_have_faults_as_findings(service):
    finding = service.post("/v1/validate?faults=report", {"p": 99}).expect(200).json
    assert finding["valid"] is False and finding["errors"][0]["pointer"] == "/p"
    assert service.post("/v1/validate?faults=report", "{").expect(200).json["line"] == 1
    assert service.post("/v1/validate?faults=report", TINY).expect(200).json["valid"] is True


def test_a_fault_that_shows_while_solving_fails_the_job(service):
    job = service.post("/v1/jobs?wait=60", {"f": "sqrt(0.55 - t)", "p": 0}).expect(201).json
    assert job["status"] == "failed" and job["error"]["pointer"] == "/f"


def test_a_retry_with_the_same_key_makes_no_second_job(serve):
    service, key = serve(), {"Idempotency-Key": "attempt 7"}
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: service.post("/v1/jobs", TINY, key).expect(201).json["id"], range(8)))
    service.restart()
    again = service.post("/v1/jobs", TINY, key).expect(201)
    assert ids == {again.json["id"]} == {job["id"] for job in service.get("/v1/jobs").json["jobs"]}
    assert again.headers["Idempotent-Replayed"] == "true"
    assert "Idempotency-Key" in service.post("/v1/jobs", {**TINY, "p": 2}, key).expect(422).json["detail"]
    service.delete(again.headers["Location"]).expect(204)
    assert service.post("/v1/jobs", TINY, key).expect(201).json["id"] not in ids


def test_pages_hold_each_job_once_while_jobs_come_and_go(serve):
    service = serve()
    ids = [service.solve({**TINY, **NO_FIELDS, "name": f"Job {n}", "levels": 2})["id"] for n in range(7)]
    seen, page = [], service.get("/v1/jobs?limit=3").json
    assert "job" not in page["jobs"][0] and [row["level"] for row in page["jobs"][0]["levels"]] == [1]
    while True:
        seen += [job["id"] for job in page["jobs"]]
        if not page["next"]:
            break
        service.delete(f"/v1/jobs/{seen[-1]}").expect(204)
        service.submit(TINY)
        page = service.get(f"/v1/jobs?limit=3&after={page['next']}").json
    assert seen == ids[::-1]
    assert service.get("/v1/jobs?limit=7").json["next"] is None
    assert [job["id"] for job in service.get("/v1/jobs?name=job+2&study=none").json["jobs"]] == [ids[2]]
    assert service.get("/v1/jobs?status=failed").json == {"jobs": [], "next": None}


@pytest.mark.parametrize("query", ["limit=0", "limit=many", "after=x", "status=finished", "status=%ff"])
def test_a_bad_query_names_its_parameter(service, query):
    assert query.split("=")[0] in service.get(f"/v1/jobs?{query}").expect(400).json["detail"]


def test_a_wait_ends_with_the_job_or_with_its_time(serve):
    service = serve("--workers", 1)
    running, queued = service.start_endless(), service.submit(TINY)
    assert service.job(queued, wait=0.05)["status"] == "queued"
    assert service.get(f"/v1/jobs/{queued}?wait=soon").status == 400
    with ThreadPoolExecutor() as pool:
        table = pool.submit(service.get, f"/v1/jobs/{queued}/table?wait=100")
        deleted = pool.submit(service.get, f"/v1/jobs/{running}?wait=100")
        until(lambda: service.metric("petrov_http_waiting_clients") == 2)
        service.delete(f"/v1/jobs/{running}").expect(204)
    assert len(table.result().json["rows"]) == 1 and deleted.result().status == 404


def test_rows_and_progress_show_while_a_job_runs_and_rows_outlast_a_cancel(serve):
    service = serve("--workers", 1)
    job_id = service.submit(
        {**TINY, **NO_FIELDS, "levels": [0, 17], "refine": "time", "domain": ENDLESS["domain"]}
    )
    running = until(lambda: (job := service.job(job_id))["levels"] and job["progress"]["level"] == 17 and job)
    assert running["status"] == "running" and 0 < running["progress"]["fraction"] < 1
    cancelled = service.post(f"/v1/jobs/{job_id}/cancel").expect(200).json
    assert cancelled["status"] == "cancelled" and cancelled["levels"] == running["levels"]
    assert service.post(f"/v1/jobs/{job_id}/cancel").expect(200).json == cancelled


def test_a_cancel_frees_the_worker_and_is_no_death(serve):
    service = serve("--workers", 1)
    running, queued = service.start_endless(output={"times": 2}), service.submit(ENDLESS)
    for job_id in (queued, running):
        assert service.post(f"/v1/jobs/{job_id}/cancel").json["status"] == "cancelled"
    done = service.solve(TINY)
    assert service.job(queued)["started"] is None and not (service.data / "jobs" / running).exists()
    assert service.post(f"/v1/jobs/{done['id']}/cancel").json["status"] == "done"
    assert service.metric("petrov_worker_deaths_total") == 0


def test_deleting_removes_all_of_a_job(service):
    job_id = service.solve(TINY)["id"]
    assert (service.data / "jobs" / job_id).is_dir()
    service.delete(f"/v1/jobs/{job_id}").expect(204)
    assert not (service.data / "jobs" / job_id).exists()
    for path in ("", "/table", "/series", "/fields", "/fields/0/0.vtu"):
        assert service.get(f"/v1/jobs/{job_id}{path}").status == 404
    assert service.delete(f"/v1/jobs/{job_id}").status == 404


@pytest.mark.parametrize("steps", [3, 1500], ids=["kept in the database", "kept in a file"])
def test_a_series_has_every_step(service, steps):
    job = service.solve({**TINY, **NO_FIELDS, "steps": steps, "levels": 2})
    series = service.get(f"/v1/jobs/{job['id']}/series").json
    assert series["level"] == 1 and len(series["rows"]) == 2 * steps
    assert series["rows"][-1]["mass"] == job["levels"][-1]["final"]["mass"]
    assert len(service.get(f"/v1/jobs/{job['id']}/series.csv?level=0").text.splitlines()) == steps + 1
    assert service.get(f"/v1/jobs/{job['id']}/series?level=5").status == 404


def test_the_list_of_fields_leads_to_each_of_them(service):
    job_id = service.solve({**TINY, "levels": 2, "output": {"times": [0.25, 1], "levels": "all"}})["id"]
    fields = f"/v1/jobs/{job_id}/fields"
    levels = service.get(fields).json["levels"]
    assert [(level["level"], level["times"]) for level in levels] == [(0, [0.25, 1]), (1, [0.25, 1])]
    last = levels[1]["frames"][1]
    assert service.get(last["json"]).json["time"] == 1
    vtu = service.get(last["vtu"]).body
    assert service.get(f"{fields}/1/last.vtu").body == vtu
    assert (
        b'Name="q"' in vtu and b'Name="q"' not in service.get(last["vtu"] + "?arrays=mesh,u").expect(200).body
    )
    archive = zipfile.ZipFile(io.BytesIO(service.get(levels[1]["zip"]).body))
    assert archive.testzip() is None and len(archive.namelist()) == 3
    assert "0, 1" in service.get(f"{fields}/2/0.vtu").expect(404).json["detail"]
    assert "0 to 1" in service.get(f"{fields}/1/2.json").expect(404).json["detail"]
    assert service.get(last["vtu"] + "?arrays=v").status == 400
