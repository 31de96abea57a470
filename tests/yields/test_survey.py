"""The statistics, detections and flags of a survey, against one planet at a time."""

import re

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import Table
from cases import AS_BUILT, FLAT, drift, errors, population, x_array
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.optics.habitable import habitable_zone
from inlifesim_nb.scenario.model import setup_of

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
STATISTICS = ("t_photon", "t_independent", "t_correlated", "t_whitened")
ADAPTIVE = {"array.nulling_baseline": "habitable-zone"}


def alone(row, changes):
    latitude = SkyCoord(row["RA"] * u.deg, row["Dec"] * u.deg).barycentricmeanecliptic.lat
    star = {"distance": row["Ds"] * u.pc, "radius": row["Rs"] * u.Rsun, "zodi": row["z"]}
    star |= {"temperature": row["Ts"] * u.K, "ecliptic_latitude": latitude}
    planet = {"radius": row["Rp"] * u.Rearth, "separation": row["AngSep"] * u.arcsec}
    return il.spectrum(
        il.Scenario(changes, star=star, planet={**planet, "spectrum": row["Tp"] * u.K})
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {**ADAPTIVE, "array.layout": "kernel-5", "detector.dark_current": "1 /s"},
        x_array(0.001),
        AS_BUILT,
    ],
)
def test_rows_equal_spectrum_run_one_at_a_time(changes):
    for row in il.survey(population(3, 8), changes, threshold=1000).to_table():
        single = alone(row, changes)
        assert [row[x] for x in STATISTICS] == approx(
            [getattr(single, x) for x in STATISTICS], rel=1e-9
        )


@pytest.mark.parametrize("threshold", [1, 7])
def test_detections_are_those_of_the_exact_distribution(threshold):
    changes = {**errors(0.002), "observation": {"rotations": 2, "exposure": "80 min"}}
    planets = population(4, 60)
    planets["Rp"] *= (threshold / 2) ** 0.5
    result = il.survey(planets, changes, threshold=threshold)
    table = result.to_table()
    exact = np.array([alone(row, changes).significance for row in table])
    computed = ~table["significance"].mask
    assert list(table["detected"]) == list(exact >= threshold)
    assert 0 < computed.sum() < 40 and np.array(table["significance"][computed]) == approx(
        exact[computed]
    )
    counts = [np.sum(table["detected"][table["Nuniverse"] == n]) for n in range(3)]
    assert result.yields["exact"] == approx(
        {"mean": np.mean(counts), "std": np.std(counts, ddof=1)}
    )
    assert sum(x["exact"]["mean"] for x in result.yields_by_type.values()) == approx(
        np.mean(counts)
    )
    if threshold == 7:
        assert (
            result.yields["exact"]["mean"]
            < result.yields["gaussian"]["mean"]
            < result.yields["photon"]["mean"]
        )


@pytest.mark.parametrize("exposure", ["80 min", "auto"])
def test_detections_with_drift_and_a_line(exposure, tmp_path):
    line = {"frequency": "30 uHz", "rms": "0.3 nm", "width": "1 uHz"}
    changes = {**drift(tmp_path), "perturbations.phase.lines": [line]}
    changes["observation"] = {"rotations": 2, "exposure": exposure}
    planets = population(3, 24)
    planets["Rp"] *= 3
    table = il.survey(planets, changes).to_table()
    singles = [alone(row, changes) for row in table]
    for name in STATISTICS:
        assert list(table[name]) == approx([getattr(x, name) for x in singles], rel=2e-3)
    assert list(table["detected"]) == [x.significance >= 7 for x in singles]
    assert 0 < table["detected"].sum() < table["detected_gaussian"].sum()


def test_the_flags_are_the_warnings_of_each_planet():
    changes = {"observation": {"rotations": 2, "exposure": "8 h"}}
    result = il.survey(population(6, 80), changes)
    table = result.to_table()
    for flag, words in {"under-sampled": "under-sample", "smearing left out": "smear"}.items():
        flagged = [flag in text for text in table["flag"]]
        assert 3 < sum(flagged) < 77
        for row, is_flagged in zip(table, flagged, strict=True):
            # A spectrum also speaks up for its other filter, which a survey does not use.
            warned = " ".join(alone(row, changes).warnings)
            assert (words in warned) == is_flagged or "under-sample" in warned
    assert re.search(
        r"under-sampled, which moves their S/N by \d+% typically", " ".join(result.warnings)
    )


def test_only_planets_whose_result_moves_are_called_under_sampled():
    planets = population(5, 200)
    planets["AngSep"] *= 4
    coarse, fine = (
        il.survey(planets, {"observation.exposure": x}).to_table() for x in ("1000 s", "420 s")
    )
    moved = np.abs(coarse["t_correlated"] / fine["t_correlated"] - 1)
    flagged = np.array(["under-sampled" in text for text in coarse["flag"]])
    assert flagged.any() and moved[flagged].min() > 0.007 and moved[~flagged].max() < 0.013


@pytest.mark.parametrize(
    ("changes", "flag", "cause"),
    [
        ({"array.efficiency": 1e-9}, "few photons", "photons are counted"),
        (
            {"array.field_radius": 0.01, "array.diameter": "30 m"},
            "star larger",
            "larger than the field",
        ),
    ],
)
def test_a_survey_warns_as_a_spectrum_does(changes, flag, cause):
    planets = population(1, 2)
    result = il.survey(planets, changes)
    assert flag in result.to_table()["flag"][0] and cause in " ".join(result.warnings)
    assert cause in " ".join(alone(planets[0], changes).warnings)


def test_a_survey_says_where_the_papers_model_is_off():
    planets = population(2, 6)
    changes = {**errors(0.005), "observation.exposure": f"{16 / 15 / 13} d"}
    planets["AngSep"] = 0.005
    changes |= {f"perturbations.{kind}.below_rotation": "zero" for kind in ("amplitude", "phase")}
    result = il.survey(planets, changes)
    silent = {"perturbations.phase.lines": [{"frequency": "1 mHz", "rms": "0 nm"}]}
    table = result.to_table()
    true = il.survey(planets, {**changes, **silent}).to_table()
    is_off = np.abs(table["t_correlated"] / true["t_correlated"] - 1) > 0.05
    assert ["periodic model" in flag for flag in table["flag"]] == list(is_off) and is_off.any()
    assert f"the paper's model moves the S/N of {is_off.sum()} planets" in " ".join(result.warnings)


def test_each_star_warms_its_own_planet():
    stars = Table(
        {"distance": [10.0, 5], "Teff": [5778, 3500], "radius": [1, 0.4], "elat": [45, 45]}
    )
    changes = {"planet": {"spectrum": "equilibrium", "albedo": 0.1}}
    for row in il.survey(stars, changes).to_table():
        star = {"distance": row["distance"] * u.pc, "radius": row["radius"] * u.Rsun}
        scenario = il.Scenario(changes, star={**star, "temperature": row["Teff"] * u.K})
        middle = habitable_zone(setup_of(scenario).star).mean() * u.m
        single = il.spectrum(scenario.replace({"planet.separation": middle}))
        assert row["t_correlated"] == approx(single.t_correlated)


def test_a_star_list_gets_the_scenarios_planet_in_the_habitable_zone():
    stars = Table({"distance": [10.0], "Teff": [5778], "radius": [1.0], "elat": [45], "Z": [0.02]})
    row = il.survey(stars, ADAPTIVE).to_table()[0]
    single = il.spectrum({**ADAPTIVE, "planet.separation": "1.2576 au"})
    assert row["t_correlated"] == approx(single.t_correlated, rel=1e-3) and row["habitable_zone"]
    assert row["baseline"] == approx(14.5, abs=0.01)
    with pytest.raises(il.InputError, match="cannot be scaled"):
        il.survey(stars, FLAT)


def test_an_uncertain_significance_is_reported_in_every_output(tmp_path):
    # A strong line near a multiple of the sampling rate, times a constant: one product holds all.
    changes = {
        "observation.sampling": "integrated",
        "perturbations.amplitude": {"rms": 0, "lines": [{"frequency": "1 nHz", "rms": 0.003}]},
        "perturbations.phase.rms": "0 rad",
        "perturbations.phase.lines": [{"frequency": "2925.9375 1/d", "rms": "0.03 rad"}],
    }
    il.budget(changes).save(tmp_path / "budget.ecsv")
    summary = il.load_result(tmp_path / "budget.ecsv").meta["summary"]
    assert summary["significance_error"] > 0.005 * summary["significance"]
    assert "is uncertain by" in summary["warnings"][-1]
    twin = Table({"Ds": [10.0], "Rs": [1.0], "Ts": [5778.0], "AngSep": [0.1]})
    result = il.survey(twin, changes, threshold=il.spectrum(changes).significance)
    assert result.flagged == {"uncertain significance": 1} and "uncertain" in result.warnings[-1]
