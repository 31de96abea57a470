"""A survey counts the planets of each class, and the universes that have none."""

import pytest
from astropy import units as u
from astropy.table import Table
from cases import population

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")

SUN = {"Ds": [10.0], "Rs": [1.0], "Ts": [5772.0], "elat": [45.0]}


def test_a_survey_counts_classes_and_its_time():
    planets = Table(
        {"Rp": [1, 1.45, 11, 1, 0.6], "ap": [1.0, 1.2, 1.2, 0.8, 1.6], "Ds": [5] * 4 + [6]}
    )
    planets["Rs"] = 1
    planets["Ts"] = 5772
    planets["Tp"] = 300
    result = il.survey(planets, {"observation.duration": "100 d"})
    counts = {name: x["photon"]["mean"] for name, x in result.to_dict()["yield_by_class"].items()}
    assert counts == {"rocky-habitable": 4, "exo-earth": 1, "all": 5}
    assert result.yields_habitable["photon"]["mean"] == 5
    assert result.total_time_s == (200 * u.d).to_value(u.s) and "each of 2 stars" in repr(result)


def test_universes_without_planets_count():
    drawn = il.populate(SUN, 60, model="bryson-low", seed=1)
    result = il.survey(drawn, "life", threshold=0.01)
    assert len(set(drawn.to_table()["Nuniverse"])) < 50 and result.universes in (58, 59, 60)
    assert "count as having no planets" in " ".join(result.warnings)

    seeds = population(2, 6)
    seeds["Nuniverse"] = [17, 17, 5000, 5000, 123456, 123456]
    assert il.survey(seeds).universes == 3
    for labels in (
        drawn.to_table()["Nuniverse"] * 2,
        [f"u{x}" for x in drawn.to_table()["Nuniverse"]],
    ):
        table = drawn.to_table()
        table["Nuniverse"] = labels
        assert "some may have none" in " ".join(il.survey(table, "life", threshold=1000).warnings)
