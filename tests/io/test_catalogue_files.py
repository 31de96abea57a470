"""The roles and the units of a catalogue's columns, in many layouts."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import Table
from pytest import approx
from sample_catalogues import (
    ARCHIVE,
    AU,
    DEC,
    KELVIN,
    LSUN,
    NAMES,
    PC,
    PLAIN,
    PLANET_KELVIN,
    PLANETS,
    POPULATIONS,
    RA,
    REARTH,
    RJUP,
    RSUN,
    STAR_LISTS,
    STARS,
    as_text,
    assert_planets,
    assert_stars,
    in_si,
    saved,
    without,
)

import inlifesim_nb as il
from inlifesim_nb.io.catalogue import read_catalogue

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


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


@pytest.mark.parametrize("kind", POPULATIONS)
def test_a_population(kind, tmp_path):
    catalogue = assert_planets(saved(tmp_path, POPULATIONS[kind]))
    assert ("name_s are pickled" in " ".join(catalogue.warnings)) == (kind == "LIFEsim")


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


def test_a_mapped_column_keeps_its_own_unit_or_warns():
    table = {**ARCHIVE, "pl_orbsmax": AU, "size": REARTH, "pl_eqt": PLANET_KELVIN}
    catalogue = assert_planets(table, {"separation": "pl_orbsmax", "planet_radius": "size"})
    assert [x.split(";")[0] for x in catalogue.warnings] == [
        "size states no unit, and is read as planet_radius in Rearth"
    ]
    assert_stars({**PLAIN, "planet_size": REARTH}, {"planet_radius": None})


def test_rows_near_a_comment_are_kept_or_named(tmp_path):
    text = as_text({"name": ["A", "B"], **PLAIN, "Teff": ["hot", 6000], "ra": ["?", 1]}, mark="# ")
    catalogue = read_catalogue(saved(tmp_path, f"{text}#3,1,2,3,4000,1\n"))
    assert len(catalogue.sheet.table) == 2 and "such as line 4" in catalogue.warnings[0]
    with pytest.raises(il.InputError, match="one cell more than the header"):
        read_catalogue(saved(tmp_path, as_text({"": [1, 2], **PLAIN})[1:]))


LY = (PC * u.pc).to_value("lyr")
LOG_LSUN = np.log10(LSUN)
BARE = {"dist": PC, "Teff": KELVIN, "Rstar": RSUN}
BY_PARALLAX = {"Name": NAMES, "Plx": 1000 / PC, "Teff": KELVIN, "Rs": RSUN}
CDS_COMMENTS = (
    "#Column\tName\t(a10)\tStar name\t[ucd=meta.id]\n"
    "#Column\tPlx\t(F7.2)\tParallax\t[ucd=pos.parallax]\n"
)


def assert_the_stars(catalogue):
    numbers = catalogue.numbers
    assert numbers["distance"] == approx((PC * u.pc).si.value)
    assert numbers["star_radius"] == approx((RSUN * u.Rsun).si.value)
    assert numbers["star_temperature"] == approx(KELVIN)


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
