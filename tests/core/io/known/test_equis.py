import pandas as pd

from tests.core.ingest.laboratory import LAT, LEAD, LON, SITES, flags, opened, read, saved
from tests.core.io.known.downloads import DETECTED, assert_read, followed_by

CODES = [f"{site}-0523" for site in SITES]
RESULTS = {
    "cas_rn": "7439-92-1",
    "chemical_name": "Lead",
    "result_type_code": "TRG",
    "reportable_result": "Yes",
    "detect_flag": flags("N", "Y"),
}


def test_a_report_takes_the_limit_that_is_in_its_own_unit(tmp_path):
    columns = {"sys_loc_code": SITES, "longitude": LON, "latitude": LAT, "sample_type_code": "N", **RESULTS}
    columns |= {"reporting_detection_limit": 0.015, "detection_limit_unit": "mg/l", "report_result_value": DETECTED}
    columns |= {"report_result_unit": "ug/l", "report_result_limit": 15}
    table = followed_by(
        columns,
        {"sample_type_code": "KD"},
        {"sample_type_code": "Trip Blank"},
        {"result_type_code": "SC"},
        {"reportable_result": "No"},
    )
    assert_read(
        opened(saved(tmp_path, table.rename(columns=str.upper))), "EQuIS", ["KD", "Trip Blank", "SC", "REPORTABLE"]
    )


def test_the_sheets_of_a_deliverable_are_joined(tmp_path):
    results = {"#sys_sample_code": CODES, **RESULTS, "result_value": DETECTED, "result_unit": "ug/l"}
    samples = {"#sys_sample_code": CODES, "sample_type_code": "N", "sys_loc_code": SITES, "sample_date": "05/16/2023"}
    sheets = {
        "Location_v1": pd.DataFrame({"#sys_loc_code": SITES, "longitude": LON, "latitude": LAT})[::-1],
        "Sample_v1": followed_by(samples, {"#sys_sample_code": "T1", "sample_type_code": "TB"}),
        "TestResultsQC_v1": followed_by(results | {"reporting_detection_limit": 15}, {"#sys_sample_code": "T1"}),
    }
    with pd.ExcelWriter(tmp_path / "edd.xlsx") as writer:
        for name, sheet in sheets.items():
            sheet.to_excel(writer, sheet_name=name, index=False)
    assert_read(opened(tmp_path / "edd.xlsx"), "EQuIS", ["TB"])


def test_each_result_has_its_own_unit(tmp_path):
    columns = {"sys_loc_code": SITES, "longitude": LON, "latitude": LAT, "chemical_name": "Lead"}
    columns |= {"result_numeric": LEAD / 1000, "result_unit": "mg/l", "report_result_value": LEAD}
    path = saved(tmp_path, columns | {"report_result_unit": "ug/l"})
    assert (read(path).unit, read(path, value="result_numeric").unit) == ("ug/l", "mg/l")
