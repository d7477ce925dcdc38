"""The server as a team runs it: under a prefix, behind a proxy, with a password or OAuth; and on a file of samples."""

import base64
import http.client
import json
import sys
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from cryptography.fernet import Fernet
from playwright.sync_api import expect
from tornado.web import decode_signed_value

from benchmarks import counting
from dashboard.serving.server import WORK_AHEAD_VARIABLE
from tests.browser.driver import PATIENCE
from tests.browser.studies import MEUSE
from tests.support import MEUSE as TABLE


class Provider(BaseHTTPRequestHandler):
    """A mock OAuth provider, which signs in whoever asks."""

    def do_GET(self):
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        if address.path == "/authorize":
            self.send_response(302)
            self.send_header("Location", f"{query['redirect_uri']}?{urlencode({'code': 'c', 'state': query['state']})}")
            self.end_headers()
        else:
            self.reply(self.headers["Authorization"] == "Bearer the-token", {"email": "visitor@example.org"})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.exchanges.append(form)
        self.reply((form["code"], form["client_secret"]) == ("c", "secret"), {"access_token": "the-token"})

    def reply(self, allowed, content):
        self.send_response(200 if allowed else 401)
        self.end_headers()
        self.wfile.write(json.dumps(content if allowed else {}).encode())


@pytest.fixture
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.exchanges, url = [], f"http://127.0.0.1:{server.server_port}"
        names = {"PROVIDER": "generic", "KEY": "id", "SECRET": "secret"}
        names |= {f"{name.upper()}_URL": f"{url}/{name}" for name in ("authorize", "token", "user")}
        server.environment = {f"PANEL_OAUTH_{name}": value for name, value in names.items()}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def forwarded(server, path):
    """The reply's headers, to a request as a proxy with TLS passes it on."""
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request("GET", path, headers={"Host": "maps.example.org", "X-Forwarded-Proto": "https"})
        return connection.getresponse().headers


@pytest.mark.parametrize(("prefix", "scheme"), [("", "http"), ("/lab/maps", "https")])
def test_oauth_signs_in_with_encrypted_cookies_and_believes_a_proxy_only_when_told_to(
    serve, visit, provider, prefix, scheme
):
    key, secret = Fernet.generate_key(), base64.b64encode(b"s" * 32).decode()
    environment = provider.environment | {"PANEL_OAUTH_ENCRYPTION": key.decode(), "PANEL_COOKIE_SECRET": secret}
    server = serve(MEUSE, *(["--prefix", prefix, "--behind-proxy"] if prefix else []), environment=environment)
    home = server.url[:-1] + prefix
    visitor = visit(home)
    expect(visitor.answer).to_contain_text("of the area")
    assert visitor.page.url.startswith(f"{home}/?window=")
    assert [exchange["redirect_uri"] for exchange in provider.exchanges] == [home]
    token = next(cookie["value"] for cookie in visitor.context.cookies() if cookie["name"] == "access_token")
    assert Fernet(key).decrypt(decode_signed_value(secret, "access_token", token.strip('"'))) == b"the-token"

    assert "login" in forwarded(server, f"{prefix}/")["Location"]
    headers = forwarded(server, f"{prefix}/login")
    assert (
        dict(parse_qsl(urlsplit(headers["Location"]).query))["redirect_uri"] == f"{scheme}://maps.example.org{prefix}"
    )
    assert any("Secure" in cookie for cookie in headers.get_all("Set-Cookie")) == (scheme == "https")


def test_samples_served_under_a_prefix_with_a_password_and_the_study_list(serve, visit, tmp_path):
    for metal in ("lead", "zinc"):
        TABLE[["x", "y", metal]].to_csv(tmp_path / f"{metal}.csv", index=False)
    server = serve(None, tmp_path / "lead.csv", "--prefix", "maps", environment={"SAWGRASS_PASSWORD": "marsh"})
    visitor, asked = visit(f"{server.url}maps", wait=False), []
    visitor.page.on("request", lambda request: asked.append(request.url))
    for password in ("wrong", "marsh"):
        visitor.page.get_by_label("Your name").fill("someone")
        visitor.page.get_by_label("Password").fill(password)
        visitor.page.get_by_role("button", name="Sign in").click()
    expect(visitor.answer).to_contain_text("155 samples of lead")
    visitor.settle()
    assert [url for url in asked if url.startswith("http") and not url.startswith(f"{server.url}maps/")] == []

    visitor.upload("Load samples", tmp_path / "zinc.csv")
    visitor.press("Rename")
    visitor.type("New name", "Zinc <b>2024</b>", settle=False)
    visitor.press("Keep this name")
    visitor.choose("Study", "lead")
    expect(visitor.answer).to_contain_text("samples of lead")
    visitor.page.reload()
    visitor.settle()
    visitor.choose("Study", "Zinc <b>2024</b>")
    expect(visitor.answer).to_contain_text("samples of zinc")
    visitor.press("Delete")
    assert list(tmp_path.glob("state/*/files/*/zinc.csv"))
    visitor.press("Delete for good")
    expect(visitor.answer).to_contain_text("samples of lead")
    assert not list(tmp_path.glob("state/*/files/*/zinc.csv"))

    visitor.tab("Summary")
    expect(visitor.text("no-limit")).to_contain_text("only an example")
    report = visitor.download("Report", tmp_path).read_text("utf-8")
    assert ("only an example" in report, "own limit" in report, "thresholds = " in report) == (True, False, False)
    visitor.type("Limit", 200)
    expect(visitor.page.locator(".sg-answer:visible", has_text="over 200").first).to_be_visible()
    expect(visitor.page.locator(".no-limit:visible")).to_have_count(0)
    report = visitor.download("Report", tmp_path).read_text("utf-8")
    assert ("only an example" in report, "own limit" in report) == (False, True)


def test_the_next_tab_is_worked_out_while_the_visitor_reads(serve, visit):
    """On one core, so that no workers start. The study opens on Model."""
    command = sys.executable, "-m", "benchmarks.counting", "--no-browser"
    study = MEUSE.edit({"exceedance": None, "change": None, "design": None, "area.cell": 200})
    server = serve(study, command=command, environment={WORK_AHEAD_VARIABLE: "1", "LOKY_MAX_CPU_COUNT": "1"})
    visitor = visit(server.url)
    expect(visitor.page.locator(".tab-Model .part:visible").first).to_be_visible()
    deadline = time.monotonic() + PATIENCE / 1000
    while counting.SIMULATION not in server.new_log():  # which only the next tab needs
        assert time.monotonic() < deadline
        visitor.page.wait_for_timeout(100)
    visitor.tab("Area")
    expect(visitor.answer).to_contain_text("of the area")
    assert server.new_log().count(counting.SIMULATION) == 1
