import numpy as np
import pytest

from tests.core.ingest.laboratory import LAT, LEAD, LON, SITES, opened, read, saved
from tests.core.io.known.downloads import DETECTED, assert_read, coded, followed_by, zipped

LEGACY = [
    "MonitoringLocationIdentifier",
    "LongitudeMeasure",
    "LatitudeMeasure",
    "ActivityTypeCode",
    "CharacteristicName",
    "ResultMeasureValue",
    "ResultMeasure/MeasureUnitCode",
    "ResultDetectionConditionText",
    "MeasureQualifierCode",
    "ResultStatusIdentifier",
    "DetectionQuantitationLimitMeasure/MeasureValue",
    "ActivityStartTime/TimeZoneCode",
]
WQX3 = [
    "Location_Identifier",
    "Location_Longitude",
    "Location_Latitude",
    "Activity_TypeCode",
    "Result_Characteristic",
    "Result_Measure",
    "Result_MeasureUnit",
    "Result_ResultDetectionCondition",
    "Result_MeasureQualifierCode",
    "Result_MeasureStatusIdentifier",
    "DetectionLimit_MeasureA",
    "Activity_StartTimeZone",
]
THROUGH_R = [header.replace("/", ".") for header in LEGACY]


def download(headers, *, values=LEAD, conditions="", qualifiers=""):
    cells = SITES, LON, LAT, "Sample-Routine", "Lead", values, "ug/L", conditions, qualifiers, "Final", 15, "UTC"
    return dict(zip(headers, cells, strict=True))


@pytest.mark.parametrize("headers", [LEGACY, WQX3, THROUGH_R])
def test_qualifiers_and_quality_control(tmp_path, headers):
    qualifiers = coded(["K", "BRL", "BQL", "LT;MDL", "DL"], ["RP", "RV", "UDQ", "SUS", "RR", "H;J", ""])
    table = followed_by(
        download(headers, qualifiers=qualifiers),
        {headers[3]: "Quality Control Field Sample Equipment Rinsate Blank"},
        {headers[3]: "Quality Control Sample-Lab Continuing Calibration Verification"},
        {headers[3]: "Sample-Positive Control"},
        {headers[8]: "NLBL"},
        {headers[9]: "Rejected"},
    )
    assert_read(opened(saved(tmp_path, table)), "Portal", ["Rinsate", "Calibration", "Positive", "NLBL", "Rejected"])


def test_conditions_censor_in_a_zipped_download(tmp_path):
    conditions = coded(["Detected Not Quantified", "Not Present", "Trace", "Below Sample-specific Detect Limit"], [""])
    table = followed_by(download(LEGACY, values=DETECTED, conditions=conditions))
    assert_read(opened(zipped(tmp_path, result_csv=table.to_csv(index=False))), "Portal")


def test_results_above_the_range_are_censored_and_replicates_are_kept(tmp_path):
    table = followed_by(
        download(LEGACY),
        {LEGACY[5]: 900, LEGACY[7]: "Above Operating Range"},
        {LEGACY[3]: "Quality Control Sample-Field Replicate"},
    )
    samples = read(saved(tmp_path, table))
    assert (len(samples), np.flatnonzero(samples.above).tolist()) == (22, [20])
