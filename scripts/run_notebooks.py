"""Run notebooks top to bottom and store their outputs. Without arguments, run all of them."""

import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from book import NOTEBOOKS
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError


def execute(path: Path) -> nbformat.NotebookNode:
    """The notebook at `path` with fresh outputs.

    It runs in an empty folder, as it would for a reader who has downloaded it.
    """
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook,
            timeout=600,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            resources={"metadata": {"path": folder}},
        )
        # Notebooks run side by side, and linear algebra threads that wait for a busy core crawl.
        return client.execute(env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})


def refresh(path: Path) -> bool:
    """Rewrite a notebook with fresh outputs, unless a cell fails."""
    start = time.perf_counter()
    try:
        nbformat.write(execute(path), path)
    except CellExecutionError as error:
        print(f"FAILED {path}\n{error}", flush=True)
        return False
    print(f"{time.perf_counter() - start:5.1f} s  {path.parent.name}/{path.name}", flush=True)
    return True


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        passed = list(pool.map(refresh, [Path(name) for name in sys.argv[1:]] or NOTEBOOKS))
    sys.exit(not all(passed))
