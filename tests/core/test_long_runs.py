"""Clusters, kills and Ctrl-C, with real processes on this machine's loopback address."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
from cases import SHORT_MISSION, made_up_stars, population
from conftest import COMMAND
from distributed import Client, LocalCluster
from threadpoolctl import threadpool_info, threadpool_limits

import inlifesim_nb as il
from inlifesim_nb.cli import app
from inlifesim_nb.core.checkpoints import Checkpoint, remove_checkpoint
from inlifesim_nb.core.chunks import Execution, run_chunks

pytestmark = pytest.mark.filterwarnings("ignore::inlifesim_nb.ValidityWarning")


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def saved_chunks(folder):
    return sorted(folder.glob("chunk-*.npz"))


@pytest.mark.slow
def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(tmp_path, cli):
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options, local_directory=tmp_path) as cluster, Client(cluster) as client:
        planets = population(40, 24_000)
        folder = tmp_path / "chunks"
        victim = next(iter(client.run(os.getpid).values()))
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(il.survey, planets, client=client, checkpoint=folder)
            wait_for(lambda: saved_chunks(folder) or running.done())
            os.kill(victim, signal.SIGKILL)
            done_at_kill = len(saved_chunks(folder))
            remote = running.result(timeout=400)
        assert done_at_kill < len(saved_chunks(folder))
        local = il.survey(planets)
        assert remote.to_dict() == local.to_dict()
        assert remote.to_table().as_array().tolist() == local.to_table().as_array().tolist()

        assert np.array_equal(
            il.simulate(draws=5000, client=client).noise, il.simulate(draws=5000).noise
        )
        drawn = il.populate(made_up_stars(8), 5000, client=client)
        assert np.all(drawn.to_table() == il.populate(made_up_stars(8), 5000, threads=1).to_table())
        few = drawn.to_table()[drawn.to_table()["Nuniverse"] < 40]
        remote = il.mission(few, SHORT_MISSION, client=client)
        local = il.mission(few, SHORT_MISSION)
        assert remote.to_dict() == local.to_dict() and np.all(remote.to_table() == local.to_table())

        command = ("bootstrap", "--nu", 36, "--ratio", 1, "--draws", 6e6, "--json")
        assert (
            cli(*command, "--scheduler", cluster.scheduler_address).stdout
            == cli(*command).stdout
            != ""
        )


@pytest.mark.slow
def test_an_unreachable_scheduler(cli):
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli("bootstrap", "--nu", 36, "--ratio", 1, "--scheduler", address, timeout=90)
    assert done.returncode == 2 and done.stderr.startswith(
        f"error: scheduler = {address}: cannot reach"
    )
    assert done.stderr.count("\n") == 1


@pytest.mark.slow
def test_a_killed_survey_resumes_and_refuses_other_inputs(tmp_path, cli):
    population(40, 40_000).write(tmp_path / "planets.csv")
    command = ["survey", "planets.csv", "--output", "out.ecsv"]
    folder = tmp_path / "out.ecsv.checkpoint"
    with subprocess.Popen([*COMMAND, *command, "--threads", "1"], cwd=tmp_path) as process:
        wait_for(lambda: len(saved_chunks(folder)) >= 2)
        process.kill()
    assert not (tmp_path / "out.ecsv").exists()
    refused = cli(*command, "--set", "array.diameter=2 m")
    assert refused.returncode == 2 and "other inputs" in refused.stderr

    assert cli(*command).returncode == 0 and not folder.exists()
    il.survey(tmp_path / "planets.csv").save(tmp_path / "unbroken.ecsv")
    assert (tmp_path / "out.ecsv").read_bytes() == (tmp_path / "unbroken.ecsv").read_bytes()


@pytest.mark.slow
def test_a_killed_mission_resumes_and_refuses_other_inputs(tmp_path, cli):
    il.populate(made_up_stars(12), 2000).save(tmp_path / "planets.fits")
    (tmp_path / "short.toml").write_text(SHORT_MISSION.to_toml(), encoding="utf-8")
    command = ["mission", "planets.fits", "short.toml", "--output", "plan.ecsv", "--json"]
    folder = tmp_path / "plan.ecsv.checkpoint"
    with subprocess.Popen([*COMMAND, *command, "--threads", "1"], cwd=tmp_path) as process:
        wait_for(lambda: saved_chunks(folder / "times") or process.poll() is not None)
        process.kill()
    assert not (tmp_path / "plan.ecsv").exists()
    refused = cli(*command, "--objective", "exo-earth")
    assert refused.returncode == 2 and "other inputs" in refused.stderr

    inode = saved_chunks(folder / "times")[0].stat().st_ino
    resumed = cli(*command, "--checkpoint", folder)
    assert saved_chunks(folder / "times")[0].stat().st_ino == inode and saved_chunks(
        folder / "visits"
    )
    unbroken = il.mission(tmp_path / "planets.fits", SHORT_MISSION, progress=False)
    assert json.loads(resumed.stdout) == unbroken.to_dict()


def test_only_missing_and_damaged_chunks_are_computed_again(tmp_path):
    first = il.simulate(draws=9000, checkpoint=tmp_path)
    kept, damaged, missing, *_ = saved_chunks(tmp_path)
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
    log = tmp_path / "log"
    with log.open("w") as stream:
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


def test_a_survey_that_would_start_processes_runs_in_a_pool():
    program = """
import multiprocessing, warnings
import inlifesim_nb as il
from inlifesim_nb.core import chunks
chunks._CHUNKS_PER_PROCESS = 1  # so that two chunks count as a large run
warnings.simplefilter("ignore")
stars = {"Ds": [10 + x / 9 for x in range(40)], "Rs": [1] * 40, "Ts": [5778] * 40}
def count(): return il.survey(stars, threads=2).yields["exact"]["mean"]
with multiprocessing.get_context("fork").Pool(1) as pool: print(pool.apply(count))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "40.0\n"


def assert_one_line(process, *words):
    lines = [x for x in process.communicate(timeout=120)[1].splitlines() if x.strip()]
    lines = [x for x in lines if not x.startswith("survey:")]  # the progress bar
    assert process.returncode == 1 and len(lines) == 1, lines
    assert all(word in lines[0] for word in ("error: ", "out.ecsv.checkpoint", *words))


@contextmanager
def running_survey(folder, *options):
    population(40, 40_000).write(folder / "planets.csv")
    command = [*COMMAND, "survey", "planets.csv", "--output", "out.ecsv", *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(
                lambda: saved_chunks(folder / "out.ecsv.checkpoint") or process.poll() is not None
            )
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_a_killed_worker_gives_one_line(tmp_path):
    with running_survey(tmp_path, "--threads", "2") as process:
        children = psutil.Process(process.pid).children()
        next(x for x in children if "popen_loky" in " ".join(x.cmdline())).kill()
        assert_one_line(process, "a worker was killed")


@pytest.mark.slow
def test_a_killed_scheduler_gives_one_line(tmp_path):
    dask = Path(sys.executable).with_name("dask")
    scheduler_file = tmp_path / "where.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", scheduler_file]
    scheduler = subprocess.Popen(
        [dask, "scheduler", "--port", "0", *local], stderr=subprocess.DEVNULL
    )
    worker = subprocess.Popen(
        [dask, "worker", "--no-nanny", "--nthreads", "1", *local],
        cwd=tmp_path,
        stderr=subprocess.DEVNULL,
    )
    try:
        wait_for(
            lambda: scheduler_file.exists() and scheduler_file.read_text().strip().endswith("}")
        )
        with Client(scheduler_file=str(scheduler_file)) as client:
            client.wait_for_workers(1)
            address = client.scheduler.address
        with running_survey(tmp_path, "--scheduler", address) as process:
            scheduler.kill()
            assert_one_line(process, "scheduler")
    finally:
        for server in (scheduler, worker):
            server.kill()
            server.wait()


def run(work, count=3, **execution):
    merged = []
    run_chunks(
        work=work,
        task=int,
        count=count,
        merge=lambda _, chunk: merged.append(int(chunk["x"])),
        inputs=1,
        execution=Execution(**execution),
        label="test",
    )
    return merged


def test_running_out_of_memory_names_the_checkpoint(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(app, "app", lambda **_: run(lambda _: np.empty(2**58), checkpoint=tmp_path))
    with pytest.raises(SystemExit, match="1"), warnings.catch_warnings():
        app.main()
    logging.disable(logging.NOTSET)
    printed = capsys.readouterr().err
    assert printed.startswith("error: out of memory") and str(tmp_path) in printed
    assert printed.count("\n") == 1


def test_runs_that_share_a_checkpoint(tmp_path):
    folder = tmp_path / "chunks"
    first = Checkpoint(folder, "ours")
    second = Checkpoint(folder, "ours")
    first.save(0, {"x": np.array(1)})
    remove_checkpoint(folder)
    second.save(1, {"x": np.array(2)})
    assert Checkpoint(folder, "ours").load(1) == {"x": 2}
    remove_checkpoint(folder)
    stranger = Checkpoint(folder, "other inputs")
    stranger.save(2, {"x": np.array(9)})
    second.save(3, {"x": np.array(4)})
    assert second.load(2) is None and stranger.load(3) is None
    for _ in range(2):
        remove_checkpoint(folder)
    assert not list(tmp_path.iterdir())


def test_overlapping_runs_give_the_linear_algebra_its_threads_back():
    def threads():
        return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

    started = [threading.Event(), threading.Event()]
    first_is_done = threading.Event()

    def work(which, wait_until):
        started[which].set()
        assert wait_until.wait(60)
        return {"x": np.array(max(threads()))}

    with ThreadPoolExecutor(1) as pool:
        limits = pool.submit(threadpool_limits, 2).result()
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(run, lambda _: work(0, started[1]), 1)
        assert started[0].wait(60)
        second = pool.submit(run, lambda _: work(1, first_is_done), 1)
        during = first.result()
        first_is_done.set()
        during += second.result()
        after = threads()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limits.restore_original_limits)
    assert (during, after) == ([1, 1], {2})
