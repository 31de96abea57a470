"""What readers have copied from the tutorials and from *The method* of a release still imports."""

import pickle
from importlib import import_module

import pytest
from conftest import ROOT

import inlifesim_nb as il

COPIED = {
    "core.checks": "Complexes Floats InputError check_seed refusal warn",
    "core.result": "Report Result make_table",
    "noise.continuous": "Coupling Errors errors_for",
    "noise.spectra": "Perturbation PowerLaw Sampling instability",
    "noise.template": "planet_rates planet_signal squared to_series",
    "optics.arrays": "Nuller REFERENCE_WAVELENGTH layout",
    "optics.differential": "Leakage leakage",
    "optics.response": "Coherence photon_rate transmission",
    "optics.sources": "Bins LIGHT_SPEED RADIATION_CONSTANT SOLAR_RADIUS Star gauss_panels planck",
    "optics.symbolic": "SymbolicOutput show",
    "optics.taylor": "AMPLITUDE PHASE taylor_coefficients",
    "plots.figures": "noise_budget",
    "plots.searches": "sky_map",
    "scenario.model": "Scenario ScenarioLike setup_of value_of",
    "scenario.setup": "KINDS",
    "stats.direct": "Correction corrected",
    "stats.twosample": "check_mixture",
    "studies.scene": "Observation Verdict observe_band",
    "studies.validity": "observation_warnings",
}


@pytest.mark.parametrize(("module", "names"), [*COPIED.items(), ("optics.sources", "starlight")])
def test_a_copied_import_keeps_working(module, names):
    imported = import_module(f"inlifesim_nb.{module}")
    assert not [name for name in names.split() if not hasattr(imported, name)]
    assert not hasattr(imported, "no_such_name")


def test_a_pickled_scenario_with_a_table_keeps_opening():
    scenario = pickle.loads((ROOT / "tests/data/format-1/scenario.pickle").read_bytes())
    assert str(scenario.star.distance) == "7.0 pc"
    with pytest.warns(il.ValidityWarning, match="smear"):
        assert il.budget(scenario).t_alpha == pytest.approx(1.6839288437)
