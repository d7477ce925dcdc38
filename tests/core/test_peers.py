"""Agreement with gstat, nlme and spmodel. Their values and versions are in tests/reference/peers.json."""

import itertools

import pandas as pd
import pytest

import core
from tests.support import DATA, PEERS, look_up, meuse, study

TREND = {"trend": ["sqrt(dist)"]}


def agree(name, results, rel, only=lambda what: True):
    for what, expected in PEERS[name]["values"].items():
        if only(what):
            # The peers' optimisers stop within 0.01 of the peak.
            tolerance = {"abs": 0.01} if what.endswith("log_likelihood") else {"rel": rel}
            assert look_up(results, what) == pytest.approx(expected, **tolerance), what


def test_variograms_and_sill_index():
    agree("meuse-variograms", core.run(meuse(explore={"lag": 150, "max_lag": 1500})), 1e-7)


def test_kriging_and_leave_one_out(tmp_path):
    pd.read_csv(DATA / "meuse/grid.csv")[::31].to_csv(tmp_path / "targets.csv", index=False)
    model = TREND | {"fixed": {"nugget": 0.05, "partial_sill": 0.15, "range": 200}}
    agree("meuse-kriging", core.run(meuse(area={"targets": str(tmp_path / "targets.csv")}, model=model)), 1e-6)


def test_reml_and_share():
    exceedance = {"thresholds": [500], "simulations": 0}
    agree("meuse-reml", core.run(meuse(area={"targets": "grid.csv"}, model=TREND, exceedance=exceedance)), 1e-3)


@pytest.mark.parametrize(
    ("name", "data", "model", "rel"),
    [
        ("meuse-spherical", {}, TREND | {"family": "spherical"}, 1e-3),
        ("meuse-anisotropy", {}, TREND | {"anisotropy": True}, 1e-3),
        # The likelihood is very flat in the smoothness.
        ("meuse-matern", {"categories": ["ffreq"]}, {"trend": ["sqrt(dist)", "ffreq"], "family": "matern"}, 0.05),
        ("meuse-regions", {"transform": "none"}, TREND | {"regions": {"by": "dist", "threshold": 0.2}}, 5e-3),
    ],
)
def test_other_models(name, data, model, rel):
    agree(name, core.run(meuse(data, model=model)), rel)


def test_weighted_least_squares():
    # gstat stops reweighting sooner, which moves the nugget by a few per cent.
    results = core.run(meuse(explore={"lag": 100, "max_lag": 1500}, model={"family": "spherical", "method": "wls"}))
    agree("meuse-wls", results, 0.05)


def test_cokriging_with_revisited_stations(tmp_path):
    places = [(lon, lat + 0.5) for lat, lon in itertools.product(range(48, 54), range(8, 14))]
    pd.DataFrame(places, columns=["lon", "lat"]).to_csv(tmp_path / "targets.csv", index=False)
    data = {"file": "annual.csv", "value": "pm10", "survey": "year", "transform": "log"}
    fixed = {
        "nugget": [[0.02, 0.017], [0.017, 0.022]],
        "partial_sill": [[0.03, 0.026], [0.026, 0.028]],
        "range": 200000,
    }
    area = {"crs": "EPSG:25832", "targets": str(tmp_path / "targets.csv")}
    results = core.run(study(DATA / "pm10", data, area=area, change={"surveys": [2003, 2008], "fixed": fixed}))
    agree("pm10-cokriging", results, 1e-3)
