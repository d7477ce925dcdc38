import numpy as np

from tests.core.ingest.laboratory import BELOW, LAT, LEAD, LON, SITES, opened, saved
from tests.core.io.known.downloads import assert_read, coded, followed_by


def test_spikes_blanks_and_rejections_are_set_aside(tmp_path):
    columns = {
        "StationCode": SITES,
        "SampleDate": "2023-05-16",
        "SampleTypeCode": "Grab",
        "MatrixName": "samplewater",
        "Analyte": "Lead, Total",
        "Unit": "ug/L",
        "Result": np.where(BELOW, -88, LEAD),
        "MDL": 15,
        "RL": 15,
        "ResultQualCode": coded(["ND", "DNQ"], ["=", "DNQ"]),
        "QACode": coded(["None"], ["None", "RE", "UF", "RU,H"]),
        "ComplianceCode": "Com",
        "TargetLatitude": LAT,
        "TargetLongitude": LON,
    }
    table = followed_by(
        columns,
        {"SampleTypeCode": "MS1"},
        {"StationCode": "LABQA"},
        {"ComplianceCode": "Rej"},
        {"QACode": "H,VRIL"},
        {"TargetLatitude": -88, "TargetLongitude": -88},
    )
    assert_read(opened(saved(tmp_path, table)), "CEDEN", ["MS1", "LABQA", "Rej", "VRIL", "blank"])
