import http.client
import re
import sys
from contextlib import closing

import geopandas
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import core
from tests.browser.studies import MEUSE, WETLAND, expected_sentence
from tests.support import DATA
from tests.support import MEUSE as TABLE

MARKUP = "<img src=x onerror=alert(1)>$$x$${a}"


def test_work_survives_a_reload_and_a_restart_and_stays_private(serve, visit, tmp_path):
    server = serve(MEUSE)
    first, second = visit(server.url), visit(server.url)
    TABLE[["x", "y", "lead"]].to_csv(tmp_path / "private.csv", index=False)
    first.tab("Data")
    first.upload("Load samples", tmp_path / "private.csv")
    first.tab("Area")
    first.type("Limit", 111)
    first.type("Limit", 222)
    sentence = first.answer.inner_text()
    assert "over 222" in sentence
    first.page.reload()
    expect(first.answer).to_have_text(sentence)
    server.stop()
    expect(first.page.get_by_text("The connection was lost")).to_be_visible()
    server.start()
    expect(first.page.get_by_text("The connection was lost")).to_have_count(0)
    expect(first.answer).to_have_text(sentence)
    first.settle()
    first.press("Undo")
    expect(first.answer).to_contain_text("over 111")
    first.press("Redo")
    expect(first.answer).to_have_text(sentence)
    second.page.goto(first.page.url)
    expect(second.answer).to_have_text(expected_sentence(MEUSE, 500))
    for visitor in (first, second):
        visitor.problems[:] = [
            problem for problem in visitor.problems if not re.search("onnect|socket", problem, re.IGNORECASE)
        ]


def test_a_long_job_freezes_no_one_and_ends_when_its_visitor_leaves(serve, visit):

    server = serve(WETLAND.edit({"change.simulations": 50_000}))
    busy, other = visit(server.url), visit(server.url)
    busy.tab("Change")
    busy.unfold("Trend and regions")
    busy.switch("Test the regions", settle=False)
    expect(busy.text("status")).to_contain_text("Testing the regions")
    other.type("Limit", 450)
    expect(other.answer).to_have_text(expected_sentence(WETLAND, 450))
    expect(busy.text("status")).to_contain_text("Testing the regions")
    busy.context.close()

    def worked():
        family = [psutil.Process(server.process.pid)]
        return sum(process.cpu_times().user for process in family + family[0].children(recursive=True))

    for _ in range(60):
        before = worked()
        other.page.wait_for_timeout(2000)
        if worked() - before < 0.1:
            return
    pytest.fail("the server is still computing")


def test_summary_report_and_saved_study_with_markup_in_every_name(serve, visit, tmp_path):
    table = pd.read_csv(DATA / "wetland/samples.csv")
    table.assign(site=MARKUP + table.site).rename(columns={"phosphorus": MARKUP}).to_csv(
        tmp_path / "samples.csv", index=False
    )
    geopandas.read_file(DATA / "wetland/zones.geojson").assign(name=["a" + MARKUP, "b", "c"]).to_file(
        tmp_path / "zones.geojson"
    )
    files = {"data.file": str(tmp_path / "samples.csv"), "area.zones.file": str(tmp_path / "zones.geojson")}
    study = WETLAND.edit(
        files | {"data.value": MARKUP, "title": "</title></script>" + MARKUP, "design.sites": 8, "change.regions": None}
    )
    visitor = visit(serve(study).url)
    expect(visitor.text("zones")).to_contain_text("a" + MARKUP)
    visitor.tab("Explore")
    visitor.page.mouse.move(*visitor.at("sample map", table.x.iloc[-1], table.y.iloc[-1]))
    expect(visitor.page.locator(".bk-tooltip-row-value", has_text=MARKUP).first).to_be_visible()
    visitor.unfold("The samples, and leaving some out")
    expect(visitor.page.locator(".slick-cell", has_text=MARKUP).first).to_be_attached()
    for name in ("Data", "Change", "Summary"):
        visitor.tab(name)
        expect(visitor.page.locator(".sg-answer:visible", has_text=MARKUP).first).to_be_visible()
    visitor.type("Notes", MARKUP)
    visitor.grab("summary slider", 0.5)
    visitor.release()
    saved = core.load_study(visitor.download("Save the study", tmp_path))
    assert saved.notes == MARKUP
    expect(visitor.answer).to_have_text(expected_sentence(saved, saved.exceedance.thresholds[0]))
    report = visitor.download("Report", tmp_path)
    visitor.press("Present")
    expect(visitor.page.get_by_role("tab")).to_have_count(0)
    expect(visitor.page.locator("img")).to_have_count(0)

    reader = visit("about:blank", wait=False)
    reader.context.set_offline(True)
    reader.page.goto(report.as_uri())
    expect(reader.page.get_by_role("heading", level=1).first).to_have_text(study.title)
    expect(reader.answer).to_have_text(visitor.answer.inner_text())
    reader.grab("summary slider", 0.25)
    reader.page.wait_for_timeout(500)
    threshold = float(re.search(r"over ([\d.]+) mg", reader.answer.inner_text())[1])
    assert threshold < 500
    expect(reader.answer).to_have_text(expected_sentence(study, threshold))
    expect(reader.page.locator("img:not([src^='data:image/png'])")).to_have_count(0)
    assert str(tmp_path) not in report.read_text("utf-8")


def test_a_password_and_the_websockets_origin(serve, visit):
    server = serve(MEUSE, environment={"SAWGRASS_PASSWORD": "marsh"})
    visitor = visit(server.url, wait=False)
    for password in ("wrong", "marsh"):
        expect(visitor.page.locator(".part")).to_have_count(0)
        visitor.page.get_by_label("Your name").fill("someone")
        visitor.page.get_by_label("Password").fill(password)
        visitor.page.get_by_role("button", name="Sign in").click()
    expect(visitor.answer).to_contain_text("of the area")
    cookies = "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in visitor.context.cookies())

    def status(origin):
        connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
        upgrade = {
            "Upgrade": "websocket",
            "Connection": "Upgrade",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Key": "A" * 22 + "==",
        }
        connection.request(
            "GET",
            "/ws",
            headers=upgrade | {"Origin": origin, "Cookie": cookies, "Sec-WebSocket-Protocol": "bokeh, " + token},
        )
        with closing(connection):
            return connection.getresponse().status

    token = re.search(r'"token":\s*"([^"]+)"', visitor.page.request.get(server.url).text())[1]
    assert [status("http://elsewhere.example"), status(server.url.rstrip("/"))] == [403, 101]


def test_panel_serve_and_the_example_picker(serve, visit):
    server = serve(command=(sys.executable, "-m", "panel", "serve", "app.py", "--address", "127.0.0.1"))
    visitor = visit(f"http://localhost:{server.port}/app")
    visitor.press("How much of the marsh")
    expect(visitor.answer).to_contain_text("is over 500 mg/kg")
    visitor.choose("Study", "Example: PM10 in Germany")
    expect(visitor.answer).to_contain_text("is over 18 µg/m³")
