"""The table of validity rules, and the ways in which the studies pick from it."""

import re
from pathlib import Path

import numpy as np
import pytest
from cases import errors

import inlifesim_nb as il
from inlifesim_nb.forecast.planet import forecast_bin, forecast_waveband
from inlifesim_nb.forecast.validity import (
    RULES,
    PlanetRule,
    WarningCode,
    forecast_warnings,
    simulation_warnings,
)
from inlifesim_nb.scenario.model import setup_of

LIMITS_PAGE = Path(__file__).parents[2] / "nbs" / "reference" / "limits.md"


def forecast_of(changes):
    return forecast_bin(setup_of(il.Scenario(changes)))


def test_every_code_has_a_rule():
    assert {rule.code for rule in RULES} == set(WarningCode)


def test_the_limits_page_lists_every_code():
    section = LIMITS_PAGE.read_text(encoding="utf-8").partition("## Warnings")[2]
    first_table = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0]
    listed = re.findall(r"`([A-Z_]+)`", first_table)
    assert sorted(listed) == sorted(code.name for code in WarningCode)


def test_a_rule_gives_way_only_to_rules_above_it():
    above = WarningCode(0)
    for rule in RULES:
        if isinstance(rule, PlanetRule):
            assert WarningCode(rule.unless) in above
            above |= rule.code


def test_a_row_lists_its_codes_in_words():
    codes = WarningCode.FEW_PHOTONS | WarningCode.UNDER_SAMPLED
    assert codes.text == "under-sampled; few photons"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "gives no signal, in"),
        ({"planet.spectrum": "0 ph/(s m2 um)"}, "has no flux"),
    ],
)
def test_only_the_first_reason_for_a_missing_signal_is_given(changes, cause):
    partly_outside = {"planet.separation": "3 au", "observation.exposure": "auto"}
    forecast = forecast_waveband(setup_of(il.Scenario({**partly_outside, **changes})))
    (reason,) = [message for message in forecast_warnings(forecast) if "no signal" in message]
    assert cause in reason


@pytest.mark.parametrize(
    ("changes", "cause", "with_planets", "without_planets"),
    [
        ({"array.efficiency": 1e-7}, "photons are counted", False, False),
        (errors(0.2), "third-order terms", False, False),
        (errors(0.2), "rms reaches", True, True),
        ({"array.nulling_baseline": "2 m"}, "overlap", True, True),
        ({"star.distance": "6 pc"}, "smear", True, False),
        ({"planet.separation": "30 au"}, "outside the field", True, False),
    ],
)
def test_a_simulation_keeps_the_warnings_that_hold_for_it(
    changes, cause, with_planets, without_planets
):
    forecast = forecast_of(changes)
    assert cause in " ".join(forecast_warnings(forecast))
    assert (cause in " ".join(simulation_warnings([forecast], True))) == with_planets
    assert (cause in " ".join(simulation_warnings([forecast], False))) == without_planets


def test_a_companion_adds_only_its_own_warnings():
    wide_bin = {"band.width": "2.6 um", "planet.separation": "0.1 au"}
    planet = forecast_of(wide_bin)
    companion = forecast_of({**wide_bin, "planet.separation": "0 au"})
    shared, added = simulation_warnings([planet, companion], has_planets=True)
    assert "centre only" in shared and added.startswith("companions.0: no signal")


def test_a_file_keeps_its_warning_whatever_its_path(tmp_path):
    file = tmp_path / "exoplanets" / "bench.csv"
    file.parent.mkdir()
    phase = np.random.default_rng(0).normal(size=4096)
    rows = [f"{100 * index},{value}" for index, value in enumerate(phase)]
    file.write_text("\n".join(["time [s],opd [nm]", *rows]))
    psd = {"file": str(file), "below_table": "flat"}
    forecast = forecast_of({"perturbations.phase.psd": psd})
    notes = [message for message in forecast_warnings(forecast) if "exoplanets" in message]
    assert notes and set(notes) <= set(simulation_warnings([forecast], has_planets=False))
