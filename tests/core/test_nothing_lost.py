"""Inputs survive outputs, scenarios keep their files, and every column and row is saved."""

import copy
import datetime
import json
import os
import pickle
import tomllib

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked
from cases import population
from pytest import approx

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
STARS = {"Ds": [10.0, 6, 7], "Rs": [1, 0.8, 0.9], "Ts": [5778, 5000, 5400]}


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

    (own := tmp_path / "scenario.csv").write_text('planet.spectrum.file = "planet.csv"')
    population(1, 2).write(catalogue := tmp_path / "planets.csv")
    (link := tmp_path / "link.csv").symlink_to(catalogue)
    result = il.survey(catalogue, il.Scenario.load(own).replace({"star.zodi": 2}))
    for file in (own, link, tmp_path / "planet.csv"):
        with pytest.raises(il.InputError, match="would overwrite"):
            result.save(file)
    assert (tmp_path / "planet.csv").read_bytes() == before


def test_a_scenario_keeps_what_it_read(tmp_path):
    file = write_planet(tmp_path / "planet.csv", 0.3)
    scenario = il.Scenario({"planet.spectrum.file": file})
    t_alpha, pickled = il.budget(scenario).t_alpha, pickle.dumps(scenario)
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
    (result := il.budget({"planet.spectrum.file": file, "array.efficiency": efficiency})).save(
        tmp_path / f"out.{suffix}"
    )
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
    (own := tmp_path / "restored.toml").write_text(again.scenario.to_toml(), encoding="utf-8")
    assert il.Scenario.load(own) == result.scenario


def test_a_large_file_is_known_by_its_checksum(tmp_path):
    file = write_planet(tmp_path / "planet.csv", 0.3, rows=60_000)
    (result := il.budget({"planet.spectrum.file": file})).save(out := tmp_path / "out.ecsv")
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


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("star.zodi", np.ma.masked),
        ("star.distance", Masked(5 * u.pc, mask=True)),
        ("perturbations.amplitude.offset", MaskedColumn([0.1, 0, 0, 0], mask=[1, 0, 0, 0])),
        ("perturbations.amplitude.lines", [{"frequency": "1 Hz", "rms": np.ma.masked}]),
    ],
)
def test_a_masked_value_is_not_zero(key, value):
    with pytest.raises(il.InputError, match=f"{key}.*masked"):
        il.Scenario({key: value})


def test_masks_and_units_of_columns():
    sample = il.stats.imb.rvs(4, size=2000, random_state=0)
    spoilt = np.ma.masked_greater(np.append(sample, [1e6] * 50), 1e5)
    assert il.stats.fit_nu(spoilt).nu == il.stats.fit_nu(sample).nu
    swept = il.sweep(vary={"star.distance": Column([30.0, 40], unit="lyr")})
    assert swept.units == {"star.distance": "lyr"}
    assert swept.t_alpha[1] == approx(il.budget({"star.distance": "40 lyr"}).t_alpha)
    with pytest.raises(il.InputError, match="masked"):
        il.sweep(vary={"star.zodi": MaskedColumn([1, 2], mask=[0, 1])})


DAYS = [f"2031-03-0{day}T12:00:00" for day in (1, 2, 3)]


def odd_table():
    table = QTable(
        {**STARS, "place": SkyCoord([10, 20, 30], [1, 2, 3], unit="deg", frame="galactic")}
    )
    table["seen"], table["wait"] = Time(DAYS, scale="tt"), TimeDelta([1, 2, 3], format="jd")
    table["bands"] = np.array([["J", "K"], [], None], object)
    table["day"], table["pair"] = np.array(DAYS, "datetime64[s]"), [[1, 2], [3, 4], [5, 6]]
    table["flagged"] = MaskedColumn([True, False, True], mask=[0, 1, 0])
    table["count"] = MaskedColumn([999999, 2, 3], mask=[0, 0, 1])
    table["mass"] = Masked([1.0, 2, 3] * u.kg, mask=[0, 1, 0])
    expected = {"place.l": [10, 20, 30], "seen": [f"{x}.000000000" for x in DAYS], "day": DAYS}
    expected |= {"wait": [86400, 172800, 259200], "bands": ['["J", "K"]', "[]", None]}
    expected |= {"flagged": [True, None, True], "count": [999999, 2, None], "mass": [1, None, 3]}
    return table, expected | {"pair": [[1, 2], [3, 4], [5, 6]]}


def odd_frame():
    frame = pd.DataFrame(
        {**STARS, "kind": pd.Categorical(["a", None, "b"]), "bands": [[1], [2, 3], []]}
    )
    frame["zoned"] = pd.to_datetime(DAYS).tz_localize("UTC").astype(object)
    frame["date"] = [datetime.date(2031, 3, 1), None, datetime.date(2031, 3, 3)]
    frame["mixed"], frame["whole"] = [1, "x", {"a": 2}], pd.array([1, None, 3], "Int64")
    frame["when"], frame["lag"] = pd.to_datetime([*DAYS[:2], None]), pd.to_timedelta([1, 2, 3], "s")
    expected = {"kind": ["a", None, "b"], "bands": ["[1]", "[2, 3]", "[]"], "whole": [1, None, 3]}
    expected |= {"date": ["2031-03-01", None, "2031-03-03"], "mixed": ["1", "x", '{"a": 2}']}
    expected |= {"when": [*(f"{x}.000000000" for x in DAYS[:2]), None]}
    return frame, expected | {"zoned": [f"{x}+00:00" for x in DAYS]}


@pytest.mark.parametrize("make", [odd_table, odd_frame])
def test_any_column_is_stored(make, tmp_path):
    source, expected = make()
    result = il.survey(source)
    result.save(tmp_path / "out.csv")
    for suffix in ("ecsv", "fits"):
        result.save(tmp_path / f"out.{suffix}")
        back = il.load_result(tmp_path / f"out.{suffix}")
        assert {name: back[name].tolist() for name in expected} == expected


def test_every_row_of_an_ecsv_file_comes_back(tmp_path):
    names = ["#N/A", "# two\n\n#lines", 'α "Cen"\u2028A']
    il.survey({"# name": names, **STARS}).save(file := tmp_path / "out.ecsv")
    assert list(il.load_result(file)["# name"]) == names
    whole = file.read_bytes()
    for cut, cause in ((whole[:-3], "cut short"), (whole[: whole.rindex(b'"\xce\xb1')], "2 rows")):
        file.write_bytes(cut)
        with pytest.raises(il.InputError, match=cause):
            il.load_result(file)


def test_an_ecsv_file_as_astropy_writes_it_opens_whole(tmp_path):
    """So version 0.1 wrote them: names bare, and in the encoding of the system."""
    table = Table({"name": ["Zoë", "#N/A", "#3"], **STARS}, meta={"format_version": 1})
    table.write(file := tmp_path / "old.ecsv")
    file.write_text(file.read_text(encoding="utf-8"), encoding="cp1252", newline="\r\n")
    assert list(il.load_result(file)["name"]) == ["Zoë", "#N/A", "#3"]


def test_a_console_and_a_locale_without_greek(cli, tmp_path):
    plain = {**os.environ, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    (tmp_path / "stars.csv").write_text("name,Ds,Rs,Ts\nτ Vel,9,1,5500\n", encoding="utf-8")
    done = cli("survey", "stars.csv", "--output", "out.ecsv", env=plain)
    assert "7 sigma" in done.stdout and il.load_result(tmp_path / "out.ecsv")["name"][0] == "τ Vel"

    windows = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    printed = cli("budget", env=windows).stdout
    assert "T_alpha" in printed and "\nnu " in printed and "?" not in printed and printed.isascii()
    written = cli("init", "--set", "band.wavelength=10 μm", env=windows, encoding="utf-8").stdout
    assert tomllib.loads(written)["band"]["wavelength"] == "10 μm"


def test_a_scenario_file_without_keys_or_with_its_version_as_text(tmp_path):
    (file := tmp_path / "mine.toml").write_text("# nothing yet\n")
    assert "sets no key" in json.dumps(il.budget(il.Scenario.load(file).replace({})).to_dict())
    file.write_text('format_version = "1"\nstar.zodi = 2')
    assert il.Scenario.load(file) == il.Scenario({"star.zodi": 2})
    file.write_text('format_version = "one"')
    with pytest.raises(il.InputError, match="wanted 1"):
        il.Scenario.load(file)
