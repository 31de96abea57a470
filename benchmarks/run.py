"""Speed and memory, each against a baseline in the same run. Name groups to run only those."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads: figures are for one core

import contextlib
import re
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from subprocess import DEVNULL

import baselines
import numba
import numpy as np
from astropy.io import fits
from astropy.table import Table

import inlifesim_nb as il
from inlifesim_nb.core.caching import clear_cache
from inlifesim_nb.core.storage import save_table
from inlifesim_nb.distribution import discretisation
from inlifesim_nb.forecast.noise_model import (
    build_noise_model,
    process_for_planets,
)
from inlifesim_nb.noise.continuous import stationary, windows_on_a_grid
from inlifesim_nb.noise.process import _stationary_process
from inlifesim_nb.noise.spectra import periodic_process
from inlifesim_nb.scenario.model import setup_of
from inlifesim_nb.simulation import timeseries
from inlifesim_nb.stats import samplers

QUIET = {"progress": False}
SCENARIO = baselines.SCENARIO


def shortest(*jobs, repeats=5):
    """The shortest wall time of each job. They take turns, so that a busy spell hits all alike."""
    times = np.empty((repeats + 1, len(jobs)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[index]()
        times[turn, index] = time.perf_counter() - start
    return times[1:].min(axis=0)  # the first turn warms up


def seconds(job, repeats=5):
    return shortest(job, repeats=repeats)[0]


def command(*arguments):
    """Wall time in s, and the peak memory in MB of a command and its workers together."""
    call = [Path(sys.executable).with_name("inlifesim-nb"), *arguments]
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # compiled once, as when installed
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(call, env=environment, stdout=DEVNULL, stderr=DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(OSError, TypeError):  # it may end while we look
                lists = Path(f"/proc/{process.pid}/task").glob("*/children")
                pids = [process.pid, *" ".join(x.read_text() for x in lists).split()]
                texts = [Path(f"/proc/{pid}/status").read_text() for pid in pids]
                peak = max(
                    peak, sum(megabytes("VmRSS", x) for x in texts), megabytes("VmHWM", texts[0])
                )
            time.sleep(0.02)
    assert process.returncode == 0
    return time.perf_counter() - start, peak


def megabytes(name, status):
    return int(re.search(rf"{name}:\s*(\d+)", status)[1]) / 1000


def duration(value):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)):
        if value >= size:
            return f"{value / size:.3g} {unit}"


def row(job, measured, target, is_met, baseline="", ratio=""):
    verdict = f"{target}{'' if is_met else ' **missed**'}"
    print(f"| {job} | {measured} | {baseline} | {ratio} | {verdict} |", flush=True)


def timed(job, measured, baseline, name, limit=None, speedup=None):
    """A time, against a `limit` in s or a wanted `speedup` over the baseline."""
    target = duration(limit) if limit else f"{speedup}× faster" if speedup else ""
    is_met = measured <= limit if limit else baseline / measured >= (speedup or 0)
    ratio = (
        f"{baseline / measured:,.0f}×"
        if baseline > 10 * measured
        else f"{baseline / measured:.2g}×"
    )
    row(job, duration(measured), target, is_met, f"{name}: {duration(baseline)}", ratio)


def growth(job, measured, base, limit):
    cost = measured / base
    base = f"a tenth the size: {duration(base)}"
    row(job, duration(measured), f"cost under {limit}×", cost <= limit, base, f"costs {cost:.1f}×")


REMEMBERED_SPECTRA = [
    periodic_process,
    _stationary_process,
    stationary.unwrapped_power,
    stationary._leakage_transform,
    windows_on_a_grid.window_synthesiser,
    discretisation._partner_power,
    discretisation._beats_outside,
]


def afresh(study, scenario, quantity):
    """A job that starts without the spectra of the errors, which the package would remember."""

    def job():
        for function in REMEMBERED_SPECTRA:
            clear_cache(function)
        return getattr(study(scenario), quantity)

    return job


def budget():
    assert np.isclose(baselines.t_alpha(), il.budget(SCENARIO).t_alpha, rtol=0.01)
    assert np.isclose(baselines.nu(), il.budget(SCENARIO).nu, rtol=0.01)
    fast = seconds(afresh(il.budget, SCENARIO, "t_alpha"), 5000)
    timed("budget to T_α", fast, seconds(baselines.t_alpha), "NumPy", 1e-3)

    def exact(changes):
        scenario = SCENARIO.replace(changes)
        return seconds(lambda: il.budget(scenario).significance, 200 if not changes else 10)

    base = exact({})
    timed(
        "budget with the exact distribution",
        base,
        seconds(baselines.nu, 1),
        "NumPy, dense SVD",
        15e-3,
    )
    more = exact({"observation.rotations": 150, "observation.duration": "160 d"})
    growth("the same, 10× the rotations", more, base, 10)
    growth("the same, 10× the exposures", exact({"observation.exposure": "59.458 s"}), base, 1000)

    wall, memory = min(command("budget", "table-2") for _ in range(8))
    imports = [sys.executable, "-c", "import astropy.units, scipy.optimize"]
    timed("`budget` command", wall, seconds(lambda: subprocess.run(imports), 3), "its imports", 1.5)
    row("`budget` command, memory", f"{memory:.0f} MB", "250 MB", memory <= 250)


def statistics():
    def ours(threads, draws):
        return lambda: il.stats.bootstrap(36, 1, draws, threads=threads, **QUIET)

    size = 2**27 // 50  # one chunk
    times = shortest(lambda: baselines.bootstrap(50_000), ours(1, size), repeats=15)
    plain, single = times / (50_000, size)
    timed("one bootstrap T", single, plain, "NumPy", speedup=30)
    one, two = shortest(ours(1, 4 * size), ours(2, 4 * size), repeats=15) / (4 * size)
    timed("the same, two threads", two, one, "one thread", speedup=1.7)
    _, memory = command("bootstrap", "--nu", "36", "--ratio", "1", "--draws", "1e9")
    row("10⁹ bootstrap draws, memory", f"{memory:.0f} MB", "500 MB", memory <= 500)

    # To 0.01 in t_n the tail has to be known to 3 %, which takes 1000 events.
    needed = 1000 / il.stats.correct(5, 36, 1).false_positive_rate * plain
    direct = seconds(lambda: il.stats.correct(5, 36, 1))
    timed("one `t_n` at T = 5", direct, needed, "NumPy bootstrap, scaled", 50e-3)
    cases = [(8.42, 36, np.inf), (4, 10, 2), (15, 36, 1), (30, 2, np.inf)]
    slowest = max(seconds(lambda case=case: il.stats.correct(*case)) for case in cases)
    timed("the slowest of four harder `t_n`", slowest, direct, "T = 5", 50e-3)
    table = seconds(lambda: il.stats.lookup(36, threads=1, **QUIET), 1)
    timed("lookup table to T = 30", table, 16e10 * plain, "NumPy, the paper's draws, scaled", 30)


def series():
    coefficients = baselines.one_bin()
    spread = baselines.time_series(2000, coefficients).std()
    assert np.isclose(spread, il.budget(SCENARIO).noise_total, rtol=0.07)

    def ours(draws, threads=1, **options):
        return lambda: il.simulate(SCENARIO, draws, threads=threads, **options, **QUIET)

    jobs = [lambda: baselines.time_series(400, coefficients), ours(2300)]
    jobs += [ours(300, keep_series=True), ours(300, model="unexpanded")]
    plain, single, kept, unexpanded = shortest(*jobs, repeats=10) / (400, 2300, 300, 300)
    timed("one time series, filtered", single, plain, "NumPy", speedup=4)
    one, two = shortest(ours(9400), ours(9400, 2), repeats=15) / 9400
    timed("the same, two threads", two, one, "one thread", speedup=1.7)
    timed("the same, every exposure kept", kept, plain, "NumPy")
    timed("the same, unexpanded", unexpanded, plain, "NumPy, Taylor")


def vectorisation():
    """Count packed instructions in the hot kernels, compiled afresh so that numba shows them."""
    state, table = samplers.new_state(np.random.default_rng(0)), samplers.quantile_table()
    errors, factors = np.zeros((2, 1, 8), np.float32), np.zeros((1, 2), np.intp)
    for function, arguments in [
        (samplers.advance_lanes, (state,)),
        (samplers.transform_lanes, (state, table, np.empty(samplers.LANES))),
        (timeseries._add_systematics, (errors, factors, np.ones((1, 1)), np.zeros((2, 1, 1, 4)))),
    ]:
        compiled = numba.jit(**function.targetoptions)(function.py_func)
        compiled(*arguments)
        code = compiled.inspect_llvm(compiled.signatures[0])
        packed = len(re.findall(r"= (?:f?add|f?mul|xor)[a-z ]* <\d+ x ", code))
        row(f"kernel `{function.__name__}`", f"{packed} vector operations", "any", packed > 0)


def design():
    assert np.isclose(baselines.t_independent(), il.spectrum(SCENARIO).t_independent, rtol=0.01)
    plain = seconds(baselines.t_independent, 1)
    timed(
        "31 bins, four statistics",
        seconds(lambda: il.spectrum(SCENARIO), 20),
        plain,
        "NumPy, `t_independent` only",
        30e-3,
    )
    exact = seconds(lambda: il.spectrum(SCENARIO).significance)
    timed("31 bins, exact significance", exact, plain, "NumPy, Gaussian", 1)
    coarse, fine = (SCENARIO.replace({"spectrograph.resolution": r}) for r in (100, 1000))
    growth("R = 1000", seconds(lambda: il.spectrum(fine)), seconds(lambda: il.spectrum(coarse)), 15)
    keys = ("observation.duration", "perturbations.phase.rms", "array.diameter", "star.distance")
    slowest = max(
        seconds(lambda k=k: il.require(SCENARIO, significance=5, vary=k), 2) for k in keys
    )
    one = seconds(lambda: il.budget(SCENARIO).significance)
    timed("`require`, the slowest of four keys", slowest, one, "one exact budget", 0.5)


def measured(folder):
    """A scenario with a drift in both errors, a slow line in the phase, and a fast line in both."""
    np.savetxt(table := Path(folder, "drift.txt"), [(1e-7, 87.6), (1e-2, 8.76e-9)])
    slow, fast = (
        {"frequency": "0.25 mHz", "rms": "0.1 nm"},
        {"frequency": "30 Hz", "width": "10 uHz"},
    )
    psd = {"file": table, "frequency_unit": "Hz"}
    amplitude = {"psd": {**psd, "unit": "1/Hz"}, "lines": [{**fast, "rms": 2e-4}]}
    phase = {"psd": {**psd, "unit": "rad2/Hz"}, "lines": [slow, {**fast, "rms": "0.3 nm"}]}
    return SCENARIO.replace({"perturbations": {"amplitude": amplitude, "phase": phase}})


def saved(scenario, folder):
    (file := Path(folder, "scenario.toml")).write_text(scenario.to_toml(), encoding="utf-8")
    return file


def both(**keys):
    return SCENARIO.replace({"perturbations": {"amplitude": keys, "phase": keys}})


def real():
    def against(job, scenario, study, quantity, limit):
        ours, papers = shortest(
            *(afresh(study, x, quantity) for x in (scenario, SCENARIO)),
            repeats=5 if limit > 1 else 30,
        )
        cost = f"costs {ours / papers:.0f}×"
        row(
            job,
            duration(ours),
            duration(limit),
            ours <= limit,
            f"Table 1: {duration(papers)}",
            cost,
        )

    def no_dearer(job, name, slow, fast):
        slow, fast = shortest(
            *(afresh(il.budget, x, "significance") for x in (slow, fast)), repeats=20
        )
        cost, base = f"costs {fast / slow:.2f}×", f"{name}: {duration(slow)}"
        row(job, duration(fast), "the same cost, to 10 %", fast <= 1.1 * slow, base, cost)

    def beating(hertz):
        amplitude = {"lines": [{"frequency": f"{hertz} Hz", "rms": 0.001}]}
        phase = {"lines": [{"frequency": f"{hertz + 2.2786e-4} Hz", "rms": "1 nm"}]}
        return SCENARIO.replace({"perturbations": {"amplitude": amplitude, "phase": phase}})

    with tempfile.TemporaryDirectory() as folder:
        table, chromatic = measured(folder), both(chromatic={"share": 0.01})
        offset = SCENARIO.replace({"perturbations.phase.offset.1": "0.002 rad"})
        against("a table with lines, to T_α", table, il.budget, "t_alpha", 20e-3)
        against("the same, exact significance", table, il.budget, "significance", 0.5)
        against("the same, 31 bins", table, il.spectrum, "significance", 2)
        against("31 bins, not conjugate, exact", offset, il.spectrum, "significance", 2)
        against("31 bins, chromatic, exact", chromatic, il.spectrum, "significance", 2)
        no_dearer(
            "white noise to 1 kHz, exact",
            "1 mHz",
            *(both(slope=0, cutoff=x) for x in ("1 mHz", "1 kHz")),
        )
        no_dearer("two lines at 1 kHz, exact", "5 mHz", beating(5e-3), beating(1e3))
        memory = max(command("spectrum", saved(x, folder))[1] for x in (table, offset, chromatic))
        row(
            "`spectrum` command, the most memory of the three",
            f"{memory:.0f} MB",
            "500 MB",
            memory <= 500,
        )


def finding():
    ours, long = shortest(
        lambda: il.observe(SCENARIO),
        lambda: il.observe(SCENARIO.replace({"observation.exposure": "59.458 s"})),
    )
    coefficients = baselines.one_bin()
    plain = 31 / 100 * seconds(lambda: baselines.time_series(100, coefficients))
    timed("`observe`, 31 bins × 2325 exposures", ours, plain, "NumPy, Taylor, scaled", 0.2)
    growth("the same, 10× the exposures", long, ours, 11)

    thirty = SCENARIO.replace({"spectrograph.longest": "17.9 um", "observation.rotations": 1})
    few, many = (thirty.replace({"observation.exposure": f"{x} s"}) for x in (3840, 384))
    data = il.observe(few)
    assert data.differential.shape == (360, 30)
    some = np.random.default_rng(0).uniform(0, [1e-6, 2 * np.pi], (500, 2))
    plain = seconds(lambda: baselines.plain_map(data.differential, data.wavelength_um / 1e6, some))
    plain *= il.detect(data, **QUIET).map.size / len(some)
    for noise in ("scenario", "data"):
        jobs = [partial(il.detect, x, noise=noise, **QUIET) for x in (data, il.observe(many))]
        ours, long = shortest(*jobs, repeats=2)
        job = f"`detect`, 30 bins × 360 exposures, noise from the {noise}"
        timed(job, ours, plain, "NumPy, the map alone, scaled", 3)
        growth("the same, 10× the exposures", long, ours, 11)
    with tempfile.TemporaryDirectory() as folder:
        il.observe(many).save(path := Path(folder, "data.nifits"))
        memory = command("detect", path)[1]
    row("`detect` command on the longer one, memory", f"{memory:.0f} MB", "500 MB", memory <= 500)

    assert (found := il.search(SCENARIO)).trials_error < 0.1 * found.trials
    ours, long, known = shortest(
        lambda: il.search(SCENARIO),
        lambda: il.search(SCENARIO.replace({"observation.exposure": "59.458 s"})),
        afresh(il.budget, SCENARIO, "significance"),
        repeats=2,
    )
    timed("`search` in one bin, trials to 10 %", ours, known, "one exact budget", 2)
    growth("the same, 10× the exposures", long, ours, 11)


def population(stars, planets):
    """A made-up population, with twenty universes."""
    rng = np.random.default_rng(0)
    star, universe = np.arange(planets) % stars, rng.integers(20, size=planets)
    temperature, distance = (
        rng.uniform(3200, 6500, stars),
        20 * rng.uniform(0.01, 1, stars) ** (1 / 3),
    )
    radius, orbit = (temperature / 5772) ** 1.6, np.exp(rng.uniform(-2, 1, planets))
    columns = {"Ds": distance, "Rs": radius, "Ts": temperature, "RA": rng.uniform(0, 360, stars)}
    table = Table({name: values[star] for name, values in columns.items()})
    table["Dec"], table["Nuniverse"] = rng.uniform(-80, 80, stars)[star], universe
    table["z"] = rng.lognormal(1, 1, (20, stars))[universe, star]
    table["Rp"], table["Tp"] = rng.uniform(0.5, 3, planets), 255 / np.sqrt(orbit)
    table["AngSep"] = orbit * (radius * (temperature / 5772) ** 2 / distance)[star]
    return table


def survey():
    def run(stars, planets, threads=2, with_table=False):
        with tempfile.TemporaryDirectory() as folder:
            source, output = Path(folder, "in.csv"), Path(folder, "out.fits")
            population(stars, planets).write(source)
            scenario = saved(measured(folder) if with_table else SCENARIO, folder)
            return command(
                "survey", source, scenario, "--output", output, "--threads", str(threads)
            )

    setup, separation = setup_of(SCENARIO), np.geomspace(1e-8, 5e-7, 500)
    noise_model = build_noise_model(
        setup, setup.nuller, setup.waveband, process_for_planets(setup, setup.waveband, separation)
    )
    planets = separation, np.tile(setup.planet.flux(setup.waveband), (500, 1)), np.ones(500)
    jobs = [
        partial(noise_model.batch_evaluator(is_compiled).evaluate, *planets)
        for is_compiled in (True, False)
    ]
    compiled, plain = shortest(*jobs) / 500
    timed("four statistics of one planet among many", compiled, plain, "the NumPy route")

    (small, _), (large, memory) = (
        min(run(500, planets) for _ in range(3)) for planets in (10**4, 10**5)
    )
    one_by_one = 10**5 * seconds(lambda: il.spectrum(SCENARIO), 20)
    name = "`spectrum` on each, scaled"
    timed("`survey` of 10⁵ planets with verdicts, two cores", large, one_by_one, name, 10)
    row("the same, memory of all processes", f"{memory:.0f} MB", "1000 MB", memory <= 1000)
    growth("the same, against 10⁴", large, small, 11)
    growth("the same, 10⁶ planets", run(500, 10**6)[0], large, 11)

    with tempfile.TemporaryDirectory() as folder:
        one_by_one = 10**4 * seconds(afresh(il.spectrum, measured(folder), "t_correlated"))
    table, memory = run(50, 10**4, 1, with_table=True)
    timed("`survey` of 10⁴ planets of 50 stars, a table with lines", table, one_by_one, name)
    row("the same, memory", f"{memory:.0f} MB", "500 MB", memory <= 500)


def star_list(count):
    """Made-up stars out to 20 pc, four in five of them M dwarfs as in the Sun's neighbourhood."""
    rng = np.random.default_rng(0)
    is_m = rng.random(count) < 0.8
    temperature = np.where(is_m, rng.uniform(2700, 3900, count), rng.uniform(3900, 6500, count))
    table = Table({"name": [f"made-up star {number}" for number in range(count)]})
    table["distance [pc]"], table["Teff [K]"] = (
        20 * rng.uniform(5e-4, 1, count) ** (1 / 3),
        temperature,
    )
    table["radius [Rsun]"] = np.interp(
        temperature, [2700, 3200, 3900, 6500], [0.12, 0.25, 0.6, 1.3]
    )
    table["ra [deg]"], table["dec [deg]"] = rng.uniform(0, 360, count), rng.uniform(-80, 80, count)
    return table


def mission():
    def run(universes, *options):
        with tempfile.TemporaryDirectory() as folder:
            stars, planets, plan = (
                Path(folder, x) for x in ("stars.csv", "planets.fits", "plan.ecsv")
            )
            star_list(1700).write(stars)
            drawn = command("populate", stars, "--universes", str(universes), "--output", planets)
            planned = command("mission", planets, "--output", plan, "--threads", "2", *options)
            return (
                drawn[0] + planned[0],
                max(drawn[1], planned[1]),
                fits.getheader(planets, 1)["NAXIS2"],
            )

    (small, _, _), (large, memory, count) = run(50), run(500)
    visit = il.Scenario.load("life").replace({"observation": {"duration": "16 h", "rotations": 16}})
    one_by_one = count * seconds(lambda: il.spectrum(visit), 20)
    job = (
        f"`populate` and `mission`, 500 universes of 1700 stars, {count / 1e6:.1f} million planets"
    )
    timed(job, large, one_by_one, "`spectrum` once on each, scaled", 300)
    row("the same, memory of all processes", f"{memory:.0f} MB", "2000 MB", memory <= 2000)
    growth("the same, against 50 universes", large, small, 11)
    every, memory, _ = run(500, "--objective", "all")
    timed(
        "the same, for the class `all`", every, one_by_one, "`spectrum` once on each, scaled", 300
    )
    row("the same, memory of all processes", f"{memory:.0f} MB", "2000 MB", memory <= 2000)


def p_pop(rows):
    """Made-up rows with as many columns as P-Pop writes, to its five decimals."""
    table, rng = population(1000, rows), np.random.default_rng(1)
    for index in range(29 - len(table.columns)):
        table[f"other{index}"] = rng.lognormal(0, 2, rows)
    table["Stype"] = np.array([*"FGKM"])[rng.integers(4, size=rows)]
    table.round(5)
    return table


def files():
    with tempfile.TemporaryDirectory() as folder:
        table, output = p_pop(10**5), Path(folder, "out.ecsv")
        for name in ("photon", "independent", "correlated", "whitened", "baseline"):
            table[name] = np.ma.masked_array(np.sqrt(table["Rp"] + len(name)), table["z"] > 99)
        ours, astropys = shortest(
            lambda: save_table(table, output, "Survey", {}),
            lambda: table.write(output, overwrite=True),
            repeats=1,
        )
        timed("10⁵ rows of a survey, written as ECSV", ours, astropys, "astropy", 10)

        small, large = Path(folder, "small.txt"), Path(folder, "large.txt")
        p_pop(10**5).write(small, format="ascii.tab")
        header, rows = small.read_text().split("\n", 1)
        large.write_text(f"{header}\n{rows * 10}")
        plain = 10 * seconds(lambda: baselines.read_table(small), 1)
        runs = [subprocess.check_output([sys.executable, "-c", READ, large]) for _ in range(3)]
        wall, memory = min(tuple(map(float, printed.split())) for printed in runs)
        timed("10⁶ rows of P-Pop, read", wall, plain, "NumPy `genfromtxt`, scaled", 12)
        row("the same, memory", f"{memory:.0f} MB", "1200 MB", memory <= 1200)


READ = """
import re, sys, time
from inlifesim_nb.io.catalogue import read_catalogue
start = time.perf_counter()
assert len(read_catalogue(sys.argv[1]).sheet.table) == 10**6
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - start, int(peak) / 1000)
"""
GROUPS = [budget, statistics, series, vectorisation, design, real, finding, files, survey, mission]

if __name__ == "__main__":
    warnings.simplefilter("ignore", il.ValidityWarning)
    print("| job | measured | baseline | ratio | target |\n|---|---|---|---|---|")
    for group in GROUPS:
        if group.__name__ in sys.argv[1:] or not sys.argv[1:]:
            group()
