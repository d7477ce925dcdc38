"""Trends, variogram fits, non-detects, tests and intervals."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from core.errors import InputError
from core.model import inference
from core.model.dependence import dependence_test, likelihood_ratios, power
from core.model.form import Form
from core.model.least_squares import fit_variogram
from core.model.maximise import fit_likelihood
from core.model.observations import Observations
from core.model.posterior import posterior
from core.model.stability import stabilised
from core.model.trend import make_trend, parse_term
from core.model.variogram import Lags
from core.predict.kriging import Kriging, Places
from core.survey.sites import Sites, spacing
from tests.support import covariance, simulated

COLUMNS = {
    "a": np.arange(1.0, 13),
    "b (m)": np.arange(12.0) ** 2 % 7,
    "soil": np.array(["x", "y", "z"] * 4, dtype=object),
}


def trend(*texts, columns=COLUMNS):
    terms = tuple(parse_term(text, lambda name: name if name in columns else None, columns, "trend") for text in texts)
    return make_trend(terms, columns, 12, "trend")


def test_terms_and_their_columns():
    made = trend("log(a)", "soil", "b (m)^2", "log(a):soil")
    assert made.names == ("intercept", "log(a)", "soil[y]", "soil[z]", "b (m)^2", "log(a):soil[y]", "log(a):soil[z]")
    np.testing.assert_allclose(
        (made.matrix(COLUMNS, 12) + made.centre)[4], [1, np.log(5), 1, 0, 4, np.log(5), 0], atol=1e-12
    )
    assert np.isnan(made.matrix(COLUMNS | {"soil": np.array(["new"] * 12, dtype=object)}, 12)).all()


@pytest.mark.parametrize(
    ("texts", "cause"),
    [(["a + 1"], "not a term"), (["__import__('os')"], "not a term"), (["a", "twice"], "'twice' is collinear with 'a'"),
     (["log(soil)"], "holds classes"), (["log(b (m))"], "not defined"), (["same"], "the same at every sample")],
)  # fmt: skip
def test_unusable_terms_are_named(texts, cause):
    with pytest.raises(InputError, match=cause):
        trend(*texts, columns=COLUMNS | {"twice": 2 * COLUMNS["a"] + 1, "same": np.full(12, 0.1)})


def test_iterative_gls_ends_where_both_halves_agree():
    data, lags = simulated(150, 4), Lags(50, 600)
    fit = fit_variogram(data, Form(), lags, iterate=True)
    coefficients = Kriging(fit.covariance, data).coefficients()[0]
    assert fit.converged
    np.testing.assert_allclose(fit.trace[-1].coefficients, coefficients, atol=1e-3)
    residuals = Observations.exact(data.sites, data.values - data.trend @ coefficients, np.ones((150, 1)))
    assert fit_variogram(residuals, Form(), lags).covariance.sill == pytest.approx(fit.covariance.sill, rel=0.01)


def test_scaling_by_class_finds_the_ratio():
    xy = np.random.default_rng(0).uniform(0, 1000, (300, 2))
    data = simulated(
        model=covariance(distance=40.0, scales=np.array([[1, 3.0]])), sites=Sites.at(xy, 0, np.arange(300) % 2)
    )
    scales = fit_variogram(data, Form(), Lags(30, 400), True, scale_by_region=True).covariance.scales[0]
    assert scales[1] / scales[0] == pytest.approx(3, rel=0.2)


def test_a_gaussian_model_without_a_nugget_gives_no_wild_map():
    data = simulated(100, columns=1)
    held = {("nugget", 0): 0.0, ("partial_sill", 0): 1.0, ("range", 0): 300.0}
    fit = stabilised(fit_likelihood(data, Form(("gaussian",), fixed=held)))
    places = Places(Sites.at(np.random.default_rng(1).uniform(0, 1000, (2000, 2))), np.ones((2000, 1)))
    assert np.ptp(Kriging(fit.covariance, data).predict(places).mean) < 2 * np.ptp(data.values)
    assert "nugget was raised" in fit.notes[0]


def test_the_dependence_statistic_is_twice_the_gain_in_likelihood():
    data = simulated(80, 2)
    gain = fit_likelihood(data, Form()).log_likelihood - fit_likelihood(data, Form(())).log_likelihood
    found = dependence_test(data, 199, 0)
    assert found.statistic == pytest.approx(2 * gain, abs=0.02)
    assert found.p_value == 1 / 200


def test_the_dependence_test_holds_its_level_where_chi_squared_does_not():
    data = simulated(60, columns=3)
    nulls = likelihood_ratios(data.sites.xy, data.trend, 5 + 3 * np.random.default_rng(9).standard_normal((60, 4000)))
    assert np.mean(nulls > dependence_test(data, 3999, 0).critical_5) == pytest.approx(0.05, abs=0.015)
    assert np.mean(nulls > stats.chi2.ppf(0.95, 2)) < 0.03


def test_power_grows_with_structure_and_close_pairs_help_at_short_ranges():
    found = power(simulated(60).sites.xy, shapely.box(0, 0, 1000, 1000), 0).schemes
    assert found["your sites"][0, -1] > 0.95 > 0.3 > found["your sites"][-1, -1]
    assert found["grid"][0, 0] < 0.12 < found["grid with close pairs"][0, 0]


def test_profile_intervals_end_where_the_likelihood_has_dropped():
    fit = fit_likelihood(simulated(120, 5, covariance(0.3, 0.7, 80.0)), Form())
    for name, profile in inference.profiles(fit).items():
        for end, is_open in zip(profile.interval, profile.open_ended, strict=True):
            drop = fit.log_likelihood - fit_likelihood(fit.data, Form(fixed={(name, 0): end})).log_likelihood
            assert drop < 1.353 if is_open else drop == pytest.approx(1.353, abs=0.03)


def test_a_term_test_with_a_known_covariance_is_the_wald_test():
    columns = {"u": np.random.default_rng(1).standard_normal(12)}
    made = trend("u", columns=columns)
    data = replace(simulated(12), trend=made.matrix(columns, 12))
    fit = fit_likelihood(data, Form(fixed={("nugget", 0): 0.2, ("partial_sill", 0): 0.8, ("range", 0): 200.0}))
    estimate, spread = Kriging(fit.covariance, data).coefficients()
    assert inference.term_tests(fit, made)["u"].statistic == pytest.approx(estimate[1] ** 2 / spread[1, 1])


@pytest.mark.parametrize("prior", ["scaled", "qian"])
def test_the_posterior_is_the_papers_formula(prior):
    data = simulated(40, 3)
    found, largest = posterior(fit_likelihood(data, Form(("matern",))), prior), spacing(data.sites.xy).largest
    ratios = []
    for node in np.argsort(-found.weights.ravel())[:60:12]:
        i, j, k = np.unravel_index(node, found.weights.shape)
        theta, nu, share = found.distances[i], found.shapes[j], found.shares[k]
        inverse = np.linalg.inv(covariance(share, 1 - share, theta / (2 * np.sqrt(nu)), "matern", nu).among(data.sites))
        information = data.trend.T @ inverse @ data.trend
        residual = data.values - data.trend @ np.linalg.solve(information, data.trend.T @ inverse @ data.values)
        height = (
            np.linalg.slogdet(inverse)[1]
            - np.linalg.slogdet(information)[1]
            - 38 * np.log(residual.T @ inverse @ residual).item()
        )
        scaled = theta / (1 if prior == "qian" else largest)
        ratios.append(
            height / 2
            + np.log(scaled / (1 + scaled) ** 2 * nu / (1 + nu) ** 2 * share * (1 - share) / found.weights[i, j, k])
        )
    assert found.converged
    assert np.ptp(ratios) < 1e-5
