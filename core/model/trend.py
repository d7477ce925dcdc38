"""Trend terms and their design matrix. Terms are matched against column names, never evaluated."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Objects
from core.errors import InputError, Offer, listing, suggestion
from core.io.notation.names import fold, levels
from core.numerals import numeral

Values = Mapping[str, Objects]
INTERCEPT = "intercept"
_SPELLINGS = {"log": r"log ?\((.+)\)", "sqrt": r"sqrt ?\((.+)\)", "square": r"(.+?) ?\^ ?2"}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "": np.asarray,
    "log": np.log,
    "sqrt": np.sqrt,
    "square": np.square,
}


@dataclass(frozen=True)
class Factor:
    """A column, or its "log", "sqrt" or "square"."""

    column: str
    function: str = ""

    def __str__(self) -> str:
        if self.function == "square":
            return f"{self.column}^2"
        return f"{self.function}({self.column})" if self.function else self.column


@dataclass(frozen=True)
class TrendTerm:
    """A product of factors."""

    factors: tuple[Factor, ...]

    def __str__(self) -> str:
        return ":".join(map(str, self.factors))


def parse_term(text: str, find: Callable[[str], str | None], known: Iterable[str], setting: str) -> TrendTerm:
    """Reads a term such as "log(a):b". `find` gives the column that a name means, or None."""
    whole = _parse_factor(text, find)
    if whole:
        return TrendTerm((whole,))
    factors = []
    for piece in text.split(":"):
        factor = _parse_factor(piece, find)
        if factor is None:
            name = re.sub(r"^(?:log|sqrt) ?\((.*)\)$| ?\^ ?2$", r"\1", piece.strip())
            raise InputError(
                f"{setting}: '{text}' is not a term of known columns. A term is a column, log(c), sqrt(c), c^2, or "
                f"a product a:b of those. {suggestion(name, known)}"
            )
        factors.append(factor)
    return TrendTerm(tuple(factors))


def _parse_factor(text: str, find: Callable[[str], str | None]) -> Factor | None:
    column = find(text.strip())
    if column:
        return Factor(column)
    for function, pattern in _SPELLINGS.items():
        match = re.fullmatch(pattern, text.strip())
        column = find(match[1].strip()) if match else None
        if column:
            return Factor(column, function)
    return None


def columns_of(terms: Iterable[TrendTerm]) -> tuple[str, ...]:
    """The columns that the terms read, each once."""
    return tuple(dict.fromkeys(factor.column for term in terms for factor in term.factors))


@dataclass(frozen=True)
class Trend:
    """Makes the design matrix M of some terms.

    The columns are centred, which leaves the model and its likelihood as they are and keeps x² well conditioned.
    """

    terms: tuple[TrendTerm, ...]
    classes: Mapping[str, tuple[str, ...]]
    names: tuple[str, ...]
    owners: tuple[int, ...]
    """For each column, the number of its term; −1 for the intercept."""
    centre: Floats

    def matrix(self, values: Values, rows: int) -> Floats:
        """The (rows, p) matrix, with NaN in rows that have a missing value or a class that was never sampled."""
        return _raw_matrix(self.terms, self.classes, values, rows=rows)[0] - self.centre

    def uncentre(self) -> Floats:
        """The matrix that turns coefficients of the centred columns into those of the user's."""
        change = np.eye(len(self.names))
        change[0] -= self.centre
        return change


def make_trend(terms: tuple[TrendTerm, ...], values: Values, rows: int, setting: str) -> Trend:
    """The trend as the samples define it. Refuses terms that the samples cannot tell apart."""
    classes = {name: levels(values[name]) for name in columns_of(terms) if values[name].dtype == object}

    def refuse(term: TrendTerm, why: str) -> InputError:
        others = [str(other) for other in terms if other is not term]
        return InputError(f"{setting}: '{term}' {why}", [Offer(f"Remove {term}", {setting: others})])

    for term in terms:
        for factor in term.factors:
            fault = _fault_of(factor, values[factor.column], classes.get(factor.column))
            if fault:
                raise refuse(term, fault)
    matrix, names, owners = _raw_matrix(terms, classes, values, rows=rows)
    if rows < len(names) + 4:
        raise refuse(terms[-1], f"brings the trend to {len(names)} coefficients, too many for {rows} samples.")
    centre = np.concatenate([[0.0], matrix[:, 1:].mean(axis=0)])
    size = np.linalg.norm(matrix - centre, axis=0)
    constant = size <= 1e-13 * np.linalg.norm(matrix, axis=0)
    if constant.any():
        first = int(np.argmax(constant))
        raise refuse(terms[owners[first]], f"has no effect: {names[first]} is the same at every sample. Remove it.")
    triangle = np.linalg.qr((matrix - centre) / size)[1]
    repeated = np.abs(np.diag(triangle)) < 1e-8
    if repeated.any():
        first = int(np.argmax(repeated))
        share = np.abs(np.linalg.solve(triangle[:first, :first], triangle[:first, first]))
        partners = dict.fromkeys(f"'{terms[owners[i]]}'" for i in range(1, first) if share[i] > 1e-6)
        raise refuse(terms[owners[first]], f"is collinear with {listing(partners)}, so adds nothing. Remove one.")
    return Trend(terms, classes, names=names, owners=owners, centre=centre)


def _fault_of(factor: Factor, column: Objects, classes: tuple[str, ...] | None) -> str | None:
    """Why the samples' column cannot give this factor, if it cannot."""
    if classes is not None:
        if factor.function:
            return f"needs numbers, and '{factor.column}' holds classes. Use it as it is."
        if not 2 <= len(classes) <= len(column) / 2:
            return f"has {len(classes)} classes in {len(column)} samples. Remove it."
    elif factor.function in ("log", "sqrt"):
        least = column.min()
        if least < 0 or (factor.function == "log" and not column.all()):
            remedy = "Use sqrt instead." if least == 0 else "Use the column as it is."
            return f"is not defined where '{factor.column}' is {numeral(least)}. {remedy}"
    return None


def _raw_matrix(
    terms: tuple[TrendTerm, ...], classes: Mapping[str, tuple[str, ...]], values: Values, rows: int
) -> tuple[Floats, tuple[str, ...], tuple[int, ...]]:
    """The matrix before centring, with each column's name and the number of its term."""
    present: set[frozenset[Factor]] = {frozenset(term.factors) for term in terms} | {frozenset()}
    columns = [np.ones(rows)]
    names = [INTERCEPT]
    owners = [-1]
    for number, term in enumerate(terms):
        parts = []
        only_classes = all(factor.column in classes for factor in term.factors)
        for factor in term.factors:
            column = values[factor.column]
            if factor.column in classes:
                # As in R, the first class is left out where the term without this factor stands for it.
                indicators = _indicators(factor.column, column, classes[factor.column])
                if only_classes or frozenset(term.factors) - {factor} in present:
                    indicators = indicators[1:]
                parts.append(indicators)
            else:
                with np.errstate(divide="ignore", invalid="ignore"):
                    parts.append([(str(factor), _FUNCTIONS[factor.function](column))])
        for combination in itertools.product(*parts):
            names.append(":".join(name for name, _ in combination))
            with np.errstate(invalid="ignore"):
                columns.append(np.prod([column for _, column in combination], axis=0))
            owners.append(number)
    matrix = np.column_stack(columns)
    matrix[~np.isfinite(matrix).all(axis=1)] = np.nan
    return matrix, tuple(names), tuple(owners)


def class_numbers(column: Objects, classes: tuple[str, ...]) -> Floats:
    """Each label's position among the classes, whatever its letter case; NaN for others."""
    position = {fold(name): number for number, name in enumerate(classes)}
    numbers = {label: position.get(fold(label), np.nan) if label is not None else np.nan for label in set(column)}
    return np.array([numbers[label] for label in column], dtype=float)


def _indicators(name: str, column: Objects, classes: tuple[str, ...]) -> list[tuple[str, Floats]]:
    numbers = class_numbers(column, classes)
    return [(f"{name}[{label}]", np.where(np.isnan(numbers), np.nan, numbers == i)) for i, label in enumerate(classes)]
