import re

from playwright.sync_api import expect

from tests import laboratory
from tests.browser.studies import MEUSE


def test_from_a_long_table_and_a_table_of_limits_to_the_overview(serve, visit, tmp_path):
    samples, limits = laboratory.write_files(tmp_path)
    visitor = visit(serve(MEUSE).url)
    visitor.tab("Data")
    visitor.upload("Load samples", samples)
    visitor.tab("Analytes")
    expect(visitor.answer).to_have_text("4 analytes, none with a limit yet.")
    visitor.upload("Load limits", limits)
    expect(visitor.answer).to_have_text("Samples are over the limit for 1 of 3 analytes with a limit: Lead.")
    rows = visitor.text("sg-overview").locator("tbody tr")
    expect(rows.get_by_role("button")).to_have_text(["Lead", "Zinc", "Mercury", "Nickel"])
    expect(rows.nth(0).locator("td").nth(5)).to_have_text(re.compile(rf"^{laboratory.over('Lead', 20)}\d\d%$"))
    expect(rows.nth(2)).to_contain_text("Cannot be fitted")
    expect(visitor.text("sg-matrix").get_by_title("W00: 80 µg/L in 2022")).to_have_text("80↑")

    visitor.page.get_by_label("Limit of Zinc").fill("0,5e-1 mg/L")
    visitor.page.keyboard.press("Enter")
    visitor.settle()
    expect(rows.nth(0).locator("td").nth(5)).to_have_text(f"{laboratory.over('Zinc', 50)}100%")
    area = rows.nth(1).locator("td").nth(6).inner_text().splitlines()[0]
    for name in ("Zinc", "Lead"):
        rows.get_by_role("button", name=name).click()
        expect(rows.get_by_role("button", name=name)).to_have_attribute("aria-current", "true")
    expect(visitor.page.get_by_label("Limit of Zinc")).to_have_value("50")
    assert area in visitor.download("Report on every analyte", tmp_path).read_text("utf-8")
    visitor.press("Show the map of Lead")
    expect(visitor.answer).to_contain_text(f"over 20 µg/L on {area}")
