"""Values from the paper, from LIFEsim, and from an independent implementation of the model."""

import math

import numpy as np
import pytest
from astropy.table import Table
from cases import BLACKBODY, FLAT, errors
from pytest import approx

import inlifesim_nb as il

KINDS = ("fundamental", "instrumental", "first_order", "second_order")
ONE_ROTATION = {
    "planet": {"separation": "0.3 au", "spectrum": f"{2 / 0.3} ph/(s m2 um)"},
    "observation": {"rotations": 1, "exposure": f"{16 / 481} d"},
}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("star", (4.379e-3, 1.358e-3, 3.300e-4, 5.824e-3)),
        ("exozodi", (1.720e-3, 4.10e-6, 1.27e-7, 1.83e-9)),
        ("local_zodi", (3.818e-3, 4.96e-6, 0, 0)),
    ],
)
def test_cells_of_the_budget(source, expected):
    noise = il.budget(il.Scenario.load("table-2").replace(FLAT)).noise[source]
    assert [noise[kind] for kind in KINDS] == approx(expected, rel=0.005, abs=0)


def test_table_2_within_its_rounding():
    noise = il.budget("table-2").noise
    printed = {
        ("star", "fundamental"): "4.4e-03",
        ("star", "first_order"): "3.3e-04",
        ("star", "second_order"): "5.8e-03",
        ("exozodi", "fundamental"): "1.7e-03",
        ("local_zodi", "fundamental"): "3.8e-03",
        ("total", "fundamental"): "6.1e-03",
        ("total", "first_order"): "3.3e-04",
        ("total", "second_order"): "5.8e-03",
    }
    assert {cell: f"{noise[cell[0]][cell[1]]:.1e}" for cell in printed} == printed


@pytest.mark.parametrize(
    ("preset", "changes", "expected", "rate"),
    [
        ("table-2", {}, (7.227e-2, 8.524e-3, 8.479, 0.936, 665.3, 8.431), 1.71e-17),
        ("earth-twin", {}, (7.227e-2, 9.842e-3, 7.344, 1.072, 642.5, 7.302), 1.42e-13),
        ("earth-twin", ONE_ROTATION, (0.3315, 3.102e-2, 10.686, 4.304, 22.0, 7.601), 1.47e-14),
        (
            "earth-twin",
            {"array.layout": "kernel-3"},
            (7.338e-2, 1.466e-2, 5.006, 1.944, 259.7, 4.942),
            3.86e-7,
        ),
        (
            "earth-twin",
            {"array.layout": "kernel-5", "array.pair": 2},
            (8.380e-2, 1.236e-2, 6.780, 2.306, 385.4, 6.656),
            1.40e-11,
        ),
    ],
)
def test_detections(preset, changes, expected, rate):
    result = il.budget(il.Scenario.load(preset).replace(FLAT).replace(changes))
    names = ("signal", "noise_total", "t_alpha", "imb_ratio", "nu", "significance")
    assert [getattr(result, name) for name in names] == approx(expected, rel=0.005)
    assert result.false_positive_rate == approx(rate, rel=0.05, abs=0)


@pytest.mark.parametrize(
    ("arguments", "t_n"),
    [
        ((4.25, 36, math.inf), 4.004),
        ((5, 36, 1), 4.883),
        ((4, 10, 2), 3.606),
        ((8.42, 36, 0.96), 8.074),
        ((8.42, 36, math.inf), 7.373),
        ((8.42, 665, 0.96), 8.401),
        ((15, 36, 1), 14.04),
    ],
)
def test_t_n(arguments, t_n):
    assert il.stats.correct(*arguments).t_n == approx(t_n, abs=0.01)


@pytest.mark.parametrize(
    ("rms", "expected"),
    [(0.0013, (42.07, 36.79, 34.32, 41.69)), (0.0039, (42.07, 17.71, 11.11, 40.19))],
)
def test_waveband(rms, expected):
    result = il.spectrum({**BLACKBODY, **errors(rms)})
    statistics = (result.t_photon, result.t_independent, result.t_correlated, result.t_whitened)
    assert statistics == approx(expected, rel=0.005)
    assert result.signal.size == 31
    assert result.t_photon == approx(42.15, rel=0.01)  # LIFEsim 0.2.32


def test_each_bin_against_lifesim(third_party):
    theirs = Table.read(third_party("lifesim_photon_noise.csv"))
    ours = il.spectrum(BLACKBODY)
    assert ours.wavelength_um == approx(np.array(theirs["wavelength_um"]))
    assert ours.signal / ours.noise["total"]["fundamental"] == approx(
        np.array(theirs["snr"]), rel=0.03
    )


@pytest.mark.slow
def test_the_papers_single_rotation():
    scenario = il.Scenario.load("table-2").replace(
        {"observation": {"duration": "10 d", "rotations": 1, "exposure": f"{10 / 481} d"}}
    )
    run = il.simulate(scenario, 200_000, seed=1)
    assert run.nu == approx(42.7, rel=0.005)
    assert 36 - 3 * run.fit.nu_error < run.nu_fit < 43 + 3 * run.fit.nu_error
    assert run.fit.nu_error < 5
