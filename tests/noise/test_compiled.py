"""The compiled route of surveys and missions, against the plain one."""

import math

import numpy as np
import pytest
from cases import AS_BUILT, drift, errors, population, x_array
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.forecast.planet import forecast_waveband
from inlifesim_nb.scenario.model import setup_of
from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2
from inlifesim_nb.stats.saddlepoint import products_significance, saddlepoint_error

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
STATISTICS = ("t_photon", "t_independent", "t_correlated", "t_whitened")
OFFSETS = {
    "perturbations.phase.offset.1": "1 nm",
    "perturbations.polarization.offset.2": "0.01 rad",
}
LINE = {"perturbations.phase.lines": [{"frequency": "30 uHz", "rms": "0.3 nm"}]}


def both_routes(planets, changes, monkeypatch, **options):
    tables = []
    for fewest in (0, math.inf):
        monkeypatch.setattr("inlifesim_nb.studies.survey.FEWEST_ROWS_TO_COMPILE", fewest)
        tables.append(il.survey(planets, changes, progress=False, **options).to_table())
    return tables


@pytest.mark.parametrize(
    ("changes", "accuracy"),
    [
        ({}, 1e-8),
        ({"observation.exposure": "96 min", "planet.position_angle": "20 deg"}, 1e-8),
        ({"observation.exposure": "auto", "array.nulling_baseline": "habitable-zone"}, 1e-8),
        ({"array.layout": "kernel-5", "detector.dark_current": "1 /s"}, 1e-8),
        ({"array": {"layout": "kernel-3", "field": "gaussian"}}, 1e-8),
        ({"array.layout": "linear", "array.efficiency": ([3, 9, 10, 20], [0, 0, 0.1, 0.1])}, 1e-8),
        ({**x_array(0.001), "optics": {"temperature": "60 K", "emissivity": 0.1}}, 1e-8),
        (OFFSETS, 1e-8),
        (AS_BUILT, 1e-8),
        ({**errors(0), "perturbations.polarization.rms": "0 rad"}, 1e-8),
        ({**LINE, **OFFSETS}, 1e-8),
        # Each route averages over a bin with as many points as its widest planet needs.
        ({**LINE, "observation.sampling": "integrated"}, 1e-3),
    ],
)
def test_the_statistics_and_the_flags(changes, accuracy, monkeypatch):
    if "array.efficiency" in changes:
        curve = {"file": changes["array.efficiency"], "wavelength_unit": "um"}
        changes = {**changes, "array.efficiency": curve}
    planets = population(2, 10)
    planets["AngSep"][:4] = 0, 1e-4, 0.3, 9
    compiled, plain = both_routes(planets, changes, monkeypatch, threshold=1000)
    for name in STATISTICS:
        assert list(compiled[name]) == approx(list(plain[name]), rel=accuracy, abs=1e-10)
    assert list(compiled["flag"]) == list(plain["flag"])


@pytest.mark.parametrize(
    "changes",
    [
        {"observation": {"rotations": 1, "exposure": "4 h"}},
        {"observation": {"rotations": 3, "exposure": "2 h"}, "array.layout": "kernel-5"},
        {"observation": {"rotations": 40, "exposure": "12 min"}},
        {"observation": {"rotations": 2, "exposure": "3 h"}, "array.layout": "linear"},
    ],
)
def test_the_verdicts_of_planets_crowded_at_the_threshold(changes, monkeypatch):
    changes, planets = {**changes, **errors(0.004)}, population(3, 120)
    planets["AngSep"] /= 2
    t = il.survey(planets, changes, threshold=1000).to_table()["t_correlated"]
    planets["Rp"] *= np.sqrt(7 * (1 + np.geomspace(1e-3, 1, 120)) / t)
    compiled, plain = both_routes(planets, changes, monkeypatch)
    assert list(compiled["detected"]) == list(plain["detected"])
    assert 5 < plain["detected"].sum() < plain["detected_gaussian"].sum() - 5
    if changes.get("array.layout") != "linear":
        assert np.ma.count(compiled["significance"]) < np.ma.count(plain["significance"])


def test_the_verdicts_with_a_drift(tmp_path, monkeypatch):
    changes = {**drift(tmp_path), "observation": {"rotations": 2, "exposure": "80 min"}}
    planets = population(2, 12)
    planets["Rp"] *= 3
    compiled, plain = both_routes(planets, changes, monkeypatch)
    assert list(compiled["detected"]) == list(plain["detected"]) and plain["detected"].any()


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


@given(st.floats(3, 100), st.floats(1e-3, 0.999), st.floats(0, 6), st.floats(0, 0.99))
def test_the_quick_tail_keeps_its_stated_error(t, share, digits, linear):
    count, linear = 10**digits, linear * (1 - share)
    law = GeneralisedChi2.of_products(1 - share - linear, math.sqrt(share / count), count, linear)
    quick = products_significance(t, share, count, linear)
    assert abs(quick - law.significance(t)) < saddlepoint_error(count)
