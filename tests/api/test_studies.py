"""Studies: which members they make, how they are refused, and their life in the queue."""
import itertools
import json
import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import studies
from conformance import conforms
from harness import ENDLESS, TINY, numbers, until
from studies import counts, many

WAVE = {**TINY, "exact": "sin(omega*t)*sin(pi*x)*sin(pi*y)", "parameters": {"omega": 1}}


def inputs_of(service, study):
    return [row["inputs"] for row in studies.rows(service, studies.post(service, study))]


def faults_of(service, study):
    before = service.get("/v1/jobs?limit=1").json, service.get("/v1/studies?limit=1").json
    reply = conforms(service, "POST", "/v1/studies", service.post("/v1/studies", study).expect(422))
    assert (service.get("/v1/jobs?limit=1").json, service.get("/v1/studies?limit=1").json) == before
    return reply.json["errors"]


def stored_rows(service, table):
    with closing(sqlite3.connect(f"file:{service.data}/petrov.db?mode=ro", uri=True)) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def test_a_product_gives_the_numbers_of_single_jobs_with_the_last_key_fastest(service):
    vary = {"/parameters/omega": [1, "2*pi"], "/p": [0, 1, 2]}
    reply = service.post("/v1/studies?wait=100", {"job": {**WAVE, "levels": 2}, "vary": vary}).expect(201)
    study = conforms(service, "POST", "/v1/studies", reply).json
    assert (study["status"], study["counts"], study["inputs"]) == ("done", counts(done=6), list(vary))
    assert conforms(service, "GET", "/v1/studies/{id}", service.get(reply.headers["Location"])).json == study

    table = studies.rows(service, study)
    assert len(table) == 12
    for member, (omega, p) in enumerate(itertools.product(*vary.values())):
        single = service.solve({**WAVE, "levels": 2, "p": p, "parameters": {"omega": omega}})
        for row, expected in zip(table[2 * member:], numbers(single)):
            assert (row["member"], row["inputs"]) == (member, {"/parameters/omega": omega, "/p": p})
            assert {key: row[key] for key in expected} == expected
        job = service.job(table[2 * member]["job"])
        assert job["study"] == study["id"]
        assert job["job"] == {**single["job"], "output": job["job"]["output"]}
    assert len(service.get(f"/v1/jobs?study={study['id']}").json["jobs"]) == 6


def test_zip_takes_the_lists_side_by_side(service):
    study = {"job": TINY, "combine": "zip", "vary": {"/p": [0, 1], "/D": [[1, 2], "1 + x"]}}
    assert inputs_of(service, study) == [{"/p": 0, "/D": [1, 2]}, {"/p": 1, "/D": "1 + x"}]


def test_a_sample_has_one_member_in_each_slice_and_follows_its_seed(service):
    def sample(count, seed):
        ranges = {"/parameters/omega": {"uniform": [-3, 5]}, "/D": {"loguniform": [1e-12, 1e-2]}}
        return inputs_of(service, {"job": WAVE, "sample": {"count": count, "seed": seed, "ranges": ranges}})

    points = sample(40, 7)
    linear = [int((point["/parameters/omega"] + 3) / 8 * 40) for point in points]
    logarithmic = [int((math.log10(point["/D"]) + 12) / 10 * 40) for point in points]
    assert sorted(linear) == sorted(logarithmic) == list(range(40))
    assert linear != logarithmic and linear != sorted(linear)
    assert sample("40", 7.0) == points != sample(40, 8)


@pytest.mark.parametrize("job, pointer, value, expected", [
    ({}, "/reaction", 3, {"reaction": 3}),
    ({}, "/domain/cells/1", 3, {"domain": {"cells": [1, 3]}}),
    ({"domain": {"box": [[0, 0, 0], [1, 1, 1]]}}, "/domain/cells/2", 2, {"domain": {"cells": [1, 1, 2]}}),
    ({}, "/domain/box/1/0", 2, {"domain": {"box": [[0, 0], [2, 1]]}}),
    ({"steps": 3}, "/steps/growth", 1.5, {"steps": {"count": 3, "growth": 1.5}}),
    ({"D": "k"}, "/parameters/k", 2, {"D": "k", "parameters": {"k": 2}}),
    ({}, "/probes/a~1b~0", [0.5, 0.5], {"probes": {"a/b~": [0.5, 0.5]}}),
])
def test_a_pointer_may_name_what_the_job_leaves_out(service, job, pointer, value, expected):
    base = {"f": 1, "p": 0, "r": 1}
    row, = studies.rows(service, studies.post(service, {"job": {**base, **job}, "vary": {pointer: [value]}}))
    single = service.solve({**base, **expected})
    assert (row["final"], row["tau"]) == (single["levels"][0]["final"], single["levels"][0]["tau"])


def test_members_store_fields_only_if_the_job_has_output(service):
    def stored_times(job, vary):
        row, = studies.rows(service, studies.post(service, {"job": job, "vary": vary}))
        return [level["times"] for level in service.get(f"/v1/jobs/{row['job']}/fields").json["levels"]]

    assert stored_times(TINY, {"/p": [1]}) == []
    assert stored_times({**TINY, "output": {"times": 2}}, {"/p": [1]}) == [[0, 1]]
    assert stored_times(TINY, {"/output/times": [3]}) == [[0, 0.5, 1]]


def test_each_bad_value_is_named_once_with_a_member_and_its_inputs(service):
    faults = faults_of(service, {"job": TINY, "vary": {"/p": [1, 9], "/D": [1, [1, "2x"], 3]}})
    assert [(fault["pointer"], fault["member"], fault["inputs"]) for fault in faults] == [
        ("/vary/~1D/1/1", 1, {"/p": 1, "/D": [1, "2x"]}), ("/vary/~1p/1", 3, {"/p": 9, "/D": 1})]
    assert faults[0]["column"] and 'member 3, with {"/p":9,"/D":1}' in faults[1]["detail"]


def sample_of(bounds, **keys):
    return {"sample": {"count": 3, "ranges": {"/D": bounds}, **keys}}


@pytest.mark.parametrize("keys, pointer, words", [
    ({}, "/vary", '"vary" or "sample"'),
    ({"vary": {}}, "/vary", "at least one input"),
    ({"vary": {"/p": [1]}, "combin": "zip"}, "/combin", 'did you mean "combine"'),
    ({"vary": {"/p": [1]}, "combine": "grid"}, "/combine", '"product" or "zip"'),
    ({"vary": {"/p": [1]}, "name": 3}, "/name", "text"),
    ({"vary": {"/p": [1]}, "job": None}, "/job", "must be a job"),
    ({"vary": {"/p": [1]}, "job": {"lewels": 2}}, "/job/lewels", "levels"),
    ({"vary": {"p": [1]}}, "/vary/p", "starts with a slash"),
    ({"vary": {"": [{}]}}, "/vary/", "starts with a slash"),
    ({"vary": {"/p~2": [1]}}, "/vary/~1p~02", "~0"),
    ({"vary": {"/p": 1}}, "/vary/~1p", "must be a list"),
    ({"vary": {"/p": []}}, "/vary/~1p", "at least one value"),
    ({"vary": {"/q": [1]}}, "/vary/~1q/0", "member 0"),
    ({"vary": {"/p/0": [1]}}, "/vary/~1p~10", "single value"),
    ({"vary": {"/domain/cells/2": [1]}}, "/vary/~1domain~1cells~12", "list of 2 items"),
    ({"vary": {"/parameters/omgea": [1]}}, "/vary/~1parameters~1omgea", 'did you mean "omega"'),
    ({"vary": {"/domain": [{}], "/domain/seed": [1]}}, "/vary/~1domain~1seed", "same part"),
    ({"vary": {"/p": [1, 2], "/r": [1]}, "combine": "zip"}, "/vary/~1r", "equal lengths"),
    ({"vary": {"/T": [1] * 11, "/D": [1] * 9091}}, "/vary", "100001 members"),
    ({"vary": {f"/probes/p{i}": [[0, 0]] * 2 for i in range(80)}}, "/vary", "the most is 100000"),
    ({"vary": {"/f": ["1+" * 5000 + "1"], "/D": [1] * 50000}}, "/vary", "MB of JSON"),
    ({"vary": {"/p": [1]}, **sample_of({"uniform": [1, 2]})}, "/sample", "keep one"),
    (sample_of({"uniform": [1, 2]}, count=100001), "/sample/count", "1 to 100000"),
    (sample_of({"uniform": [1, 2]}, seed=0.5), "/sample/seed", "whole number"),
    (sample_of({"normal": [1, 2]}), "/sample/ranges/~1D/normal", "uniform"),
    (sample_of({"uniform": [2, 1]}), "/sample/ranges/~1D/uniform", "lower first"),
    (sample_of({"loguniform": [-3, 0]}), "/sample/ranges/~1D/loguniform", "not their logarithms"),
    (sample_of({"uniform": [-2, -1]}), "/sample/ranges/~1D", "positive"),
])
def test_a_bad_study_is_refused_at_its_place(service, keys, pointer, words):
    fault, = faults_of(service, {"job": WAVE, **keys})
    assert fault["pointer"] == pointer and words in fault["detail"], fault


def test_a_key_makes_a_retry_safe_even_while_the_first_request_is_at_work(service):
    body, key = json.dumps(many(300)), {"Idempotency-Key": "sweep 1"}
    before = len(service.get("/v1/studies?limit=1000").json["studies"])
    with ThreadPoolExecutor(3) as pool:
        replies = list(pool.map(lambda _: service.post("/v1/studies", body, key).expect(201), range(3)))
    again = service.post("/v1/studies?wait=100", body, key).expect(201)
    assert {reply.json["id"] for reply in replies} == {again.json["id"]}
    assert again.json["counts"] == counts(done=300)
    assert len(service.get("/v1/studies?limit=1000").json["studies"]) == before + 1
    service.post("/v1/studies", many(2), key).expect(422)


def test_cancel_keeps_results_and_delete_leaves_nothing(serve):
    service = serve("--workers", 1)
    study = studies.post(service, {"job": {**ENDLESS, "output": {"times": 1}},
                                   "vary": {"/steps": [1, ENDLESS["steps"], 1, 1]}}, wait=0.01)
    service.wait_until_busy(f"{study['id']}-1")
    running = studies.read(service, study, wait=0.01)
    assert (running["status"], running["finished"]) == ("running", None)
    assert running["counts"] == counts(done=1, running=1, queued=2)

    path = f"/v1/studies/{study['id']}"
    ended = conforms(service, "POST", "/v1/studies/{id}/cancel", service.post(path + "/cancel")).json
    assert (ended["status"], ended["cancelled"]) == ("done", True)
    assert ended["counts"] == counts(done=1, cancelled=3)
    assert [(row["status"], row["level"]) for row in studies.rows(service, study)] == \
        [("done", 0)] + 3 * [("cancelled", None)]
    assert any((service.data / "jobs").iterdir())

    conforms(service, "DELETE", "/v1/studies/{id}", service.delete(path).expect(204))
    for gone in (path, path + "/table", path + "/table.csv", f"/v1/jobs/{study['id']}-0"):
        service.get(gone).expect(404)
    until(lambda: not any((service.data / "jobs").iterdir()))
    assert stored_rows(service, "jobs") == stored_rows(service, "study_texts") == 0


def test_the_list_pages_from_the_newest(serve):
    service = serve("--workers", 1)
    for name in "abc":
        studies.post(service, {**many(1), "name": name})
    first = conforms(service, "GET", "/v1/studies", service.get("/v1/studies?limit=2")).json
    second = service.get(f"/v1/studies?limit=1&after={first['next']}").json
    assert [study["name"] for study in first["studies"] + second["studies"]] == ["c", "b", "a"]
    assert second["next"] is None


def test_a_single_job_goes_first_and_studies_take_turns(serve):
    service = serve("--workers", 1)
    blocker = service.start_endless()
    slow = {**TINY, "steps": 300, "domain": {"cells": [8, 8]}}  # so that no two start in one millisecond
    first, second = (studies.post(service, many(3, slow))["id"] for _ in range(2))
    service.submit(slow)
    service.delete(f"/v1/jobs/{blocker}")
    for study in (first, second):
        studies.read(service, {"id": study}, wait=100)
    jobs = sorted(service.get("/v1/jobs").json["jobs"], key=lambda job: job["started"])
    assert [job["study"] for job in jobs] == [None] + 3 * [first, second]


def test_a_study_beyond_the_queue_is_refused_whole(serve):
    service = serve("--workers", 1, "--max-queued", 5)
    service.start_endless()
    studies.post(service, many(3))
    assert service.post("/v1/studies", many(3)).expect(429).headers["Retry-After"]
    service.post("/v1/studies", many(6)).expect(413)
    assert stored_rows(service, "jobs") == 4


def test_a_kill_while_a_study_is_stored_leaves_all_of_it_or_none(serve):
    service, size = serve("--workers", 1), 6000
    study = {"job": {"p": 0, "r": 1, "steps": 1},
             "sample": {"count": size, "ranges": {"/D": {"uniform": [1, 2]}}}}
    with ThreadPoolExecutor(1) as pool:
        posting = pool.submit(service.post, "/v1/studies", study)
        until(lambda: service.get("/healthz").expect(200) and stored_rows(service, "jobs") > 0)
        service.kill()
        acknowledged = posting.exception() is None
    service.start()
    listed = service.get("/v1/studies").json["studies"]
    assert [sum(study["counts"].values()) for study in listed] in ([size], [size] * acknowledged)
    assert bool(service.get("/v1/jobs?limit=1").json["jobs"]) == bool(listed)
    until(lambda: stored_rows(service, "jobs") == size * len(listed))
