"""Catalogues in the layouts that people have. All numbers are made up."""

import bz2
import io
import pickle
import re
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from astropy import constants
from astropy import units as u
from astropy.table import QTable, Table
from pytest import approx

from inlifesim_nb.io.catalogue import read_catalogue

NAMES = ["Vel A", "Vel Minor B"]
RA = np.array([97.5, 301.25])
DEC = np.array([-0.5, 41.75])
PC = np.array([8.0, 12.5])
KELVIN = np.array([5100, 6000])
RSUN = np.array([0.8, 1.15])
AU = np.array([0.6, 1.25])
REARTH = np.array([1.2, 2.4])
PLANET_KELVIN = np.array([275, 260])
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
PLANETS = {**PLAIN, "AngSep": AU / PC, "Rp": REARTH, "Tp": PLANET_KELVIN}


def without(columns, *names):
    return {name: x for name, x in columns.items() if name not in names}


def as_text(columns, above="", separator=",", mark=""):
    rows = (separator.join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([f"{above}{mark}{separator.join(columns)}", *rows, ""])


def saved(folder, content):
    file = folder / "catalogue"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return file


def in_si(*roles):
    known = {"distance": PC * u.pc, "star_radius": RSUN * u.Rsun, "star_temperature": KELVIN * u.K}
    known |= {"ra": RA * u.deg, "dec": DEC * u.deg, "separation": AU / PC * u.arcsec}
    known |= {"planet_radius": REARTH * u.Rearth, "planet_temperature": PLANET_KELVIN * u.K}
    roles = ("distance", "star_radius", "star_temperature", "ra", "dec", *roles)
    return {role: approx(known[role].decompose().value, rel=1e-5) for role in roles}


def assert_stars(source, columns=None):
    catalogue = read_catalogue(source, columns)
    assert not catalogue.is_population and catalogue.numbers == in_si()
    return catalogue


def assert_planets(source, columns=None):
    catalogue = read_catalogue(source, columns)
    numbers = without(catalogue.numbers, "semi_major_axis", "zodi")
    assert numbers == in_si("separation", "planet_radius", "planet_temperature")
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
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def by_numpy(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def by_h5py(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        fill(file)
    return stream.getvalue()


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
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
IN_OTHER_UNITS["dist"] = STARS["dist"].to("lyr")
IN_OTHER_UNITS["Rstar"] = STARS["Rstar"].to("km")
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


def lifesim_frame(file):
    """As pandas saves a frame: blocks of one type, of which one is a pickle."""
    floats = {"angsep": AU / PC, "radius_p": REARTH, "radius_s": RSUN, "distance_s": PC}
    blocks = [floats | {"ra": RA, "dec": DEC}, {"temp_p": PLANET_KELVIN, "temp_s": KELVIN}]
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
    "archive": as_text(
        {**ARCHIVE, "pl_orbsmax": AU, "pl_radj": RJUP, "pl_eqt": PLANET_KELVIN}, DESCRIBED
    ),
    "archive, bare": as_text(
        {**ARCHIVE, "pl_angsep": AU / PC * 1e3, "pl_radj": RJUP, "pl_eqt": PLANET_KELVIN}
    ),
    "archive, with gaps": as_text(
        {**ARCHIVE, "pl_orbsmax": ["", AU[1]], "pl_orbper": YEARS, "st_mass": [0.9, 0.9]}
        | {"pl_rade": REARTH, "pl_eqt": PLANET_KELVIN}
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
        | {"temp_calculated": PLANET_KELVIN, "ra": RA, "dec": DEC, "star_distance": PC}
        | {"star_radius": RSUN, "star_teff": KELVIN},
        mark="# ",
    ),
    "LIFEsim": by_h5py(lifesim_frame),
    "radii told by their units": as_text(
        {**without(PLANETS, "Rp", "Rstar"), "radius [Rjup]": RJUP, "Radius (solRad)": RSUN}
    ),
}
SKY = {"ra": np.linspace(0.2, 6, 12), "dec": np.linspace(-1.2, 1.2, 12), "dist": [9] * 12}
SKY |= {"Teff": [5000] * 12, "Rstar": [1] * 12}
