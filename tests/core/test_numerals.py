import pytest

from core.numerals import numeral, typed


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (1843.2, "1,840"),
        (999.96, "1,000"),
        (-0.0000123456, "-0.0000123"),
        (-0.0, "0"),
        (1.8432e-9, "1.84 × 10⁻⁹"),
        (-2e15, "-2 × 10¹⁵"),
    ],
)
def test_no_number_has_a_computers_exponent(value, words):
    assert numeral(value, 3) == words


def test_a_typed_number_reads_back():
    assert [typed(value) for value in (1e-5, 2.5e6, 0.1 + 0.2, 12)] == ["0.00001", "2500000", "0.3", "12"]
