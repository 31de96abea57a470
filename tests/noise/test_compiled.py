"""The compiled route of surveys and missions, against the plain one."""

import math

import numpy as np
import pytest
from cases import AS_BUILT, drift, errors, population, x_array
from pytest import approx

import inlifesim_nb as il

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
def test_the_detections_of_planets_crowded_at_the_threshold(changes, monkeypatch):
    changes, planets = {**changes, **errors(0.004)}, population(3, 120)
    planets["AngSep"] /= 2
    t = il.survey(planets, changes, threshold=1000).to_table()["t_correlated"]
    planets["Rp"] *= np.sqrt(7 * (1 + np.geomspace(1e-3, 1, 120)) / t)
    compiled, plain = both_routes(planets, changes, monkeypatch)
    assert list(compiled["detected"]) == list(plain["detected"])
    assert 5 < plain["detected"].sum() < plain["detected_gaussian"].sum() - 5
    if changes.get("array.layout") != "linear":
        assert np.ma.count(compiled["significance"]) < np.ma.count(plain["significance"])


def test_the_detections_with_a_drift(tmp_path, monkeypatch):
    changes = {**drift(tmp_path), "observation": {"rotations": 2, "exposure": "80 min"}}
    planets = population(2, 12)
    planets["Rp"] *= 3
    compiled, plain = both_routes(planets, changes, monkeypatch)
    assert list(compiled["detected"]) == list(plain["detected"]) and plain["detected"].any()
