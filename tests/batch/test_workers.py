import os
import select
import signal
import subprocess
import sys
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path

import pytest
from batches import Onlooker, at_once, batch, entries
from PIL import Image
from plates import BLANK, ENVIRONMENT, files_in, plate, save_plates, width_of

from cadconv import ExitCode, job, machine
from cadconv.batch import run, workers
from cadconv.batch.isolation import isolated

GIB = 1 << 30


def test_an_archive_is_mirrored_and_recorded_with_the_bytes_of_a_single_conversion(command):
    save_plates("in/a.tif", 30, label="PLATE 47"), save_plates("in/a.pdf", 40)
    save_plates("in/1962/b.tif", 50, BLANK)
    Path("in/bad.png").write_text("<html>")
    code, lines = command("convert", "in", "-o", "out", "--jobs", 2)
    assert code == ExitCode.SOME_FAILED and lines[-2].startswith("3 pages converted, 0 up to date, 2 failed")
    widths = {name: width_of(f"out/{name}") for name in files_in("out")}
    assert widths == {"a.tif.dxf": 30, "a.pdf.dxf": 40, "1962/b-p1.dxf": 50}
    assert [(e["source"].removeprefix("../../in/"), e["page"], e.get("exit_code")) for e in entries()] == [
        ("1962/b.tif", 1, None),
        ("1962/b.tif", 2, ExitCode.NO_DRAWING),
        ("a.pdf", 1, None),
        ("a.tif", 1, None),
        ("bad.png", None, ExitCode.BAD_INPUT),
    ]
    entry = entries()[3]
    assert (entry["format_version"], entry["status"], entry["doubts"]) == (1, "converted", 0)
    assert (entry["counts"]["strokes"], entry["counts"]["texts"], entry["scale"]["basis"]) == (5, 1, "paper")
    assert entry["seconds"] > 0
    assert Image.open(f"out/cadconv-batch/{entry['files']['thumbnail']}").width == job.THUMBNAIL_WIDTH
    assert command("convert", "in/a.tif", "-o", "alone.dxf")[0] == 0
    assert Path("alone.dxf").read_bytes() == Path("out/a.tif.dxf").read_bytes()


def test_the_exit_code_tells_that_none_converted(command):
    Path("a.png").touch()
    code, lines = command("convert", "a.png", "gone.png", "--jobs", 1, "--quiet")
    assert code == ExitCode.ALL_FAILED and len(lines) == 2 and "gone.png: no such file" in lines[1]


def test_a_worker_is_kept_and_one_that_dies_or_hangs_costs_its_file_only(pretending, monkeypatch):
    def impatient(function, argument, timeout, progress):
        hangs = isinstance(argument, job.Job) and argument.source.stem == "hangs"
        return isolated(function, argument, 0.3 if hangs else timeout, progress)

    monkeypatch.setattr(workers, "isolated", impatient)
    for name in "a", "b", "dies", "e", "hangs", "z":
        save_plates(f"in/{name}.png")
    onlooker = Onlooker()
    assert batch(workers=workers.local(1, 600, print), onlooker=onlooker) == (4, 0, 2)
    died, hung = onlooker.failures
    assert "dies.png: its worker died while pretending (Killed" in died
    assert "hangs.png: stopped after 0.3 s" in hung
    a, b, e, z = (Path(f"out/{name}.dxf").read_text().split() for name in "abez")
    assert a == b and len({a[0], e[0], z[0]}) == 3
    assert a[1:] == ["1", "1"], "a worker has one thread"
    with pytest.raises(ProcessLookupError):
        os.kill(int(z[0]), 0)


def test_ctrl_c_ends_a_busy_worker_and_leaves_a_record_to_resume_from(pretending):
    def press(stage):
        if stage == "pretending":
            signal.raise_signal(signal.SIGINT)

    save_plates("in/hangs.png")
    with pytest.raises(KeyboardInterrupt):
        batch(workers=workers.local(1, 600, press))
    assert [entry["status"] for entry in entries()] == ["started"] and files_in("out") == []
    assert "1 unfinished" in Path("out/cadconv-batch/index.html").read_text()


def test_a_worker_does_not_outlive_a_killed_run():
    Path("nap.py").write_text("import time\ndef nap(seconds, tell): tell('asleep'); time.sleep(seconds)")
    script = "import nap; from cadconv.batch.isolation import isolated; isolated(nap.nap, 300, 300, print)"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", script], env=ENVIRONMENT, **pipes) as parent:
        assert parent.stdout.readline() == b"asleep\n"
        parent.kill()
        assert select.select([parent.stderr], [], [], 100)[0], "the worker still holds stderr open"
        assert parent.stderr.read() == b""


@pytest.mark.parametrize(
    ("jobs", "memory", "count"),
    [(None, 64 * GIB, 8), (3, 64 * GIB, 3), (99, 64 * GIB, 8), (8, 2 * GIB, 2), (8, 0, 1)],
)
def test_there_are_no_more_workers_than_cores_and_memory_hold(monkeypatch, jobs, memory, count):
    monkeypatch.setattr(machine, "cores", lambda: 8)
    monkeypatch.setattr(machine, "free_memory", lambda: memory)
    with workers.local(jobs, 600, print) as pool:
        assert pool.room() == count


@pytest.mark.parametrize(("pages_that_fit", "together"), [(0.5, 1), (2.5, 2), (100, 4)])
def test_pages_run_together_only_as_far_as_memory_goes(pretending, monkeypatch, pages_that_fit, together):
    save_plates("in/a.tif", *[40] * 6)
    pending, most = [], []

    def submit(function, argument):
        if function is run.survey:
            return at_once(function, argument)
        pending.append((Future(), at_once(function, argument)))
        most.append(len(pending))
        return pending[-1][0]

    def finish_one(tally):
        if pending:
            future, outcome = pending.pop(0)
            future.set_result(outcome.result())

    monkeypatch.setattr(run, "POLL_SECONDS", 0)
    pool = workers.Workers(submit, lambda: 4, pages_that_fit * plate().size)
    assert batch(workers=nullcontext(pool), onlooker=Onlooker(finish_one)) == (6, 0, 0)
    assert max(most) == together
