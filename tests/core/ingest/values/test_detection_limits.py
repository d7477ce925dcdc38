"""A non-detect takes the limit that suits it, and the reader says which."""

import numpy as np
import pytest

from core.ingest.values.account import LimitUse
from tests.core.ingest.laboratory import BELOW, LEAD, PLACES, assert_lead, flags, read, saved

NOT_DETECTED = PLACES | {"Result": np.where(BELOW, np.nan, LEAD), "Unit": "ug/L", "Flag": flags("ND")}
FIRST = np.arange(20) % 2 == 0


@pytest.mark.parametrize(
    "limits",
    [
        {"Upper detection limit": 500, "Lower detection limit": 15},
        {"RL": 5000, "LOD": 15},
        {"LIMITA": 99, "LIMITTYPEA": "Upper Reporting Limit", "LIMITB": 15, "LIMITTYPEB": "MDL"},
        {"Limit type 1": "Upper Reporting Limit", "Limit 1": 500, "Limit type 2": "MDL", "Limit 2": 15},
        {
            "DetectionLimit_MeasureA": np.where(FIRST, 500, 0.015),
            "DetectionLimit_MeasureUnitA": np.where(FIRST, "ug/L", "mg/L"),
            "DetectionLimit_TypeA": np.where(FIRST, "Upper Quantitation Limit", "Method Detection Level"),
            "DetectionLimit_MeasureB": np.where(FIRST, 15, 50),
            "DetectionLimit_MeasureUnitB": "ug/L",
            "DetectionLimit_TypeB": np.where(FIRST, "Lower Reporting Limit", "Drinking Water Maximum"),
        },
        {"Obere Bestimmungsgrenze": 500, "Nachweisgrenze": 15},
    ],
)
def test_an_upper_limit_is_never_a_non_detect_s(tmp_path, limits):
    assert_lead(read(saved(tmp_path, NOT_DETECTED | limits)))


def test_a_result_that_is_not_quantified_takes_the_limit_of_quantitation(tmp_path):
    assert_lead(
        read(saved(tmp_path, PLACES | {"Lead": np.where(BELOW, "<LOQ", LEAD.astype(str)), "LOD": 5, "LOQ": 15}))
    )


def test_the_limit_that_was_used_is_named_and_the_other_offered(tmp_path):
    path = saved(tmp_path, NOT_DETECTED | {"MDL": 5, "RL": 15})
    assert read(path).account.limits == (LimitUse("column 'MDL'", BELOW.sum()),)
    other = read(path, "Take them from 'RL'")
    assert_lead(other)
    assert other.account.limits == (LimitUse("column 'RL'", BELOW.sum()),)
