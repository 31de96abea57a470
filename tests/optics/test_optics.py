"""The photon rate, deep nulls, the dust's Hankel transform, and the best baseline."""

import independent_sky
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

import inlifesim_nb as il
from inlifesim_nb.core.constants import SOLAR_RADIUS
from inlifesim_nb.optics.arrays import Nuller, layout
from inlifesim_nb.optics.habitable import best_baseline, habitable_zone, modulation
from inlifesim_nb.optics.response import photon_rate, point_sources
from inlifesim_nb.optics.sources import Bins, Star, exozodi, starlight
from inlifesim_nb.scenario.model import setup_of

PARSEC = 3.0857e16
BAND = Bins(np.array([10e-6]), np.array([1e-6]))


def sun(parsecs):
    return Star(
        distance=parsecs * PARSEC,
        radius=SOLAR_RADIUS,
        temperature=5778,
        ecliptic_latitude=0.8,
        ecliptic_longitude=2.4,
        zodi=1,
    )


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
    nuller = Nuller(*layout("kernel-5", 14.5), diameter=3, efficiency=1)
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
    star = sun(parsecs)
    nuller = Nuller(*layout("x-array", baseline), diameter=2, efficiency=1)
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
