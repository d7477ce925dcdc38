"""A pinned model: earlier settings, fitted to today's samples and set beside the study's own model."""

from dataclasses import dataclass, fields, replace

import numpy as np

from core.errors import InputError
from core.predict.validation import Errors
from core.settings.analysis import Model
from core.study.model import checks
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.model.specification import Specification
from core.study.run import Run
from core.study.schema import plain
from core.study.study import Study

_OF_THE_TRANSFORM = ("transform", "shift", "power")


@dataclass(frozen=True, eq=False)
class Judged:
    """A model with its errors of cross-validation."""

    fitted: Fitted
    errors: Errors

    @property
    def mean_absolute_error(self) -> float:
        """In the data's unit, so that it compares across transforms."""
        known = np.isfinite(self.errors.error)
        observed = self.errors.observed[known]
        predicted = observed - self.errors.error[known]
        inverse = self.fitted.transform.inverse
        return float(np.mean(np.abs(inverse(observed) - inverse(predicted))))

    @property
    def coverage(self) -> float:
        """The share of the samples inside their 90% intervals."""
        return self.errors.summary()["coverage_90"]


@dataclass(frozen=True, eq=False)
class PinnedComparison:
    """The study's model beside the pinned one."""

    current: Judged
    pinned: Judged

    @property
    def is_same_model(self) -> bool:
        return self.current.fitted.fit is self.pinned.fitted.fit

    @property
    def shares_transform(self) -> bool:
        """Whether the two are on one scale, so that their curves and their root mean squared errors compare."""
        return self.current.fitted.transform.settings == self.pinned.fitted.transform.settings

    @property
    def error_ratio(self) -> float:
        """The current model's error over the pinned one's: on their common scale, or else in the data's unit."""
        if self.shares_transform:
            return self.current.errors.rmse / self.pinned.errors.rmse
        return self.current.mean_absolute_error / (self.pinned.mean_absolute_error or np.nan)


def pinning(study: Study) -> dict[str, object]:
    """The edit that pins the study's model."""
    data = plain(study.data)
    of_transform = {key: data[key] for key in _OF_THE_TRANSFORM if key in data}
    return {"pinned": plain(study.model_settings) | of_transform}


def pinned_comparison(run: Run) -> PinnedComparison | None:
    """Fit and validate the pinned model, for the survey that the run maps. None if no model is pinned."""
    if run.study.pinned is None:
        return None
    current = _judged(run)
    try:
        pinned = _judged(run.under(_pinned_specification(run.study).mapping(run.specification.survey)))
    except InputError as error:
        raise InputError(f"The pinned model cannot be fitted to these samples. {error}") from None
    return PinnedComparison(current, pinned)


def _pinned_specification(study: Study) -> Specification:
    settings = Model(**{key.name: getattr(study.pinned, key.name) for key in fields(Model)})
    data = replace(study.data, **{key: getattr(study.pinned, key) for key in _OF_THE_TRANSFORM})
    return Specification.of(replace(study, model=settings, data=data))


def _judged(run: Run) -> Judged:
    fitted = model.fitted(run)
    return Judged(fitted, checks.validation(run, fitted).errors)
