import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

from core.errors import InputError
from core.study.data import survey
from core.study.deliveries.history import before_last_delivery
from tests.core.ingest.deliveries.programme import (
    DATES,
    EARLIER,
    LAST,
    WHOLE,
    all_results,
    in_milligrams,
    notes_of,
    study_of,
    taking,
    wide,
)

PLACES = ["Easting", "Northing"]
SINCE_AUGUST = WHOLE[WHOLE.Date >= DATES[2]]


def as_another_laboratory(long):
    """Other headers and units, flags and limits in columns, no coordinates, day first, and decimal commas."""
    long = in_milligrams(long)
    is_below = long.Result.str.startswith("<")
    number = long.Result.str.lstrip("<").str.replace(".", ",")
    table = {
        "PARAMETER": long.Analyte.replace({"Zinc": "Zn"}).str.upper(),
        "Concentration": number.mask(is_below, ""),
        "Qualifier": np.where(is_below, "U", ""),
        "Reporting limit": number.where(is_below, ""),
        "Units": long.Unit,
        "Sampled": pd.to_datetime(long.Date).dt.strftime("%d/%m/%Y"),
        "Borehole": long.Well.str.lower(),
    }
    return pd.DataFrame(table).iloc[::-1].to_csv(index=False, sep=";")


def as_crosstab(long):
    table = in_milligrams(long).pivot(index=["Analyte", "Unit"], columns=["Well", "Date"], values="Result")
    rows = [["Analyte", "Unit", *table.columns.get_level_values(0)], ["Date", "", *table.columns.get_level_values(1)]]
    return "\n".join(",".join(row) for row in rows + table.reset_index().to_numpy().tolist())


def with_sites_across(long):
    return in_milligrams(long).pivot(index=["Date", "Analyte", "Unit"], columns="Well", values="Result").reset_index()


def in_degrees(long):
    lon, lat = Transformer.from_crs(32631, 4326, always_xy=True).transform(long.Easting, long.Northing)
    return long.drop(columns=[*PLACES, "Well"]).assign(lon=lon.round(8), lat=lat.round(8))


@pytest.mark.parametrize("first_layout", [lambda long: long, wide], ids=["long", "wide"])
@pytest.mark.parametrize(
    "layout",
    [as_another_laboratory, lambda long: wide(in_milligrams(long)), as_crosstab, with_sites_across, in_degrees],
    ids=["long", "wide", "crosstab", "sites across", "degrees"],
)
def test_any_layout_gives_the_samples_of_the_whole_table(tmp_path, first_layout, layout):
    changes = {"data.crs": "EPSG:32631"}
    expected = all_results(study_of(tmp_path, first_layout(WHOLE), changes=changes))
    run = study_of(tmp_path, first_layout(EARLIER), layout(SINCE_AUGUST), changes=changes)
    assert all_results(run) == expected
    (account,) = survey.deliveries(run)
    assert (account.added, account.repeated, account.revisions, account.warnings) == (30, 30, (), ())
    samples = survey.samples(run)
    assert (samples.delivery == (samples.survey == "2023-Q4")).all()


@pytest.mark.parametrize("first_layout", [lambda long: long, wide], ids=["long", "wide"])
def test_a_changed_result_is_a_revision_with_its_own_line(tmp_path, first_layout):
    changed = EARLIER.iloc[[1, 0]].assign(Result=[EARLIER.Result.iloc[1], "<0.125"])
    run = study_of(tmp_path, first_layout(EARLIER), changed)
    (revision,) = survey.deliveries(run)[0].revisions
    old = EARLIER.Result.iloc[0]
    assert str(revision) == f"Benzene at MW-01, 2023-02-14, from {old} µg/L to <0.125 µg/L (line 3)"
    assert (revision.old_file, revision.old_line) == ("first.csv", 2)
    benzene = next(analyte for analyte in survey.analytes(run) if analyte.name == "Benzene")
    run = run.edit(benzene.changes)
    assert survey.samples(run).identify(0) == "<0.125 µg/L at MW-01 in 2023-Q1, line 3 of q1.csv"
    assert len(survey.samples(run)) == 30
    assert survey.samples(before_last_delivery(run)).value[0] == float(old.lstrip("<"))
    assert len(survey.samples(taking(run, notes_of(run), "They are further samples: keep both"))) == 31


def test_replicates_stay_replicates_and_a_duplicate_revises_nothing(tmp_path):
    twice = pd.concat([LAST, LAST.head(1)])
    duplicate = LAST.iloc[3:6].assign(Result=["77", *LAST.Result.iloc[4:6]], Type=["Duplicate", "Normal", "Normal"])
    run = study_of(tmp_path, pd.concat([EARLIER, twice]), twice, duplicate)
    accounts = [(account.added, account.repeated, account.revisions) for account in survey.deliveries(run)]
    assert accounts == [(0, 31, ()), (1, 2, ())]


def test_a_rejection_revises_and_a_blank_does_not(tmp_path):
    reissued = EARLIER.iloc[[0, 3]].assign(Result=["5.5", ""], Qualifier=["R", ""])
    run = study_of(tmp_path, EARLIER, reissued)
    (account,) = survey.deliveries(run)
    assert ([revision.new for revision in account.revisions], account.empty) == (["rejected"], 1)
    assert len(survey.samples(run)) == 29


def test_a_fraction_is_another_result(tmp_path):
    total = EARLIER.assign(Fraction="Total")
    run = study_of(tmp_path, total, total.tail(3).assign(Fraction=["D", "T", "T"], Result="9"))
    (account,) = survey.deliveries(run)
    assert (account.added, len(account.revisions)) == (1, 2)


def test_the_same_names_at_other_places_are_other_samples(tmp_path):
    field = wide(LAST).drop(columns="Date")
    run = study_of(tmp_path, field, field.assign(Easting=field.Easting + 600))
    assert len(survey.samples(run)) == 20
    assert any("q1.csv, line 2, 3, 4, 5, 6 and 5 more: 10 known sites at another" in note for note in notes_of(run))


def test_with_no_dates_each_delivery_can_be_a_survey(tmp_path):
    first, second = (wide(WHOLE[WHOLE.Date == date]).drop(columns="Date") for date in DATES[:2])
    run = study_of(tmp_path, first, second)
    assert len(survey.samples(run)) == 10
    surveys = survey.samples(taking(run, notes_of(run), "Each delivery is a survey of its own"))
    assert (len(surveys), surveys.surveys) == (20, ("delivery 1", "delivery 2"))


def test_an_undated_delivery_is_asked_about(tmp_path):
    run = study_of(tmp_path, EARLIER, LAST.drop(columns="Date"))
    with pytest.raises(InputError, match=r"q1\.csv has nothing for the study's column 'Date'") as asked:
        survey.samples(run)
    assert survey.samples(taking(run, [asked.value], "They are of 2023-Q4")).surveys[-1] == "2023-Q4"
    assert len(survey.samples(taking(run, [asked.value], "Take q1.csv out"))) == 30


def test_an_open_order_of_day_and_month_is_asked_for_that_file_alone(tmp_path):
    run = study_of(tmp_path, EARLIER, LAST.assign(Date="02/11/2023"))
    with pytest.raises(InputError, match=r"q1\.csv, column 'Date', line 2: .* 2023-11-02 or 2023-02-11") as asked:
        survey.samples(run)
    answered = taking(run, [asked.value], "Day first")
    assert (answered.study.data.date_order, survey.samples(answered).surveys[-1]) == (None, "2023-Q4")


def test_a_survey_is_labelled_as_the_study_labels_them(tmp_path):
    labelled = EARLIER.assign(Round=EARLIER.Date.map(dict(zip(DATES, ["Q1 2023", "Q2 2023", "Q3 2023"], strict=False))))
    run = study_of(tmp_path, labelled.drop(columns="Date"), SINCE_AUGUST)
    assert survey.samples(run).surveys[-2:] == ("Q3 2023", "Q4 2023")
    assert survey.deliveries(run)[0].repeated == 30


def test_a_study_with_a_column_for_each_year_gains_one(tmp_path):
    zinc = WHOLE[WHOLE.Analyte == "Zinc"].assign(Date=np.repeat(["Zn 2020", "Zn 2021", "Zn 2022", "Zn 2023"], 10))
    by_year = zinc.pivot(index=["Well", *PLACES], columns="Date", values="Result").reset_index()
    changes = {"data.value": "Zn", "data.survey_columns": ["Zn 2020", "Zn 2021", "Zn 2022"]}
    for delivery in (LAST, by_year.drop(columns="Zn 2020")):
        samples = survey.samples(study_of(tmp_path, by_year.drop(columns="Zn 2023"), delivery, changes=changes))
        assert (len(samples), samples.surveys[-1]) == (40, "2023")
        assert samples.value[samples.delivery == 1].tolist() == [float(cell.lstrip("<")) for cell in by_year["Zn 2023"]]


def test_the_unit_stays_the_studys_however_many_results_come_in_another(tmp_path):
    run = study_of(tmp_path, WHOLE[WHOLE.Date == DATES[0]], in_milligrams(WHOLE))
    assert survey.samples(run).unit == "µg/L"


def test_a_unit_of_another_kind_stops_only_its_analyte(tmp_path):
    run = study_of(tmp_path, EARLIER, LAST.assign(Unit=LAST.Unit.mask(LAST.Analyte == "Zinc", "mg/kg")))
    assert len(survey.samples(run)) == 40
    with pytest.raises(InputError, match=r"q1\.csv, line 3: mg/kg cannot be converted to µg/L"):
        survey.samples(run.edit({"data.where": {"Analyte": ["Zinc"]}}))


def test_results_that_look_like_another_unit_are_doubted(tmp_path):
    run = study_of(tmp_path, EARLIER, in_milligrams(LAST).drop(columns="Unit").query("Analyte == 'Benzene'"))
    assert any("Benzene is typically about" in note and "times lower" in note for note in notes_of(run))
    told = run.edit({"data.more_files": [{"file": "q1.csv", "unit": "mg/L"}]})
    assert survey.samples(told).value[-10:].tolist() == [float(cell.lstrip("<")) for cell in LAST.Result[::3]]


def test_depths_are_converted_and_tell_samples_apart(tmp_path):
    cores = wide(LAST).assign(**{"From (cm)": 0, "To (cm)": 30})
    deeper = wide(LAST).assign(**{"Depth (m)": "0.3-0.6"})
    run = study_of(
        tmp_path,
        cores,
        pd.concat([deeper, deeper.assign(**{"Depth (m)": "0-0.3"})]),
        changes={"data.top": "From (cm)", "data.bottom": "To (cm)"},
    )
    assert survey.samples(run).bottom.tolist() == [0.3] * 10 + [0.6] * 10


def test_what_a_delivery_lacks_is_taken_from_its_site_but_never_a_result(tmp_path):
    first = wide(EARLIER).assign(Aquifer=lambda table: np.where(table.Well < "MW-06", "upper", "lower"))
    run = study_of(tmp_path, first, LAST[LAST.Analyte != "Zinc"])
    table = survey.table(run)
    assert table.columns["Aquifer"][30:].tolist() == ["upper"] * 5 + ["lower"] * 5
    assert set(table.columns["Zinc (µg/L)"][30:]) == {""}


def test_a_filter_that_a_delivery_cannot_pass_is_told_of(tmp_path):
    first = EARLIER.assign(Matrix=["Water", "Water", "Soil", "Water"] * 22 + ["Water"] * 2)
    changes = {"data.where": {"Analyte": ["Benzene"], "Matrix": ["Water"]}}
    run = study_of(tmp_path, first, LAST.assign(Matrix="GW"), changes=changes)
    assert any("q1.csv has rows with 'GW' under 'Matrix'" in note for note in notes_of(run))


def test_places_in_another_zone_are_converted_once(tmp_path):
    def in_zones(long):
        is_east = long.Well > "MW-06"
        x, y = Transformer.from_crs(32631, 32632, always_xy=True).transform(long.Easting + 190_000, long.Northing)
        places = {
            "Easting": np.where(is_east, x, long.Easting + 190_000),
            "Northing": np.where(is_east, y, long.Northing),
        }
        return long.assign(**places, **{"UTM zone": np.where(is_east, "32N", "31N")})

    first = EARLIER[EARLIER.Well < "MW-09"]
    for delivery in (LAST, LAST[LAST.Well > "MW-06"]):
        samples = survey.samples(study_of(tmp_path, in_zones(first), in_zones(delivery)))
        expected = delivery[delivery.Analyte == "Benzene"][PLACES].to_numpy() + np.array([190_000, 0])
        np.testing.assert_allclose(samples.xy[samples.delivery == 1], expected, atol=0.01)
