"""No log holds a secret that travels in an address."""

import http.client
import logging
import re
import shutil
import socket
import subprocess
from contextlib import closing, contextmanager
from urllib.parse import quote

import pytest
from django.urls import reverse

from eegpanel.logs import Formatter
from tests.support.processes import connect
from tests.support.server import ROOT, wait_for
from tests.support.world import routes

SECRET = "Canary_0-secret"
NGINX = shutil.which("nginx", path="/usr/sbin:/usr/bin:/usr/local/bin:/opt/homebrew/bin")


def addresses_with_secrets():
    """Every route that takes a secret or a key, also as the page to go to after signing in."""
    paths = []
    for _, route in routes():
        names = set(route.pattern.regex.groupindex)
        if names & {"secret", "key", "token"}:
            paths.append(reverse(route.name, kwargs=dict.fromkeys(names, "Canary0")))
    assert len(paths) >= 3
    paths = [path.replace("Canary0", SECRET) for path in paths]
    callback = reverse("openid_connect_callback", args=["sso"])
    return [
        *paths,
        *(f"/accounts/login/?next={quote(path, safe)}" for path in paths for safe in ("", "/")),
        f"{callback}?code={SECRET}&state={SECRET}",
    ]


def test_no_address_of_any_route_keeps_its_secret_in_a_message_or_a_traceback():
    for address in addresses_with_secrets():
        failure = (ValueError, ValueError(address), None)
        record = logging.makeLogRecord({"msg": "GET %s", "args": (address,), "exc_info": failure})

        line = Formatter().format(record)

        assert line.count("[hidden]") >= 2 and not re.search("Canary|0-secret", line), line


def test_a_running_server_logs_failed_requests_without_their_secrets(server):
    link = f"/accounts/link/{SECRET}/"
    with connect(server.data_dir, autocommit=True) as database:
        database.execute("ALTER TABLE accounts_signinlink RENAME TO out_of_reach")
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as browser:
                browser.request("GET", link)
                assert browser.getresponse().status == 500
        finally:
            database.execute("ALTER TABLE out_of_reach RENAME TO accounts_signinlink")
    with socket.create_connection(("127.0.0.1", server.port)) as browser:
        browser.sendall(f"GET {link}\r\n\r\n".encode())  # gunicorn refuses it: it has no version
        assert b" 400 " in browser.recv(100)

    log = server.output()
    assert re.search(r"django.request: .*/accounts/link/\[hidden\]/", log)
    assert re.search(r"gunicorn.error: .*/accounts/link/\[hidden\]/", log)
    assert SECRET not in log


@contextmanager
def nginx(folder, site):
    """nginx with the logs that it has by default, and nothing behind it. Yields its socket."""
    certificate = "req -x509 -newkey ed25519 -nodes -subj /CN=test -keyout site.key -out site.pem"
    subprocess.run(["openssl", *certificate.split()], cwd=folder, check=True, capture_output=True)
    for ours, here in {
        "/etc/ssl/eeg.example.org": f"{folder}/site",
        "/var/log/nginx": str(folder),
        "listen 443": "listen unix:https",
        "listen 80": "listen unix:http",
        "127.0.0.1:8000": "unix:absent",
    }.items():
        site = site.replace(ours, here)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log error.log; events {}"
        f"http {{ access_log access.log; {scratch} {site} }}"
    )
    command = [NGINX, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command, cwd=folder) as process:
        try:
            wait_for((folder / "nginx.pid").exists, "nginx to start", timeout_s=20)
            yield "http"
        finally:
            process.terminate()


@pytest.mark.skipif(not NGINX, reason="nginx is not installed")
@pytest.mark.parametrize("left_out", [None, "access_log", "error_log"])
def test_the_nginx_example_logs_no_secret_and_needs_both_lines(left_out, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # A socket's path must be short.
    [site] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text(), re.S)
    if left_out:
        site = re.sub(f"{left_out} .*", "", site)

    with nginx(tmp_path, site) as address:
        for path in addresses_with_secrets():
            with socket.socket(socket.AF_UNIX) as browser:
                browser.connect(address)
                browser.sendall(f"GET {path} HTTP/1.0\r\nReferer: {path}\r\n\r\n".encode())
                assert b" 502 " in browser.makefile("rb").read()

    logs = "".join(path.read_text() for path in tmp_path.glob("*.log"))
    assert (SECRET in logs) == bool(left_out)
