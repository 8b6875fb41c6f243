import math
from dataclasses import replace

import cv2
import ezdxf
import numpy as np
import pytest
import shapely
from drafting import THICK, THIN, Sheet, plot, scanned
from drafting.sheet import unit
from ezdxf import edgeminer, edgesmith
from hypothesis import given
from hypothesis import strategies as st
from tracing import rounded, slot, traced

import cadconv
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.patterns import Linetype
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Polyline
from cadconv.core.scan import Scan
from cadconv.export.bulges import vertices_of
from cadconv.export.join import join_outlines
from cadconv.solve import square_up
from cadconv.solve.ovals import oval_through
from cadconv.solve.wear import mended
from cadconv.vectorize.level import skew_of
from cadconv.vectorize.pens import pen_widths

PAPER = Scan(np.zeros((400, 400), np.uint8), 3.0, 36.0, 12.0, np.eye(3), np.eye(3))


def squared(*shapes):
    return [stroke.shape for stroke in square_up([Stroke(shape) for shape in shapes], PAPER)]


def framed(width=56, height=56):
    sheet = Sheet(width, height)
    sheet.rectangle((2, 2), (width - 2, height - 2), pen=THIN)
    return sheet


@pytest.mark.parametrize("kind", ["grey", "bilevel", "faded"])
def test_the_contours_of_a_plate_close(tmp_path, kind):
    sheet = framed(110, 80)
    rounded(sheet, [(10, 10), (100, 10), (100, 45), (70, 70), (10, 70)], 4)
    slot(sheet, np.array([25, 25]), np.array([55, 25]), 5)
    slot(sheet, np.array([30, 45]), np.array([50, 58]), 3)
    cadconv.convert(scanned(plot(sheet, skew=0.7), kind)).save(tmp_path / "plate.dxf")
    edges = list(edgesmith.edges_from_entities_2d(ezdxf.readfile(tmp_path / "plate.dxf").modelspace()))
    loops = edgeminer.find_all_loops(edgeminer.Deposit(edges, gap_tol=1e-4))
    kinds = sorted("".join(sorted(edge.payload.dxftype()[0] for edge in loop)) for loop in loops)
    assert kinds == ["AAAAALLLLL", "AALL", "AALL", "LLLL"]
    assert len(edges) == 22


@pytest.mark.parametrize(("radius", "corners"), [(0.8, 4), (2, 4), (3, 6)])
def test_small_fillets_are_tangent_arcs(radius, corners):
    sheet = framed()
    rounded(sheet, [28 + 20 * unit(10 + 360 * k / corners) for k in range(corners)], radius)
    result = traced(sheet, "grey")
    arcs = result.of(Arc)
    assert [result.size(arc.radius) for arc in arcs] == pytest.approx([radius] * corners, abs=0.2)
    for arc in arcs:
        for end in (arc.start, arc.end):
            [bar] = [b for b in result.of(Bar) if min(math.dist(end, b.start), math.dist(end, b.end)) < 1e-4]
            assert np.subtract(end, arc.centre) @ bar.direction == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("leg", [0.0, 1.0, 2.0])
def test_corners_and_chamfers_are_not_rounded(leg):
    sheet = framed()
    sheet.polyline([(10, 10), (45, 10), (45, 45 - leg), (45 - leg, 45), (10, 45), (10, 10)])
    result = traced(sheet, "grey", skew=1.0)
    assert len(result.shapes) == len(result.of(Bar)) == (9 if leg else 8)
    assert min(result.miss(bar, (45, 10), (45, 45 - leg)) for bar in result.shapes) < 0.1


@pytest.mark.parametrize("major", [5, 20])
def test_an_isometric_ellipse_is_an_ellipse(major):
    sheet, turn = framed(), np.linspace(0, math.tau, 300)
    axes = np.array([unit(60) * major, unit(150) * major / math.sqrt(3)])
    sheet.ink(np.column_stack([np.cos(turn), np.sin(turn)]) @ axes + 28, THICK)
    result = traced(sheet, "bilevel")
    [ellipse] = result.of(Ellipse | Arc)
    assert len(result.shapes) == 5
    assert ellipse.sweep == math.tau
    assert ellipse.ratio == pytest.approx(1 / math.sqrt(3), abs=0.01)
    assert result.size(math.hypot(*ellipse.major)) == pytest.approx(major, abs=0.08)


def test_a_free_curve_is_one_spline():
    sheet, turn = framed(), np.linspace(0, math.tau, 400)
    reach = 15 + 3 * np.sin(3 * turn) + 2 * np.cos(2 * turn + 1)
    sheet.ink(np.column_stack([np.cos(turn), np.sin(turn)]) * reach[:, None] + 28, THIN)
    result = traced(sheet, "grey")
    [spline] = result.of(Polyline | Arc | Ellipse)
    assert spline.smooth
    assert spline.start == spline.end
    x, y = (result.mm(spline.points) - 28).T
    assert np.hypot(x, y) == pytest.approx(np.interp(np.arctan2(y, x) % math.tau, turn, reach), abs=0.15)


@pytest.mark.parametrize("seed", range(8))
def test_a_flowing_outline_closes_along_its_ink(seed):
    sheet, turn = framed(130, 100), np.linspace(0, math.tau, 700)
    sizes, phases = np.random.default_rng(seed).uniform([[2, 1, 0.3], [0] * 3], [[7, 4, 1.5], [6] * 3])
    reach = 32 + sizes @ np.sin(np.outer([2, 3, 5], turn) + phases[:, None])
    drawn = np.column_stack([1.3 * np.cos(turn), np.sin(turn)]) * reach[:, None] + (65, 50)
    sheet.ink(drawn, (THIN, THICK)[seed % 2])
    result = traced(sheet, "grey")
    inner = [s for s in result.shapes if 5 < result.mm([s.start])[0, 0] < 125]
    outlines, alone = join_outlines([Stroke(shape) for shape in inner])
    assert [each.closed for each in outlines] + [s.shape.start == s.shape.end for s in alone] == [True]
    places = np.vstack([result.mm([at[:2] for at in vertices_of(shape)]) for shape in inner])
    assert shapely.distance(shapely.LineString(drawn), shapely.points(places)).max() < 0.25


def on_ink(course, *bars):
    darkness = cv2.polylines(np.zeros((400, 400), np.uint8), [np.array(course)], False, 255, 3)
    return [s.shape for s in square_up(list(map(Stroke, bars)), replace(PAPER, darkness=darkness))]


def test_the_short_side_of_a_slot_is_drawn_where_its_ink_is():
    sides = Bar((40, 200.5), (200.5, 200.5), 3), Bar((40, 209.5), (200.5, 209.5), 3)
    *_, cap = on_ink([(40, 200), (200, 200), (200, 209), (40, 209)], *sides)
    assert (cap.start, cap.end) == ((200.5, 200.5), (200.5, 209.5))
    assert len(on_ink([(40, 200), (200, 200)], *sides)) == 2


def test_a_freehand_circle_in_two_arcs_is_one_circle():
    (circle,) = squared(
        Arc((200, 194), 58.3, 0.1, math.pi - 0.2, 6), Arc((200, 200), 58, math.pi, math.pi, 6)
    )
    assert circle.is_circle and circle.radius == pytest.approx(56.5, abs=1)


def test_a_free_curve_gives_the_sheet_no_skew():
    assert skew_of(np.array([0.1, 0.1]), np.array([150.0, 150]), curves=3000) == 0
    assert skew_of(np.array([0.1, 0.1]), np.array([150.0, 150]), curves=300) == pytest.approx(0.1)


def test_a_junction_dot_is_a_filled_circle():
    sheet = framed()
    sheet.line((8, 28), (48, 28))
    sheet.line((28, 8), (28, 48))
    sheet.fill([28 + 1.5 * unit(angle) for angle in range(0, 360, 10)])
    result = traced(sheet, "bilevel")
    [circle], [fill] = result.of(Arc), result.of(Fill)
    assert result.size(circle.radius + circle.width / 2) == pytest.approx(1.5, abs=0.1)
    assert len(fill.rings) == 1


def test_ends_that_meet_share_their_coordinates():
    level, plumb = squared(Bar((10, 10.2), (201.5, 9.9), 6), Bar((200.1, 8.5), (199.8, 150), 6))
    assert level.end == plumb.start == (plumb.end[0], level.start[1])
    assert level.end == pytest.approx((199.95, 10.05))


def test_an_end_lands_on_the_wire_that_it_meets():
    _, spoke = squared(Arc((100, 100), 60, 0, math.tau, 6), Bar((100, 130), (154, 130), 3))
    assert spoke.end == pytest.approx((100 + math.sqrt(60**2 - 30**2), 130))


def test_a_slope_beyond_the_error_stays():
    [bar] = squared(Bar((10, 10), (310, 14), 3))
    assert bar.end == pytest.approx((310, 14))


def test_nearly_parallel_lines_become_parallel():
    one, other = squared(Bar((0, 0), (300, 100), 3), Bar((0, 40), (150, 90.5), 3))
    assert one.angle == pytest.approx(other.angle, abs=1e-12)


def test_circles_become_concentric_and_equal():
    outer, inner, twin, larger = squared(
        Arc((100, 100), 80, 0, math.tau, 6),
        Arc((100.3, 99.8), 30, 0, math.tau, 6),
        Arc((300, 100), 29.8, 0, math.tau, 6),
        Arc((300, 300), 32, 0, math.tau, 6),
    )
    assert inner.centre == pytest.approx(outer.centre, abs=1e-9)
    assert twin.radius == pytest.approx(inner.radius, abs=1e-9)
    assert larger.radius == 32


def test_overlapping_pieces_become_one_and_a_real_gap_stays():
    pieces = [Bar((10, 50), (120, 50), 3), Bar((100, 50.2), (200, 50.2), 3), Bar((30, 50), (60, 50), 3)]
    whole, apart = squared(*pieces, Bar((215, 50), (300, 50), 3))
    assert (whole.start[0], whole.end[0], apart.start[0]) == pytest.approx((10, 200, 215), abs=0.01)


def test_a_break_in_faded_ink_is_bridged():
    darkness = np.zeros((100, 400), np.uint8)
    darkness[48:52, 10:300] = 90
    scan = Scan(darkness, 3.0, 36.0, 12.0, np.eye(3), np.eye(3))
    [whole] = square_up([Stroke(Bar((10, 50), (200, 50), 3)), Stroke(Bar((215, 50), (300, 50), 3))], scan)
    assert whole.shape.length == pytest.approx(290)


def test_two_half_circles_become_a_circle():
    [circle] = squared(Arc((100, 100), 50, 0.02, 3.1, 6), Arc((100.2, 100), 50.1, 3.16, 3.1, 6))
    assert circle.is_circle


def test_a_lone_dot_is_dust_and_stippling_stays():
    dots = [Bar((x, y), (x + 1, y), 4) for x in (50, 70, 90) for y in (50, 70)]
    kept = squared(*dots, Bar((300, 300), (301, 300), 4))
    assert len(kept) == 6
    assert max(fill.bounds[2] for fill in kept) < 100


def test_widths_cluster_into_pens():
    widths = pen_widths(np.array([2.9, 3.0, 3.1, 5.8, 6.1, 4.9]), np.array([500, 500, 500, 900, 900, 10]))
    assert widths == pytest.approx([3, 3, 3, 5.95, 5.95, 5.95], abs=0.01)


def test_a_rare_broad_stroke_stays_broad():
    assert pen_widths(np.array([3.0, 6.0, 23.0]), np.array([5000, 5000, 50]))[2] == pytest.approx(23, rel=0.1)


def test_nothing_in_nothing_out():
    assert squared() == []


PLACES = st.tuples(st.integers(5, 20), st.integers(5, 20)).map(lambda p: (4.0 * p[0], 4.0 * p[1]))
QUARTERS, WIDTHS = st.integers(1, 4).map(lambda k: k * math.pi / 2), st.sampled_from([3.0, 6.0, 11.0])
SHAPES = st.builds(Bar, PLACES, PLACES, WIDTHS) | st.builds(
    Arc, PLACES, st.sampled_from([1.0, 4.0, 20.0, 200.0]), QUARTERS, QUARTERS, WIDTHS
)


@pytest.mark.filterwarnings("error")
@given(st.lists(SHAPES, max_size=20))
def test_a_tangle_gives_no_empty_and_no_repeated_entity(shapes):
    wires = [shape for shape in squared(*shapes, *shapes) if not isinstance(shape, Fill)]
    assert all(wire.length > 0.1 for wire in wires)
    assert len(set(wires)) == len(wires)


@pytest.mark.parametrize(("is_worn", "count"), [(True, 2), (False, 3)])
def test_a_dropout_is_bridged_only_on_a_sheet_that_shows_wear(is_worn, count):
    darkness = np.zeros((400, 400), np.uint8)
    darkness[99:102, 20:380] = darkness[299:302, 20:196] = darkness[299:302, 204:380] = 255
    if is_worn:
        darkness[99:101, 150:160] = 0
    pieces = [
        Bar((20, 100.5), (380, 100.5), 3),
        Bar((20, 300.5), (195, 300.5), 3),
        Bar((205, 300.5), (380, 300.5), 3),
    ]
    assert len(square_up([Stroke(bar) for bar in pieces], replace(PAPER, darkness=darkness))) == count


@pytest.mark.parametrize(("gaps", "is_broken"), [((2, 5, 2, 4, 7, 2), False), ((9,) * 6, True)])
def test_a_line_with_narrow_uneven_gaps_is_worn_and_not_dashed(gaps, is_broken):
    darkness = np.zeros((400, 400), np.uint8)
    darkness[99:103, 20:380] = 255
    for number, gap in enumerate(gaps, 1):
        darkness[:, 50 * number : 50 * number + gap] = 0
    dashed = Stroke(Bar((20, 101), (380, 101), 4), Layer.HIDDEN, Linetype("DASHED", (40, 8)))
    assert bool(mended(dashed, replace(PAPER, darkness=darkness)).linetype) == is_broken


def test_an_oval_drawn_with_compasses_stays_its_four_arcs():
    sheet, half = framed(), math.degrees(math.atan2(16, 12))
    for way, turn in (1, 0), (-1, 180):
        sheet.arc((28 + 12 * way, 28), 8, turn - half, turn + half)
        sheet.arc((28, 28 - 16 * way), 28, turn + half, turn + 180 - half)
    result = traced(sheet, "grey")
    assert not result.of(Ellipse)
    assert sorted(result.size(arc.radius) for arc in result.of(Arc)) == pytest.approx([8, 8, 28, 28], abs=0.3)


def test_an_oval_that_passed_for_an_ellipse_gives_its_arcs_and_an_ellipse_none():
    half, ellipse = math.atan2(16, 12), Ellipse((0, 0), (200, 0), 0.6, 0, math.tau, 3)
    quarter = Arc((120, 0), 80, 0, half, 3), Arc((0, -160), 280, half, math.pi / 2 - half, 3)
    arcs = oval_through(np.vstack([arc.sample(2) for arc in quarter]), ellipse, 0.1)
    assert [arc.radius for arc in arcs] == pytest.approx([80, 280, 80, 280], abs=0.1)
    assert oval_through(ellipse.sample(2), ellipse, 0.1) == []


def test_the_shallow_flank_of_a_tooth_is_an_arc():
    sheet, half = framed(), math.degrees(math.asin(2 / 20))
    sheet.arc((28, 10), 20, 90 - half, 90 + half)
    for x in 26, 30:
        sheet.line((x, 15), (x, 45))
    result = traced(sheet, "grey")
    assert [result.size(arc.radius) for arc in result.of(Arc)] == pytest.approx([20], rel=0.1)


def test_lines_that_miss_each_other_by_a_small_step_stay_two():
    low, high = squared(Bar((10, 50), (300, 50), 6), Bar((300, 51.6), (390, 51.6), 6))
    assert (low.start[1], high.end[1]) == pytest.approx((50, 51.6), abs=0.1)


def test_a_band_far_broader_than_the_pens_is_a_fill():
    lines = [Bar((10, y), (390, y), 3) for y in range(20, 200, 10)]
    (band,) = [shape for shape in squared(*lines, Bar((50, 300), (150, 300), 16)) if isinstance(shape, Fill)]
    assert band.bounds == pytest.approx((42, 292, 158, 308), abs=0.5)


@pytest.mark.parametrize(("darkness", "end"), [(0, 100), (255, 103)])
def test_an_arc_reaches_the_line_before_it_unless_paper_shows_between(darkness, end):
    scan = replace(PAPER, darkness=np.full((400, 400), 255, np.uint8))
    scan.darkness[:, 101] = darkness
    shapes = Arc((100, 100), 80, math.pi / 2, 1.2, 3), Bar((103, 100), (103, 260), 3)
    arc, _ = square_up([Stroke(shape) for shape in shapes], scan)
    assert arc.shape.start[0] == pytest.approx(end, abs=0.1)


def test_a_short_link_between_two_lines_is_no_burr():
    rise, link, fall = Bar((20, 60), (80, 100), 3), Bar((81, 100), (90, 101), 3), Bar((91, 100), (150, 50), 3)
    burr = Bar((50, 80), (48, 84.5), 3)
    first, second, third = sorted(squared(rise, link, fall, burr), key=lambda bar: bar.bounds[0])
    assert {first.start, first.end} & {second.start, second.end}
    assert {second.start, second.end} & {third.start, third.end}
    assert 8 < second.length < 13


def test_a_wire_too_faint_to_have_a_width_is_dropped():
    (kept,) = squared(Bar((10, 10), (18, 12), 0.0), Bar((10, 50), (90, 50), 3))
    assert kept.start == (10, 50)
