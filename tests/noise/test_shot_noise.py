"""The shot noise of the planet and of the detector, against closed forms."""

import numpy as np
from pytest import approx
from scipy import special

import inlifesim_nb as il

DURATION = 16 * 86400  # s; this and all below are those of the reference case
WAVELENGTH = 10e-6  # m
BIN_WIDTH = 0.3  # µm
NULLING_BASELINE = 14.5  # m
SEPARATION = np.radians(0.1 / 3600)
EFFECTIVE_AREA = np.pi * 1.5**2 * 0.035  # of one collector, in m²


def added_variance(changes, without):
    """The variance in (ph/s)² that a budget has with the `changes`, and lacks `without` them."""
    return il.budget(changes).noise_total ** 2 - il.budget(without).noise_total ** 2


def test_a_bright_planet_brings_its_own_shot_noise():
    # Together the X-array's two dark outputs pass 4 sin²(u/2), whose mean is 2 (1 − J₀).
    largest_phase = 2 * np.pi * NULLING_BASELINE * SEPARATION / WAVELENGTH
    response = 2 * (1 - special.j0(largest_phase)) * EFFECTIVE_AREA
    added_rate = 1000 * BIN_WIDTH * response

    bright = {"planet.spectrum": "1001 ph/(s m2 um)"}
    faint = {"planet.spectrum": "1 ph/(s m2 um)"}
    assert added_variance(bright, without=faint) == approx(added_rate / DURATION, rel=1e-6)


def test_the_dark_current_counts_in_both_outputs():
    dark = {"detector.dark_current": "30 /s"}
    assert added_variance(dark, without={}) == approx(2 * 30 / DURATION, rel=1e-9)
