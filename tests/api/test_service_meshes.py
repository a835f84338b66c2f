"""Uploaded meshes."""
import contextlib
import subprocess

import pytest

from gmsh_text import square_mesh
from harness import SANITIZED, TINY


def test_an_uploaded_mesh_gives_the_numbers_of_the_same_box_after_a_restart(serve):
    service = serve()
    reply = service.post("/v1/meshes?name=my+square.msh", square_mesh()).expect(201)
    mesh = reply.json
    assert (mesh["name"], mesh["cells"], mesh["bytes"]) == ("my square.msh", 4, len(square_mesh()))
    assert mesh["regions"] == [{"tag": 2, "name": "plate", "cells": 4}]
    service.restart()
    assert service.get(reply.headers["Location"]).json == mesh
    on_mesh = service.solve({**TINY, "domain": {"mesh": mesh["id"]}})["levels"][0]
    assert on_mesh["errors"] == pytest.approx(service.solve(TINY)["levels"][0]["errors"], rel=1e-6)


def test_curl_uploads_a_large_mesh_and_is_told_how_if_it_mangles_it(service, tmp_path):
    def curl(*arguments):
        return subprocess.check_output(
            ["curl", "-s", "--noproxy", "*", *arguments, f"{service.url}/v1/meshes"], text=True
        )

    (tmp_path / "large.msh").write_bytes(square_mesh(200))
    assert '"cells":40000' in curl("--data-binary", f"@{tmp_path}/large.msh")
    assert "--data-binary" in curl("-d", f"@{tmp_path}/large.msh")


def test_a_bad_mesh_is_refused_and_leaves_nothing(serve):
    service = serve()
    for body in (b"", square_mesh()[:-40]):
        assert service.post("/v1/meshes", body).expect(422).json["errors"][0]["detail"]
    assert service.post("/v1/meshes?name=%ff", square_mesh()).status == 400
    assert service.get("/v1/meshes").json == {"meshes": [], "next": None}
    assert not list((service.data / "meshes").iterdir())


def test_more_meshes_than_are_cached_stay_apart_and_are_paged(serve):
    service = serve()
    ids = [service.upload(square_mesh(n)) for n in range(1, 13)]
    for n, mesh_id in enumerate(ids, 1):
        assert service.post("/v1/validate", {"domain": {"mesh": mesh_id}}).json["levels"][0]["cells"] == n * n
    first = service.get("/v1/meshes?limit=6").json
    second = service.get(f"/v1/meshes?limit=6&after={first['next']}").json
    assert [mesh["id"] for mesh in first["meshes"] + second["meshes"]] == ids[::-1] and second["next"] is None


def test_a_mesh_cannot_be_deleted_from_under_its_users(service):
    mesh_id = service.upload(square_mesh())
    path, job = f"/v1/meshes/{mesh_id}", {**TINY, "domain": {"mesh": mesh_id}}
    users = {
        "jobs": lambda: service.post("/v1/jobs", job).headers["Location"],
        "studies": lambda: service.post("/v1/studies", {"job": job, "vary": {"/p": [0, 1]}}).headers[
            "Location"
        ],
        "models": lambda: service.put(
            "/v1/models/m", {"job": {**job, "D": 1}, "inputs": ["/D"], "outputs": ["/final/mass"]}
        )
        and "/v1/models/m",
    }
    for kind, create in users.items():
        user = create()
        assert f"{kind}: 1" in service.delete(path).expect(409).json["detail"]
        service.delete(user).expect(204)
    service.delete(path).expect(204)
    assert not (service.data / "meshes" / f"{mesh_id}.msh").exists()
    assert (
        service.get(path).status
        == service.get(f"{path}/surface").status
        == service.delete(path).status
        == 404
    )
    assert service.post("/v1/jobs", job).expect(422).json["errors"][0]["pointer"] == "/domain/mesh"


@pytest.mark.skipif(SANITIZED, reason="the sanitizer keeps freed memory")
def test_previews_share_their_mesh_and_outlast_its_deletion(serve):
    service = serve("--workers", 1)
    path = f"/v1/meshes/{service.upload(square_mesh(400))}"
    whole = service.get(f"{path}/surface").body
    before = service.metric("process_resident_memory_bytes")
    with contextlib.ExitStack() as connections:
        for _ in range(12):
            connection = connections.enter_context(contextlib.closing(service.connect()))
            connection.request("GET", f"{path}/surface")
            preview = connections.enter_context(connection.getresponse())
        assert service.metric("process_resident_memory_bytes") < 2 * before
        service.delete(path).expect(204)
        assert preview.read() == whole


def test_a_damaged_mesh_is_found_by_its_checksum(serve):
    service = serve()
    mesh_id = service.upload(square_mesh())
    job = {"domain": {"mesh": mesh_id}}
    (service.data / "meshes" / f"{mesh_id}.msh").write_bytes(square_mesh().replace(b"0.5 0.5", b"0.5 0.6"))
    # The daemon still has the mesh as it came, so it is the worker that finds out.
    assert "checksum" in service.post("/v1/jobs?wait=60", job).expect(201).json["error"]["detail"]
    (service.data / "meshes" / "halfwritten.msh.tmp").write_bytes(b"$Mesh")
    service.restart()
    assert "checksum" in service.post("/v1/jobs", job).expect(422).json["detail"]
    assert [path.name for path in (service.data / "meshes").iterdir()] == [f"{mesh_id}.msh"]
