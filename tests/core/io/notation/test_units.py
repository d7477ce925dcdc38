import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.ingest.values.kinds import Kind
from core.ingest.values.totals import basis_of
from core.io.notation.units import conversion, is_concentration, looks_like_unit, parse_unit, split_unit
from core.settings.analysis import Total

KILOGRAMS = {"ug": 1e-9, "µg": 1e-9, "μg": 1e-9, "mg": 1e-6, "g": 1e-3, "kg": 1, "Mg": 1e3, "t": 1e3}
SQUARE_METRES = {("m", 2): 1, ("ha", 1): 1e4, ("km", 2): 1e6, ("acre", 1): 43_560 * 0.3048**2, ("ft", 2): 0.3048**2}
RAISED = {1: "¹", 2: "²", 3: "³"}


@st.composite
def spelling(draw, top, bottom, power=1):
    """`top` per `bottom` to that power, in one of the ways that people write it."""
    if draw(st.booleans()):
        exponent = "" if power == 1 else draw(st.sampled_from([f"{power}", f"^{power}", RAISED[power]]))
        return top + draw(st.sampled_from(["/", " / ", " per "])) + bottom + exponent
    exponents = [f"-{power}", f"−{power}", f"^-{power}", f"^(-{power})", f"^{{-{power}}}", f"⁻{RAISED[power]}"]
    return top + draw(st.sampled_from([" ", ".", "·", "⋅", "*", " · "])) + bottom + draw(st.sampled_from(exponents))


@settings(max_examples=300)
@given(st.sampled_from(list(KILOGRAMS)), st.sampled_from(list(SQUARE_METRES)), st.data())
def test_a_mass_per_area_converts_and_totals_alike_in_every_spelling(mass, area, data):
    unit = data.draw(spelling(mass, *area))
    expected = KILOGRAMS[mass] / SQUARE_METRES[area]
    total = basis_of(Total(), Kind(), unit, True)
    assert (total.factor, total.unit) == (pytest.approx(expected, rel=1e-9, abs=0), "kg")
    assert conversion(unit, "kg/m2") == pytest.approx(expected, rel=1e-9, abs=0)
    assert split_unit(f"Carbon ({unit})") == ("Carbon", unit)


@settings(max_examples=200)
@given(
    st.sampled_from([str, str.upper, str.title]),
    st.sampled_from(["", " dry", " dw", " (dry weight)", "-dry"]),
    st.data(),
)
def test_milligrams_in_a_kilogram_of_soil_whatever_the_case_and_the_basis(case, basis, data):
    unit = case(data.draw(spelling("mg", "kg")) + basis)
    # A square metre to 0.2 m weighs 300 kg at 1.5 g/cm³.
    total = basis_of(Total(depth=0.2, bulk_density=1.5), Kind(), unit, True)
    assert (total.factor, total.unit) == (pytest.approx(300e-6), "kg")
    assert is_concentration(unit)
    assert not parse_unit(unit).is_doubtful


@given(
    st.one_of(
        spelling("mg", "L").map("{} as N".format), spelling("mg N", "L"), spelling("g", "m", 3).map("{} N".format)
    )
)
def test_a_total_says_what_it_is_expressed_as(unit):
    total = basis_of(Total(thickness=4, porosity=0.25), Kind(), unit, True)
    assert (total.factor, total.unit) == (pytest.approx(1e-3), "kg as N")
    assert conversion(unit, "ug/l as N") == 1000
    assert conversion(unit, "mg/L") is None


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("Mgha-1", "kg/ha", 1000),
        ("Mg", "kg", 1000),
        ("Mg/m3", "g/cm³", 1),
        ("Mg/ha", "mg/ha", 1e9),
        ("MG/HA", "t/ha", 1),
        ("MG/HA", "mg/ha", 1),
        ("MG/M2", "g/m2", 1e-3),
        ("MG/M2", "Mg/m2", 1),
        ("ML/ha", "L/m2", 100),
        ("mg/kg dw", "g/kg dry", 1e-3),
        ("mg/kg wet", "mg/kg dry", None),
        ("birds per km²", "Birds km-2", 1),
        ("kg/ha/yr", "kg/ha", None),
    ],
)
def test_conversions(source, target, factor):
    assert conversion(source, target) == factor


def test_words_are_no_units():
    assert not any(map(looks_like_unit, ["dry", "site-1", "as N", "per", "", "mg/kg " * 100]))


@pytest.mark.parametrize(
    "spellings",
    [
        ("mg/kg dry", "mg/kg TS", "mg/kg ds", "mg/kg M.S.", "µg/g (dry wt)", "mg/kg peso seco", "ppm dw", "mg/kgTM"),
        ("mg/L as N", "mg N/l", "mgN/L", "mg(N)/L", "mg-N/L", "mg/l NO3-N", "mg/l asN", "mg/l als N"),
        ("mg/l as NO3", "mg(NO3)/L", "mg NO3/l", "mg/L NO3"),
        ("mg/kg wet", "mg/kg FW", "mg/kg poids frais"),
        ("mg/L", "milligrams per litre", "Milligramm pro Liter", "mg/dm³"),
        ("µS/cm", "umho/cm", "µmhos/cm"),
        ("°C", "deg C", "Celsius"),
        ("CFU/100 mL", "UFC/100ml", "KBE/100 ml"),
    ],
)
def test_spellings_of_one_unit_convert(spellings):
    assert [conversion(spelling, spellings[0]) for spelling in spellings] == [1] * len(spellings)
    assert conversion(spellings[0], "mg/L as P") is None


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("SOC (30)(Mg/ha)", "SOC (30)", "Mg/ha"),
        ("SOC (0-30 cm) [t/ha]", "SOC (0-30 cm)", "t/ha"),
        ("SOC (t/ha) (0-30 cm)", "SOC (0-30 cm)", "t/ha"),
        ("Zinc (total, mg/kg)", "Zinc (total)", "mg/kg"),
        ("Clay (<2 µm) (%)", "Clay (<2 µm)", "%"),
        ("Peat (top) (cm)", "Peat (top)", "cm"),
        ("Benzo(a)pyrene (µg/kg (dry))", "Benzo(a)pyrene", "µg/kg (dry)"),
        ("Benzo(a)pyrene", "Benzo(a)pyrene", ""),
        ("Chromium (VI)", "Chromium (VI)", ""),
    ],
)
def test_a_unit_is_found_among_other_brackets(header, name, unit):
    assert split_unit(header) == (name, unit)
