"""The eigenvalues of a nuller's noise, by each method against the other."""

import math

import pytest
from cases import CLOSE_IN, observed, x_array
from pytest import approx

from inlifesim_nb.core.fourier import to_series
from inlifesim_nb.distribution import routes
from inlifesim_nb.distribution.null import null_distribution
from inlifesim_nb.noise.spectra import periodic_process

STEEP_PHASE = {"perturbations.phase.slope": 2}


@pytest.mark.parametrize("changes", [{}, STEEP_PHASE, x_array(0.001)])
def test_the_slowest_modes_match_a_full_diagonalisation(changes, monkeypatch):
    forecast = observed({"observation": {"rotations": 2, "exposure": "576 s"}, **changes})
    approximate = forecast.exact_significance().null_distribution
    monkeypatch.setattr(routes, "_LARGEST_BLOCK", 10**6)
    exact = forecast.exact_significance().null_distribution
    assert exact.eigenvalues.size > 2 * approximate.eigenvalues.size
    assert approximate.variance == approx(exact.variance, rel=1e-9, abs=0)
    assert approximate.nu == approx(exact.nu, rel=0.01)
    for t, tolerance in ((7, 1e-3), (30, 1e-3), (1000, 3e-3)):
        output = t * math.sqrt(exact.variance)
        assert approximate.significance(output) == approx(exact.significance(output), rel=tolerance)


@pytest.mark.parametrize(
    ("changes", "waveband"),
    [
        ({}, False),
        ({"array.layout": "kernel-5"}, True),
        ({**x_array(0.002), **STEEP_PHASE, **CLOSE_IN}, True),
    ],
)
def test_the_general_method_matches_the_blocks_within_its_stated_error(
    changes, waveband, monkeypatch
):
    forecast = observed(changes, waveband)
    monkeypatch.setattr(routes, "_LARGEST_BLOCK", 10**6)
    by_blocks = forecast.exact_significance()
    monkeypatch.setattr(routes, "_LARGEST_BLOCK", 0)
    by_iteration = forecast.exact_significance()
    exact = by_blocks.null_distribution
    estimate = by_iteration.null_distribution
    assert exact.nu_error < 1e-6
    assert 0 < estimate.nu_error < 0.005 * exact.nu
    assert abs(estimate.nu - exact.nu) < 4 * estimate.nu_error
    assert by_iteration.significance == approx(by_blocks.significance, rel=0.002)


def test_a_flat_spectrum_with_lines_on_the_papers_modes(monkeypatch):
    """The lines hide among a few hundred modes of the same level, and still set ν."""
    flat = {"slope": 0, "cutoff": "1 mHz"}
    amplitude = {**flat, "lines": [{"frequency": f"{200 / 16} 1/d", "rms": 2e-4}]}
    phase = {**flat, "lines": [{"frequency": f"{181 / 16} 1/d", "rms": "0.3 nm"}]}
    observation = {"rotations": 1, "exposure": f"{16 / 513} d"}
    forecast = observed(
        {"observation": observation, "perturbations": {"amplitude": amplitude, "phase": phase}}
    )
    process = periodic_process(forecast.setup.perturbations, forecast.setup.sampling)
    template = to_series(forecast.matched_filters.signal.template[0], 513)
    gradient, hessian = forecast.noise_model.coefficients(1)
    estimate = null_distribution(gradient, hessian, template, process, 0, is_conjugate=True)
    monkeypatch.setattr(routes, "_LARGEST_BLOCK", 10**6)
    dense = null_distribution(gradient, hessian, template, process, 0, is_conjugate=True)
    assert round(dense.nu) == 23
    assert estimate.nu == approx(dense.nu, rel=0.01) and estimate.nu_error


def test_a_barely_broken_pair_has_the_distribution_of_the_conjugate_one():
    broken = observed({**x_array(1e-10), **CLOSE_IN})
    conjugate = observed({**x_array(0), **CLOSE_IN})
    assert conjugate.noise_model.leak.is_conjugate and not broken.noise_model.leak.is_conjugate
    general = broken.exact_significance()
    expected = conjugate.exact_significance()
    assert general.significance == approx(expected.significance, rel=1e-6)
    assert general.null_distribution.nu == approx(expected.null_distribution.nu, rel=1e-6)
