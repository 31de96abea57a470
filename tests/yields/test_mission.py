"""The plans of a mission, and their yields."""

import json

import numpy as np
import pytest
from astropy import units as u
from astropy.table import Table, vstack
from cases import SHORT_MISSION, both, drift, errors, made_up_stars
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.yields.classes import EXACT, GAUSSIAN

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
SHAKEN = SHORT_MISSION.replace(errors(0.004))
STATISTIC = {"photon": "t_photon", "gaussian": "t_correlated", "exact": "significance"}
# On the third harmonic of a rotation of four hours, and between two others.
LINES = [{"frequency": f"{x} 1/h", "rms": "2 nm"} for x in (0.75, 1.6)]


@pytest.fixture(scope="module")
def planets():
    return il.populate(made_up_stars(6), 120).to_table()


@pytest.fixture(scope="module")
def result(planets):
    return il.mission(planets, SHAKEN, planets=2, probability=0.5)


def alone(scenario, planet, rotations):
    """One planet through `spectrum`, with nothing of the mission's code."""
    star = {"distance": planet["Ds"] * u.pc, "radius": planet["Rs"] * u.Rsun, "zodi": planet["z"]}
    star |= {"temperature": planet["Ts"] * u.K, "ecliptic_latitude": planet["elat"] * u.deg}
    keys = {"radius": planet["Rp"] * u.Rearth, "separation": planet["AngSep"] * u.arcsec}
    keys["spectrum"] = planet["Tp"] * u.K
    observation = {"duration": rotations * scenario.mission.rotation_period, "rotations": rotations}
    return il.spectrum(scenario.replace({"star": star, "planet": keys, "observation": observation}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "sample"),
    [
        ({}, 12),
        ({"mission.rotation_period": "16 h"}, 12),
        ({"mission.rotation_period": "8 h", "array.layout": "kernel-5"}, 8),
        ({"mission.rotation_period": "8 h", **both(slope=2, below_rotation="power-law")}, 8),
        ({"mission.rotation_period": "4 h", "observation.exposure": "200 s"}, 8),
        ({"mission.rotation_period": "8 h", "observation.sampling": "integrated"}, 4),
        ({"mission.rotation_period": "4 h", "perturbations.phase.lines": LINES}, 4),
    ],
)
def test_each_visit_gives_the_detections_of_spectrum(changes, sample, planets):
    """For the planets nearest to the threshold, on either side of it."""
    scenario = SHAKEN.replace(changes)
    planets = planets[planets["Nuniverse"] < 4 * sample]
    planets = planets[(planets["Nstar"] < 3) & (planets["Rp"] < 2)]
    result = il.mission(planets, scenario, objective="all", smoothing=0)
    plan = result.to_table()
    for (noise, name), needed in zip(STATISTIC.items(), result._plan.needed, strict=True):
        time = plan["time" if noise == "exact" else f"time_{noise}"].quantity
        visits = np.zeros(3, int)
        visits[plan["star_number"]] = np.round((time / scenario.mission.rotation_period).to(""))
        rotations = visits[planets["Nstar"]]
        assert not result.detected[noise][rotations == 0].any()

        spare = np.log(np.maximum(rotations, 1e-9) / needed.clip(max=1e9))
        nearest = np.argsort(np.abs(spare))
        if noise == "photon":  # its times are exact, so the very nearest will do
            just_missed = nearest[spare[nearest] < 0][0]
            rows = np.union1d(nearest[:2], just_missed)
        else:
            rows = nearest[:sample]
        passes = [getattr(alone(scenario, planets[x], rotations[x]), name) >= 7 for x in rows]
        assert passes == list(result.detected[noise][rows])
        assert any(passes) and not all(passes), "the sample must lie on both sides of the threshold"


@pytest.mark.slow
def test_the_stated_error_of_the_interpolated_times(planets):
    """`spectrum` on the whole numbers to either side of a planet's time has to give 7 σ there."""
    for period, step in [("1 h", 41), ("12 h", 47)]:
        scenario = SHAKEN.replace({"mission.rotation_period": period})
        close_in = planets[(planets["Nuniverse"] < 30) & (planets["AngSep"] < 0.06)]
        needed = il.mission(close_in, scenario, objective="all")._plan.needed
        for row in np.flatnonzero((needed[GAUSSIAN] > 1) & (needed[EXACT] < 600))[::step][:5]:
            for index, name, accuracy in [
                (GAUSSIAN, "t_correlated", 0.005),
                (EXACT, "significance", 0.02),
            ]:
                low = int(needed[index, row])
                ends = [getattr(alone(scenario, close_in[row], x), name) for x in (low, low + 1)]
                share = np.log(needed[index, row] / low) / np.log1p(1 / low)
                assert ends[0] * (ends[1] / ends[0]) ** share == approx(7, rel=accuracy)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {**errors(0.008), "mission.rotation_period": "12 h"},
        {**both(rms=0.008, slope=3, below_rotation="zero"), "mission.rotation_period": "6 h"},
        {"perturbations.phase.rms": "0.05 rad", "perturbations.amplitude.rms": 2e-4},
    ],
)
def test_no_estimate_outside_the_borderline_is_wrong(changes, planets, monkeypatch):
    scenario = SHORT_MISSION.replace(changes)
    planets = planets[planets["Nuniverse"] < 60]
    quick = il.mission(planets, scenario, objective="all").detected
    monkeypatch.setattr("inlifesim_nb.yields.integration_times._is_smooth", lambda _: False)
    for noise, detected in il.mission(planets, scenario, objective="all").detected.items():
        assert np.array_equal(quick[noise], detected) and detected.any()


def test_the_table_and_the_summary_agree(result, planets):
    plan = result.to_table()
    summary = result.to_dict()
    assert len(plan) == 6 and np.count_nonzero(plan["time"]) == result.stars_visited
    assert result.time_used_s == plan["time"].sum() + 36_000 * result.stars_visited == 12 * 86400
    assert list(plan["time"]) == list(3600 * plan["rotations"])
    survey = il.survey(planets[:60], SHAKEN, threshold=1000).to_table()
    baselines = dict(survey["name", "baseline"].iterrows())
    assert list(plan["baseline"]) == approx([baselines[name] for name in plan["name"]])
    setup = alone(
        SHAKEN, planets[planets["name"] == plan["name"][0]][0], plan["rotations"][0]
    ).scenario
    assert result.visit(0) == setup.replace(
        {"planet": dict.fromkeys(("radius", "separation", "spectrum")), "star.zodi": None}
    )

    counts = np.bincount(planets["Nuniverse"][result.detected["exact"]], minlength=120)[1::2]
    assert summary["yield_by_class"]["all"]["exact"] == approx(
        {"mean": counts.mean(), "std": counts.std(ddof=1)}
    )
    mean = summary["yield"]["exact"]["mean"]
    assert plan["expected_planets"].sum() == approx(mean)
    assert sum(x["exact"]["mean"] for x in summary["yield_by_type"].values()) == approx(mean)
    assert plan["planets_in_sample"].sum() == approx(summary["yield_in_sample"]["exact"]["mean"])
    assert summary["yield"]["photon"]["mean"] > mean > 0


def test_the_plan_never_sees_the_universes_that_score_it(result, planets):
    changed = planets.copy()
    changed["Tp"][changed["Nuniverse"] % 2 == 1] *= 0.5
    other = il.mission(changed, SHAKEN)
    assert list(other.to_table()["time"]) == list(result.to_table()["time"])
    assert other.yields_in_sample == result.yields_in_sample
    assert other.yields["exact"]["mean"] < result.yields["exact"]["mean"] / 2


def test_few_universes_flatter_and_are_called_few():
    drawn = il.populate(made_up_stars(40), 2, seed=1).to_table()
    two = il.mission(drawn, SHORT_MISSION, smoothing=0)
    assert two.yields_in_sample["exact"]["mean"] > 2 * two.yields["exact"]["mean"]
    assert "2 universes are too few" in " ".join(two.warnings)

    one = il.mission(drawn[drawn["Nuniverse"] == 0], SHORT_MISSION)
    assert one.to_dict()["yield"]["exact"] == {"mean": None, "std": None}
    assert one.yields_in_sample == two.yields_in_sample
    assert "no honest yield" in " ".join(one.warnings)
    assert "in sample" in repr(one) and "nan" not in repr(one)
    assert "in sample" in one.plot().get_title()


def test_a_star_stays_one_star_when_its_values_are_rounded(result, planets):
    rounded = planets.copy()
    rounded["Ds"][::2] = rounded["Ds"][::2].round(4)
    assert il.mission(rounded, SHAKEN).yields["exact"] == approx(result.yields["exact"], abs=0.04)
    assert il.survey(rounded[:60], threshold=1000).stars == 6


@pytest.mark.slow
def test_a_catalogue_that_would_mislead(planets):
    few = planets[planets["Nuniverse"] < 12]
    moved = few.copy()
    blank = few.copy()
    moved["Ds"] *= 1 + 0.02 * moved["Nuniverse"]
    blank["z"][::2] = np.nan
    for catalogue, cause in [
        (moved, "6 star numbers or names come with different values"),
        (moved[[x for x in few.colnames if x not in ("Nstar", "name")]], "cannot carry over"),
        (vstack([few, few]), "rows repeat another's star"),
        (blank, "skipped rows count as not detected"),
        (made_up_stars(2), "every star is given one planet"),
    ]:
        assert cause in " ".join(il.mission(catalogue, SHORT_MISSION).warnings)
    assert (
        "no duration finds 50"
        in il.mission(few, SHORT_MISSION, planets=50, probability=0.5).warnings[0]
    )


def test_twin_stars_are_visited_each_on_its_own():
    twins = vstack([made_up_stars(1)] * 3)
    twins["Ds"] = 3
    assert il.mission(twins, SHORT_MISSION).stars_visited == 3
    assert il.mission(il.populate(twins, 40), SHORT_MISSION).stars_visited == 3


def test_the_yield_against_time_and_the_time_for_a_yield(result, planets):
    curve = result.curve
    needed = result.time_needed(2, 0.5)
    assert all(np.all(np.diff(curve[noise]["mean"]) >= 0) for noise in STATISTIC)
    assert needed["photon"] < needed["exact"] < result.time_needed(2, 0.8)["exact"]
    assert result.to_dict()["time_needed"]["duration_s"]["exact"] == needed["exact"].to_value(u.s)
    assert np.isinf(result.time_needed(50)["exact"])

    again = il.mission(planets, SHAKEN.replace({"mission.duration": needed["exact"]}))
    rows = np.intersect1d(np.flatnonzero(again.detected["exact"]), again._plan.rows)
    counts = np.bincount(planets["Nuniverse"][rows], minlength=120)[1::2]
    assert np.mean(counts >= 2) == approx(0.5, abs=2 / 60)
    on_curve = np.interp(needed["exact"].to_value(u.s), curve["duration_s"], curve["exact"]["mean"])
    assert on_curve == approx(counts.mean(), abs=3 / 60)


def test_an_objective_of_ones_own(planets):
    limits = {"radius": [2, 4] * u.Rearth, "insolation": (None, 3), "type": ["K", "m"]}
    one = il.mission(planets, SHAKEN, objective=limits)
    other = il.mission(planets, SHAKEN, objective="Radius=2:4, insolation=:3,type=KM")
    assert one.to_dict() == other.to_dict() and set(one.yields_by_type) <= {"K", "M"}
    belongs = (
        (np.digitize(planets["Rp"], [2, 4]) == 1) & (planets["Fp"] <= 3) & (planets["Stype"] != "G")
    )
    belongs &= planets["Nuniverse"] % 2 == 1
    assert one.yields["exact"]["mean"] == np.sum(belongs & one.detected["exact"]) / 60 > 0


def test_the_keys_of_the_baseline():
    stars = made_up_stars(5)

    def baselines(**array):
        return np.array(
            il.survey(stars, SHORT_MISSION.replace({"array": array})).to_table()["baseline"]
        )

    free = baselines(baseline_limits=["1 m", "1 km"])
    assert baselines(baseline_limits=["15 m", "2000 cm"]) == approx(free.clip(15, 20))
    assert baselines(baseline_limits=["1 m", "1 km"], baseline_wavelength="10 um") == approx(
        free / 1.5
    )
    for changes, cause in [
        ({"array.baseline_wavelength": "10 um"}, "has no effect"),
        ({"array.baseline_limits": ["20 m", "10 m"]}, "shortest first"),
        ({"array.baseline_limits": "20 m"}, "the shortest and the longest"),
    ]:
        with pytest.raises(il.InputError, match=cause):
            il.Scenario(changes)


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"mission.duration": "13 h"}, {}, "too short for one visit"),
        ({"observation.exposure": "2 h"}, {}, "mission.rotation_period.*longer than a rotation"),
        ({"companions.0.radius": "1 Rearth"}, {}, "companions has no effect"),
        ({}, {"objective": "rocky"}, "not a class: wanted one of rocky-habitable"),
        ({}, {"objective": "radius=2:1"}, "a lower and a higher limit"),
        ({}, {"objective": "radius=0,5:2"}, "each limit once"),
        ({}, {"objective": {"radii": (1, 2)}}, "did you mean radius"),
        ({}, {"objective": "type=X"}, "letters of OBAFGKM"),
        ({}, {"objective": "radius=20:"}, "no planet of the class radius=20:inf"),
        ({}, {"planets": 3, "probability": 0.99}, "at least 200 universes"),
        ({}, {"probability": 0.5}, "no effect without planets"),
        ({}, {"smoothing": -1}, "smoothing"),
    ],
)
def test_bad_requests_are_refused_before_the_work(changes, options, cause, planets, monkeypatch):
    monkeypatch.delattr("inlifesim_nb.studies.mission.plan_mission")
    with pytest.raises(il.InputError, match=cause):
        il.mission(planets, SHORT_MISSION.replace(changes), **options)


def test_a_table_has_to_reach_the_longest_visit(planets, tmp_path):
    with pytest.raises(il.InputError, match="below_table"):
        il.mission(planets, il.Scenario.load("life").replace(drift(tmp_path)))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"array.efficiency": 1e-9, "mission.slew": "0 h"}, "the plan is empty"),
        ({"observation.exposure": "10 min"}, "under-sampled"),
        ({"observation.rotations": 3}, "observation.rotations has no effect in this mission"),
        ({"mission": {"rotation_period": "4 s", "slew": "0 s"}}, "limit of 10000 rotations"),
    ],
)
def test_what_puts_a_yield_in_doubt_is_said(changes, cause, planets):
    few = planets[(planets["Nuniverse"] < 8) & (planets["AngSep"] < 0.05)]
    assert cause in " ".join(il.mission(few, SHORT_MISSION.replace(changes)).warnings)


@pytest.mark.slow
def test_the_commands(cli, tmp_path, planets):
    few = Table(planets[(planets["Nuniverse"] < 20) & (planets["Nstar"] < 2)])
    few["name"] = ["=1+1" if x else "<b>$x$" for x in few["Nstar"]]
    few.write(tmp_path / "planets.ecsv")
    common = ("--set", "mission.duration=15 d", "--json", "--plot", "out.png", "--output")
    done = cli("mission", "planets.ecsv", "--planets", 1, *common, "plan.fits")
    expected = il.mission(few, SHORT_MISSION, planets=1)
    saved = il.load_result(tmp_path / "plan.fits")
    assert json.loads(done.stdout)["yield"] == expected.yields == saved.meta["summary"]["yield"]
    assert (
        np.all(saved == expected.to_table())
        and il.Scenario(saved.meta["scenario"]) == SHORT_MISSION
    )
    assert not list(tmp_path.glob("*.checkpoint"))

    grids = ("--vary", "mission.slew=1 h:10 h:2", "--vary", "array.diameter=1 m:2 m:2")
    swept = json.loads(
        cli("sweep", "--catalogue", "planets.ecsv", *grids, *common, "grid.csv").stdout
    )
    assert swept["yield"]["exact"]["mean"][1][1] == expected.yields["exact"]["mean"]
    call = ("require", "--catalogue", "planets.ecsv", "--vary", "array.diameter", "--planets", 0.2)
    assert json.loads(cli(*call, *common, "need.ecsv").stdout)["met"] == "above"
    refused = cli(*call, "--output", "planets.ecsv")
    assert refused.returncode == 2 and "would overwrite the catalogue" in refused.stderr


@pytest.mark.slow
def test_lifes_target_list(third_party):
    """LIFEsim's plan finds 43.5, among the rocky habitable planets that P-Pop drew."""
    drawn = il.populate(third_party("LTC3.csv"), 160)
    theirs = sum(
        len(Table.read(third_party(f"allocation/{x}_planets.csv"))) for x in ("train", "test")
    )
    ratio = theirs / 40 / (drawn.per_star["rocky-habitable"] * drawn.stars)
    near = drawn.to_table()[drawn.to_table()["Ds"] < 13]  # no plan goes further out
    photon = il.sweep("life", {"mission.slew": ["10 h"]}, catalogue=near).yields["photon"]
    assert 0.93 < ratio < 0.97
    assert abs(photon["mean"][0] * ratio - 43.5) < 3 * photon["std"][0] / 80**0.5
