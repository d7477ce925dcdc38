"""A simulated peat, in which the soil that is rich in carbon is light."""

import numpy as np
import pandas as pd
import pytest

from core.study.area.stock import one_density, stock_offers
from core.study.data import survey
from core.study.measure.stage import total_basis
from core.study.results.results import collect
from tests.support import run_of

_RANDOM = np.random.default_rng(1)
_XY = _RANDOM.uniform(1000, 2000, (40, 2))
CARBON = np.round(8 + 35 * (_XY[:, 0] - 1000) / 1000 + _RANDOM.uniform(0, 4, 40), 2)
DENSITY = np.round(4 / CARBON * _RANDOM.uniform(0.9, 1.1, 40), 3)
THICKNESS = np.round(_RANDOM.uniform(20, 90, 40), 1)
PLACES = {"x": _XY[:, 0], "y": _XY[:, 1]}
PEAT = pd.DataFrame(PLACES | {"carbon (%)": CARBON, "Bulk density (g/cm3)": DENSITY, "Thickness (cm)": THICKNESS})
TYPED = {"depth": 0.3, "bulk_density": round(DENSITY.mean(), 3)}
QUICK = {"area": {"cell": 100}, "model": {"method": "reml", "covariates": []}}
DATA = {"value": "carbon", "transform": "none", "siting": "spread"}
IN_30_CM = CARBON / 100 * DENSITY * 1000 * 0.3


def test_one_density_is_not_supported_and_its_remedy_gives_the_samples_own_stock(tmp_path):
    run = run_of(tmp_path, PEAT, DATA, exceedance={"total": TYPED, "simulations": 40}, **QUICK)
    results = collect(run)
    too_high = CARBON.mean() * TYPED["bulk_density"] / (CARBON * DENSITY).mean() - 1
    assert too_high > 0.15
    assert any(f"{too_high:.0%} too high" in warning for warning in results.summary["warnings"])
    assert results.summary["exceedance"][0]["total_grade"]["level"] == "not supported"

    to_depth = next(offer for offer in results.offers if "0.3 m" in offer.label)
    summary = collect(run.edit(to_depth.changes)).summary
    (stock,) = summary["exceedance"]
    # The stock is noise about one level, so its map's mean is near the samples'.
    assert stock["total"] == pytest.approx(IN_30_CM.mean() * summary["area"]["area_km2"] * 1e6, rel=0.02)
    assert "total_grade" not in stock


def test_one_density_is_never_firm_where_none_was_measured(tmp_path):
    run = run_of(tmp_path, PEAT.iloc[:, :3], DATA, exceedance={"total": TYPED, "simulations": 40}, **QUICK)
    assert stock_offers(run) == () and one_density(run) is None
    assert collect(run).summary["exceedance"][0]["total_grade"]["causes"][0] == "one density"
    assert "taken as exact" in total_basis(run).how


def long_table():
    rows = {"Carbon": (CARBON * 10, "g/kg"), "Bulk density": (DENSITY * 1000, "kg/m3"), "Thickness": (THICKNESS, "cm")}
    return pd.concat(
        pd.DataFrame(PLACES | {"Analyte": name, "Result": values, "Unit": unit})
        for name, (values, unit) in rows.items()
    )


@pytest.mark.parametrize(
    ("table", "data"),
    [
        (PEAT, {"value": "carbon", "unit": "mg/kg"}),
        (PEAT.set_axis(["x", "y", "C", "BD", "peat_depth_cm"], axis=1), {"value": "C", "unit": "%"}),
        (long_table(), {"value": "Result", "where": {"Analyte": ["Carbon"]}}),
    ],
    ids=["converted", "no units", "long"],
)
def test_a_stock_takes_its_density_and_thickness_from_the_file(tmp_path, table, data):
    run = run_of(tmp_path, table, data, exceedance={"total": {"depth": 0.3}}, **QUICK)
    to_depth, to_thickness = (survey.samples(run.edit(offer.changes)) for offer in stock_offers(run))
    assert to_depth.unit == "kg/m²"
    assert to_depth.value == pytest.approx(IN_30_CM)
    assert to_thickness.value == pytest.approx(IN_30_CM / 0.3 * THICKNESS / 100)


def test_a_stock_by_volume_needs_no_density_for_its_total(tmp_path):
    cores = pd.concat(PEAT.assign(**{"top (m)": top, "bottom (m)": top + 0.5}) for top in (0, 0.5))
    run = run_of(tmp_path, cores, DATA | {"top": "top", "bottom": "bottom"}, exceedance={}, **QUICK)
    (offer,) = stock_offers(run)
    in_depth = run.edit(offer.changes)
    assert survey.samples(in_depth).value[:40] == pytest.approx(IN_30_CM / 0.3)
    assert (total_basis(in_depth).factor, total_basis(in_depth).unit) == (1, "kg")
    flat = in_depth.edit({"data.layer": [0, 0.5], "exceedance.total": {"depth": 0.5}})
    assert total_basis(flat).factor == 0.5
