"""The package's imports run down its layers, in no circle, and hide in functions only for speed."""

import ast
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from conftest import ROOT

PACKAGE = "inlifesim_nb"
LAYERS = [
    "cli",
    "studies",
    "yields",
    "detection",
    "forecast",
    "scenario",
    "io",
    "distribution",
    "simulation",
    "noise",
    "optics",
    "stats",
    "plots",
    "core",
]
SLOW_LIBRARIES = (
    "astropy.coordinates",
    "astropy.io",
    "astropy.table",
    "astropy.units",
    "matplotlib",
    "numba",
    "pydantic",
    "scipy.fft",
    "scipy.optimize",
    "scipy.stats",
)


@dataclass(frozen=True)
class Import:
    target: str
    place: str  # "top", "function" or "annotation"


def imports_in(node, package, modules, place="top"):
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield Import(alias.name, place)
    elif isinstance(node, ast.ImportFrom):
        source = resolve_name("." * node.level + (node.module or ""), package)
        for alias in node.names:
            member = f"{source}.{alias.name}"
            is_module = member in modules or not source.startswith(PACKAGE)
            yield Import(member if is_module else source, place)
    elif isinstance(node, ast.FunctionDef):
        place = "function"
    elif isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        place = "annotation"
    for child in ast.iter_child_nodes(node):
        yield from imports_in(child, package, modules, place)


def import_graph(root):
    """Each module of the package under `root`, with everything that it imports."""
    files = {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
        for file in (root / PACKAGE).glob("*/**/*.py")
    }
    graph = {}
    for module, file in files.items():
        package = ".".join(file.parent.relative_to(root).parts)
        tree = ast.parse(file.read_text(encoding="utf-8"))
        graph[module] = set(imports_in(tree, package, files))
    return graph


def depth(module):
    """The package's top level stands above every layer, as the command line does."""
    _, layer, *_ = f"{module}.cli".split(".")
    return LAYERS.index(layer)


def upward_imports(graph):
    return [
        (module, imported.target)
        for module, imports in graph.items()
        for imported in imports
        if imported.target.startswith(PACKAGE) and depth(imported.target) < depth(module)
    ]


def circle(graph):
    targets = {module: {x.target for x in imports} for module, imports in graph.items()}
    try:
        TopologicalSorter(targets).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def slow_libraries(graph, module):
    """Those that loading the `module` brings in."""
    loaded = set()
    pending = {module}
    while pending:
        loaded |= pending
        imports = (x for name in pending for x in graph.get(name, ()))
        pending = {x.target for x in imports if x.place == "top"} - loaded
    return {x for x in SLOW_LIBRARIES for name in loaded if f"{name}.".startswith(f"{x}.")}


def needlessly_late_imports(graph):
    """Imports of our own modules, inside a function, that put off no slow library."""
    return [
        (module, imported.target)
        for module, imports in graph.items()
        for imported in imports
        if imported.place == "function"
        and imported.target in graph
        and slow_libraries(graph, imported.target) <= slow_libraries(graph, module)
    ]


CHECKS = [upward_imports, circle, needlessly_late_imports]


@pytest.mark.parametrize("check", CHECKS)
def test_the_package_keeps_to_its_layers(check):
    assert not check(import_graph(ROOT))


@pytest.mark.parametrize(
    ("check", "sources"),
    [
        (upward_imports, {"noise/batch/a": "def f():\n from ...studies import b", "studies/b": ""}),
        (upward_imports, {"core/a": "import inlifesim_nb"}),
        (circle, {"io/a": "from .b import f", "io/b": "def f():\n import inlifesim_nb.io.a"}),
        (circle, {"io/a": "from . import b", "io/b": "if TYPE_CHECKING:\n from .a import A"}),
        (needlessly_late_imports, {"io/a": "def f():\n from . import b", "io/b": "import math"}),
    ],
)
def test_each_check_finds_its_fault(check, sources, tmp_path):
    for name, source in sources.items():
        file = tmp_path / PACKAGE / f"{name}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(source)
    assert check(import_graph(tmp_path))
