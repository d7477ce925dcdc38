import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio

import core
from core.errors import InputError
from core.study.cache import Cache
from core.study.data import variables
from core.study.files import roles
from core.study.files.dropped import study_of_files, with_layers_added
from core.study.guess import catalogue
from core.study.run import Run
from tests import fields
from tests.core.ingest.laboratory import saved

SAMPLES, X, Y = fields.samples()
SOILS = ["Peat", "Peat", "Clay", "Clay", "Sand", "Sand"]


def dropped(*paths):
    cache = Cache()
    return Run(study_of_files(list(paths), cache), cache)


def listed(run):
    return {use.name: use.role for use in roles.file_uses(run)}


def written(table, path):
    if path.suffix == ".gpkg":
        points = geopandas.points_from_xy(table.Longitude, table.Latitude, crs=4326)
        geopandas.GeoDataFrame(table.iloc[:, 2:], geometry=points).to_crs(fields.CRS).to_file(path)
    else:
        table.to_csv(path, index=False, **({"sep": ";", "decimal": ","} if path.suffix == ".txt" else {}))
    return path


@pytest.mark.parametrize("name", ["a.csv", "z.txt", "a.gpkg"])
def test_dense_points_are_covariates_without_their_spikes_and_the_loggers_columns(tmp_path, name):
    run = dropped(written(fields.passes(), tmp_path / name), saved(tmp_path, SAMPLES))
    assert listed(run) == {"samples.csv": "samples", name: "raster"}
    assert list(run.study.covariates) == ["ECa", "Elevation"]
    # A single reading has an error of 0.5, and one spike in a mean of eight would add 25.
    assert np.abs(variables.at_samples(run, "ECa").values - fields.height(X, Y)).max() < 0.6


def test_an_xyz_file_in_utm_is_placed_among_samples_in_degrees(tmp_path):
    x, y = np.mgrid[0:601:10, 0:601:10].reshape(2, -1) + np.array([[fields.WEST], [fields.SOUTH]])
    np.savetxt(tmp_path / "dem.xyz", np.column_stack([x, y, fields.height(x, y)]), fmt="%.2f")
    height = variables.at_samples(dropped(saved(tmp_path, SAMPLES), tmp_path / "dem.xyz"), "dem")
    np.testing.assert_allclose(height.values, fields.height(X, Y), atol=0.2)  # the slope over half a cell
    assert "as UTM (EPSG:32631)" in height.notes[-1]


def test_the_value_is_what_the_dense_points_lack(tmp_path):
    samples = SAMPLES.assign(ECa=fields.height(X, Y))[["lon", "lat", "ECa", "carbon"]]
    run = dropped(saved(tmp_path, samples), written(fields.passes(), tmp_path / "sensor.csv"))
    assert (run.study.data.value, list(run.study.covariates)) == ("carbon", ["sensor_ECa", "Elevation"])


def test_a_larger_delivery_of_the_same_measurement_stays_the_samples(tmp_path):
    many, _, _ = fields.samples(400)
    run = dropped(saved(tmp_path, SAMPLES), saved(tmp_path, many.assign(clay=many.carbon * 2), "many.csv"))
    assert listed(run) == {"many.csv": "samples", "samples.csv": "delivery"}


def test_each_band_is_a_covariate_under_its_description_or_its_number(tmp_path):
    bands = [fields.height, lambda x, y: x - fields.WEST]
    named = fields.write_raster(tmp_path / "terrain.tif", bands, ["height", "carbon"])
    run = dropped(saved(tmp_path, SAMPLES), named, fields.write_raster(tmp_path / "scene.tif", bands))
    assert list(run.study.covariates) == ["scene_1", "scene_2", "height", "terrain_carbon"]
    np.testing.assert_allclose(variables.at_samples(run, "scene_2").values, X - fields.WEST, atol=2.5)  # half a pixel
    use = next(use for use in roles.file_uses(run) if use.name == "terrain.tif")
    assert list(roles.without_use(run, use).covariates) == ["scene_1", "scene_2"]


def test_a_raster_with_a_palette_holds_classes(tmp_path):
    cover = fields.write_raster(tmp_path / "map.tif", [lambda x, y: (x > fields.WEST + 300).astype("uint8")])
    with rasterio.open(cover, "r+") as tiff:
        tiff.write_colormap(1, {0: (0, 90, 0, 255), 1: (200, 200, 0, 255)})
    run = dropped(saved(tmp_path, SAMPLES), cover)
    assert variables.at_samples(run, "map").values.tolist() == np.where(X > fields.WEST + 300, "1.0", "0.0").tolist()


def test_a_soil_map_gives_its_classes_once_and_the_zones_stay_zones(tmp_path):
    attributes = {"OBJECTID": range(6), "MUKEY": [7, 7, 3, 3, 5, 5], "MUSYM": SOILS, "Shape_Area": np.arange(6) + 0.5}
    soils = fields.write_strips(tmp_path / "export.gpkg", attributes)
    zones = fields.write_strips(tmp_path / "parts.gpkg", {"name": list("ABCDEF")})
    run = dropped(saved(tmp_path, SAMPLES), soils, zones)
    assert listed(run) == {"samples.csv": "samples", "parts.gpkg": "zones", "export.gpkg": "polygons"}
    assert variables.at_samples(run, "export").values.tolist() == fields.soil(X).tolist()
    assert catalogue(run).class_covariates == ("export", "zone")


def test_zones_with_a_soil_are_a_covariate_too(tmp_path):
    zones = fields.write_strips(tmp_path / "parts.gpkg", {"name": list("ABCDEF"), "soil": SOILS})
    run = dropped(saved(tmp_path, SAMPLES), zones)
    assert [use.role for use in roles.file_uses(run)] == ["samples", "zones", "polygons"]
    assert variables.at_samples(run, "parts").values.tolist() == fields.soil(X).tolist()


def test_layers_that_come_later_join_the_study_and_its_list_unless_they_lie_elsewhere(tmp_path):
    run = Run(core.new_study(saved(tmp_path, SAMPLES), {"model.covariates": []}))
    sensor = written(fields.passes(), tmp_path / "sensor.csv")
    raster = fields.write_raster(tmp_path / "dem.tif", [fields.height])
    assert with_layers_added(run, [sensor, raster]).model.covariates == ("dem", "ECa", "Elevation")
    elsewhere = written(fields.passes().eval("Latitude = Latitude + 1"), tmp_path / "elsewhere.csv")
    assert with_layers_added(run, [elsewhere]) is None
    assert with_layers_added(run, [saved(tmp_path, fields.samples(400)[0], "more.csv")]) is None
    with_more_columns = Run(core.new_study(saved(tmp_path, SAMPLES.assign(lead=X), "two.csv"), {"data.value": "lead"}))
    of_the_value = written(fields.passes().rename(columns={"ECa": "Lead"}), tmp_path / "lead.csv")
    assert with_layers_added(with_more_columns, [of_the_value]) is None
    with pytest.raises(InputError, match="no coordinates"):
        roles.with_layer(run, str(saved(tmp_path, pd.DataFrame({"a": X, "b": Y}), "bare.csv")))
