"""Copying, changing and storing a scenario."""

import json
import pickle

import pytest
from astropy import units as u
from cases import AS_BUILT, FLAT, x_array

import inlifesim_nb as il


@pytest.mark.parametrize(
    "changes",
    [
        {},
        FLAT,
        x_array(0.1),
        {**AS_BUILT, "planet.spectrum": "equilibrium", "observation.exposure": "auto"},
        {"perturbations.phase.lines": [{"frequency": 1 * u.mHz, "rms": "1 nm"}]},
    ],
)
def test_a_scenario_survives_toml_json_and_pickle(changes, tmp_path):
    scenario = il.Scenario.load("table-2").replace(changes)
    file = tmp_path / "s.toml"
    file.write_text(scenario.to_toml(), encoding="utf-8")
    assert il.Scenario.load(file) == scenario != il.Scenario()
    assert il.Scenario(json.loads(json.dumps(scenario.to_dict()))) == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_a_change_drops_the_keys_that_it_leaves_without_effect():
    full = il.Scenario(il.Scenario().to_dict())
    kernel_nuller = full.replace({"array.layout": "kernel-5", "array.pair": 2, **FLAT})
    assert "ratio" not in kernel_nuller.to_dict()["array"]
    assert kernel_nuller.replace({"array.layout": "x-array", "planet.spectrum": None}) == full


def test_an_entry_of_a_list_is_set_by_its_index():
    lines = [{"frequency": "1 mHz", "rms": "1 nm"}, {"frequency": "2 mHz", "rms": "2 nm"}]
    changes = {
        "perturbations.phase.lines[1].width": "1 uHz",
        "perturbations.phase.offset.2": "1 nm",
    }
    before = il.Scenario({"perturbations.phase.lines": lines})
    after = before.replace({**changes, "array.layout": "kernel-3"})
    phase = after.to_dict()["perturbations"]["phase"]
    assert phase["lines"] == [lines[0], {**lines[1], "width": "1 uHz"}]
    assert phase["offset"] == ["0 rad", "0 rad", "1 nm"]
    assert before.to_dict()["perturbations"]["phase"]["lines"] == lines


def test_a_scenario_is_immutable():
    scenario = il.Scenario()
    for change in ("s.star = 1", "s.star.zodi = 2", "d = s.star.distance; d *= 2"):
        with pytest.raises((AttributeError, ValueError)):
            exec(change, {"s": scenario})
    scenario.to_dict()["star"]["zodi"] = 5
    assert scenario == il.Scenario() and scenario.star.distance == 10 * u.pc
