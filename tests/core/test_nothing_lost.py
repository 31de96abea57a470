"""No output replaces an input, and a scenario keeps the files that it has read."""

import copy
import json
import os
import pickle

import numpy as np
import pytest
from astropy import units as u
from cases import population
from pytest import approx

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


def write_planet(file, flux, rows=2):
    lines = (f"{x},{flux}\n" for x in np.linspace(3, 20, rows))
    file.write_text("wl [um],flux [ph/s/m2/um]\n" + "".join(lines))
    return file


def test_no_output_replaces_an_input(cli, tmp_path):
    before = write_planet(tmp_path / "planet.csv", 0.3).read_bytes()
    os.link(tmp_path / "planet.csv", tmp_path / "same.png")
    for flag, name in (("--output", "./planet.csv"), ("--plot", "same.png")):
        done = cli("budget", "--set", "planet.spectrum.file=planet.csv", flag, name)
        assert done.returncode == 2 and "would overwrite the file of planet.spectrum" in done.stderr

    scenario_file = tmp_path / "scenario.csv"
    scenario_file.write_text('planet.spectrum.file = "planet.csv"')
    catalogue = tmp_path / "planets.csv"
    population(1, 2).write(catalogue)
    link = tmp_path / "link.csv"
    link.symlink_to(catalogue)
    result = il.survey(catalogue, il.Scenario.load(scenario_file).replace({"star.zodi": 2}))
    for file in (scenario_file, link, tmp_path / "planet.csv"):
        with pytest.raises(il.InputError, match="would overwrite"):
            result.save(file)
    assert (tmp_path / "planet.csv").read_bytes() == before


def test_a_scenario_keeps_what_it_read(tmp_path):
    file = write_planet(tmp_path / "planet.csv", 0.3)
    scenario = il.Scenario({"planet.spectrum.file": file})
    t_alpha = il.budget(scenario).t_alpha
    pickled = pickle.dumps(scenario)
    write_planet(file, 0.9)
    for fresh in (
        il.Scenario(scenario.to_dict()),
        scenario.replace({"planet.spectrum.file": file}),
    ):
        assert fresh != scenario and il.budget(fresh).t_alpha > 2.9 * t_alpha
    file.unlink()
    copies = [copy.copy(scenario), copy.deepcopy(scenario), pickle.loads(pickled)]
    copies.append(scenario.replace({"star.zodi": 2}).replace({"star.zodi": None}))
    assert {*copies} == {scenario}
    copies.append(scenario.replace({"planet.spectrum.column": "flux"}))
    assert [il.budget(x).t_alpha for x in copies] == [t_alpha] * 5
    assert il.sweep(scenario, {"star.zodi": [1]}).t_alpha[0] == approx(t_alpha)


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_a_saved_result_is_restored_without_its_file(suffix, tmp_path):
    file = write_planet(tmp_path / "planet.csv", 0.3)
    efficiency = ([4, 19] * u.um, [0.03, 0.04])
    result = il.budget({"planet.spectrum.file": file, "array.efficiency": efficiency})
    result.save(tmp_path / f"out.{suffix}")
    stored = il.load_result(tmp_path / f"out.{suffix}").meta["scenario"]
    assert stored["planet"]["spectrum"]["file"] == str(file) and not il.budget(stored).warnings
    write_planet(file, 0.9)
    again = il.budget(stored)
    assert again.t_alpha == result.t_alpha and "has changed" in again.warnings[0]
    assert (
        il.budget(again.scenario.replace({"planet.spectrum.file": file})).signal
        > 2.9 * result.signal
    )
    file.unlink()
    assert il.Scenario(stored) == result.scenario
    scenario_file = tmp_path / "restored.toml"
    scenario_file.write_text(again.scenario.to_toml(), encoding="utf-8")
    assert il.Scenario.load(scenario_file) == result.scenario


def test_a_large_file_is_known_by_its_checksum(tmp_path):
    file = write_planet(tmp_path / "planet.csv", 0.3, rows=60_000)
    result = il.budget({"planet.spectrum.file": file})
    out = tmp_path / "out.ecsv"
    result.save(out)
    stored = il.load_result(out).meta["scenario"]
    assert out.stat().st_size < 10**4 and il.Scenario(stored) == result.scenario
    write_planet(file, 0.9)
    with pytest.raises(il.InputError, match="has changed since"):
        il.Scenario(stored)


def test_equal_scenarios_in_other_units():
    one = {"star.distance": "10 pc", "array.diameter": "3 m", "perturbations.phase.rms": "25 nm"}
    other = {"star.distance": (10 * u.pc).to("lyr"), "array.diameter": "300 cm", "star.zodi": 1.0}
    other |= {"perturbations.phase.rms": "0.9 deg", "observation.duration": "384 h"}
    assert len({il.Scenario(one), il.Scenario(other)}) == 1
    different = [{"star.zodi": x} for x in (1, 2, 1 + 1e-9)] + [{"planet.separation": "0.1 arcsec"}]
    assert len({hash(il.Scenario(x)) for x in different}) == 4


def test_a_scenario_file_without_keys_or_with_its_version_as_text(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text("# nothing yet\n")
    assert "sets no key" in json.dumps(il.budget(il.Scenario.load(file).replace({})).to_dict())
    file.write_text('format_version = "1"\nstar.zodi = 2')
    assert il.Scenario.load(file) == il.Scenario({"star.zodi": 2})
    file.write_text('format_version = "one"')
    with pytest.raises(il.InputError, match="wanted 1"):
        il.Scenario.load(file)
