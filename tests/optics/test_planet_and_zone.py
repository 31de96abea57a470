"""The built-in Earth and the habitable zone, against values from outside the package."""

import numpy as np
import pytest
from astropy import constants
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.optics.habitable import habitable_zone
from inlifesim_nb.scenario.model import setup_of


@pytest.mark.parametrize(
    ("wavelength", "coldest", "warmest"),
    [("11.5 um", 275, 295), ("9.6 um", 250, 270), ("15 um", 210, 230)],
    ids=["the ground, through a window", "the ozone band", "the tropopause, in the CO₂ band"],
)
def test_the_earth_is_as_bright_as_the_layer_that_we_see(wavelength, coldest, warmest):
    def signal(spectrum):
        band = {"wavelength": wavelength, "width": "0.1 um"}
        return il.budget({"band": band, "planet.spectrum": spectrum}).signal

    assert signal(f"{coldest} K") < signal("earth") < signal(f"{warmest} K")


@pytest.mark.parametrize(
    ("temperature", "radius", "insolations"),
    [(3280, 0.3, [1.504747, 0.217142]), (6780, 1.4, [1.899813, 0.377545])],
    ids=["M dwarf", "F star"],
)
def test_the_edges_of_the_habitable_zone(temperature, radius, insolations):
    """The `insolations` are the cubics of Kaltenegger 2017 at these temperatures."""
    star = {"temperature": f"{temperature} K", "radius": f"{radius} Rsun"}
    edges = habitable_zone(setup_of(il.Scenario(star=star)).star) / constants.au.to_value("m")
    luminosity = radius**2 * (temperature / 5772) ** 4
    assert luminosity / edges**2 == approx(np.array(insolations), rel=1e-5)
