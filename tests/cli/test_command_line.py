"""The installed program: its JSON, its files, its warnings and its exit codes."""

import json
import os

import pytest
from cases import population

import inlifesim_nb as il

NOISE_KINDS = {"fundamental", "instrumental", "first_order", "second_order"}


def strict_json(text):
    """Parse JSON, and fail on the NaN and Infinity that strict JSON does not have."""
    return json.loads(text, parse_constant=pytest.fail)


def test_init_writes_a_file_that_gives_the_presets_budget(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(cli("init", "table-2").stdout)
    printed = strict_json(cli("budget", "mine.toml", "--json", "--nu", 36).stdout)
    assert printed == il.budget("table-2", nu=36).to_dict()
    for source in ("star", "exozodi", "local_zodi", "planet", "total"):
        assert set(printed["noise"][source]) >= NOISE_KINDS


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
    process = cli(*command.split(), "--json", "--plot", "figure.png", "--output", "result.fits")
    assert process.returncode == 0, process.stderr
    assert set(strict_json(process.stdout)) >= set(keys.split())
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert il.load_result(tmp_path / "result.fits").meta["summary"] == strict_json(process.stdout)
    assert sorted(os.listdir(tmp_path)) == ["figure.png", "planets.csv", "result.fits"]


def test_correct_takes_a_negative_statistic(cli):
    printed = strict_json(
        cli("correct", -5, "--nu", 36, "--ratio", "inf", "--samples", 20, "--json").stdout
    )
    assert printed == il.stats.correct(-5, 36, float("inf"), samples=20).to_dict()


def test_warnings_go_to_standard_error_once(cli):
    process = cli("budget", "--set", "planet.separation=0 au", "--json")
    assert process.returncode == 0 and strict_json(process.stdout)["signal"] == 0
    assert process.stderr.startswith("warning: no signal") and process.stderr.count("\n") == 1


def test_a_narrow_ascii_terminal_loses_no_digit(cli):
    process = cli(
        "budget", "table-2", env={**os.environ, "PYTHONIOENCODING": "ascii", "COLUMNS": "30"}
    )
    assert process.returncode == 0 and "4.38e-03" in process.stdout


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
    process = cli(*arguments)
    assert (process.returncode, process.stdout) == (2, "")
    assert words in process.stderr and process.stderr.count("\n") == 1
