"""Compiled functions are cached where that is possible, and work where it is not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import inlifesim_nb as il


@pytest.mark.slow
@pytest.mark.parametrize("has_user_cache", [True, False])
def test_compiled_functions_work_from_a_read_only_install(has_user_cache, tmp_path):
    copy = tmp_path / "inlifesim_nb"
    shutil.copytree(Path(il.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in place of each cache folder stops root as well, which permissions would not.
    for package in copy.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    cache = tmp_path / "cache"
    if has_user_cache:
        cache.mkdir()
    else:
        cache.touch()
    program = (
        "import inlifesim_nb as il; print(il.__file__, il.stats.bootstrap(36, 1, 1e4).t_alpha[4])"
    )
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "NUMBA_CACHE_DIR": ""}
    printed = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, text=True
    )
    assert printed.split() == [
        str(copy / "__init__.py"),
        str(il.stats.bootstrap(36, 1, 1e4).t_alpha[4]),
    ]
    assert any(tmp_path.rglob("*.nbi")) == has_user_cache


def test_a_compiled_function_notices_a_change_in_one_that_it_imports(tmp_path):
    head = "from inlifesim_nb.core.jit import jit\n"
    (tmp_path / "outer.py").write_text(f"{head}from inner import f\n@jit\ndef g(): return f()")
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"{head}@jit\ndef f(): return {value}")
        call = [sys.executable, "-c", "import outer; print(outer.g())"]
        assert subprocess.check_output(call, cwd=tmp_path, text=True).strip() == value
    assert any(tmp_path.rglob("outer*.nbi"))


def test_a_cache_that_is_damaged_or_cannot_be_written_only_costs_time(tmp_path):
    source = "from inlifesim_nb.core.jit import jit\n@jit\ndef twice(x): return 2 * x\n"
    (tmp_path / "small.py").write_text(source)
    program = """
import importlib, pathlib, resource, small
small.twice(1)
for pattern in ("*.nbc", "*.nbi"):
    files = list(pathlib.Path().rglob(pattern))
    for file in files: file.write_bytes(file.read_bytes()[:50])
    print(len(files), importlib.reload(small).twice(2))
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))  # as a full disk
print(importlib.reload(small).twice(1.5))
"""
    environment = {**os.environ, "NUMBA_CACHE_DIR": ""}
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.stdout.split(), done.stderr) == (["1", "4", "1", "4", "3.0"], "")
