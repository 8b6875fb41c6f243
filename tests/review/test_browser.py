"""The whole review, as a person does it: the command, real Chromium, and the files that come of it."""

import signal
import socket
import subprocess
import sys

import ezdxf
import numpy as np
import pytest
from browsing import press, shown
from plates import ENVIRONMENT
from selenium.webdriver import ActionChains, Keys
from spacer import MISREAD, NOTE, box_of, save_spacer, spacer

# No text is sure to be missed by every release, so this cadconv is made to overlook one.
OVERLOOKING = f"""
from cadconv import cli, text
find_texts = text.find_texts
def overlook(graph, *more):
    texts = find_texts(graph, *more)
    graph.release(stroke for found in texts if found.string == {NOTE!r} for stroke in found.strokes)
    return [found for found in texts if found.string != {NOTE!r}]
text.find_texts = overlook
cli.main()
"""
CADCONV = [sys.executable, "-c", OVERLOOKING]
MARKUP = "<img src=x>"


@pytest.fixture
def review(browser, tmp_path):
    command = [*CADCONV, "review", save_spacer(tmp_path / "spacer.png"), "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=ENVIRONMENT, text=True, **pipes) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:"), process.stderr.read()
            browser.get(address)
            yield process
        finally:
            process.kill()


def drag_over(browser, box):
    """While the whole sheet is in view, with the middle of the paper in the middle of the canvas."""
    canvas, paper = browser.find_element("id", "sheet"), np.array([spacer().width, spacer().height])
    zoom = 0.95 * min(np.array([canvas.size["width"], canvas.size["height"]]) / paper)
    start, end = ((corner - paper / 2) * (zoom, -zoom) for corner in (box[0] - 3, box[2] + 3))
    chain = ActionChains(browser, duration=0).move_to_element_with_offset(canvas, *start).click_and_hold()
    chain.move_to_element_with_offset(canvas, *end).release().perform()


def would_warn_on_closing(browser):
    return browser.execute_script("return !dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def contents(dxf):
    model = ezdxf.readfile(dxf).modelspace()
    dimensions = [
        part.dxf.text for d in model.query("DIMENSION") for part in d.get_geometry_block().query("TEXT")
    ]
    return sorted(dimensions), sorted(text.dxf.text for text in model.query("TEXT"))


def test_a_misread_dimension_and_a_missed_text_are_put_right_for_good(browser, review, tmp_path):
    shown(browser, "doubts", MISREAD)
    assert not would_warn_on_closing(browser)

    press(browser, "t")
    drag_over(browser, box_of(NOTE))
    shown(browser, "card-title", "Missed text")
    assert browser.switch_to.active_element.get_property("value") == NOTE
    press(browser, Keys.END, MARKUP, Keys.ENTER)
    shown(browser, "status", "1 correction, unsaved")

    press(browser, Keys.DOWN)
    shown(browser, "facts", "Measured")
    assert browser.switch_to.active_element.get_property("value") == MISREAD
    press(browser, MARKUP, Keys.ENTER)
    shown(browser, "status", "2 corrections, unsaved")
    assert len(browser.find_elements("tag name", "img")) == 1  # the page's own icon
    press(browser, "z", holding=Keys.CONTROL)
    shown(browser, "status", "1 correction, unsaved")
    press(browser, Keys.DOWN, "30", Keys.ENTER)
    shown(browser, "summary", "4 agreeing dimensions")
    shown(browser, "no-doubts", "Nothing is in doubt")

    assert would_warn_on_closing(browser)
    review.send_signal(signal.SIGINT)
    assert next(line for line in review.stderr if "unsaved edits" in line)
    press(browser, "s", holding=Keys.CONTROL)
    shown(browser, "status", "Saved spacer.dxf")
    assert not would_warn_on_closing(browser)
    assert browser.get_log("browser") == []
    review.send_signal(signal.SIGINT)
    assert review.wait(60) == 0

    assert contents(tmp_path / "spacer.dxf") == (["20", "30", "40", "60"], [NOTE + MARKUP, "SPACER PLATE"])
    subprocess.run(
        [*CADCONV, "convert", "spacer.png", "-o", "again.dxf"], cwd=tmp_path, env=ENVIRONMENT, check=True
    )
    assert (tmp_path / "again.dxf").read_bytes() == (tmp_path / "spacer.dxf").read_bytes()


def test_a_port_in_use_is_refused_before_any_work(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        port = ours.getsockname()[1]
        code, lines = command("review", save_spacer(tmp_path / "a.png"), "--port", port, "--no-browser")
    assert (code, len(lines)) == (2, 1)
    assert f"port {port} cannot be used" in lines[0]
