"""What a survey says about the catalogue that it has read."""

import numpy as np
import pytest
from astropy import constants
from astropy import units as u
from astropy.table import Table
from pytest import approx
from sample_catalogues import (
    ARCHIVE,
    AU,
    DESCRIBED,
    LSUN,
    NAMES,
    PLAIN,
    PLANETS,
    REARTH,
    RJUP,
    SKY,
    STARS,
    as_text,
    saved,
)

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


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
def test_an_unclear_catalogue_is_refused(columns, options, cause):
    with pytest.raises(il.InputError, match=cause):
        il.survey(columns, columns=options)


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
    ("source", "overridden"),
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
def test_a_key_that_the_catalogue_overrides_is_named(source, overridden):
    changes = {
        "star.distance": "3 pc",
        "star.zodi": 2,
        "star.radius": "695700 km",
        "band.wavelength": "9 um",
    }
    changes |= {"planet": {"separation": "3 au", "radius": "2 Rearth", "spectrum": "300 K"}}
    named = [x.split()[0] for x in il.survey(source, changes).warnings if "has no effect" in x]
    assert named == overridden


def test_one_absurd_row_is_skipped_and_a_repeated_planet_is_noted():
    rows = Table({**PLANETS, "pl_name": NAMES})[[0, 1, 1]]
    rows["Rp"][0] = 900
    rows["Tp"][0] = 3000
    result = il.survey(rows)
    assert result.to_table()["flag"][0] == "skipped: the planet is brighter than its star"
    assert result.skipped == 1 and "1 rows repeat a planet's name" in " ".join(result.warnings)


def test_a_spreadsheets_total_is_no_star():
    stars = Table(STARS)[[0, 1, 1]]
    stars["name"][2] = "Total"
    assert il.survey(stars).to_table()["flag"][2] == "skipped: it sums up the other rows"
