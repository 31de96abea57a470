"""Offsets, unequal collectors, chromatic errors, the field, smearing and a planet's warmth."""

import numpy as np
import pytest
from astropy import constants
from astropy import units as u
from cases import BLACKBODY, FLAT, both, observed, x_array
from independent_sky import dust_inner_angle, dust_radiance
from pytest import approx
from scipy import integrate

import inlifesim_nb as il
from inlifesim_nb.optics.response import photon_rate, transmission


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"perturbations.amplitude.offset": [-0.003, 0, 0, 0]}, (1.373e-2, 7.185e-3, 4.268)),
        ({"perturbations.phase.offset.1": "0.002 rad"}, (9.159e-3, 7.195e-3, 5.372)),
    ],
)
def test_values_with_an_offset(changes, expected):
    result = il.budget({**FLAT, **changes})
    total = result.noise["total"]
    assert (total["first_order"], total["second_order"], result.t_alpha) == approx(
        expected, rel=0.001
    )


def test_an_offset_is_a_custom_combiner_that_changes_with_wavelength():
    offsets = {"perturbations.amplitude.offset.0": -0.004, "perturbations.phase.offset.0": "5 nm"}
    for row in il.spectrum(offsets).to_table()[[10, 25]]:
        relative = row["wavelength_um"] / 10
        custom = x_array(2 * np.pi * 5e-4 / relative)
        custom["array"]["combiner"][:, 0] *= 1 - 0.004 * relative**-1.5
        custom["band"] = {
            "wavelength": row["wavelength_um"] * u.um,
            "width": row["width_um"] * u.um,
        }
        single = observed(custom).matched_filters
        assert (row["signal"], row["t_alpha"]) == approx(
            (single.signal.rms[0, 0], single.t_alpha[0, 0])
        )


def test_a_turned_polarization_leaks_starlight_and_dims_the_fringes():
    plain, turned = (
        observed({"perturbations.polarization.offset.0": f"{x} rad"}) for x in (0, 0.02)
    )
    # The first beam's share across the others' polarization is not nulled, in either output.
    light = (
        plain.noise_model.sky["star"].flux[0]
        * np.abs(plain.noise_model.nuller.weights[0, 0, 0]) ** 2
    )
    extra = turned.noise_model.leak.rate[0, 0] - plain.noise_model.leak.rate[0, 0]
    assert extra == approx(2 * light * 2 * (1 - np.cos(0.02)), rel=1e-3)
    # Half the planet's fringes involve the first beam.
    ratio = turned.matched_filters.signal.rms / plain.matched_filters.signal.rms
    assert ratio[0, 0] == approx((1 + np.cos(0.02)) / 2, abs=2e-5)


def test_a_covariance_multiplies_the_spectrum():
    louder = il.budget({"perturbations.phase.rms": "0.0026 rad"})
    scaled = il.budget({"perturbations.phase.covariance": 4 * np.eye(4)})
    assert scaled.noise["total"] == approx(louder.noise["total"])
    assert scaled.significance == approx(louder.significance)


def test_a_phase_error_that_all_collectors_share_does_nothing():
    shared = il.budget({"perturbations.phase.covariance": np.ones((4, 4))})
    still = il.budget({"perturbations.phase.rms": "0 rad"})
    assert shared.noise["total"] == approx(still.noise["total"], abs=1e-9)
    assert shared.significance == approx(still.significance)


@pytest.mark.parametrize(
    ("chromatic", "expected"),
    [
        ({"share": 0.01}, (11.18, 34.57)),
        ({"share": 0.01, "scale": "2 um"}, (11.12, 34.41)),
        ({"share": 0.1, "scale": "2 um"}, (11.18, 24.92)),
    ],
)
def test_values_with_chromatic_errors(chromatic, expected):
    result = il.spectrum({**BLACKBODY, **both(rms=0.0039, chromatic=chromatic)})
    assert (result.t_correlated, result.t_whitened) == approx(expected, rel=0.001)


def test_the_two_ends_of_chromatic_errors():
    plain = il.spectrum(both(rms=0.004))
    smooth = il.spectrum(both(rms=0.004, chromatic={"share": 1e-9, "scale": "1000 um"}))
    assert smooth.t_whitened == approx(plain.t_whitened, rel=1e-6)
    assert smooth.significance == approx(plain.significance, rel=2e-3)
    apart = il.spectrum(both(rms=0.004, chromatic={"share": 1}))
    assert apart.t_correlated == approx(apart.t_independent) == plain.t_independent
    assert np.count_nonzero(apart.covariance) == 31
    with pytest.raises(il.InputError, match="limit with chromatic errors"):
        il.spectrum({**both(chromatic={"share": 0.1}), "spectrograph.resolution": 2000})


def test_a_tapered_field():
    hard, tapered = (
        observed({"array": {"field": x, "field_radius": 0.3}}) for x in ("hard", "gaussian")
    )
    radius, separation = 0.3 * 10e-6 / 3, hard.setup.planet.separation
    passed = np.exp(-((separation / radius) ** 2))
    assert tapered.matched_filters.signal.rms == approx(passed * hard.matched_filters.signal.rms)
    assert tapered.noise_model.sky["local_zodi"].flux == approx(
        hard.noise_model.sky["local_zodi"].flux
    )

    # The dust, laid over the transmission map in two dimensions.
    star, nuller = hard.setup.star, hard.noise_model.nuller
    of_star = (star.distance, star.radius, star.temperature)
    inner = dust_inner_angle(*of_star)
    angle, turn = np.geomspace(inner * (1 + 1e-12), 6 * radius, 6001), np.arange(512) * np.pi / 256
    sky = angle[:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    response = transmission(nuller.weights[0], nuller.positions, sky / 10e-6)[0].mean(axis=1)
    radiance = dust_radiance(*of_star, angle, 10e-6)
    rings = 2 * np.pi * angle * radiance * 0.3e-6 * np.exp(-((angle / radius) ** 2))
    leak = photon_rate(nuller.weights[0, 0], tapered.noise_model.sky["exozodi"])[0]
    assert leak == approx(integrate.simpson(rings * response, x=angle), rel=1e-5)


def test_the_field_radius_moves_the_edge():
    wide = {
        "planet.separation": "4 au",
        "observation": {"exposure": "auto", "sampling": "integrated"},
    }
    assert il.budget({**wide, "array.field_radius": 0.6}).signal > 0
    with pytest.warns(il.ValidityWarning, match="outside the field"):
        assert il.budget({**wide, "array.field_radius": 0.5}).signal == 0


def test_a_planet_at_its_equilibrium_temperature():
    absorbed = (1 - 0.2) * constants.sigma_sb * (5778 * u.K) ** 4 * (u.Rsun / (0.7 * u.au)) ** 2 / 4
    kelvin = ((absorbed / constants.sigma_sb) ** 0.25).to(u.K)
    warm = il.budget({"planet": {"spectrum": "equilibrium", "albedo": 0.2, "separation": "70 mas"}})
    assert warm.signal == approx(
        il.budget({"planet": {"spectrum": kelvin, "separation": "0.7 au"}}).signal
    )


def test_the_sizes_of_smearing():
    def kept(changes, waveband=False):
        ideal, real = (
            observed({**BLACKBODY, **changes, "observation.sampling": x}, waveband).matched_filters
            for x in ("ideal", "integrated")
        )
        return real.t_photon[0] / ideal.t_photon[0]

    assert il.budget({**FLAT, "observation.sampling": "integrated"}).signal == approx(
        6.945e-2, rel=1e-3
    )
    for distance, loss in [("10 pc", 0.015), ("5 pc", 0.08)]:  # over a bin
        short = {"star.distance": distance, "observation.exposure": "20 s"}
        assert 1 - kept(short, waveband=True) == approx(loss, rel=0.1)
    for microns, loss in [(10, 0.03), (4.1, 0.15)]:  # over an exposure
        narrow = {"band": {"wavelength": f"{microns} um", "width": "1 nm"}}
        assert 1 - kept(narrow) == approx(loss, rel=0.1)


@pytest.mark.parametrize("duration", ["1 h", "16 d", "1000 d"])
@pytest.mark.parametrize("separation", ["0.1 au", "1.3 au"])
def test_the_automatic_exposure_samples_every_bin(duration, separation):
    changes = {"observation.duration": duration, "planet.separation": separation}
    automatic = observed({**changes, "observation.exposure": "auto"}, waveband=True)
    finer = observed(
        {**changes, "observation.exposure": automatic.setup.sampling.exposure / 3 * u.s}, True
    )
    assert automatic.matched_filters.signal.rms == approx(
        finer.matched_filters.signal.rms, rel=1e-9
    )
    assert automatic.setup.sampling.per_rotation <= 512
