"""Every tab shows a result. SAWGRASS_COMMAND names another installation to try, as CI does under the newest Python."""

import os

from playwright.sync_api import expect

from dashboard.tabs.listing import TABS
from tests.browser.studies import WETLAND


def test_every_tab_opens_and_the_report_arrives(serve, visit, tmp_path):
    installed = os.environ.get("SAWGRASS_COMMAND")
    options = {"command": (installed, "--no-browser"), "environment": {"PYTHONPATH": ""}} if installed else {}
    visitor = visit(serve(WETLAND.edit({"area.cell": 900, "design.sites": 6, "change.regions": None}), **options).url)
    for name in TABS:
        visitor.tab(name)
        expect(visitor.page.locator(f".tab-{name} .part.done").first).to_be_visible()
        expect(visitor.page.locator(f".tab-{name} .sg-answer:visible").first).to_be_visible()
        expect(visitor.page.locator(".part.failed:visible")).to_have_count(0)
        expect(visitor.page.get_by_role("tab", name=name, exact=True)).to_have_attribute("aria-selected", "true")
    visitor.tab("Area")
    assert visitor.element("area probability").bounding_box()["width"] > 550
    expect(visitor.text("sg-bar")).to_be_in_viewport()
    control = visitor.page.locator(".MuiFormControl-root:visible", has_text="What was measured.")
    hint = control.get_by_text("What was measured.")
    expect(hint).to_be_hidden()
    control.hover()
    expect(hint).to_be_visible()
    for size in ((820, 1180), (390, 844)):
        visitor.resize(*size)
        assert visitor.too_wide() == []
    visitor.resize(1366, 768)
    visitor.tab("Summary")
    assert "is over 500 mg/kg" in visitor.download("Report", tmp_path).read_text("utf-8")
