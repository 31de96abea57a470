"""The IMB distribution, against mpmath and as a distribution of SciPy."""

import math

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import inlifesim_nb as il

imb = il.stats.imb
SHAPES = [1, 1.001, 2, 3.7, 36, 99, 102, 665.3, 1e6]


def log_mixture(gaussian, z, nu):
    """Return the logarithm of a Gaussian's density or tail, averaged over the χ² variance."""
    with mpmath.workdps(25):
        half = mpmath.mpf(nu) / 2
        variance = (1 + math.hypot(1, 2 * z / nu**0.5)) / 2
        peak = math.log(variance)
        width = (nu * variance / 2 + z * z / variance / 2) ** -0.5

        def log_integrand(y):
            chi_square = half * (mpmath.log(half) + y - mpmath.exp(y)) - mpmath.loggamma(half)
            return chi_square + mpmath.log(gaussian(z, mpmath.exp(y / 2)))

        height = log_integrand(peak)
        knots = [peak + width * k for k in (-14, -8, -5, -3, -1, 1, 3, 5, 8, 14)]
        area = mpmath.quad(lambda y: mpmath.exp(log_integrand(y) - height), knots)
        return float(height + mpmath.log(area))


@pytest.mark.parametrize("nu", SHAPES)
def test_density_and_tail_against_mpmath(nu):
    for chance in (0.2, 1e-9, 1e-300):
        z = float(imb.isf(chance, nu))
        tail = log_mixture(lambda z, s: mpmath.ncdf(-z / s), z, nu)
        assert imb.logsf(z, nu) == approx(tail, abs=1e-9) == math.log(chance)
        assert imb.cdf(-z, nu) == approx(chance, rel=1e-9, abs=0) and imb.ppf(chance, nu) == -z
        density = log_mixture(lambda z, s: mpmath.npdf(z, 0, s), z, nu)
        assert imb.logpdf(z, nu) == approx(density, abs=1e-9)


@pytest.mark.parametrize("nu", SHAPES)
def test_at_zero(nu):
    assert imb.cdf(0, nu) == 0.5 and imb.ppf(0.5, nu) == 0
    if nu == 1:
        assert imb.pdf(0, nu) == math.inf
        return
    peak = mpmath.sqrt(nu / mpmath.pi) / 2 * mpmath.gamma((nu - 1) / 2) / mpmath.gamma(nu / 2)
    assert imb.pdf(0, nu) == approx(float(peak), rel=1e-9)
    if nu >= 2:
        assert imb.pdf([1e-300, 1e-12], nu) == approx(float(peak), rel=1e-9)


def test_it_is_a_scipy_distribution():
    frozen = imb(5, loc=2, scale=3)
    assert isinstance(imb, stats.rv_continuous)
    assert frozen.stats("mvsk") == approx((2, 9, 0, 6 / 5))
    sixth = 2 * integrate.quad(lambda z: z**6 * imb.pdf(z, 5), 0, np.inf)[0]
    assert imb.moment(6, 5) == approx(sixth) and imb.moment(5, 5) == 0
    assert frozen.interval(0.9)[1] == approx(2 + 3 * imb.isf(0.05, 5))
    assert imb.sf([[1.0], [2.0]], [2, 36]).shape == (2, 2)
    assert imb.sf([-np.inf, np.inf], 3).tolist() == [1, 0] and imb.pdf(np.inf, 3) == 0
    assert imb.sf(3, np.inf) == approx(stats.norm.sf(3))
    assert imb.logsf(1e9, 2) == approx(math.log(0.5) - 2**0.5 * 1e9)
    assert np.isnan([imb.pdf(1, -1), imb.sf(np.nan, 3)]).all()


def test_rvs_and_fit():
    sample = imb.rvs(3, loc=1, scale=2, size=20_000, random_state=1)
    assert stats.kstest(sample, imb(3, 1, 2).cdf).pvalue > 0.01
    fitted = imb.fit(sample)
    # At the maximum, twice the gain in log-likelihood over the truth is χ² with three degrees.
    assert (
        0 < 2 * (imb.nnlf((3, 1, 2), sample) - imb.nnlf(fitted, sample)) < stats.chi2.isf(1e-3, 3)
    )
