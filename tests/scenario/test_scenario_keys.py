"""The values that the keys of a scenario accept, and the messages for those that they refuse."""

import re

import numpy as np
import pytest
from astropy import units as u
from cases import CORNERS, FLAT, x_array
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.keys import KEYS, rule_of

RULES = {key: rule_of(field) for key, field in KEYS.items()}
NUMERIC_KEYS = [key for key, rule in RULES.items() if rule and rule.spans]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("star.distance", 10, "unit is missing"),
        ("star.distance", "10", "unit is missing"),
        ("star.distance", "10 kg", "wrong kind of unit"),
        ("star.distance", "10 parsek", "not a unit"),
        ("star.distance", "1,5 pc", "decimal point"),
        ("star.distance", "0 pc", "wanted 0.1"),
        ("star.distance", [1, 2] * u.pc, "wanted 0.1"),
        ("star.distanse", "1 pc", "did you mean star.distance"),
        ("stars.distance", "1 pc", "did you mean star.distance"),
        ("star.diameter", "3 m", "did you mean array.diameter"),
        ("star", 3, "wanted a table"),
        ("star.zodi", True, "wanted 0 to"),
        ("planet.spectrum", "mars", '"earth"'),
        ("planet.spectrum", {"file": "absent.txt"}, "no such file"),
        ("planet.spectrum", {"fle": "x"}, "did you mean file"),
        ("array.layout", "y-array", '"kernel-3"'),
        ("array.efficiency", 3.5, "to 1"),
        ("array.pair", 1, "no effect"),
        ("array.positions", CORNERS, "no effect"),
        ("array.diameter", "1 cm", "past the limit"),
        ("band.width", "30 um", "at most band.wavelength"),
        ("spectrograph.longest", "3 um", "more than"),
        ("spectrograph.resolution", 1e5, "limit is 10000"),
        ("observation.rotations", 1.5, "whole number"),
        ("observation.rotations", 0, "whole number"),
        ("observation.rotations", 10**400, "whole number"),
        ("observation.exposure", "2 d", "longer than a rotation"),
        ("observation.exposure", "1 ms", "the limits are"),
        ("perturbations.phase.rms", 0.001, "unit is missing"),
        ("perturbations.amplitude.rms", "1 nm", "wrong kind of unit"),
        ("perturbations.polarization.rms", "1 nm", "wrong kind of unit"),
        ("perturbations.phase.cutoff", "1 nHz", "slowest mode"),
        ("perturbations.phase.lines", [{"frequency": "1 Hz"}], "rms is missing"),
        ("optics.temperature", "40 K", "without each other"),
        ("perturbations.phase.lines", [{"frequency": "1 Hz", "rms": "1 nm", "width": 1}], "unit"),
        ("perturbations.amplitude.offset", [0.1, 0, 0], "each of the 4 collectors"),
        ("perturbations.amplitude.offset", 0.1, "wanted a list"),
        ("perturbations.amplitude.offset", [0.9, 0, 0, 0], "wanted -0.5 to 0.5"),
        ("perturbations.phase.offset", [0.1, 0, 0, 0], "unit is missing"),
        ("perturbations.phase.covariance", np.eye(3), "each of the 4 collectors"),
        ("perturbations.phase.covariance", np.ones((4, 3)), "as many columns as rows"),
        ("perturbations.phase.covariance", np.tri(4), "not symmetric: row 1, column 2"),
        ("perturbations.phase.covariance", 1 - np.eye(4), "not positive semi-definite"),
        ("perturbations.phase.covariance", np.full((4, 4), np.nan), "wanted"),
        ("perturbations.phase.chromatic.share", 1.5, "wanted 0 to 1"),
        ("perturbations.phase.chromatic.scale", 2, "unit is missing"),
        ("perturbations.phase.chromatic", 0.1, "wanted a table"),
        ("perturbations.phase.lines.0.rsm", "1 nm", "did you mean rms"),
        ("array.field", "round", '"gaussian"'),
        ("observation.sampling", "real", '"integrated"'),
        ("observation.exposure", "automatic", '"auto"'),
        ("planet.albedo", 0.2, "no effect"),
    ],
)
def test_bad_input_is_refused_by_name(key, value, cause):
    with pytest.raises(il.InputError, match=f"{re.escape(key)}.*{re.escape(cause)}"):
        il.Scenario({key: value})


@pytest.mark.parametrize("key", NUMERIC_KEYS)
@pytest.mark.parametrize("number", ["nan", "inf", "-1e99", "1e99"])
def test_every_numeric_key_has_limits(key, number):
    with pytest.raises(il.InputError, match=re.escape(key)):
        il.Scenario({key: f"{number} {RULES[key].spans[0].unit}"})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"array.layout": "kernel-3", "array.ratio": 2}, "array.ratio = 2 has no effect"),
        ({"array.layout": "kernel-5", "array.pair": 3}, "this array has 2"),
        ({**FLAT, "planet.radius": "2 Rearth"}, "planet.radius.*no effect"),
        ({"star": {"ecliptic_latitude": "0 deg", "ecliptic_longitude": "0 deg"}}, "at the Sun"),
        ({"perturbations.phase.lines.0.rms": "1 nm"}, "lines has no entry 0"),
        ({"perturbations.phase.offset.4": "1 nm"}, "offset has no entry 4: it has 4"),
        ({"planet": {"spectrum": "equilibrium", "separation": "0 au"}}, "inside the star"),
        ({"array.layout": "custom"}, "array.positions is missing"),
        ({**x_array(), "array.nulling_baseline": "9 m"}, "no effect"),
        ({**x_array(), "array.combiner": [[1, 1, -1, -1], [1, -1, 1, -1]]}, "creates light"),
        ({**x_array(), "array.combiner": [[0.5, 0.5, -0.5, -0.5]] * 2}, "creates light"),
        ({**x_array(), "array.combiner": [[0.1, 0.1]] * 2}, "each of the 4 collectors"),
        ({**x_array(), "array.combiner": [[0.1] * 4] * 3}, "even number"),
        ({**x_array(), "array.combiner": [["nan", 0, 0, 0]] * 2}, "wanted a number"),
        ({**x_array(), "array.positions": [[1, 2]] * 4}, "unit is missing"),
    ],
)
def test_keys_that_contradict_each_other(changes, cause):
    with pytest.raises(il.InputError, match=cause):
        il.Scenario(changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"star.distance": (10 * u.pc).to(u.lyr), "planet.separation": "100 mas"},
        {"star.temperature": "5504.85 deg_C", "array.efficiency": "3.5 %"},
        {
            "band": {"wavelength": "10000 nm", "width": "0.3 µm"},
            "observation.duration": "384 hours",
        },
        {"perturbations.phase.rms": f"{0.0013 * 1e4 / (2 * np.pi)} nm"},
        {"observation.rotations": np.int64(15), "array.layout": "X-Array"},
        x_array(),
    ],
)
def test_equivalent_spellings_give_one_result(changes):
    assert il.budget(changes).significance == approx(il.budget().significance, rel=1e-9)
