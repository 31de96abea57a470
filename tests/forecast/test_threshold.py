"""The cheap bounds that settle most planets enclose the exact significance."""

import math

import numpy as np
import pytest
from cases import CLOSE_IN, errors, observed, x_array
from pytest import approx

from inlifesim_nb.forecast.planet_batch import PlanetBatch
from inlifesim_nb.forecast.threshold import batch_reaches_threshold, reaches_threshold, tail_bounds

MIXED_SPECTRA = {"perturbations.amplitude.slope": 0, "perturbations.phase.slope": 2}
LINES = {
    "perturbations.amplitude.lines": [{"frequency": "0.3 mHz", "rms": 0.001}],
    "perturbations.phase.lines": [{"frequency": "0.35 mHz", "rms": "1 nm"}],
}


@pytest.mark.parametrize("waveband", [False, True])
@pytest.mark.parametrize(
    "changes",
    [
        {"observation.rotations": 4, "observation.exposure": "2160 s"},
        {"array.layout": "linear", **MIXED_SPECTRA},
        {"array.layout": "kernel-5", **LINES},
        {**x_array(0.003), **CLOSE_IN},
        {**x_array(0.003), **CLOSE_IN, **MIXED_SPECTRA},
    ],
)
def test_the_distribution_has_the_budgets_variance_and_lies_within_its_bounds(changes, waveband):
    forecast = observed(changes, waveband)
    noise_model = forecast.noise_model
    distribution = forecast.exact_significance().null_distribution
    filters = forecast.matched_filters.correlated
    variances = filters.variances.of(0)
    quadratic_variance = distribution.multiplicities @ distribution.eigenvalues**2 / 2
    assert distribution.variance == approx(variances.total, rel=1e-8, abs=0)
    assert quadratic_variance == approx(variances.second_order, rel=1e-8, abs=0)

    share = noise_model.route.largest_share()
    if noise_model.leak.is_conjugate:
        share = min(share, noise_model.largest_product(filters, 0, 1) ** 2 / variances.second_order)
        assert distribution.eigenvalues.max() ** 2 <= share * variances.second_order
    bounds = tail_bounds(noise_model)
    for t in (3, 7, 15):
        low = bounds.heaviest(variances, share).significance(t)
        high = bounds.lightest(variances, share).significance(t)
        assert low <= distribution.significance(t * math.sqrt(distribution.variance)) <= high


@pytest.mark.parametrize(
    "changes",
    [{}, LINES, {"perturbations.phase.chromatic": {"share": 0.2}}],
    ids=["periodic", "continuous", "chromatic"],
)
def test_the_fast_tests_of_a_batch_change_no_detection(changes):
    scenario = {**CLOSE_IN, **errors(0.003), "spectrograph.resolution": 3, **changes}
    forecast = observed(scenario, waveband=True)
    noise_model = forecast.noise_model
    ones = np.ones(24)
    planets = PlanetBatch(
        separation=forecast.setup.planet.separation * ones,
        zodi=ones,
        dilution=np.geomspace(1e-21, 1e-19, ones.size),
        temperature=255 * ones,
    )
    evaluator = noise_model.batch_evaluator(is_compiled=True)
    statistics = planets.evaluate(evaluator, noise_model, ["correlated"], ["harmonics"])
    filters = statistics.filter("correlated")

    one_by_one = reaches_threshold(noise_model, filters, planets.zodi, 7)
    batch = batch_reaches_threshold(noise_model, evaluator, filters, "correlated", planets, 7)
    assert 0 < one_by_one.detected.sum() < np.sum(filters.statistic >= 7)
    assert list(batch.detected) == list(one_by_one.detected)
