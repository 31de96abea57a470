"""The tail of the generalised χ² against closed forms, and the estimates of its eigenvalues."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import inlifesim_nb as il
from inlifesim_nb.stats import lanczos
from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2

DEPTHS = (0, 1e-6, 0.3, 2, 5, 30, 200, 1000)


@pytest.mark.parametrize("nu", [1, 1.5, 7, 36, 1e4, 1e6])
def test_equal_products_follow_the_imb_distribution(nu):
    distribution = GeneralisedChi2.of_products(0, nu**-0.5, nu)
    assert distribution.nu == approx(nu) and distribution.excess_kurtosis == approx(6 / nu)
    for t in DEPTHS:
        assert distribution.log_sf(t) == approx(il.stats.imb.logsf(t, nu), rel=1e-10, abs=1e-8)


@pytest.mark.parametrize("share", [0, 1e-30, 1e-12, 1e-6, 1e-3, 0.5, 1 - 1e-9])
def test_gaussian_plus_laplace_against_mpmath(share):
    sigma = math.sqrt(1 - share)
    scale = math.sqrt(share / 2)
    distribution = GeneralisedChi2.of_products(sigma**2, scale, 2)
    for t in DEPTHS:
        with mpmath.workdps(120):
            z = mpmath.mpf(t) / sigma
            tail = mpmath.ncdf(-z)
            if share:
                r = mpmath.mpf(sigma) / scale
                mills = [mpmath.ncdf(-y) / mpmath.npdf(y) for y in (r - z, r + z)]
                tail += mpmath.npdf(z) * (mills[0] - mills[1]) / 2
            assert distribution.log_sf(t) == approx(float(mpmath.log(tail)), rel=1e-10, abs=1e-8)


@pytest.mark.parametrize(("dof", "shift"), [(1, 0), (1, 4), (3, 0.5), (40, 100)])
def test_a_skewed_form_is_a_noncentral_chi_square(dof, shift):
    distribution = GeneralisedChi2(
        0, np.array([2.0]), np.array([dof * 1.0]), np.array([4.0 * shift])
    )
    reference = stats.ncx2(dof, shift) if shift else stats.chi2(dof)
    for chance in (0.99, 0.7, 0.3, 1e-3, 1e-12):
        assert math.exp(distribution.log_sf(reference.isf(chance) - dof - shift)) == approx(
            chance, rel=1e-6, abs=0
        )
    assert distribution.log_sf(-dof - shift - 1) == 0


@given(
    st.floats(-12, 2),
    st.lists(
        st.tuples(st.floats(-6, 0), st.floats(1, 500), st.floats(-9, 1)), min_size=1, max_size=5
    ),
)
def test_significance_rises_and_stays_finite(gaussian, terms):
    size, count, linear = np.transpose(terms)
    distribution = GeneralisedChi2.of_products(10**gaussian, 10**size, count, 10**linear)
    significances = np.array(
        [distribution.significance(t * math.sqrt(distribution.variance)) for t in DEPTHS]
    )
    assert np.isfinite(significances).all() and significances[0] == approx(0, abs=1e-8)
    assert np.all(np.diff(significances) > 0)
    assert np.all(significances[4:] <= np.array(DEPTHS[4:]) * (1 + 1e-9))


@given(st.floats(-3, 2), st.floats(-2, 0), st.floats(1, 50), st.floats(0, 20), st.floats(0.1, 15))
def test_the_quick_comparison_agrees_with_the_integral(gaussian, size, count, t, wanted):
    distribution = GeneralisedChi2(
        10**gaussian, np.array([10**size]), np.array([count]), np.array([0.01])
    )
    x = t * math.sqrt(distribution.variance)
    assert distribution.reaches(x, wanted) == (distribution.significance(x) >= wanted)


@pytest.mark.parametrize("room", [8, 27, 100])
def test_estimates_with_little_memory_keep_the_known_sum(room, monkeypatch):
    values = (0.7 ** np.arange(500)).astype(np.float32)
    monkeypatch.setattr(lanczos, "_BASIS_BYTES", 4 * 500 * room)
    *_, best = lanczos.eigenvalue_rounds(lambda rows: rows * values, 500, 1, float(values.sum()))
    assert best.counts @ best.values == approx(values.sum())
    assert best.values.max() == approx(1, rel=1e-3)
