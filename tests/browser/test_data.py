import re
import zipfile

import geopandas
import pandas as pd
from playwright.sync_api import expect

import core
from tests.browser.studies import MEUSE, expected_sentence
from tests.support import DATA
from tests.support import MEUSE as TABLE


def test_from_a_semicolon_file_and_a_zipped_shapefile_to_the_area(serve, visit, tmp_path):
    table = (
        TABLE[["x", "y", "zinc", "dist"]]
        .rename(columns={"zinc": "Zink (mg/kg)"})
        .to_csv(sep=";", decimal=",", index=False)
    )
    (tmp_path / "bodem.csv").write_bytes(
        f"Bodemonderzoek, geïnspecteerd\n{table}181000;333000;n.a.;0,1\n".encode("cp1252")
    )
    geopandas.read_file(DATA / "meuse/boundary.geojson").to_crs(4326).to_file(tmp_path / "grens.shp")
    with zipfile.ZipFile(tmp_path / "grens.zip", "w") as archive:
        for part in tmp_path.glob("grens.[!z]*"):
            archive.write(part, part.name)
    visitor = visit(serve(MEUSE).url)
    visitor.tab("Data")
    visitor.upload("Load samples", tmp_path / "bodem.csv")
    expect(visitor.answer).to_have_text("155 samples of Zink; 1 row set aside.")
    expect(visitor.text("set-aside").locator("tbody tr")).to_contain_text(["158"])
    visitor.upload("Boundary", tmp_path / "grens.zip")
    expect(visitor.text("error")).to_contain_text("“CRS of the coordinates”")
    visitor.type("CRS of the coordinates", "EPSG:28992")
    same = core.new_study(tmp_path / "bodem.csv", {"data.crs": "EPSG:28992", "area.boundary": "grens.zip"})
    visitor.press("These are right")
    visitor.type("Limit", 500)
    expect(visitor.answer).to_have_text(expected_sentence(same, 500))

    visitor.tab("Data")
    visitor.press("Draw the boundary")
    for corner in ((179_000, 330_000), (181_000, 330_000), (181_000, 333_000)):
        visitor.click("data map", *corner)
    visitor.press("Click the corners")
    expect(visitor.text("notes")).to_contain_text(re.compile(r"1\d\d samples outside the boundary"))


def test_a_laboratory_table_in_two_files_by_keyboard(serve, visit, tmp_path):
    wells = TABLE.assign(Well=[f"W{number}" for number in TABLE.index])
    wells[["Well", "x", "y"]].to_csv(tmp_path / "wells.csv", index=False)
    results = wells.melt("Well", ["zinc", "lead"], "Analyte", "Result").assign(Units="mg/kg")
    results.to_csv(tmp_path / "results.csv", index=False)
    visitor = visit(serve(MEUSE).url)
    keys = visitor.page.keyboard

    def enter(role, name):
        visitor.page.get_by_role(role, name=name).locator("visible=true").first.press("Enter")

    enter("tab", "Data")
    visitor.settle()
    with visitor.page.expect_file_chooser() as asking:
        enter("button", "Load samples")
    asking.value.set_files(tmp_path / "results.csv")
    expect(visitor.text("error")).to_contain_text("“Site coordinates”")
    expect(visitor.answer).to_have_count(0)  # nothing of the earlier file
    expect(visitor.page.get_by_role("combobox").first).to_have_text("results")
    visitor.upload("Site coordinates", tmp_path / "wells.csv")
    enter("button", "lead")
    expect(visitor.answer).to_have_text("155 samples of lead; 155 rows filtered out.")

    enter("tab", "Area")
    visitor.settle()
    expect(visitor.text("area-trust")).to_contain_text("only an example")
    visitor.choose("Analyte", "zinc")
    visitor.type("Limit", 500)
    visitor.element("area slider").query_selector(".noUi-handle").focus()
    keys.press("ArrowRight")
    visitor.settle()
    same = core.new_study(
        tmp_path / "results.csv", {"data.coordinates": "wells.csv", "data.where": {"Analyte": "zinc"}}
    )
    expect(visitor.answer).to_have_text(expected_sentence(same, 505))


def test_files_dropped_together_a_role_changed_by_a_click_and_the_search_for_a_crs(serve, visit, tmp_path):
    wells = TABLE.assign(Well=[f"W{number}" for number in TABLE.index])
    wells[["Well", "x", "y"]].iloc[::-1].to_csv(tmp_path / "wells.csv", index=False)
    wells[["Well", "zinc", "lead"]].assign(Hint=["U", "J"] + ["Other"] * 153).to_csv(tmp_path / "lab.csv", index=False)
    (tmp_path / "notes.txt").write_text("Sampled in the rain\n")
    visitor = visit(serve(MEUSE).url)
    visitor.tab("Data")
    visitor.upload("Load samples", [tmp_path / name for name in ("wells.csv", "notes.txt", "lab.csv")])
    expect(visitor.answer).to_have_text("155 samples of zinc; no row set aside.")
    expect(visitor.page.get_by_label("Role of notes.txt")).to_have_value("unused")
    visitor.page.get_by_label("Role of lead").select_option("Value")
    expect(visitor.answer).to_have_text("155 samples of lead; no row set aside.")
    visitor.settle()
    visitor.page.get_by_label("Role of Hint").select_option("Flags")
    expect(visitor.text("roles").locator("tr", has_text="Non-detects")).to_have_text("Non-detects1")
    expect(visitor.page.get_by_text("Not used (1 column): zinc.")).to_be_visible()
    visitor.settle()
    visitor.page.get_by_label("Role of J", exact=True).select_option("rejected")
    expect(visitor.answer).to_have_text("154 samples of lead; 1 row set aside.")

    visitor.press("Find the CRS")
    visitor.type("Name, region or code", "Netherlands")
    expect(visitor.text("crs-found").locator("tr", has_text="EPSG:28992")).to_contain_text("50.97° N, 5.74° E, within")
    visitor.press("Use EPSG:28992")
    expect(visitor.text("roles")).to_contain_text("Amersfoort / RD New")


def test_two_tables_of_samples_swap_roles_and_files_that_cannot_serve_are_refused(serve, visit, tmp_path):
    TABLE[:100].to_csv(tmp_path / "north.csv", index=False)
    TABLE[100:].to_csv(tmp_path / "south.csv", index=False)
    (tmp_path / "nothing.csv").touch()
    visitor = visit(serve(MEUSE).url)
    visitor.tab("Data")
    tables = [tmp_path / "south.csv", DATA / "meuse/grid.csv", tmp_path / "nothing.csv", tmp_path / "north.csv"]
    visitor.upload("Load samples", tables)
    expect(visitor.answer).to_contain_text("155 samples")
    expect(visitor.text("transfer")).to_contain_text("nothing.csv is empty")
    expect(visitor.text("deliveries")).to_contain_text("south.csv: ")
    visitor.page.get_by_label("Role of south.csv").select_option("Samples")
    expect(visitor.answer).to_have_text(re.compile("^55 samples"))
    expect(visitor.text("transfer")).to_have_count(0)

    visitor.page.reload()
    visitor.settle()
    for name, role in {"south.csv": "samples", "north.csv": "unused", "grid.csv": "targets"}.items():
        expect(visitor.page.get_by_label(f"Role of {name}")).to_have_value(role)
    refusals = {
        tmp_path / "nothing.csv": "is empty",
        DATA / "meuse/picture.webp": "is a picture",
        DATA / "meuse/boundary.geojson": "load it as “Boundary”",
    }
    for file, reason in refusals.items():
        visitor.upload("Load samples", file)
        expect(visitor.text("transfer")).to_contain_text(reason)
        expect(visitor.answer).to_have_text(re.compile("^55 samples"))


def test_a_50_mb_upload_keeps_the_connection(serve, visit, tmp_path):
    pd.concat([TABLE[["x", "y", "zinc"]].assign(x=TABLE.x + shift) for shift in range(4)]).assign(
        remark="m" * 82_000
    ).to_csv(tmp_path / "big.csv", index=False)
    assert (tmp_path / "big.csv").stat().st_size > 50e6
    visitor = visit(serve(MEUSE).url)
    visitor.tab("Data")
    visitor.upload("Load samples", tmp_path / "big.csv")
    visitor.press("Start a new study")
    expect(visitor.answer).to_contain_text("620 samples of zinc")
