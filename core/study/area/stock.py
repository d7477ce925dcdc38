"""A soil's stock from each sample's own bulk density and thickness, and the error of one density for all.

Soil that is rich in carbon is light. So the mean of value × density can be far under the product of their means.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.errors import Advice, InputError, Offer
from core.ingest.calculated.formula import written
from core.ingest.samples import LEAST_SAMPLES, Samples
from core.io.notation.names import find, words
from core.io.notation.units import length_named, parse_unit, split_unit
from core.numerals import numeral, typed
from core.study.analytes import choices
from core.study.analytes.formulas import defining
from core.study.data import survey
from core.study.data.calculated import part_samples
from core.study.memo import once_per_run
from core.study.run import Run

_DENSITY = re.compile(
    r"\b(bulk ?dens(ity)?|dry dens(ity)?|soil density|d?bd|bdod|db|rho ?b|densite apparente|densidade? aparente"
    r"|lagerungsdichte|trockenrohdichte|bulkdichtheid)\b|^density$"
)
_THICKNESS = re.compile(
    r"\b(thick(ness)?|(peat|soil|layer|horizon|core) (depth|length)|epaisseur|espesor|machtigkeit|dikte)\b"
)
_DENSEST = 5.0
"""In g/cm³. A column with no unit is in g/cm³ if its median is less, and else in kg/m³."""
_KILOGRAMS_PER_CUBIC_METRE = 1000.0
"""In one g/cm³."""
_MATERIAL_ERROR = 0.1
_PROBE = "stock of the samples"


@dataclass(frozen=True, eq=False)
class Multiplier:
    """A column or an analyte that a stock is multiplied by."""

    name: str
    size: float
    """Of its unit: in kg/m³ for a density, and in metres for a thickness."""


@dataclass(frozen=True, eq=False)
class Stock:
    """What the file has for a stock of the open value."""

    value: Multiplier
    basis: str
    """What the value is expressed as, such as 'as N'."""
    density: Multiplier
    thickness: Multiplier | None


@dataclass(frozen=True)
class OneDensity:
    """How a total with one typed density compares with the samples' own densities."""

    ratio: float
    """mean(value) × the typed density, over mean(value × density), in the mapped survey."""
    warning: str

    @property
    def is_far_off(self) -> bool:
        return abs(self.ratio - 1) > _MATERIAL_ERROR


@once_per_run
def stock_in_file(run: Run) -> Stock | None:
    """The columns for a stock, where the value is a part of the dry mass and the file has bulk densities."""
    name = _value_name(run)
    unit = parse_unit(survey.samples(run).unit)
    if name is None or unit.dimension != "g/g" or unit.basis == "wet":
        return None
    density = next(filter(None, (_density(run, name, other) for other in _named(run, _DENSITY))), None)
    if density is None:
        return None
    thickness = next(filter(None, (_thickness(run, name, other) for other in _named(run, _THICKNESS))), None)
    in_formula = parse_unit(_as_parts(run, name, density.name)[0].unit)
    basis = "" if unit.basis == "dry" else unit.basis
    return Stock(Multiplier(name, in_formula.size), basis, density=density, thickness=thickness)


def stock_offers(run: Run) -> tuple[Offer, ...]:
    """The edits that map the stock itself, sample by sample: to the typed depth, or to each sample's thickness."""
    stock = stock_in_file(run)
    if stock is None or not survey.targets(run).is_area:
        return ()
    density = stock.density.name
    if survey.targets(run).is_volume:
        return (Offer(f"Take the density from {density}", _mapping(run, stock, None)),)
    offers = []
    depth = run.exceedance.total.depth
    if depth is not None or stock.thickness is None:
        metres = typed(depth or 0.1)
        edits = _mapping(run, stock, (metres, 1.0))
        offers.append(Offer(f"Stock in {metres} m, with the density from {density}", edits))
    if stock.thickness is not None:
        edits = _mapping(run, stock, (written(stock.thickness.name), stock.thickness.size))
        offers.append(Offer(f"Stock from {density} and {stock.thickness.name}", edits))
    return tuple(offers)


@once_per_run
def one_density(run: Run) -> OneDensity | None:
    """Hold a typed density against those that the file gives. None where there is no such pair."""
    typed_density = run.exceedance.total.bulk_density
    stock = stock_in_file(run) if typed_density is not None else None
    if stock is None or typed_density is None:
        return None
    values, densities = _as_parts(run, stock.value.name, stock.density.name)
    products = survey.at_all_depths(_probe(run, stock.value.name, stock.density.name))
    mapped = survey.samples(run)
    label = mapped.survey_named(run.model.survey, "model.survey")
    products = products.take(np.isin(products.table.row_lines, mapped.table.row_lines[mapped.survey == label]))
    values = values.take(np.isin(values.table.row_lines, products.table.row_lines))
    if len(products) < LEAST_SAMPLES or products.value.sum() <= 0:
        return None
    in_grams = stock.density.size / _KILOGRAMS_PER_CUBIC_METRE
    ratio = float(values.value.sum() * typed_density / (products.value.sum() * in_grams))
    of_survey = densities.value[densities.survey == label] * in_grams
    difference = f"{abs(ratio - 1):.0%} too {'high' if ratio > 1 else 'low'}"
    if abs(ratio - 1) < 0.005:
        difference = "about right"
    caution = "Do not quote this total. " if abs(ratio - 1) > _MATERIAL_ERROR else ""
    warning = Advice(
        f"{caution}The samples' own densities ({stock.density.name}) run from {numeral(of_survey.min(), 2)} to "
        f"{numeral(of_survey.max(), 2)} g/cm³. At the samples, one density of {typed(typed_density)} makes the stock "
        f"{difference}, and the total's range does not allow for that."
    )
    return OneDensity(ratio, warning.offering(*stock_offers(run)))


def _value_name(run: Run) -> str | None:
    """What a formula calls the open value; None where no formula can be used."""
    data = run.study.data
    if data.survey_columns or data.species or _PROBE in data.calculated:
        return None
    if recipe := survey.open_recipe(run):
        return recipe.name
    if survey.recipes(run).analyte_names:
        return choices.open_name(run)
    return survey.table(run).find(data.value)


def _named(run: Run, pattern: re.Pattern[str]) -> list[str]:
    """The analytes and the columns of numbers whose names match, less their units."""
    names = [*survey.recipes(run).analyte_names, *survey.columns(run).of("value", "number", "depth")]
    return [name for name in names if pattern.search(" ".join(words(split_unit(name[:200])[0])))]


def _probe(run: Run, value: str, other: str) -> Run:
    """The run of value × other."""
    formulas = {**run.study.data.calculated, _PROBE: f"{written(value)} * {written(other)}"}
    with_formula = run.edit({"data.calculated": formulas})
    selecting = survey.recipes(with_formula).selecting(_PROBE)
    edits, _ = choices.swapping(with_formula, selecting, leaving=choices.open_name(run), coming=_PROBE)
    return with_formula.edit(edits)


def _as_parts(run: Run, value: str, other: str) -> list[Samples]:
    """The samples of both, as a formula would take them."""
    probe = _probe(run, value, other)
    recipe = survey.recipes(probe).recipe(_PROBE)
    return [
        part_samples(probe, part, survey.at_all_depths, beside_analytes=recipe.joins_rows)
        for part in recipe.parts.values()
    ]


def _density(run: Run, value: str, name: str) -> Multiplier | None:
    with suppress(InputError):
        survey.at_all_depths(_probe(run, value, name))  # refused if no sample has both
        samples = _as_parts(run, value, name)[-1]
        unit = parse_unit(re.sub(r"(?i)/cc$", "/cm3", samples.unit))
        median = float(np.median(samples.value))
        size = unit.size
        if not samples.unit:
            size = _KILOGRAMS_PER_CUBIC_METRE if median < _DENSEST else 1.0
        is_plausible = 0.01 < median * size / _KILOGRAMS_PER_CUBIC_METRE < _DENSEST
        if name != value and is_plausible and (unit.dimension == "g/l" or not samples.unit):
            return Multiplier(name, size)
    return None


def _thickness(run: Run, value: str, name: str) -> Multiplier | None:
    """A thickness must state its unit, since 30 could be centimetres or inches."""
    with suppress(InputError):
        unit = parse_unit(_as_parts(run, value, name)[-1].unit or length_named(name))
        if unit.dimension == "m":
            return Multiplier(name, unit.size)
    return None


def _mapping(run: Run, stock: Stock, depth: tuple[str, float] | None) -> dict[str, object]:
    """The edits that open the stock: in kg/m², with a depth's term and its unit in metres; or else in kg/m³."""
    terms = [written(stock.value.name), written(stock.density.name)]
    factor = stock.value.size * stock.density.size
    if depth is not None:
        terms.append(depth[0])
        factor *= depth[1]
    formula = " * ".join([*terms, typed(factor)])
    formulas = dict(run.study.data.calculated)
    taken = [*survey.table(run).columns, *survey.recipes(run).analyte_names]
    taken += [name for name, text in formulas.items() if text != formula]
    name = stem = f"{survey.samples(run).name} stock"
    for number in range(2, len(taken) + 3):
        if find(name, taken) is None:
            break
        name = f"{stem} {number}"
    per = "m³" if depth is None else "m²"
    edits = defining(run, name, formula, f"kg/{per} {stock.basis}")
    if depth is not None:
        edits["exceedance.total"] = None
    return edits
