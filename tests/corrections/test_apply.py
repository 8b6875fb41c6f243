import math
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from pytest import approx
from spacer import MISREAD, NOTE, STRAY, TITLE, box_of, pixels, save_spacer

from cadconv import corrections, pipeline, raster
from cadconv.core.drawing import Layer
from cadconv.core.plane import Box, transform
from cadconv.core.primitives import Arc
from cadconv.core.sheet import Entry, TitleBlock
from cadconv.core.text import Textbox
from cadconv.corrections import Correction
from cadconv.corrections.apply import Corrector
from cadconv.corrections.typed import rows_for
from cadconv.options import Options
from cadconv.text import Reader


def quiet(stage):
    pass


@pytest.fixture(scope="module")
def corrector(tmp_path_factory):
    page, reader = raster.read_page(save_spacer(tmp_path_factory.mktemp("scan") / "a.png")), Reader()
    return Corrector(pipeline.analyse(page, Options(), reader, quiet), Options(), reader)


@pytest.fixture
def edit(corrector):
    def correction(action, points, **more):
        place = {"page": 1, "points": pixels(points).tolist(), "page_size": corrector.page_size}
        return Correction.from_record({"action": action} | place | more)

    return correction


@pytest.fixture
def finish(corrector):
    return lambda *edits: corrector.finish(edits, quiet).drawing


def strings(drawing):
    return sorted(text.string for text in drawing.texts)


def strokes_near(drawing, points):
    """The layers of the strokes within a millimetre of the points' bounds."""
    on_sheet = transform(drawing.input_to_model, pixels(points)) / drawing.scale.factor
    low, high = on_sheet.min(axis=0) - 12, on_sheet.max(axis=0) + 12
    return [
        s.layer
        for s in drawing.strokes
        if (low < s.shape.bounds[:2]).all() and (s.shape.bounds[2:] < high).all()
    ]


def height(drawing):
    return next(d for d in drawing.dimensions if d.measured == approx(30, abs=0.3))


def test_a_retyped_dimension_is_verified_again_and_counts_towards_the_scale(finish, edit):
    before, after = finish(), finish(edit("text", box_of(MISREAD), text="30"))
    assert (height(before).text, height(before).status, before.scale.agreeing) == ("80", "doubtful", 3)
    assert (height(after).text, height(after).status, after.scale.agreeing) == ("30", "verified", 4)
    assert (after.doubts, after.notes[-1]) == ((), "Applied 1 of 1 corrections.")


def test_an_accepted_dimension_keeps_its_text_and_loses_its_doubt(finish, edit):
    drawing = finish(edit("accept", box_of(MISREAD), text="80"))
    assert (height(drawing).text, drawing.doubts) == ("80", ())
    assert height(drawing).reason.endswith("accepted in review")


def test_a_deleted_dimension_takes_its_doubt_along(finish, edit):
    drawing = finish(edit("delete", box_of(MISREAD), what="dimension"))
    assert (sorted(d.text for d in drawing.dimensions), drawing.doubts) == (["20", "40", "60"], ())


def test_a_false_text_becomes_geometry_and_can_become_text_again(finish, edit):
    graphics = edit("graphics", box_of(NOTE))
    drawn, read = finish(graphics), finish(graphics, edit("text", box_of(NOTE), text="DEBUR"))
    assert NOTE not in strings(drawn)
    assert set(strokes_near(drawn, box_of(NOTE))) == {Layer.GEOMETRY}
    assert ("DEBUR" in strings(read), strokes_near(read, box_of(NOTE))) == (True, [])


def test_retyping_part_of_a_text_keeps_the_rest(finish, edit):
    word = box_of(TITLE).copy()
    word[[1, 2], 0] = word[0, 0] + 0.53 * (word[1, 0] - word[0, 0])
    assert {"SHIM", "PLATE"} <= set(strings(finish(edit("text", word, text="SHIM"))))


def test_deleting_removes_that_entity_alone(finish, edit):
    before = finish()
    after = finish(edit("delete", STRAY, what="stroke"), edit("delete", box_of(NOTE), what="text"))
    assert (strokes_near(before, STRAY), strokes_near(after, STRAY)) == ([Layer.GEOMETRY], [])
    assert len(after.strokes) == len(before.strokes) - 1
    assert set(strings(before)) - set(strings(after)) == {NOTE}


def test_a_drawn_line_replaces_the_pieces_on_it(finish, edit):
    longer = [(93, 27), (105, 45)]
    drawing = finish(edit("line", longer))
    assert len(drawing.strokes) == len(finish().strokes)
    assert (strokes_near(drawing, STRAY), strokes_near(drawing, longer)) == ([], [Layer.GEOMETRY])


def test_a_drawn_line_cuts_back_one_that_runs_on_and_spares_one_beside_it(finish, edit):
    drawing = finish(
        edit("line", [(30, 40), (60, 40)]),
        edit("line", [(40, 40), (70, 40)], linetype="dashed"),
        edit("line", [(40, 41), (70, 41)]),
    )
    assert strokes_near(drawing, [(30, 40), (40, 40)]) == [Layer.GEOMETRY]
    assert strokes_near(drawing, [(40, 40), (70, 41)]) == [Layer.HIDDEN, Layer.GEOMETRY]


def test_a_drawn_dimension_takes_its_extension_lines_and_leaves_the_edges(finish, edit):
    dashes = edit("line", [(87, 50), (112, 50)], linetype="dashed")
    drawing = finish(dashes, edit("length", [(25, 30), (65, 50), (111, 40)], text="20"))
    assert drawing.dimensions[-1].status == "verified"
    assert set(drawing.strokes) == set(finish().strokes)


def test_a_point_that_slides_along_its_extension_line_keeps_the_dimension_line(corrector, finish, edit):
    (old,) = (d for d in finish().dimensions if d.text == "20")
    kept = min(old.figure.origins)
    points = [kept, corrector.place(edit("hatch", [(85, 30)]))[0], old.box.centre]
    on_scan = transform(np.linalg.inv(corrector.input_to_sheet), points).tolist()
    drag = Correction.from_record(
        edit("length", [(0, 0), (1, 1), (2, 2)], text="20").record() | {"points": on_scan}
    )
    new = finish(drag).dimensions[-1].figure
    assert new.arrowheads == old.figure.arrowheads and math.dist(new.origins[1], points[1]) < 1e-6


def test_a_diameter_follows_the_leader_from_its_text(finish, edit):
    knee = box_of(NOTE)[[0, 3]].mean(axis=0) - (4, 0)
    drawing = finish(
        edit("circle", [(45, 45), (48, 45)]),
        edit("line", [(45, 45) + 0.1 * (knee - (45, 45)), knee]),
        edit("round", [(45, 45), (48, 45), box_of(NOTE).mean(axis=0)], text="Ø6"),
    )
    figure = drawing.dimensions[-1].figure
    assert (len(figure.arrowheads), drawing.dimensions[-1].status) == (1, "verified")
    assert figure.wires[-1].angle == approx(0, abs=0.02)  # its shoulder
    assert len(drawing.strokes) == len(finish().strokes) + 1


def test_a_hatch_replaces_loose_hatch_lines_and_needs_a_closed_outline(finish, edit):
    drawing = finish(
        edit("line", [(30, 30), (60, 60)]), edit("hatch", [(30, 55)]), edit("hatch", [(100, 60)])
    )
    assert (len(drawing.hatches), drawing.strokes) == (1, finish().strokes)
    assert drawing.doubts[0].reason.endswith("no outline closes round that point")


def test_a_fraction_typed_over_a_short_text_is_stacked(finish, edit):
    assert (
        height(finish(edit("retype", box_of(MISREAD), what="dimension", text="1 3/16")))
        .figure.rows[0]
        .is_stacked
    )


def test_points_that_are_nearly_plumb_give_a_plumb_dimension(finish, edit):
    drawing = finish(edit("length", [(110, 30), (110.6, 60), (110.3, 45)], text="30"))
    assert (drawing.dimensions[-1].measured, drawing.dimensions[-1].status) == (
        approx(30, abs=0.2),
        "verified",
    )


def test_a_drawn_dimensions_line_leaves_a_gap_for_its_text(finish, edit):
    drawing = finish(edit("length", [(110, 30), (110, 60), (120, 45)], text="30.0"))
    (figure,) = (d.figure for d in drawing.dimensions if d.text == "30.0")
    assert not any(figure.rows[0].box.contains(wire.sample(2)).any() for wire in figure.wires)


def test_two_points_and_a_length_set_the_scale(finish, edit):
    drawing = finish(edit("scale", [(25, 30), (85, 30)], length=6, units="in"))
    assert (drawing.scale.units, drawing.scale.basis) == ("in", "correction")
    assert math.dist(*transform(drawing.input_to_model, pixels([(25, 30), (25, 60)]))) == approx(3)


def test_corrections_follow_a_scan_to_another_resolution(finish, edit):
    made = edit("text", box_of(NOTE), text="POLISH")
    twice = {
        "points": np.multiply(made.points, 2).tolist(),
        "page_size": [2 * side for side in made.page_size],
    }
    assert "POLISH" in strings(finish(Correction.from_record(made.record() | twice)))


def test_one_that_no_longer_applies_is_reported_and_changes_nothing(finish, edit):
    bare = box_of(NOTE) - (50, 35)
    drawing = finish(
        edit("text", bare, text="GONE"),
        edit("delete", [(25, 30), (50, 30)], what="stroke"),
        edit("accept", box_of(MISREAD), text="88"),
        replace(edit("graphics", box_of(NOTE)), page_size=(1000, 1000)),
    )
    reasons = sorted(doubt.reason for doubt in drawing.doubts if doubt.kind == "correction")
    assert [reason.split(": ")[1] for reason in reasons] == [
        "it now reads 80",
        "there is no such stroke there",
        "it was made on a scan of other proportions",
        "there is no text there",
    ]
    assert [doubt.reading for doubt in drawing.doubts if doubt.kind == "dimension"] == ["80"]
    assert "Applied 0 of 4 corrections." in drawing.notes
    assert (strings(drawing), drawing.strokes) == (strings(finish()), finish().strokes)


def test_a_batch_applies_them_and_redoes_a_page_when_they_change(command, edit, tmp_path):
    (tmp_path / "in").mkdir()
    scan = save_spacer(tmp_path / "in" / "a.png")
    for word in "GRIND", "LAP":
        corrections.store(scan, 1, [edit("text", box_of(NOTE), text=word)])
        assert command("convert", "in", "-o", "out", "--jobs", 1)[0] == 0
        assert word in [text.dxf.text for text in ezdxf.readfile("out/a.dxf").modelspace().query("TEXT")]


def on_paper(corrector, points):
    origin, x, y = transform(corrector.input_to_sheet, pixels([(0, 0), (1, 0), (0, 1)]))
    return (np.array(points) - origin) @ np.linalg.inv([x - origin, y - origin])


def test_a_cramped_length_takes_over_the_curved_leader_to_its_text(corrector, finish, edit):
    x, y = box_of(NOTE)[0]
    leader = edit("arc", [(x - 6, y - 4), (x - 4.5, y), (x - 0.7, y + 1.5)])
    points = [(x - 7.5, y - 12), (x - 4.5, y - 12), box_of(NOTE).mean(axis=0)]
    drawing = finish(leader, edit("length", points, text="3 TYP."))
    figure = drawing.dimensions[-1].figure
    assert on_paper(corrector, figure.tips) == approx(np.array([(x - 7.5, y - 4), (x - 4.5, y - 4)]), abs=0.1)
    assert isinstance(figure.wires[-1], Arc) and drawing.strokes == finish().strokes


def test_a_line_beyond_the_measured_points_is_not_taken_for_the_dimension_line(corrector, finish, edit):
    beside = edit("line", [(96, 65), (110, 65)])
    figure = finish(beside, edit("length", [(80, 63), (95, 63), (88, 60.5)], text="15")).dimensions[-1].figure
    assert on_paper(corrector, figure.tips)[:, 1] == approx(60.5, abs=0.1)


def test_an_edge_is_not_drawn_twice_when_a_dimension_is_moved_onto_it(finish, edit):
    edge = edit("line", [(25, 30), (12, 30)])
    place = box_of(MISREAD).mean(axis=0)
    moved = finish(edge, edit("length", [(16, 30), (25, 60), place], text="30"))
    assert moved.strokes == finish(edge).strokes


def test_a_frame_that_lies_off_the_given_box_is_drawn_anew(corrector, finish, edit):
    box = box_of(NOTE) + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    askew = box + np.array([(0, 0.5), (0, -0.5), (0, -0.5), (0, 0.5)])
    (frame,) = finish(*(edit("retype", at, what="frame", text="⊥|0.2") for at in (askew, box))).frames
    assert on_paper(corrector, frame.box.corners) == approx(box, abs=0.05)


def test_a_typed_field_stays_when_its_lettering_is_corrected(corrector, finish, edit, monkeypatch):
    assemble = pipeline.assembled

    def with_title(*arguments):
        drawing, found = assemble(*arguments)
        (box,) = (text.box for text in drawing.texts if text.string == TITLE)
        return replace(drawing, title_block=TitleBlock({"title": Entry(TITLE, 1.0, box)})), found

    monkeypatch.setattr(pipeline, "assembled", with_title)
    titled = Corrector(corrector.analysis, corrector.options, corrector.reader)
    field = Correction(
        page=1, action="field", name="title", text="SHIM", points=(), page_size=titled.page_size
    )
    retyped = edit("text", box_of(TITLE), text="SPACER")
    assert titled.finish([retyped], quiet).drawing.title_block.title == "SPACER"
    assert titled.finish([field, retyped], quiet).drawing.title_block.title == "SHIM"


def test_a_row_that_was_read_with_a_speck_keeps_its_place():
    sign, note = (Textbox(Box((0, y), 0, 90, 30), string=s) for y, s in ((50, "R."), (0, "3 SLOTS")))
    rows = rows_for("R 3 SLOTS", [sign], [note])
    assert [(row.string, row.box) for row in rows] == [("R", sign.box), ("3 SLOTS", note.box)]


def test_a_line_to_a_corner_is_squared_at_its_free_end(corrector, finish, edit):
    bar = (
        finish(edit("line", [(65, 40.2), (75, 40)]), edit("line", [(45, 40.25), (65, 40.2)]))
        .strokes[-1]
        .shape
    )
    assert on_paper(corrector, [bar.start, bar.end])[:, 1] == approx(40.2, abs=0.02)


def test_an_arc_that_is_stretched_to_the_end_of_a_line_meets_it(corrector, finish, edit):
    turns = np.linspace(0, math.pi / 2, 20)
    outline = np.column_stack([45 + 8 * np.cos(turns), 40 + 8 * np.sin(turns)])
    drawn = edit("line", [(30, 48), (42, 48)]), edit("arc", outline[[0, 10, -1]])
    arc = finish(*drawn, edit("stretch", [*outline, (42, 48)])).strokes[-1].shape
    assert on_paper(corrector, [arc.start, arc.end]) == approx(np.array([(53, 40), (42, 48)]), abs=0.02)


def test_a_drawn_line_stays_joined_to_its_corner_when_the_drawing_is_solved(corrector, finish, edit):
    ends = [end for s in finish().strokes for end in (s.shape.start, s.shape.end)]
    corner = min(on_paper(corrector, ends), key=lambda at: math.dist(at, (85, 50)))
    drawing = pipeline.solved(finish(edit("line", [corner + 0.005, (92, 57)])), Options(), quiet)
    *others, line = (stroke.shape for stroke in drawing.strokes)
    assert min(math.dist(line.start, end) for each in others for end in (each.start, each.end)) < 1e-6


def test_a_box_round_a_stacked_fraction_does_not_make_its_letters_larger(finish, edit):
    tall = box_of(NOTE) + np.array([(0, -1.5), (0, -1.5), (0, 1.5), (0, 1.5)])
    drawing = finish(edit("text", tall, text="BORE 2 3/8"))
    assert drawing.texts[-1].is_stacked and drawing.texts[-1].box.height == approx(drawing.scan.char_height)
