"""Populations follow their occurrence rates, their star list and their seed."""

import json

import numpy as np
import pytest
from astropy import units as u
from cases import assert_mean, made_up_stars, population
from pytest import approx
from scipy import integrate, stats

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
SUN = {"Ds": [10.0], "Rs": [1.0], "Ts": [5772.0], "elat": [45.0]}
UNIVERSES = 100_000


@pytest.mark.parametrize(
    ("model", "rates"),
    [
        ("sag13", ("0.315", "0.091", "2.67")),
        ("bryson-low", ("0.646", "0.25", "1.287")),
        ("bryson-high", ("1.029", "0.43", "2.101")),
    ],
)
def test_the_rates_for_the_sun(model, rates):
    per_star = il.populate(SUN, UNIVERSES, model=model).per_star
    for mean, text in zip(per_star.values(), rates, strict=True):
        rounding = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert abs(mean - float(text)) < rounding + 3 * np.sqrt(float(text) / UNIVERSES)


def test_the_density_of_sag13_by_quadrature():
    table = il.populate(SUN, UNIVERSES).to_table()
    for radii, days, (scale, a, b) in [
        ((1, 2), (10, 100), (0.38, -0.19, 0.26)),
        ((5, 16), (0.5, 300), (0.73, -1.18, 0.59)),
    ]:
        expected = integrate.dblquad(
            lambda p, r: scale * r ** (a - 1) * p ** (b - 1),  # noqa: B023
            *radii,
            *np.divide(days, 365.25),
        )[0]
        inside = (np.digitize(table["Rp"], radii) == 1) & (np.digitize(table["Porb"], days) == 1)
        assert_mean(np.bincount(table["Nuniverse"][inside], minlength=UNIVERSES), expected)


def test_m_stars_follow_their_table_and_a_stars_get_nothing():
    stars = {"Ds": [5, 9], "Rs": [0.3, 1.7], "Ts": [3300, 9000], "Ms": [0.28, 2]}
    result = il.populate(stars, UNIVERSES)
    table = result.to_table()
    assert set(table["Nstar"]) == {0}
    assert "leaves 1 of the stars without planets" in result.warnings[0]
    for radii, days, percent in [((1, 1.5), (5.5, 18.2), 36), ((0.5, 4), (0.5, 1.7), 4.34)]:
        inside = (np.digitize(table["Rp"], radii) == 1) & (np.digitize(table["Porb"], days) == 1)
        assert_mean(np.bincount(table["Nuniverse"][inside], minlength=UNIVERSES), percent / 100)
    assert np.array(table["ap"] ** 3 / (table["Porb"] / 365.25) ** 2) == approx(0.28, rel=1e-4)


def test_orbits_temperatures_and_dust():
    table = il.populate(SUN, 40_000).to_table()
    _, first, system = np.unique(table["Nuniverse"], return_index=True, return_inverse=True)
    counts = np.bincount(table["Nuniverse"], minlength=40_000)
    assert_mean((counts - counts.mean()) ** 2, counts.mean())  # as for a Poisson draw
    assert all(np.all(table[name] == table[name][first][system]) for name in ("z", "ip"))
    for level, share in [(0.37, 0.1), (3.2, 0.5), (20, 0.75), (272, 0.95)]:
        assert_mean(table["z"][first] < level, share)

    # Seen from a random direction, the line-of-sight part of a unit vector is uniform.
    projected = (table["AngSep"] * 10 / table["ap"])[first].clip(max=1)
    assert stats.kstest(np.sqrt(1 - projected**2), "uniform").pvalue > 1e-3
    # A black planet at 1 au from the Sun has 278.3 K.
    absorbed = np.array((table["Tp"] / 278.33) ** 4 * table["ap"] ** 2)
    assert absorbed == approx(1 - np.array(table["Abond"]), rel=1e-3)
    assert stats.kstest(table["Abond"] / 0.8, "uniform").pvalue > 1e-3


def test_the_seed_alone_decides(tmp_path):
    stars = made_up_stars(300)
    one_thread = il.populate(stars, 150, seed=3, threads=1).to_table()
    two_threads = il.populate(stars, 150, seed=3, threads=2).to_table()
    il.populate(stars, 150, seed=3, checkpoint=tmp_path)
    resumed = il.populate(stars, 150, seed=3, checkpoint=tmp_path).to_table()
    assert np.all(one_thread == two_threads) and np.all(one_thread == resumed)
    other_seed = il.populate(stars, 1, seed=4).to_table()
    assert not np.array_equal(one_thread["Rp"][:9], other_seed["Rp"][:9])


@pytest.mark.parametrize("suffix", ["fits", "ecsv", "csv"])
def test_a_saved_population_is_the_one_in_memory(suffix, tmp_path):
    stars = made_up_stars(3)
    stars["name"] = ["α Cen, A", "007", "Ross 128"]
    drawn = il.populate(stars, 6)
    file = tmp_path / f"planets.{suffix}"
    drawn.save(file)
    from_memory = il.survey(drawn, "life")
    from_file = il.survey(file, "life")
    assert from_memory.yields_by_class == from_file.yields_by_class
    assert not [x for x in from_file.warnings if "unit" in x or "no column" in x]
    for name in ("t_correlated", "name"):
        assert from_memory.to_table()[name].tolist() == from_file.to_table()[name].tolist()
    for name, is_in_class in from_memory.to_table()["rocky_habitable", "exo_earth"].columns.items():
        assert is_in_class.sum() / 18 == drawn.per_star[name.replace("_", "-")]


def test_a_long_table_is_written_and_read_in_stretches(tmp_path, monkeypatch):
    monkeypatch.setattr("inlifesim_nb.core.fits._ROWS_AT_ONCE", 7)
    monkeypatch.setattr("inlifesim_nb.io.table.formats._MOST_ROWS_DECODED", 7)
    stars = made_up_stars(2)
    stars["name"] = ["a", "α Centauri"]
    drawn = il.populate(stars, 5)
    file = tmp_path / "planets.fits"
    drawn.save(file)
    assert np.all(il.load_result(file) == drawn.to_table())
    assert set(il.mission(file, objective="all").to_table()["name"]) == {"a", "α Centauri"}


def test_what_a_star_list_knows_is_used():
    stars = made_up_stars(4)
    stars["zodi"] = [5, np.nan, 0, 1]
    stars["mass [kg]"] = [2e30, np.nan, 1e30, 1e30]
    stars["Ts"][3] = np.nan
    result = il.populate(stars, 50)
    first, second, third = result.to_table().group_by("Nstar").groups
    assert set(first["z"]) == {5} and len(set(second["z"])) > 20 and set(third["z"]) == {0}
    assert first["Ms"][0] == approx(1.006, abs=1e-3)
    assert "in 1 rows" in result.reading["derived"]["star_mass"]
    assert (result.stars, result.skipped) == (3, 1) and "row 4: Ts is missing" in result.warnings[0]
    assert "extrapolated for" in " ".join(il.populate(stars, 5, model="bryson-low").warnings)


def test_stars_that_the_rates_are_not_for():
    stars = {"name": ["giant", "white", "brown", "subgiant", "subgiant"], "Ds": [11, 4, 2, 9, 9]}
    stars |= {"Rs": [25, 0.011, 0.1, 3.4, 3.4], "Ts": [4290, 6200, 1350, 5000, 5000], "Ms": [1] * 5}
    result = il.populate(stars, 1000)
    table = result.to_table()
    notes = " ".join(result.warnings)
    assert result.skipped == 3 and "rates for a giant" in notes and "1 rows repeat a star" in notes
    assert set(table["name"]) == {"subgiant"} and table["ap"].quantity.min() > 3.4 * u.Rsun


def test_derived_masses_are_those_of_lifes_list(third_party):
    stated, derived = (
        il.populate(third_party("LTC3.csv"), 1, model="bryson-high", columns=x).to_table()
        for x in (None, {"star_mass": None})
    )
    assert np.quantile(np.abs(np.cbrt(derived["Ms"] / stated["Ms"]) - 1), 0.9) < 0.07


@pytest.mark.parametrize(
    ("stars", "options", "cause"),
    [
        (SUN, {"universes": 0}, "whole number"),
        (SUN, {"universes": 10**7}, "these stars allow 37"),
        (SUN, {"universes": 1, "model": "bryson"}, "did you mean bryson-low"),
        (population(2, 4), {"universes": 1}, "has planets already"),
        ({**SUN, "Ts": [9000]}, {"universes": 1}, "no rates for O, B and A"),
        ({**SUN, "Ms": [2e30]}, {"universes": 1}, r"star_mass=Ms\[kg\]"),
        ({**SUN, "Rs": [np.nan]}, {"universes": 1}, "no row can be used"),
    ],
)
def test_what_cannot_be_populated(stars, options, cause):
    with pytest.raises(il.InputError, match=cause):
        il.populate(stars, **options)


def test_the_command(cli, tmp_path):
    made_up_stars(3).write(tmp_path / "stars.ecsv")
    call = ("populate", "stars.ecsv", "--universes", 9, "--seed", 5, "--model", "bryson-high")
    done = cli(*call, "--output", "planets.ecsv", "--json", "--plot", "planets.png")
    expected = il.populate(made_up_stars(3), 9, seed=5, model="bryson-high")
    assert json.loads(done.stdout)["per_star"] == expected.per_star
    saved = il.load_result(tmp_path / "planets.ecsv")
    assert np.all(saved == expected.to_table()) and saved.meta["seed"] == 5
    refused = cli(*call, "--output", "stars.ecsv")
    assert refused.returncode == 2 and "would overwrite the star list" in refused.stderr
