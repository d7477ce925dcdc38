"""A model with all that its variogram chart shows."""

from dataclasses import dataclass

from core.errors import InputError
from core.explore.model_band import ModelBands
from core.model.kernels.covariance import Covariance
from core.model.variogram import Variograms
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.model.pinned import PinnedComparison, pinned_comparison
from core.study.model.residual_variogram import residual_bands, residual_variograms
from core.study.run import Run
from core.study.schema import plain

BY_HAND = ("nugget", "partial_sill", "range")
_DIRECTION = ("angle", "ratio")


@dataclass(frozen=True)
class FittedVariogram:
    """The study's model, the variograms that it was fitted to, and the models that it is compared with."""

    fitted: Fitted
    free: Fitted
    """The model that would be fitted with none of `BY_HAND` held."""
    variograms: Variograms
    bands: ModelBands
    comparison: PinnedComparison | None
    pinned_refusal: str
    """Why a pinned model has no comparison."""

    @property
    def is_held(self) -> bool:
        """Whether any of `BY_HAND` is set by hand."""
        return not self.fitted.held.isdisjoint(BY_HAND)

    @property
    def pinned_covariance(self) -> Covariance | None:
        """That of the pinned model, if it is another one on the same scale."""
        comparison = self.comparison
        if comparison is None or comparison.is_same_model or not comparison.shares_transform:
            return None
        return comparison.pinned.fitted.covariance


def held_together(run: Run) -> tuple[str, ...]:
    """A range is along an axis, so an automatic direction is held with the three parameters, and freed with them."""
    holds_a_range = run.model.fixed.range is not None
    return BY_HAND + _DIRECTION if run.model.anisotropy == "auto" and holds_a_range else BY_HAND


def fitted_variogram(run: Run) -> FittedVariogram:
    """Fit the study's model; again freely, if some of its parameters are held; and the pinned one, if there is one."""
    fitted = model.fitted(run)
    free = fitted
    if plain(run.model.fixed):
        free = model.as_asked(run.under(run.specification.releasing(held_together(run))))
    comparison = None
    pinned_refusal = ""
    try:
        comparison = pinned_comparison(run)
    except InputError as error:
        pinned_refusal = str(error)
    return FittedVariogram(
        fitted,
        free,
        variograms=residual_variograms(run, fitted),
        bands=residual_bands(run, fitted),
        comparison=comparison,
        pinned_refusal=pinned_refusal,
    )
