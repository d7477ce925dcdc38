import pytest

from core.errors import InputError
from tests.core.ingest.laboratory import LAT, LEAD, LON, SITES, ZINC, opened, read, rows, saved
from tests.core.io.known.downloads import assert_read, coded, followed_by

SEDIMENT = {"STATN": SITES, "MYEAR": 2021, "LATIT": LAT, "LONGI": LON, "PARAM": "PB", "MATRX": "SEDtot", "BASIS": "D"}
SEDIMENT |= {"QFLAG": coded(["Q", "D", "<", "<~Q"], [""]), "Value": LEAD, "MUNIT": "mg/kg", "VFLAG": "A", "UNCRT": 2.5}


def test_flags(tmp_path):
    assert_read(opened(saved(tmp_path, followed_by(SEDIMENT, {"VFLAG": "S"}))), "ICES", ["'S'"])


@pytest.mark.parametrize("other", [{"BASIS": "W"}, {"MATRX": "SED63"}])
def test_other_bases_and_sieves_are_not_pooled(tmp_path, other):
    with pytest.raises(InputError, match=next(iter(other))):
        read(saved(tmp_path, rows(SEDIMENT, SEDIMENT | other | {"Value": ZINC})))


def test_the_slices_of_a_core_are_depths_in_metres(tmp_path):
    slices = rows(SEDIMENT | {"DEPHU": 0, "DEPHL": 0.02}, SEDIMENT | {"DEPHU": 0.02, "DEPHL": 0.05, "Value": ZINC})
    samples = read(saved(tmp_path, slices))
    assert samples.bottom.tolist() == [0.02] * 20 + [0.05] * 20
