import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.study.run import Run
from dashboard.findings import numbers
from dashboard.ui.typed import typed_number, typed_numbers
from tests.support import MEUSE, meuse, run_of

RUN = Run(meuse())
WRITERS = [numbers.number, lambda value: numbers.number(value, 8), numbers.fixed, "{:.10g}".format, "{:,.0f}".format]


def test_typed_numbers():
    texts = "0,5", "0,125", "1,5", "1.250", " ", "1,250", "1 250", "1.250,5", "much", "5-7"
    assert [typed_number(text, RUN) for text in texts] == [
        0.5,
        0.125,
        1.5,
        1.25,
        None,
        1250,
        1250,
        1250.5,
        "much",
        "5-7",
    ]
    assert [typed_number(text, RUN, whole=True) for text in ("1,000", "1.000")] == [1000, 1000]


@settings(max_examples=300)
@given(st.floats(-10, 10), st.integers(-8, 14), st.sampled_from(WRITERS), st.sampled_from(["", " mg/kg", " mg kg-1"]))
def test_what_the_page_writes_can_be_typed_back(digits, exponent, write, unit):
    text = write(round(digits, 9) * 10.0**exponent)
    meant = float(unicodedata.normalize("NFKC", text).replace(" × 10", "e").replace(",", "").replace("−", "-"))
    assert typed_number(text + unit, RUN, unit=lambda: "mg/kg") == meant
    assert typed_numbers(f"{text}{unit} {text}; {text}{unit}, 7", RUN, unit=lambda: "mg/kg") == [meant, meant, meant, 7]


def test_a_comma_that_could_be_the_files_decimal_mark_is_asked_about(tmp_path):
    run = run_of(tmp_path, MEUSE.to_csv(sep=";", decimal=",", index=False))
    with pytest.raises(InputError, match=r"could be 1250 or.*1\.25"):
        typed_number("1,250", run)
    assert [typed_number(text, run) for text in ("1,25", "0,125", "1,250,000")] == [1.25, 0.125, 1_250_000]
    assert typed_number("1,000", run, whole=True) == 1000


def test_each_number_of_a_list_may_have_a_unit():
    assert typed_numbers("0,5 g/kg 200 1,000ppm 2 mg/100g 1%", RUN, unit=lambda: "mg/kg") == [500, 200, 1000, 20, 1e4]
    assert typed_numbers("700 ug/L as N 2", RUN, unit=lambda: "mg/L as N") == [0.7, 2]
    with pytest.raises(InputError, match="space within"):
        typed_numbers("1 000", RUN)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("15 km²", "m²", 15e6),
        ("2,5 HA", "m²", 25_000),
        ("10cm", "m", 0.1),
        ("1 KM", "m", 1000),
        ("700 ug/l", "mg/L", 0.7),
        ("500 ppm", "mg/kg", 500),
        ("20%", "%", 20),
        ("1300 kg/m3", "g/cm³", 1.3),
        ("1e3", "m", 1000),
        ("$150", "", 150),
        ("150 €", "", 150),
        ("1,200 stems/ha", "stems per ha", 1200),
    ],
)
def test_a_typed_unit_is_converted(text, unit, expected):
    assert typed_number(text, RUN, unit=lambda: unit) == expected


@pytest.mark.parametrize(
    ("text", "unit", "remedy"),
    [("5 kg", "m²", "in m²"), ("5 ppm", "mg/L", "in mg/L"), ("5 d", "m", "in m"), ("25%", "", "number alone")],
)
def test_a_typed_unit_is_never_dropped(text, unit, remedy):
    with pytest.raises(InputError, match=remedy):
        typed_number(text, RUN, unit=lambda: unit)
