"""Catalogues in the layouts that people have. All numbers are made up."""

import bz2
import gzip
import io
import pickle
import re
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from astropy import constants
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.io.catalogue import read_catalogue
from inlifesim_nb.io.table import cells
from inlifesim_nb.io.table.reader import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")

NAMES = ["Vel A", "Vel Minor B"]
RA, DEC, PC = np.array([97.5, 301.25]), np.array([-0.5, 41.75]), np.array([8.0, 12.5])
KELVIN, RSUN = np.array([5100, 6000]), np.array([0.8, 1.15])
AU, REARTH, WARMTH = np.array([0.6, 1.25]), np.array([1.2, 2.4]), np.array([275, 260])
LSUN = (4 * np.pi * (RSUN * u.Rsun) ** 2 * constants.sigma_sb * (KELVIN * u.K) ** 4).to_value(
    "Lsun"
)
RJUP = (REARTH * u.Rearth).to_value("Rjup")
STARS = QTable(
    {"name": NAMES, "ra": RA * u.deg, "dec": DEC * u.deg, "dist": PC * u.pc}
    | {"Teff": KELVIN * u.K, "Rstar": RSUN * u.Rsun}
)
PLAIN = {"ra": RA, "dec": DEC, "dist": PC, "Teff": KELVIN, "Rstar": RSUN}
ARCHIVE = {"ra": RA, "dec": DEC, "sy_dist": PC, "st_teff": KELVIN, "st_rad": RSUN}
PLANETS = {**PLAIN, "AngSep": AU / PC, "Rp": REARTH, "Tp": WARMTH}


def without(columns, *names):
    return {name: x for name, x in columns.items() if name not in names}


def as_text(columns, above="", separator=",", mark=""):
    rows = (separator.join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([f"{above}{mark}{separator.join(columns)}", *rows, ""])


def saved(folder, content):
    (file := folder / "catalogue").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return file


def in_si(*roles):
    known = {"distance": PC * u.pc, "star_radius": RSUN * u.Rsun, "star_temperature": KELVIN * u.K}
    known |= {"ra": RA * u.deg, "dec": DEC * u.deg, "separation": AU / PC * u.arcsec}
    known |= {"planet_radius": REARTH * u.Rearth, "planet_temperature": WARMTH * u.K}
    roles = ("distance", "star_radius", "star_temperature", "ra", "dec", *roles)
    return {role: approx(known[role].decompose().value, rel=1e-5) for role in roles}


def assert_stars(source, columns=None):
    catalogue = read_catalogue(source, columns)
    assert not catalogue.is_population and catalogue.numbers == in_si()
    return catalogue


def assert_planets(source, columns=None):
    catalogue = read_catalogue(source, columns)
    found = without(catalogue.numbers, "semi_major_axis", "zodi")
    assert found == in_si("separation", "planet_radius", "planet_temperature")
    return catalogue


def written(format, table=STARS):
    stream = io.StringIO() if format.startswith("ascii") else io.BytesIO()
    table.write(stream, format=format)
    return stream.getvalue().encode() if format.startswith("ascii") else stream.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("stars")
    rows = [["Our targets"], [], ["name", "ra", "dec", "dist", "Teff", "Rstar", "note"]]
    rows.append([None, "deg", "deg", "ly", "K", "Rsun"])
    light_years = (PC * u.pc).to_value("lyr")
    for row in [*rows, *map(list, zip(NAMES, RA, DEC, light_years, KELVIN, RSUN, strict=True))]:
        page.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def by_numpy(save, *arrays, **named):
    save(stream := io.BytesIO(), *arrays, **named)
    return stream.getvalue()


def by_h5py(fill):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        fill(file)
    return stream.getvalue()


def zipped(content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stars.csv", content)
    return stream.getvalue()


VIZIER = """#
#Column\tName\t(a11)\tIts name
Name\tRAJ2000\tDEJ2000\tPlx\tTeff\tLum\tpm
\t"h:m:s"\t"d:m:s"\tmas\tK\t[Lsun]\tmas/yr
-----------\t----------\t---------\t---\t----\t----\t--
Vel A      \t06 30 00.0\t-00 30 00\t125\t5100\t{:.7f}\t1
Vel Minor B\t20 05 00.0\t+41 45 00\t 80\t6000\t{:.7f}\t
""".format(*np.log10(LSUN))
IN_OTHER_UNITS = STARS.copy()
IN_OTHER_UNITS["dist"], IN_OTHER_UNITS["Rstar"] = STARS["dist"].to("lyr"), STARS["Rstar"].to("km")
SPLIT = {"RAh": [6, 20], "RAm": [30, 5], "DE-": ["-", "+"], "DEd": [0, 41], "DEm": [30, 45]}
STAR_LISTS = {
    "VOTable": written("votable", IN_OTHER_UNITS),
    "IPAC": written("ascii.ipac", IN_OTHER_UNITS),
    "MRT": written("ascii.mrt"),
    "FITS": written("fits", IN_OTHER_UNITS),
    "ECSV": written("ascii.ecsv", IN_OTHER_UNITS),
    "Markdown": "|" + as_text(PLAIN, separator="|").replace("\n", "|\n|"),
    "VizieR": VIZIER,
    "workbook": workbook(),
    "npy": by_numpy(np.save, Table(PLAIN).as_array()),
    "npz": by_numpy(np.savez_compressed, **PLAIN),
    "HDF5 table": by_h5py(lambda x: Table(PLAIN).write(x, "stars")),
    "zip": zipped(as_text(PLAIN)),
    "bzip2": bz2.compress(as_text(PLAIN).encode()),
    "LIFE": as_text(
        {"": [0, 1], "coo_ra": RA, "coo_dec": DEC, "plx_value": [1, 1], "dist_st_value": PC}
        | {"teff_st_value": KELVIN, "radius_st_value": RSUN, "sep_ang_value": [3, 4]}
    ),
    "ExoCat": as_text({**without(ARCHIVE, "sy_dist", "st_rad"), "st_dist": PC, "st_lbol": LSUN}),
    "HPIC": as_text(
        {**ARCHIVE, "st_rad": ["null", RSUN[1]], "st_lum": np.log10(LSUN), "wds_sep": [2, "null"]},
        separator="|",
    ),
    "Gaia": as_text(
        {"ra": RA, "dec": DEC, "parallax": 1000 / PC, "teff_gspphot": KELVIN, "radius_flame": RSUN}
    ),
    "Gaia's colours": as_text({**PLAIN, "G": [5, 6], "BP": [5.4, 6.3], "RP": [4.4, 5.5]}),
    "binaries": as_text({**PLAIN, "WDS": ["x", "y"], "separation [arcsec]": [0.1, 7]}),
    "sexagesimal": as_text(
        {**PLAIN, "ra": ["06:30:00", "20h05m0s"], "dec": ["-00 30 00", "41d45m"]}
    ),
    "split coordinates": as_text({**without(PLAIN, "ra", "dec"), **SPLIT}),
    "units in names": as_text(
        {"ra_rad": np.radians(RA), "dec_rad": np.radians(DEC), "dist_kpc": PC / 1000}
        | {"log_Teff": np.log10(KELVIN), "Teff": KELVIN, "logL": np.log10(LSUN)}
    ),
    "units in comments": as_text(
        {**PLAIN, "dist": PC * 1e-3, "ra": RA / 15},
        "# dist in kpc\n# ra: right ascension (hours)\n",
    ),
    "a quoted comment as header": re.sub(r"([^,\n]+)", r'"\1"', as_text(PLAIN, mark="#")),
    "a comment with separators": as_text(PLAIN, "# stars,,,,\n", mark="# ").replace("\n", ",\n"),
    "a header as a comment": as_text({"name": ["A", "B"], **PLAIN}, separator=" ", mark="# "),
}


@pytest.mark.parametrize("kind", STAR_LISTS)
@pytest.mark.parametrize("is_packed", [False, True])
def test_a_star_list(kind, is_packed, tmp_path):
    file = saved(tmp_path, STAR_LISTS[kind])
    if is_packed and kind != "bzip2":
        file.write_bytes(gzip.compress(file.read_bytes()))
    assert_stars(file)


def test_columns_in_memory():
    place = SkyCoord(RA * u.deg, DEC * u.deg, PC * u.pc).galactic
    with_place = Table({"place": place, "Teff": KELVIN, "Rstar": RSUN})
    for source in (STARS, PLAIN, pd.DataFrame(PLAIN), Table(PLAIN).as_array(), with_place):
        assert_stars(source)
    numbered = dict(zip(in_si(), (3, 5, 4, 1, 2), strict=True))
    assert_stars(tuple(PLAIN.values()), numbered)


def lifesim_frame(file):
    """As pandas saves a frame: blocks of one type, of which one is a pickle."""
    floats = {"angsep": AU / PC, "radius_p": REARTH, "radius_s": RSUN, "distance_s": PC}
    blocks = [floats | {"ra": RA, "dec": DEC}, {"temp_p": WARMTH, "temp_s": KELVIN}]
    group = file.create_group("catalog")
    group.attrs.update({"pandas_type": np.bytes_("frame"), "nblocks": 3})
    group["axis0"] = np.array([*blocks[1], "name_s", *blocks[0]], bytes)
    for index, block in enumerate(blocks):
        group[f"block{index}_items"] = np.array(list(block), bytes)
        group[f"block{index}_values"] = np.column_stack(list(block.values()))
    group["block2_items"] = np.array(["name_s"], bytes)
    pickled = group.create_dataset("block2_values", (1,), h5py.vlen_dtype(np.uint8))
    pickled[0] = np.frombuffer(pickle.dumps(Trap()), np.uint8)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


DESCRIBED = "# COLUMN pl_orbsmax:  Orbit [au])\n# COLUMN pl_radj:  Size [Jupiter Radius]\n#\n"
YEARS = np.sqrt(AU**3 / 0.9) * 365.25690
POPULATIONS = {
    "archive": as_text({**ARCHIVE, "pl_orbsmax": AU, "pl_radj": RJUP, "pl_eqt": WARMTH}, DESCRIBED),
    "archive, bare": as_text(
        {**ARCHIVE, "pl_angsep": AU / PC * 1e3, "pl_radj": RJUP, "pl_eqt": WARMTH}
    ),
    "archive, with gaps": as_text(
        {**ARCHIVE, "pl_orbsmax": ["", AU[1]], "pl_orbper": YEARS, "st_mass": [0.9, 0.9]}
        | {"pl_rade": REARTH, "pl_eqt": WARMTH}
    ),
    "a described unit wins": as_text(
        {**PLANETS, "Rp": RJUP, "AngSep": AU}, "# COLUMN Rp: [R_J]\n# Column 6: projected (au)\n"
    ),
    "exoplanet.eu": as_text(
        {
            "name": NAMES,
            "radius": RJUP,
            "semi_major_axis": AU,
            "angular_distance": [AU[0] / PC[0], ""],
        }
        | {"temp_calculated": WARMTH, "ra": RA, "dec": DEC, "star_distance": PC}
        | {"star_radius": RSUN, "star_teff": KELVIN},
        mark="# ",
    ),
    "LIFEsim": by_h5py(lifesim_frame),
    "radii told by their units": as_text(
        {**without(PLANETS, "Rp", "Rstar"), "radius [Rjup]": RJUP, "Radius (solRad)": RSUN}
    ),
}


@pytest.mark.parametrize("kind", POPULATIONS)
def test_a_population(kind, tmp_path):
    catalogue = assert_planets(saved(tmp_path, POPULATIONS[kind]))
    assert ("name_s are pickled" in " ".join(catalogue.warnings)) == (kind == "LIFEsim")


SKY = {"ra": np.linspace(0.2, 6, 12), "dec": np.linspace(-1.2, 1.2, 12), "dist": [9] * 12}
SKY |= {"Teff": [5000] * 12, "Rstar": [1] * 12}


@pytest.mark.parametrize(
    ("columns", "cause", "advice"),
    [
        (
            {**without(PLANETS, "Rp"), "radius": RJUP},
            "what is the column radius",
            "planet_radius=radius[Rjup]",
        ),
        ({**without(PLANETS, "Rp"), "planet_radius": RJUP}, "unlikely in Rearth", None),
        ({**without(PLANETS, "AngSep"), "separation": AU / PC * 1e3}, "unlikely in arcsec", None),
        (
            {**without(PLANETS, "AngSep"), "orbit": AU},
            "no column for separation",
            "semi_major_axis=orbit[au]",
        ),
        (
            {**without(PLANETS, "AngSep"), "separation": AU, "sma": AU},
            "10.2 times the orbits",
            "separation=none",
        ),
        (
            {**without(PLANETS, "dist"), "dist [furlong]": PC * 1e-3},
            "does not fit distance",
            "distance=dist[kpc]",
        ),
        ({**without(PLANETS, "Rstar"), "luminosity": np.log10(LSUN)}, "unlikely in Lsun", None),
    ],
)
def test_the_advice_of_a_question_leads_to_the_right_answer(columns, cause, advice):
    with pytest.raises(il.InputError, match=cause) as caught:
        read_catalogue(columns)
    role, choice = (advice or re.search(r"--column '(.*?)'", str(caught.value))[1]).split("=")
    assert f"{role}=" in str(caught.value)
    assert_planets(columns, {role: choice})


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({**PLAIN, "planet_size": REARTH}, {}, "what is the column planet_size"),
        ({**ARCHIVE, "pl_name": NAMES}, {}, "pl_name is a planet's.*planet_name=none"),
        (SKY, {}, r"ra=ra\[rad\].*likewise for dec"),
        ({**SKY, "ra": SKY["ra"] * 3.9, "dec": SKY["dec"] * 50}, {}, r"ra=ra\[hourangle\]"),
        ({**PLAIN, "ra": ["97:30:00", "301:15:00"]}, {}, r"not in hours.*ra=ra\[deg\]"),
        (STARS, {"distance": "dist[ly]"}, "states the unit pc for dist, not ly"),
        (STARS, {"distance": "dist[kg]"}, "no unit for it"),
        (
            {**PLANETS, "Rp": [900, 800], "Tp": [3000, 3000]},
            {},
            "times as bright as their stars.*Rp as",
        ),
    ],
)
def test_a_doubt_is_an_error(columns, options, cause):
    with pytest.raises(il.InputError, match=cause):
        il.survey(columns, columns=options)


def test_a_mapped_column_keeps_its_own_unit_or_warns():
    table = {**ARCHIVE, "pl_orbsmax": AU, "size": REARTH, "pl_eqt": WARMTH}
    catalogue = assert_planets(table, {"separation": "pl_orbsmax", "planet_radius": "size"})
    assert [x.split(";")[0] for x in catalogue.warnings] == [
        "size states no unit, and is read as planet_radius in Rearth"
    ]
    assert_stars({**PLAIN, "planet_size": REARTH}, {"planet_radius": None})


def test_a_planet_is_warmed_by_its_orbit_and_the_survey_says_how_it_read(tmp_path):
    table = {**ARCHIVE, "pl_orbsmax": AU, "pl_radj": RJUP}
    result = il.survey(saved(tmp_path, as_text(table, DESCRIBED)))
    absorbed = 0.7 * LSUN * u.Lsun / (16 * np.pi * (AU * u.au) ** 2)
    kelvin = ((absorbed / constants.sigma_sb) ** 0.25).to_value("K")
    expected = list(il.survey({**PLANETS, "Tp": kelvin}).to_table()["t_correlated"])
    assert list(result.to_table()["t_correlated"]) == approx(expected, rel=1e-5)
    with_gap = il.survey({**table, "pl_eqt": [np.nan, kelvin[1]]})
    assert list(with_gap.to_table()["t_correlated"]) == approx(expected, rel=1e-5)

    result.save(tmp_path / "out.fits")
    reading = il.load_result(tmp_path / "out.fits").meta["summary"]["reading"]
    assert reading == result.reading and reading["kind"] == "population"
    assert reading["columns"]["planet_radius"] == {
        "column": "pl_radj",
        "unit": "Jupiter Radius",
        "unit_from": "file",
    }
    assert reading["derived"].keys() == {"separation", "planet_temperature", "ecliptic_latitude"}
    assert reading["from_scenario"] == {"zodi": "star.zodi"}
    assert "column pl_radj in Jupiter Radius" in repr(result)
    assert all(x in " ".join(result.warnings) for x in ("separation is derived", "in equilibrium"))

    for scenario, columns in (
        ({"planet.spectrum": "250 K"}, {}),
        ({}, {"planet_temperature": None}),
    ):
        assert (
            "planet_temperature"
            in il.survey(table, scenario, columns=columns).reading["from_scenario"]
        )


@pytest.mark.parametrize(
    ("source", "idle"),
    [
        (STARS, ["star.distance", "planet.separation", "band.wavelength"]),
        (
            PLANETS,
            [
                "star.distance",
                "planet.separation",
                "planet.radius",
                "planet.spectrum",
                "band.wavelength",
            ],
        ),
    ],
)
def test_a_key_that_the_catalogue_overrides_is_named(source, idle):
    changes = {
        "star.distance": "3 pc",
        "star.zodi": 2,
        "star.radius": "695700 km",
        "band.wavelength": "9 um",
    }
    changes |= {"planet": {"separation": "3 au", "radius": "2 Rearth", "spectrum": "300 K"}}
    named = [x.split()[0] for x in il.survey(source, changes).warnings if "has no effect" in x]
    assert named == idle


def test_one_absurd_row_is_skipped_and_a_repeated_planet_is_noted():
    rows = Table({**PLANETS, "pl_name": NAMES})[[0, 1, 1]]
    rows["Rp"][0], rows["Tp"][0] = 900, 3000
    result = il.survey(rows)
    assert result.to_table()["flag"][0] == "skipped: the planet is brighter than its star"
    assert result.skipped == 1 and "1 rows repeat a planet's name" in " ".join(result.warnings)


def test_a_spreadsheets_total_is_no_star():
    stars = Table(STARS)[[0, 1, 1]]
    stars["name"][2] = "Total"
    assert il.survey(stars).to_table()["flag"][2] == "skipped: it sums up the other rows"


def test_rows_near_a_comment_are_kept_or_named(tmp_path):
    text = as_text({"name": ["A", "B"], **PLAIN, "Teff": ["hot", 6000], "ra": ["?", 1]}, mark="# ")
    catalogue = read_catalogue(saved(tmp_path, f"{text}#3,1,2,3,4000,1\n"))
    assert len(catalogue.sheet.table) == 2 and "such as line 4" in catalogue.warnings[0]
    with pytest.raises(il.InputError, match="one cell more than the header"):
        read_catalogue(saved(tmp_path, as_text({"": [1, 2], **PLAIN})[1:]))


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
def test_later_blocks_are_read_like_the_first(separator, tmp_path, monkeypatch):
    rows = [[f"s{i}", str(i), f"{i / 7:.4f}", f"{i}.5", f"{i}.25"] for i in range(60)]
    rows[25][1], rows[33][2], rows[41][3], rows[47] = "2.5", "N/A", "oops", rows[47][:2]
    rows[52][0] = '"s 52"'
    text = "\n".join(separator.join(row) for row in [["name", *"abcd"], *rows])
    file = saved(tmp_path, text.replace(".", ",") if separator == ";" else text)
    whole = read_sheet(file, 1)
    monkeypatch.setattr(cells, "_ROWS_IN_FIRST_BLOCK", 5)
    monkeypatch.setattr(cells, "_CELLS_IN_A_BLOCK", 20)
    pieces = read_sheet(file, 1)
    assert pieces.ragged == whole.ragged == [47] and pieces.table["c"][41] == "oops"
    assert list(pieces.table["name"]) == list(whole.table["name"]) and whole.numbers(1)[25] == 2.5
    for column in range(1, 5):
        assert np.array_equal(pieces.numbers(column), whole.numbers(column), equal_nan=True)


def test_a_large_ecsv_file_keeps_its_units(tmp_path, monkeypatch):
    monkeypatch.setattr("inlifesim_nb.io.table.ecsv._LARGEST_FOR_ASTROPY", 0)
    assert list(assert_stars(saved(tmp_path, STAR_LISTS["ECSV"])).sheet.table["name"]) == NAMES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (by_numpy(np.save, np.array([[Trap(), 1]], object)), "allow_pickle"),
        (by_numpy(np.savez, a=np.array([Trap(), 1], object)), "allow_pickle"),
        (pickle.dumps(Trap()), "pickles"),
        (gzip.compress(bytes(3 * 10**6)), "unpacked, it is past the limit of 1 MB"),
        (by_numpy(np.savez_compressed, a=np.zeros(10**6)), "unpacked: 8 MB is past the limit"),
        (
            by_h5py(lambda x: x.create_dataset("a", (10**9, 2), float)),
            "unpacked: .* past the limit",
        ),
        (gzip.compress(as_text(PLAIN).encode())[:-12], "cut short"),
        (STAR_LISTS["workbook"][:900], "cannot read a table"),
        (STAR_LISTS["VOTable"][:900], "cannot read a table"),
        (STAR_LISTS["FITS"][:5800], "no table"),
        (STAR_LISTS["HDF5 table"][:900], "cannot read a table"),
        (by_h5py(lambda x: None), "holds no table"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as xlsx"),
        (b'<VOTABLE><STREAM href="stars.bin"/></VOTABLE>', "in another file"),
        (b'name,dist\n"A,1\n' + b"B,2\n" * 20, "line 2: a quote is never closed"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_file_that_is_refused(content, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        read_sheet(saved(tmp_path, content), megabytes=1)


@pytest.mark.parametrize(("module", "kind"), [("openpyxl", "workbook"), ("h5py", "HDF5 table")])
def test_a_missing_library_names_its_extra(module, kind, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(il.InputError, match="the extra named files"):
        read_catalogue(saved(tmp_path, STAR_LISTS[kind]))


LY, LOG_LSUN = (PC * u.pc).to_value("lyr"), np.log10(LSUN)
BARE = {"dist": PC, "Teff": KELVIN, "Rstar": RSUN}
BY_PARALLAX = {"Name": NAMES, "Plx": 1000 / PC, "Teff": KELVIN, "Rs": RSUN}
CDS_COMMENTS = (
    "#Column\tName\t(a10)\tStar name\t[ucd=meta.id]\n"
    "#Column\tPlx\t(F7.2)\tParallax\t[ucd=pos.parallax]\n"
)


def assert_the_stars(catalogue):
    found = catalogue.numbers
    assert found["distance"] == approx((PC * u.pc).si.value)
    assert found["star_radius"] == approx((RSUN * u.Rsun).si.value)
    assert found["star_temperature"] == approx(KELVIN)


@pytest.mark.parametrize(
    "text",
    [
        as_text({**BARE, "note": ['"a; b"', '"c; d"']}),
        as_text({**BARE, "note": ["a; b", "c; d"]}),
        as_text(BY_PARALLAX, CDS_COMMENTS, "\t"),
        as_text({**BARE, "dist": LY}, "# dist = distance (ly)\n"),
        as_text({"dist (l.y.)": LY, "Teff (C)": KELVIN - 273.15, "Rs (R/Rsun)": RSUN}),
        as_text({"dist": PC, "logTeff": np.log10(KELVIN), "Lum [log(L/Lsun)]": LOG_LSUN}),
    ],
    ids=["quoted remark", "bare remark", "descriptions", "an equation", "spellings", "logarithms"],
)
def test_remarks_and_spellings_leave_the_stars_as_they_are(tmp_path, text):
    assert_the_stars(read_catalogue(saved(tmp_path, text)))


@pytest.mark.parametrize(
    ("above", "more"),
    [
        ("# distances in light years\n", {}),
        ("# units: ly, K, Rsun\n", {}),
        ("", {"unit": ["ly"] * 2}),
    ],
)
def test_light_years_that_are_only_mentioned_are_a_question(tmp_path, above, more):
    file = saved(tmp_path, as_text({**BARE, "dist": LY, **more}, above))
    with pytest.raises(il.InputError, match=r"speaks of ly.*distance=dist\[ly\]"):
        read_catalogue(file)
    assert_the_stars(read_catalogue(file, {"distance": "dist[ly]"}))


def test_brackets_among_bare_units_are_a_question(tmp_path):
    columns = {"Plx": ["mas", *1000 / PC], "Teff": ["K", *KELVIN], "Lum": ["[Lsun]", *LOG_LSUN]}
    file = saved(tmp_path, as_text(columns, separator="\t"))
    with pytest.raises(il.InputError, match=r"Lum\[UNIT\].*log10\(Lsun\)"):
        read_catalogue(file)
    assert_the_stars(read_catalogue(file, {"star_luminosity": "Lum[log10(Lsun)]"}))


def test_a_single_value_is_no_column():
    with pytest.raises(il.InputError, match="Teff is a single value"):
        read_catalogue({**BARE, "Teff": 5800})
