import json
import os

import pytest
from cases import population

import inlifesim_nb as il

NOISE = {"fundamental", "instrumental", "first_order", "second_order"}


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_init_writes_a_file_that_gives_the_presets_budget(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(cli("init", "table-2").stdout)
    found = strict(cli("budget", "mine.toml", "--json", "--nu", 36).stdout)
    assert found == il.budget("table-2", nu=36).to_dict()
    assert all(
        set(found["noise"][x]) >= NOISE
        for x in ("star", "exozodi", "local_zodi", "planet", "total")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "keys"),
    [
        (
            "budget",
            "signal noise_total noise t_alpha imb_ratio nu false_positive_rate significance t_n",
        ),
        ("response", "angle_deg signal errors gradient hessian"),
        ("spectrum", "bins t_photon t_independent t_correlated t_whitened significance"),
        ("simulate --draws 200 --seed 1", "draws mean std excess_kurtosis nu_fit r_squared"),
        ("bootstrap --nu 36 --ratio inf --draws 1e5 --seed 1", "draws t_n t_alpha"),
        ("require --significance 5 --vary star.distance", "key value unit significance reached"),
        ("sweep --vary observation.rotations=2:8:3 --log", "axes significance"),
        ("survey planets.csv", "planets skipped yield"),
        ("lookup --nu 665", "nu method"),
    ],
)
def test_json_picture_and_saved_file(command, keys, cli, tmp_path):
    population(2, 5).write(tmp_path / "planets.csv")
    done = cli(*command.split(), "--json", "--plot", "figure.png", "--output", "result.fits")
    assert done.returncode == 0, done.stderr
    assert set(strict(done.stdout)) >= set(keys.split())
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert il.load_result(tmp_path / "result.fits").meta["summary"] == strict(done.stdout)
    assert sorted(os.listdir(tmp_path)) == ["figure.png", "planets.csv", "result.fits"]


def test_correct(cli):
    found = strict(
        cli("correct", -5, "--nu", 36, "--ratio", "inf", "--samples", 20, "--json").stdout
    )
    assert found == il.stats.correct(-5, 36, float("inf"), samples=20).to_dict()


def test_warnings_go_to_standard_error_once(cli):
    done = cli("budget", "--set", "planet.separation=0 au", "--json")
    assert done.returncode == 0 and strict(done.stdout)["signal"] == 0
    assert done.stderr.startswith("warning: no signal") and done.stderr.count("\n") == 1


def test_a_narrow_ascii_terminal_loses_no_digit(cli):
    done = cli(
        "budget", "table-2", env={**os.environ, "PYTHONIOENCODING": "ascii", "COLUMNS": "30"}
    )
    assert done.returncode == 0 and "4.38e-03" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ["budget", "--set", "star.distance=10"],
            "star.distance = 10: the unit is missing; wanted",
        ),
        (["budget", "--set", "star.distance"], "KEY=VALUE"),
        (["budget", "--set", "[red]\x1b[2Jkey=1"], "[red] [2Jkey is not a key"),
        (["budget", "absent.toml"], "absent.toml: no such file"),
        (["budget", "--nu", "0"], "nu = 0"),
        (["budget", "--plot", "figure.doc"], ".png"),
        (["lookup", "--nu", "36", "--output", "absent/table.ecsv"], "does not exist"),
        (["bootstrap", "--nu", "36", "--ratio", "-1"], "ratio = -1"),
        (["simulate", "--draws", "1e9", "--keep-series", "--output", "x.fits"], "memory"),
        (["sweep", "--vary", "star.zodi=1:2"], "FROM:TO:COUNT"),
        (["survey", "x.csv", "--output", "x.csv"], "overwrite the catalogue"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(arguments, words, cli):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr and done.stderr.count("\n") == 1
