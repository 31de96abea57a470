"""What a survey makes of catalogues that are messy, damaged or laid out by other programs."""

import csv
import json

import numpy as np
import pytest
from astropy import units as u
from astropy.table import Table
from cases import population
from pytest import approx

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
STARS = """name,distance,Teff,Rs,RA,Dec
Alpha,10.5,5778,1.0,150.0,32.0
Beta b,4.25,3500,0.4,20.5,-60.0
"""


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
    file = tmp_path / "planets.csv"
    file.write_text("\n".join(["Nuniverse,Ds,Rs,Ts,Rp,Tp,AngSep,z", *rows]))
    result = il.survey(file)
    table = result.to_table()
    for flag, expected in zip(table["flag"], rows.values(), strict=True):
        assert flag.startswith(expected) and bool(flag) == bool(expected)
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
    assert "8 of 12 rows are skipped" in " ".join(result.warnings)
    assert "line 3" in " ".join(result.warnings)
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
    old = "nMC\tRp\trp\tang_sep\tTp\tRs\tTs\tdist\t"
    new = "Nuniverse\tRp\trp\tAngSep\tTp\tRs\tTs\tDs\t"
    row = "0\t2.0\t0.5\t0.1\t254\t1\t5778\t10\t\n"
    expected = il.spectrum({"planet.spectrum": "254 K", "planet.radius": "2 Rearth"}).t_photon
    file = tmp_path / "ppop.txt"
    for header in (f"{old}\n{new}", old, new):
        file.write_text(f"{header}\n{row}")
        assert il.survey(file).to_table()["t_photon"][0] == approx(expected)
    file.write_text(f"{new.upper()}\n{row}")
    with pytest.raises(il.InputError, match="columns 2 and 3 could both be planet_radius"):
        il.survey(file)


def test_one_bad_cell_in_an_ecsv_file_keeps_its_row_and_the_units(tmp_path):
    stars = Table({"distance": [32.5, 40] * u.lyr, "Rs": [1, 1], "Teff": [5778, 5000]})
    file = tmp_path / "stars.csv"
    stars.write(file, format="ascii.ecsv")
    file.write_text(file.read_text().replace("40.0", "#VALUE!"))
    result = il.survey(file)
    assert (result.planets, result.skipped) == (2, 1)
    assert result.to_table()["t_photon"][0] == il.survey(stars).to_table()["t_photon"][0]


def test_a_name_stays_text_in_a_csv(tmp_path):
    names = ["=HYPERLINK(1)", "007", "1e5", "-3 Cet", "α Cen, A"]
    rows = "".join(f'"{name}",10,5778,1,10,-5\n' for name in names)
    file = tmp_path / "stars.csv"
    file.write_text(STARS.splitlines()[0] + "\n" + rows, encoding="utf-8")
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
    summary = json.loads(done.stdout)
    table = il.load_result(tmp_path / "out.ecsv")
    assert summary["planets"] == len(table) == rows and summary["skipped"] == 0
    assert np.all(table["t_correlated"] <= table["t_whitened"] * (1 + 1e-9))
    assert summary["yield"]["exact"]["mean"] > 1
