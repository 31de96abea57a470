"""Simulations against the analytic variances and the exact distribution."""

import numpy as np
import pytest
from cases import (
    AS_BUILT,
    BLACKBODY,
    CLOSE_IN,
    assert_mean,
    assert_tail,
    both,
    drift,
    errors,
    observed,
    x_array,
)
from pytest import approx

import inlifesim_nb as il

MIXED = {"perturbations.amplitude.slope": 0.5, "perturbations.phase.below_rotation": "zero"}
FEW_BINS = {**BLACKBODY, **CLOSE_IN, "spectrograph": {"shortest": "6 um", "resolution": 4.5}}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["taylor", "unexpanded"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {**CLOSE_IN, **MIXED, "observation.rotations": 2, "observation.exposure": "3 h"},
        {
            **CLOSE_IN,
            "array.layout": "kernel-5",
            "array.pair": 2,
            "perturbations.polarization.rms": "0.01 rad",
        },
        {
            **CLOSE_IN,
            "detector.dark_current": "30 /s",
            "optics": {"temperature": "80 K", "emissivity": 0.5},
        },
        {**CLOSE_IN, **x_array(0.002)},
        {**CLOSE_IN, **AS_BUILT},
        {**CLOSE_IN, **both(slope=0, cutoff="1 mHz"), "observation.sampling": "integrated"},
    ],
)
def test_variances_term_by_term(changes, model):
    budget = il.budget(changes)
    run = il.simulate(changes, 20_000 if changes else 4000, model=model, seed=5)
    total = budget.noise["total"]
    planet = budget.noise["planet"]["total"]
    assert_mean(
        run.terms["shot"] ** 2, total["fundamental"] ** 2 + total["instrumental"] ** 2 - planet**2
    )
    for order in ("first_order", "second_order"):
        assert_mean(run.terms[order] ** 2, total[order] ** 2)
    assert_mean(run.noise**2, budget.noise_total**2 - planet**2)
    assert_mean(run.noise, 0)
    assert_mean(run.planet, budget.signal)


@pytest.mark.slow
@pytest.mark.parametrize("static_phase", [0, 0.0005])
def test_kurtosis_and_tail_of_the_unexpanded_intensity(static_phase):
    changes = {**CLOSE_IN, **x_array(static_phase), "planet.radius": "0.1 Rearth"}
    distribution = observed(changes).exact_significance().null_distribution
    noise = il.simulate(changes, 300_000, model="unexpanded", seed=2).noise
    z = noise / np.sqrt(distribution.variance)
    assert distribution.excess_kurtosis > 0.1
    assert_mean(z**4 - 6 * z**2 + 3, distribution.excess_kurtosis)
    assert_tail(noise, distribution)


@pytest.mark.slow
def test_the_third_order_estimate_is_what_the_expansion_leaves_out():
    changes = {**CLOSE_IN, **errors(0.01), "perturbations.polarization.rms": "0.01 rad"}
    changes |= {
        f"perturbations.{kind}.cutoff": "20 uHz" for kind in ("amplitude", "phase", "polarization")
    }
    run = il.simulate(changes, 40_000, model="unexpanded")
    assert_mean(
        run.terms["higher_order"] ** 2,
        observed(changes).matched_filters.systematic.third_order[0, 0],
    )


@pytest.mark.slow
@pytest.mark.parametrize("array", [{}, {"array.layout": "kernel-5"}, x_array(0.001), AS_BUILT])
def test_the_waveband_against_the_unexpanded_intensity(array):
    changes = {**FEW_BINS, **array, "planet.radius": "0.5 Rearth"}
    result = il.spectrum(changes)
    forecast = observed(changes, waveband=True)
    run = il.simulate(changes, 30_000, model="unexpanded", waveband=True, seed=4)
    assert result.t_correlated < 0.9 * result.t_independent < result.t_whitened
    for noise, planet, t in [
        (run.noise, run.planet, result.t_correlated),
        (run.whitened["noise"], run.whitened["planet"], result.t_whitened),
    ]:
        assert_mean((noise / planet.mean()) ** 2, t**-2)
    assert_tail(run.noise, forecast.exact_significance().null_distribution)
    for i, j in [(0, 0), (0, 1), (1, 3), (0, -1), (1, -4)]:
        assert_mean(run.bins[:, i] * run.bins[:, j], result.covariance[i, j])


def lines(amplitude, phase):
    return {
        "perturbations.amplitude.lines": [{"frequency": amplitude, "rms": 0.001}],
        "perturbations.phase.lines": [{"frequency": phase, "rms": "1 nm", "width": "0.2 uHz"}],
    }


@pytest.mark.slow
@pytest.mark.parametrize("sampling", ["ideal", "integrated"])
@pytest.mark.parametrize(
    "extra",
    [{}, lines("1 uHz", "43 uHz"), lines("30 Hz", "30.000004 Hz")],
    ids=["drift", "a line just below the sampling rate", "two fast lines"],
)
def test_variance_and_tails_in_continuous_time(sampling, extra, tmp_path):
    changes = {
        **CLOSE_IN,
        **drift(tmp_path, (1e-2, 1e-12)),
        **extra,
        "observation.sampling": sampling,
    }
    forecast = observed({**changes, "planet.radius": "0.1 Rearth"})
    run = il.simulate(
        {**changes, "planet.radius": "0.1 Rearth"}, 12_000, model="unexpanded", seed=3
    )
    distribution = forecast.exact_significance().null_distribution
    assert distribution.excess_kurtosis > 0.5
    systematic = forecast.matched_filters.systematic
    assert_mean(run.terms["first_order"] ** 2, systematic.first_order[0, 0])
    assert_mean(run.terms["second_order"] ** 2, systematic.second_order[0, 0])
    assert_tail(run.noise, distribution)


@pytest.mark.slow
def test_the_covariance_between_bins_in_continuous_time(tmp_path):
    changes = {**FEW_BINS, **AS_BUILT, **lines("3.3 uHz", "7.9 uHz"), "planet.radius": "0.5 Rearth"}
    changes["perturbations.phase.slope"] = 0.3
    changes["perturbations.phase.cutoff"] = "1 mHz"
    result = il.spectrum(changes)
    run = il.simulate(changes, 8000, waveband=True, seed=4)
    assert_mean((run.noise / run.planet.mean()) ** 2, result.t_correlated**-2)
    assert_mean((run.whitened["noise"] / run.whitened["planet"].mean()) ** 2, result.t_whitened**-2)
    for i, j in [(0, 0), (0, 1), (1, 3), (0, -1)]:
        assert_mean(run.bins[:, i] * run.bins[:, j], result.covariance[i, j])


@pytest.mark.parametrize("model", ["taylor", "unexpanded"])
@pytest.mark.parametrize("changes", [{}, both(slope=0.5)])
def test_kept_series_are_the_ones_that_were_filtered(changes, model):
    kept = il.simulate(changes, draws=31, model=model, keep_series=True)
    plain = il.simulate(changes, draws=31, model=model)
    assert kept.series.shape == (31, 2325) and plain.series is None
    assert (kept.series * kept.template).mean(axis=1) == approx(kept.noise + kept.planet)
    assert kept.noise == approx(plain.noise, abs=1e-6 * plain.std)


def test_a_seed_gives_one_result_on_any_number_of_threads():
    one = il.simulate(draws=5001, seed=1, threads=1)
    three = il.simulate(draws=5001, seed=1, threads=3)
    other = il.simulate(draws=5001, seed=2, threads=3)
    assert np.array_equal(one.noise, three.noise) and np.unique(one.noise).size == 5001
    assert not np.isin(one.noise, other.noise).any()


def test_it_says_when_the_sample_is_too_small():
    run = il.simulate(draws=500)
    with pytest.warns(il.ValidityWarning, match="too few"):
        assert run.nu_fit > 10
    assert "cannot be told from a Gaussian" in repr(run)


def test_without_errors_or_without_a_planet():
    calm = il.simulate(errors(0), 50)
    assert calm.to_dict()["nu_fit"] is None and calm.std == approx(calm.terms["shot"].std())
    with pytest.warns(il.ValidityWarning, match="no signal"):
        blind = il.simulate({"planet.separation": "0 au"}, 50)
    assert blind.std == 0 and "simulated" in repr(blind)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"draws": 0}, "draws"),
        ({"draws": 2.5}, "draws"),
        ({"draws": 10**9, "keep_series": True}, "GB of memory"),
        ({"model": "exact"}, "model"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(il.InputError, match=cause):
        il.simulate(**options)
