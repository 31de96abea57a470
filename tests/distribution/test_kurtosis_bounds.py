"""The bounds on the sizes of the products, against the exact eigenvalues."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import inlifesim_nb as il
from inlifesim_nb.forecast.planet import forecast_waveband
from inlifesim_nb.scenario.model import setup_of

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


@given(
    st.sampled_from(["x-array", "kernel-3", "kernel-5"]),
    st.integers(1, 70),
    st.integers(16, 65),
    st.floats(1, 4),
    st.sampled_from(["flat", "zero", "power-law"]),
    st.floats(0, 4),
)
def test_the_bounds_on_the_sizes_hold(layout, rotations, exposures, slope, below, dust):
    observation = {
        "rotations": rotations,
        "duration": f"{rotations} d",
        "exposure": f"{1 / exposures} d",
    }
    changes = {"array.layout": layout, "observation": observation, "star.zodi": 10**dust}
    changes |= {"planet.separation": "0.2 au", "planet.position_angle": f"{dust} rad"}
    changes |= {"perturbations.phase": {"slope": slope, "below_rotation": below}}
    observed = forecast_waveband(setup_of(il.Scenario(changes)))
    noise_model, law = observed.noise_model, observed.exact_significance().null_distribution
    levels = noise_model.source_levels(np.array([10**dust]))[0]
    sizes = noise_model.independent_pairs.sizes(
        observed.matched_filters.correlated.harmonics[0], levels, noise_model.process
    )
    fourth = law.multiplicities @ law.eigenvalues**4 / 2
    assert 0.999 * sizes.least <= fourth <= 1.001 * sizes.most
    assert law.eigenvalues[law.multiplicities > 0].max() ** 2 <= 1.001 * sizes.largest_square
