import errno
import json
import os
import pty
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import ezdxf
import pytest
from PIL import Image
from plates import BLANK, COMMAND, ENVIRONMENT, files_in, save_plates, width_of

import cadconv
from cadconv import ExitCode, api


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(api, "convert", lambda *args, **more: pytest.fail("the work was begun"))


def test_a_scan_gives_a_dxf_beside_it_and_a_summary(command):
    save_plates("in/scan.v2.png", label="PLATE 47")
    code, lines = command("convert", "in/scan.v2.png")
    assert code == 0 and files_in(".") == ["in/scan.v2.dxf", "in/scan.v2.png"]
    assert width_of("in/scan.v2.dxf") == 40
    assert lines[:2] == ["in/scan.v2.png: 5 strokes, 1 text", "  paper size in mm"]
    assert lines[-1].startswith("  wrote in/scan.v2.dxf in ")


def test_every_result_is_written_where_asked(command):
    save_plates("a.png", label="PLATE 47")
    results = ["-o", "new/b.dxf", "--report", "r.json", "--preview", "looks/", "--dimensions", "lists"]
    assert command("convert", "a.png", *results, "--underlay", "--debug", "d", "--split", "s", "-q") == (
        0,
        [],
    )
    assert {"new/b.dxf", "new/b.underlay.png", "r.json", "looks/a.png", "lists/a.csv"} < set(files_in("."))
    assert json.loads(Path("r.json").read_text())["source"] == "a.png"
    assert Image.open("looks/a.png").mode == "RGB"
    assert files_in("d") and len(files_in("s")) == 2


def test_flags_steer_the_conversion_and_the_dxf(command):
    save_plates("a.png", label="PLATE 47")
    assert (
        command("convert", "a.png", "--dpi", 150, "--scale", "1:5", "--text-finder", "vector", "-j", 1)[0]
        == 0
    )
    assert width_of("a.dxf") == 400
    assert (
        command("convert", "a.png", "--force", "--join", "--layers", "geometry", "--dxf-version", "R12")[0]
        == 0
    )
    doc = ezdxf.readfile("a.dxf")
    assert doc.acad_release == "R12"
    assert sorted(entity.dxftype() for entity in doc.modelspace()) == ["CIRCLE", "POLYLINE"]
    assert command("convert", "a.png", "--force", "--no-ocr")[0] == 0
    lettering = ezdxf.readfile("a.dxf").modelspace().query("*[layer=='TEXT']")
    assert lettering and not lettering.query("TEXT")


@pytest.mark.parametrize(
    ("flags", "widths"),
    [
        ([], {"a-p1.dxf": 30, "a-p2.dxf": 40, "a-p3.dxf": 50}),
        (["--pages", "2"], {"a-p2.dxf": 40}),
        (["--pages", "2", "-o", "b.dxf"], {"b.dxf": 40}),
        (["--pages", "1,3", "-o", "b.dxf"], {"b-p1.dxf": 30, "b-p3.dxf": 50}),
        (["--pages", "3-", "-o", "out"], {"out/a-p3.dxf": 50}),
    ],
)
def test_pages_are_numbered(command, flags, widths):
    save_plates("a.tif", 30, 40, 50)
    assert command("convert", "a.tif", "--no-ocr", *flags)[0] == 0
    assert {name: width_of(name) for name in files_in(".") if name != "a.tif"} == widths


@pytest.mark.parametrize(
    ("widths", "code", "written"),
    [
        ([BLANK], ExitCode.NO_DRAWING, []),
        ([BLANK, 40], ExitCode.SOME_FAILED, ["a-p2.dxf"]),
        ([BLANK, BLANK], ExitCode.ALL_FAILED, []),
    ],
)
def test_a_blank_page_says_so_and_costs_only_itself(command, widths, code, written):
    save_plates("a.tif", *widths)
    seen, lines = command("convert", "a.tif", "--no-ocr", "-q")
    assert (seen, files_in(".")) == (code, [*written, "a.tif"])
    assert len(lines) == widths.count(BLANK) and "a.tif" in lines[0] and "blank" in lines[0]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("gone.png", ExitCode.BAD_INPUT, "gone.png: no such file"),
        ("taken.dxf -o b.dxf", ExitCode.BAD_INPUT, "taken.dxf: "),
        ("a.png --pages 2", ExitCode.BAD_INPUT, "no page 2"),
        ("a.png --pages x", ExitCode.USAGE, "'x' is not a page range"),
        ("a.png --colour", ExitCode.USAGE, "--colour"),
        ("a.png --dpi high", ExitCode.USAGE, "--dpi"),
        ("a.png --scale big", ExitCode.USAGE, "such as 1:2"),
        ("a.png --jobs 0", ExitCode.USAGE, "--jobs"),
        ("a.png --layers INK", ExitCode.USAGE, "GEOMETRY"),
        ("a.png --dxf-version R9", ExitCode.USAGE, "R2018"),
        ("a.png --dxf-version R12 --underlay", ExitCode.USAGE, "--underlay"),
        ("a.png --ocr-model gone.onnx", ExitCode.USAGE, "gone.onnx: no such file"),
        ("a.png -o b.dwg", ExitCode.USAGE, "b.dwg: --output takes a name ending in .dxf"),
        ("a.png b.dxf", ExitCode.USAGE, "put -o before"),
        ("a.png -o -", ExitCode.USAGE, "name a file"),
        ("a.png -o b.svg --preview b.svg", ExitCode.USAGE, "b.svg: "),
        ("a.png a.png -o b.dxf", ExitCode.USAGE, "must name a folder"),
        ("", ExitCode.USAGE, "INPUT"),
        ("a.png -o taken.dxf", ExitCode.CANNOT_WRITE, "taken.dxf: already exists"),
        ("a.png -o taken.dxf/b.dxf", ExitCode.CANNOT_WRITE, "a file stands where its folder should be"),
        ("a.png --debug taken.dxf", ExitCode.CANNOT_WRITE, "a file stands where its folder should be"),
        (f"a.png -o {'n' * 300}.dxf", ExitCode.CANNOT_WRITE, "choose a shorter name"),
        ("a.png --preview a.png --force", ExitCode.CANNOT_WRITE, "a.png: is the input"),
        ("a.png --preview link.png --force", ExitCode.CANNOT_WRITE, "link.png: is the input"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(command, no_work, arguments, code, words):
    Path("link.png").symlink_to(save_plates("a.png"))
    Path("taken.dxf").write_text("mine")
    seen, (line,) = command("convert", *arguments.split())
    assert seen == code and line.startswith("cadconv: ") and words in line
    assert files_in(".") == ["a.png", "link.png", "taken.dxf"] and Path("taken.dxf").read_text() == "mine"


def test_a_later_pages_file_is_checked_before_the_first_page(command, no_work):
    save_plates("a.tif", 30, 40)
    Path("a-p2.dxf").touch()
    code, (line,) = command("convert", "a.tif")
    assert code == ExitCode.CANNOT_WRITE and "a-p2.dxf" in line and "--force" in line


def interrupted_loop():
    error = SystemError("CPUDispatcher returned a result with an exception set")
    error.__cause__ = KeyboardInterrupt()
    return error


def failing(error):
    def fail(*args, **more):
        raise error

    return fail


@pytest.mark.parametrize(
    ("where", "error", "code", "words"),
    [
        ("tempfile.TemporaryFile", OSError(errno.EACCES, "Permission denied"), 6, "a.dxf: cannot be written"),
        ("os.fsync", OSError(errno.ENOSPC, "No space left on device"), 6, "(No space left on device)"),
        ("os.fsync", KeyboardInterrupt(), 130, "interrupted"),
        ("cadconv.vectorize.vectorize", interrupted_loop(), 130, "interrupted"),
        ("cadconv.raster.find_ink", MemoryError(), 4, "a.png: out of memory"),
        ("cadconv.raster.find_ink", KeyError("two\nlines"), 1, "a.png: internal error (KeyError"),
    ],
)
def test_a_mishap_gets_one_line_and_leaves_no_file(command, monkeypatch, where, error, code, words):
    save_plates("a.png")
    monkeypatch.setattr(where, failing(error))
    seen, (line,) = command("convert", "a.png", "--no-ocr")
    assert (seen, files_in(".")) == (code, ["a.png"]) and words in line


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("größe 图纸 [red] (1)", "größe 图纸 [red] (1)"),
        ("-dash", "-dash"),
        ("two\nlines\x1b[2J", r"two\nlines\x1b[2J"),
        (os.fsdecode(b"latin-\xe9"), r"latin-\udce9"),
    ],
)
def test_any_file_name_converts_and_stays_on_its_line(command, name, shown):
    save_plates(f"{name}.png")
    code, lines = command("convert", "--no-ocr", "--report", ".", "--dimensions", ".", "--", f"{name}.png")
    assert code == 0 and width_of(f"{name}.dxf") == 40
    assert lines[0] == f"{shown}.png: 5 strokes"


def test_version_and_bare_command(command, capsys):
    assert command("wat") == (ExitCode.USAGE, ["cadconv: No such command 'wat' (see cadconv --help)"])
    assert cadconv.cli.run(["--version"]) == 0 == cadconv.cli.run([])
    assert capsys.readouterr().out.startswith(f"cadconv {cadconv.__version__}\nUsage: cadconv ")


def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing_half_written(tmp_path):
    save_plates(tmp_path / "[b].tif", *[40] * 40)
    screen, terminal = pty.openpty()
    environment = ENVIRONMENT | {"TERM": "xterm", "COLUMNS": "120"}
    process = subprocess.Popen(
        [*COMMAND, "convert", "[b].tif"], cwd=tmp_path, env=environment, stderr=terminal
    )
    os.close(terminal)
    shown = b""
    while b"[b].tif, page 1: " not in shown or b"wrote" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert process.wait() == ExitCode.INTERRUPTED
    assert b"0:00:0" in shown and b"interrupted" in shown and b"Traceback" not in shown
    assert {width_of(tmp_path / name) for name in files_in(tmp_path) if name != "[b].tif"} == {40}


def test_ctrl_c_that_falls_into_a_finaliser_still_stops_the_command():
    program = """
import signal, time, weakref, cadconv.cli as cli

def work(*arguments, **more):
    weakref.finalize(set(), signal.raise_signal, signal.SIGINT)
    for _ in range(1000):
        time.sleep(0.01)

cli.app.make_context = work
cli.main()
"""
    ended = subprocess.run([COMMAND[0], "-c", program], env=ENVIRONMENT, capture_output=True, text=True)
    assert ended.returncode == ExitCode.INTERRUPTED
    assert ended.stderr == "cadconv: interrupted; no file was left half written\n"


@pytest.mark.parametrize("finder", ["vector", "regions", "erase", "hough", "voronoi"])
def test_each_papers_finder_reads_a_label(command, finder):
    save_plates("a.png", label="PLATE 47")
    assert command("convert", "a.png", "--text-finder", finder, "--report", "a.json")[0] == 0
    assert " ".join(text["text"] for text in json.loads(Path("a.json").read_text())["texts"]) == "PLATE 47"
