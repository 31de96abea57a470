"""The derivatives and the map that `response` reports, against the unexpanded photon rate."""

import numpy as np
import pytest
from cases import AS_BUILT, observed
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

import inlifesim_nb as il
from inlifesim_nb.optics.response import photon_rate


@pytest.mark.parametrize("changes", [{}, {**AS_BUILT, "band.wavelength": "7 um", "star.zodi": 300}])
@pytest.mark.filterwarnings("ignore:real exposures and bins would smear")  # true at 7 µm
def test_the_response_against_finite_differences_and_the_map_against_the_signal(changes):
    result = il.response(changes)
    noise_model = observed(changes).noise_model
    weights = noise_model.nuller.weights_at(noise_model.wavelength)[0, :, 0]
    angles = noise_model.nuller.polarization_at(noise_model.wavelength)

    def difference(perturbation):
        amplitude, phase, polarization = perturbation.reshape(3, -1)
        if angles is not None:
            polarization = polarization + angles[0]
        perturbed = weights * (1 + amplitude) * np.exp(1j * phase)
        rates = {
            name: photon_rate(perturbed, x, polarization) for name, x in noise_model.sky.items()
        }
        left, right = (
            rates["star"] + rates["local_zodi"] + noise_model.setup.star.zodi * rates["exozodi"]
        )
        return left - right

    for perturbation in np.random.default_rng(0).normal(0, 1e-4, (3, 12)):
        up, rest, down = (difference(sign * perturbation) for sign in (1, 0, -1))
        assert result.gradient.value @ perturbation == approx((up - down) / 2, rel=0.01)
        assert perturbation @ result.hessian.value @ perturbation == approx(
            up - 2 * rest + down, rel=1e-4
        )
    assert result.errors[5] == "phase_1" and result.coefficients()["phase_1"].unit == "ph/s"

    track = 100 * np.exp(1j * result.angle.to_value("rad"))  # in mas
    left_map = RegularGridInterpolator(
        [result.offset.value] * 2, result.transmission[0].value, "cubic"
    )
    along = left_map((track.imag, track.real)) * observed(changes).flux[0]
    assert along == approx(result.left.value, abs=0.005 * result.left.value.max())
    assert result.signal.value.std() == approx(il.budget(changes).signal)
