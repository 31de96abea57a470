import csv
import json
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
STARS = """name,distance,Teff,Rs,RA,Dec
Alpha,10.5,5778,1.0,150.0,32.0
Beta b,4.25,3500,0.4,20.5,-60.0
"""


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
def test_verdicts_are_those_of_the_exact_law(threshold):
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
def test_verdicts_with_drift_and_a_line(exposure, tmp_path):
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
    planets, changes = (
        population(2, 6),
        {**errors(0.005), "observation.exposure": f"{16 / 15 / 13} d"},
    )
    planets["AngSep"] = 0.005
    changes |= {f"perturbations.{kind}.below_rotation": "zero" for kind in ("amplitude", "phase")}
    result = il.survey(planets, changes)
    silent = {"perturbations.phase.lines": [{"frequency": "1 mHz", "rms": "0 nm"}]}
    table, true = result.to_table(), il.survey(planets, {**changes, **silent}).to_table()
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


def test_bad_rows_are_kept_flagged_and_counted(tmp_path):
    rows = {
        "0,10,1,5778,1,255,0.1,1": "",
        "0,,1,5778,1,255,0.1,1": "skipped: Ds is missing",
        "0,10,-1,5778,1,255,0.1,1": "skipped: Rs is outside",
        "0,10,1,hot,1,255,0.1,1": "skipped: Ts is missing or not a number",
        "0,10,1,5778,inf,0,0.1,1": "skipped: Rp is outside 0.001 to 1000 Rearth; Tp is outside",
        "1,10,1,5778,1,255,0.1,nan": "skipped: z is missing",
        "0,10,1,5778": "skipped: the cells do not line up",
        "0,10,1,5778,1,255,0.1,1,7,8": "skipped: the cells do not line up",
        ",10,1,5778,1,255,0.1,1": "skipped: the universe is missing",
        "0,10,1,5778,1,255,9,1": "outside the field",
        "0,10,1,5778,1,255,0,1": "at zero separation",
        "0,10,1,5778,1,255,0.135,1": "smearing left out",
    }
    (file := tmp_path / "planets.csv").write_text(
        "\n".join(["Nuniverse,Ds,Rs,Ts,Rp,Tp,AngSep,z", *rows])
    )
    result = il.survey(file)
    table = result.to_table()
    for found, expected in zip(table["flag"], rows.values(), strict=True):
        assert found.startswith(expected) and bool(found) == bool(expected)
    assert (result.planets, result.skipped, result.universes) == (12, 8, 2)
    assert result.flagged == {
        "at zero separation": 1,
        "outside the field": 1,
        "smearing left out": 1,
    }
    assert (
        table["Ts"][3] == "hot"
        and list(table["t_photon"].mask) == [False] + [True] * 8 + [False] * 3
    )
    assert "8 of 12 rows are skipped" in " ".join(result.warnings) and "line 3" in " ".join(
        result.warnings
    )
    for suffix in ("ecsv", "fits"):
        result.save(tmp_path / f"out.{suffix}")
        back = il.load_result(tmp_path / f"out.{suffix}")
        assert (
            back.colnames == table.colnames
            and back["t_whitened"].tolist() == table["t_whitened"].tolist()
        )


@pytest.mark.parametrize(
    "text",
    [
        STARS.upper(),
        STARS.replace("Beta b", '"Beta\nb"'),
        STARS.replace("Dec\n", "Dec\n,pc,,,,\n").replace("Alpha", "#REF!"),
        STARS.replace(",", ";").replace(".", ","),
        STARS.replace(",", " | "),
        "Targets for 2030\n\n" + STARS.replace(",", "\t").replace("\n", "\t\n\n"),
        "".join(f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(STARS.splitlines())),
        STARS.replace("5778", '"5,778"'),
        STARS.replace("distance", "distance [mpc]")
        .replace("10.5", "10500")
        .replace("4.25", "4250"),
    ],
)
def test_a_messy_catalogue_gives_the_clean_result(text, tmp_path):
    (tmp_path / "clean.csv").write_text(STARS)
    (tmp_path / "messy.csv").write_text(text, encoding="utf-16")
    clean, messy = (il.survey(tmp_path / f"{x}.csv").to_table() for x in ("clean", "messy"))
    assert list(messy["t_correlated"]) == approx(list(clean["t_correlated"]))


def test_tables_dataframes_and_mapped_columns_agree():
    planets = population(2, 6)
    expected = list(il.survey(planets).to_table()["t_whitened"])
    frame = planets.to_pandas().rename(columns={"Ds": "how far"})
    assert (
        list(il.survey(frame, columns={"distance": "how far"}).to_table()["t_whitened"]) == expected
    )
    for columns, cause in [
        (None, "no column for distance"),
        ({"distanse": "x"}, "did you mean distance"),
    ]:
        with pytest.raises(il.InputError, match=cause):
            il.survey(frame, columns=columns)
    with pytest.raises(il.InputError, match="no column for star_radius"):
        il.survey(planets.to_pandas().rename(columns={"Rs": "radius"}))
    again = il.survey(il.survey(planets).to_table()).to_table()
    assert list(again["input_t_whitened"]) == list(again["t_whitened"]) == expected
    assert "t_photon" not in planets.colnames


def test_p_pops_radius_is_not_its_orbital_distance(tmp_path):
    old, new = (
        "nMC\tRp\trp\tang_sep\tTp\tRs\tTs\tdist\t",
        "Nuniverse\tRp\trp\tAngSep\tTp\tRs\tTs\tDs\t",
    )
    row = "0\t2.0\t0.5\t0.1\t254\t1\t5778\t10\t\n"
    expected = il.spectrum({"planet.spectrum": "254 K", "planet.radius": "2 Rearth"}).t_photon
    for header in (f"{old}\n{new}", old, new):
        (file := tmp_path / "ppop.txt").write_text(f"{header}\n{row}")
        assert il.survey(file).to_table()["t_photon"][0] == approx(expected)
    file.write_text(f"{new.upper()}\n{row}")
    with pytest.raises(il.InputError, match="columns 2 and 3 could both be planet_radius"):
        il.survey(file)


def test_one_bad_cell_in_an_ecsv_file_keeps_its_row_and_the_units(tmp_path):
    stars = Table({"distance": [32.5, 40] * u.lyr, "Rs": [1, 1], "Teff": [5778, 5000]})
    stars.write(file := tmp_path / "stars.csv", format="ascii.ecsv")
    file.write_text(file.read_text().replace("40.0", "#VALUE!"))
    result = il.survey(file)
    assert (result.planets, result.skipped) == (2, 1)
    assert result.to_table()["t_photon"][0] == il.survey(stars).to_table()["t_photon"][0]


def test_a_name_stays_text_in_a_csv(tmp_path):
    names = ["=HYPERLINK(1)", "007", "1e5", "-3 Cet", "α Cen, A"]
    rows = "".join(f'"{name}",10,5778,1,10,-5\n' for name in names)
    (file := tmp_path / "stars.csv").write_text(
        STARS.splitlines()[0] + "\n" + rows, encoding="utf-8"
    )
    result = il.survey(file)
    result.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8") as stream:
        written = list(csv.DictReader(stream))
    assert [row["name"] for row in written] == [
        "'=HYPERLINK(1)",
        "007",
        "1e5",
        "'-3 Cet",
        "α Cen, A",
    ]
    assert list(result.to_table()["name"]) == names and written[0]["Dec"] == "-5"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rows"), [("LTC3.csv", 1732), ("ppop_layout.txt", 12)])
def test_real_layouts_from_the_command_line(name, rows, third_party, cli, tmp_path):
    done = cli("survey", third_party(name), "--output", "out.ecsv", "--json")
    summary, table = json.loads(done.stdout), il.load_result(tmp_path / "out.ecsv")
    assert summary["planets"] == len(table) == rows and summary["skipped"] == 0
    assert np.all(table["t_correlated"] <= table["t_whitened"] * (1 + 1e-9))
    assert summary["yield"]["exact"]["mean"] > 1


def test_a_significance_in_doubt_is_said_in_every_output(tmp_path):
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
