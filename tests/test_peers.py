import pytest

from tests.peers import CASES, LIKELIHOOD_TOLERANCE, differences


@pytest.mark.parametrize("name", CASES)
def test_agreement_with_gstat_nlme_and_spmodel(name, tmp_path):
    relative, height = differences(name, tmp_path)
    assert relative <= CASES[name].tolerance
    assert height is None or abs(height) <= LIKELIHOOD_TOLERANCE
