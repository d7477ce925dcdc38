import io
import itertools

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image

from core.errors import InputError
from core.study.cache import Cache
from core.study.data import survey
from core.study.files.dropped import study_of_files
from core.study.files.roles import file_uses, why_unused
from core.study.run import Run
from tests.core.ingest.laboratory import LEAD, PLACES, SITES, WRITTEN, ZINC, X, Y, assert_lead, saved
from tests.support import DATA, MEUSE

WITH_LEAD = PLACES | {"Lead": LEAD}


def roles_of(paths):
    return {use.name: use.role for use in file_uses(Run(study_of_files(list(paths), Cache())))}


def test_each_file_finds_its_use(tmp_path):
    ditch = shapely.LineString([(431e3, 287e3), (432e3, 288e3)])
    geopandas.GeoSeries([shapely.box(431e3, 287e3, 432e3, 288e3)], crs=27700).to_file(tmp_path / "field.gpkg")
    for name in ("ditch.gpkg", "ditch.geojson"):
        geopandas.GeoSeries([ditch], crs=27700).to_file(tmp_path / name)
    saved(tmp_path, PLACES | {"Screen": X / 999, "Yield": Y / 999}, "wells.csv")
    saved(tmp_path, {"Location": SITES, "Lead": WRITTEN}, "lab.csv")
    saved(tmp_path, "Analyte,Limit\nLead,25\n", "limits.csv")
    saved(tmp_path, "It rained.\n", "notes.txt")
    study = study_of_files(sorted(tmp_path.iterdir()), Cache())
    assert_lead(survey.samples(Run(study)))
    assert (study.area.boundary, list(study.covariates)) == (str(tmp_path / "field.gpkg"), ["ditch", "ditch_2"])
    assert (study.exceedance.thresholds, study.data.unused_files) == ((25,), (str(tmp_path / "notes.txt"),))


def test_meuse_is_sorted_by_content_whatever_the_names_and_the_order(tmp_path):
    expected = {"samples.csv": "samples", "grid.csv": "targets", "boundary.geojson": "boundary"}
    expected["river.geojson"] = "distance"
    for names in ("abcd", "dcba"):
        (tmp_path / names).mkdir()
        copies = [tmp_path / names / name for name in names]
        for copy, original in zip(copies, expected, strict=True):
            copy.write_bytes((DATA / "meuse" / original).read_bytes())
        assert roles_of(copies) == dict(zip(names, expected.values(), strict=True))


def test_scattered_points_with_only_covariates_are_targets_and_with_measurements_are_not(tmp_path):
    samples = saved(tmp_path, MEUSE[:60])
    covariates = saved(tmp_path, MEUSE[["x", "y", "dist", "soil"]], "a.csv")
    measured = saved(tmp_path, MEUSE[["x", "y", "lead"]], "b.csv")
    assert roles_of([covariates, measured, samples]) == {
        "samples.csv": "samples",
        "a.csv": "targets",
        "b.csv": "delivery",
    }


def test_samples_on_a_lattice_stay_the_samples(tmp_path):
    x, y = np.mgrid[0:100:10, 0:100:10].reshape(2, -1)
    samples = saved(tmp_path, {"x": x, "y": y, "lead": np.random.default_rng(0).lognormal(size=100)})
    x, y = np.mgrid[0:100:2, 0:100:2].reshape(2, -1)
    grid = saved(tmp_path, {"x": x, "y": y, "ndvi": np.random.default_rng(1).random(2500)}, "fine.csv")
    assert roles_of([grid, samples]) == {"samples.csv": "samples", "fine.csv": "raster"}


@pytest.mark.parametrize(
    ("second", "role"),
    [
        (pd.DataFrame(WITH_LEAD)[:9], "delivery"),
        (pd.DataFrame(WITH_LEAD)[:9].iloc[:, ::-1], "delivery"),
        (pd.DataFrame(WITH_LEAD)[:1], "delivery"),
        (pd.DataFrame({"lon": X / 1e5, "lat": Y / 1e4, "Pb": LEAD})[:9], "unused"),
        (pd.DataFrame({"Site": ["new 1", "new 2"], "Lead": [3.5, 4.5]}), "unused"),
        (pd.DataFrame({"Well": ["new 1", "new 2"], "Date": "2020-03-14", "Lead": [3.5, 4.5]}), "unused"),
    ],
)
def test_a_second_table_of_samples_is_never_limits_and_is_joined_if_it_is_of_the_same_ground(tmp_path, second, role):
    paths = [saved(tmp_path, WITH_LEAD), saved(tmp_path, second, "limits.csv")]
    for order in itertools.permutations(paths):
        study = study_of_files(list(order), Cache())
        assert [(use.name, use.role) for use in file_uses(Run(study))] == [
            ("samples.csv", "samples"),
            ("limits.csv", role),
        ]
        assert not study.exceedance.thresholds
    if role == "unused" and len(second) > 2:
        assert "more samples" in why_unused(Run(study), str(paths[1]))


def test_a_second_delivery_without_coordinates_is_never_limits(tmp_path):
    saved(tmp_path, PLACES, "wells.csv")
    saved(tmp_path, {"Where": SITES, "Lead": LEAD, "Zinc": ZINC}, "first.csv")
    saved(tmp_path, {"What": SITES, "Lead": LEAD + 1}, "second.csv")
    expected = {"first.csv": "samples", "wells.csv": "coordinates", "second.csv": "delivery"}
    assert roles_of(tmp_path.iterdir()) == expected


@pytest.mark.parametrize("limits", ["Lead,Zinc\n25,300\n", "Analyte,Limit,Unit\nLead,25,\nZinc,300,\n"])
def test_limits_may_have_the_analytes_as_headers(tmp_path, limits):
    saved(tmp_path, WITH_LEAD | {"Zinc": ZINC})
    saved(tmp_path, limits, "b.csv")
    assert roles_of(tmp_path.iterdir()) == {"samples.csv": "samples", "b.csv": "limits"}


def picture(form):
    content = io.BytesIO()
    Image.new("RGB", (9, 9)).save(content, form)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        *((picture(form), "is a picture.*area.backdrops") for form in ("PNG", "JPEG", "WEBP", "GIF", "BMP", "PDF")),
        ((DATA / "meuse/boundary.geojson").read_bytes(), "holds polygons.*area.boundary"),
        (b'{"type": "LineString", "coordinates": [[1, 1], [2, 2]]}', "holds lines.*Canals"),
        (b"Analyte,Limit\n" + b"".join(b"%c,2.5\n" % letter for letter in b"ABCFHIKNOP"), "analytes.limits"),
        (pd.DataFrame(PLACES).to_csv(index=False).encode(), "lists places.*data.coordinates"),
        (b"It rained.\n" * 30, "too few numbers|no data rows"),
        (b"x,y,lead\n", "no data rows"),
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (bytes(range(256)) * 9, "not a text table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_samples_is_refused_with_its_place(tmp_path, content, reason):
    (tmp_path / "dropped").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        study_of_files([tmp_path / "dropped"], Cache())


def test_results_whose_coordinates_are_still_to_come_open(tmp_path):
    assert roles_of([saved(tmp_path, {"Location": SITES, "Lead": WRITTEN})]) == {"samples.csv": "samples"}
