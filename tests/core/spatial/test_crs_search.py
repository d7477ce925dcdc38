import numpy as np
import pytest
from pyproj import Transformer

from core.spatial.crs_search import search_crs
from tests.core.ingest.laboratory import LAT, LON, X, Y


@pytest.mark.parametrize("text", ["27700", "EPSG:27700", "british national"])
def test_a_crs_is_found_by_code_or_name_and_places_the_sites(text):
    found = search_crs(text, np.c_[X, Y])[0]
    assert (found.code, found.fits) == ("EPSG:27700", True)
    # The search leaves out the change of datum, which is about 100 m here.
    assert (found.longitude, found.latitude) == pytest.approx((np.median(LON), np.median(LAT)), abs=0.003)


def test_a_crs_that_puts_the_sites_outside_its_region_says_so():
    assert search_crs("UTM17N WGS 84", np.array([[540_000, 2_850_000]]))[0].code == "EPSG:32617"
    assert not search_crs("28992", np.array([[540_000, 2_850_000]]))[0].fits


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("state plane Florida East", 2236, (-80.5, 26)),
        ("SPCS California zone 3 feet", 2227, (-122, 37.5)),
        ("BNG", 27700, (-1.5, 52.5)),
        ("NZTM", 2193, (175, -41)),
        ("Rijksdriehoek", 28992, (5.7, 51)),
        ("Lambert 93", 2154, (2, 47)),
        ("GK zone 4", 31468, (12, 48)),
        ("MGA55", 28355, (147, -35)),
        ("Swiss LV95", 2056, (8, 47)),
        ("WGS84 lat long", 4326, (8, 47)),
    ],
)
def test_a_crs_is_found_by_what_people_call_it(text, code, place):
    xy = np.array([Transformer.from_crs(4326, code, always_xy=True).transform(*place)])
    assert f"EPSG:{code}" in [match.code for match in search_crs(text, xy) if match.fits]
