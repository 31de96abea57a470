"""The waveband, requirements and sweeps."""

import numpy as np
import pytest
from astropy import units as u
from cases import BLACKBODY, FLAT, errors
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
    found = [result.t_independent, result.t_correlated, result.t_whitened, result.significance]
    assert found == approx([result.t_photon] * 4)


def test_resolution_leaves_the_honest_statistics_alone():
    coarse, fine = (il.spectrum({**BLACKBODY, "spectrograph.resolution": r}) for r in (50, 1000))
    assert (fine.t_photon, fine.t_whitened) == approx(
        (coarse.t_photon, coarse.t_whitened), rel=2e-3
    )
    assert fine.t_independent > 1.03 * coarse.t_independent
    with pytest.raises(il.InputError, match="the limit is"):
        il.spectrum({"spectrograph.resolution": 1000, "observation.exposure": "1 s"})


def test_warm_optics_enter_like_the_local_zodi():
    assert "optics" not in il.budget().noise and "dark_current" not in il.budget().noise
    noise = il.budget({"optics": {"temperature": "60 K", "emissivity": 0.2}}).noise
    radiance = 2 * 299792458 / 10e-6**4 / np.expm1(0.01438776877 / (10e-6 * 60))
    rate = 0.2 * radiance * 0.3e-6 * np.pi * (10e-6 / 6) ** 2 * np.pi * 1.5**2 * 0.035
    assert noise["optics"]["fundamental"] == approx(np.sqrt(2 * rate / (16 * 86400)))


@pytest.mark.parametrize(
    ("key", "target"),
    [
        ("observation.duration", 6.5),
        ("observation.duration", 8),
        ("perturbations.amplitude.rms", 9),
        ("perturbations.phase.rms", 4),
        ("array.diameter", 9),
        ("planet.radius", 60),
        ("planet.radius", 0.5),
        ("star.distance", 5),
        ("star.zodi", 3),
        ("star.ecliptic_latitude", 7.2),
    ],
)
def test_a_requirement_fed_back_hits_its_target(key, target):
    found = il.require(significance=target, vary=key)
    assert found.reached and found.significance == approx(target, abs=2e-3)
    assert il.budget({key: f"{found.value} {found.unit}"}).significance == approx(
        found.significance
    )


def test_a_requirement_from_zero_in_the_users_unit():
    found = il.require(
        {"perturbations.phase.rms": "0 nm"}, significance=7, vary="perturbations.phase.rms"
    )
    assert found.unit == "nm" and il.budget(found.scenario).significance == approx(7, abs=1e-4)


def test_a_whole_number_is_the_smallest_that_suffices():
    found = il.require(significance=6.5, vary="observation.rotations")
    assert (
        il.budget({"observation.rotations": found.value - 1}).significance
        < 6.5
        <= found.significance
    )


@pytest.mark.parametrize("name", ["correlated", "whitened"])
def test_a_requirement_over_the_waveband(name):
    found = il.require(significance=7, vary="planet.radius", waveband=True, filter=name)
    result = il.spectrum(found.scenario)
    assert (
        result.significance if name == "correlated" else result.significance_whitened
    ) == approx(7, abs=1e-4)


@pytest.mark.parametrize("key", ["perturbations.phase.rms", "array.diameter"])
def test_an_unreachable_target_gives_the_best(key):
    with pytest.warns(il.ValidityWarning, match="cannot be reached"):
        found = il.require(significance=50, vary=key)
    assert not found.reached and "cannot be reached" in repr(found)
    assert found.significance == approx(found.to_table()["significance"].max(), rel=1e-3)
    assert found.significance > il.budget().significance


def test_a_target_that_is_always_met():
    with pytest.warns(il.ValidityWarning, match="no requirement"):
        assert il.require(significance=2, vary="star.ecliptic_latitude").value == 45


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        ({}, {"vary": "star.distanse"}, "did you mean"),
        ({}, {"vary": "array.layout"}, "not a number"),
        ({}, {"vary": "planet.spectrum"}, "set it to a number"),
        (FLAT, {"vary": "planet.radius"}, "no effect"),
        ({}, {"vary": "spectrograph.resolution"}, "no effect"),
        ({}, {"vary": "star.zodi", "filter": "whitened"}, "no effect"),
        ({}, {"vary": "star.zodi", "significance": -1}, "significance"),
    ],
)
def test_bad_requests(scenario, options, cause):
    with pytest.raises(il.InputError, match=cause):
        il.require(scenario, **{"significance": 5, **options})


def test_a_sweep_is_a_grid_of_budgets():
    result = il.sweep(vary={"star.zodi": [0, 30], "array.diameter": ["2 m", "300 cm", 4 * u.m]})
    table = result.to_table()
    assert result.significance.shape == (2, 3) and list(table["array.diameter"]) == [2, 3, 4] * 2
    assert (
        table["significance"][3]
        == il.budget({"star.zodi": 30, "array.diameter": "2 m"}).significance
    )
    assert result.plot().get_ylabel() == "array.diameter [m]"


def test_a_sweep_marks_its_doubtful_points_and_refuses_bad_grids():
    with pytest.warns(il.ValidityWarning, match="1 of 2 points"):
        result = il.sweep(vary={"planet.separation": [1, 9] * u.au})
    assert [bool(text) for text in result.to_table()["warning"]] == [False, True]
    for vary in (None, {"star.zodi": 3}, {"star.zodi": range(10**9)}, {"array.layout": ["linear"]}):
        with pytest.raises(il.InputError):
            il.sweep(vary=vary)
