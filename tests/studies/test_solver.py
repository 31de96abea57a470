"""The solver on a made-up metric with known roots, and what a significance does not load."""

import math
import subprocess
import sys
from dataclasses import dataclass

import pytest
from pytest import approx

import inlifesim_nb as il
from inlifesim_nb.scenario.model import value_of
from inlifesim_nb.studies.metrics import Measurement, Metric, RootTolerance
from inlifesim_nb.studies.solver import Solver, parameter_range, solve_by_scan, solve_by_walk

KEY = "observation.rotations"  # which starts at 15


@dataclass(frozen=True)
class ExactMeasurement(Measurement):
    def excess_over(self, target):
        return self.value - target


class SquareRoot(Metric):
    """The square root of the key's value."""

    root_tolerance = RootTolerance(of_bracket=1e-8, of_whole_number=0.25, of_value=1e-12)

    def __init__(self):
        self.measured = []

    def check_keys(self, scenario, keys):
        pass

    def measure(self, scenario, all_warnings=True):
        value = float(value_of(scenario, KEY))
        self.measured.append(value)
        return ExactMeasurement(value=math.sqrt(value), error=0.1, warnings=())


def solver_for(target):
    scenario = il.Scenario()
    return Solver(scenario, parameter_range(scenario, KEY), SquareRoot(), target)


@pytest.mark.parametrize("solve", [solve_by_scan, solve_by_walk])
@pytest.mark.parametrize("target", [2.5, 8.5])
def test_either_bracket_leads_to_the_smallest_count_that_suffices(solve, target):
    solution = solve(solver_for(target))
    assert solution.value == math.ceil(target**2)
    assert solution.met == "above"
    assert solution.crossings == (solution.value,)


@pytest.mark.parametrize("solve", [solve_by_scan, solve_by_walk])
def test_a_target_that_is_always_met_leaves_the_start(solve):
    solution = solve(solver_for(0.5))
    assert solution.value == 15
    assert solution.met is None


def test_a_walk_measures_no_value_twice_and_gives_the_error_over_the_slope():
    solver = solver_for(8.5)
    value = solve_by_walk(solver).value
    assert len(solver.metric.measured) == len(set(solver.metric.measured))
    slope = 1 / (2 * math.sqrt(value))
    assert solver.value_error(value) == approx(0.1 / slope, rel=0.2)


def test_a_significance_loads_neither_the_yield_nor_the_search():
    script = """
import sys
import inlifesim_nb as il

il.require(significance=9, vary="perturbations.phase.rms")
il.sweep(vary={"star.zodi": [1, 2]}, progress=False)
print(*sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    unwanted = {"astropy.table", "astropy.coordinates", "inlifesim_nb.detection"}
    assert not unwanted & set(run.stdout.split())
