"""NIFITS files: our own against the standard, other programs', and broken ones."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from pytest import approx
from scipy import stats

import inlifesim_nb as il
from inlifesim_nb.core.constants import MAS

MICRONS = np.array([9.0, 10, 11])
FLUX = np.array([0.3, 0.2, 0.4])  # ph/s/m² in each bin
ROWS = np.array([[0, 0, 1, 1], [1, -1, 1j, -1j], [1, -1, -1j, 1j]]) / 2


def by_the_standard(hdus, east, north):
    """The kernels' response in m², shape (frames, bins, kernels), from version 0.8's formula."""
    theta = np.array([east, north]) * MAS
    modulation = hdus["NI_MOD"].data
    wavelength = hdus["OI_WAVELENGTH"].data["EFF_WAVE"][:, None]
    off_centre = ((theta - hdus["NI_FOV"].data["offsets"]) ** 2).sum(axis=-1)[..., None]
    field = (
        np.sqrt(modulation["ARRCOL"])[:, None]
        * modulation["MOD_PHAS"]
        * np.exp(-2j * np.pi * (modulation["APPXY"] @ theta)[:, None] / wavelength)
        * np.exp(-off_centre * hdus["NI_FOV"].header["NIFITS FOV_TELDIAM"] ** 2 / wavelength**2)
    )
    real, imaginary = hdus["NI_CATM"].data
    return (
        abs(np.einsum("won,twn->two", real + 1j * imaginary, field)) ** 2 @ hdus["NI_KMAT"].data.T
    )


def extension(name, content, **keys):
    hdu = fits.table_to_hdu(Table(content)) if isinstance(content, dict) else fits.ImageHDU(content)
    hdu.name = name
    hdu.header.update({f"HIERARCH NIFITS {key}": value for key, value in keys.items()})
    return hdu


def foreign(angles=None, squash=1.0, noise=0.02, flux=FLUX, seed=0, offset=0.0):
    """Another program's file, with a planet 40 mas east and 25 mas south. On the ground, the
    baselines are `squash`ed along north."""
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False) if angles is None else angles
    count = angles.size
    places = np.array([43.5 + 7j, 43.5 - 7j, -43.5 - 7j, -43.5 + 7j]) * np.exp(1j * angles)[:, None]
    modulation = {
        "TIME": 60.0 * np.arange(count),
        "INT_TIME": np.full(count, 60.0),
        "MOD_PHAS": np.full((count, 3, 4), 0.3 + 0j),
        "APPXY": np.stack([places.real, squash * places.imag], axis=-1),
        "ARRCOL": np.full((count, 4), 7.0),
    }
    field = {"FOV_MODE": "diameter_gaussian_radial", "FOV_TELDIAM": 30.0, "FOV_TELDIAM_UNIT": "m"}
    hdus = fits.HDUList(
        [
            fits.PrimaryHDU(header=fits.Header({"HIERARCH NIFITS VERSION": "0.8"})),
            extension("OI_WAVELENGTH", {"EFF_WAVE": MICRONS * 1e-6, "EFF_BAND": np.full(3, 1e-6)}),
            extension("NI_CATM", np.array([[ROWS.real] * 3, [ROWS.imag] * 3])),
            extension("NI_FOV", {"offsets": np.full((count, 3, 2), offset * MAS)}, **field),
            extension("NI_KMAT", np.array([[0.0, 1, -1]])),
            extension("NI_MOD", modulation),
        ]
    )
    rates = by_the_standard(hdus, 40, -25) * np.reshape(flux, (-1, 1))
    rates += 5 + noise * np.random.default_rng(seed).normal(size=rates.shape)
    hdus.append(extension("NI_KIOUT", {"value": rates}, IUNIT="ph / s"))
    hdus.append(extension("NI_KCOV", np.array([np.eye(3) * 0.02**2] * count), IUNIT="ph2 / s2"))
    return hdus


@pytest.fixture
def saved(tmp_path):
    def save(hdus):
        path = tmp_path / "data.nifits"
        hdus.writeto(path, overwrite=True)
        return path

    return save


def is_the_planet(result, turned=1):
    (planet,) = result.candidates
    misses = [
        (planet.east_mas - 40 * turned) / planet.east_mas_error,
        (planet.north_mas + 25 * turned) / planet.north_mas_error,
        *(planet.flux - FLUX) / planet.flux_error,
    ]
    return np.abs(misses).max() < 4 and planet.significance > 5


@pytest.mark.parametrize(
    "changes",
    [
        {"array.layout": "kernel-5", "array.field": "gaussian"},
        {"perturbations.phase.offset": ["0.1 rad", 0, 0, 0], "search.outer": "1 au"},
    ],
)
@pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
def test_what_we_write_follows_the_standard(tmp_path, changes):
    """The planet is so bright, and the star so dim, that the standard's formula gives the data."""
    planet = {"position_angle": "30 deg", "spectrum": "1e5 ph/(s m2 um)"}
    scenario = il.Scenario(
        changes, planet=planet, spectrograph={"resolution": 3, "longest": "9 um"}
    )
    for name, planets in (("with", True), ("without", False)):
        il.observe(scenario, planets=planets).save(tmp_path / f"{name}.nifits")
    with fits.open(tmp_path / "with.nifits") as hdus:
        hdus.verify("exception")
        width = hdus["OI_WAVELENGTH"].data["EFF_BAND"][:, None] * 1e6
        expected = by_the_standard(hdus, 50, 100 * np.cos(np.pi / 6)) * 1e5 * width
        signal = (
            hdus["NI_KIOUT"].data["value"]
            - fits.getdata(tmp_path / "without.nifits", "NI_KIOUT")["value"]
        )
        assert np.std(signal - expected) < 1e-3 * np.std(expected)
        assert hdus["NI_IOUT"].data["value"] @ hdus["NI_KMAT"].data.T == approx(
            hdus["NI_KIOUT"].data["value"]
        )
        assert (
            " ".join(hdus["NI_MOD"].columns.names)
            == "APP_INDEX TARGET_ID TIME MJD INT_TIME MOD_PHAS APPXY ARRCOL FOV_INDEX"
        )
        assert hdus["NI_IOUT"].header["NIFITS IUNIT"] == "ph / s"


@pytest.mark.parametrize("waveband", [True, False])
def test_what_we_write_reads_back_whole(tmp_path, waveband):
    data = il.observe(
        {"observation": {"duration": "1 d", "rotations": 1}}, seed=2**70, waveband=waveband
    )
    data.save(tmp_path / "data.fits")
    again = il.Dataset.load(tmp_path / "data.fits")
    assert (again.scenario, again.seed, again.to_dict()) == (data.scenario, 2**70, data.to_dict())
    for name, values in vars(data._frames).items():
        assert name in ("origin", "package_data") or np.array_equal(
            values, getattr(again._frames, name)
        )
    with pytest.raises(il.InputError, match="it is NIFITS"):
        il.load_result(tmp_path / "data.fits")


@pytest.mark.parametrize(
    ("options", "noise"),
    [
        ({}, "data"),
        ({"angles": -np.linspace(1, 1 + 4.6 * np.pi, 201)}, "data"),
        ({"angles": np.linspace(0, 2 * np.pi, 90), "noise": 0}, "file"),
        ({"angles": np.linspace(0, 2, 30)}, "file"),
        ({"squash": 0.6}, "file"),
        ({"offset": 10}, "file"),
    ],
    ids=[
        "rigid",
        "backwards, 2.3 turns",
        "no noise",
        "a third of a turn",
        "squashed",
        "off centre",
    ],
)
def test_the_files_own_geometry_is_used(saved, options, noise):
    result = il.detect(saved(foreign(**options)), {"search.outer": "70 mas"})
    assert is_the_planet(result) and result.noise_model == noise and result.scenario is None
    assert np.isnan(result.candidates[0].radius_rearth)


def test_false_alarms_without_a_rigid_rotation(saved):
    """The highest peak's false-alarm rate is uniform from 0 to 1, if the trials are right."""
    from inlifesim_nb.detection.extraction import refine_peak
    from inlifesim_nb.detection.selection import SearchRequest, select_data

    frames = il.Dataset.load(saved(foreign(np.linspace(0, 3, 40), squash=0.6)))._frames
    search = select_data(frames, SearchRequest(None, None, None, (None, 50 * MAS), 0, False))[
        0
    ].search
    noise = np.random.default_rng(0).normal(0, 0.02, (3000, 40, 3))
    maps = search.maps.of_data(search.noise.weigh(noise))
    level = search.trials_needed(stats.norm.isf(0.05))
    high = np.flatnonzero(maps.max(axis=(1, 2)) > 0.9 * level.local)
    tops = [refine_peak(search, noise[i], search.highest_peak(maps[i]))[1] for i in high]
    error = np.hypot(np.sqrt(0.05 / 3000), 0.05 * level.error / level.number)
    assert np.sum(np.array(tops) > level.local) / 3000 == approx(0.05, abs=3.5 * error)


def test_a_covariance_that_is_too_small_is_scaled_up(saved):
    with pytest.warns(il.ValidityWarning, match=r"about (2\.\d|3(\.\d)?) times as much"):
        result = il.detect(saved(foreign(squash=0.6, noise=0.06)), {"search.outer": "70 mas"})
    assert is_the_planet(result)


def test_the_distance_alone_describes_no_instrument(saved):
    path = saved(foreign())
    result = il.detect(path, {"star.distance": "5 pc", "search.outer": "0.35 au"})
    assert (result.noise_model, round(result.outer_mas)) == ("data", 70)
    with pytest.raises(il.InputError, match=r"is a length: set star\.distance"):
        il.detect(path, {"search.outer": "0.35 au"})
    with pytest.raises(il.InputError, match="the scenario does not fit"):
        il.detect(path, "earth-twin")


def renamed(hdus):
    hdus[0].header.update({"HIERARCH NIFITS NI_RMAJ": 1, "HIERARCH NIFITS NI_RMIN": 0})
    names = [("NI_MOD", "APPXY", "AP_XY"), ("NI_MOD", "ARRCOL", "COL_AR")]
    for name, old, new in [
        *names,
        ("NI_KIOUT", "value", "VALUE"),
        ("NI_FOV", "offsets", "OFFSETS"),
    ]:
        hdus[name].columns.change_name(old, new)


def in_microns(hdus):
    bins = Table({"EFF_WAVE": MICRONS, "EFF_BAND": np.ones(3)}, units=["um", "um"])
    hdus["OI_WAVELENGTH"] = fits.BinTableHDU(bins, name="OI_WAVELENGTH")


def in_counts(hdus):
    hdus["NI_KIOUT"].data["value"] *= 60
    hdus["NI_KIOUT"].header["HIERARCH NIFITS IUNIT"] = "ph"


def outputs_only(hdus):
    kernel = hdus.pop(hdus.index_of("NI_KIOUT")).data["value"]
    hdus.append(
        extension(
            "NI_IOUT",
            {"value": np.dstack([kernel * np.nan, 9 + kernel, 9 + 0 * kernel])},
            IUNIT="ph/s",
        )
    )


def version_six(hdus):
    hdus[0].header["HIERARCH NIFITS VERSION"] = "0.6"
    hdus["NI_MOD"].data["APPXY"] *= -1
    hdus["NI_FOV"].header["HIERARCH NIFITS FOV_TELDIAM"] *= 2


def rows_missing(hdus):
    kept = np.delete(np.arange(90), [5, 6, 40])
    for name in ("NI_FOV", "NI_MOD", "NI_KIOUT", "NI_KCOV"):
        hdus[name].data = hdus[name].data[kept]


@pytest.mark.parametrize(
    "change", [renamed, in_microns, in_counts, outputs_only, version_six, rows_missing]
)
def test_other_ways_to_say_the_same(saved, change):
    hdus = foreign()
    change(hdus)
    assert is_the_planet(il.detect(saved(hdus), {"search.outer": "70 mas"}))


def test_a_stored_observation_keeps_opening():
    data = il.Dataset.load(Path(__file__).parents[1] / "data" / "format-1" / "observation.nifits")
    assert (data.seed, data.counts.shape) == (7, (64, 1, 2))
    assert str(data.scenario.companions[0].separation) == "20.0 mas"
    candidates = il.detect(data).candidates
    assert sorted(round(x.separation_mas, -1) for x in candidates) == [20, 40]


def test_a_packed_file(saved):
    path = saved(foreign())
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert is_the_planet(il.detect(path))


def test_the_phase_sign_is_stated_and_can_be_chosen(saved):
    hdus = foreign()
    del hdus[0].header["NIFITS VERSION"]
    with pytest.warns(il.ValidityWarning, match='phase sign "minus" is assumed'):
        assert is_the_planet(il.detect(saved(hdus)))
    result = il.detect(saved(hdus), phase_sign="plus")
    assert is_the_planet(result, turned=-1) and result.phase_sign == "plus"


def test_an_unknown_unit_gives_no_radius(saved, tmp_path):
    hdus = foreign()
    hdus["NI_KIOUT"].header["HIERARCH NIFITS IUNIT"] = "adu"
    with pytest.warns(il.ValidityWarning, match="no photon rate"):
        result = il.detect(saved(hdus), {"star.distance": "10 pc"})
    assert np.isnan(result.candidates[0].radius_rearth) and result.spectrum()["flux"].unit is None
    with pytest.raises(il.InputError, match="no known unit"):
        result.save_spectrum(tmp_path / "planet.txt")


def without(name):
    return lambda hdus: hdus.pop(hdus.index_of(name))


def with_data(name, change):
    return lambda hdus: setattr(hdus[name], "data", change(hdus[name].data))


def with_column(name, column, change):
    return lambda hdus: hdus[name].data.__setitem__(column, change(hdus[name].data[column]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (without("NI_MOD"), "lacks the table NI_MOD"),
        (without("NI_CATM"), "lacks the table NI_CATM"),
        (without("NI_KIOUT"), "lacks the table NI_IOUT"),
        (lambda x: x["NI_MOD"].columns.del_col("APPXY"), "NI_MOD lacks the column APPXY"),
        (lambda x: x.append(x["NI_MOD"].copy()), "NI_MOD more than once"),
        (with_data("NI_KIOUT", lambda x: x[:80]), r"shape \(80, 3, 1\).*want \(90 frames, 3 bins"),
        (with_data("NI_CATM", lambda x: x[:, :2]), "NI_CATM has the shape"),
        (
            with_data("NI_CATM", lambda x: np.ones((2, 3, 3, 17))),
            "17 collectors are past the limit of 16",
        ),
        (with_data("NI_CATM", lambda x: x * np.nan), "not finite"),
        (with_data("NI_KMAT", lambda x: 0 * x), "no fringes"),
        (with_data("NI_KCOV", lambda x: x[:, :2]), "NI_KCOV has the shape"),
        (with_column("OI_WAVELENGTH", "EFF_WAVE", lambda x: x * 1e6), "EFF_WAVE from 1e-7"),
        (with_column("NI_KIOUT", "value", lambda x: x * np.nan), "only 0 frames"),
        (with_column("NI_MOD", "APPXY", lambda x: 0 * x), "no baseline"),
        (
            lambda x: x["NI_FOV"].header.update({"HIERARCH NIFITS FOV_MODE": "disk"}),
            "FOV_MODE = 'disk'",
        ),
    ],
)
def test_a_broken_file_gets_one_line(saved, change, message):
    hdus = foreign()
    change(hdus)
    with pytest.raises(il.InputError, match=message) as caught:
        il.detect(saved(hdus))
    assert "\n" not in str(caught.value)


def test_no_noise_model_at_all(saved):
    hdus = foreign(noise=0)
    hdus["NI_KCOV"].data *= -1
    with pytest.raises(il.InputError, match=r"has no noise; nor from the file.*positive definite"):
        il.detect(saved(hdus))


@pytest.mark.slow
def test_a_file_that_is_cut_short_or_no_nifits(saved, tmp_path, cli):
    path = saved(foreign())
    whole = path.read_bytes()
    for length in (10, 2880 * 2, 2880 * 5 + 17, len(whole) - 2880, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(il.InputError, match="cut short"):
            il.detect(path)
    il.budget().save(tmp_path / "budget.fits")
    (tmp_path / "empty.nifits").touch()
    for name, message in [
        ("budget.fits", "a FITS file, but not NIFITS"),
        ("empty.nifits", "not a FITS file"),
    ]:
        done = cli("detect", name)
        assert done.returncode == 2 and done.stderr.count("\n") == 1 and message in done.stderr


@pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")
@pytest.mark.parametrize(
    ("name", "east", "north", "glitches"),
    [
        ("xarray_minimal", 80, -60, []),
        ("phringe_earth", 86.6, 50, []),
        ("nott_test_06_planet", 17.32, 10, [12]),
    ],
)
def test_the_files_of_other_programs(third_party, name, east, north, glitches):
    result = il.detect(third_party(f"nifits/{name}.nifits"))
    (planet,) = result.candidates
    assert abs(planet.east_mas - east) < 3 * planet.east_mas_error < 1.5
    assert abs(planet.north_mas - north) < 3 * planet.north_mas_error < 1.5
    assert result.frames_left_out["glitch"] == glitches
    if name == "xarray_minimal":
        assert planet.flux * 2 == approx([0.1, 0.2, 0.3, 0.3, 0.2], rel=1e-3)
    if name == "phringe_earth":
        gap = planet.flux - np.loadtxt(third_party("nifits/phringe_earth_truth.txt"))[:, 2]
        assert stats.chi2.sf(gap @ np.linalg.solve(planet.flux_covariance, gap), 30) > 0.01
