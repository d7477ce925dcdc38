import ast
import re
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from core.ingest.values.kinds import Kind
from core.predict.averages import Estimate
from core.predict.change import MeanChange
from core.predict.exceedance import Extent
from core.predict.sample_share import SampleShare
from core.study.area import stage as area
from core.study.area.thresholds import thresholds_of
from core.study.area.total_settings import total_settings
from core.study.change import stage as change
from core.study.guess import new_study
from core.study.model import stage as model
from core.study.run import Run
from dashboard.findings.answers import (
    area_sentence,
    interval_note,
    local_change_sentence,
    mean_change_sentence,
    samples_sentence,
    total_sentence,
)
from dashboard.findings.numbers import AmountFormat, mass_unit
from dashboard.findings.pattern import history_sentence, kind_title
from dashboard.findings.subject import Subject
from dashboard.findings.tables import area_facts, change_table, zone_table
from tests.support import DATA, ROOT, simulated

ZINC = Subject.named("zinc", "mg/kg", Kind())


COUNT, PRESENCE = Kind("count", whole=True), Kind("presence", classes=(0.0, 1.0))


SOME = Extent(168e6, 400e6, (144e6, 192e6))


@pytest.mark.parametrize(
    ("extent", "ground", "ending"),
    [
        (Extent(1563.8e6, 5392e6), "area", "on about 1,560 km², 29% of the area."),
        (Extent(178.4e6, 423.5e6, (154.6e6, 204.9e6)), "area", "on 180 km² (150 to 200), 42% of the area."),
        (Extent(3.2e4, 20e4, (2e4, 4.5e4)), "area", "on 3.2 ha (2 to 4.5), 16% of the area."),
        (Extent(8417, 7e4, (6900, 10_440)), "volume", "in 8,400 m³ (6,900 to 10,400), 12% of the ground."),
        (Extent(21.3, 48, (17, 25)), "points", "at 21 points (17 to 25), 44% of the 48 points."),
        (Extent(1e3, 400e6, (0, 0)), "area", "on practically none of the area."),
        (Extent(400e6, 400e6, (400e6, 400e6)), "area", "on practically all of the area."),
        (
            Extent(2e8, 4e8, (2e7, 3.8e8)),
            "area",
            "on 200 km² (20 to 380), 50% of the area. The data cannot say more closely.",
        ),
    ],
)
def test_area(extent, ground, ending):
    assert area_sentence(extent, ground, 500, ZINC, "over") == f"Zinc is over 500 mg/kg {ending}"


@pytest.mark.parametrize(
    ("column", "unit", "kind", "limit", "side", "opening"),
    [
        ("moose_count", "", COUNT, 0, "over", "Moose are present on 42% of the area (36% to 48%), or 170 km²."),
        ("Number of moose", "", COUNT, 0.5, "over", "Moose are present on"),
        ("moose", "count", COUNT, 3, "over", "The count of moose is over 3 on 170 km²"),
        ("count", "", COUNT, 3, "over", "The count is over 3 on"),
        ("richness", "", COUNT, 0, "over", "Richness is over 0 on"),
        ("Presence of cattail", "", PRESENCE, 1, "under", "Cattail is absent on"),
        ("presence", "", PRESENCE, 0, "over", "What was surveyed is present on"),
        ("shrub cover", "%", Kind("classes", classes=(0.0, 3.0, 15.0)), 0, "over", "Shrub cover is over 0% on"),
        ("nitrate", "mg/L", Kind(whole=True), 3, "over", "Nitrate is over 3 mg/L on"),
        ("value", "", Kind(), 3, "over", "The value is over 3 on"),
        ("pH", "", Kind(), 5, "under", "pH is under 5 on"),
        ("Dissolved solids", "mg/L", Kind(), 5, "over", "Dissolved solids are over 5 mg/L on"),
    ],
)
def test_words_fit_the_kind(column, unit, kind, limit, side, opening):
    assert area_sentence(SOME, "area", limit, Subject.named(column, unit, kind), side).startswith(opening)


def test_rounded_amounts_are_never_counts():
    rounded, counted = Subject.named("nitrate", "mg/L", Kind(whole=True)), Subject.named("value", "", COUNT)
    assert (rounded.mean, rounded.limit_label(3, "over")) == ("the mean of nitrate", "Limit: 3 mg/L")
    assert (counted.mean, counted.limit_label(3, "over")) == ("the mean count", "Limit: 3 (4 or more)")
    assert kind_title(rounded.kind) == "Rounded amounts"


def test_the_samples_check_says_why_it_differs():
    assert samples_sentence(SampleShare(30, 50, 2, (0.48, 0.71), 0.35), "crowding", 0.3, "over the limit") == (
        "As a check, 30 of the 50 samples are over the limit: 60% (48% to 71%). Another 2 could be on either side. "
        "The map's share is lower, because such samples lie closer together than the others; weighed by the ground "
        "nearest to each, the samples give 35%."
    )


@pytest.mark.parametrize(
    ("difference", "relative", "sentence"),
    [
        (
            (16.2, 9.1, 23.4),
            (16, 9, 24),
            "The mean of zinc very likely rose from {}: by 16 mg/kg (9 to 23), or 16% (9 to 24%).",
        ),
        (
            (-4, -6, -2),
            (-99.7, -99.9, -92),
            "The mean of zinc very likely fell from {}: by 4 mg/kg (2 to 6), or 99.7% (92 to 99.9%).",
        ),
        ((4, 2, 6), (np.nan,) * 3, "The mean of zinc very likely rose from {}: by 4 mg/kg (2 to 6)."),
        (
            (10, -2, 22),
            (10, -2, 22),
            "The mean of zinc probably rose from {}: anything between a fall of 2 and a rise of 22 mg/kg "
            "(−2% to +22%).",
        ),
        (
            (3, -5, 12),
            (3, -5, 12),
            "No clear change in the mean of zinc, from {}: anything between a fall of 5 and a rise of 12 mg/kg "
            "(−5% to +12%).",
        ),
        (
            (9, -60, 210),
            (9, -60, 210),
            "No clear change in the mean of zinc, from {}: anything between a fall of 60 and a rise of "
            "210 mg/kg (−60% to +210%). The data cannot say more closely.",
        ),
    ],
)
def test_change(difference, relative, sentence):
    estimates = (Estimate(own[0], own[1:]) for own in ((100, 90, 110), (116, 100, 130), difference, relative))
    change, low, high = difference
    chance_of_rise = NormalDist().cdf(change / ((high - low) / 3.29))
    assert mean_change_sentence(ZINC, MeanChange(*estimates, chance_of_rise), ("2005", "2014")) == sentence.format(
        "100 mg/kg in 2005 to 116 mg/kg in 2014"
    )


def test_local_change():
    measure = AmountFormat.of(400e6, "area")
    both = local_change_sentence({"rose": 120e6, "fell": 4e6}, measure, 0.9)
    assert both == "Place by place, it is 90% sure that it rose on 120 km² and fell on 4 km²."
    assert (
        local_change_sentence({"rose": 0, "fell": 4e6}, measure, 0.6)
        == "Place by place, it is 60% sure that it fell on 4 km²."
    )
    assert local_change_sentence({"rose": 0, "fell": 0}, measure, 0.9) == "No single place can be said to have changed."


def cells(table):
    return [re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row) for row in str(table).split("<tr")[1:]]


@pytest.mark.parametrize("presence", [False, True])
def test_change_and_area_agree_to_the_digit(tmp_path, presence):
    table = pd.read_csv(DATA / "wetland/samples.csv")[::2]
    table.assign(cattail=(table.phosphorus > 450) * 1).to_csv(tmp_path / "samples.csv", index=False)
    zones = {"file": str(DATA / "wetland/zones.geojson"), "name": "name"}
    settings = {"data.value": "cattail" if presence else "phosphorus", "data.crs": "EPSG:26917", "area.zones": zones}
    run = Run(new_study(tmp_path / "samples.csv", settings | {"area.cell": 1200, "exceedance.simulations": 60}))
    changed, subject = change.changed(run), Subject.of(model.fitted(run))
    shown = cells(change_table(changed))
    assert len(shown) == 5
    for column, label in enumerate(changed.surveys, 1):
        own = run.edit({"model.survey": label})
        found = area.exceeded(own, thresholds_of(own)[0])
        assert [row[-1] for row in cells(zone_table([found], "area", subject, "over"))[1:]] == [
            row[column] for row in shown[1:]
        ]
    assert history_sentence(changed.fitted).startswith("All 2 surveys inform this map.")


def test_totals_and_the_settings_that_suit_them(tmp_path):
    data = simulated(50, columns=1)
    table = pd.DataFrame(data.sites.xy, columns=["x", "y"]).assign(moose=np.round(np.exp(data.values - 1)))
    table.assign(**{"lead (mg/kg)": 50 + data.values, "TCE (µg/L)": 9 + data.values}).to_csv(
        tmp_path / "a.csv", index=False
    )
    settings = {"area.outline": [[0, 0], [1000, 0], [1000, 1000], [0, 1000]], "area.cell": 50, "data.transform": "none"}
    expected = {
        "moose": ({"plot_area": 500}, 1e6 / 500, "moose"),
        "lead (mg/kg)": ({"depth": 0.1, "bulk_density": 1.5}, 1e6 * 0.1 * 1500 / 1e9, "t of lead"),
        "TCE (µg/L)": ({"thickness": 2, "porosity": 0.25}, 1e6 * 2 * 0.25 * 1000 / 1e9, "kg of TCE"),
    }
    for value, (total, factor, words) in expected.items():
        run = Run(new_study(tmp_path / "a.csv", settings | {"data.value": value, "exceedance.simulations": 40}))
        assert total_settings(run) == tuple(total)
        found = area.exceeded(run.edit({"exceedance.total": total}), thresholds_of(run)[0])
        said = re.match(rf"In all, about ([\d,.]+) {words} \(", total_sentence(found, Subject.of(model.fitted(run))))
        assert float(said[1].replace(",", "")) == pytest.approx(
            found.concentration.value * factor, rel=0.05
        )  # 2 digits
    assert [mass_unit(mass)[0] for mass in (2e-5, 0.02, 20, 2e4)] == ["mg", "g", "kg", "t"]


def test_the_notes_say_what_was_done():
    run = Run(new_study(DATA / "meuse/samples.csv", {"data.value": "zinc", "data.transform": "log", "area.cell": 150}))
    fitted, plain = model.fitted(run), model.fitted(run.edit({"model.method": "reml"}))
    assert interval_note(fitted, 0, True).endswith("spatial pattern itself and of anchoring the area to the samples.")
    assert interval_note(plain, 0, False).startswith("The range in brackets is a 90% interval. It takes the fitted")
    found = area.exceeded(run, 2500, with_intervals=False)
    where = area_facts(found, "area", ZINC, "over", 0.9)[0]
    assert f"The {AmountFormat.of(found.extent.total, 'area')(found.extent.amount)} adds up the chances" in where
    assert "no place is 90% sure to be over the limit" in where


def test_the_dashboard_does_not_reach_through_a_fitted_model():
    """A rival in a comparison and a fit of regions have a `fit` too, and go by these names."""
    reached = [
        f"{path.name}:{node.lineno}"
        for path in (ROOT / "dashboard").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr in ("inputs", "fit", "kriging", "krigings")
        and not ast.unparse(node).endswith(("entry.fit", "choice.fit", "regional.fit"))
    ]
    assert reached == []
