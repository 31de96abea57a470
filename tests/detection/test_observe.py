"""One simulated observation: its photons, its seed, its companions and its warnings."""

import numpy as np
import pytest
from cases import SHORT_SEARCH
from scipy import stats

import inlifesim_nb as il


def test_the_outputs_hold_poisson_counts():
    steady = {"amplitude": {"rms": 0}, "phase": {"rms": "0 rad"}, "polarization": {"rms": "0 rad"}}
    dim = {"array.efficiency": 2e-6, "perturbations": steady, "detector.dark_current": "0.002 1/s"}
    counts = il.observe(dim, waveband=False, planets=False).counts.ravel()
    noise = il.budget(dim | {"array.efficiency": 0.035}).noise
    light = (
        sum(noise[x]["fundamental"] ** 2 for x in ("star", "exozodi", "local_zodi"))
        * 16
        * 86400
        / 2
    )
    mean = (light * 2e-6 / 0.035 + 0.002) * 594.58
    expected = stats.poisson.pmf(np.arange(7), mean) * counts.size
    assert np.abs((np.bincount(counts.astype(int))[:7] - expected) / np.sqrt(expected)).max() < 4


def test_a_seed_repeats_an_observation():
    one, again, other = (il.observe(SHORT_SEARCH, seed=seed).counts for seed in (5, 5, 6))
    assert np.array_equal(one, again) and not np.array_equal(one, other)


def test_companions_in_a_scenario(tmp_path):
    (tmp_path / "flux.txt").write_text("wavelength[um] flux[ph/s/m2/um]\n3 0.2\n20 0.2\n")
    text = '[[companions]]\nseparation = "50 mas"\nspectrum = { file = "flux.txt" }\n'
    (tmp_path / "system.toml").write_text(text)
    scenario = il.Scenario.load(tmp_path / "system.toml").replace(
        {"companions.1.radius": "2 Rearth"}
    )
    assert [str(x.separation) for x in scenario.companions] == ["50.0 mas", "1.0 AU"]
    (tmp_path / "again.toml").write_text(scenario.to_toml())
    assert (
        il.Scenario.load(tmp_path / "again.toml")
        == scenario
        != scenario.replace({"companions": []})
    )

    il.observe(scenario, waveband=False).save(tmp_path / "data.nifits")
    (tmp_path / "flux.txt").unlink()
    assert il.Dataset.load(tmp_path / "data.nifits").scenario == scenario
    for table, message in [
        ({"radiu": 1}, "did you mean radius"),
        ({"albedo": 0.1}, "companions.0.albedo has no"),
    ]:
        with pytest.raises(il.InputError, match=message):
            il.Scenario(companions=[table])


def test_a_warning_about_a_file_does_not_depend_on_its_folder(tmp_path):
    folder = tmp_path / "exoplanets"
    folder.mkdir()
    file = folder / "flux.txt"
    file.write_text("wavelength[um] flux[ph/s/m2/um]\n3 0.2\n# 10 0.3\n20 0.2\n")
    scenario = SHORT_SEARCH.replace({"planet.radius": None, "planet.spectrum": {"file": str(file)}})
    with pytest.warns(il.ValidityWarning, match="exoplanets.*comments look like rows"):
        data = il.observe(scenario, waveband=False, planets=False)
    assert any("exoplanets" in warning for warning in data.warnings)
