import numpy as np
import pandas as pd
import pytest

import core
from core.study.data import depths, survey
from core.study.run import Run
from core.study.time import site_trends

RANDOM = np.random.default_rng(0)
COLLARS = pd.DataFrame({"Hole ID": [f"BH{number}" for number in range(12)]})
COLLARS[["Easting", "Northing"]] = RANDOM.uniform(1000, 1200, (12, 2)).round(1)
LEAD = RANDOM.lognormal(4, 1, 36).round(1)


def opened(folder, columns, changes=None, *, collars_apart=False):
    """A new study of twelve holes with three samples each. A column of three cells is repeated for each hole."""
    table = COLLARS.loc[COLLARS.index.repeat(3)].assign(
        **{name: np.resize(cells, 36) for name, cells in columns.items()}
    )
    changes = dict(changes or {})
    if collars_apart:
        COLLARS.assign(Depth=9).to_csv(folder / "collars.csv", index=False)
        table = table.drop(columns=["Easting", "Northing"])
        changes["data.coordinates"] = "collars.csv"
    table.assign(**{"Lead (mg/kg)": LEAD}).to_csv(folder / "cores.csv", index=False)
    return Run(core.new_study(folder / "cores.csv", changes))


@pytest.mark.parametrize("collars_apart", [False, True])
@pytest.mark.parametrize(
    ("columns", "top", "bottom"),
    [
        ({"From": [0, 0.5, 1], "To": [0.5, 1, 2.5]}, [0, 0.5, 1], [0.5, 1, 2.5]),
        ({"upper_depth": [0, 10, 30], "lower_depth": [10, 30, 60]}, [0, 0.1, 0.3], [0.1, 0.3, 0.6]),
        (
            {"START_DEPTH": [0, 1, 2], "END_DEPTH": [1, 2, 10], "DEPTH_UNIT": ["ft"]},
            [0, 0.3048, 0.6096],
            [0.3048, 0.6096, 3.048],
        ),
        ({"SAMP_TOP": [0.2, 1, 2], "SAMP_BASE": ["0.4", "", ""]}, [0.2, 1, 2], [0.4, 1, 2]),
        ({"Slice": ["0-10 cm", "10 – 30cm", "30 cm to 1 m"]}, [0, 0.1, 0.3], [0.1, 0.3, 1]),
        ({"Tiefe [m]": ["0,0-0,3", "0,3-1,0", "1,0-2,0"]}, [0, 0.3, 1], [0.3, 1, 2]),
        ({"Interval": ['0-10"', "1'-2'", "2-10 ft bgs"]}, [0, 0.3048, 0.6096], [0.254, 0.6096, 3.048]),
        ({"Water depth (m)": [7], "Depth in cm": ["surface", "2", "4"]}, [0, 0.02, 0.04], [0, 0.02, 0.04]),
        ({"Depth (m)": [-0.5, -1, -2], "Horizon": ["A", "B", "C"]}, [0.5, 1, 2], [0.5, 1, 2]),
    ],
)
def test_a_new_study_finds_the_depths(tmp_path, columns, top, bottom, collars_apart):
    samples = survey.samples(opened(tmp_path, columns, collars_apart=collars_apart))
    assert samples.value.tolist() == LEAD.tolist()
    assert samples.top.tolist() == pytest.approx(top * 12)
    assert samples.bottom.tolist() == pytest.approx(bottom * 12)
    assert not any("used together" in note for note in samples.notes)


def test_a_guessed_unit_is_told_and_one_click_changes_it(tmp_path):
    run = opened(tmp_path, {"From": [0, 2, 4], "To": [2, 4, 10]})
    (note,) = [note for note in survey.samples(run).notes if "taken as metres" in note]
    in_feet = survey.samples(run.edit(next(offer.changes for offer in note.offers if "feet" in offer.label)))
    assert (in_feet.bottom.max(), in_feet.depth_label(2)) == (3.048, "4 to 10 ft")
    assert not any("no unit" in note for note in in_feet.notes)


def test_each_layer_is_offered_alone_and_all_depths_again(tmp_path):
    run = opened(tmp_path, {"Depth (ft)": ["0-1", "1-3", "3-6"]})
    offers = depths.notes(run)[0].offers
    assert [offer.label.split(" (keeps")[0] for offer in offers] == [
        "Only 0 to 1 ft",
        "Only 1 to 3 ft",
        "Only 3 to 6 ft",
    ]
    middle = run.edit(offers[1].changes)
    assert (survey.samples(middle).value.tolist(), survey.samples(middle).top) == (LEAD[1::3].tolist(), None)
    assert len(survey.samples(middle.edit(depths.notes(middle)[0].offers[0].changes))) == 36


def test_irregular_intervals_are_offered_as_bands_that_share_out_the_samples(tmp_path):
    top = (np.resize([0, 0.4, 1.2], 36) + np.arange(36) / 400).round(3)
    run = opened(tmp_path, {"From (m)": top, "To (m)": top + 0.1})
    bands = [survey.samples(run.edit(layer.offer.changes)).value.tolist() for layer in depths.layers(run)]
    assert len(bands) == 3
    assert sorted(value for band in bands for value in band) == sorted(LEAD)


def test_one_depth_for_each_place_is_offered_and_not_assumed(tmp_path):
    wells = COLLARS.assign(**{"Screen top (m)": np.arange(12) + 2.5, "Screen bottom (m)": np.arange(12) + 4.5})
    wells.assign(Nitrate=LEAD[:12]).to_csv(tmp_path / "wells.csv", index=False)
    run = Run(core.new_study(tmp_path / "wells.csv"))
    assert survey.samples(run).top is None
    use, decline = depths.notes(run)[0].offers
    assert survey.samples(run.edit(use.changes)).bottom.max() == 15.5
    assert depths.notes(run.edit(decline.changes)) == ()


def test_faulty_intervals_name_their_hole(tmp_path):
    top = np.resize([0, 0.5, 1], 36)
    bottom = top + 0.5
    bottom[[3, 8]] = 0.8, 0.9
    samples = survey.samples(opened(tmp_path, {"From (m)": top, "To (m)": bottom}))
    assert [row.reason for row in samples.set_aside] == ["the interval 1.0 to 0.9 of hole BH2 is reversed"]
    assert any("in 1 hole: hole BH1 (0 to 0.8 m and 0.5 to 1 m, lines 5 and 6)" in note for note in samples.notes)


def test_swapped_columns_are_refused_with_the_remedy(tmp_path):
    run = opened(tmp_path, {"From (m)": [0.5, 1, 2], "To (m)": [0, 0.5, 1]})
    with pytest.raises(core.InputError, match=r"reversed.*hole BH0") as refusal:
        survey.samples(run)
    assert survey.samples(run.edit(refusal.value.offers[0].changes)).bottom.max() == 2


def test_a_hole_drilled_over_two_days_is_one_visit_with_its_worst_result(tmp_path):
    days = {"From (m)": [0, 1, 2], "To (m)": [1, 2, 3], "Date": ["2024-05-20", "2024-05-20", "2024-05-21"]}
    run = opened(tmp_path, days)
    assert LEAD[site_trends.latest(run)].tolist() == LEAD.reshape(12, 3).max(axis=1).tolist()
