from cadconv.core.plane import Box
from cadconv.core.segmentation import MarkedRow
from cadconv.text.grouping import clear_of_limits


def test_a_remark_starts_after_its_limits_and_a_fraction_keeps_its_figures():
    def starts(*boxes):
        return [row.box.origin[0] for row in clear_of_limits([MarkedRow(box, 0.9, 0.9) for box in boxes])]

    remark = Box((12, 0), 0, 80, 10)
    assert starts(Box((0, 7), 0, 20, 10), Box((0, -7), 0, 20, 10), remark) == [0, 0, 23]
    assert starts(Box((12, 7), 0, 8, 10), Box((12, -7), 0, 8, 10), remark) == [12, 12, 12]
