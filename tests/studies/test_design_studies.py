"""The waveband, requirements and sweeps."""

import numpy as np
import pytest
from astropy import units as u
from cases import BLACKBODY, FLAT, drift, errors, observed
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.model import value_of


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
@pytest.mark.filterwarnings("ignore:real exposures and bins would smear")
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


FEW_TURNS = {"observation.rotations": 3}


def test_the_best_wavelength_lies_between_two_dips():
    with pytest.warns(il.ValidityWarning, match="the best is 11.2 σ"):
        found = il.require(FEW_TURNS, significance=20, vary="band.wavelength")
    assert found.value == approx(12.8, abs=0.15) and found.met is None and not found.crossings


@pytest.mark.parametrize("target", [5, 7, 11])
def test_every_crossing_is_found_and_the_nearest_returned(target):
    microns = np.geomspace(8, 30, 500)
    t = [
        observed({**FEW_TURNS, "band.wavelength": x * u.um}).matched_filters.t_alpha[0, 0]
        for x in microns
    ]
    found = il.require(FEW_TURNS, significance=target, vary="band.wavelength")
    scale = il.budget(found.scenario).t_alpha / target  # what the tails cost, which hardly varies
    crossings = microns[np.flatnonzero(np.diff(np.array(t) >= target * scale))]
    assert found.crossings == approx(crossings, rel=0.04) and found.value == found.crossings[0]
    assert found.met == "above" and found.significance == approx(target, abs=1e-4)
    assert "other crossings" in repr(found) and found.to_dict()["crossings"] == list(
        found.crossings
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("perturbations.phase.lines.0.rms", {}),
        ("perturbations.amplitude.offset.0", {}),
        ("perturbations.phase.chromatic.share", {"waveband": True, "filter": "whitened"}),
    ],
)
def test_requirements_on_a_measured_spectrum(key, options, tmp_path):
    line = {"frequency": "52 uHz", "rms": "0.05 nm"}
    scenario = il.Scenario(
        {**drift(tmp_path), **BLACKBODY, "perturbations.phase.lines": [line]},
        observation={"rotations": 4, "exposure": "auto", "sampling": "integrated"},
        spectrograph={"shortest": "7 um", "resolution": 5, "longest": "15 um"},
        planet={"radius": "3 Rearth"},
    )
    start = il.sweep(scenario, {key: [value_of(scenario, key)]}, **options).significance[0]
    found = il.require(scenario, significance=0.8 * start, vary=key, **options)
    values = [f"{factor * found.value} {found.unit}" for factor in (0.7, 1, 1.3)]
    swept = il.sweep(scenario, {key: values}, **options).significance
    assert found.met == "below" and swept[0] > swept[1] > swept[2]
    assert swept[1] == approx(0.8 * start, rel=1e-3)


@pytest.mark.slow
def test_how_far_a_fast_line_may_move_before_its_beat_hits_a_harmonic():
    amplitude = {"frequency": "30.000228 Hz", "rms": 0.001, "width": "3 uHz"}
    lines = {
        "amplitude": {"lines": [amplitude]},
        "phase": {"lines": [{"frequency": "30 Hz", "rms": "1 nm"}]},
    }
    key = "perturbations.amplitude.lines.0.frequency"
    found = il.require({"perturbations": lines}, significance=3, vary=key)
    assert 0 < abs(found.value - 30.000228) < 3e-5 and found.significance == approx(3, abs=0.01)
    assert found.met == ("below" if found.value > 30.000228 else "above")  # the start meets it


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
        ({}, {"vary": "perturbations.phase.chromatic.share"}, "no effect without waveband"),
        ({}, {"vary": "perturbations.phase.offset"}, "as in perturbations.phase.offset.0"),
        ({}, {"vary": "perturbations.phase.lines.0.rms"}, "no entry 0"),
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
