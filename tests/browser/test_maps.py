import io
import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from PIL import Image
from playwright.sync_api import expect

import core
from core.study.data import survey
from core.study.run import Run
from tests.browser.studies import MEUSE
from tests.support import DATA

MAGENTA, CYAN = [255, 0, 255], [0, 255, 255]
MAP = "area probability"


def photograph(path):
    """In degrees, unlike the study: magenta north of about y = 331,700, and cyan south of it."""
    bands = np.repeat(np.array([MAGENTA, CYAN], np.uint8).T, 50, axis=1)[:, :, None].repeat(100, axis=2)
    profile = {"driver": "GTiff", "height": 100, "width": 100, "count": 3, "dtype": "uint8", "crs": "EPSG:4326"}
    with rasterio.open(path, "w", transform=rasterio.Affine(0.001, 0, 5.69, 0, -0.001, 51.0245), **profile) as tiff:
        tiff.write(bands)
    return path


def colour_at(visitor, x, y):
    left, top = visitor.at(MAP, x, y)
    shot = visitor.page.screenshot(clip={"x": left, "y": top, "width": 1, "height": 1})
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), float)[0, 0]


def just_outside_in_cells(study):
    """Of the points near the south-east corners of the southern cells, those that lie farthest outside the outline."""
    targets = survey.targets(Run(study))
    southern = targets.xy[targets.xy[:, 1] < 331_300] + np.array([30, -30])
    return southern[shapely.distance(targets.boundary, shapely.points(southern)).argsort()[-5:]].tolist()


def use_tool(visitor, title):
    visitor.page.mouse.move(*visitor.at(MAP, 180_000, 331_500))
    visitor.element(MAP).query_selector(f'[title="{title}"]').click()


def test_backdrops_marks_names_and_coordinates(serve, visit, tmp_path):
    samples, inside = pd.read_csv(DATA / "meuse/samples.csv"), (180_050, 330_700)
    pump = geopandas.GeoDataFrame({"name": ["Pump"]}, geometry=[shapely.Point(179_000, 333_000)], crs=28992)
    pump.to_crs(4326).to_file(tmp_path / "works.geojson")
    study = MEUSE.edit({"area.cell": 80, "exceedance.simulations": 40, "dependence": None})
    visitor = visit(serve(study).url)
    plain = colour_at(visitor, *inside)

    visitor.tab("Data")
    (tmp_path / "plan.png").write_bytes(b"\x89PNG")
    visitor.upload("Backdrop", tmp_path / "plan.png")
    expect(visitor.text("transfer")).to_contain_text("plan.png is a picture or a PDF, and cannot be a backdrop")
    visitor.upload("Backdrop", photograph(tmp_path / "photo.tif"))
    visitor.upload("Backdrop", tmp_path / "works.geojson")
    visitor.tab("Area")
    assert colour_at(visitor, 178_900, 332_600) == pytest.approx(MAGENTA, abs=12)
    assert colour_at(visitor, 181_300, 330_600) == pytest.approx(CYAN, abs=12)
    assert colour_at(visitor, *inside) == pytest.approx(0.6 * plain + 0.4 * np.array(CYAN), abs=12)
    # The river's line covers some of them.
    assert any(colour_at(visitor, *xy) == pytest.approx(CYAN, abs=12) for xy in just_outside_in_cells(study))
    visitor.page.locator(".map-opacity input").press("Home")
    visitor.settle()
    assert colour_at(visitor, *inside) == pytest.approx(CYAN, abs=12)

    visitor.grab("area slider", 0.25)
    visitor.page.wait_for_timeout(500)
    limit = float(re.search(r"over ([\d,.]+) mg", visitor.answer.inner_text())[1])
    assert limit < 500
    assert visitor.model(f"{MAP} samples", "m.data.mark.filter((mark) => mark == 1).length") == sum(
        samples.zinc > limit
    )
    visitor.release()

    use_tool(visitor, "Show the sites' names")
    expect(visitor.page.locator(".tab-Area").get_by_role("figure").first).to_have_accessible_name(re.compile("Pump"))
    use_tool(visitor, "Fill the window")
    visitor.until(MAP, "m.inner_width > 1300")
    x, y, zinc = samples.loc[154, ["x", "y", "zinc"]]
    visitor.page.mouse.move(*visitor.at(MAP, x, y))
    expect(visitor.text("site-tip")).to_have_text(f"{zinc} mg/kg")
    read = re.findall(r"\d+", visitor.text("coordinates").inner_text().replace(",", ""))
    assert list(map(float, read)) == pytest.approx([x, y], abs=10)  # a pixel is 7 m
    visitor.page.keyboard.press("Escape")
    visitor.until(MAP, "m.inner_width < 700")

    visitor.tab("Summary")
    saved = core.load_study(visitor.download("Save the study", tmp_path))
    assert saved.area.opacity == 0
    assert (saved.folder / saved.area.backdrops[0]).read_bytes() == (tmp_path / "photo.tif").read_bytes()


def test_the_first_screen_takes_files_and_a_visitor_returns_to_them(serve, visit, tmp_path):
    visitor = visit(serve().url, size=(820, 800))
    for tab in visitor.page.get_by_role("tab").all():
        expect(tab).to_be_in_viewport(ratio=1)
    table = pd.read_csv(DATA / "meuse/samples.csv")[["x", "y", "zinc"]].rename(columns={"zinc": "nugget weight"})
    table.to_csv(tmp_path / "ore.csv", index=False)
    visitor.upload("Drop your files here", tmp_path / "ore.csv")
    expect(visitor.answer).to_contain_text("155 samples of nugget weight")
    expect(visitor.answer.locator(".sg-term")).to_have_count(0)
    term = visitor.page.locator(".sg-term:visible", has_text="Non-detects")
    term.focus()
    assert "known only to be under" in term.evaluate("(term) => getComputedStyle(term, '::after').content")
    visitor.page.reload()
    expect(visitor.answer).to_contain_text("155 samples of nugget weight")
