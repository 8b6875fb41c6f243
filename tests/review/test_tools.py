"""Each tool of the review page, in Chromium, on one conversion of the spacer."""

import math
import socket
import threading
from pathlib import Path

import numpy as np
import pytest
import shapely
from browsing import point_at, press, shown
from pytest import approx
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from spacer import MISREAD, NOTE, STRAY, TITLE, box_of, pixels, save_spacer
from werkzeug.serving import make_server

from cadconv import corrections, job
from cadconv.core.plane import transform
from cadconv.core.primitives import Arc, Bar
from cadconv.job import Job, Style
from cadconv.options import Options
from cadconv.review.round import Round, open_session
from cadconv.review.server import create_app
from cadconv.review.session import Output, Session


@pytest.fixture(scope="module")
def corrector(tmp_path_factory):
    scan = save_spacer(tmp_path_factory.mktemp("scan") / "a.png")
    return open_session(Job(scan, 1, Options(), Style(), {"output": Path("a.dxf")}), print, len).corrector


class Desk:
    """A review of two sheets, which are both the spacer. Places are in millimetres on its paper."""

    def __init__(self, browser, corrector, folder):
        self.browser, self.corrector, self.folder, self.count = browser, corrector, folder, 0
        self.sheets = Round(2, self.open)

    def open(self, number):
        scan = self.folder / f"{'ab'[number]}.png"
        work = Job(scan, 1, Options(), Style(), {"output": scan.with_suffix(".dxf")}, force=True)
        output = Output(
            work.files["output"], lambda d: job.write(d, work), lambda d: job.is_as_written(d, work)
        )
        return Session(scan, self.corrector, corrections.load_page(scan, 1), output)

    def click(self, *places, holding=None):
        for place in places:
            point_at(self.browser, pixels(place).tolist(), holding=holding)

    def drag(self, start, end, holding=None):
        point_at(self.browser, *pixels([start, end]).tolist(), holding=holding)

    def select(self, place, title):
        self.click(place)
        shown(self.browser, "card-title", title)

    def part(self, name):
        return self.browser.find_element("id", name)

    def after(self, more=1):
        """The drawing, once the page shows so many more corrections."""
        self.count += more
        WebDriverWait(self.browser, 30, 0.02).until(lambda _: self.part("made").text == str(self.count))
        drawing = self.sheets.session.result().outcome.drawing
        assert [doubt.reason for doubt in drawing.doubts if doubt.kind == "correction"] == []
        return drawing

    def paper(self, points):
        to_paper = np.linalg.inv(
            np.vstack([pixels([(1, 0), (0, 1), (0, 0)]).T, np.ones(3)]) @ [[1, 0, 0], [0, 1, 0], [-1, -1, 1]]
        )
        return transform(to_paper @ np.linalg.inv(self.corrector.input_to_sheet), points)


@pytest.fixture
def desk(browser, corrector, tmp_path):
    desk = Desk(browser, corrector, tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        server = make_server(
            "127.0.0.1", port, create_app(desk.sheets, port, "key"), True, fd=listener.fileno()
        )
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            browser.get(f"http://127.0.0.1:{port}/key/")
            shown(browser, "doubts", MISREAD)
            yield desk
            assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []
        finally:
            server.shutdown()


def middle(string):
    return box_of(string).mean(axis=0)


def sizes(drawing):
    return sorted((d.text, round(d.measured), d.status) for d in drawing.dimensions)


def test_a_dimension_is_turned_back_into_lines_added_again_and_given_another_point(desk, browser):
    before = desk.after(0)
    desk.select(middle("60"), "Linear dimension")
    desk.part("explode").click()
    exploded = desk.after()
    assert "60" in [text.string for text in exploded.texts] and len(exploded.strokes) > len(before.strokes)

    press(browser, "d")
    desk.click((25.2, 30.2), (84.8, 30.2), middle("60"))
    shown(browser, "card-title", "New dimension")
    press(browser, Keys.ENTER)
    again = desk.after()
    assert (sizes(again), again.strokes, again.texts) == (sizes(before), before.strokes, before.texts)

    press(browser, "v")
    desk.select(middle("60"), "Linear dimension")
    desk.drag((85, 30), (65, 50))
    assert ("60", 40, "doubtful") in sizes(desk.after())


def test_a_tolerance_is_added_and_no_other_dimension_changes(desk, browser):
    others = [d for d in desk.after(0).dimensions if d.text != "40"]
    desk.select(middle("40"), "Linear dimension")
    press(browser, Keys.END, " +0.2 -0.1", Keys.ENTER)
    drawing = desk.after()
    (new,) = (d for d in drawing.dimensions if d not in others)
    assert (new.nominal, new.upper, new.lower, new.status) == (40, 0.2, -0.1, "verified")
    assert [row.string for row in new.figure.rows] == ["40", "+0.2", "-0.1"]
    desk.select(middle("40"), "Linear dimension")
    press(browser, "40", Keys.ENTER)
    assert [(d.text, d.upper) for d in desk.after().dimensions if d not in others] == [("40", None)]


def test_a_circle_is_drawn_and_gets_its_diameter(desk, browser):
    press(browser, "c")
    desk.click((45, 45), (51, 45))
    (circle,) = (s.shape for s in desk.after().strokes if isinstance(s.shape, Arc))
    assert desk.paper(circle.centre) == approx([45, 45], abs=0.3)
    press(browser, "r")
    desk.click((45, 51), (57, 53))
    shown(browser, "card-title", "New dimension")
    press(browser, "Ø12", Keys.ENTER)
    assert [(d.kind, round(d.measured)) for d in desk.after().dimensions if d.text == "Ø12"] == [
        ("diameter", 12)
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_an_arc_is_drawn_through_three_points(desk, browser, order):
    press(browser, "b")
    desk.click(*[(39, 41), (45, 47), (51, 41)][::order])
    (arc,) = (s.shape for s in desk.after().strokes if isinstance(s.shape, Arc))
    assert [*desk.paper(arc.centre), *desk.paper(arc.start)] == approx([45, 41, 51, 41], abs=0.4)
    assert arc.sweep == approx(3.14, abs=0.15)


def test_lines_are_drawn_with_snaps_joined_restyled_and_deleted_together(desk, browser):
    count = len(desk.after(0).strokes)
    press(browser, "n")
    desk.click((65.3, 49.7), (65, 44), (65, 38), (65, 30.3))
    desk.after(2)
    press(browser, "v")
    desk.select((65, 47), "Stroke on GEOMETRY")
    desk.click((65, 34), holding=Keys.SHIFT)
    shown(browser, "card-title", "2 selected")
    press(browser, "j")
    line = desk.after().strokes[-1].shape
    assert np.array(sorted(desk.paper([line.start, line.end]).tolist(), key=lambda at: at[1])) == approx(
        np.array([(65, 30), (65, 50)]), abs=0.25
    )

    def select_both():
        desk.drag((62, 52), (68, 28), holding=Keys.SHIFT)
        desk.drag((92, 44), (106, 28), holding=Keys.SHIFT)
        shown(browser, "card-title", "2 selected")

    select_both()
    Select(desk.part("linetype")).select_by_visible_text("DASHED")
    hidden = [s for s in desk.after(2).strokes if s.layer == "HIDDEN" and s.linetype.family == "DASHED"]
    assert len(hidden) == 2
    select_both()
    press(browser, Keys.DELETE)
    assert len(desk.after(2).strokes) == count - 1


def test_delete_on_a_text_deletes_it_and_any_correction_can_be_taken_back(desk, browser):
    desk.select(middle(NOTE), "Text")
    press(browser, Keys.DELETE)
    assert [text.string for text in desk.after().texts] == [TITLE]
    desk.select(np.mean(STRAY, axis=0), "Stroke")
    press(browser, Keys.DELETE)
    count = len(desk.after().strokes)
    desk.part("history").click()
    shown(browser, "corrections", "Deleted a text")
    browser.find_element("css selector", "#corrections button").click()
    drawing = desk.after(-1)
    assert NOTE in [text.string for text in drawing.texts] and len(drawing.strokes) == count


def test_the_sheets_data_can_be_edited(desk, browser):
    desk.part("data").click()
    desk.part("field-number").send_keys("SP-104", Keys.ENTER)
    assert desk.after().title_block.number == "SP-104"
    Select(desk.part("unit")).select_by_visible_text("in")
    assert desk.after().scale.units == "in"
    desk.part("fit").click()
    press(browser, "t")
    desk.drag(box_of(NOTE)[0] - 1, box_of(NOTE)[2] + 1)
    shown(browser, "card-title", "Missed text")
    Select(desk.part("kind")).select_by_value("frame")
    press(browser, "⊥|0.2|B", Keys.ENTER)
    (frame,) = desk.after().frames
    assert frame.text == "⊥|0.2|B" and len(frame.wires) == 6  # four sides and two dividers
    desk.select(middle(NOTE), "Tolerance frame")
    press(browser, "⏥|0.1", Keys.ENTER)
    assert [frame.text for frame in desk.after().frames] == ["⏥|0.1"]


def test_the_scale_takes_a_length_as_drawings_write_it_and_the_page_shows_its_warning(desk, browser):
    press(browser, "s")
    desk.click((25, 30), (85, 30))
    shown(browser, "card-title", "Scale")
    press(browser, "2'-3\"", Keys.ENTER)
    drawing = desk.after()
    longest = max(s.shape.length for s in drawing.strokes if isinstance(s.shape, Bar))
    assert (drawing.scale.units, longest * drawing.scale.factor) == ("in", approx(27, abs=0.1))
    shown(browser, "notes", "times as large as its dimensions say")
    shown(browser, "toast", "times what it was")


def test_open_contours_and_what_solving_moves_are_shown(desk, browser):
    shown(browser, "notes", "The geometry is exact to 3 of 4 dimensions.")
    press(browser, "o", "m")
    shown(browser, "notes", "1 open contour.")
    shown(browser, "notes", "Solving moves")
    script = "import('./static/app.js').then(({ view }) => arguments[0](view.openEnds))"
    ends = desk.paper(browser.execute_async_script(script))
    assert max(min(math.dist(end, true) for end in ends) for true in STRAY) < 0.5


def test_all_readings_are_checked_with_the_keyboard_the_doubtful_first(desk, browser):
    press(browser, "a")
    shown(browser, "unchecked", "6")
    assert browser.switch_to.active_element.get_property("value") == MISREAD
    press(browser, "30", *[Keys.ENTER] * 6)
    drawing = desk.after(6)
    assert not desk.part("checking").is_displayed() and drawing.doubts == ()
    assert all(d.is_confirmed for d in drawing.dimensions) and all(text.is_typed for text in drawing.texts)


def test_the_next_sheet_saves_this_one_and_asks_before_it_replaces_a_foreign_file(desk, browser, tmp_path):
    (tmp_path / "a.dxf").write_text("edited in CAD")
    press(browser, Keys.DOWN, "30", Keys.ENTER)
    desk.after()
    desk.part("next").click()
    shown(browser, "why", "a.dxf was edited")
    assert (tmp_path / "a.dxf").read_text() == "edited in CAD"
    desk.part("replace").click()
    WebDriverWait(browser, 30, 0.05).until(lambda _: "b.png" in browser.title)
    assert "ENTITIES" in (tmp_path / "a.dxf").read_text()
    desk.part("previous").click()
    WebDriverWait(browser, 30, 0.05).until(lambda _: "a.png" in browser.title)
    shown(browser, "made", "1")


def test_a_leader_takes_the_place_of_the_line_along_it(desk, browser):
    count = len(desk.after(0).strokes)
    press(browser, "e")
    desk.click(*STRAY, middle(NOTE) - (0, 4))
    drawing = desk.after()
    (leader,) = drawing.leaders
    assert (leader.text, len(drawing.strokes)) == (NOTE, count - 1)
    assert desk.paper(leader.arrowhead.tip) == approx(STRAY[0], abs=0.3)


def test_scraps_are_selected_at_once_and_neither_a_chamfer_nor_a_link_of_a_line_is_one(desk, browser):
    count = len(desk.after(0).strokes)
    press(browser, "n")
    desk.click((40, 45), (42, 46), (50, 40), (50, 42.5), (25, 32.5), (27.5, 30), STRAY[1], (105, 42))
    desk.after(4)
    press(browser, "x")
    shown(browser, "card-title", "2 selected")
    press(browser, Keys.DELETE)
    assert len(desk.after(2).strokes) == count + 2


def test_a_number_key_sets_the_linetype_of_what_is_drawn_or_selected(desk, browser):
    press(browser, "n", "3")
    shown(browser, "hint", "center")
    desk.click((30, 45), (60, 45))
    stroke = desk.after().strokes[-1]
    assert (stroke.layer, stroke.linetype.family) == ("CENTER", "CENTER")
    press(browser, "v")
    desk.select((45, 45), "Stroke on CENTER")
    press(browser, "2")
    assert desk.after().strokes[-1].layer == "HIDDEN"


def test_the_end_of_a_line_is_dragged_to_a_corner(desk, browser):
    desk.select(np.mean(STRAY, axis=0), "Stroke")
    desk.drag(STRAY[0], (85.3, 49.7))
    line = desk.after().strokes[-1].shape
    assert desk.paper([line.start, line.end]) == approx(np.array([STRAY[1], (85, 50)]), abs=0.25)


def test_a_corner_is_rounded_and_the_outline_hatched_with_a_click_each(desk, browser):
    press(browser, "u")
    desk.click((84, 31))
    *lines, fillet = (stroke.shape for stroke in desk.after().strokes[-3:])
    radius = 1 / (1 - math.sqrt(0.5))
    assert desk.paper(fillet.centre) == approx([85 - radius, 30 + radius], abs=0.5)
    assert all(min(math.dist(line.end, end) for end in (fillet.start, fillet.end)) < 1e-6 for line in lines)
    press(browser, "h")
    desk.click((45, 45))
    (hatch,) = desk.after().hatches
    assert shapely.Polygon(desk.paper(hatch.rings[0])).area == approx(1600 - 0.215 * radius**2, rel=0.01)


def test_a_box_dragged_to_the_left_selects_what_it_touches(desk, browser):
    desk.drag((100, 38), (80, 35), holding=Keys.SHIFT)
    shown(browser, "card-title", "2 selected")


def test_a_surface_mark_is_made_of_a_text_and_its_tick(desk, browser):
    count, (x, y) = len(desk.after(0).strokes), box_of(NOTE)[0]
    press(browser, "n")
    desk.click((x - 1.5, y - 3.5), (x, y - 6), (x, y - 6), (x + 6, y - 2))
    desk.after(2)
    press(browser, "t")
    desk.drag((x - 3, y - 7), box_of(NOTE)[2] + 1)
    shown(browser, "card-title", "Missed text")
    Select(desk.part("kind")).select_by_value("finish")
    press(browser, "Ra 3.2", Keys.ENTER)
    drawing = desk.after()
    assert [(mark.text, len(mark.wires)) for mark in drawing.finishes] == [("Ra 3.2", 2)]
    assert len(drawing.strokes) == count


def test_a_text_is_declared_no_text_and_read_again_at_its_place(desk, browser):
    (before,) = (text.box for text in desk.after(0).texts if text.string == NOTE)
    desk.select(middle(NOTE), "Text")
    press(browser, "g", holding=Keys.ALT)
    assert NOTE not in [text.string for text in desk.after().texts]
    press(browser, "t")
    desk.drag(box_of(NOTE)[0] - 3, box_of(NOTE)[2] + 3)
    shown(browser, "card-title", "Missed text")
    press(browser, "POLISH", Keys.ENTER)
    WebDriverWait(browser, 30, 0.02).until(lambda _: "2 texts" in desk.part("summary").text)
    (after,) = (t.box for t in desk.sheets.session.result().outcome.drawing.texts if t.string == "POLISH")
    assert after.corners == approx(before.corners, abs=0.2 * before.height)


def test_only_a_doubt_reached_through_the_list_leads_on_to_the_next(desk, browser):
    desk.select(middle("20"), "Linear dimension")
    press(browser, "90", Keys.ENTER)
    shown(browser, "count", "2")
    desk.select(middle("20"), "Linear dimension")
    press(browser, "20", Keys.ENTER)
    desk.after(2)
    assert not desk.part("card").is_displayed()


def test_a_curve_goes_through_the_clicked_points_and_parts_an_area_for_hatching(desk, browser):
    points = (45, 30), (48, 38), (43, 50), (45, 60)
    browser.find_element("css selector", "[data-tool=curve]").click()
    desk.click(*points)
    press(browser, Keys.ENTER)
    curve = desk.after().strokes[-1].shape
    assert curve.smooth and desk.paper(curve.points) == approx(np.array(points), abs=0.3)
    press(browser, "h")
    desk.click((30, 45))
    (hatch,) = desk.after().hatches
    assert shapely.Polygon(desk.paper(hatch.rings[0])).area == approx(600, rel=0.05)


def test_lettering_is_kept_as_ink_and_the_line_under_it_stays_a_line(desk, browser):
    (x, y), far = box_of(NOTE)[[0, 2]]
    press(browser, "n")
    desk.click((x - 5, y - 1), (x + 25, y - 1))
    before = desk.after().strokes
    press(browser, "k")
    desk.drag((x - 2, y - 2), far + 2)
    drawing = desk.after()
    letters = drawing.strokes[len(before) :]
    assert drawing.strokes[: len(before)] == before and [text.string for text in drawing.texts] == [TITLE]
    assert {stroke.layer for stroke in letters} == {"TEXT"}
    assert sorted(len(stroke.shape.rings) - 1 for stroke in letters) == [0, 0, 1, 1, 1, 2]  # their holes


@pytest.mark.parametrize(("last", "sweep"), [((45, 39), 1.5 * math.pi), ((51, 45), math.tau)])
def test_two_arcs_are_joined_into_one_arc_or_a_circle(desk, browser, last, sweep):
    press(browser, "b")
    desk.click((51, 45), (45, 51), (39, 45), (39, 45), (40.8, 40.8), last)
    desk.after(2)
    press(browser, "v")
    desk.select((45, 51), "Stroke")
    desk.click((40.8, 40.8), holding=Keys.SHIFT)
    shown(browser, "card-title", "2 selected")
    press(browser, "j")
    (arc,) = (s.shape for s in desk.after().strokes if isinstance(s.shape, Arc))
    assert [*desk.paper(arc.centre), arc.sweep] == approx([45, 45, sweep], abs=0.3)
