import cv2
import numpy as np
import pytest
from drafting import Sheet, plot, sheet_to_pixel

from cadconv.core.plane import transform
from cadconv.core.scan import EDGE, Page
from cadconv.raster import find_ink

PLATE = np.array([(30, 30), (120, 30), (120, 80), (30, 80)], float)
SIZE = 1900, 1500


def drawing(outer=None):
    sheet = Sheet(150, 110)
    sheet.polyline([*PLATE, PLATE[0]])
    sheet.rectangle((45, 45), (100, 65))
    if outer:
        sheet.polyline([*outer, outer[0]])
    return sheet


def photograph(sheet, turn, table, focus=1700):
    """The sheet as a pinhole camera sees it, and the map from millimetres to the photograph."""
    rotation = cv2.Rodrigues(np.radians(turn))[0]
    camera = np.array([[focus, 0, SIZE[0] / 2], [0, focus, SIZE[1] / 2], [0, 0, 1]])
    centred = np.array([[1, 0, -75], [0, -1, 55], [0, 0, 1]])
    to_photo = camera @ np.column_stack([rotation[:, :2], (0, 0, focus / 9.5)]) @ centred
    half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    warp = np.linalg.inv(half) @ to_photo @ np.linalg.inv(sheet_to_pixel(sheet)) @ half
    paper = (30 + plot(sheet) * 0.8).astype(np.uint8)
    return cv2.warpPerspective(paper, warp, SIZE, dst=table, borderMode=cv2.BORDER_TRANSPARENT), to_photo


def check_rectified(grey, to_photo):
    scan = find_ink(Page("a.jpg", 1, grey, None))
    corners = transform(scan.image_to_sheet @ scan.input_to_image @ to_photo, PLATE)
    sides = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
    assert sides / sides[0] * 90 == pytest.approx([90, 50, 90, 50], rel=0.015)
    assert np.linalg.norm(corners[2] - corners[0]) == pytest.approx(
        np.linalg.norm(corners[3] - corners[1]), rel=0.003
    )
    assert (scan.sample((corners + np.roll(corners, 1, axis=0)) / 2) > 0.9).all()
    assert "perspective" in scan.notes[0]
    return scan, sides[0] / 90


@pytest.mark.parametrize("turn", [(22, 15, 4), (18, 0, 0), (-8, 25, -10)])
def test_a_frame_shows_the_perspective(turn):
    sheet = drawing([(8, 8), (142, 8), (142, 102), (8, 102)])
    check_rectified(*photograph(sheet, turn, np.full(SIZE[::-1], 234, np.uint8)))


def test_the_sheets_edge_shows_it_too_and_the_table_is_no_ink():
    table = np.full(SIZE[::-1], 110, np.uint8)
    table[::37] = table[1::37] = table[2::37] = 40
    scan, per_mm = check_rectified(*photograph(drawing(), (20, -14, 5), table))
    assert (scan.darkness >= EDGE).sum() / per_mm**2 == pytest.approx((280 + 150) * 0.5, rel=0.1)


def test_a_trapezoid_on_a_flat_scan_is_left_as_it_is():
    grey = plot(drawing([(8, 8), (142, 8), (132, 102), (18, 102)]))
    assert np.array_equal(find_ink(Page("a.png", 1, grey, 300)).input_to_image, np.eye(3))
