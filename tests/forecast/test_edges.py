"""The budget at the edges of the model: sensible numbers, and a warning where one is due."""

import json
import math
import re
import warnings

import pytest
from cases import BLACKBODY, errors, observed, x_array
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.keys import KEYS, rule_of

MANY_LINES = [{"frequency": f"{k + 1} uHz", "rms": "0.01 nm"} for k in range(65)]


def numbers(result):
    return [result.signal, result.noise_total, result.t_alpha, result.significance, result.t_n]


@pytest.mark.parametrize("changes", [errors(0), {"perturbations.amplitude.rms": 0}])
def test_without_products_the_noise_is_gaussian(changes):
    result = il.budget(changes)
    assert result.significance == approx(result.t_alpha, rel=1e-9) == result.t_n
    assert result.nu == math.inf and result.imb_ratio == 0 and result.to_dict()["nu"] is None


def test_zero_zodi():
    result = il.budget({"star.zodi": 0})
    assert set(result.noise["exozodi"].values()) == {0} and result.t_alpha > il.budget().t_alpha


def test_the_systematics_of_star_and_dust_add_as_coefficients():
    noise = il.budget({"star.zodi": 3000}).noise
    star, dust, total = (noise[name]["first_order"] for name in ("star", "exozodi", "total"))
    assert total == approx(star + dust) and dust > star


@pytest.mark.parametrize("rotations", [1, 2, 15, 16])
def test_even_odd_and_very_many_exposures_agree(rotations):
    def budget(per_rotation):
        exposure = f"{16 / rotations / per_rotation} d"
        return il.budget({"observation": {"rotations": rotations, "exposure": exposure}})

    even = budget(154)
    odd = budget(155)
    many = budget(10**5 // rotations)
    assert even.significance == approx(odd.significance, rel=1e-3)
    # Finer sampling takes in the beats of faster errors, which is a few percent of the noise.
    assert 0.97 * odd.significance < many.significance < odd.significance


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"planet.separation": "0 au"}, "zero separation"),
        ({"planet.separation": "30 au"}, "outside the field"),
        ({"planet.spectrum": "0 ph/(s m2 um)"}, "no flux"),
        ({"observation.exposure": f"{16 / 15} d"}, "under-sample"),
        ({"observation.exposure": f"{16 / 30} d"}, "under-sample"),
        ({**x_array(), "array.combiner": [[0.3, 0.3, -0.3, -0.3]] * 2}, "respond alike"),
    ],
)
@pytest.mark.parametrize("study", [il.budget, il.spectrum])
def test_no_signal_says_why(study, changes, cause):
    with pytest.warns(il.ValidityWarning, match=cause):
        result = study(changes)
    assert result.significance == 0 and result.false_positive_rate == 0.5
    assert "nan" not in repr(result) and result.plot() is not None
    assert [key for key, value in result.to_dict().items() if value is None] in (
        ["nu"],
        ["nu", "t_n_nu"],
    )


def test_the_exposure_that_the_warning_names_is_enough():
    with pytest.warns(il.ValidityWarning, match="under-sample") as caught:
        il.budget({"observation.exposure": "1 h"})
    needed = re.search(r"has to be (\S+ s)", str(caught[0].message))[1]
    enough = observed({"observation.exposure": needed}).matched_filters.signal.rms[0, 0]
    assert enough == approx(il.budget().signal, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (errors(0.2), "second-order expansion"),
        ({"perturbations.amplitude.rms": 0, "perturbations.phase.rms": "0.03 rad"}, "third-order"),
        ({"band.width": "5 um"}, "centre only"),
        ({"band.wavelength": "25 um"}, "built-in Earth"),
        ({"array.nulling_baseline": "2 m"}, "overlap"),
        ({"array.efficiency": 1e-7}, "photons"),
        ({"perturbations.phase.lines": MANY_LINES}, "of the 65 lines"),
        ({"star.distance": "6 pc"}, "lower its signal by about 8%"),
        ({"star.temperature": "20000 K", "array.nulling_baseline": "habitable-zone"}, "7200 K"),
    ],
)
def test_results_outside_the_model_carry_a_warning(changes, cause):
    with pytest.warns(il.ValidityWarning) as caught:
        result = il.budget(changes)
    assert cause in " ".join(result.warnings) and len(caught) == len(result.warnings)
    assert caught[0].filename == __file__


def test_a_tail_below_the_smallest_float():
    result = il.budget({**BLACKBODY, "planet.radius": "15 Rearth"})
    assert result.t_alpha > 500 and 38 < result.significance < result.t_alpha
    assert result.false_positive_rate == 0 and -1e6 < result.log10_false_positive_rate < -308
    assert re.search(r"rate +\d\.\d\de-\d{4}", repr(result))


def test_nu_changes_t_n_alone():
    plain = il.budget().to_dict()
    with_nu = il.budget(nu=36).to_dict()
    assert {key for key in plain if plain[key] != with_nu[key]} == {"t_n", "t_n_error", "t_n_nu"}


SLOW = ("observation", "spectrograph", "optics", "array.pair")
LIMITS = [
    (key, f"{limit} {span.unit}")
    for key, field in KEYS.items()
    if (rule := rule_of(field)) and not key.startswith(SLOW)
    for span in rule.spans
    for limit in (span.low, span.high)
]


@given(st.lists(st.sampled_from(LIMITS), min_size=1, max_size=4))
def test_keys_at_their_limits_give_finite_numbers_or_an_error(changes):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", il.ValidityWarning)
        try:
            result = il.budget(dict(changes))
        except il.InputError as error:
            assert re.match(r"[a-z]+\.[a-z]", str(error))
            return
    assert all(map(math.isfinite, numbers(result)))
    assert json.dumps(result.to_dict(), allow_nan=False)
