"""The backgrounds in a budget, against an integral over the sky that shares no code with it.

The stars are far from the Sun's luminosity, and the latitudes far from 45°, where a wrong power of
the one or a sine in place of a cosine of the other would go unnoticed.
"""

from dataclasses import dataclass

import independent_sky as sky
import numpy as np
import pytest
from astropy import constants
from pytest import approx

import inlifesim_nb as il

PARSEC = constants.pc.to_value("m")
DIAMETER = 2.5  # m
EFFICIENCY = 0.05
NULLING_BASELINE = 12.0  # m
IMAGING_BASELINE = 6 * NULLING_BASELINE
BIN_WIDTH = 0.1e-6  # m
DURATION = 10 * 86400.0  # s
LONGITUDE = 120  # degrees from the Sun
ZODI_LEVEL = 3


@dataclass(frozen=True)
class Target:
    """A star's distance and radius in m, and its temperature in K."""

    distance: float
    radius: float
    temperature: float


TARGETS = {
    "M dwarf": Target(distance=4 * PARSEC, radius=0.25 * sky.SOLAR_RADIUS, temperature=3200),
    "F star": Target(distance=15 * PARSEC, radius=1.5 * sky.SOLAR_RADIUS, temperature=6600),
}
each_target = pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
each_latitude = pytest.mark.parametrize("latitude", [5, 80])
each_wavelength = pytest.mark.parametrize("wavelength", [6e-6, 15e-6])


def reported_rate(source, target, latitude, wavelength, amplitude_offset=0.0):
    """Return the rate in ph/s of both outputs together, from the shot noise in a budget."""
    budget = il.budget(
        {
            "star.distance": f"{target.distance} m",
            "star.radius": f"{target.radius} m",
            "star.temperature": f"{target.temperature} K",
            "star.ecliptic_latitude": f"{latitude} deg",
            "star.ecliptic_longitude": f"{LONGITUDE} deg",
            "star.zodi": ZODI_LEVEL,
            "planet.separation": "50 mas",
            "array.diameter": f"{DIAMETER} m",
            "array.efficiency": EFFICIENCY,
            "array.nulling_baseline": f"{NULLING_BASELINE} m",
            "array.ratio": IMAGING_BASELINE / NULLING_BASELINE,
            "band.wavelength": f"{wavelength} m",
            "band.width": f"{BIN_WIDTH} m",
            "observation.duration": f"{DURATION} s",
            "perturbations.amplitude.offset": [amplitude_offset, 0, 0, 0],
        }
    )
    return budget.noise[source]["fundamental"] ** 2 * DURATION


def response(east, north, wavelength, amplitude_offset):
    """Return the area in m² with which both outputs of the X-array see a point of the sky."""
    x = NULLING_BASELINE / 2 * np.array([-1, -1, 1, 1])
    y = IMAGING_BASELINE / 2 * np.array([-1, 1, -1, 1])
    path = north[..., None] * x + east[..., None] * y
    amplitudes = np.array([1 + amplitude_offset, 1, 1, 1])
    beams = amplitudes * np.exp(2j * np.pi * path / wavelength)
    phases = np.radians([0, 90, 180, 270])
    left = beams @ np.exp(1j * phases) / 2
    right = beams @ np.exp(-1j * phases) / 2
    return np.pi * (DIAMETER / 2) ** 2 * EFFICIENCY * (abs(left) ** 2 + abs(right) ** 2)


def integrated_rate(radiance, inner, outer, wavelength, amplitude_offset=0.0):
    """Return the rate in ph/s of both outputs, from the sky between two angles from the star.

    `radiance` is a function of that angle. The sum runs over a polar grid of pixels.
    """
    nodes, weights = np.polynomial.legendre.leggauss(200)
    log_range = np.log(outer / inner)
    angle = inner * np.exp(log_range * (nodes + 1) / 2)
    ring_width = angle * log_range * weights / 2
    azimuth = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    pixel_solid_angle = angle * ring_width * 2 * np.pi / azimuth.size
    east = np.outer(angle, np.sin(azimuth))
    north = np.outer(angle, np.cos(azimuth))
    pixel_flux = radiance(angle) * pixel_solid_angle * BIN_WIDTH
    return np.sum(pixel_flux[:, None] * response(east, north, wavelength, amplitude_offset))


def stellar_rate(target, wavelength, amplitude_offset=0.0):
    """Return the rate in ph/s of both outputs from a uniform blackbody disk."""
    radiance = sky.blackbody_radiance(target.temperature, wavelength)
    limb = target.radius / target.distance
    return integrated_rate(lambda _: radiance, 1e-6 * limb, limb, wavelength, amplitude_offset)


@each_target
@each_latitude
@each_wavelength
def test_the_stellar_leakage(target, latitude, wavelength):
    expected = stellar_rate(target, wavelength)
    assert reported_rate("star", target, latitude, wavelength) == approx(expected, rel=1e-6)


@each_target
@each_latitude
def test_the_starlight_through_a_spoilt_null(target, latitude):
    """With one beam too strong, the rate measures the star's flux, and hardly its size."""
    expected = stellar_rate(target, 10e-6, amplitude_offset=0.05)
    assert expected > 10 * stellar_rate(target, 10e-6)
    reported = reported_rate("star", target, latitude, 10e-6, amplitude_offset=0.05)
    assert reported == approx(expected, rel=1e-6)


@each_target
@each_latitude
@each_wavelength
def test_the_exozodi(target, latitude, wavelength):
    star = (target.distance, target.radius, target.temperature)
    expected = ZODI_LEVEL * integrated_rate(
        lambda angle: sky.dust_radiance(*star, angle, wavelength),
        inner=sky.dust_inner_angle(*star),
        outer=wavelength / (2 * DIAMETER),
        wavelength=wavelength,
    )
    assert reported_rate("exozodi", target, latitude, wavelength) == approx(expected, rel=1e-6)


@each_target
@each_latitude
@each_wavelength
def test_the_local_zodi(target, latitude, wavelength):
    """This light is incoherent between collectors, so each output gets the light of one."""
    radiance = sky.local_zodi_radiance(np.radians(latitude), np.radians(LONGITUDE), wavelength)
    field_of_view = np.pi * (wavelength / (2 * DIAMETER)) ** 2
    collector_area = np.pi * (DIAMETER / 2) ** 2
    expected = 2 * radiance * BIN_WIDTH * field_of_view * collector_area * EFFICIENCY
    assert reported_rate("local_zodi", target, latitude, wavelength) == approx(expected, rel=1e-6)
