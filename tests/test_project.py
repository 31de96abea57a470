"""The rules of the project itself: public names, notebooks and the README."""

import doctest
import inspect
import json
import re
import shlex
import subprocess
import sys
from itertools import pairwise

import pytest
from conftest import ROOT
from run_notebooks import NOTEBOOKS, execute

import inlifesim_nb as il
from inlifesim_nb.scenario import keys

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_importing_and_a_budget_load_nothing_heavy():
    program = """
import os, sys, warnings
def state(): return list(warnings.filters), warnings.showwarning, dict(os.environ)
before = state()
import inlifesim_nb as il
assert state() == before
il.budget().to_dict()
print(*{name.split(".")[0] for name in sys.modules})
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numpy" in loaded
    assert not {"sympy", "matplotlib", "numba", "dask", "nbdev", "fastcore"} & set(loaded)


def test_the_public_names():
    """Names may be added here, and never removed."""
    assert " ".join(dir(il)) == (
        "Budget Candidate Dataset Findings InputError Mission Population Requirement Response "
        "Scenario Search Simulation Spectrum Survey Sweep ValidityWarning YieldRequirement "
        "YieldSweep budget detect load_result mission observe populate require response search "
        "simulate spectrum stats survey sweep"
    )
    assert " ".join(dir(il.stats)) == (
        "Bootstrap Correction LookupTable QQFit Recipe "
        "bootstrap correct fit_nu fit_recipe imb lookup"
    )
    assert all(
        getattr(package, name).__doc__ for package in (il, il.stats) for name in dir(package)
    )


PUBLIC = [getattr(package, name) for package in (il, il.stats) for name in dir(package)]


@pytest.mark.parametrize(
    "function", [il.Scenario, *filter(inspect.isfunction, PUBLIC)], ids=lambda x: x.__name__
)
def test_a_public_function_has_an_example_that_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert function is il.Scenario or "Returns:" in function.__doc__
    example = doctest.DocTestParser().get_doctest(function.__doc__, {"il": il}, "", None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_every_key_is_described_in_a_sentence():
    tables = [keys.SpectrumFile, keys.ThroughputFile, keys.StabilityFile, keys.PhaseLine]
    fields = [*keys.KEYS.values(), *(x for table in tables for x in table.model_fields.values())]
    assert not [x.description for x in fields if not re.fullmatch(r'[A-Z"].+ .+\.', x.description)]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_runs_and_is_stored_clean(path):
    text = path.read_text(encoding="utf-8")
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    fresh = [cell for cell in execute(path).cells if cell.cell_type == "code"]
    assert [bool(cell["outputs"]) for cell in code] == [bool(cell.outputs) for cell in fresh], (
        "make notebooks"
    )
    assert not [out for cell in code for out in cell["outputs"] if out.get("name") == "stderr"]
    assert len(text.encode()) < 10**6 and str(ROOT) + "/" not in text


def test_every_figure_has_a_caption_and_alt_text():
    below_figures = {}
    for path in NOTEBOOKS:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        for number, (cell, below) in enumerate(pairwise([*cells, {"source": ""}])):
            kinds = [kind for out in cell.get("outputs", []) for kind in out.get("data", {})]
            if any(kind.startswith("image/") for kind in kinds):
                assert len(cell["outputs"]) == 1, f"{path.stem}: each output would get the caption"
                below_figures[path.stem, number] = "".join(below["source"])
    described = re.compile(r"\*.+?\*\s*<!-- alt: .+? -->", re.DOTALL).match
    assert below_figures and not [at for at, text in below_figures.items() if not described(text)]


def test_the_readme_shows_real_output():
    assert f"```text\n{il.budget('table-2')!r}\n```" in README


@pytest.mark.slow
def test_the_readmes_examples_run(cli, tmp_path):
    for program in re.findall(r"```python\n(.*?)```", README, re.DOTALL):
        subprocess.run(
            [sys.executable, "-W", "error::UserWarning", "-c", program], cwd=tmp_path, check=True
        )
    commands = re.findall(r"^inlifesim-nb (.*)$", README, re.MULTILINE)
    assert commands
    for command in commands:
        arguments, _, file = command.partition(" > ")
        done = cli(*shlex.split(arguments, comments=True))
        assert done.returncode == 0, done.stderr
        if file:
            (tmp_path / file.split()[0]).write_text(done.stdout)


@pytest.mark.parametrize("page", ["README.md", "CONTRIBUTING.md"])
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text(encoding="utf-8"))
    assert links and not [link for link in links if not (ROOT / link).exists()]
