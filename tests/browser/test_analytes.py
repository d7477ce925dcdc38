import re

from playwright.sync_api import expect

from core.study.guess import new_study
from tests import laboratory, support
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


def test_a_limit_keeps_its_meaning_and_a_value_is_left_out_alone(serve, visit, tmp_path):
    table = support.MEUSE[["x", "y", "zinc", "copper"]]
    table.rename(columns={"zinc": "zinc (mg/kg)"}).to_csv(tmp_path / "metals.csv", index=False)
    quick = {"data.value": "zinc (mg/kg)", "data.transform": "log", "area.cell": 150, "exceedance.simulations": 20}
    visitor = visit(serve(new_study(tmp_path / "metals.csv", quick)).url)

    def type_units(*units):
        visitor.tab("Data")
        for unit in units:
            visitor.type("Unit", unit)
        visitor.tab("Area")

    visitor.tab("Area")
    visitor.type("Limit", "1,000")
    visitor.press("More")
    visitor.type("Further limits", "0,5 g/kg 1,200")
    expect(visitor.answer).to_contain_text("over 1,000 mg/kg")
    expect(visitor.page.get_by_label("Further limits")).to_have_value("500 1200")
    type_units("g/kg")
    expect(visitor.answer).to_contain_text("over 1 g/kg")
    type_units("ug/L")
    expect(visitor.text("error")).to_contain_text("The limit is 1000; 500; 1200 mg/kg, which cannot be converted")
    type_units("")
    expect(visitor.answer).to_contain_text("over 1,000 mg/kg")

    visitor.tab("Explore")
    visitor.unfold("The samples, and leaving some out")
    visitor.click("sample map", *table.loc[154, ["x", "y"]])
    visitor.press("Leave out the selected")
    visitor.choose("What to leave out", "The whole row")
    visitor.click("sample map", *table.loc[147, ["x", "y"]])
    visitor.press("Leave out the selected")
    chips = visitor.page.locator(".MuiChip-root:visible")
    expect(chips).to_have_text([re.compile("line 156, zinc only"), re.compile("line 149, whole row")])
    visitor.tab("Analytes")
    rows = visitor.text("sg-overview").locator("tbody tr")
    expect(rows.locator("td:nth-child(3)")).to_have_text(["1532 set aside", "1541 set aside"])
