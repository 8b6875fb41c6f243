import math

import numpy as np
import pytest
import shapely
from drafting import THIN, Sheet, arc_points
from drafting.sheet import unit
from patterned import patterns_on

from cadconv.patterns.hatches import ruled_points
from cadconv.patterns.walls import faces, offset, sealed

ANGLE_IRON = [(8, 8), (62, 8), (62, 24), (34, 24), (34, 46), (8, 46)]
PLATE = [(8, 8), (62, 8), (62, 46), (8, 46)]


def outlined(ring, **drawn):
    sheet = Sheet(70, 54)
    sheet.polyline([*ring, ring[0]], **drawn)
    return sheet


def overlap(region, *rings):
    truth = shapely.Polygon(rings[0], rings[1:])
    return (region & truth).area / (region | truth).area


@pytest.mark.parametrize(
    ("angle", "spacing", "kind"), [(45, 2.5, "bilevel"), (120, 1.2, "faded"), (30, 5, "grey")]
)
def test_a_section_is_one_hatch_with_its_angle_spacing_and_origin(angle, spacing, kind):
    sheet = outlined(ANGLE_IRON)
    sheet.hatch(ANGLE_IRON, angle=angle, spacing=spacing)
    found = patterns_on(sheet, kind)
    (hatch,) = found.early.hatches
    (ruling,) = hatch.rulings
    assert overlap(found.region(hatch), ANGLE_IRON) > 0.99
    assert math.degrees(ruling.angle) % 180 == pytest.approx(angle, abs=0.1)
    assert ruling.spacing * found.pixel == pytest.approx(spacing, rel=0.003)
    assert math.remainder(found.mm(ruling.origin) @ unit(angle + 90), spacing) == pytest.approx(0, abs=0.05)
    assert found.loose() == 6


def test_a_hole_is_an_island_and_a_centre_line_divides_nothing():
    sheet, hole = outlined(PLATE), arc_points((30, 27), 9)
    sheet.circle((30, 27), 9)
    sheet.line((3, 27), (67, 27), "center")
    sheet.hatch(PLATE, hole)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert len(hatch.rings) == 2
    assert overlap(found.region(hatch), PLATE, hole) > 0.99
    assert len(found.early.broken_lines) == 1


def test_crossed_lines_are_one_hatch_with_two_rulings():
    sheet = outlined(ANGLE_IRON)
    sheet.hatch(ANGLE_IRON, spacing=3, crossed=True)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert sorted(math.degrees(r.angle) % 180 for r in hatch.rulings) == pytest.approx([45, 135], abs=0.2)
    assert found.loose(2) == 6


def test_paired_lines_are_one_hatch_with_two_rulings():
    sheet, shift = outlined(PLATE), unit(135) * 1.2
    sheet.hatch(PLATE, spacing=4.5)
    twin = Sheet(70, 54)
    twin.hatch(np.array(PLATE) - shift, spacing=4.5)
    sheet.wires += [(points + shift, pen) for points, pen in twin.wires]
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert [r.spacing * found.pixel for r in hatch.rulings] == pytest.approx([4.5, 4.5], abs=0.02)


def test_dashed_lines_between_the_solid_ones_belong_to_the_hatch():
    sheet, band = outlined(ring := [(4, 18), (66, 18), (66, 36), (4, 36)]), shapely.box(4, 18, 66, 36)
    sheet.hatch(ring, spacing=7)
    for row, start in np.ndindex(10, 9):
        dash = unit(135) * 7 * (row - 5.5) + np.outer([9 * start, 9 * start + 6], unit(45))
        if piece := shapely.LineString(dash) & band:
            sheet.ink(piece.coords)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert found.final.broken_lines == ()
    assert np.array(hatch.rulings[1].dashes) * found.pixel == pytest.approx((6, 3), abs=0.25)
    assert found.loose(1.5) == 4


def test_parts_that_meet_each_have_their_own_hatch():
    sheet = outlined(PLATE)
    sheet.line((30, 8), (30, 46))
    left, right = [(8, 8), (30, 8), (30, 46), (8, 46)], [(30, 8), (62, 8), (62, 46), (30, 46)]
    sheet.hatch(left, spacing=2)
    sheet.hatch(right, spacing=3.1)
    found = patterns_on(sheet)
    regions = sorted(map(found.region, found.early.hatches), key=lambda region: region.area)
    assert [overlap(*pair) for pair in zip(regions, (left, right), strict=True)] == pytest.approx(
        [1, 1], abs=0.02
    )


def test_lines_that_stop_short_of_a_text_leave_it_a_gap():
    sheet = outlined(PLATE)
    box = shapely.Polygon(sheet.text("Ø25", (35, 27), centred=True)["box"])
    sheet.hatch(PLATE, box.buffer(1, join_style="mitre").exterior.coords, spacing=2)
    found = patterns_on(sheet)
    (hatch,) = found.final.hatches
    assert [len(ring) for ring in hatch.rings[1:]] == [4]
    assert not found.region(hatch).intersects(box)
    assert found.region(hatch).area > shapely.Polygon(PLATE).area - 2.5 * box.area


def test_a_section_needs_no_outline_on_its_broken_side():
    sheet = Sheet(70, 54)
    sheet.polyline(PLATE)
    sheet.hatch(PLATE, spacing=2)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert overlap(found.region(hatch), PLATE) > 0.96


def test_lines_ruled_by_hand_need_not_be_even():
    sheet, rng = outlined(PLATE), np.random.default_rng(2)
    for shift in np.arange(-38, 26, 2.0) + rng.uniform(-0.25, 0.25, 32):
        line = shapely.LineString(unit(135) * shift + np.outer([0, 100], unit(45)))
        sheet.ink((line & shapely.Polygon(PLATE)).coords)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert overlap(found.region(hatch), PLATE) > 0.98


@pytest.mark.parametrize(
    ("pitch", "turn", "lean", "crossed"),
    [(6, 0, 0, True), (3, 0, 0, False), (3, 30, 0, False), (1.2, 0, 1.5, False)],
    ids=["table", "stairs", "turned stairs", "thread"],
)
def test_evenly_spaced_lines_that_are_no_hatch(pitch, turn, lean, crossed):
    sheet, axes = Sheet(70, 60), np.array([unit(turn), unit(turn + 90)])

    def at(x, y):
        return np.array([x, y]) @ axes + (35, 30)

    sheet.polyline([at(-24, -9), at(24, -9), at(24, 9), at(-24, 9), at(-24, -9)])
    for x in np.arange(-24 + pitch, 22, pitch):
        sheet.line(at(x, -9), at(x + lean, 9), pen=THIN)
    for y in (-3, 3) * crossed:
        sheet.line(at(-24, y), at(24, y), pen=THIN)
    assert patterns_on(sheet).final.hatches == ()


@pytest.mark.parametrize("dash", [0.0, 2.5])
def test_a_lattice_of_dashes_or_dots_is_one_hatch_that_draws_them_again(dash):
    sheet = outlined(PLATE)
    starts = [(10 + 5 * i + 2.5 * (j % 2), 10 + 2 * j) for i in range(10) for j in range(18)]
    for x, y in starts:
        sheet.ink([(x, y), (x + dash, y)], THIN if dash else 0.6)
    found = patterns_on(sheet)
    (hatch,) = found.early.hatches
    assert found.early.broken_lines == ()
    assert shapely.Polygon(PLATE).buffer(0.1).contains(found.region(hatch))
    drawn = shapely.multipoints(found.mm(ruled_points(hatch.rulings[0], shapely.Polygon(hatch.rings[0]), 2)))
    misses = shapely.distance(shapely.points(np.add(starts, (dash / 2, 0))), drawn) > 0.2
    assert misses.sum() <= (0 if dash else 2)  # a corner's dot may be taken for dust
    assert found.loose(0.3) <= 5


def test_a_hairline_gap_between_walls_does_not_open_a_cell():
    walls = shapely.linestrings(
        [[(0, 0), (40, 0)], [(40, 0), (40, 40)], [(40, 40), (0, 40)], [(1, 39), (1, 1)]]
    )
    window = shapely.box(-20, -20, 60, 60)
    assert not faces(walls, window)[1].any()
    cells, is_closed = faces(sealed(walls, 3.0), window)
    assert shapely.area(cells[is_closed]).max() == pytest.approx(39 * 40, rel=0.01)


def test_a_field_of_crosses_keeps_both_arms_of_each():
    sheet = outlined(PLATE)
    for x, y in ((12 + 5 * i, 12 + 5 * j) for i in range(9) for j in range(6)):
        sheet.ink([(x - 1.7, y), (x + 1.7, y)])
        sheet.ink([(x, y - 1.3), (x, y + 1.3)])
    found = patterns_on(sheet)
    assert not found.early.hatches and not found.final.broken_lines


def test_a_region_with_a_narrow_spike_shrinks_to_a_valid_one():
    region = shapely.Polygon(
        [
            (164.3860050655603, 795.707692502384),
            (167.4696105925606, 800.2758296774385),
            (164.8126601262126, 795.7077644564996),
            (190.0091884234604, 795.7120137765645),
            (139.7791090946486, 772.4408572230698),
            (139.7513435350578, 795.7035379394895),
        ]
    )
    shrunk = offset(region, -1)
    assert shrunk.is_valid
    assert shrunk.area == pytest.approx(462.8, abs=0.1)
