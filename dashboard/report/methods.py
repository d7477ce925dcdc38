"""A paragraph of methods, written from the choices that the study made, and the works that it cites."""

from collections.abc import Iterator

from core.errors import counted, listing
from core.explore.site_trends import FALSE_DISCOVERIES, LEAST_TIMES
from core.ingest.samples import Samples
from core.ingest.times.periods import spoken
from core.model.fitting.regions import RegionSplit
from core.model.kernels.anisotropy import ShrunkAnisotropy
from core.model.kernels.families import family_title
from core.model.solvers.solver import MOST_EXACT
from core.study.model import transforms
from core.study.model.fitted import Fitted
from core.study.run import Run
from core.version import __version__
from dashboard.findings.covariates import LayerNames
from dashboard.findings.numbers import joined, metres, number, percent
from dashboard.findings.pattern import TRANSFORMS
from dashboard.findings.subject import from_to
from dashboard.findings.volume import depth_words
from dashboard.report import decisions
from dashboard.report.briefing import Briefing

_STATISTICAL = "Journal of the Royal Statistical Society, Series B"
WORKS = {
    "Benjamini and Hochberg, 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a "
    f"practical and powerful approach to multiple testing. {_STATISTICAL}, 57, 289–300.",
    "Box and Cox, 1964": f"Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. {_STATISTICAL}, 26, "
    "211–252.",
    "Cressie, 1993": "Cressie, N. (1993). Statistics for Spatial Data, revised edition. Wiley, New York.",
    "Grafström et al., 2012": "Grafström, A., Lundström, N. L. P. and Schelin, L. (2012). Spatially balanced sampling "
    "through the pivotal method. Biometrics, 68, 514–520.",
    "Diggle et al., 2010": "Diggle, P. J., Menezes, R. and Su, T. (2010). Geostatistical inference under preferential "
    "sampling. Applied Statistics, 59, 191–232.",
    "Hooten et al., 2009": "Hooten, M. B., Wikle, C. K., Sheriff, S. L. and Rushin, J. W. (2009). Optimal "
    "spatio-temporal hybrid sampling designs for ecological monitoring. Journal of Vegetation Science.",
    "Lark, 2012": "Lark, R. M. (2012). Distinguishing spatially correlated random variation in soil from a 'pure "
    "nugget' process. Geoderma.",
    "Mann, 1945": "Mann, H. B. (1945). Nonparametric tests against trend. Econometrica, 13, 245–259.",
    "Marchant et al., 2009": "Marchant, B. P. et al. (2009). Spatial monitoring of a non-stationary soil property: "
    "phosphorus in a Florida water conservation area. European Journal of Soil Science.",
    "Minka, 2001": "Minka, T. P. (2001). Expectation propagation for approximate Bayesian inference. Proceedings of "
    "the Conference on Uncertainty in Artificial Intelligence.",
    "Patterson and Thompson, 1971": "Patterson, H. D. and Thompson, R. (1971). Recovery of inter-block information "
    "when block sizes are unequal. Biometrika, 58, 545–554.",
    "Qian, 1997": "Qian, S. S. (1997). Estimating the area affected by phosphorus runoff in an Everglades wetland: a "
    "comparison of universal kriging and Bayesian kriging. Environmental and Ecological Statistics.",
    "Stevens and Olsen, 2003": "Stevens, D. L. and Olsen, A. R. (2003). Variance estimation for spatially balanced "
    "samples of environmental resources. Environmetrics, 14, 593–610.",
    "Vecchia, 1988": "Vecchia, A. V. (1988). Estimation and model identification for continuous spatial processes. "
    f"{_STATISTICAL}, 50, 297–312.",
}
_REML = "restricted maximum likelihood (Patterson and Thompson, 1971)"
_FITTED_BY = {
    "penalised": f"{_REML} with a weak prior on each parameter",
    "reml": _REML,
    "ml": "maximum likelihood",
    "bayes": "Bayesian integration over a grid (Qian, 1997)",
    "wls": "weighted least squares on the variogram",
    "iterative-gls": "weighted least squares on the variogram, alternated with generalised least squares for the trend",
}
_GOALS = {
    "status": "a map from those sites alone",
    "infill": "the map from the old and the new sites together",
    "change": "the change since the latest survey",
    "static": "the change between two surveys at those sites",
    "threshold": "the map, weighted by the chance that a place is classed wrongly",
}
_KINDS = {"count": "Counts", "zeros": "Zeros", "presence": "Presences and absences", "classes": "Classes"}


def paragraph(briefing: Briefing) -> str:
    """Describe the data, the model and the way to each answer, as a paper's methods would, in paragraphs."""
    run = briefing.run
    sentences = [_data(briefing.samples)]
    if briefing.weighted:
        sentences.append(
            f"Weighted means and shares are Hájek estimates under the design weights in '{briefing.weighted.column}'. "
            "Their intervals rest on the local neighbourhood variance (Stevens and Olsen, 2003), scaled to be unbiased "
            "where there is no pattern. The model below does not use the weights."
        )
    if fitted := _main_model(briefing):
        is_studys = fitted is briefing.fitted
        sentences.append(_transform(run, fitted, is_studys=is_studys))
        sentences += _censoring(run, fitted)
        sentences += _structure(run, fitted, is_studys=is_studys)
        sentences.append(_estimation(run, fitted, is_studys=is_studys))
    version = f"All was computed with Sawgrass {__version__} (seed {run.seed})."
    later = [*decisions.methods(briefing), *_change_and_time(briefing), *_plans(briefing), version]
    return "\n\n".join(filter(None, map(" ".join, (sentences, _maps_and_area(briefing), later))))


def references(words: str) -> list[str]:
    """List the works that the words cite."""
    return [work for cited, work in WORKS.items() if cited in words]


def _data(samples: Samples) -> str:
    words = f"The data were {counted(len(samples), 'sample')}"
    if len(samples.surveys) > 1:
        words += f" from {len(samples.surveys)} surveys"
    if samples.non_detect.any():
        words += f", of which {int(samples.non_detect.sum()):,} were non-detects"
    return f"{words}."


def _main_model(briefing: Briefing) -> Fitted | None:
    """The study's model; or, where it has none, that of its time series, its change or its design."""
    if briefing.fitted:
        return briefing.fitted
    if briefing.time:
        return briefing.time.course.fitted
    if briefing.change:
        return briefing.change.changed.fitted
    return briefing.design.plan.problem.fitted if briefing.design else None


def _transform(run: Run, fitted: Fitted, *, is_studys: bool) -> str:
    transform = fitted.transform
    name = TRANSFORMS[transform.name].lower() if transform.name == "log10" else transform.title
    scale = "their own scale" if transform.name == "none" else f"the {name} scale"
    if transform.shift:
        scale += f" after adding {number(transform.shift, 6)}"
    tried = len(transforms.tried(run)) if is_studys else 0
    if tried > 1:
        scale += f", which gave the best leave-one-out predictive score of {tried} powers (Box and Cox, 1964)"
    words = f"Values were modelled on {scale}."
    if fitted.mixes_transforms:
        words += f" The maps mix the {len(fitted.ensemble.members)} best scales by their weights."
    return words


def _censoring(run: Run, fitted: Fitted) -> Iterator[str]:
    """How values were treated that are known only to lie in an interval."""
    kind = fitted.transform.kind
    has_non_detects = fitted.all_samples.non_detect.any()
    are_halved = run.model.non_detects == "half"
    if has_non_detects and are_halved:
        yield "Non-detects were replaced by half their detection limit."
    if not fitted.intervals.any():
        return
    kinds = []
    if not kind.is_continuous:
        kinds.append(_KINDS.get(kind.name, "Rounded values"))
    if has_non_detects and not are_halved:
        kinds.append("non-detects")
    by_draws = run.model.method in ("bayes", "wls", "iterative-gls")
    how = "by seeded draws within them" if by_draws else "by expectation propagation (Minka, 2001)"
    which = joined(kinds).capitalize() or "Censored values"
    yield f"{which} entered as intervals of a latent Gaussian value, {how}."


def _structure(run: Run, fitted: Fitted, *, is_studys: bool) -> Iterator[str]:
    """The trend and the covariance."""
    terms = fitted.trend_terms
    if run.model.cycle and fitted.uses_history:
        terms.append("a yearly cycle")
    trend = f"a trend in {listing(terms, 20)}" if terms else "a constant mean"
    families = [family_title(name) if name in ("matern", "gaussian") else name for name in fitted.families]
    covariance = f"{' plus '.join(families)} covariance with a nugget"
    anisotropy = fitted.covariance.anisotropy
    if anisotropy:
        covariance = f"anisotropic {covariance}"
    yield f"A linear mixed model was fitted with {trend}, and {covariance if families else 'independent errors'}."
    if isinstance(anisotropy, ShrunkAnisotropy):
        yield "The anisotropy was estimated under a prior centred on none."
    if names := fitted.shrunk_covariates:
        yield (
            f"The covariates ({LayerNames.of(run).listed(names, most=40)}) entered as random effects, without "
            "selection: numbers as polynomials of their ranks up to the cubic, and classes as indicators, shrunk by "
            "variances that were estimated with the other parameters."
        )
    if fitted.uses_history:
        yield "All surveys were fitted together, with a lasting pattern, a drifting one and a level for each survey."
    elif fitted.survey and is_studys:
        yield f"The survey of {spoken(fitted.survey)} was fitted alone."
    if events := len(fitted.ensemble.best.events):
        yield f"A local term in the trend took the maps through {counted(events, 'surprising result')}."
    if fitted.ensemble.best.covariate_error:
        yield "The error of the kriged covariates entered the maps and their validation."
    if isinstance(fitted.scaled_by, RegionSplit):
        yield f"The variance differed between two regions of {fitted.scaled_by.name} (Marchant et al., 2009)."
    elif fitted.scaled_by is not None:
        yield f"The variance differed among the classes of {fitted.scaled_by.name}."


def _estimation(run: Run, fitted: Fitted, *, is_studys: bool) -> str:
    settings = run.model
    if not is_studys:
        method = "penalised" if fitted.uses_history else "reml"
    elif settings.method == "bayes" and not fitted.posterior:
        method = "reml"
    else:
        method = settings.method
    words = f"Its parameters were estimated by {_FITTED_BY[method]}"
    if fitted.held:
        words += f", with {listing(sorted(name.replace('_', ' ') for name in fitted.held))} held fixed"
    is_approximate = len(fitted.all_samples) > MOST_EXACT if settings.approximate is None else settings.approximate
    if is_approximate:
        words += ", each sample conditioned on its nearest neighbours (Vecchia, 1988)"
    return f"{words}."


def _maps_and_area(briefing: Briefing) -> Iterator[str]:
    if briefing.study.dependence:
        yield "Spatial dependence was tested against a pure nugget by a simulated likelihood ratio (Lark, 2012)."
    if briefing.map:
        targets = briefing.map.targets
        where = f"a grid of {metres(targets.grid.cell)}" if targets.is_area and targets.grid else "the target points"
        if targets.depths:
            where += f", in {counted(len(targets.depths.layers), 'layer')} {depth_words(targets.depths.layers)}"
            yield "Each sample stood at the middle of its interval, and the covariance had its own range in depth."
        yield f"Maps were made by kriging (Cressie, 1993) on {where}."
        if briefing.map.shifts is not None:
            yield (
                "They allow for preferential sampling, with the sites' places as a Cox process whose intensity may "
                "follow the values (Diggle et al., 2010)."
            )
    if briefing.model:
        coverage = percent(briefing.model.validation.errors.summary()["coverage_90"])
        left_out = "one" if briefing.samples.top is None else "one-hole"
        yield f"In leave-{left_out}-out cross-validation, the 90% prediction intervals held {coverage} of the samples."
        cut = briefing.model.covariates.error_cut
        if cut is not None:
            yield f"With each place left out, the error was {1 - cut:.0%} of that of a model without the covariates."
    area = briefing.area
    if area is None:
        return
    if area.anchored:
        yield "The maps' values were moved, in their order, to correct each share by the leave-one-out errors."
    state = area.subject.state(area.threshold, area.side)
    size = "volume" if area.ground == "volume" else "area"
    yield f"The {size} where {area.subject.quantity} is {state} is the sum of {size} times probability."
    if count := briefing.run.exceedance.simulations:
        if area.fitted.allows_for_estimation:
            allowance = "allow for the uncertainty of the parameters"
        else:
            allowance = "take the parameters as known"
        yield f"Intervals and means come from {count:,} conditional simulations (Qian, 1997), which {allowance}."


def _change_and_time(briefing: Briefing) -> Iterator[str]:
    if briefing.change:
        changed = briefing.change.changed
        pair = "a coregionalised model of the two surveys (Marchant et al., 2009)"
        model = "the model of all surveys" if changed.fitted.uses_history else pair
        yield f"The change from {from_to(changed.surveys)} comes from joint simulations under {model}."
    rows = briefing.overview.rows if briefing.overview else ()
    trends = [row.readings.trends for row in rows if row.readings]
    if briefing.time:
        yield "The course through time comes from joint simulations of all surveys, with a least-squares slope in each."
        trends.append(briefing.time.trends)
    if any(tested.sites for tested in trends):
        yield (
            f"Sites sampled at least {LEAST_TIMES} times were tested by the Mann–Kendall test (Mann, 1945), with the "
            f"false discovery rate held to {FALSE_DISCOVERIES:.0%} (Benjamini and Hochberg, 1995)."
        )
    if briefing.overview:
        yield "Each of the other analytes was given a model of its own."


def _plans(briefing: Briefing) -> Iterator[str]:
    design = briefing.design
    if design and design.plan.optimised:
        error = "variance" if briefing.run.design.criterion == "variance" else "standard deviation"
        yield (
            f"The next {len(design.plan.xy):,} sites were placed by simulated annealing, to minimise the mean "
            f"kriging {error} of {_GOALS[design.goal]} (Marchant et al., 2009)."
        )
    if briefing.balanced:
        yield "The next survey's sites were drawn by the local pivotal method (Grafström et al., 2012)."
    if briefing.roving:
        yield "Roving plots were chosen with a Kalman filter of a first-order autoregression (Hooten et al., 2009)."
