"""The power that a power-law spectrum puts into the modes of an observation."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from inlifesim_nb.noise.spectra import PowerLaw, Sampling, power_sum


@given(st.floats(0, 8), st.integers(1, 500), st.integers(0, 5000))
def test_the_closed_form_of_the_power_sum(slope, first, more):
    direct = (np.arange(first, first + more + 1.0) ** -slope).sum()
    assert power_sum(slope, first, first + more) == approx(direct, rel=1e-11, abs=0)


@given(st.sampled_from(["flat", "zero", "power-law"]), st.integers(1, 9), st.integers(9, 40))
def test_modes_below_the_cutoff_hold_the_stated_variance(shape, rotations, last):
    power, variance = PowerLaw(0.3, last + 0.5, 1.3, shape).modes(Sampling(1, rotations, 100))
    assert 2 * power.sum() == approx(0.09) == variance and power[0] == 0
