"""Real replies against the OpenAPI document; tests/unit/test_routes.c checks its list of routes."""
import re

import jsonschema

from conformance import conforms, resolve
from gmsh_text import square_mesh
from harness import ENDLESS, TINY


def references(node):
    if isinstance(node, dict) and isinstance(node.get("$ref"), str):
        yield node["$ref"]
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from references(child)


def test_the_document_refers_only_to_itself_and_declares_its_parts(service):
    document = service.get("/v1/openapi.json").json
    for reference in set(references(document)):
        assert reference.startswith("#/") and isinstance(resolve(document, {"$ref": reference}), dict)
    for schema in document["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    for pattern, item in document["paths"].items():
        for method in item.keys() - {"parameters"}:
            declared = [
                resolve(document, entry)
                for entry in item.get("parameters", []) + item[method].get("parameters", [])
            ]
            assert {entry["name"] for entry in declared if entry["in"] == "path"} == set(
                re.findall(r"{(\w+)}", pattern)
            )


def test_every_get_route_of_jobs_meshes_and_the_service_conforms(service):
    mesh_id = service.upload(square_mesh())
    jobs = [
        {**TINY, "levels": 2, "probes": {"a": [0.3, 0.4]}, "integrals": {"energy": "u^2"}},
        {
            "scheme": "steady",
            "f": 1,
            "p": 0,
            "domain": {"mesh": mesh_id},
            "boundary": {"left": {"value": 0}, "default": {"flux": 0}},
        },
        {"u0": 1, "levels": 3, "p": 0, "domain": {"box": [[0, 0, 0], [1, 1, 1]]}},
    ]
    example = service.get("/v1/examples").json["examples"][0]["id"]
    paths = service.get("/v1/openapi.json").json["paths"]
    for pattern in (pattern for pattern, item in paths.items() if "get" in item):
        if pattern.startswith(("/v1/jobs/", "/v1/studies", "/v1/models", "/umbridge", "/assets")):
            continue
        path = pattern.format(id=mesh_id, name=example if "examples" in pattern else "job")
        conforms(service, "GET", pattern, service.get(path).expect(200))
    for job in jobs:
        conforms(service, "POST", "/v1/validate", service.post("/v1/validate", job).expect(200))
        job_id = service.solve(job)["id"]
        for pattern in (
            pattern for pattern, item in paths.items() if "get" in item and pattern.startswith("/v1/jobs")
        ):
            conforms(
                service,
                "GET",
                pattern,
                service.get(pattern.format(id=job_id, level="last", frame=0)).expect(200),
            )


def test_jobs_in_every_state_and_faults_conform(serve):
    service = serve("--workers", 1, "--max-queued", 1)
    failed = service.post("/v1/jobs?wait=60", {"f": "sqrt(0.55 - t)", "p": 0})
    running = service.start_endless()
    for reply in (
        failed,
        service.post("/v1/jobs", ENDLESS).expect(201),
        service.post("/v1/jobs", TINY).expect(429),
        service.post("/v1/jobs", "{"),
        service.post("/v1/jobs", {"f": "2 +* x"}),
    ):
        conforms(service, "POST", "/v1/jobs", reply)
    conforms(service, "GET", "/v1/jobs", service.get("/v1/jobs"))
    conforms(service, "POST", "/v1/validate", service.post("/v1/validate?faults=report", {"p": -1}))
    conforms(service, "POST", "/v1/jobs/{id}/cancel", service.post(f"/v1/jobs/{running}/cancel"))
    for _ in ("there", "gone"):
        conforms(service, "GET", "/v1/jobs/{id}", service.get(f"/v1/jobs/{running}"))
        conforms(service, "DELETE", "/v1/jobs/{id}", service.delete(f"/v1/jobs/{running}"))
    for body in (square_mesh(), b"not a mesh"):
        conforms(service, "POST", "/v1/meshes", service.post("/v1/meshes", body))
