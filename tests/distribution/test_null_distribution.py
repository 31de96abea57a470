"""The exact law, and the eigenvalues that a nuller feeds it."""

import math

import mpmath
import numpy as np
import pytest
from cases import CLOSE_IN, observed, x_array
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import inlifesim_nb as il
from inlifesim_nb.core.fourier import to_series
from inlifesim_nb.distribution import null
from inlifesim_nb.distribution.blocks import largest_share
from inlifesim_nb.distribution.parts import largest_part
from inlifesim_nb.forecast.threshold import significance_bounds
from inlifesim_nb.noise.spectra import periodic_process
from inlifesim_nb.stats import lanczos
from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2

DEPTHS = (0, 1e-6, 0.3, 2, 5, 30, 200, 1000)


@pytest.mark.parametrize("nu", [1, 1.5, 7, 36, 1e4, 1e6])
def test_equal_products_follow_the_imb_law(nu):
    law = GeneralisedChi2.of_products(0, nu**-0.5, nu)
    assert law.nu == approx(nu) and law.excess_kurtosis == approx(6 / nu)
    for t in DEPTHS:
        assert law.log_sf(t) == approx(il.stats.imb.logsf(t, nu), rel=1e-10, abs=1e-8)


@pytest.mark.parametrize("share", [0, 1e-30, 1e-12, 1e-6, 1e-3, 0.5, 1 - 1e-9])
def test_gaussian_plus_laplace_against_mpmath(share):
    sigma, scale = math.sqrt(1 - share), math.sqrt(share / 2)
    law = GeneralisedChi2.of_products(sigma**2, scale, 2)
    for t in DEPTHS:
        with mpmath.workdps(120):
            z = mpmath.mpf(t) / sigma
            tail = mpmath.ncdf(-z)
            if share:
                r = mpmath.mpf(sigma) / scale
                mills = [mpmath.ncdf(-y) / mpmath.npdf(y) for y in (r - z, r + z)]
                tail += mpmath.npdf(z) * (mills[0] - mills[1]) / 2
            assert law.log_sf(t) == approx(float(mpmath.log(tail)), rel=1e-10, abs=1e-8)


@pytest.mark.parametrize(("dof", "shift"), [(1, 0), (1, 4), (3, 0.5), (40, 100)])
def test_a_skewed_form_is_a_noncentral_chi_square(dof, shift):
    law = GeneralisedChi2(0, np.array([2.0]), np.array([dof * 1.0]), np.array([4.0 * shift]))
    reference = stats.ncx2(dof, shift) if shift else stats.chi2(dof)
    for chance in (0.99, 0.7, 0.3, 1e-3, 1e-12):
        assert math.exp(law.log_sf(reference.isf(chance) - dof - shift)) == approx(
            chance, rel=1e-6, abs=0
        )
    assert law.log_sf(-dof - shift - 1) == 0


@given(
    st.floats(-12, 2),
    st.lists(
        st.tuples(st.floats(-6, 0), st.floats(1, 500), st.floats(-9, 1)), min_size=1, max_size=5
    ),
)
def test_significance_rises_and_stays_finite(gaussian, terms):
    size, count, linear = np.transpose(terms)
    law = GeneralisedChi2.of_products(10**gaussian, 10**size, count, 10**linear)
    found = np.array([law.significance(t * math.sqrt(law.variance)) for t in DEPTHS])
    assert np.isfinite(found).all() and found[0] == approx(0, abs=1e-8)
    assert np.all(np.diff(found) > 0)
    assert np.all(found[4:] <= np.array(DEPTHS[4:]) * (1 + 1e-9))


MIXED_SPECTRA = {"perturbations.amplitude.slope": 0, "perturbations.phase.slope": 2}
STEEP_PHASE = {"perturbations.phase.slope": 2}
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
def test_the_law_has_the_budgets_variance_and_lies_within_its_bounds(changes, waveband):
    observation = observed(changes, waveband)
    law, chosen = (
        observation.exact_significance().null_distribution,
        observation.matched_filters.correlated,
    )
    assert law.variance == approx(chosen.variance[0], rel=1e-8, abs=0)
    assert law.multiplicities @ law.eigenvalues**2 / 2 == approx(
        chosen.variances.second_order[0], rel=1e-8, abs=0
    )
    share = largest_share(observation.noise_model.process)
    if observation.noise_model.leak.is_conjugate:
        bounds = (
            observation.noise_model.largest_product(chosen, 0, 1) ** 2,
            largest_part(observation.noise_model.quadratic_form(chosen.harmonics[0], 1)),
        )
        share = min(share, min(bounds) / chosen.variances.second_order[0])
        assert law.eigenvalues.max() ** 2 <= share * chosen.variances.second_order[0]
    for t in (3, 7, 15):
        low, high = significance_bounds(
            t, chosen.variances.of(0), share, observation.noise_model.leak.is_conjugate
        )
        assert low <= law.significance(t * math.sqrt(law.variance)) <= high


@pytest.mark.parametrize("changes", [{}, STEEP_PHASE, x_array(0.001)])
def test_the_slowest_modes_match_a_full_diagonalisation(changes, monkeypatch):
    observation = observed({"observation": {"rotations": 2, "exposure": "576 s"}, **changes})
    approximate = observation.exact_significance().null_distribution
    monkeypatch.setattr(null, "_LARGEST_BLOCK", 10**6)
    exact = observation.exact_significance().null_distribution
    assert exact.eigenvalues.size > 2 * approximate.eigenvalues.size
    assert approximate.variance == approx(exact.variance, rel=1e-9, abs=0)
    assert approximate.nu == approx(exact.nu, rel=0.01)
    for t, tolerance in ((7, 1e-3), (30, 1e-3), (1000, 3e-3)):
        x = t * math.sqrt(exact.variance)
        assert approximate.significance(x) == approx(exact.significance(x), rel=tolerance)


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
    observation = observed(changes, waveband)
    monkeypatch.setattr(null, "_LARGEST_BLOCK", 10**6)
    exact = observation.exact_significance()
    monkeypatch.setattr(null, "_LARGEST_BLOCK", 0)
    estimate = observation.exact_significance()
    assert (
        exact.null_distribution.nu_error < 1e-6
        and 0 < estimate.null_distribution.nu_error < 0.005 * exact.null_distribution.nu
    )
    assert (
        abs(estimate.null_distribution.nu - exact.null_distribution.nu)
        < 4 * estimate.null_distribution.nu_error
    )
    assert estimate.significance == approx(exact.significance, rel=0.002)


def test_a_flat_spectrum_with_lines_on_the_papers_modes(monkeypatch):
    """The lines hide among a few hundred modes of the same level, and still set ν."""
    day = {"slope": 0, "cutoff": "1 mHz"}
    amplitude = {**day, "lines": [{"frequency": f"{200 / 16} 1/d", "rms": 2e-4}]}
    phase = {**day, "lines": [{"frequency": f"{181 / 16} 1/d", "rms": "0.3 nm"}]}
    observation = {"rotations": 1, "exposure": f"{16 / 513} d"}
    observation = observed(
        {"observation": observation, "perturbations": {"amplitude": amplitude, "phase": phase}}
    )
    periodic = periodic_process(observation.setup.perturbations, observation.setup.sampling)
    template = to_series(observation.matched_filters.signal.template[0], 513)
    estimate = null.null_distribution(
        *observation.noise_model.coefficients(1), template, periodic, 0, True
    )
    monkeypatch.setattr(null, "_LARGEST_BLOCK", 10**6)
    dense = null.null_distribution(
        *observation.noise_model.coefficients(1), template, periodic, 0, True
    )
    assert round(dense.nu) == 23 and estimate.nu == approx(dense.nu, rel=0.01) and estimate.nu_error


@given(st.floats(-3, 2), st.floats(-2, 0), st.floats(1, 50), st.floats(0, 20), st.floats(0.1, 15))
def test_the_quick_comparison_agrees_with_the_integral(gaussian, size, count, t, wanted):
    law = GeneralisedChi2(10**gaussian, np.array([10**size]), np.array([count]), np.array([0.01]))
    x = t * math.sqrt(law.variance)
    assert law.reaches(x, wanted) == (law.significance(x) >= wanted)


@pytest.mark.parametrize("room", [8, 27, 100])
def test_estimates_with_little_memory_keep_the_known_sum(room, monkeypatch):
    values = (0.7 ** np.arange(500)).astype(np.float32)
    monkeypatch.setattr(lanczos, "_BASIS_BYTES", 4 * 500 * room)
    *_, found = lanczos.estimates(lambda rows: rows * values, 500, 1, float(values.sum()))
    assert found.counts @ found.values == approx(values.sum())
    assert found.values.max() == approx(1, rel=1e-3)


def test_a_barely_broken_pair_has_the_law_of_the_conjugate_one():
    whole, halved = (observed({**x_array(phase), **CLOSE_IN}) for phase in (1e-10, 0))
    assert halved.noise_model.leak.is_conjugate and not whole.noise_model.leak.is_conjugate
    assert whole.verdict().significance == approx(halved.verdict().significance, rel=1e-6)
    assert whole.verdict().null_distribution.nu == approx(
        halved.verdict().null_distribution.nu, rel=1e-6
    )
