"""Who is let in, and what a client's text can reach."""
import base64
import subprocess

import pytest

from gmsh_text import square_mesh
from harness import PETROV, TINY

TOKEN = "c0rrect-horse_battery"
ANONYMOUS = {"Authorization": None}


def refusal(*options):
    result = subprocess.run([PETROV, "serve", *options], capture_output=True, text=True, timeout=60)
    assert result.returncode != 0 and result.stdout == ""
    return result.stderr


def test_every_route_but_the_dashboard_and_health_needs_the_token(serve):
    service = serve(token=TOKEN)
    open_paths = set()
    for pattern, operations in service.get("/v1/openapi.json").json["paths"].items():
        for method in operations.keys() - {"parameters"}:
            reply = service.call(method.upper(), pattern.replace("{", "").replace("}", ""), None, ANONYMOUS)
            if reply.status == 401:
                assert reply.headers["WWW-Authenticate"].startswith("Bearer")
            else:
                open_paths.add(pattern)
    assert open_paths == {"/", "/assets/{file}", "/healthz"}
    assert service.get("/healthz", ANONYMOUS).json["token"] is True
    assert service.get("/no/such/route", ANONYMOUS).status == 401


def test_only_the_whole_token_opens_and_it_is_never_logged(serve):
    service = serve(token=TOKEN)
    for wrong in (
        "Bearer",
        f"Bearer {TOKEN[:-1]}",
        f"Bearer {TOKEN}x",
        f"Bearer {TOKEN * 2}",
        TOKEN,
        f"Bearer {TOKEN.upper()}",
        "Basic !",
        "Basic " + base64.b64encode(b"petrov:").decode(),
    ):
        assert service.get("/v1/jobs", {"Authorization": wrong}).status == 401
    assert service.get(f"/v1/jobs?token={TOKEN}", ANONYMOUS).status == 401
    assert service.post("/v1/jobs", b" " * 10**7, ANONYMOUS).status == 401
    assert service.get("/v1/jobs", {"Authorization": f"bearer {TOKEN}"}).status == 200
    url = service.url.replace("//", f"//anyone:{TOKEN}@")
    subprocess.run(["curl", "--fail", "--silent", "--noproxy", "*", f"{url}/v1/jobs"], check=True)
    service.stop()
    assert TOKEN not in service.log.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_any_editor(serve, tmp_path, encoding):
    (tmp_path / "token").write_bytes(f" {TOKEN}\r\n\r\n".encode(encoding))
    service = serve("--token-file", tmp_path / "token")
    assert service.get("/v1/jobs", {"Authorization": f"Bearer {TOKEN}"}).status == 200


@pytest.mark.parametrize("text", [None, "", " \n", "two\nlines"])
def test_a_token_file_without_a_token_opens_nothing(tmp_path, text):
    if text is not None:
        (tmp_path / "token").write_text(text)
    assert str(tmp_path / "token") in refusal("--token-file", tmp_path / "token", "--data", tmp_path / "data")


@pytest.mark.parametrize("address", ["0.0.0.0:0", ":0", "[::]:0"])
def test_listening_beyond_loopback_needs_a_token_or_a_flag(tmp_path, address):
    message = refusal("--listen", address, "--data", tmp_path / "data")
    assert "--token-file" in message and "--allow-anonymous" in message
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    "options",
    [
        ["--listen", "localhost"],
        ["--workers", "0"],
        ["--memory", "lots"],
        ["--expire", "-1d"],
        ["--executor", "pbs"],
        ["--wrkers", "2"],
        ["--data"],
    ],
)
def test_a_bad_option_is_named(options):
    assert options[0] in refusal(*options)


def test_a_busy_port_is_named(service, tmp_path):
    assert f":{service.port}" in refusal("--listen", f"127.0.0.1:{service.port}", "--data", tmp_path)


@pytest.mark.parametrize(
    "origin",
    [
        "http://example.org",
        "null",
        "http://127.0.0.1",
        "http://127.0.0.1:1",
        "http://127.0.0.1:{port}.example.org",
        "ftp://127.0.0.1:{port}",
    ],
)
def test_a_foreign_origin_is_refused(service, origin):
    for method in ("POST", "GET", "OPTIONS"):
        reply = service.call(method, "/v1/jobs", TINY, {"Origin": origin.format(port=service.port)})
        assert reply.status == 403 and "Access-Control-Allow-Origin" not in reply.headers
    assert service.get("/v1/jobs", {"Origin": service.url}).status == 200


def test_a_foreign_page_can_link_to_the_service_but_not_embed_it(service):
    assert service.get("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}).status == 200
    assert (
        service.get("/v1/jobs", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}).status == 403
    )


def test_a_foreign_host_needs_the_token_or_to_be_allowed(service, serve):
    for host in (
        "example.org",
        "localhost.example.org",
        "127.0.0.1.example.org:80",
        "localhost:1@example.org",
        "192.0.2.1",
    ):
        assert service.get("/v1/jobs", {"Host": host, "Origin": f"http://{host}"}).status == 403
        assert service.get("/", {"Host": host}).status == 403
    for host in ("localhost", "LOCALHOST:9000", "[::1]:8080"):
        assert service.get("/v1/jobs", {"Host": host}).status == 200
    named = serve("--allow-host", "petrov.example.org")
    assert named.get("/v1/jobs", {"Host": "petrov.example.org:8443"}).status == 200
    assert named.get("/v1/jobs", {"Origin": "https://petrov.example.org"}).status == 200
    assert named.get("/v1/jobs", {"Host": "example.org"}).status == 403
    guarded = serve(token=TOKEN)
    assert guarded.get("/v1/jobs", {"Host": "example.org", "Origin": "https://example.org"}).status == 200
    assert guarded.get("/v1/jobs", {"Origin": "https://example.org"}).status == 403


def test_every_reply_carries_a_strict_policy(service):
    for path in ("/", "/v1/jobs", "/nothing"):
        headers = service.get(path).headers
        policy = headers["Content-Security-Policy"]
        assert (
            "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        )
        assert headers["X-Content-Type-Options"] == "nosniff"


def test_no_request_names_a_file_of_the_server(service, tmp_path):
    (tmp_path / "square.msh").write_bytes(square_mesh())
    stored = service.upload(square_mesh())
    for name in (f"{tmp_path}/square.msh", f"{tmp_path}/square", f"../meshes/{stored}", f"{stored}.msh"):
        refused = service.post("/v1/jobs", {"domain": {"mesh": name}}).expect(422).json
        assert refused["errors"][0]["pointer"] == "/domain/mesh"
    job_id = service.solve(TINY)["id"]
    for path in (
        "/petrov.db",
        "/assets/../petrov.db",
        "/assets/..%2f..%2fschema%2fjob.json",
        "/v1/jobs/../fields",
        f"/v1/jobs/{job_id}/fields/..%2f..%2fpetrov.db.zip",
        f"/v1/meshes/..%2fmeshes%2f{stored}/surface",
    ):
        assert service.get(path).status == 404


def test_other_users_cannot_read_a_new_data_folder(service):
    assert service.data.stat().st_mode & 0o077 == 0


def test_a_name_reaches_no_header_and_no_log(service):
    name = 'x"\r\nSet-Cookie: forged\r\n\x1b[2J<script>'
    job_id = service.solve({**TINY, "name": name})["id"]
    assert service.get("/v1/jobs?limit=1").json["jobs"][0]["name"] == name
    for path in ("", "/table.csv", "/series.csv", "/fields/0.zip", "/fields/0/0.vtu"):
        assert "forged" not in str(service.get(f"/v1/jobs/{job_id}{path}").expect(200).headers)
    assert "forged" not in service.log.read_text()


def test_links_follow_a_proxys_prefix_unless_it_leads_elsewhere(service):
    prefix = {"X-Forwarded-Prefix": "/lab/petrov/"}
    posted = service.post("/v1/jobs?wait=60", TINY, prefix)
    path = f"/v1/jobs/{posted.json['id']}"
    assert posted.headers["Location"] == "/lab/petrov" + path
    assert service.get(f"{path}/fields", prefix).json["levels"][0]["zip"] == f"/lab/petrov{path}/fields/0.zip"
    assert service.get("/v1/openapi.json", prefix).json["servers"] == [{"url": "/lab/petrov"}]
    for wrong in ("//example.org", "/\\example.org", "https://example.org", '/a"b', "/" + "a" * 500):
        links = service.get(f"{path}/fields", {"X-Forwarded-Prefix": wrong}).json
        assert links["levels"][0]["zip"] == f"{path}/fields/0.zip"
