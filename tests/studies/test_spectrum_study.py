"""The budget over the waveband."""

import numpy as np
import pytest
from astropy import units as u
from cases import BLACKBODY, errors
from pytest import approx

import inlifesim_nb as il


def test_each_channel_is_the_budget_of_its_bin_and_pair():
    scenario = il.Scenario({"array.layout": "kernel-5", "detector.dark_current": "1 /s"})
    result = il.spectrum(scenario)
    assert list(np.bincount(result.pair)) == [0, 31, 31]
    for row in result.to_table()[[0, 17, 45]]:
        band = {"wavelength": row["wavelength_um"] * u.um, "width": row["width_um"] * u.um}
        budget = il.budget(scenario.replace({"band": band, "array.pair": row["pair"]}))
        assert (row["signal"], row["noise_total"]) == approx((budget.signal, budget.noise_total))
    assert np.diag(result.covariance) == approx(result.noise_total**2)
    assert np.linalg.eigvalsh(result.covariance).min() > 0
    assert result.significance_whitened == approx(result.t_whitened, rel=0.01)


def test_without_errors_the_four_statistics_agree():
    result = il.spectrum({**errors(0), "perturbations.polarization.rms": "0 rad"})
    statistics = [result.t_independent, result.t_correlated, result.t_whitened, result.significance]
    assert statistics == approx([result.t_photon] * 4)


def test_resolution_leaves_the_honest_statistics_alone():
    coarse, fine = (il.spectrum({**BLACKBODY, "spectrograph.resolution": r}) for r in (50, 1000))
    assert (fine.t_photon, fine.t_whitened) == approx(
        (coarse.t_photon, coarse.t_whitened), rel=2e-3
    )
    assert fine.significance_whitened == approx(coarse.significance_whitened, rel=2e-3)
    assert fine.to_dict()["significance_whitened"] == fine.significance_whitened
    assert f"significance, whitened  {fine.significance_whitened:.2f} σ" in repr(fine)
    assert fine.t_independent > 1.03 * coarse.t_independent
    with pytest.raises(il.InputError, match="the limit is"):
        il.spectrum({"spectrograph.resolution": 1000, "observation.exposure": "1 s"})


def test_warm_optics_enter_like_the_local_zodi():
    assert "optics" not in il.budget().noise and "dark_current" not in il.budget().noise
    noise = il.budget({"optics": {"temperature": "60 K", "emissivity": 0.2}}).noise
    radiance = 2 * 299792458 / 10e-6**4 / np.expm1(0.01438776877 / (10e-6 * 60))
    rate = 0.2 * radiance * 0.3e-6 * np.pi * (10e-6 / 6) ** 2 * np.pi * 1.5**2 * 0.035
    assert noise["optics"]["fundamental"] == approx(np.sqrt(2 * rate / (16 * 86400)))
