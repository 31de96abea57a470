"""Results are shown, plotted and saved, and the files of earlier releases still open."""

import html
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from matplotlib.figure import Figure
from pytest import approx

import inlifesim_nb as il

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_a_saved_result_can_be_repeated_from_its_file(suffix, tmp_path):
    run = il.simulate({"star.distance": "12 pc"}, 12, seed=None, keep_series=True)
    file = tmp_path / f"run.{suffix}"
    run.save(file)
    back = il.load_result(file)
    assert back["noise"].unit == "ph/s" and np.array_equal(back["series"], run.series)
    assert back.meta["format_version"] == 1 and back.meta["package_version"] == il.__version__
    again = il.simulate(back.meta["scenario"], 12, seed=back.meta["seed"], keep_series=True)
    assert np.array_equal(again.noise, back["noise"])


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "csv"])
def test_a_saved_spectrum_holds_its_covariance(suffix, tmp_path):
    result = il.spectrum()
    file = tmp_path / f"spectrum.{suffix}"
    result.save(file)
    if suffix == "csv":
        last = Table.read(file)["covariance_31"]
    else:
        last = il.load_result(file)["covariance"][:, 30]
    assert np.array_equal(last, result.covariance[:, 30])


def test_an_interrupted_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def interrupted(table, stream, progress):
        stream.write("half")
        raise KeyboardInterrupt

    file = tmp_path / "budget.ecsv"
    il.budget().save(file)
    before = file.read_bytes()
    monkeypatch.setattr("inlifesim_nb.core.ecsv.write_ecsv", interrupted)
    with pytest.raises(KeyboardInterrupt):
        il.budget("table-2").save(file)
    assert file.read_bytes() == before and list(tmp_path.iterdir()) == [file]


def test_files_from_the_future_and_other_files_are_refused(tmp_path):
    file = tmp_path / "budget.ecsv"
    il.budget().save(file)
    with pytest.raises(il.InputError, match="not a lookup table"):
        il.stats.LookupTable.load(file)
    file.write_text(file.read_text().replace("format_version: 1", "format_version: 2"))
    with pytest.raises(il.InputError, match="newer"):
        il.load_result(file)


def test_files_of_format_1_still_open():
    """These files stand for what users have stored. Never regenerate them."""
    scenario = il.Scenario.load(FORMAT_1 / "scenario.toml")
    for name in ("budget.ecsv", "budget.fits"):
        stored = il.load_result(FORMAT_1 / name)
        assert il.Scenario(stored.meta["scenario"]) == scenario
        assert stored["total"][-1] == approx(il.budget(scenario).noise_total)
    table = il.stats.LookupTable.load(FORMAT_1 / "lookup.ecsv")
    assert table.t_n(8.42, 0.96).value == approx(8.074, abs=0.01)


def test_a_file_name_stays_text_in_jupyter(tmp_path):
    file = tmp_path / "<img src=x>.txt"
    file.write_text("9 1e4\n11 1e4\n")
    with pytest.warns(il.ValidityWarning):
        spectrum = {"file": file, "wavelength_unit": "um", "flux_unit": "ph/s/m2/um"}
        shown = il.budget({"planet.spectrum": spectrum})._repr_html_()
    assert "<img" not in shown and html.escape(file.name) in shown and "<table>" in shown


def test_a_plot_uses_the_axes_that_it_is_given():
    ax = Figure().subplots()
    assert il.spectrum().plot(ax) is ax and "µm" in ax.get_xlabel() and ax.get_legend()


@pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
def test_a_population_of_format_1_can_be_planned_for():
    stored = il.load_result(FORMAT_1 / "population.ecsv")
    assert len(stored) == stored.meta["summary"]["planets"] and stored["ap"].unit == "AU"
    result = il.mission(FORMAT_1 / "population.ecsv", objective="all")
    assert result.universes == 4 and list(result.to_table()["name"]) == ["one", "two"]
