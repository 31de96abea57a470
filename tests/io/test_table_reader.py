"""The table reader: blocks of rows, large files, and files that are refused."""

import gzip
import pickle
import sys

import numpy as np
import pytest
from sample_catalogues import (
    NAMES,
    PLAIN,
    STAR_LISTS,
    Trap,
    as_text,
    assert_stars,
    by_h5py,
    by_numpy,
    saved,
)

import inlifesim_nb as il
from inlifesim_nb.io.catalogue import read_catalogue
from inlifesim_nb.io.table import cells
from inlifesim_nb.io.table.reader import read_sheet


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
def test_later_blocks_are_read_like_the_first(separator, tmp_path, monkeypatch):
    rows = [[f"s{i}", str(i), f"{i / 7:.4f}", f"{i}.5", f"{i}.25"] for i in range(60)]
    rows[25][1] = "2.5"
    rows[33][2] = "N/A"
    rows[41][3] = "oops"
    rows[47] = rows[47][:2]
    rows[52][0] = '"s 52"'
    text = "\n".join(separator.join(row) for row in [["name", *"abcd"], *rows])
    file = saved(tmp_path, text.replace(".", ",") if separator == ";" else text)
    whole = read_sheet(file, 1)
    monkeypatch.setattr(cells, "_ROWS_IN_FIRST_BLOCK", 5)
    monkeypatch.setattr(cells, "_CELLS_IN_A_BLOCK", 20)
    pieces = read_sheet(file, 1)
    assert pieces.ragged == whole.ragged == [47] and pieces.table["c"][41] == "oops"
    assert list(pieces.table["name"]) == list(whole.table["name"]) and whole.numbers(1)[25] == 2.5
    for column in range(1, 5):
        assert np.array_equal(pieces.numbers(column), whole.numbers(column), equal_nan=True)


def test_a_large_ecsv_file_keeps_its_units(tmp_path, monkeypatch):
    monkeypatch.setattr("inlifesim_nb.io.table.ecsv._LARGEST_FOR_ASTROPY", 0)
    assert list(assert_stars(saved(tmp_path, STAR_LISTS["ECSV"])).sheet.table["name"]) == NAMES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (by_numpy(np.save, np.array([[Trap(), 1]], object)), "allow_pickle"),
        (by_numpy(np.savez, a=np.array([Trap(), 1], object)), "allow_pickle"),
        (pickle.dumps(Trap()), "pickles"),
        (gzip.compress(bytes(3 * 10**6)), "unpacked, it is past the limit of 1 MB"),
        (by_numpy(np.savez_compressed, a=np.zeros(10**6)), "unpacked: 8 MB is past the limit"),
        (
            by_h5py(lambda x: x.create_dataset("a", (10**9, 2), float)),
            "unpacked: .* past the limit",
        ),
        (gzip.compress(as_text(PLAIN).encode())[:-12], "cut short"),
        (STAR_LISTS["workbook"][:900], "cannot read a table"),
        (STAR_LISTS["VOTable"][:900], "cannot read a table"),
        (STAR_LISTS["FITS"][:5800], "no table"),
        (STAR_LISTS["HDF5 table"][:900], "cannot read a table"),
        (by_h5py(lambda x: None), "holds no table"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as xlsx"),
        (b'<VOTABLE><STREAM href="stars.bin"/></VOTABLE>', "in another file"),
        (b'name,dist\n"A,1\n' + b"B,2\n" * 20, "line 2: a quote is never closed"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_file_that_is_refused(content, cause, tmp_path):
    with pytest.raises(il.InputError, match=cause):
        read_sheet(saved(tmp_path, content), megabytes=1)


@pytest.mark.parametrize(("module", "kind"), [("openpyxl", "workbook"), ("h5py", "HDF5 table")])
def test_a_missing_library_names_its_extra(module, kind, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(il.InputError, match="the extra named files"):
        read_catalogue(saved(tmp_path, STAR_LISTS[kind]))
