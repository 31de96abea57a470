"""`sweep` and `require` with a mission's yield as their quantity."""

import pytest
from astropy import units as u
from cases import SHORT_MISSION, errors, made_up_stars

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
SHAKEN = SHORT_MISSION.replace(errors(0.004))


@pytest.fixture(scope="module")
def planets():
    return il.populate(made_up_stars(6), 120).to_table()


@pytest.mark.slow
def test_sweep_and_require_give_the_missions_yield(planets):
    result = il.mission(planets, SHAKEN)
    key = "perturbations.phase.rms"
    grid = il.sweep(SHAKEN, {key: [0.004, 0.05] * u.rad}, catalogue=planets)
    first, second = grid.yields["exact"]["mean"]
    assert first == result.yields["exact"]["mean"] > second

    requirement = il.require(SHAKEN, vary=key, planets=(first + second) / 2, catalogue=planets)
    assert requirement.reached and requirement.met == "below" and 0.004 < requirement.value < 0.05
    assert il.mission(planets, requirement.scenario).yields == requirement.yields
    slope = (first - second) / (0.05 - 0.004)
    yield_error = requirement.yields["exact"]["std"] / 60**0.5
    assert 0.1 < requirement.value_error * slope / yield_error < 3
    assert requirement.target <= requirement.yields["exact"]["mean"] < requirement.target + 3 / 60


@pytest.mark.slow
def test_a_yield_out_of_reach_or_always_met(planets):
    few = planets[(planets["Nuniverse"] < 10) & (planets["Nstar"] < 2)]
    options = {"vary": "mission.efficiency", "catalogue": few, "objective": "all"}
    never = il.require(SHORT_MISSION, planets=100, **options)
    assert not never.reached and never.met is None and "not reached" in never.warnings[0]
    always = il.require(
        SHORT_MISSION, planets=0.01, **{**options, "vary": "star.ecliptic_longitude"}
    )
    assert always.reached and always.value == 135 and "every value" in always.warnings[0]


def test_trades_refuse_what_has_no_effect(planets):
    for key in (
        "star.distance",
        "star.zodi",
        "planet.radius",
        "band.width",
        "observation.duration",
    ):
        with pytest.raises(il.InputError, match=f"{key} has no effect on the yield"):
            il.require("life", vary=key, planets=1, catalogue=planets)
    slews = {"mission.slew": ["1 h", "2 h"]}
    for job, cause in [
        (lambda: il.sweep("life", slews), "without a catalogue"),
        (lambda: il.sweep("life", slews, objective="all"), "without a catalogue"),
        (lambda: il.sweep("life", slews, catalogue=made_up_stars(2)), "only one universe"),
        (lambda: il.require("life", vary="mission.slew", planets=3), "wanted a target"),
        (lambda: il.require("life", vary="mission.slew"), "wanted a target"),
    ]:
        with pytest.raises(il.InputError, match=cause):
            job()
