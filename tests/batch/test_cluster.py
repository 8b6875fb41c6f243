import logging
import os
import signal
import socket
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from batches import Onlooker, batch, entries
from distributed import LocalCluster
from plates import files_in, save_plates, width_of

from cadconv import ExitCode, Options
from cadconv.batch import run, workers
from cadconv.errors import ClusterError


def on_loopback(count):
    """A real scheduler, and so many workers in processes of their own."""
    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory="scratch",
        silence_logs=logging.CRITICAL,
    )


def test_a_killed_worker_loses_nothing_and_the_bytes_are_the_local_ones():
    widths = range(30, 50, 2)
    for width in widths:
        save_plates(f"in/{width}.png", width, label=f"PLATE {width}")
    futures, in_flight, killed = [], [], []

    @contextmanager
    def counted(address):
        def submit(function, argument):
            futures.append(pool.submit(function, argument))
            in_flight.append(sum(not future.done() for future in futures))
            return futures[-1]

        with workers.cluster(address, 600) as pool:
            yield replace(pool, submit=submit)

    def kill_a_busy_worker(tally):
        busy = [worker.pid for worker in list(cluster.scheduler.workers.values()) if worker.processing]
        if tally.converted and busy and not killed:
            killed.append(busy[0])
            os.kill(busy[0], signal.SIGKILL)

    with on_loopback(2) as cluster:
        pool, onlooker = counted(cluster.scheduler_address), Onlooker(kill_a_busy_worker)
        assert batch(workers=pool, onlooker=onlooker, options=Options()) == (len(widths), 0, 0)
    assert killed and max(in_flight) == 2 * workers.TASKS_PER_THREAD
    assert [entry["status"] for entry in entries()] == ["converted"] * len(widths)
    batch(out="local", options=Options())
    assert files_in("out") == files_in("local") == [f"{width}.dxf" for width in widths]
    for width in widths:
        assert Path(f"out/{width}.dxf").read_bytes() == Path(f"local/{width}.dxf").read_bytes()
    assert width_of("out/48.dxf") == 48


def test_a_run_waits_for_workers_and_ends_when_the_scheduler_goes(monkeypatch):
    def close_once_it_waits(tally):
        if onlooker.notes:
            cluster.close()

    save_plates("in/a.png")
    monkeypatch.setattr(run, "POLL_SECONDS", 0.01)
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    onlooker = Onlooker(close_once_it_waits)
    with on_loopback(0) as cluster, pytest.raises(ClusterError, match="lost the scheduler"):
        batch(workers=workers.cluster(cluster.scheduler_address, 600), onlooker=onlooker)
    assert onlooker.notes[0] == run.WAITING


def test_a_scheduler_that_does_not_answer_gets_one_line(command, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    save_plates("a.png")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, (line,) = command("convert", "a.png", "--scheduler", address)
    assert code == ExitCode.NO_CLUSTER and f"{address}: no scheduler answers" in line


def test_the_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    save_plates("a.png")
    code, (line,) = command("convert", "a.png", "--scheduler", "unused")
    assert code == ExitCode.USAGE and "[cluster]" in line
