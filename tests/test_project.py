"""The rules of the project itself: public names, start-up and the README."""

import doctest
import inspect
import re
import shlex
import subprocess
import sys

import pytest
from conftest import ROOT

import inlifesim_nb as il
from inlifesim_nb.scenario import keys, sections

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
    tables = [
        sections.SpectrumFile,
        sections.ThroughputFile,
        sections.StabilityFile,
        sections.PhaseLine,
    ]
    fields = [*keys.KEYS.values(), *(x for table in tables for x in table.model_fields.values())]
    assert not [x.description for x in fields if not re.fullmatch(r'[A-Z"].+ .+\.', x.description)]


@pytest.mark.slow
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
