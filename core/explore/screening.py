"""Which covariates explain the pattern: each on its own, and together by stepwise least squares."""

import itertools
from dataclasses import dataclass

import numpy as np
import scipy

from core.arrays import Floats
from core.errors import InputError
from core.model.trend import Factor, TrendTerm, Values, make_trend
from core.model.variogram import Lags, Variograms, variograms
from core.progress import report

ENTER = 0.05
"""A term enters the regression with a p-value under this."""
LEAVE = 0.10
"""A term leaves the regression with a p-value over this."""
LEAST_R_SQUARED = 0.1
_PLAIN_R_SQUARED = 0.3
"""So much is promising whatever the directions say: a peak rests on one lag class of few pairs."""
CAUTION = "These p-values come from ordinary least squares, and are too small where samples are spatially correlated."


@dataclass(frozen=True)
class Candidate:
    """One covariate, judged on its own."""

    name: str
    r_squared: float
    """The adjusted R², so that a covariate with many classes gains nothing by them."""
    match: float
    """The correlation of its sill-index curve with the response's."""
    variograms: Variograms
    promising: bool
    """It predicts well; or it predicts, and its sill index matches the response's or peaks within 30° of it."""


@dataclass(frozen=True)
class SelectionStep:
    """A term that was added or removed, and the regression after it."""

    term: str
    added: bool
    terms: tuple[str, ...]
    r_squared: float
    p_value: float
    variograms: Variograms
    """The variograms of the residuals after the step."""


@dataclass(frozen=True)
class _Regression:
    """A fit by ordinary least squares, with the number of columns in its design."""

    residuals: Floats
    columns: int

    @property
    def squares(self) -> float:
        """The residual sum of squares."""
        return float(self.residuals @ self.residuals)


@dataclass(frozen=True)
class _Move:
    """Adding or removing one term, with the terms and the fit that result, and the term's F test."""

    term: TrendTerm
    terms: tuple[TrendTerm, ...]
    fit: _Regression
    p_value: float
    statistic: float

    @property
    def adds(self) -> bool:
        return self.term in self.terms


def _regress(terms: tuple[TrendTerm, ...], covariates: Values, response: Floats) -> _Regression:
    trend = make_trend(terms, covariates, len(response), "explore.candidates")
    design = trend.matrix(covariates, len(response))
    basis, _ = np.linalg.qr(design)
    return _Regression(residuals=response - basis @ (basis.T @ response), columns=design.shape[1])


def _f_test(small: _Regression, large: _Regression) -> tuple[float, float]:
    """Test a regression against a smaller one within it. Return the p-value and the statistic."""
    extra_columns = large.columns - small.columns
    degrees_left = len(large.residuals) - large.columns
    if extra_columns <= 0 or small.squares <= 1e-20:
        return 1.0, 0.0
    statistic = (small.squares - large.squares) / extra_columns / max(large.squares / degrees_left, 1e-300)
    return float(scipy.stats.f.sf(statistic, extra_columns, degrees_left)), statistic


def _main_effect(name: str) -> TrendTerm:
    return TrendTerm((Factor(name),))


def rank_candidates(xy: Floats, response: Floats, covariates: Values, lags: Lags, seed: int) -> list[Candidate]:
    """Rank the covariates, best first, by R² weighted with the match. A class's curve is that of its class means."""
    fits = {name: _regress((_main_effect(name),), covariates, response) for name in covariates}
    columns = [response]
    for name, values in covariates.items():
        is_class = values.dtype == object
        columns.append(response - fits[name].residuals if is_class else values)
    of_response, *of_covariates = variograms(xy, np.column_stack(columns), lags, seed)
    mean_only = _regress((), covariates, response)

    candidates = []
    for (name, fit), of_covariate in zip(fits.items(), of_covariates, strict=True):
        r_squared = float(1 - fit.squares / (len(response) - fit.columns) / response.var(ddof=1))
        match = _sill_index_correlation(of_response, of_covariate)
        directions_agree = _peaks_align(of_response, of_covariate) or match >= 0.5
        enough = LEAST_R_SQUARED if directions_agree else _PLAIN_R_SQUARED
        promising = False
        if r_squared >= enough:
            p_value, _ = _f_test(mean_only, fit)
            promising = p_value < ENTER
        candidates.append(Candidate(name, r_squared, match=match, variograms=of_covariate, promising=promising))
    return sorted(candidates, key=lambda candidate: -candidate.r_squared * (3 + np.nan_to_num(candidate.match)))


def _sill_index_correlation(first: Variograms, second: Variograms) -> float:
    """Correlate two sill indices over the directions that both have; NaN for under three, or if either is flat."""
    in_both = np.isfinite(first.sill_index + second.sill_index)
    first_index = first.sill_index[in_both]
    second_index = second.sill_index[in_both]
    if in_both.sum() >= 3 and np.ptp(first_index) > 0 and np.ptp(second_index) > 0:
        return float(np.corrcoef(first_index, second_index)[0, 1])
    return np.nan


def _peaks_align(first: Variograms, second: Variograms) -> bool:
    if first.peak is None or second.peak is None:
        return False
    return abs((first.peak - second.peak + 90) % 180 - 90) <= 30


def stepwise(xy: Floats, response: Floats, covariates: Values, lags: Lags, seed: int) -> list[SelectionStep]:
    """Add and remove terms one at a time by F tests, never returning to a set of terms, and list the steps."""
    chosen: tuple[TrendTerm, ...] = ()
    current = _regress(chosen, covariates, response)
    total_squares = current.squares
    visited = {frozenset(chosen)}
    path = []
    while True:
        report("Stepwise regression")
        move = _best_move(_possible_moves(chosen, current, covariates=covariates, response=response, visited=visited))
        if move is None:
            break
        chosen = move.terms
        current = move.fit
        visited.add(frozenset(chosen))
        path.append(move)
    if not path:
        return []

    residuals = np.column_stack([move.fit.residuals for move in path])
    return [
        SelectionStep(
            term=str(move.term),
            added=move.adds,
            terms=tuple(str(term) for term in move.terms),
            r_squared=1 - move.fit.squares / total_squares,
            p_value=move.p_value,
            variograms=of_residuals,
        )
        for move, of_residuals in zip(path, variograms(xy, residuals, lags, seed), strict=True)
    ]


def _movable_terms(chosen: tuple[TrendTerm, ...], covariates: Values) -> list[TrendTerm]:
    """List the terms that may enter or leave. A product may enter once both its factors are in, and holds them in."""
    main_effects = [_main_effect(name) for name in covariates]
    inside = [term for term in main_effects if term in chosen]
    products = [TrendTerm(first.factors + second.factors) for first, second in itertools.combinations(inside, 2)]
    factors_of_products = {factor for term in chosen if len(term.factors) > 1 for factor in term.factors}
    held = [term for term in inside if term.factors[0] in factors_of_products]
    return [term for term in main_effects if term not in held] + products


def _possible_moves(
    chosen: tuple[TrendTerm, ...],
    current: _Regression,
    *,
    covariates: Values,
    response: Floats,
    visited: set[frozenset[TrendTerm]],
) -> list[_Move]:
    moves = []
    for term in _movable_terms(chosen, covariates):
        leaves = term in chosen
        terms = tuple(other for other in chosen if other != term) if leaves else (*chosen, term)
        if frozenset(terms) in visited:
            continue
        try:
            fit = _regress(terms, covariates, response)
        except InputError:  # collinear with the terms that are in, or too many coefficients
            continue
        p_value, statistic = _f_test(fit, current) if leaves else _f_test(current, fit)
        moves.append(_Move(term, terms, fit=fit, p_value=p_value, statistic=statistic))
    return moves


def _best_move(moves: list[_Move]) -> _Move | None:
    """Remove the least significant term that should leave, or else add the most significant that may enter."""
    leaving = [move for move in moves if not move.adds and move.p_value > LEAVE]
    if leaving:
        return max(leaving, key=lambda move: move.p_value)
    entering = [move for move in moves if move.adds and move.p_value < ENTER]
    # The statistic breaks ties where the p-value underflows.
    return min(entering, key=lambda move: (move.p_value, -move.statistic), default=None)
