import numpy as np
import pytest

from tests.core.ingest.laboratory import LAT, LEAD, LON, X, Y, read, saved


def lacking(count, values, blank=""):
    return [blank] * count + list(values[count:])


@pytest.mark.parametrize(
    ("first", "second", "crs"),
    [
        ({"GPS lon": lacking(1, LON), "GPS lat": lacking(1, LAT)}, {"Site lon": LON, "Site lat": LAT}, None),
        ({"Lon": lacking(7, LON, "NA"), "Lat": lacking(7, LAT, "NA")}, {"Easting": X, "Northing": Y}, None),
        ({"Lon": lacking(7, LON, 0), "Lat": lacking(7, LAT, 0)}, {"Easting": X, "Northing": Y}, None),
        ({"x": lacking(7, X), "y": lacking(7, Y)}, {"Site easting": X, "Site northing": Y}, "EPSG:27700"),
    ],
)
def test_a_new_study_takes_the_fuller_pair(tmp_path, first, second, crs):
    samples = read(saved(tmp_path, first | second | {"Lead": LEAD}), crs=crs)
    assert (samples.axes, len(samples)) == (tuple(second), 20)


def test_degrees_are_kept_for_one_row_and_the_grid_is_offered(tmp_path):
    path = saved(tmp_path, {"Lon": lacking(1, LON), "Lat": lacking(1, LAT), "x": X, "y": Y, "Lead": LEAD})
    assert (len(read(path)), len(read(path, "Use x and y"))) == (19, 20)


def test_places_within_a_plot_are_no_second_pair(tmp_path):
    within = {"x": np.arange(20) % 5, "y": np.arange(20) % 4}
    samples = read(saved(tmp_path, {"Lon": lacking(4, LON), "Lat": lacking(4, LAT), **within, "Lead": LEAD}))
    assert samples.axes == ("Lon", "Lat")
