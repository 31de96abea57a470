"""Requirements on the significance."""

import numpy as np
import pytest
from astropy import units as u
from cases import BLACKBODY, FLAT, drift, observed
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.model import value_of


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
    needed = il.require(significance=target, vary=key)
    assert needed.reached and needed.significance == approx(target, abs=2e-3)
    assert il.budget({key: f"{needed.value} {needed.unit}"}).significance == approx(
        needed.significance
    )


def test_a_requirement_from_zero_in_the_users_unit():
    needed = il.require(
        {"perturbations.phase.rms": "0 nm"}, significance=7, vary="perturbations.phase.rms"
    )
    assert needed.unit == "nm" and il.budget(needed.scenario).significance == approx(7, abs=1e-4)


def test_a_whole_number_is_the_smallest_that_suffices():
    needed = il.require(significance=6.5, vary="observation.rotations")
    assert (
        il.budget({"observation.rotations": needed.value - 1}).significance
        < 6.5
        <= needed.significance
    )


@pytest.mark.parametrize("name", ["correlated", "whitened"])
def test_a_requirement_over_the_waveband(name):
    needed = il.require(significance=7, vary="planet.radius", waveband=True, filter=name)
    result = il.spectrum(needed.scenario)
    assert (
        result.significance if name == "correlated" else result.significance_whitened
    ) == approx(7, abs=1e-4)


@pytest.mark.parametrize("key", ["perturbations.phase.rms", "array.diameter"])
def test_an_unreachable_target_gives_the_best(key):
    with pytest.warns(il.ValidityWarning, match="cannot be reached"):
        needed = il.require(significance=50, vary=key)
    assert not needed.reached and "cannot be reached" in repr(needed)
    assert needed.significance == approx(needed.to_table()["significance"].max(), rel=1e-3)
    assert needed.significance > il.budget().significance


FEW_TURNS = {"observation.rotations": 3}


def test_the_best_wavelength_lies_between_two_dips():
    with pytest.warns(il.ValidityWarning, match="the best is 11.2 σ"):
        needed = il.require(FEW_TURNS, significance=20, vary="band.wavelength")
    assert needed.value == approx(12.8, abs=0.15) and needed.met is None and not needed.crossings


@pytest.mark.parametrize("target", [5, 7, 11])
def test_every_crossing_is_found_and_the_nearest_returned(target):
    microns = np.geomspace(8, 30, 500)
    t_alpha = [
        observed({**FEW_TURNS, "band.wavelength": x * u.um}).matched_filters.t_alpha[0, 0]
        for x in microns
    ]
    needed = il.require(FEW_TURNS, significance=target, vary="band.wavelength")
    scale = il.budget(needed.scenario).t_alpha / target  # what the tails cost, which hardly varies
    crossings = microns[np.flatnonzero(np.diff(np.array(t_alpha) >= target * scale))]
    assert needed.crossings == approx(crossings, rel=0.04) and needed.value == needed.crossings[0]
    assert needed.met == "above" and needed.significance == approx(target, abs=1e-4)
    assert "other crossings" in repr(needed) and needed.to_dict()["crossings"] == list(
        needed.crossings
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
    needed = il.require(scenario, significance=0.8 * start, vary=key, **options)
    values = [f"{factor * needed.value} {needed.unit}" for factor in (0.7, 1, 1.3)]
    swept = il.sweep(scenario, {key: values}, **options).significance
    assert needed.met == "below" and swept[0] > swept[1] > swept[2]
    assert swept[1] == approx(0.8 * start, rel=1e-3)


@pytest.mark.slow
def test_how_far_a_fast_line_may_move_before_its_beat_hits_a_harmonic():
    amplitude = {"frequency": "30.000228 Hz", "rms": 0.001, "width": "3 uHz"}
    lines = {
        "amplitude": {"lines": [amplitude]},
        "phase": {"lines": [{"frequency": "30 Hz", "rms": "1 nm"}]},
    }
    key = "perturbations.amplitude.lines.0.frequency"
    needed = il.require({"perturbations": lines}, significance=3, vary=key)
    assert 0 < abs(needed.value - 30.000228) < 3e-5 and needed.significance == approx(3, abs=0.01)
    assert needed.met == ("below" if needed.value > 30.000228 else "above")  # the start meets it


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
