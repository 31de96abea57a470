"""Loading a scenario from a TOML file."""

import pytest
from astropy import units as u

import inlifesim_nb as il


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows(encoding, tmp_path):
    file = tmp_path / "s.toml"
    file.write_bytes('[band]\r\nwavelength = "12 µm"\r\n'.encode(encoding))
    assert il.Scenario.load(file).band.wavelength == 12 * u.um


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[star\n", "not valid TOML.*line 1"),
        (b"[star]\ndistance = 10 pc\n", "not valid TOML.*line 2"),
        (b"\x00\x01\x02\x03\x04\x05\x06", "not a text file"),
        (b"format_version = 99\n", "newer"),
        (b"#" * 2_000_000, "past the limit"),
    ],
    ids=range(5),
)
def test_a_broken_file(content, cause, tmp_path):
    file = tmp_path / "s.toml"
    file.write_bytes(content)
    with pytest.raises(il.InputError, match=f"s.toml.*{cause}"):
        il.Scenario.load(file)


def test_a_missing_file_or_preset(tmp_path):
    for source, cause in [
        ("table2", "mean table-2"),
        ("x.toml", "no such"),
        (tmp_path, "not a file"),
    ]:
        with pytest.raises(il.InputError, match=cause):
            il.Scenario.load(source)
