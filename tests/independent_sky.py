"""The star, the exozodi and the local zodi, written out from their published equations.

Nothing here comes from the package. Radiances are in ph/s/m²/sr per m of wavelength.
"""

import numpy as np
from astropy import constants
from astropy import units as u
from astropy.modeling.physical_models import BlackBody

AU = constants.au.to_value("m")
SOLAR_RADIUS = constants.R_sun.to_value("m")


def blackbody_radiance(temperature_K, wavelength_m):
    """Return the radiance of a blackbody. The arguments are broadcast."""
    wavelength = wavelength_m * u.m
    blackbody = BlackBody(temperature_K * u.K, scale=1 * u.Unit("erg / (cm2 s AA sr)"))
    photon_energy = constants.h * constants.c / wavelength
    with np.errstate(over="ignore"):  # very cold dust is simply dark
        return (blackbody(wavelength) / photon_energy).to_value("1 / (s m2 sr m)")


def luminosity(radius_m, temperature_K):
    """Return a star's luminosity in units of the Sun's, whose nominal temperature is 5772 K."""
    return (radius_m / SOLAR_RADIUS) ** 2 * (temperature_K / 5772) ** 4


def dust_inner_angle(distance_m, radius_m, temperature_K):
    """Return the angle in rad from a star within which its dust evaporates, at 1500 K."""
    orbit_au = 0.0344226 * np.sqrt(luminosity(radius_m, temperature_K))
    return orbit_au * AU / distance_m


def dust_radiance(distance_m, radius_m, temperature_K, angle_rad, wavelength_m):
    """Return the radiance of one zodi of face-on dust, after Kennedy et al. 2015.

    The first three arguments describe the star. The angle from it, which has to be above zero,
    and the wavelength are broadcast.
    """
    solar_luminosities = luminosity(radius_m, temperature_K)
    orbit_au = angle_rad * distance_m / AU
    dust_temperature = 278.3 * solar_luminosities**0.25 * orbit_au**-0.5
    reference_orbit_au = np.sqrt(solar_luminosities)
    optical_depth = 7.11889e-8 * (orbit_au / reference_orbit_au) ** -0.34
    radiance = optical_depth * blackbody_radiance(dust_temperature, wavelength_m)
    has_dust = angle_rad >= dust_inner_angle(distance_m, radius_m, temperature_K)
    return np.where(has_dust, radiance, 0.0)


def local_zodi_radiance(latitude_rad, longitude_rad, wavelength_m):
    """Return the radiance of the Solar System's dust, after Dannert et al. 2022.

    The direction is in ecliptic coordinates, with the longitude counted from the Sun.
    """
    thermal = blackbody_radiance(265, wavelength_m)
    sunlight = blackbody_radiance(5777, wavelength_m) * (SOLAR_RADIUS / (1.5 * AU)) ** 2
    elongation = np.arccos(np.cos(longitude_rad) * np.cos(latitude_rad))
    above_plane = np.sin(latitude_rad)
    in_plane = 0.6 * (wavelength_m / 11e-6) ** -0.4 * np.cos(latitude_rad)
    path = np.sqrt(np.pi / elongation / (above_plane**2 + in_plane**2))
    return 4e-8 * (thermal + 0.22 * sunlight) * path
