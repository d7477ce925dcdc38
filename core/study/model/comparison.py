"""Rival covariances side by side, and the choice among them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from core.model.diagnostics.inference import RatioTest, ratio_test
from core.model.fitting.fit import Fit
from core.model.fitting.least_squares import VariogramFit
from core.model.kernels.families import FAMILIES, family_title
from core.numerals import numeral
from core.predict.ensemble.member import Member
from core.predict.validation import Errors
from core.progress import step
from core.settings.analysis import Fixed
from core.study.model import stage as model
from core.study.model.specification import CovarianceChoice, Specification
from core.study.run import Run

_NO_REAL_DIFFERENCE = 2.0
"""In AIC."""
_NO_TREND = "Exponential, no trend"
_ONLY_FLAT = ("Circular", "Two exponentials")


@dataclass(frozen=True)
class Comparison:
    """Each mapping is by the rival's title, the plainest first."""

    fits: Mapping[str, Fit]
    errors: Mapping[str, Errors]
    edits: Mapping[str, Mapping[str, object]]
    """The changes to the study that make a rival its model."""
    current: str | None
    """The rival that has the study's own covariance, if one has."""
    choice: str
    reason: str
    stable_against_exponential: RatioTest | None

    def is_comparable(self, title: str) -> bool:
        """Restricted likelihoods under different trends are likelihoods of different data."""
        return title != _NO_TREND or not self.fits[title].restricted


def score(fit: Fit) -> float:
    """Lower is better: the weighted error of a fit to the variogram, and otherwise AIC."""
    return fit.weighted_error if isinstance(fit, VariogramFit) else fit.aic


def _rivals(specification: Specification) -> dict[str, Specification]:
    """Every family under the same trend and method, and the exponential with one thing changed at a time."""
    plain = CovarianceChoice(anisotropy="auto" if specification.covariance.anisotropy == "auto" else False)
    choices = {family_title(family): replace(plain, family=family) for family in (*FAMILIES, "nugget")}
    if plain.anisotropy_under(specification.estimator.method):
        choices["Exponential, isotropic"] = CovarianceChoice()
    elif not specification.estimator.follows_variogram:  # errors over other lag classes would not compare
        choices["Exponential, anisotropic"] = CovarianceChoice(anisotropy=True)
    choices["Two exponentials"] = replace(plain, second="exponential")
    rivals = {title: specification.with_covariance(choice) for title, choice in choices.items()}
    if specification.trend:
        rivals[_NO_TREND] = replace(rivals["Exponential"], trend=())
    return rivals


def compare_models(run: Run) -> Comparison:
    """The rivals of the run's model, all under its transform."""
    specification = run.specification
    transform = model.model_inputs(run).transform
    rivals = _rivals(specification)
    if model.model_inputs(run).data.sites.has_depth:
        rivals = {title: rival for title, rival in rivals.items() if title not in _ONLY_FLAT}
    fits = {}
    errors = {}
    for number, (title, rival) in enumerate(rivals.items()):
        with step(f"Fitting the rivals: {title}", number / len(rivals)):
            fitted = model.as_asked(run.under(rival.with_transform(transform)))
            fits[title] = fitted.fit
            errors[title] = run.cache(Member.leave_one_out, fitted.ensemble.best)
    choice, reason = _choose(fits, is_dependent=model.dependence(run).significant)
    shape_test = None
    if not specification.estimator.follows_variogram:
        shape_test = ratio_test(fits["Stable"].log_likelihood, fits["Exponential"].log_likelihood, 1)
    unheld = replace(specification.covariance, fixed=Fixed())
    return Comparison(
        fits=fits,
        errors=errors,
        edits={title: specification.edits_to(rival) for title, rival in rivals.items()},
        current=next((title for title, rival in rivals.items() if rival.covariance == unheld), None),
        choice=choice,
        reason=reason,
        stable_against_exponential=shape_test,
    )


def _choose(fits: Mapping[str, Fit], *, is_dependent: bool) -> tuple[str, str]:
    """The title of the best rival, and why it is."""
    if not is_dependent:
        return "Pure nugget", "The test finds no spatial dependence, so a family would add nothing."
    scores = {title: score(fit) for title, fit in fits.items() if title != _NO_TREND and fit.model.families}
    if isinstance(fits["Exponential"], VariogramFit):
        choice = min((title for title in scores if fits[title].parameters <= 3), key=scores.__getitem__)
        return (
            choice,
            f"Of the three-parameter families it has the smallest weighted error, {numeral(scores[choice], 3)}.",
        )
    best = min(scores, key=scores.__getitem__)
    close = [title for title in scores if scores[title] <= scores[best] + _NO_REAL_DIFFERENCE]
    choice = min(close, key=lambda title: fits[title].parameters)
    if choice == best:
        return choice, f"It has the lowest AIC, {scores[best]:.1f}."
    return choice, (
        f"Its AIC ({scores[choice]:.1f}) is within 2 of the lowest ({scores[best]:.1f}, {best}), which is no real "
        "difference, and it is the plainest of the models that close."
    )
