"""Show that a refactoring changes no result.

    python scripts/compare_results.py record before/      # on the old code
    python scripts/compare_results.py compare before/     # on the new code

Every study runs on a wide set of scenarios, through the public interface only. Further arguments
pick the cases whose names contain one of them, such as `budget` or `detect:drift`.
"""

import json
import math
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from astropy import units as u
from astropy.table import Table

import inlifesim_nb as il

# Eigenvalues are estimated in single precision, so rounding can reach the sixth digit.
TOLERANCE = 1e-5
# These magnify it: an estimate's own error is a small difference, and a far tail is very steep.
SENSITIVE = ("nu_error", "significance_error", "whitened_error", ".false_positive_rate")
SENSITIVE_TOLERANCE = 0.03
QUIET = {"progress": False}


def both(**keys):
    return {"perturbations.amplitude": keys, "perturbations.phase": keys}


def shaken(rms):
    return {"perturbations.amplitude.rms": rms, "perturbations.phase.rms": f"{rms} rad"}


def random_walk(unit):
    return ([1e-7, 1e-2] * u.Hz, [87.6, 8.76e-9] * unit / u.Hz)


SHORT = {"observation": {"duration": "4 d", "rotations": 4}, "spectrograph.resolution": 6}
SCENARIOS = {
    "earth-twin": {},
    "one-rotation": {"observation": {"rotations": 1, "exposure": "2 h"}},
    "m-dwarf": {
        "star": {"distance": "5 pc", "radius": "0.3 Rsun", "temperature": "3400 K"},
        "star.ecliptic_latitude": "5 deg",
        "planet": {"separation": "0.1 au", "spectrum": "equilibrium", "position_angle": "40 deg"},
        "array.nulling_baseline": "habitable-zone",
        "observation.exposure": "auto",
    },
    "kernel-5": {"array.layout": "kernel-5", **SHORT},
    "linear": {"array": {"layout": "linear", "field": "gaussian"}, **SHORT},
    "warm": {
        "optics": {"temperature": "40 K", "emissivity": 0.1},
        "detector.dark_current": "0.5 1/s",
        "array.efficiency": ([3, 20] * u.um, [0.02, 0.05] * u.one),
        **SHORT,
    },
    "offset": {"perturbations.phase.offset.1": "0.002 rad", **SHORT},
    "unequal": {
        "perturbations.phase.covariance": np.diag([1, 1, 4, 1]).tolist(),
        "perturbations.phase.slope": 2,
        **SHORT,
    },
    "chromatic": {**both(chromatic={"share": 0.1, "scale": "3 um"}), **SHORT},
    "drift": {
        "perturbations.amplitude.psd": random_walk(u.one),
        "perturbations.phase.psd": random_walk(u.rad**2),
        **SHORT,
    },
    "lines": {
        "perturbations.amplitude.lines": [{"frequency": "30 Hz", "width": "10 uHz", "rms": 2e-4}],
        "perturbations.phase.lines": [
            {"frequency": "0.25 mHz", "rms": "0.1 nm"},
            {"frequency": "30 Hz", "width": "10 uHz", "rms": "0.3 nm"},
        ],
        **SHORT,
    },
    "white": {**both(slope=0, cutoff="1 kHz"), **SHORT},
    "integrated": {**SHORT, "observation.sampling": "integrated"},
    "many-exposures": {**SHORT, "observation.exposure": "60 s"},
    # Each of the rest earns warnings.
    "shaken": {**shaken(0.05), **SHORT},
    "under-sampled": {**SHORT, "observation.exposure": "1 h"},
    "near": {"star.distance": "3 pc", **SHORT},
    "outside": {"planet.separation": "5 au", **SHORT},
    "dim": {"array.efficiency": 1e-9, "band": {"wavelength": "20 um", "width": "8 um"}, **SHORT},
}
ANNULUS = {"search.outer": "150 mas"}
SEARCHED = ["earth-twin", "kernel-5", "offset", "chromatic", "drift", "integrated", "shaken"]
SURVEYED = ["earth-twin", "kernel-5", "offset", "chromatic", "drift", "integrated", "shaken"]


def scenario(name, changes=None):
    return il.Scenario(SCENARIOS[name]).replace(changes or {})


def made_up_stars(count):
    rng = np.random.default_rng(0)
    temperature = rng.uniform(2500, 6500, count)
    columns = {"Ds": rng.uniform(2, 12, count), "Ts": temperature}
    columns |= {"Rs": (temperature / 5772) ** 1.9, "elat": rng.uniform(-80, 80, count)}
    return Table(columns, units={"Ds": "pc", "Rs": "Rsun"})


def population(stars, universes, model="sag13"):
    return il.populate(made_up_stars(stars), universes, model=model, seed=1, **QUIET)


def life(changes=None):
    return il.Scenario.load("life").replace({"mission.duration": "10 d", **(changes or {})})


def detect(name, noise):
    companion = {"separation": "0.5 au", "position_angle": "200 deg", "radius": "2 Rearth"}
    observed = scenario(name, {**ANNULUS, "companions": [companion]})
    return il.detect(il.observe(observed, seed=2), noise=noise, **QUIET)


def survey(name, stars, universes, **options):
    return il.survey(population(stars, universes), scenario(name), **options, **QUIET)


def mission(changes=None, **options):
    return il.mission(population(10, 24), life(changes), **options, **QUIET)


def on_the_yield(study, **options):
    return study(life(), catalogue=population(6, 12), **options, **QUIET)


def cases():
    """Each case's name, and the call that gives its result."""
    yield "budget:table-2", partial(il.budget, "table-2")
    for name in SCENARIOS:
        for study in (il.budget, il.spectrum, il.response, il.observe):
            yield f"{study.__name__}:{name}", partial(study, scenario(name))
        simulate = partial(il.simulate, scenario(name), seed=3, **QUIET)
        yield f"simulate:{name}", partial(simulate, draws=40)
        options = {"model": "unexpanded", "waveband": True, "keep_series": True}
        yield f"simulate:{name}:unexpanded", partial(simulate, draws=2, **options)
        yield f"observe:{name}:empty", partial(il.observe, scenario(name), planets=False)

    for name in SEARCHED:
        yield f"search:{name}", partial(il.search, scenario(name, ANNULUS))
        yield f"detect:{name}", partial(detect, name, "scenario")
    yield "search:waveband", partial(il.search, scenario("linear", ANNULUS), waveband=True)
    yield "detect:from-data", partial(detect, "earth-twin", "data")

    for name in SURVEYED:
        yield f"survey:{name}", partial(survey, name, 4, 3)
    for name in ("under-sampled", "dim", "m-dwarf"):
        yield f"survey:{name}:whitened", partial(survey, name, 6, 3, filter="whitened")
    for name in ("one-rotation", "shaken", "lines"):
        yield f"survey:{name}:compiled", partial(survey, name, 5, 300)
    yield "survey:stars", partial(il.survey, made_up_stars(8), threshold=2, **QUIET)
    for model in ("sag13", "bryson-low"):
        yield f"populate:{model}", partial(population, 20, 10, model)
    yield "mission:life", partial(mission, planets=1, probability=0.5)
    yield "mission:shaken", partial(mission, shaken(0.005), objective="all", filter="whitened")
    yield "mission:white", partial(mission, both(slope=0.5), smoothing=0)

    for key in ("perturbations.phase.rms", "star.distance", "observation.rotations"):
        yield f"require:{key}", partial(il.require, significance=6, vary=key)
    require = partial(il.require, scenario("linear", ANNULUS), vary="planet.radius")
    yield "require:waveband", partial(require, significance=9, waveband=True)
    yield "require:search", partial(require, significance=5, search=True)
    yield "require:unreached", partial(il.require, significance=50, vary="star.zodi")
    options = {"vary": "array.diameter", "planets": 3}
    yield "require:yield", partial(on_the_yield, il.require, **options)
    options = {"vary": "star.ecliptic_longitude", "planets": 500}
    yield "require:yield:unreached", partial(on_the_yield, il.require, **options)
    grid = {"star.distance": ["4 pc", "12 pc"], "perturbations.amplitude.rms": [1e-3, 1e-2]}
    yield "sweep:grid", partial(il.sweep, vary=grid, waveband=True, **QUIET)
    options = {"vary": {"star.zodi": [1, 9]}, "search": True}
    yield "sweep:search", partial(il.sweep, ANNULUS, **options, **QUIET)
    yield "sweep:yield", partial(on_the_yield, il.sweep, vary={"array.diameter": ["2 m", "3 m"]})

    yield "stats:correct", partial(il.stats.correct, 8.42, 36, 0.96)
    yield "stats:bootstrap", partial(il.stats.bootstrap, 36, 1, 1e5, **QUIET)
    yield "stats:lookup", partial(il.stats.lookup, 36, **QUIET)


def columns(table):
    """A table as plain values."""
    return {
        column.info.name: [str(column.unit), np.ma.asarray(column.data).tolist()]
        for column in table.itercols()
    }


def record(call):
    """All that a user can see of a result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
        seen = {"dict": result.to_dict(), "table": columns(result.to_table()), "text": repr(result)}
        for name in ("harmonics", "psd", "coefficients"):
            if hasattr(result, name):
                seen[name] = columns(getattr(result, name)())
        for name in ("covariance", "map", "residual_map", "template"):
            if hasattr(result, name):
                seen[name] = getattr(result, name).tolist()
    seen["issued"] = [str(x.message) for x in caught if x.category is il.ValidityWarning]
    return json.loads(json.dumps(seen))


def as_numbers(value):
    """A number, or nested lists of numbers, as an array; `None` for anything else."""
    try:
        array = np.array(value)
    except ValueError:
        return None
    return array.astype(float) if array.dtype.kind in "fi" else None


def differences(old, new, path=""):
    """The place and the relative size of each difference; infinite unless both are numbers."""
    before, after = as_numbers(old), as_numbers(new)
    if before is not None and after is not None and before.shape == after.shape:
        is_finite = np.isfinite(before)
        if not np.array_equal(before[~is_finite], after[~is_finite], equal_nan=True):
            yield path, math.inf
        elif is_finite.any():
            gap = np.abs(before[is_finite] - after[is_finite]).max()
            yield path, np.nan_to_num(gap / (np.abs(before[is_finite]).max() or 1), nan=math.inf)
    elif isinstance(old, dict) and isinstance(new, dict) and list(old) == list(new):
        for key in old:
            yield from differences(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}.{index}")
    elif old != new:
        yield f"{path}: {old!r:.300} became {new!r:.300}", math.inf


def main(action, folder, *wanted):
    Path(folder).mkdir(exist_ok=True)
    changed = 0
    for name, call in cases():
        if wanted and not any(word in name for word in wanted):
            continue
        start = time.perf_counter()
        seen = record(call)
        file = Path(folder, f"{name.replace(':', '_')}.json")
        line = f"{time.perf_counter() - start:5.1f} s  {name}"
        if action == "record":
            file.write_text(json.dumps(seen))
            print(line)
            continue
        sizes = dict(differences(json.loads(file.read_text()), seen))
        print(f"{line}  {max(sizes.values(), default=0):.0e}")
        too_large = [
            place
            for place, size in sizes.items()
            if size > (SENSITIVE_TOLERANCE if place.endswith(SENSITIVE) else TOLERANCE)
        ]
        for place in too_large[:5]:
            print(f"    CHANGED by {sizes[place]:.1e}: {place}")
        changed += bool(too_large)
    print(f"{changed} cases changed")
    return bool(changed)


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in ("record", "compare"):
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
