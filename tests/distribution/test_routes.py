"""The kind of process is asked for in two factories, and nowhere else."""

import ast

import pytest
from cases import both, observed
from conftest import ROOT

from inlifesim_nb.distribution.routes import PeriodicRoute, StationaryRoute, route_for
from inlifesim_nb.simulation.grids import grids_for

KINDS = ("PeriodicProcess", "StationaryProcess", "ExposureGrid", "FineGrid")
FACTORIES = {"distribution/routes.py:route_for", "simulation/grids.py:grids_for"}
# It measures the error of the periodic model, which no other process has.
EXCEPTIONS = {"forecast/approximations.py:grid_error"}


def asks_for_a_kind(node):
    if not (isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"):
        return False
    return any(kind in ast.unparse(node.args[1]) for kind in KINDS)


def test_only_the_factories_ask_for_the_kind_of_process():
    package = ROOT / "inlifesim_nb"
    places = set()
    for file in package.rglob("*.py"):
        for definition in ast.parse(file.read_text(encoding="utf-8")).body:
            if any(asks_for_a_kind(node) for node in ast.walk(definition)):
                name = getattr(definition, "name", "")
                places.add(f"{file.relative_to(package).as_posix()}:{name}")
    assert places - EXCEPTIONS == FACTORIES


@pytest.mark.parametrize(
    ("changes", "route"), [({}, PeriodicRoute), (both(slope=0.5), StationaryRoute)]
)
def test_each_process_gets_its_route(changes, route):
    assert type(route_for(observed(changes).noise_model.process)) is route


@pytest.mark.parametrize("factory", [route_for, grids_for])
def test_an_unknown_process_is_refused(factory):
    with pytest.raises(TypeError, match="object"):
        factory(object())
