"""Clusters, kills and Ctrl-C, with real processes on this machine's loopback address."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from cases import population
from conftest import COMMAND
from distributed import Client, LocalCluster

import inlifesim_nb as il

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def chunks(folder):
    return sorted(folder.glob("chunk-*.npz"))


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(tmp_path, cli):
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options, local_directory=tmp_path) as cluster, Client(cluster) as client:
        planets, folder = population(40, 4000), tmp_path / "chunks"
        victim = next(iter(client.run(os.getpid).values()))
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(il.survey, planets, client=client, checkpoint=folder)
            wait_for(lambda: chunks(folder) or running.done())
            os.kill(victim, signal.SIGKILL)
            done_at_kill = len(chunks(folder))
            remote = running.result(timeout=400)
        assert done_at_kill < len(chunks(folder))
        local = il.survey(planets)
        assert remote.to_dict() == local.to_dict()
        assert remote.to_table().as_array().tolist() == local.to_table().as_array().tolist()

        assert np.array_equal(
            il.simulate(draws=5000, client=client).noise, il.simulate(draws=5000).noise
        )
        command = ("bootstrap", "--nu", 36, "--ratio", 1, "--draws", 6e6, "--json")
        assert (
            cli(*command, "--scheduler", cluster.scheduler_address).stdout
            == cli(*command).stdout
            != ""
        )


def test_an_unreachable_scheduler(cli):
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli("bootstrap", "--nu", 36, "--ratio", 1, "--scheduler", address, timeout=90)
    assert done.returncode == 2 and done.stderr.startswith(
        f"error: scheduler = {address}: cannot reach"
    )
    assert done.stderr.count("\n") == 1


def test_a_killed_survey_resumes_and_refuses_other_inputs(tmp_path, cli):
    population(40, 8000).write(tmp_path / "planets.csv")
    command, folder = (
        ["survey", "planets.csv", "--output", "out.ecsv"],
        tmp_path / "out.ecsv.checkpoint",
    )
    with subprocess.Popen([*COMMAND, *command, "--threads", "1"], cwd=tmp_path) as process:
        wait_for(lambda: len(chunks(folder)) >= 2)
        process.kill()
    assert not (tmp_path / "out.ecsv").exists()
    refused = cli(*command, "--set", "array.diameter=2 m")
    assert refused.returncode == 2 and "other inputs" in refused.stderr

    assert cli(*command).returncode == 0 and not folder.exists()
    il.survey(tmp_path / "planets.csv").save(tmp_path / "unbroken.ecsv")
    assert (tmp_path / "out.ecsv").read_bytes() == (tmp_path / "unbroken.ecsv").read_bytes()


def test_only_missing_and_damaged_chunks_are_computed_again(tmp_path):
    first = il.simulate(draws=9000, checkpoint=tmp_path)
    kept, damaged, missing, *_ = chunks(tmp_path)
    inode = kept.stat().st_ino
    damaged.write_bytes(damaged.read_bytes()[:100])
    missing.unlink()
    assert np.array_equal(il.simulate(draws=9000, checkpoint=tmp_path).noise, first.noise)
    assert kept.stat().st_ino == inode and missing.exists()
    with pytest.raises(il.InputError, match="other inputs"):
        il.simulate(draws=9000, seed=1, checkpoint=tmp_path)
    (tmp_path / "manifest.json").unlink()
    with pytest.raises(il.InputError, match="holds other files"):
        il.simulate(draws=9000, checkpoint=tmp_path)


def test_a_long_run_shows_progress_and_stops_on_ctrl_c(tmp_path):
    command = [*COMMAND, "bootstrap", "--nu", "36", "--ratio", "1", "--draws", "1e10", "--json"]
    with (log := tmp_path / "log").open("w") as stream:
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=stream,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        wait_for(lambda: "bootstrap:" in log.read_text(errors="replace"))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0] == b""
    finally:
        process.kill()
    assert process.returncode == 130 and "Traceback" not in log.read_text(errors="replace")


@pytest.mark.parametrize("has_user_cache", [True, False])
def test_kernels_work_from_a_read_only_install(has_user_cache, tmp_path):
    copy = tmp_path / "inlifesim_nb"
    shutil.copytree(Path(il.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in place of each cache folder stops root as well, which permissions would not.
    for package in copy.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    cache = tmp_path / "cache"
    cache.mkdir() if has_user_cache else cache.touch()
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
