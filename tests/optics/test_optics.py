import independent_sky
import mpmath
import numpy as np
import pytest
from cases import AS_BUILT, observed
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats
from scipy.interpolate import RegularGridInterpolator

import inlifesim_nb as il
from inlifesim_nb.core.constants import SOLAR_RADIUS
from inlifesim_nb.noise.spectra import PowerLaw, Sampling, power_sum
from inlifesim_nb.optics.arrays import Nuller, layout
from inlifesim_nb.optics.habitable import best_baseline, habitable_zone, modulation
from inlifesim_nb.optics.response import photon_rate, point_sources
from inlifesim_nb.optics.sources import Bins, Star, exozodi, starlight
from inlifesim_nb.scenario.model import setup_of

PARSEC = 3.0857e16
BAND = Bins(np.array([10e-6]), np.array([1e-6]))


def sun(parsecs):
    return Star(parsecs * PARSEC, SOLAR_RADIUS, 5778, 0.8, 2.4, 1)


@given(st.integers(2, 8), st.integers(0, 1000))
def test_a_lossless_combiner_conserves_light(count, seed):
    rng = np.random.default_rng(seed)
    sky = point_sources(rng.normal(size=(count, 2)), rng.normal(size=(3, 2)), np.ones(3))
    rates = photon_rate(
        stats.unitary_group.rvs(count, random_state=rng), sky, rng.normal(size=count)
    )
    assert rates.sum() == approx(3 * count) and rates.min() > -1e-12


@pytest.mark.parametrize("parsecs", [0.2, 10, 300])
def test_a_fourth_order_null_keeps_its_digits(parsecs):
    nuller = Nuller(*layout("kernel-5", 14.5), 3, 1)
    light = starlight(sun(parsecs), nuller, BAND)
    with mpmath.workdps(50):
        side = 2 * mpmath.pi * SOLAR_RADIUS / (parsecs * PARSEC) * 14.5 / 10e-6
        depth = 1
        for step in range(1, 5):
            x = side * mpmath.sin(mpmath.pi * step / 5) / mpmath.sin(mpmath.pi / 5)
            depth += mpmath.cos(4 * mpmath.pi * step / 5) * 2 * mpmath.besselj(1, x) / x
    leak = photon_rate(nuller.combiner[1, 0], light) / light.flux
    assert leak[0] == approx(float(depth), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("parsecs", "baseline", "microns"), [(1.3, 10, 18), (10, 100, 4), (200, 50, 10)]
)
def test_the_hankel_transform_against_a_fine_grid(parsecs, baseline, microns):
    star, nuller = sun(parsecs), Nuller(*layout("x-array", baseline), 2, 1)
    wavelength = microns * 1e-6
    dust = exozodi(star, nuller, Bins(np.array([wavelength]), np.ones(1)))
    description = (star.distance, star.radius, star.temperature)
    inner = independent_sky.dust_inner_angle(*description) * (1 + 1e-13)
    angle = np.geomspace(inner, wavelength / 4, 200_001)
    fringe = special.j0(2 * np.pi * nuller.baselines[0, :, None] * angle / wavelength)
    rings = 2 * np.pi * angle * independent_sky.dust_radiance(*description, angle, wavelength)
    expected = integrate.simpson(rings * fringe, x=angle)
    assert dust.flux[0] - dust.loss[0, 0] == approx(expected, abs=1e-7 * dust.flux[0])


@pytest.mark.parametrize("name", ["linear", "kernel-3", "kernel-5"])
def test_the_habitable_zone_baseline_is_the_first_maximum(name):
    star = sun(12)
    best = best_baseline(name, star) * habitable_zone(star).mean() / star.distance / 15e-6
    rising = [modulation(name, x) for x in np.linspace(0.01, 1, 30) * best]
    assert np.all(np.diff(rising) > 0) and modulation(name, 1.01 * best) < rising[-1]


@pytest.mark.parametrize(("distance", "baseline"), [("1 pc", 10), ("10 pc", 14.5), ("200 pc", 100)])
def test_the_habitable_zone_baseline_is_held_to_its_range(distance, baseline):
    scenario = il.Scenario({"star.distance": distance, "array.nulling_baseline": "habitable-zone"})
    assert setup_of(scenario).baseline == approx(baseline, abs=0.01)


@given(st.floats(0, 8), st.integers(1, 500), st.integers(0, 5000))
def test_the_closed_form_of_the_power_sum(slope, first, more):
    direct = (np.arange(first, first + more + 1.0) ** -slope).sum()
    assert power_sum(slope, first, first + more) == approx(direct, rel=1e-11, abs=0)


@given(st.sampled_from(["flat", "zero", "power-law"]), st.integers(1, 9), st.integers(9, 40))
def test_modes_below_the_cutoff_hold_the_stated_variance(shape, rotations, last):
    power, variance = PowerLaw(0.3, last + 0.5, 1.3, shape).modes(Sampling(1, rotations, 100))
    assert 2 * power.sum() == approx(0.09) == variance and power[0] == 0


@pytest.mark.parametrize("changes", [{}, {**AS_BUILT, "band.wavelength": "7 um", "star.zodi": 300}])
@pytest.mark.filterwarnings("ignore:real exposures and bins would smear")  # true at 7 µm
def test_the_response_against_finite_differences_and_the_map_against_the_signal(changes):
    result, noise_model = il.response(changes), observed(changes).noise_model
    weights = noise_model.nuller.weights_at(noise_model.wavelength)[0, :, 0]
    angles = noise_model.nuller.polarization_at(noise_model.wavelength)

    def difference(error):
        a, phase, turn = error.reshape(3, -1)
        beams = weights * (1 + a) * np.exp(1j * phase), turn if angles is None else turn + angles[0]
        rates = {name: photon_rate(beams[0], x, beams[1]) for name, x in noise_model.sky.items()}
        left, right = (
            rates["star"] + rates["local_zodi"] + noise_model.setup.star.zodi * rates["exozodi"]
        )
        return left - right

    for error in np.random.default_rng(0).normal(0, 1e-4, (3, 12)):
        up, rest, down = (difference(sign * error) for sign in (1, 0, -1))
        assert result.gradient.value @ error == approx((up - down) / 2, rel=0.01)
        assert error @ result.hessian.value @ error == approx(up - 2 * rest + down, rel=1e-4)
    assert result.errors[5] == "phase_1" and result.coefficients()["phase_1"].unit == "ph/s"

    track = 100 * np.exp(1j * result.angle.to_value("rad"))  # in mas
    left_map = RegularGridInterpolator(
        [result.offset.value] * 2, result.transmission[0].value, "cubic"
    )
    along = left_map((track.imag, track.real)) * observed(changes).flux[0]
    assert along == approx(result.left.value, abs=0.005 * result.left.value.max())
    assert result.signal.value.std() == approx(il.budget(changes).signal)
