"""REML and ML: the search for the highest likelihood."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import optimize

from core.arrays import Floats
from core.errors import InputError
from core.model import starts
from core.model.covariance import Covariance
from core.model.fit import Fit
from core.model.likelihood import Evaluation, Likelihood
from core.model.observations import Observations, estimable
from core.model.parameters import Form, Space, Values, covariance_from, values_of
from core.model.scoring import climb_by_scoring
from core.progress import report

_SINGULAR = 1e12
_PILOT_SAMPLES = 700


def fit_likelihood(
    data: Observations,
    form: Form,
    restricted: bool = True,
    mean_columns: int | None = None,
    near: Iterable[Covariance] = (),
) -> Fit:
    """The maximum over the form's free parameters. With `near`, only the peaks near those covariances are climbed."""
    search = Search(Likelihood(data, restricted, mean_columns), form)
    return search.best([values_of(covariance) for covariance in near] or search.starts())


class Search:
    def __init__(self, likelihood: Likelihood, form: Form) -> None:
        self.likelihood, self.form = likelihood, form
        self.space = Space(form, likelihood.data)
        if self.space.variances.min() <= 1e-20 * np.mean(likelihood.data.values**2):
            raise InputError("The trend reproduces every value exactly. Remove the term that repeats the value.")

    def starts(self) -> list[Values]:
        """A richer form starts from the fit of the next simpler one, and so never ends below it."""
        form, space = self.form, self.space
        if not space.axes or not form.families:
            return [starts.candidate(space, space.spacing.typical, 0.99)]
        if self.likelihood.data.approximate:
            return [values_of(fit_likelihood(estimable(self.likelihood.data.patches(_PILOT_SAMPLES)), form).covariance)]
        if form.anisotropic and ("angle", 0) not in form.fixed:
            return starts.with_anisotropy(space, self._simpler(anisotropic=False), self.score)
        if len(form.families) == 2:
            return starts.with_second_structure(space, self._simpler(families=form.families[:1]), self.score)
        return starts.scan(space, self.score, thorough=len(self.likelihood.data) <= 500)

    def _simpler(self, **changes: object) -> Covariance:
        form = replace(self.form, **changes)  # type: ignore[arg-type]
        if len(form.families) == 1:
            form = replace(form, fixed={key: value for key, value in form.fixed.items() if "second" not in key[0]})
        search = Search(self.likelihood, form)
        return search.best(search.starts()).covariance

    def score(self, values: Values) -> tuple[float, Values]:
        report("Fitting the model")
        covariance = self.space.covariance(self.space.position(values))
        try:
            found = self.likelihood(covariance, profile=self.form.scale_free)
        except np.linalg.LinAlgError:
            return -_SINGULAR, values
        return found.log_likelihood, values_of(covariance.times(found.factor))

    def best(self, candidates: list[Values]) -> Fit:
        fit = max((self.climb(values) for values in candidates), key=lambda fit: fit.log_likelihood)
        return self._in_order(self._pure_nugget(fit) or fit)

    def climb(self, values: Values, tolerance: float = 1e-3) -> Fit:
        """To the nearest peak. With an exact likelihood, no component of its gradient there exceeds `tolerance`."""
        space, position = self.space, self.space.position(values)
        if not space.axes:
            found, converged = self._at(position), True
        elif self.likelihood.data.approximate:
            position, found, converged = climb_by_scoring(self._at, position, np.array(space.bounds))
        else:
            position, found, converged = self._climb_by_gradient(position, tolerance)
        covariance, height = space.covariance(position).times(found.factor), found.log_likelihood
        limits, restricted = space.at_limit(position), self.likelihood.restricted
        return Fit(self.likelihood.data, self.form, covariance, height, space.count, restricted, limits, converged)

    def _at(self, position: Floats, gradient: bool = False) -> Evaluation:
        report("Fitting the model")
        try:
            return self.likelihood(self.space.covariance(position), self.space.profiled, gradient)
        except np.linalg.LinAlgError:
            return Evaluation(-np.inf, 1.0, terms=np.zeros(len(self.likelihood.data)))

    def _climb_by_gradient(self, position: Floats, tolerance: float) -> tuple[Floats, Evaluation, bool]:
        # In a box the first step is the whole gradient; dividing by √n keeps it near the start.
        best, size = Evaluation(-np.inf, 1.0), np.sqrt(len(self.likelihood.data))

        def objective(x: Floats) -> tuple[float, Floats]:
            nonlocal best, position
            found = self._at(x, gradient=True)
            if found.gradient is None:
                return _SINGULAR, np.zeros(len(x))
            if found.log_likelihood > best.log_likelihood:
                best, position = found, x.copy()
            return -found.log_likelihood / size, -self.space.gradient(x, found.gradient) / size

        options = {"gtol": tolerance / size, "ftol": 1e-12, "maxiter": 300, "maxcor": 20}
        for _ in range(5):
            before = best.log_likelihood
            result = optimize.minimize(
                objective, position, jac=True, method="L-BFGS-B", bounds=self.space.bounds, options=options
            )
            # Against a bound its memory of the curvature can stall it short of the peak; a fresh start goes on.
            if "GRADIENT" in result.message or best.log_likelihood - before < tolerance / 100:
                break
        return position, best, result.status != 1

    def _pure_nugget(self, fit: Fit) -> Fit | None:
        """Where no structure beats a pure nugget, its range is arbitrary: report a partial sill of 0 instead."""
        if not self.space.profiled or self.form.regions or {"nugget", "nugget_share"} & {k[0] for k in self.form.fixed}:
            return None
        values = values_of(fit.covariance) | {
            ("nugget", 0): 1.0,
            ("partial_sill", 0): 0.0,
            ("second_partial_sill", 0): 0.0,
        }
        if ("range", 0) not in self.form.fixed:
            values["range", 0] = self.space.spacing.typical
        flat = self.likelihood(Covariance(np.ones((1, 1))), profile=True)
        if flat.log_likelihood < fit.log_likelihood - 1e-4:
            return None
        covariance = covariance_from(values, self.form, 1).times(flat.factor)
        return replace(fit, covariance=covariance, log_likelihood=flat.log_likelihood, at_limit=("partial_sill",))

    def _in_order(self, fit: Fit) -> Fit:
        """Of two interchangeable structures, the shorter comes first."""
        structures = fit.covariance.structures
        interchangeable = len(structures) == 2 and structures[0].family == structures[1].family and not self.form.fixed
        if not interchangeable or structures[0].range <= structures[1].range:
            return fit
        swap = {"range": "second_range", "partial_sill": "second_partial_sill"}
        swap |= {second: first for first, second in swap.items()}
        covariance = replace(fit.covariance, structures=structures[::-1])
        return replace(fit, covariance=covariance, at_limit=tuple(swap.get(name, name) for name in fit.at_limit))
