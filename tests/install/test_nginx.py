"""deploy/nginx in a real nginx on loopback, with TLS: at the root and under a path."""

import http.client
import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import time

import pytest
from harness import ENDLESS, ROOT, TINY, Reply, Service, until
from staging import output_of

HOST, TOKEN = "petrov.example.org", "0123456789abcdef0123456789abcdef"
MAIN_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    include petrov.conf;
}
"""


class Proxy:
    """nginx with the one location of petrov.conf that serves `prefix`."""

    def __init__(self, folder, service, prefix):
        self.prefix, self.certificate = prefix, folder / "petrov.pem"
        output_of("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                  "-subj", f"/CN={HOST}", "-keyout", folder / "petrov.key", "-out", self.certificate)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.origin = f"https://{HOST}:{self.port}"

        site = (ROOT / "deploy/nginx/petrov.conf").read_text()
        site = site.replace(":8080", f":{service.port}").replace(" 443", f" 127.0.0.1:{self.port}")
        site = re.sub(r"/etc/ssl/\w+/", "", site)
        site = re.sub(rf"location (?!{prefix}/ )\S+ {{.*?}}", "", site, flags=re.S)
        (folder / "petrov.conf").write_text(site)
        (folder / "nginx.conf").write_text(MAIN_CONFIGURATION)
        shutil.copytree(ROOT / "deploy/nginx", folder / "snippets")
        nginx = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
        self.process = subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
        until(lambda: (folder / "nginx.pid").exists() or self.process.poll())
        assert self.process.poll() is None

    def call(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(HOST, self.port)
        connection.sock = ssl.create_default_context(cafile=self.certificate).wrap_socket(
            socket.create_connection(("127.0.0.1", self.port), timeout=100), server_hostname=HOST
        )
        try:
            connection.request(method, path, body, {"Authorization": f"Bearer {TOKEN}", **headers})
            return Reply(connection.getresponse())
        finally:
            connection.close()

    def submit(self, job, wait=0, **headers):
        return self.call("POST", f"{self.prefix}/v1/jobs?wait={wait}", json.dumps(job), **headers)


@pytest.fixture(scope="module", params=["", "/petrov"], ids=["root", "prefix"])
def proxy(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    service = Service(folder / "data", token=TOKEN)
    request.addfinalizer(service.stop)
    with (proxy := Proxy(folder, service, request.param)).process as nginx:
        yield proxy
        nginx.terminate()


def test_links_lead_back_through_the_proxy(proxy):
    created = proxy.submit({**TINY, "output": {"times": 2}}, wait=60).expect(201)
    assert created.json["status"] == "done"
    location = created.headers["Location"]
    assert location == f"{proxy.prefix}/v1/jobs/{created.json['id']}"
    [level] = proxy.call("GET", location + "/fields").expect(200).json["levels"]
    examples = proxy.call("GET", proxy.prefix + "/v1/examples").json["examples"]
    meshes = [example["mesh"] for example in examples if "mesh" in example]
    for link in level["zip"], level["frames"][1]["json"], level["frames"][1]["vtu"], *meshes:
        assert proxy.call("GET", link).expect(200).body


def test_wait_holds_the_reply(proxy):
    location = proxy.submit(ENDLESS).expect(201).headers["Location"]
    started = time.monotonic()
    assert proxy.call("GET", location + "?wait=0.5").json["status"] in ("queued", "running")
    assert time.monotonic() - started > 0.45
    proxy.call("POST", location + "/cancel")
    assert proxy.call("GET", location + "?wait=60").json["status"] == "cancelled"


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_mesh_passes(proxy, chunked):
    pieces = [
        b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Comments\n", *[b"padding\n" * 2**17] * 40, b"$EndComments\n",
        b"$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n",
    ]
    reply = proxy.call("POST", proxy.prefix + "/v1/meshes", iter(pieces) if chunked else b"".join(pieces))
    assert (reply.json["cells"], reply.json["bytes"]) == (1, sum(map(len, pieces)))
    proxy.call("DELETE", reply.headers["Location"]).expect(204)


def test_only_its_own_pages_and_the_token_get_in(proxy):
    proxy.submit(TINY, Origin=proxy.origin).expect(201)
    proxy.submit(TINY, Origin="https://elsewhere.example.org").expect(403)
    proxy.submit(TINY, Authorization="Bearer wrong").expect(401)


def test_prometheus_accepts_the_metrics(proxy):
    metrics = proxy.call("GET", proxy.prefix + "/metrics").expect(200).text
    assert "petrov_" in metrics
    output_of("promtool", "check", "metrics", input=metrics)


@pytest.mark.parametrize("proxy", ["/petrov"], indirect=True)
def test_the_dashboard_works_in_chromium(proxy):
    address = proxy.origin + proxy.prefix
    job_id = output_of("node", ROOT / "tests/browser/through-proxy.mjs", address, TOKEN).strip()
    assert proxy.call("GET", f"{proxy.prefix}/v1/jobs/{job_id}").json["status"] == "done"
