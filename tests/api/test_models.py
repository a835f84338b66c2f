"""Models, and the UM-Bridge protocol that they answer."""
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from conformance import conforms
from gmsh_text import square_mesh
from harness import ENDLESS, until

# -k u'' = f between two cold faces: u = f x (1 - x) / (2 k), which p = 2 holds exactly.
SLAB = {"scheme": "steady", "D": "k", "parameters": {"k": 1}, "probes": {"a": [0.25, 0.5]},
        "boundary": {"xmin": {"value": 0}, "xmax": {"value": 0}, "default": {"flux": 0}}}
MODEL = {"job": SLAB, "inputs": ["/parameters/k", "/f"],
         "outputs": ["/final/probes/a/u", "/final/probes/a/q/0"]}


def slab_outputs(k, f):
    return pytest.approx([f * 0.25 * 0.75 / (2 * k), -f / 4], rel=1e-10)


def ask(service, route, **body):
    return conforms(service, "POST", f"/umbridge/{route}", service.post(f"/umbridge/{route}", body))


def fault_of(reply, status=400):
    return reply.expect(status).json["error"]["type"]


@pytest.fixture(scope="module", autouse=True)
def slab(service):
    service.put("/v1/models/slab", MODEL).expect(201)


def test_a_model_is_stored_replaced_listed_and_deleted(serve):
    service = serve("--workers", 1)
    path, pattern = "/v1/models/slab-2.b", "/v1/models/{name}"
    stored = conforms(service, "PUT", pattern, service.put(path, MODEL).expect(201)).json
    assert {key: stored[key] for key in MODEL} == MODEL
    service.restart()
    assert conforms(service, "GET", pattern, service.get(path)).json == stored
    conforms(service, "PUT", pattern, service.put(path, {**stored, "outputs": ["/final/mass"]}).expect(200))
    service.put("/v1/models/other", MODEL).expect(201)

    first = conforms(service, "GET", "/v1/models", service.get("/v1/models?limit=1")).json
    second = service.get(f"/v1/models?after={first['next']}").json
    assert [(model["name"], len(model["outputs"])) for model in first["models"] + second["models"]] == \
        [("other", 2), ("slab-2.b", 1)]
    conforms(service, "DELETE", pattern, service.delete(path).expect(204))
    service.get(path).expect(404)
    service.delete(path).expect(404)
    service.put("/v1/models/a%22b", MODEL).expect(400)
    assert service.get("/umbridge/Info").json["models"] == ["other"]


@pytest.mark.parametrize("keys, pointer, words", [
    ({"output": []}, "/output", 'did you mean "outputs"'),
    ({"job": {**SLAB, "D": "k +"}}, "/job/D", "column"),
    ({"inputs": []}, "/inputs", "list of 1 to"),
    ({"inputs": ["k"]}, "/inputs/0", "starts with a slash"),
    ({"inputs": ["/f", "/f"]}, "/inputs/1", "same part"),
    ({"inputs": ["/parameters/kk"]}, "/inputs/0", 'did you mean "k"'),
    ({"inputs": ["/storag"]}, "/inputs/0", "storage"),
    ({"inputs": ["/scheme"]}, "/inputs/0", "does not take a number"),
    ({"inputs": ["/probes/a"]}, "/inputs/0", "does not take a number"),
    ({"inputs": ["/probes/a/2"]}, "/inputs/0", "list of 2 items"),
    ({"outputs": [3]}, "/outputs/0", "starts with a slash"),
    ({"outputs": ["/h", "/final/probes/b/u"]}, "/outputs/1", "/final/probes has a"),
    ({"outputs": ["/final/probes/a"]}, "/outputs/0", "has u, q"),
    ({"outputs": ["/final/probes/a/q/2"]}, "/outputs/0", "items 0 to 1"),
    ({"outputs": ["/reference"]}, "/outputs/0", "is text"),
    ({"outputs": ["/errors/u_L2L2"]}, "/outputs/0", '"exact" or at least two levels'),
    ({"outputs": ["/eoc/u_L2L2"]}, "/outputs/0", "two levels"),
])
def test_a_bad_model_is_refused_at_its_place(service, keys, pointer, words):
    fault, = service.put("/v1/models/bad", {**MODEL, **keys}).expect(422).json["errors"]
    assert fault["pointer"] == pointer and words in fault["detail"], fault
    service.get("/v1/models/bad").expect(404)


def test_the_protocol_describes_a_model(service):
    info = conforms(service, "GET", "/umbridge/Info", service.get("/umbridge/Info")).json
    assert isinstance(info["protocolVersion"], float) and "slab" in info["models"]
    assert ask(service, "ModelInfo", name="slab").json == \
        {"support": {"Evaluate": True, "Gradient": False, "ApplyJacobian": False, "ApplyHessian": False}}
    assert ask(service, "InputSizes", name="slab", config={}).json == {"inputSizes": [2]}
    assert ask(service, "OutputSizes", name="slab").json == {"outputSizes": [2]}


def test_an_evaluation_is_a_job_and_gives_the_known_answer(service):
    assert ask(service, "Evaluate", name="slab", input=[[0.5, 3]], config={}).json == \
        {"output": [slab_outputs(0.5, 3)]}
    job = service.job(service.get("/v1/jobs?limit=1").json["jobs"][0]["id"])
    assert (job["name"], job["job"]["parameters"], job["job"]["f"]) == ("slab", {"k": 0.5}, 3)


def test_outputs_come_from_the_finest_level_and_an_input_needs_no_value(service):
    job = {**SLAB, "parameters": {}, "f": 1, "levels": 3}
    service.put("/v1/models/fine", {"job": job, "inputs": ["/parameters/k", "/domain/cells/0"],
                                    "outputs": ["/cells", "/final/probes/a/u"]}).expect(201)
    output, = ask(service, "Evaluate", name="fine", input=[[2, 3.0]]).json["output"]
    assert output == pytest.approx([3 * 4 * 4, 3 / 64])


def test_faults_come_in_the_order_name_support_input(service):
    for route in ("ModelInfo", "InputSizes", "OutputSizes", "Evaluate", "Gradient"):
        assert fault_of(ask(service, route, name="nobody", input=3)) == "ModelNotFound"
    for route in ("Gradient", "ApplyJacobian", "ApplyHessian"):
        assert fault_of(ask(service, route, name="slab", input=3)) == "UnsupportedFeature"
    for wrong in (None, 3, [1, 2], [[1]], [[1, 2, 3]], [[1, 2], [1, 2]], [[1, "x"]], [[1, None]]):
        assert fault_of(ask(service, "Evaluate", name="slab", input=wrong)) == "InvalidInput"
    for broken in ('{"name": ', "[]", ""):
        assert fault_of(service.post("/umbridge/Evaluate", broken)) == "InvalidInput"


def test_a_bad_job_is_the_inputs_fault_and_a_missing_number_the_outputs(service):
    model = {"job": {"p": 0, "f": "1/sqrt(abs(t - a) - 0.1)", "parameters": {"a": 5}},
             "inputs": ["/p", "/parameters/a"], "outputs": ["/iterations"]}
    service.put("/v1/models/frail", model).expect(201)
    refused = ask(service, "Evaluate", name="frail", input=[[0.5, 5]])
    assert fault_of(refused) == "InvalidInput" and "/p" in refused.json["error"]["message"]
    for a, words in ((0.4, "failed at /f"), (5, "no number for /iterations")):
        failed = ask(service, "Evaluate", name="frail", input=[[0, a]])
        assert fault_of(failed, 500) == "InvalidOutput" and words in failed.json["error"]["message"]


def test_parallel_evaluations_get_their_own_answers_and_leave_a_hundred_jobs(serve):
    service = serve("--workers", 2)
    service.put("/v1/models/slab", MODEL).expect(201)

    def evaluate(k):
        return service.post("/umbridge/Evaluate", {"name": "slab", "input": [[k, 1]]}).json["output"]

    with ThreadPoolExecutor(150) as pool:
        assert list(pool.map(evaluate, range(1, 301))) == [[slab_outputs(k, 1)] for k in range(1, 301)]
    until(lambda: len(service.get("/v1/jobs?limit=1000").json["jobs"]) == 100)
    service.delete("/v1/models/slab").expect(204)
    assert service.get("/v1/jobs").json["jobs"] == []


def test_an_evaluation_stops_when_its_client_leaves(service):
    service.put("/v1/models/long", {"job": ENDLESS, "inputs": ["/D"], "outputs": ["/final/mass"]}).expect(201)
    client = service.connect()
    client.request("POST", "/umbridge/Evaluate", json.dumps({"name": "long", "input": [[2]]}))
    job, = until(lambda: service.get("/v1/jobs?status=running").json["jobs"])
    client.close()
    assert service.job(job["id"], wait=60)["status"] == "cancelled"


def test_a_mesh_stays_while_a_model_or_a_study_uses_it(service):
    mesh = service.upload(square_mesh(2))
    job = {"domain": {"mesh": mesh}, "f": 1, "p": 0}
    service.put("/v1/models/meshed", {"job": job, "inputs": ["/D"], "outputs": ["/cells"]}).expect(201)
    service.delete(f"/v1/meshes/{mesh}").expect(409)
    assert ask(service, "Evaluate", name="meshed", input=[[2]]).json == {"output": [[4]]}
    study = service.post("/v1/studies?wait=60", {"job": {"p": 0}, "vary": {"/domain/mesh": [mesh]}}).json
    assert study["counts"]["done"] == 1
    service.delete("/v1/models/meshed").expect(204)
    service.delete(f"/v1/meshes/{mesh}").expect(409)
    service.delete(f"/v1/studies/{study['id']}").expect(204)
    service.delete(f"/v1/meshes/{mesh}").expect(204)
