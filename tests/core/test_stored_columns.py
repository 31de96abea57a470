"""Every column and every row of a table is saved, and comes back."""

import datetime

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked

import inlifesim_nb as il
from inlifesim_nb.core.columns import plain_table

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")

STARS = {"Ds": [10.0, 6, 7], "Rs": [1, 0.8, 0.9], "Ts": [5778, 5000, 5400]}

DAYS = [f"2031-03-0{day}T12:00:00" for day in (1, 2, 3)]


def odd_table():
    table = QTable(
        {**STARS, "place": SkyCoord([10, 20, 30], [1, 2, 3], unit="deg", frame="galactic")}
    )
    table["seen"] = Time(DAYS, scale="tt")
    table["wait"] = TimeDelta([1, 2, 3], format="jd")
    table["bands"] = np.array([["J", "K"], [], None], object)
    table["day"] = np.array(DAYS, "datetime64[s]")
    table["pair"] = [[1, 2], [3, 4], [5, 6]]
    table["flagged"] = MaskedColumn([True, False, True], mask=[0, 1, 0])
    table["count"] = MaskedColumn([999999, 2, 3], mask=[0, 0, 1])
    table["mass"] = Masked([1.0, 2, 3] * u.kg, mask=[0, 1, 0])
    expected = {"place.l": [10, 20, 30], "seen": [f"{x}.000000000" for x in DAYS], "day": DAYS}
    expected |= {"wait": [86400, 172800, 259200], "bands": ['["J", "K"]', "[]", None]}
    expected |= {"flagged": [True, None, True], "count": [999999, 2, None], "mass": [1, None, 3]}
    return table, expected | {"pair": [[1, 2], [3, 4], [5, 6]]}


def odd_frame():
    frame = pd.DataFrame(
        {**STARS, "kind": pd.Categorical(["a", None, "b"]), "bands": [[1], [2, 3], []]}
    )
    frame["zoned"] = pd.to_datetime(DAYS).tz_localize("UTC").astype(object)
    frame["date"] = [datetime.date(2031, 3, 1), None, datetime.date(2031, 3, 3)]
    frame["mixed"] = [1, "x", {"a": 2}]
    frame["whole"] = pd.array([1, None, 3], "Int64")
    frame["when"] = pd.to_datetime([*DAYS[:2], None])
    frame["lag"] = pd.to_timedelta([1, 2, 3], "s")
    expected = {"kind": ["a", None, "b"], "bands": ["[1]", "[2, 3]", "[]"], "whole": [1, None, 3]}
    expected |= {"date": ["2031-03-01", None, "2031-03-03"], "mixed": ["1", "x", '{"a": 2}']}
    expected |= {"when": [*(f"{x}.000000000" for x in DAYS[:2]), None]}
    return frame, expected | {"zoned": [f"{x}+00:00" for x in DAYS]}


@pytest.mark.parametrize("make", [odd_table, odd_frame])
def test_any_column_is_stored(make, tmp_path):
    source, expected = make()
    result = il.survey(source)
    result.save(tmp_path / "out.csv")
    for suffix in ("ecsv", "fits"):
        result.save(tmp_path / f"out.{suffix}")
        back = il.load_result(tmp_path / f"out.{suffix}")
        assert {name: back[name].tolist() for name in expected} == expected


def test_every_row_of_an_ecsv_file_comes_back(tmp_path):
    names = ["#N/A", "# two\n\n#lines", 'α "Cen"\u2028A']
    file = tmp_path / "out.ecsv"
    il.survey({"# name": names, **STARS}).save(file)
    assert list(il.load_result(file)["# name"]) == names
    whole = file.read_bytes()
    for cut, cause in ((whole[:-3], "cut short"), (whole[: whole.rindex(b'"\xce\xb1')], "2 rows")):
        file.write_bytes(cut)
        with pytest.raises(il.InputError, match=cause):
            il.load_result(file)


def test_an_ecsv_file_as_astropy_writes_it_opens_whole(tmp_path):
    """So version 0.1 wrote them: names bare, and in the encoding of the system."""
    table = Table({"name": ["Zoë", "#N/A", "#3"], **STARS}, meta={"format_version": 1})
    file = tmp_path / "old.ecsv"
    table.write(file)
    file.write_text(file.read_text(encoding="utf-8"), encoding="cp1252", newline="\r\n")
    assert list(il.load_result(file)["name"]) == ["Zoë", "#N/A", "#3"]


def test_a_column_of_objects_without_rows_is_kept():
    table = plain_table(Table({"bands": np.array([], object)}))
    assert table.colnames == ["bands"]
    assert len(table) == 0
    assert table["bands"].dtype != object
