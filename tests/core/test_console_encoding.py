"""Reports and files survive a console or a locale that has no Greek letters."""

import os
import tomllib

import inlifesim_nb as il


def test_a_console_and_a_locale_without_greek(cli, tmp_path):
    plain = {**os.environ, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    (tmp_path / "stars.csv").write_text("name,Ds,Rs,Ts\nτ Vel,9,1,5500\n", encoding="utf-8")
    done = cli("survey", "stars.csv", "--output", "out.ecsv", env=plain)
    assert "7 sigma" in done.stdout and il.load_result(tmp_path / "out.ecsv")["name"][0] == "τ Vel"

    windows = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    printed = cli("budget", env=windows).stdout
    assert "T_alpha" in printed and "\nnu " in printed and "?" not in printed and printed.isascii()
    written = cli("init", "--set", "band.wavelength=10 μm", env=windows, encoding="utf-8").stdout
    assert tomllib.loads(written)["band"]["wavelength"] == "10 μm"
