"""From a mean over an area to a total: animals or plants, a stock in the soil, or a mass in the water."""

from dataclasses import dataclass, replace

from core.errors import InputError, Offer
from core.ingest.values.kinds import Kind
from core.io.notation.units import Unit, parse_unit
from core.settings.analysis import Total

_GRAMS_IN_A_KILOGRAM = 1000
_LITRES_IN_A_CUBIC_METRE = 1000
_NAMES_OF_A_COUNT = ("n", "no", "#", "1", "count")
_PAIRS = ("depth", "bulk_density"), ("bulk_density", "depth"), ("thickness", "porosity"), ("porosity", "thickness")


@dataclass(frozen=True)
class Basis:
    """How a total follows from the values."""

    factor: float
    """From Σ value × m² or m³, or from the sum over target points."""
    unit: str
    """'kg' for a mass, or 'kg as N' where the values have such a basis; otherwise what is counted, or nothing."""
    how: str
    """In words that follow "the total"."""
    plot_area: float | None = None
    """In m², where each value is what one plot holds."""
    has_one_density: bool = False
    """Whether one typed bulk density stands for all the ground."""


def basis_of(settings: Total, kind: Kind, unit: str, is_area: bool) -> Basis | None:
    """The basis of a total of values in `unit`. None where the values and the settings make no total."""
    keys = {name for name, value in vars(settings).items() if value is not None}
    if not keys and is_area:
        return _of_density(parse_unit(unit))
    if not keys:
        return Basis(1.0, unit, "summed over the points") if kind.name == "count" else None
    if not is_area:
        raise _refusal("needs an area, and the study has target points. Give it a boundary in their place.")
    if settings.plot_area is not None and len(keys) == 1:
        return _of_plots(settings.plot_area, kind, unit)
    if keys == {"depth"} and is_stock_by_volume(unit):
        return _of_stock(unit, settings.depth or 0.0, f"in {settings.depth:g} m of soil")
    if keys <= {"depth", "bulk_density"}:
        return _of_soil(settings, unit)
    if keys <= {"thickness", "porosity"}:
        return _of_water(settings, unit)
    raise _refusal("takes a plot's area, or a depth and a bulk density, or a thickness and a porosity. Keep one.")


def basis_of_volume(settings: Total, unit: str) -> Basis | None:
    """The basis of a total over blocks. A bulk density gives tonnes of ground, whether or not it gives a total too."""
    for key in ("plot_area", "depth", "thickness"):
        if getattr(settings, key) is not None:
            raise InputError(
                f"exceedance.total.{key} is for a flat map, and this study sums over the ground down to area.depth. "
                "Remove it.",
                [Offer("Remove it", {f"exceedance.total.{key}": None})],
            )
    in_one_metre = replace(settings, depth=1.0, thickness=1.0)
    parsed = parse_unit(unit)
    if settings.porosity is not None:
        basis = _of_water(in_one_metre, unit)
        return basis and replace(basis, how=f"dissolved in ground with a porosity of {settings.porosity:g}")
    if is_stock_by_volume(unit):
        return _of_stock(unit, 1.0, "in the whole volume")
    if settings.bulk_density is not None and parsed.dimension == "g/g" and parsed.basis != "wet":
        basis = _of_soil(in_one_metre, unit)
        return basis and replace(basis, how=f"in ground {_with_density(settings.bulk_density)}")
    return None


def is_stock_by_volume(unit: str) -> bool:
    """Whether a unit is a mass in a volume of ground, such as kg/m³. Water's concentrations are far smaller."""
    parsed = parse_unit(unit)
    return parsed.dimension == "g/l" and parsed.denominator.endswith("3") and parsed.size >= 1


def without_mass(settings: Total, unit: str) -> tuple[str, ...]:
    """A note where a volume's bulk density gives tonnes, but no mass of the substance."""
    if settings.bulk_density is None or basis_of_volume(settings, unit) is not None:
        return ()
    return (
        "The bulk density gives the tonnes of ground. The mass of the substance needs a part of the dry mass, such as "
        f"mg/kg or %, and the values are in {unit or 'no stated unit'}.",
    )


def incomplete(settings: Total, unit: str = "") -> tuple[str, ...]:
    """A note where one of two settings that belong together is missing."""
    if settings.depth is not None and is_stock_by_volume(unit):
        return ()
    return tuple(
        f"For a total, give exceedance.total.{missing} too."
        for present, missing in _PAIRS
        if getattr(settings, present) is not None and getattr(settings, missing) is None
    )


def _of_density(unit: Unit) -> Basis | None:
    """Values per area need no setting."""
    if unit.area is None:
        return None
    # 'Mg C/ha' names its own total, in Mg C.
    if unit.dimension == "g/m2" and unit.numerator.isalpha():
        return Basis(unit.size / _GRAMS_IN_A_KILOGRAM, _kilograms(unit.basis), "over the area")
    return Basis(1 / unit.area, _what_is_counted(unit.numerator), "over the area")


def _of_plots(plot_area: float, kind: Kind, unit: str) -> Basis:
    parsed = parse_unit(unit)
    if parsed.denominator or parsed.dimension == "g/g" or "%" in unit or kind.name in ("presence", "classes"):
        raise _refusal("takes a plot's area only for what is counted or weighed in each plot. Remove it.")
    how = f"from plots of {_area_in_words(plot_area)}"
    if parsed.dimension == "g":
        return Basis(parsed.size / _GRAMS_IN_A_KILOGRAM / plot_area, "kg", how, plot_area=plot_area)
    return Basis(1 / plot_area, _what_is_counted(unit), how, plot_area=plot_area)


def _of_soil(settings: Total, unit: str) -> Basis | None:
    """kg/m² = part by mass × depth (m) × bulk density (g/cm³) × 1000."""
    if settings.depth is None or settings.bulk_density is None:
        return None
    parsed = _require(unit, "g/g", "a part by mass, such as mg/kg or %")
    if parsed.basis == "wet":
        raise _refusal(
            f"takes the bulk density of dry soil, and the values are in {unit}, of wet soil. Give them by dry weight."
        )
    factor = 1000 * parsed.size * settings.depth * settings.bulk_density
    # "Dry" is said of the soil, and not of what it holds.
    label = "kg" if parsed.basis == "dry" else _kilograms(parsed.basis)
    how = f"in {settings.depth:g} m of soil {_with_density(settings.bulk_density)}"
    return Basis(factor, label, how, has_one_density=True)


def _with_density(bulk_density: float) -> str:
    return f"with a bulk density of {bulk_density:g} g/cm³, taken as exact"


def _of_stock(unit: str, depth: float, how: str) -> Basis:
    """kg/m² = kg/m³ × depth (m). A gram in a litre is a kilogram in a cubic metre."""
    parsed = parse_unit(unit)
    return Basis(parsed.size * depth, _kilograms(parsed.basis), how)


def _of_water(settings: Total, unit: str) -> Basis | None:
    """kg/m² = concentration (kg/m³) × thickness (m) × porosity."""
    if settings.thickness is None or settings.porosity is None:
        return None
    parsed = _require(unit, "g/l", "a mass in a volume, such as mg/L")
    concentration = parsed.size * (_LITRES_IN_A_CUBIC_METRE / _GRAMS_IN_A_KILOGRAM)
    how = f"dissolved in {settings.thickness:g} m of ground with a porosity of {settings.porosity:g}"
    return Basis(concentration * settings.thickness * settings.porosity, _kilograms(parsed.basis), how)


def _require(unit: str, dimension: str, in_words: str) -> Unit:
    parsed = parse_unit(unit)
    if parsed.dimension != dimension:
        raise _refusal(f"needs {in_words}, and the values are in {unit or 'no stated unit'}. Check data.unit.")
    return parsed


def _refusal(why: str) -> InputError:
    return InputError(f"exceedance.total {why}", [Offer("Do without a total", {"exceedance.total": None})])


def _kilograms(basis: str) -> str:
    return f"kg {basis}".strip()


def _what_is_counted(name: str) -> str:
    return "" if name.lower().strip(".") in _NAMES_OF_A_COUNT else name


def _area_in_words(square_metres: float) -> str:
    if square_metres >= 1e6:
        return f"{square_metres / 1e6:,.10g} km²"
    if square_metres >= 1e4:
        return f"{square_metres / 1e4:,.10g} ha"
    return f"{square_metres:,.10g} m²"
